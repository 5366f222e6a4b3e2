"""The warnings of mne_fastfc.

Each says what is wrong and what to do about it. To silence one kind, or to turn it into an error,
pass its class to :func:`warnings.filterwarnings`.
"""

__all__ = ["ChanceWarning", "DataWarning", "DesignWarning", "FastFCWarning", "MixingWarning"]


class FastFCWarning(RuntimeWarning):
    """The base class of all warnings that mne_fastfc gives.

    Parameters
    ----------
    cause : str
        What is wrong, and why that matters. It is kept as the attribute ``cause``.
    remedy : str
        What to do about it. It is kept as the attribute ``remedy``.
    """

    def __init__(self, cause: str, remedy: str = "") -> None:
        super().__init__(f"{cause} {remedy}".strip())
        self.cause, self.remedy = cause, remedy


class DataWarning(FastFCWarning):
    """A signal or a file is not what it seems."""


class ChanceWarning(FastFCWarning):
    """The chance level is high, or the surrogates do not suit the data."""


class MixingWarning(FastFCWarning):
    """A finding may come from one source that reaches several channels (volume conduction)."""


class DesignWarning(FastFCWarning):
    """A test's table, formula or assumptions may not be what was meant."""
