"""What the figures of a study share: the places of the channels, panels, and dots for groups.

The panels have fixed margins, as an automatic layout would draw each figure twice.
"""

from functools import cache
from typing import Any

import mne
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..._core.places import standard_montage
from ..._core.results.names import spelled_as_in
from ...viz._common import as_text
from .._analysis.sample import Groups, Sample
from .._results.study import Study

_COLOURS = "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999"
_DOTS: dict[str, Any] = {"s": 18, "alpha": 0.8, "linewidths": 0, "zorder": 3}
_LETTER = 0.085  # inches, of a tick label's width
_MOST_LETTERS = 18  # of all groups' names, beyond which they are slanted


def layout(study: Study, names: list[str]) -> tuple[mne.Info | None, str]:
    """Return the places of some nodes if all have one, and a sentence on where those come from."""
    if set(names) & set(study.sample.sensors.implanted):
        return None, "Implanted contacts are not on the scalp, so all channels lie on a circle."
    known = {
        name: (place, kind)
        for facts in {tuple(facts.channels): facts for facts in study.facts.values()}.values()
        for name, place, kind in zip(
            spelled_as_in(names, facts.channels), facts.positions, facts.types, strict=True
        )
        if any(place) and kind in ("eeg", "mag", "grad")
    }
    sentence = "The head is seen from above, with the nose at the top."
    if not set(names) <= set(known):
        sentence += (
            " The recordings hold no positions, so the electrodes are at their usual places."
        )
    for is_spherical in True, False:  # the first is the more regular, and the second has more
        if not set(names) <= set(known):
            usual = _usual_places(is_spherical)
            spelled = spelled_as_in(names, list(usual))
            known = {name: (xyz, "eeg") for name, xyz in zip(spelled, usual.values(), strict=True)}
    if not set(names) <= set(known):
        return None, "Some channels have no known position, so all lie on a circle."
    info = mne.create_info(names, 1.0, [known[name][1] for name in names])
    for channel in info["chs"]:
        channel["loc"][:3] = known[channel["ch_name"]][0]
    return info, sentence


@cache
def _usual_places(is_spherical: bool) -> dict[str, Any]:
    montage = (
        mne.channels.make_standard_montage("easycap-M1") if is_spherical else standard_montage()
    )
    info = mne.create_info(montage.ch_names, 1.0, "eeg").set_montage(montage)
    return {channel["ch_name"]: channel["loc"][:3] for channel in info["chs"]}


class Panels:
    """A figure with a grid of cells. All sizes are in inches."""

    def __init__(self, n_cells: int, width: float, height: float, most_columns: int = 3) -> None:
        self._n_columns = min(n_cells, most_columns)
        self._width = width
        self._height = height
        self.n_rows = -(-n_cells // self._n_columns)
        self.figure = Figure(figsize=(width * self._n_columns, height * self.n_rows))

    def add(
        self,
        cell: int,
        left: float = 0.95,
        bottom: float = 0.5,
        right: float = 0.1,
        top: float = 0.5,
    ) -> Axes:
        """Put axes into a cell, with these margins."""
        row, column = divmod(cell, self._n_columns)
        x = (column + left / self._width) / self._n_columns
        y = (self.n_rows - row - 1 + bottom / self._height) / self.n_rows
        width = (1 - (left + right) / self._width) / self._n_columns
        height = (1 - (bottom + top) / self._height) / self.n_rows
        return self.figure.add_axes((x, y, width, height))


def finish(ax: Axes, title: str = "", ylabel: str = "") -> None:
    """Label plain axes. Fixed places for the labels spare matplotlib much measuring."""
    ax.spines[["top", "right"]].set_visible(False)
    ax.locator_params(axis="y", nbins=4)
    ax.set_title(title, size="medium", y=1.0, parse_math=False)
    ax.set_ylabel(ylabel, parse_math=False)
    width = ax.get_position().width * ax.figure.bbox.width / ax.figure.dpi
    ax.yaxis.set_label_coords(-0.72 / width, 0.5)
    if not ax.get_xlabel():
        ax.xaxis.set_label_coords(0.5, 0)


def finish_with_scale(ax: Axes) -> None:
    """Do the same for axes that a function of ``viz`` has just filled, and for their colour bar."""
    scale = ax.figure.axes[-1]
    shorten_scale(ax.figure)
    scale.locator_params(axis="y", nbins=4)
    for axes in ax, scale:
        axes.set_title(axes.get_title(), y=1.0)
        axes.set_xlabel("")
        axes.xaxis.set_label_coords(0.5, 0)
    ax.set_ylabel("")
    ax.yaxis.set_label_coords(0, 0.5)


def colour(code: int) -> str:
    """Return that of a group."""
    return _COLOURS[code % len(_COLOURS)]


def scatter(ax: Axes, groups: Groups, x: np.ndarray, y: np.ndarray) -> None:
    """Draw a dot for each observation, in the colour of its group."""
    ax.scatter(x, y, c=list(map(colour, groups.codes)), **_DOTS)


def shortened(text: str, most: int = _MOST_LETTERS) -> str:
    """Leave out the middle of a long text."""
    return text if len(text) <= most else f"{text[: most // 2 - 1]}…{text[-(most // 2) :]}"


def shorten_scale(figure: Any) -> None:
    """Keep the label of the last colour bar within its panel."""
    scale = figure.axes[-1]
    lines = scale.get_ylabel().replace(r"\$", "$").splitlines()
    scale.set_ylabel(
        "\n".join(shortened(line, 40) for line in lines), size="small", parse_math=False
    )


def room_for_names(groups: Groups) -> float:
    """Return the inches that :func:`draw_groups` needs under its axes."""
    if groups.quantity is None and len("".join(groups.names)) > _MOST_LETTERS:
        return 0.35 + _LETTER * max(len(shortened(name)) for name in groups.names) / 2
    return 0.5


def draw_groups(ax: Axes, sample: Sample, values: np.ndarray) -> None:
    """Draw the groups side by side with their means, or the values against the quantity."""
    groups = sample.groups
    if groups.quantity is not None:
        scatter(ax, groups, groups.quantity.to_numpy(float), values)
        ax.set_xlabel(as_text(groups.quantity.name))
        return
    people = pd.factorize(groups.people)[0]
    x = groups.codes + 0.4 * ((people * 0.618) % 1 - 0.5)
    for person in np.unique(people):
        rows = np.flatnonzero(people == person)
        rows = rows[np.argsort(groups.codes[rows])]
        if np.ptp(groups.codes[rows]):
            ax.plot(x[rows], values[rows], "0.8", lw=0.6)
    scatter(ax, groups, x, values)
    places = np.arange(len(groups.names))
    ax.hlines(sample.describe(values)["mean"], places - 0.3, places + 0.3, color="k", zorder=4)
    is_long = len("".join(groups.names)) > _MOST_LETTERS
    slanted: Any = {"rotation": 30, "ha": "right"} if is_long else {}
    ax.set_xticks(places, list(map(shortened, groups.names)), parse_math=False, **slanted)
    ax.set_xlim(-0.6, len(places) - 0.4)
