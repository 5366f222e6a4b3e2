"""Automatic cleaning."""

from importlib.util import find_spec
from typing import Any, Literal

from .._core import checks
from .._core.decorators import public
from .._core.hints import Seed, Verbose
from .._core.messages import log_level
from .._core.seeds import integer_seed
from ._cleaning import Cleaning
from ._pieces import require_recording


@public
def clean(
    data: Any,
    *,
    eyes: Literal["auto", "iclabel"] | None = "auto",
    random_state: Seed = 0,
    verbose: Verbose = None,
) -> tuple[Any, dict[str, Any]]:
    """Remove drift, blinks and noisy electrodes from EEG or MEG, and mark muscle and movement.

    Patients often blink and tense more than controls. Without cleaning, that alone makes their
    connectivity differ. :ref:`cleaning` describes the steps, and how well they work.

    .. versionadded:: 0.3.0

    Parameters
    ----------
    data : Raw | Epochs
        The recording, which is not changed. Electrodes need no positions if they have standard
        names, such as Fp1.
    eyes : "auto" | "iclabel" | None
        How to find the independent components that come from the eyes. ``"auto"`` goes by their
        shape, and by the EOG channels if there are any. ``"iclabel"`` asks the neural network of
        the optional package mne-icalabel. None removes no component.
    random_state : int | numpy.random.Generator | None
        Seeds the independent component analysis (ICA).
    %(verbose)s

    Returns
    -------
    cleaned : Raw | Epochs
        A copy with the same channels and the same reference. A Raw has its bursts annotated as
        ``BAD_muscle`` and ``BAD_movement``, and Epochs have lost the epochs with such bursts.
    done : dict
        What was done:

        - ``highpass`` is the edge of the filter in Hz, or None if none was applied.
        - ``channels`` lists the electrodes that were marked as bad or found so, and
          ``interpolated`` those of them that were replaced. The others stay marked.
        - ``components`` counts the components that were removed.
        - ``muscle_s`` is the length of the bursts of muscle, in seconds.
        - ``movement_s`` is that of the movements. It is there only if any were found.
        - ``left_out`` has a sentence for each step that could not be done. Each is also a warning.

    Examples
    --------
    >>> from mne_fastfc import datasets
    >>> raw = datasets.simulated_eeg(duration=30, random_state=0)
    >>> cleaned, done = clean(raw.apply_function(lambda x: 0 * x, "Cz"))
    >>> done["interpolated"]
    ['Cz']
    """
    require_recording(data)
    eyes = check_eyes(eyes)
    seed = integer_seed(random_state)
    with log_level("error"):
        cleaning = Cleaning(data.copy().load_data())
    cleaning.run(eyes, seed)
    done = {
        "highpass": cleaning.highpass,
        "channels": cleaning.channels,
        "interpolated": cleaning.interpolated,
        "components": len(cleaning.removed),
        "muscle_s": cleaning.seconds["muscle"],
        "left_out": list(cleaning.left_out),
    }
    if cleaning.seconds["movement"]:
        done["movement_s"] = cleaning.seconds["movement"]
    return cleaning.data, done


def check_eyes(eyes: Any) -> Any:
    """Refuse an unknown way of finding the eyes, or one that is not installed."""
    eyes = checks.option("eyes", eyes, ["auto", "iclabel", None])
    if eyes == "iclabel" and not all(map(find_spec, ["mne_icalabel", "onnxruntime"])):
        raise ImportError('ICLabel needs two more packages. Run: pip install "mne-icalabel[onnx]"')
    return eyes
