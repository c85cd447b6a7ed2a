"""A series or an image with its weighted entries."""

from collections import defaultdict
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import NDArray

from .._front_ends.cubical.filtrations import Vector
from .._front_ends.cubical.plan import CubicalPlan
from .._trace.arrivals import Arrival
from .._utils.typing import Floats
from ._common import Shades, Weights, lightest_first

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.colors import Colormap


def spacing_of(arrivals: Iterable[Arrival]) -> Vector:
    """Return the spacing of the first front end that has one, or else ()."""
    spacings = (cast(CubicalPlan, each.plan).reader.spacing for each in arrivals)
    return next(filter(None, spacings), ())


def draw_grid(
    ax: "Axes",
    arrival: Arrival,
    weights: Weights,
    shades: Shades,
    support: bool,
    spacing: Vector,
) -> None:
    """Draw each channel of a series; an image's channels and a volume are averaged."""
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
        ax.imshow(plane, cmap=_veil() if support else "gray")
    if not support:
        _mark_entries(ax, channels, heat, shades)
    elif channels.ndim == 2:
        _shade_series(ax, channels, heat, shades)
    else:
        ax.imshow(shades.mappable.to_rgba(_heaviest_in_plane(heat)), zorder=-1)
    if spacing and channels.ndim > 2:
        sides = array.shape if axis is None else np.delete(array.shape, axis)
        *_, height, width = np.compress(np.not_equal(sides, 1), spacing)
        ax.set_aspect(height / width)


def _veil() -> "Colormap":
    """Return translucent greys, so that an image and its shading both stay visible."""
    from matplotlib.colors import LinearSegmentedColormap

    return LinearSegmentedColormap.from_list("veil", [(0, 0, 0, 0.35), (0, 0, 0, 0)])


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


def _heaviest_in_plane(heat: Floats) -> Floats:
    """Return for each place on the last two axes the weight of largest size."""
    layers = heat.reshape(-1, *heat.shape[-2:])
    return np.take_along_axis(layers, np.abs(layers).argmax(axis=0)[None], 0)[0]
