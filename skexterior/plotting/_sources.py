"""Draw a sample, shaded where a model's weight falls."""

from collections import defaultdict
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import NDArray

from .._front_ends.cubical.filtrations import Vector
from .._front_ends.cubical.plan import CubicalPlan
from .._front_ends.graph.plan import GraphPlan
from .._trace import Trace
from .._trace.following import Arrival
from .._utils.typing import Floats
from ._common import Shades, Weights, axes_or_new, lightest_first
from ._draw_points import cloud_marks, draw_cloud, draw_graph

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_sources(
    model: Any,
    sample: Any,
    weights: Any,
    *,
    support: bool = False,
    front_end: int | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw a sample, shaded by the weights that `skexterior.weigh_sources` gives.

    Positive weight is red, and negative weight blue. A molecule is drawn by RDKit. A
    graph of up to 40 nodes shows their labels and names. A cloud is shown in its first
    two coordinates, and an image in the proportions of its front end's `spacing`. A
    volume, or an image with channels, is averaged to a plane.

    Parameters
    ----------
    model, sample, weights
        As for `skexterior.weigh_sources`.
    support : bool, default=False
        Whether to draw the bars' whole supports in place of their critical cells: loops
        as lines, rings as bonds, and pieces and holes as shading. In a volume, the
        heaviest shading along each line of sight shows.
    front_end : int, default=None
        The one front end of a union to show, as for `skexterior.weigh_sources`.
    ax : matplotlib Axes, default=None
        Where to draw, in 2-D. None makes a new figure.

    Returns
    -------
    ax : matplotlib Axes
    """
    traced = Trace(model, sample, support=support)
    shown = traced.spread_over_one_sample(weights, front_end)
    arrival = shown[0][0]
    totals: Weights = defaultdict(float)
    for each, by_cell in shown:
        is_cloud = not isinstance(each.plan, GraphPlan | CubicalPlan)
        marks = cloud_marks(each, by_cell) if is_cloud else by_cell
        for mark, weight in marks.items():
            totals[mark] += weight
    ax, shades = axes_or_new(ax), Shades(totals.values())
    if isinstance(arrival.plan, GraphPlan):
        draw_graph(ax, arrival, totals, shades)
    elif isinstance(arrival.plan, CubicalPlan):
        spacings = (cast(CubicalPlan, each.plan).reader.spacing for each, _ in shown)
        spacing: Vector = next(filter(None, spacings), ())
        _draw_grid(ax, arrival, totals, shades, support, spacing)
    else:
        draw_cloud(ax, arrival, totals, shades, support)
    ax.figure.colorbar(shades.mappable, ax=ax, label="weight", shrink=0.8)
    return ax


def _draw_grid(
    ax: "Axes",
    arrival: Arrival,
    weights: Weights,
    shades: Shades,
    support: bool,
    spacing: Vector,
) -> None:
    """Draw each channel of a series; an image's channels and a volume are averaged."""
    from matplotlib.colors import LinearSegmentedColormap

    array, axis = arrival.read_grid()
    cells = np.array(list(weights), np.intp).reshape(-1, array.ndim)
    heat = np.zeros(array.shape)
    heat[*cells.T] = list(weights.values())
    channels, heat = _channels_first(array, axis), _channels_first(heat, axis)
    channels = np.ma.masked_invalid(channels.astype(float))
    if channels.ndim == 2:
        ax.plot(channels.T, color="0.5", lw=1)
        ax.set(xlabel="time", ylabel="value")
    else:
        plane = channels.mean(axis=tuple(range(channels.ndim - 2)))
        # Translucent greys keep both the image and the shading under it visible.
        veil = LinearSegmentedColormap.from_list("veil", [(0, 0, 0, 0.35), "none"])
        ax.imshow(plane, cmap=veil if support else "gray")
    if not support:
        _mark_entries(ax, channels, heat, shades)
    elif channels.ndim == 2:
        _shade_series(ax, channels, heat, shades)
    else:
        layers = heat.reshape(-1, *heat.shape[-2:])
        heaviest = np.take_along_axis(layers, abs(layers).argmax(axis=0)[None], 0)[0]
        ax.imshow(shades.mappable.to_rgba(heaviest), zorder=-1)
    if spacing and channels.ndim > 2:
        sides = array.shape if axis is None else np.delete(array.shape, axis)
        *_, height, width = np.compress(np.not_equal(sides, 1), spacing)
        ax.set_aspect(height / width)


def _channels_first(array: NDArray[Any], axis: int | None) -> NDArray[Any]:
    """Leave out sides of 1, so that (h, w, 1) is an image and (n, 1) a series."""
    array = array[None] if axis is None else np.moveaxis(array, axis, 0)
    return array.reshape(len(array), *([n for n in array.shape[1:] if n != 1] or [1]))


def _mark_entries(ax: "Axes", channels: Floats, heat: Floats, shades: Shades) -> None:
    marks: Weights = defaultdict(float)
    for index in map(tuple, np.argwhere(heat).tolist()):
        height = channels[index] if heat.ndim == 2 else index[-2]
        marks[index[-1], height] += heat[index]
    places, weights = lightest_first(marks)
    x, y = np.reshape(places, (-1, 2)).T
    ax.scatter(
        x,
        y,
        s=8 + 140 * shades.strength(weights),
        color=shades.mappable.to_rgba(weights) if places else None,
        edgecolors="0.4",
        linewidths=0.4,
        zorder=3,
    )


def _shade_series(ax: "Axes", channels: Floats, heat: Floats, shades: Shades) -> None:
    """Lay a broad band under each entry, half way to its neighbours."""
    from matplotlib.collections import LineCollection

    values = np.ma.filled(channels, np.nan)
    rows, times = np.nonzero(heat)
    around = np.clip(times[:, None] + np.arange(-1, 2), 0, heat.shape[1] - 1)
    own = values[rows, times, None]
    x = (around + times[:, None]) / 2
    y = (values[rows[:, None], around] + own) / 2
    bands = np.dstack([x, np.where(np.isnan(y), own, y)])
    # Opaque, since translucent bands would darken where they overlap.
    order = np.argsort(np.abs(heat[rows, times]))
    colours = shades.mappable.to_rgba(heat[rows, times][order])
    ax.add_collection(
        LineCollection(
            list(bands[order]), colors=colours, lw=7, capstyle="round", zorder=1
        )
    )
