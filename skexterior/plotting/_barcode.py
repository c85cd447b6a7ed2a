"""A barcode with its Top-K intervals."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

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


class _Layout(NamedTuple):
    """Where one diagram's bars go. Levels run downwards, and a full row is 1 high."""

    marked: Ints  # the rows of the bars that are members
    plain: Ints
    plain_height: float
    crowded: bool
    bar_level: Floats  # by row of the diagram
    start: float
    divider: float
    top_level: Floats  # by interval
    edges: tuple[float, float]  # where infinite bars are cut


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
    start = 0.0
    for (name, bars), (intervals, members) in zip(diagrams.items(), tops, strict=True):
        if start:
            ax.axhline(start - 0.5, color="black", lw=0.8)
        layout = _lay_out(bars, members, start, crowded, edges)
        _draw_bars(ax, bars, layout)
        _mark_intervals(ax, intervals, members, layout)
        for level, text in _name_rows(intervals, layout):
            ticks[level] = f"{literal(name)}, {text}" if name else text
        start = layout.divider + len(intervals) + 1.25
    _set_ticks(ax, ticks, spacing=start / MAX_TICKS * crowded)
    pad = 0.03 * (edges[1] - edges[0])
    ax.set(xlim=(edges[0] - pad, edges[1] + pad), ylim=(start - 0.5, -0.25))
    what = "bars" if layer == 1 else f"overlaps of {layer} bars"
    summary = f": the longest {what}" if n_intervals else " is empty"
    ax.set(title=f"Layer {layer}{summary}", xlabel="filtration value")
    return ax


def _lay_out(
    bars: Floats, members: Ints, start: float, crowded: bool, edges: tuple[float, float]
) -> _Layout:
    """Return the layout: members get full rows, and a crowd of others thin ones."""
    rows = np.flatnonzero(bars[:, 1] > bars[:, 0])
    rows = rows[np.lexsort((-bars[rows, 1], bars[rows, 0]))]
    is_member = np.isin(rows, members)
    marked, plain = rows[is_member], rows[~is_member]
    thin = min(1, max(len(marked), 10) / max(len(plain), 1)) if crowded else 1
    heights = np.where(is_member, 1, thin)
    bar_level = np.zeros(len(bars))
    bar_level[rows] = start + heights.cumsum() - heights / 2
    divider = start + max(heights.sum(), 1) + 0.5
    top_level = np.arange(len(members), dtype=float) + divider + 1
    return _Layout(
        marked, plain, thin, crowded, bar_level, start, divider, top_level, edges
    )


def _draw_bars(ax: "Axes", bars: Floats, layout: _Layout) -> None:
    for rows, height, colour in (
        (layout.plain, 0.6 * layout.plain_height, "0.75"),
        (layout.marked, 0.7, "0.3"),
    ):
        _draw(ax, bars[rows], layout.bar_level[rows], height, colour, layout.edges)
    if len(layout.top_level):
        ax.axhline(layout.divider, color="0.7", lw=0.8, ls="--")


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


def _name_rows(intervals: Floats, layout: _Layout) -> Iterator[tuple[float, str]]:
    """Yield the level and the text of each tick that a diagram could get."""
    rows = [*layout.marked, *layout.plain]
    if layout.crowded or not rows:
        count = f"{len(rows):,} bar" + "s" * (len(rows) != 1)
        yield (layout.start + layout.divider - 0.5) / 2, count
    else:
        yield from ((layout.bar_level[row], f"bar {row}") for row in rows)
    for rank, (birth, death) in enumerate(intervals):
        yield layout.top_level[rank], f"top {rank + 1}: {death - birth:.3g}"


def _set_ticks(ax: "Axes", ticks: dict[float, str], spacing: float) -> None:
    """Set those of the ticks that lie at least `spacing` below the one before."""
    levels: list[float] = []
    for level in sorted(ticks):
        if not levels or level >= levels[-1] + spacing:
            levels.append(level)
    ax.set_yticks(levels, [ticks[level] for level in levels])
    ax.tick_params(axis="y", length=0)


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
