"""A barcode with its Top-K intervals."""

from typing import TYPE_CHECKING, Any

import numpy as np

from .._functions import top_k_intervals
from .._utils.parameters import check_integer
from .._utils.typing import Floats, Ints
from ._common import MAX_TICKS, axes_or_new, edges_around, literal, read_diagrams

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MAX_MARKED = 100
_MAX_GUIDED = 12
_COLOURS = ["C0", "C1", "C2", "C3", "C4", "C5", "C6", "C8", "C9"]  # C7 is grey

_Edges = tuple[float, float]  # where infinite bars are cut


def plot_barcode(
    diagram: Any, k: int = 3, layer: int = 2, *, ax: "Axes | None" = None
) -> "Axes":
    """Draw a barcode, with the Top-K intervals of a layer below and their bars marked.

    Each interval has a colour, and is drawn in it again on each of its member bars.
    Arrows mark infinite ends. Several diagrams are drawn one below the other.

    Parameters
    ----------
    diagram : array-like of shape (n_bars, 2), or a sample with several
        Births and deaths, in any form that `plot_diagram` takes.
    k : int, default=3
        The number of intervals to mark in each diagram, at most 100.
    layer : int, default=2
        The number of bars that make an interval.
    ax : matplotlib Axes, default=None
        Where to draw. None makes a new figure.

    Returns
    -------
    ax : matplotlib Axes
    """
    diagrams, k = read_diagrams(diagram), check_integer("k", k, 1, _MAX_MARKED)
    tops = [top_k_intervals(bars, k, layer) for bars in diagrams.values()]
    visible = [bars[bars[:, 1] > bars[:, 0]] for bars in diagrams.values()]
    n_intervals = sum(len(top.intervals) for top in tops)
    crowded = sum(map(len, visible)) + n_intervals > MAX_TICKS
    ax, edges = axes_or_new(ax), edges_around(visible)
    ticks: dict[float, str] = {}
    start = 0.0  # levels run downwards, and a full row is 1 high
    for (name, bars), (intervals, members) in zip(diagrams.items(), tops, strict=True):
        if start:
            ax.axhline(start - 0.5, color="black", lw=0.8)
        levels, divider = _draw_bars(ax, bars, members, start, crowded, edges)
        _mark_intervals(ax, intervals, members, levels, divider, edges)
        rows = np.flatnonzero(bars[:, 1] > bars[:, 0])
        if crowded or len(rows) == 0:
            count = f"{len(rows):,} bar" + "s" * (len(rows) != 1)
            texts = {(start + divider - 0.5) / 2: count}
        else:
            texts = {levels[row]: f"bar {row}" for row in rows}
        for rank, (birth, death) in enumerate(intervals, 1):
            texts[divider + rank] = f"top {rank}: {death - birth:.3g}"
        for level, text in texts.items():
            ticks[level] = f"{literal(name)}, {text}" if name else text
        start = divider + len(intervals) + 1.25
    _set_ticks(ax, ticks, spacing=start / MAX_TICKS * crowded)
    pad = 0.03 * (edges[1] - edges[0])
    ax.set(xlim=(edges[0] - pad, edges[1] + pad), ylim=(start - 0.5, -0.25))
    what = "bars" if layer == 1 else f"overlaps of {layer} bars"
    summary = f": the longest {what}" if n_intervals else " is empty"
    ax.set(title=f"Layer {layer}{summary}", xlabel="filtration value")
    return ax


def _draw_bars(
    ax: "Axes", bars: Floats, members: Ints, start: float, crowded: bool, edges: _Edges
) -> tuple[Floats, float]:
    """Draw the bars, and return their levels and that of the divider below them.

    Members get full rows, and a crowd of other bars gets thin ones.
    """
    rows = np.flatnonzero(bars[:, 1] > bars[:, 0])
    rows = rows[np.lexsort((-bars[rows, 1], bars[rows, 0]))]
    is_member = np.isin(rows, members)
    marked, plain = rows[is_member], rows[~is_member]
    thin = min(1, max(len(marked), 10) / max(len(plain), 1)) if crowded else 1
    heights = np.where(is_member, 1, thin)
    levels = np.zeros(len(bars))
    levels[rows] = start + heights.cumsum() - heights / 2
    _draw(ax, bars[plain], levels[plain], 0.6 * thin, "0.75", edges)
    _draw(ax, bars[marked], levels[marked], 0.7, "0.3", edges)
    return levels, start + max(heights.sum(), 1) + 0.5


def _mark_intervals(
    ax: "Axes",
    intervals: Floats,
    members: Ints,
    bar_levels: Floats,
    divider: float,
    edges: _Edges,
) -> None:
    """Draw each interval below the divider, and as a stripe on each of its bars."""
    if len(intervals):
        ax.axhline(divider, color="0.7", lw=0.8, ls="--")
    n_stripes = np.bincount(members.ravel())
    n_drawn = np.zeros_like(n_stripes)
    for rank, (interval, rows) in enumerate(zip(intervals, members, strict=True)):
        colour, level = _COLOURS[rank % len(_COLOURS)], divider + rank + 1
        _draw(ax, interval[None], np.array([level]), 0.7, colour, edges)
        stripes = np.tile(interval.clip(*edges), (len(rows), 1))
        height = 0.5 / n_stripes[rows]
        levels = bar_levels[rows] - 0.25 + (n_drawn[rows] + 0.5) * height
        _draw(ax, stripes, levels, height, colour, edges)
        n_drawn[rows] += 1
        if len(intervals) <= _MAX_GUIDED:
            ends = interval[np.isfinite(interval)]
            ax.vlines(ends, levels.min(), level, colour, ":", lw=1, zorder=0)


def _set_ticks(ax: "Axes", ticks: dict[float, str], spacing: float) -> None:
    """Set those of the ticks that lie at least `spacing` below the one before."""
    levels: list[float] = []
    for level in sorted(ticks):
        if not levels or level >= levels[-1] + spacing:
            levels.append(level)
    ax.set_yticks(levels, [ticks[level] for level in levels])
    ax.tick_params(axis="y", length=0)


def _draw(
    ax: "Axes", bars: Floats, levels: Floats, height: Any, colour: str, edges: _Edges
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
            x = [edges[side]] * infinite.sum()
            ax.plot(x, levels[infinite], marker, color=colour, ms=12, mec="white")
