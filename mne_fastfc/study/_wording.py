"""Word the library's warnings and errors for someone who has flags, and no arguments."""

from .._core.messages import topic_of

#: By topic. A text is filled in with the message's cause, and with the topic's values.
_TEXTS = {
    "absurd filter": "{cause} Choose another --{name}, or leave it out.",
    "bad channels": "{cause} Leave those channels out with --exclude.",
    "band order": "--fmin {low:g} must be below --fmax {high:g}. Swap them.",
    "chance": "{cause} A longer --duration, with a band and --decim auto, lowers the chance level.",
    "coarse bins": "{cause} Pass a longer --duration, or a wider band.",
    "long epochs": "{cause} Pass a shorter --duration.",
    "long filter": "{cause} Pass a longer --duration, or a higher --fmin.",
    "mains": "{cause} Notch-filter the recording at {line:g} Hz, or stay below it with --fmax "
    "{clear:g}.",
    "memory": "{cause} Choose fewer channels with --picks, or a longer --duration.",
    "mixing": "{cause} For a study, pass --chance zero_lag. PLI and wPLI ignore zero lag.",
    "nyquist": "--{name} {edge:g} must be below the Nyquist frequency, {nyquist:g} Hz. Lower it, "
    "or leave it out.",
    "oversampled": "{cause} Pass --decim auto.",
    "regularity": "{cause} For a study, pass --chance reversed.",
    "short epochs": "The epochs are too short: {n_times} samples, but {needed} are needed. Pass a "
    "longer --duration, or a higher --fmin.",
    "unmatched": "{cause} Pass a longer --duration.",
    "unnamed band": "{cause} Pass the band as --fmin and --fmax.",
}


def for_the_shell(message: object) -> str:
    """Return one line. A message without a topic of ours keeps its words."""
    topic, text = topic_of(message), str(message)
    if topic is not None:
        text = _TEXTS[topic.name].format(cause=vars(message)["cause"], **topic.values)
    return " ".join(line.strip() for line in text.splitlines())
