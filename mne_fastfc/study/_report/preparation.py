"""What the steps have done to the recordings, as sentences for a methods section."""

from collections.abc import Iterator, Sequence

from ...preprocessing._hum import WIDTH
from .._compute.steps import Step
from .._notes import series
from .._record import Cleaned, Facts
from .phrases import count, span


def steps_text(steps: Sequence[Step], recordings: list[Facts]) -> list[str]:
    """Say what was done, in its order, and what a reader might expect but was not done."""
    options = {name: value for step in steps for name, value in step.options().items()}
    first = recordings[0]
    sentences = []
    if options["prepare"] is not None:
        sentences.append(
            "Each recording was first prepared by the authors' own function "
            f"“{options['prepare']}”."
        )
    if options["crop"]:
        sentences.append(f"Only the first {options['crop']:g} s of each recording were used.")
    if options["align"]:
        sentences.append(_aligning(recordings))
    if options["notch"]:
        sentences.append(
            f"Hum at {options['notch']:g} Hz and its multiples was removed by IIR notch filters, "
            f"{WIDTH:g} Hz wide, which ran forwards and backwards."
        )
    if options["clean"]:
        cleaned = [facts.cleaning for facts in recordings if facts.cleaning]
        sentences += _cleaning(cleaned, by_iclabel=options["clean"] == "iclabel")
    else:
        sentences.append("Blinks and muscle activity were not removed here.")
    sentences += [
        f"Of each recording, {span([len(f.channels) for f in recordings])} channels were used.",
        f"The signals were {'resampled to' if options['resample'] else 'sampled at'} "
        f"{first.sfreq:g} Hz.",
    ]
    if options["conditions"]:
        sentences.append(
            _conditions(options["conditions"], options["tmin"], options["tmax"], recordings)
        )
    sentences += [
        f"They were analysed in epochs of {first.duration:.3g} s, of which "
        f"{span([facts.epochs_used for facts in recordings])} were kept in each recording.",
        "An epoch was dropped if it overlapped a span marked as bad, or held padding, dropouts or "
        "clipping.",
        _reference(options["reference"]),
        "No epoch was dropped for its amplitude."
        if options["reject"] is None
        else f"An epoch was also dropped if an electrode spanned over {options['reject']:g} µV.",
    ]
    return sentences


def _aligning(recordings: list[Facts]) -> str:
    ranges = [facts.aligned_ms for facts in recordings if facts.aligned_ms]
    if not ranges:
        return "Delays between the channels were looked for, and none were found."
    return (
        f"In {count(len(ranges), 'recording')}, the amplifier's delays between the channels "
        f"({span(ranges)} ms at most) were removed. They were estimated from the phases of the "
        "cross-spectra at 20 to 45 Hz, as the median over the recordings."
    )


def _cleaning(cleaned: list[Cleaned], by_iclabel: bool) -> Iterator[str]:
    def among(subset: list[Cleaned]) -> str:
        return "" if len(subset) == len(cleaned) else f" in {count(len(subset), 'recording')}"

    def searched_for(*things: str) -> list[Cleaned]:
        return [done for done in cleaned if set(things) & set(done.looked_for)]

    yield "The recordings were cleaned automatically."
    if filtered := [done for done in cleaned if done.highpass]:
        yield f"The signals were high-passed at {filtered[0].highpass:g} Hz{among(filtered)}."
    if searched := searched_for("muscle"):
        yield (
            "Half seconds in which the amplitude of fast activity was thrice its median were "
            f"marked as muscle{among(searched)} ({span([d.muscle_s for d in searched])} s in a "
            "recording)."
        )
    if searched := searched_for("movement"):
        yield (
            "Half seconds with a slow wave of five standard deviations in many channels, or of "
            f"twelve in one, were marked as movement{among(searched)} "
            f"({span([done.movement_s for done in searched])} s in a recording)."
        )
    if searched := searched_for("eyes", "heart"):
        ways = {
            "eyes": "by ICLabel" if by_iclabel else "by their shape and any EOG channel",
            "heart": "by the ECG channel",
        }
        told = [
            f"those of the {source} were told {way}{among(searched_for(source))}"
            for source, way in ways.items()
            if searched_for(source)
        ]
        yield (
            f"An ICA (Picard) split the signals into components, and {series(told)}. Those were "
            f"removed ({span([done.components for done in searched])} in a recording)."
        )
    if any(done.interpolated for done in cleaned):
        which = (
            "bad, flat, crackling or unlike their neighbours"
            if searched_for("noisy electrodes")
            else "bad or flat"
        )
        yield (
            f"Electrodes that were {which} were interpolated by spherical splines "
            f"({span([len(done.interpolated) for done in cleaned])} in a recording)."
        )
    elif searched_for("noisy electrodes"):
        yield "Noisy electrodes were looked for, and none was interpolated."
    if left_out := dict.fromkeys(sentence for done in cleaned for sentence in done.left_out):
        yield f"In some recordings, a step was left out: {' '.join(left_out)}"


def _conditions(
    names: Sequence[str], tmin: float | None, tmax: float | None, recordings: list[Facts]
) -> str:
    listed = [
        f"“{name}” ({span([facts.by_condition.get(name, 0) for facts in recordings])} epochs)"
        for name in names
    ]
    where = "were cut from the events' spans"
    if tmax is not None:
        where = f"reached from {tmin:g} to {tmax:g} s around each event"
    return f"The conditions were {series(listed)}. Their epochs {where}."


def _reference(reference: str | None) -> str:
    if not reference:
        return "The reference was not changed."
    if reference == "bipolar":
        return (
            "Each implanted contact was referenced to the next one of its shaft (a bipolar "
            "montage). Two pairs that share a contact are mixed by construction."
        )
    to = "the average of the electrodes that were used" if reference == "average" else reference
    return f"The signals were referenced to {to}."
