"""A step of the user's own."""

from dataclasses import dataclass
from typing import Any

import mne
import pandas as pd

from ..recordings.recording import Recording
from ..user import UserFunction
from .base import Signals, Step


@dataclass(frozen=True)
class Prepare(Step):
    """Calls ``prepare(data, recording)``, which returns Raw or Epochs."""

    name = "prepare"
    prepare: Any = None

    def __post_init__(self) -> None:
        if self.prepare is not None:
            object.__setattr__(self, "prepare", UserFunction(self.prepare, "--prepare"))

    def key(self) -> dict[str, Any]:
        return {} if self.prepare is None else {"prepare": self.prepare.code}

    def key_for(self, recording: Recording) -> dict[str, Any]:
        return self.key() | {"entities": recording.entities}

    def apply(self, signals: Signals) -> None:
        entities = signals.recording.entities
        row = pd.Series({"path": signals.recording.path, **entities, "entities": dict(entities)})
        data = self.prepare(signals.data, row)
        if not isinstance(data, mne.io.BaseRaw | mne.BaseEpochs):
            raise ValueError(
                f"Your function {self.prepare} must return Raw or Epochs, but it returned "
                f"{type(data).__name__}. Put source time courses into an mne.io.RawArray."
            )
        signals.data = data.load_data()
        signals.tell(f"Prepared by {self.prepare}")
