"""The part of the report that shows what cleaning has done."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle

from .._record import Cleaned, Component
from .._results.study import Study
from . import html
from .drawing import Panels, colour, finish, shortened
from .figures import Picture

_N_TRACES = 3
_MOST_COMPONENTS = 8


def cleaning(study: Study) -> str:
    """Show some signals before and after, and some of the components that were removed."""
    cleaned = {path: facts.cleaning for path, facts in study.facts.items() if facts.cleaning}
    if not cleaned:
        return ""
    part = html.picture(partial(_traces, cleaned))
    removed = [(path, component) for path, done in cleaned.items() for component in done.removed]
    return part + (html.picture(partial(_components, removed)) if removed else "")


def _spread(n_items: int, most: int) -> list[int]:
    """Choose some positions evenly, from the first to the last."""
    return list(dict.fromkeys(round(n) for n in np.linspace(0, n_items - 1, most)))


def _traces(cleaned: dict[str, Cleaned]) -> Picture:
    order = sorted(cleaned, key=lambda path: -cleaned[path].trace.change)
    shown = [order[n] for n in _spread(len(order), _N_TRACES)]
    panels = Panels(len(shown), 10, 2, most_columns=1)
    for cell, path in enumerate(shown):
        trace = cleaned[path].trace
        times = np.linspace(0, trace.seconds, len(trace.after))
        ax = panels.add(cell, right=1.1, top=0.3)
        ax.plot(times, trace.before, color=colour(1), linewidth=0.8, label="Before")
        ax.plot(times, trace.after, color="k", linewidth=0.8, label="After")
        ax.set_xlim(0, trace.seconds)
        ax.set_xlabel("Time (s)" if path == shown[-1] else "")
        finish(ax, f"{path}, {trace.channel}", trace.unit)
    panels.figure.legend(handles=ax.lines, loc="upper right", frameon=False)
    caption = (
        "The channel and the seconds that cleaning has changed most, in the recordings that it "
        "has changed most, moderately and least. Blinks should be gone, and the rhythms stay. The "
        "traces leave out fast activity, such as hum."
    )
    return panels.figure, caption


def _components(removed: list[tuple[str, Component]]) -> Picture:
    order = sorted(removed, key=lambda pair: -np.ptp(pair[1].course))
    shown = [order[n] for n in _spread(len(order), _MOST_COMPONENTS)]
    panels = Panels(len(shown), 5, 1.9, most_columns=2)
    for cell, (path, component) in enumerate(shown):
        _draw_pattern(panels.add(cell, left=0.05, right=3.65, top=0.3, bottom=0.3), component)
        ax = panels.add(cell, left=2.25, top=0.3)
        times = np.linspace(0, component.seconds, len(component.course))
        ax.plot(times, component.course, color="k", linewidth=0.8)
        ax.set(xlim=(0, component.seconds), xlabel="Time (s)" * (cell >= len(shown) - 2))
        ylabel = f"{shortened(component.channel, 10)} ({component.unit})"
        finish(ax, f"{shortened(path, 24)}: {component.source}", ylabel)
    which = "All" if len(shown) == len(removed) else f"{len(shown)} of the {len(removed)}"
    caption = (
        f"{which} components that were removed, from the largest to the smallest. The head shows "
        "how strong each is in the channels, with the nose at the top, and red and blue for the "
        "two signs. The eyes should lie at the front, with single waves or steps, and the heart "
        "should have regular spikes. A steady rhythm would mean that some of the brain was removed."
    )
    return panels.figure, caption


def _draw_pattern(ax: Axes, component: Component) -> None:
    ax.set(xlim=(-1.35, 1.35), ylim=(-1.35, 1.35), aspect="equal")
    ax.set_axis_off()
    if not component.places:
        ax.text(0, 0, "No\npositions", ha="center", va="center")
        return
    ax.add_patch(Circle((0, 0), 1.15, fill=False))
    ax.plot([-0.15, 0, 0.15], [1.14, 1.32, 1.14], color="k", linewidth=1)
    x, y = np.transpose(component.places)
    size = min(1500 / len(x), 70)
    options = {"cmap": "RdBu_r", "vmin": -1, "vmax": 1, "edgecolors": "0.6", "linewidths": 0.3}
    ax.scatter(x, y, size, component.pattern, **options)  # type: ignore[arg-type]
