"""Signals that stay on the device. Cutting and reordering them only changes where they begin."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from .device import THREADS, Device


class Store:
    """Samples in float64, which are put on the device when they are first needed."""

    def __init__(self, device: Device, make: Callable[[], Any]) -> None:
        self.device = device
        self._make: Callable[[], Any] | None = make
        self._values = None

    def values(self) -> Any:
        with self.device.selected():
            if self._make is not None:
                self._values = self._make()
                self._make = None  # which frees what it was made from
            return self._values


@dataclass(frozen=True)
class Resident:
    """Stands for an array (epochs, signals, times), and can be indexed as one."""

    stores: tuple[Store, ...]
    places: np.ndarray  # (epochs, signals, 3): each signal's store, first sample and step
    n_times: int

    @classmethod
    def of_store(cls, store: Store, shape: Sequence[int]) -> "Resident":
        """Describe a store that holds an array of this shape."""
        places = np.zeros((*shape[:2], 3), np.int64)
        places[..., 1] = shape[2] * np.arange(shape[0] * shape[1]).reshape(shape[:2])
        places[..., 2] = 1
        return cls((store,), places, shape[2])

    @classmethod
    def of(cls, device: Device, x: "np.ndarray | Resident") -> "Resident":
        """Stand for a host's array, which is uploaded once."""
        if isinstance(x, Resident):
            return x
        x = np.ascontiguousarray(x, np.float64)
        return cls.of_store(Store(device, partial(_upload, device, x)), x.shape)

    @classmethod
    def join(cls, parts: Sequence["Resident"]) -> "Resident":
        """Put the epochs of several one after the other."""
        firsts = np.cumsum([0, *(len(part.stores) for part in parts)])
        places = [part.places + np.array([n, 0, 0]) for part, n in zip(parts, firsts, strict=False)]
        stores = tuple(store for part in parts for store in part.stores)
        return cls(stores, np.concatenate(places), parts[0].n_times)

    @property
    def device(self) -> Device:
        return self.stores[0].device

    @property
    def shape(self) -> tuple[int, int, int]:
        return self.places.shape[0], self.places.shape[1], self.n_times

    @property
    def size(self) -> int:
        return self.places[..., 0].size * self.n_times

    def __len__(self) -> int:
        return len(self.places)

    def __getitem__(self, key: Any) -> "Resident":
        """Take an index of the epochs and signals that leaves two axes, and a slice of times."""
        parts = key if isinstance(key, tuple) else (key,)
        if sum(part is not None for part in parts) < 3:
            return replace(self, places=self.places[parts])
        span: slice = parts[-1]
        times = range(self.n_times)[span]
        return self[parts[:-1]].from_times(times.start, len(times), times.step)

    def from_times(self, first: Any, n_times: int, step: Any = 1) -> "Resident":
        """Take some samples. ``first`` and ``step`` may be columns, with a row for each epoch."""
        places = self.places.copy()
        places[..., 1] += first * places[..., 2]
        places[..., 2] *= step
        return Resident(self.stores, places, n_times)

    def replacing(self, marked: np.ndarray, signal: np.ndarray) -> "Resident":
        """Put one signal in the place of the (epochs, signals) that are marked."""
        places = self.places.copy()
        places[marked] = len(self.stores), 0, 1
        other = Resident.of(self.device, signal[None, None])
        return Resident(self.stores + other.stores, places, self.n_times)

    def gather(self) -> Any:
        """Return a new array on the device, which the caller may change."""
        device = self.device
        stores = {int(n): self.stores[n].values() for n in np.unique(self.places[..., 0])}
        device.require(8 * self.size + self.places.nbytes)
        out, places = device.xp.empty(self.shape, "f8"), device.upload(self.places, "i8")
        for number, values in stores.items():
            args = (values, places, number, self.n_times, self.size, out)
            device.launch("signals", "gather_rows", self.size, THREADS, *args)
        return out

    def download(self) -> np.ndarray:
        """Return the samples on the host."""
        if not self.size:
            return np.empty(self.shape)
        with self.device.selected():
            return self.device.download(self.gather())


def _upload(device: Device, x: np.ndarray) -> Any:
    device.require(x.nbytes)
    return device.upload(x, "f8")
