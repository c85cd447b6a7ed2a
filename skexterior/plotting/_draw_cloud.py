"""A cloud or network with weighted points and edges, or weighted nodes of a grid."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from .._front_ends.point_cloud.dtm import DistanceToMeasure
from .._front_ends.point_cloud.metrics import Cloud
from .._front_ends.point_cloud.network import Network, ShortestPaths
from .._front_ends.point_cloud.plan import PointCloudPlan
from .._front_ends.point_cloud.space import Space
from .._trace.arrivals import Arrival
from .._utils.typing import Floats
from ._common import (
    MAX_NAMED_NODES,
    Shades,
    Weights,
    check_layout_size,
    draw_edges,
    lay_out,
    lightest_first,
    literal,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MAX_EDGES_A_NODE = 20  # more would hide the critical ones


@dataclass(frozen=True)
class _Place:
    """A node of a grid, which is not a point of the cloud."""

    coordinates: tuple[float, ...]
    steps: tuple[float, float] = field(compare=False)  # of the grid, in the plane

    @property
    def xy(self) -> tuple[float, ...]:
        return (*self.coordinates, 0.0)[:2]


def _read(arrival: Arrival) -> tuple[PointCloudPlan, Space]:
    plan = cast(PointCloudPlan, arrival.plan)
    return plan, plan.read([arrival.sample])[0]


def cloud_marks(arrival: Arrival, weights: Weights) -> Weights:
    """Return the weights of what is drawn for the cells: points, edges and places."""
    plan, cloud = _read(arrival)
    marks: Weights = defaultdict(float)
    if isinstance(plan.complex, DistanceToMeasure) and weights:
        axes = plan.complex.axes(plan.subsample(cloud)[0])
        steps = [np.ptp(axis) / max(len(axis) - 1, 1) for axis in axes]
        width, height = (step or max(steps) or 1.0 for step in [*steps, 0][:2])
        for cell, weight in weights.items():
            place = tuple(axis[i] for axis, i in zip(axes, cell, strict=True))
            marks[_Place(place, (width, height))] += weight
        return marks
    for cell, weight in weights.items():
        parts = list(combinations(cell, 2)) or [cell]
        for part in parts:
            marks[part] += weight / len(parts)
    return marks


def draw_cloud(
    ax: "Axes", arrival: Arrival, marks: Weights, shades: Shades, support: bool
) -> None:
    plan, cloud = _read(arrival)
    names = plan.point_names(arrival.sample, cloud)
    if isinstance(cloud, Cloud):
        points = _in_plane(cloud.points)
        ax.set(xlabel="coordinate 0", ylabel="coordinate 1")
    else:
        points = _draw_network(ax, cloud, names, plan.metric == "similarity")
    place_of = dict(zip(names, points, strict=True))
    ax.scatter(points[:, 0], points[:, 1], s=8, color="0.55", linewidths=0)
    places = {mark: w for mark, w in marks.items() if isinstance(mark, _Place)}
    simplices = {mark: w for mark, w in marks.items() if mark not in places}
    edges = {mark: w for mark, w in simplices.items() if len(mark) == 2}
    dots = {mark: w for mark, w in simplices.items() if len(mark) == 1}
    draw_edges(ax, edges, place_of, shades, widest=3.5)
    if support:
        _shade_places(ax, places, shades)
        ordered, weights = lightest_first(dots)
        x, y = np.reshape([place_of[name] for (name,) in ordered], (-1, 2)).T
        ax.scatter(x, y, s=40, color=shades.tints(weights), linewidths=0)
    else:
        for mark, weight in zip(*lightest_first(dots | places), strict=True):
            place, shape = (
                (mark.xy, "s") if mark in places else (place_of[mark[0]], "o")
            )
            size = 3 + 8 * shades.strength(weight)
            ax.plot(*place, shape, ms=size, mew=0, c=tuple(shades.tints(weight)))
    ax.set_aspect("equal", adjustable="datalim")


def _shade_places(ax: "Axes", places: Weights, shades: Shades) -> None:
    """Fill a box around each node. Of nodes that lie in line, the heaviest shows."""
    from matplotlib.collections import PolyCollection

    ordered, weights = lightest_first(places)
    shown = {(p.xy, p.steps): w for p, w in zip(ordered, weights, strict=True)}
    centres, steps = np.reshape(list(shown), (-1, 2, 1, 2)).swapaxes(0, 1)
    corners = centres + steps * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) / 2
    tints = shades.tints(np.array(list(shown.values())))
    boxes = PolyCollection(corners, facecolors=tints, lw=0, antialiased=False, zorder=0)
    ax.add_collection(boxes)
    ax.autoscale_view()


def _draw_network(
    ax: "Axes", space: Space, names: Sequence[Any], is_similarity: bool
) -> Floats:
    """Draw edges and names if they are few, and return the places of the nodes."""
    from matplotlib.collections import LineCollection

    n = len(space)
    check_layout_size(n, "points")
    ax.set(xticks=[], yticks=[])
    if n == 0:
        return np.empty((0, 2))
    network = space.network if isinstance(space, ShortestPaths) else Network.of(space)
    if is_similarity:
        # Similarities have no scale, so the weakest edge is five times the strongest.
        ranks = np.searchsorted(np.sort(network.lengths), network.lengths)
        space = network = replace(network, lengths=1 + 4 * ranks / max(len(ranks), 1))
    is_complete = len(network.edges) == n * (n - 1) // 2
    points = lay_out((space if is_complete else ShortestPaths(network)).matrix())
    if not is_complete and len(network.edges) < _MAX_EDGES_A_NODE * n:
        lines = list(points[network.edges])
        ax.add_collection(LineCollection(lines, color="0.85", linewidths=0.5, zorder=0))
    if not isinstance(names, range) and n <= MAX_NAMED_NODES:
        for name, (x, y) in zip(names, points, strict=True):
            ax.text(x, y, literal(name), ha="center", va="bottom", size=8)
        ax.margins(0.08)
    return points


def _in_plane(points: Floats) -> Floats:
    """Return the first two coordinates, of which missing ones are 0."""
    return np.hstack([points, np.zeros((len(points), 2))])[:, :2]
