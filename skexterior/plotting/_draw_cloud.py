"""A cloud or network with its critical simplices, or the critical nodes of a grid."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._front_ends.point_cloud.metrics import Cloud, check_metric
from .._front_ends.point_cloud.network import Network, ShortestPaths, within_reach
from .._front_ends.point_cloud.reading import point_names
from .._front_ends.point_cloud.space import Space
from .._trace import View
from .._typing import Floats
from ._common import Shades, Weights, check_layout_size, lay_out, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MAX_NAMED_NODES = 40
_MAX_EDGES_A_NODE = 20  # more would hide the critical ones


class _Place(NamedTuple):
    """A node of a grid, which is not a point of the cloud."""

    coordinates: tuple[float, ...]


def _read(view: View) -> tuple[Any, Any]:
    front_end: Any = view.front_end._as_fitted()
    return front_end, front_end._check_and_read([view.sample])[0]


def cloud_marks(view: View, weights: Weights) -> Weights:
    """Turn cells into what is drawn: points, edges and places."""
    front_end, cloud = _read(view)
    marks: Weights = defaultdict(float)
    if front_end.complex == "dtm" and weights:
        axes = front_end._filtration().axes(front_end._subsample(cloud)[0])
        for cell, weight in weights.items():
            place = tuple(axis[i] for axis, i in zip(axes, cell, strict=True))
            marks[_Place(place)] += weight
        return marks
    for cell, weight in weights.items():
        parts = list(combinations(cell, 2)) or [cell]
        for part in parts:
            marks[part] += weight / len(parts)
    return marks


def draw_cloud(ax: "Axes", view: View, marks: Weights, shades: Shades) -> None:
    from matplotlib.collections import LineCollection

    front_end, cloud = _read(view)
    metric = check_metric(front_end.metric)
    names = point_names(view.sample, metric, len(cloud))
    if isinstance(cloud, Cloud):
        points = _in_plane(cloud.points)
        ax.set(xlabel="coordinate 0", ylabel="coordinate 1")
    else:
        check_layout_size(len(cloud), "points")
        points = lay_out(_layout_distances(cloud, metric == "similarity"))
        _draw_network(ax, cloud, points, names)
    place_of = dict(zip(names, points, strict=True))
    ax.scatter(points[:, 0], points[:, 1], s=8, color="0.55", linewidths=0)
    ordered = sorted(marks, key=lambda mark: abs(marks[mark]))  # the heaviest on top
    edges = [mark for mark in ordered if len(mark) == 2]
    lines = LineCollection(
        [[place_of[u], place_of[v]] for u, v in edges],
        colors=[shades.colour(marks[edge]) for edge in edges],
        linewidths=[0.5 + 3 * shades.strength(marks[edge]) for edge in edges],
    )
    ax.add_collection(lines)
    for mark in (mark for mark in ordered if len(mark) == 1):
        is_place = isinstance(mark, _Place)
        place = _in_plane(np.array(mark))[0] if is_place else place_of[mark[0]]
        size = 2 + 8 * shades.strength(marks[mark])
        ax.plot(*place, "s" if is_place else "o", ms=size, c=shades.colour(marks[mark]))
    ax.set_aspect("equal", adjustable="datalim")


def _layout_distances(space: Space, is_similarity: bool) -> Floats:
    """Give distances between all nodes that are connected."""
    if len(space) == 0:
        return np.empty((0, 0))
    if is_similarity:
        # Similarities have no scale, so the weakest edge is five times the strongest.
        edges, values = within_reach(*space.edges_within(np.inf), np.inf)
        ranks = np.searchsorted(np.sort(values), values)
        space = Network(len(space), edges, 1 + 4 * ranks / max(len(ranks), 1))
    return (ShortestPaths(space) if isinstance(space, Network) else space).matrix()


def _draw_network(
    ax: "Axes", space: Space, points: Floats, names: Sequence[Any]
) -> None:
    """Draw a network's edges and the names of its nodes, where they are few enough."""
    from matplotlib.collections import LineCollection

    given = space.network if isinstance(space, ShortestPaths) else space
    if isinstance(given, Network) and len(given.edges) < _MAX_EDGES_A_NODE * len(given):
        lines = list(points[given.edges])
        ax.add_collection(LineCollection(lines, color="0.85", linewidths=0.5, zorder=0))
    if not isinstance(names, range) and len(names) <= _MAX_NAMED_NODES:
        for name, (x, y) in zip(names, points, strict=True):
            ax.text(x, y, literal(name), ha="center", va="bottom", size=8)
    ax.set(xticks=[], yticks=[])


def _in_plane(points: Floats) -> Floats:
    """Give the first two coordinates, of which missing ones are 0."""
    return np.hstack([points, np.zeros((len(points), 2))])[:, :2]
