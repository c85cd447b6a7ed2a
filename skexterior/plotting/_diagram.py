"""Pictures of diagrams: their points, their matchings and their layers."""

import math
from decimal import Decimal
from typing import TYPE_CHECKING, Any

import numpy as np

from .._diagrams.checks import check_diagram
from .._functions import distinct_intervals, top_k_lengths
from .._topk.counts import last_layer
from .._utils.limits import MAX_OUTPUT_SIZE
from .._utils.parameters import check_integer
from .._utils.typing import Floats, Ints
from ._common import (
    LEGEND_ROWS,
    add_legend,
    axes_or_new,
    colour_turn,
    edges_around,
    read_diagrams,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MAX_POINTS = 50_000  # a higher layer can have half the square of the number of bars
_MAX_LAYERS = 1000  # each takes a pass over the bars
_MAX_RANKS = 100
_LEAST_AREA, _MOST_AREA = 14, 110
_ROWS_BELOW_DIAGONAL = 6  # a longer legend would hide points
_MARKERS = "os^Dv"


def plot_diagram(sample: Any, *, layer: int = 1, ax: "Axes | None" = None) -> "Axes":
    """Draw births against deaths, for every diagram of a sample.

    A point's area grows with the logarithm of its multiplicity. Infinite ends lie on a
    dashed line.

    Parameters
    ----------
    sample : array-like of shape (n_bars, 2), or a sample with several
        One sample in any form that the vectorizers take: a list or dict of diagrams,
        the output of GUDHI, ripser.py, giotto-tda or `skexterior.io.read_diagram`, or a
        row of a front end's frame.
    layer : int, default=1
        The layer whose intervals to draw. Layer 1 is the bars themselves. Of a higher
        one, at most the 50,000 longest are drawn, as the title then says.
    ax : matplotlib Axes, default=None
        Where to draw. None makes a new figure.

    Returns
    -------
    ax : matplotlib Axes
    """
    diagrams, limit = read_diagrams(sample), None if layer == 1 else _MAX_POINTS
    found = [
        distinct_intervals(bars, layer, k=limit, max_output_size=MAX_OUTPUT_SIZE)
        for bars in diagrams.values()
    ]
    ax = axes_or_new(ax)
    edges = _draw_frame(ax, [each.intervals for each in found])
    most = max(each.multiplicities.max(initial=1) for each in found)
    for number, (intervals, multiplicities) in enumerate(found):
        areas = _areas(multiplicities, most)
        order = np.argsort(-areas, kind="stable")  # small points stay visible on top
        _draw_points(ax, intervals[order].clip(*edges), areas[order], number)
    _explain_points(ax, [name or "intervals" for name in diagrams], most)
    if layer > 1:
        is_cut = any(len(each.intervals) == limit for each in found)
        ax.set_title(f"Layer {layer}" + f": the {limit:,} longest intervals" * is_cut)
    return ax


def plot_matching(a: Any, b: Any, matching: Any, *, ax: "Axes | None" = None) -> "Axes":
    """Draw two diagrams, with a line from each point to its partner.

    Parameters
    ----------
    a, b : array-like of shape (n_bars, 2)
        Births and deaths. Infinite ends lie on a dashed line.
    matching : array-like of int, of shape (n_pairs, 2)
        Rows of `a` and of `b`, with -1 for the diagonal, as in a bottleneck or a
        Wasserstein matching.
    ax : matplotlib Axes, default=None
        Where to draw. None makes a new figure.

    Returns
    -------
    ax : matplotlib Axes
    """
    diagrams = [check_diagram(a, "a"), check_diagram(b, "b")]
    pairs = _check_matching(matching, *map(len, diagrams))
    ax = axes_or_new(ax)  # first, as it names the extra if matplotlib is missing
    from matplotlib.collections import LineCollection

    edges = _draw_frame(ax, diagrams)
    lines = np.zeros((len(pairs), 2, 2))
    for side, bars in enumerate(diagrams):
        points, is_bar = bars.clip(*edges), pairs[:, side] >= 0
        _draw_points(ax, points, 2 * _LEAST_AREA, side)
        lines[is_bar, side] = points[pairs[is_bar, side]]
    rows, sides = np.nonzero(pairs < 0)
    lines[rows, sides] = lines[rows, 1 - sides].mean(axis=1, keepdims=True)
    ax.add_collection(LineCollection(list(lines), color="0.5", lw=0.8, zorder=1))
    _explain_points(ax, ["a", "b"], most=1)
    return ax


def plot_layers(diagram: Any, *, k: int = 1, ax: "Axes | None" = None) -> "Axes":
    """Draw the longest lengths against the layer, up to the last that is not empty.

    Past layer 1,000, only that many evenly spaced layers are computed. Infinite lengths
    lie on a dashed line.

    Parameters
    ----------
    diagram : array-like of shape (n_bars, 2)
        Births and deaths.
    k : int, default=1
        The number of lengths in each layer, at most 100. Each rank gets a line.
    ax : matplotlib Axes, default=None
        Where to draw. None makes a new figure.

    Returns
    -------
    ax : matplotlib Axes
    """
    bars, k = check_diagram(diagram), check_integer("k", k, 1, _MAX_RANKS)
    last = max(last_layer(bars), 1)
    layers = np.arange(1, min(last, _MAX_LAYERS) + 1)
    layers = np.union1d(layers, np.linspace(1, last, _MAX_LAYERS).round().astype(int))
    lengths = top_k_lengths(bars, k, layers.tolist())
    ax = axes_or_new(ax)
    _, top = edges_around([lengths, np.zeros(1)])
    if np.isinf(lengths).any():
        _mark_infinity(ax, top)
    lines = ax.plot(layers, lengths.clip(max=top), marker="." if last <= 50 else "")
    for rank, line in enumerate(lines):  # copies coincide, and the first shall show
        line.set_zorder(3 - rank / k)
    if k > 1:
        ranks = [f"top {rank + 1}" for rank in range(k)]
        add_legend(ax, lines, ranks, loc="upper right")
    ax.locator_params(axis="x", integer=True, min_n_ticks=1)
    ax.set(xlabel="layer", ylabel="longest length" + "s" * (k > 1), ylim=(0, None))
    return ax


def _check_matching(matching: Any, n_a: int, n_b: int) -> Ints:
    pairs = np.asarray(matching)
    if pairs.size == 0:
        return np.empty((0, 2), np.int64)
    are_pairs = pairs.shape[1:] == (2,) and pairs.dtype.kind in "iu"
    if not (are_pairs and ((pairs >= -1) & (pairs < [n_a, n_b])).all()):
        raise ValueError(
            f"matching must hold pairs of a row of a, which has {n_a} bars, and a row"
            f" of b, which has {n_b}, with -1 for the diagonal."
        )
    return pairs[pairs.max(axis=1) >= 0]  # the diagonal with itself has no line


def _draw_frame(ax: "Axes", diagrams: list[Floats]) -> tuple[float, float]:
    """Draw the diagonal and the lines for infinity, and return where those lie."""
    low, high = edges_around(diagrams)
    pad = 0.05 * (high - low)
    limits = low - pad, high + pad
    ax.plot(limits, limits, color="0.6", lw=0.8, zorder=0)
    _mark_infinity(ax, high)
    if any(np.isinf(bars[:, 0]).any() for bars in diagrams):
        ax.axvline(low, color="0.6", lw=0.8, ls="--", zorder=0)
        ax.text(
            low, 1, "-∞", transform=ax.get_xaxis_transform(), ha="center", va="bottom"
        )
    ax.set(xlim=limits, ylim=limits, aspect="equal", xlabel="birth", ylabel="death")
    return low, high


def _mark_infinity(ax: "Axes", height: float) -> None:
    ax.axhline(height, color="0.6", lw=0.8, ls="--", zorder=0)
    ax.text(1.01, height, "∞", transform=ax.get_yaxis_transform(), va="center")


def _areas(multiplicities: Any, most: int) -> Floats:
    """Return the areas of points, given Python integers that may exceed any float."""
    shares = np.fromiter(map(math.log, multiplicities), float) / math.log(max(most, 10))
    return _LEAST_AREA + (_MOST_AREA - _LEAST_AREA) * shares


def _look_of(number: int) -> dict[str, Any]:
    marker = _MARKERS[colour_turn(number) % len(_MARKERS)]
    return {"color": f"C{number}", "marker": marker, "alpha": 0.7}


def _draw_points(ax: "Axes", points: Floats, areas: Any, number: int) -> None:
    births, deaths = points.T
    ax.scatter(births, deaths, areas, ec="white", lw=0.3, zorder=2, **_look_of(number))


def _explain_points(ax: "Axes", names: list[str], most: int) -> None:
    """Add a legend of the first diagrams, and of the size of the largest point."""
    from matplotlib.lines import Line2D

    labels = names[:LEGEND_ROWS]
    looks = [_look_of(number) for number in range(len(labels))]
    if len(names) > len(labels):
        labels.append(f"and {len(names) - len(labels)} more")
        looks.append({})
    if most > 1:
        labels.append(
            f"{most:,} copies" if most < 10**6 else f"{Decimal(most):.1e} copies"
        )
        size = math.sqrt(_areas([most], most).item())
        looks.append({"color": "0.6", "marker": "o", "markersize": size})
    handles = [Line2D([], [], ls="", mew=0, **look) for look in looks]
    if len(labels) <= _ROWS_BELOW_DIAGONAL:
        add_legend(ax, handles, labels, loc="lower right")
    else:
        beside = {"loc": "center left", "bbox_to_anchor": (1.05, 0.5)}
        add_legend(ax, handles, labels, ncols=1, **beside)
