"""Word the library's warnings and errors for someone who has flags, and no arguments."""

import re

from .._core.messages import topic_of

#: By topic. A text is filled in with the message's cause, and with the topic's values.
_TEXTS = {
    "no contacts": "{cause} Pass --reference bipolar only for implanted electrodes. If these are, "
    "give them their types, in a channels.tsv or with --prepare.",
    "shared contacts": "{cause} Disregard those links.",
    "absurd filter": "{cause} Choose another --{name}, or leave it out.",
    "bad channels": "{cause} Leave those channels out with --exclude.",
    "band order": "--fmin {low:g} must be below --fmax {high:g}. Swap them.",
    "bursts": "{cause} Check the findings with --method pli, which bursts do not mislead.",
    "chance": "{cause} A longer --duration, with a band and --decim auto, lowers the chance level.",
    "coarse bins": "{cause} Pass a longer --duration, or a wider band.",
    "gaps": "{cause} Leave those channels out with --exclude.",
    "long epochs": "{cause} Pass a shorter --duration.",
    "long filter": "{cause} Pass a longer --duration, or a higher --fmin.",
    "long window": "{cause} Pass a shorter --window, in seconds.",
    "mains": "{cause} Pass --notch {line:g}, or stay below it with --fmax {clear:g}.",
    "many rejected": "{cause} Pass a shorter --window, or a higher --fmin for a shorter filter.",
    "memory": "{cause} Choose fewer channels with --picks, or a longer --duration.",
    "mixed correlation": "{cause} Use --method pli or wpli, which it cannot cause.",
    "mixed direction": "{cause} For te, pte and dpte, pass --chance reversed.",
    "mixing": "{cause} Pass --chance zero_lag, or use --method pli or wpli.",
    "no iclabel": "{cause} Pass --clean without --iclabel.",
    "nyquist": "--{name} {edge:g} must be below the Nyquist frequency, {nyquist:g} Hz. Lower it, "
    "or leave it out.",
    "oversampled": "{cause} Pass --decim auto.",
    "regularity": "{cause} Pass --chance reversed.",
    "short epochs": "The epochs are too short: {n_times} samples, but {needed} are needed. Pass a "
    "longer --duration, or a higher --fmin.",
    "short hop": "{cause} Pass a longer --hop, or a lower --decim.",
    "short windows": "The windows are too short: {n_times} samples, but {needed} are needed. Pass "
    "a longer --window, or a higher --fmin.",
    "skew": "{cause} Pass --align.",
    "unmatched": "{cause} Pass a longer --duration.",
    "unplaced": "{cause} Leave that channel out with --exclude, or set a montage with --prepare.",
    "unnamed band": "{cause} Pass the band as --fmin and --fmax.",
}


#: Where a study has other flags than one recording.
_IN_A_STUDY = {
    "absurd filter": "{cause} Choose other --bands.",
    "chance": "{cause} Pass --chance trials, or zero_lag, to subtract the chance level.",
    "long filter": "{cause} Pass a longer --duration, or higher --bands.",
    "mains": "{cause} Pass --notch {line:g}, or end the --bands at {clear:g} Hz.",
    "nyquist": "A band reaches {edge:g} Hz, but this recording holds frequencies only up to "
    "{nyquist:g} Hz. Choose lower --bands.",
    "oversampled": "{cause} Pass --chance trials, or zero_lag, to subtract the bias.",
    "short epochs": "The epochs are too short: {n_times} samples, but {needed} are needed. Pass a "
    "longer --duration, or higher --bands.",
    "unnamed band": "{cause} Pass the band with --bands.",
}


#: Where one recording has windows in place of epochs, and --chance is not at hand.
_IN_WINDOWS = {
    "chance": "{cause} Look at changes over time, and not at the level. A band with --decim auto "
    "can lower it and, except for sl, so can a longer --window.",
    "coarse bins": "{cause} Pass a longer --window, or a wider band.",
    "long epochs": "{cause} Pass a shorter --window.",
    "long filter": "{cause} Pass a higher --fmin.",
    "memory": "{cause} Choose fewer channels with --picks, or a longer --window or --hop.",
    "regularity": "{cause} Check the findings with --method te.",
    "short epochs": "The signals are too short: {n_times} samples, but {needed} are needed. Pass a "
    "higher --fmin, or a lower --decim.",
    "unmatched": "{cause} Pass a longer --window.",
}


#: For any message about windows: what it says of arguments, and the same of flags.
_OF_WINDOWS = {
    r"For equal ones, pass window=.*": "For equal ones, pass a --hop that differs from --window.",
    r"With step=1 it": "It",
    r"\b(window|hop|decim)=": r"--\1 ",
}


#: For a remedy without a topic: arguments that a study has as flags, and those that it lacks.
_ARGUMENTS = {
    r"(?<!surrogate_test with )surrogates='(trials|zero_lag|linear|reversed)'": r"--chance \1",
    r"correction='(\w+)'": r"--correction \1",
    r"Pass equal_var=False": "Pass --unequal-variances",
}


def in_flags(message: object, *, study: bool = False, windows: bool = False) -> tuple[str, str]:
    """Return the cause and the remedy, each on one line. Without a topic they keep their words."""
    cause = getattr(message, "cause", str(message))
    remedy = getattr(message, "remedy", "")
    if (topic := topic_of(message)) is not None:
        special = _IN_A_STUDY if study else _IN_WINDOWS if windows else {}
        text = (_TEXTS | special)[topic.name]
        remedy = text.removeprefix("{cause} ").format(**topic.values)
        cause, remedy = (cause, remedy) if text.startswith("{cause}") else (remedy, "")
    for argument, flag in _ARGUMENTS.items() if study else ():
        remedy = re.sub(argument, flag, remedy)
    for argument, flag in _OF_WINDOWS.items() if windows else ():
        cause, remedy = (re.sub(argument, flag, text) for text in (cause, remedy))
    cause, remedy = (" ".join(map(str.strip, text.splitlines())) for text in (cause, remedy))
    return cause, remedy
