"""Which cells of a result are tests: a symmetric pair is one, the diagonal none."""

from typing import Any

import numpy as np
import xarray as xr

from ..._core.attrs import Attrs
from ..._core.results.symmetry import mirrors
from ..._version import __version__


class Layout:
    """The flat positions of the tests in a template, and of the cells that mirror them."""

    def __init__(
        self, template: xr.DataArray, rows: np.ndarray, usable: np.ndarray, one_sided: bool = False
    ) -> None:
        """``rows`` is (observations, cells), and ``usable`` marks the cells with enough of them.

        A ``one_sided`` test of a signed measure asks something else in each direction.
        """
        self.template, self.sign = template, 1
        self.has_links = {"seed", "target"} <= set(template.dims)
        self.has_nodes = "node" in template.dims
        self.adjacent: np.ndarray | None = None  # (2, pairs) of the tests on neighbouring sensors
        self._mirrors = self._mirrored = np.empty(0, int)
        if self.has_links:
            usable = self._drop_repeats(rows, usable, [1] if one_sided else [1, -1])
        self.cells = np.flatnonzero(usable)
        if not len(self.cells):
            raise ValueError("There is nothing to test: too many values are NaN in every cell.")

    def _drop_repeats(self, rows: np.ndarray, usable: np.ndarray, signs: list[int]) -> np.ndarray:
        cells = np.arange(usable.size).reshape(self.template.shape)
        axes = self.template.get_axis_num(["seed", "target"])
        cells, swapped = cells.ravel(), cells.swapaxes(*axes).ravel()
        usable = usable & (cells != swapped)
        twice = np.flatnonzero(usable & usable[swapped] & (cells < swapped))
        for sign in signs:
            if all(mirrors(row[twice], row[swapped[twice]], sign) for row in rows):
                usable[twice] = False
                self.sign, self._mirrors = sign, twice
                self._mirrored = np.searchsorted(np.flatnonzero(usable), swapped[twice])
                break
        return usable

    @property
    def is_mirrored(self) -> bool:
        """Whether a link's test stands for both of its directions."""
        return len(self._mirrors) > 0

    def link_ends(self, cells: np.ndarray, draws: Any = 0) -> np.ndarray:
        """Return numbers for the ends of links. Each draw, band and time is a separate network."""
        shape = self.template.shape
        axes = self.template.get_axis_num(["seed", "target"])
        index = np.unravel_index(cells, shape)
        network = draws
        for axis in set(range(len(shape))) - set(axes):
            network = network * shape[axis] + index[axis]
        return network * shape[axes[0]] + np.array([index[axis] for axis in axes])

    def spread(self, values: np.ndarray, mirrored: np.ndarray | None = None) -> xr.DataArray:
        """Put one value per test into the template. Other cells are NaN or, of integers, 0."""
        flat = np.full(self.template.size, 0 if values.dtype.kind == "i" else np.nan)
        flat[self.cells] = values
        flat[self._mirrors] = (values if mirrored is None else mirrored)[self._mirrored]
        cells = flat.reshape(self.template.shape)
        return xr.DataArray(cells, self.template.coords, self.template.dims)

    def spread_signed(self, values: np.ndarray) -> xr.DataArray:
        """Do the same for values that change their sign with the data's."""
        return self.spread(values, self.sign * values)

    def dataset(self, columns: dict[str, xr.DataArray], **attrs: Any) -> xr.Dataset:
        """Join the spread values, with the measure's parameters and the test's."""
        own = {"n_tests": len(self.cells), **Attrs(fastfc_version=__version__)}
        return xr.Dataset(columns, attrs={**self.template.attrs, **attrs, **own})
