"""A barcode with its Top-K intervals."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._diagrams.checks import check_diagram
from .._functions import top_k_intervals
from .._kernels.scan import survey
from .._utils.parameters import check_integer
from .._utils.typing import Floats, Ints
from ._common import MAX_TICKS, axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MAX_MARKED = 100
_MAX_GUIDED = 12
_COLOURS = ["C0", "C1", "C2", "C3", "C4", "C5", "C6", "C8", "C9"]  # C7 is grey


class _Layout(NamedTuple):
    """Where things go. Levels run downwards, and a full row is 1 high."""

    marked: Ints  # the rows of the bars that are members
    plain: Ints
    plain_height: float
    crowded: bool
    bar_level: Floats  # by row of the diagram
    divider: float
    top_level: Floats  # by interval
    edges: tuple[float, float]  # where infinite bars are cut


def plot_barcode(
    diagram: Any, k: int = 3, layer: int = 2, *, ax: "Axes | None" = None
) -> "Axes":
    """Draw a barcode, with the Top-K intervals of a layer below and their bars marked.

    Each interval has a colour, and is drawn in it again on each of its member bars.
    Arrows mark infinite ends.

    Parameters
    ----------
    diagram : array-like of shape (n_bars, 2)
        Births and deaths.
    k : int, default=3
        The number of intervals to mark, at most 100.
    layer : int, default=2
        The number of bars that make an interval.
    ax : matplotlib Axes, default=None
        Where to draw. None makes a new figure.

    Returns
    -------
    ax : matplotlib Axes
    """
    bars = check_diagram(diagram)
    intervals, members = top_k_intervals(
        bars, check_integer("k", k, 1, _MAX_MARKED), layer
    )
    ax = axes_or_new(ax)
    layout = _lay_out(bars, members)
    for rows, height, colour in (
        (layout.plain, 0.6 * layout.plain_height, "0.75"),
        (layout.marked, 0.7, "0.3"),
    ):
        _draw(ax, bars[rows], layout.bar_level[rows], height, colour, layout.edges)
    _mark_intervals(ax, intervals, members, layout)
    _label(ax, intervals, layout)
    what = "bars" if layer == 1 else f"overlaps of {layer} bars"
    ax.set_title(
        f"Layer {layer}" + (f": the longest {what}" if len(intervals) else " is empty")
    )
    return ax


def _lay_out(bars: Floats, members: Ints) -> _Layout:
    """Return the layout: members get full rows, and a crowd of others thin ones."""
    rows = np.flatnonzero(bars[:, 1] > bars[:, 0])
    rows = rows[np.lexsort((-bars[rows, 1], bars[rows, 0]))]
    is_member = np.isin(rows, members)
    marked, plain = rows[is_member], rows[~is_member]
    crowded = len(rows) + len(members) > MAX_TICKS
    thin = min(1, max(len(marked), 10) / max(len(plain), 1)) if crowded else 1
    heights = np.where(is_member, 1, thin)
    bar_level = np.zeros(len(bars))
    bar_level[rows] = heights.cumsum() - heights / 2
    divider = heights.sum() + 0.5
    top_level = divider + 1 + np.arange(len(members))

    *_, low, high = survey(bars)
    low, high = (low, high) if low <= high else (0.0, 1.0)
    margin = 0.08 * (high - low or 1)
    edges = low - margin, high + margin
    return _Layout(marked, plain, thin, crowded, bar_level, divider, top_level, edges)


def _mark_intervals(
    ax: "Axes", intervals: Floats, members: Ints, layout: _Layout
) -> None:
    """Draw each interval below the divider, and as a stripe on each of its bars."""
    edges = layout.edges
    n_stripes = np.bincount(members.ravel())
    n_drawn = np.zeros_like(n_stripes)
    for rank, (interval, rows) in enumerate(zip(intervals, members, strict=True)):
        colour, level = _COLOURS[rank % len(_COLOURS)], layout.top_level[[rank]]
        _draw(ax, interval[None], level, 0.7, colour, edges)
        stripes = np.tile(interval.clip(*edges), (len(rows), 1))
        height = 0.5 / n_stripes[rows]
        levels = layout.bar_level[rows] - 0.25 + (n_drawn[rows] + 0.5) * height
        _draw(ax, stripes, levels, height, colour, edges)
        n_drawn[rows] += 1
        if len(intervals) <= _MAX_GUIDED:
            ends = interval[np.isfinite(interval)]
            ax.vlines(ends, levels.min(), level[0], colour, ":", lw=1, zorder=0)


def _label(ax: "Axes", intervals: Floats, layout: _Layout) -> None:
    rows = sorted(
        [*layout.marked, *layout.plain], key=lambda row: layout.bar_level[row]
    )
    if layout.crowded:
        ticks = {layout.divider / 2: f"{len(rows):,} bars"}
    else:
        ticks = {layout.bar_level[row]: f"bar {row}" for row in rows}
    bottom = layout.divider + len(intervals) + 0.75
    step = int(np.ceil(bottom / MAX_TICKS)) if layout.crowded else 1
    for rank, (birth, death) in list(enumerate(intervals))[::step]:
        ticks[layout.top_level[rank]] = f"top {rank + 1}: {death - birth:.3g}"
    ax.set_yticks(list(ticks), list(ticks.values()))
    ax.tick_params(axis="y", length=0)
    ax.axhline(layout.divider, color="0.5", lw=0.8)
    left, right = layout.edges
    pad = 0.03 * (right - left)
    ax.set(
        xlim=(left - pad, right + pad), ylim=(bottom, -0.25), xlabel="filtration value"
    )


def _draw(
    ax: "Axes",
    bars: Floats,
    levels: Floats,
    height: Any,
    colour: str,
    edges: tuple[float, float],
) -> None:
    from matplotlib.collections import PolyCollection

    left, right = bars.clip(*edges).T
    top, bottom = levels - height / 2, levels + height / 2
    corners = np.stack([left, top, right, top, right, bottom, left, bottom], axis=1)
    # The outline keeps bars thinner than a pixel visible.
    ax.add_collection(
        PolyCollection(list(corners.reshape(-1, 4, 2)), color=colour, lw=0.3)
    )
    for side, marker in enumerate("<>"):
        if (infinite := np.isinf(bars[:, side])).any():
            ax.plot(
                [edges[side]] * infinite.sum(),
                levels[infinite],
                marker,
                color=colour,
                ms=12,
                mec="white",
            )
