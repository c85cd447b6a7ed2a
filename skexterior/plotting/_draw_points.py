"""Draw the weighted points and edges of a cloud, network, graph or molecule."""

import io
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from .._front_ends.graph.sources import as_source
from .._front_ends.graph.sources.molecule import Molecule
from .._front_ends.point_cloud.dtm import DistanceToMeasure
from .._front_ends.point_cloud.metrics import Cloud
from .._front_ends.point_cloud.plan import PointCloudPlan
from .._front_ends.point_cloud.reading import point_names
from .._front_ends.point_cloud.space import Network, ShortestPaths, Space
from .._trace.following import Arrival
from .._utils.typing import Floats
from ._common import Shades, Weights, lightest_first, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MAX_LAID_OUT = 1000  # a layout holds all distances, and goes over them many times
_MAX_NAMED_NODES = 40
_MOLECULE_PIXELS = 900, 650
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
    names = point_names(arrival.sample, plan.metric, len(cloud))
    if isinstance(cloud, Cloud):
        points = np.pad(cloud.points, [(0, 0), (0, 2)])[:, :2]  # a line gets y = 0
        ax.set(xlabel="coordinate 0", ylabel="coordinate 1")
    else:
        points = _draw_network(ax, cloud, names, plan.metric == "similarity")
    place_of = dict(zip(names, points, strict=True))
    ax.scatter(points[:, 0], points[:, 1], s=8, color="0.55", linewidths=0)
    places = {mark: w for mark, w in marks.items() if isinstance(mark, _Place)}
    simplices = {mark: w for mark, w in marks.items() if mark not in places}
    edges = {mark: w for mark, w in simplices.items() if len(mark) == 2}
    dots = {mark: w for mark, w in simplices.items() if len(mark) == 1}
    _draw_edges(ax, edges, place_of, shades, widest=3.5)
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
    _check_layout_size(n, "points")
    ax.set(xticks=[], yticks=[])
    if n == 0:
        return np.empty((0, 2))
    network = space.network if isinstance(space, ShortestPaths) else Network.of(space)
    if is_similarity:
        # Similarities have no scale, so the weakest edge is five times the strongest.
        ranks = np.searchsorted(np.sort(network.lengths), network.lengths)
        space = network = replace(network, lengths=1 + 4 * ranks / max(len(ranks), 1))
    is_complete = len(network.edges) == n * (n - 1) // 2
    points = _lay_out(space if is_complete else ShortestPaths(network))
    if not is_complete and len(network.edges) < _MAX_EDGES_A_NODE * n:
        lines = list(points[network.edges])
        ax.add_collection(LineCollection(lines, color="0.85", linewidths=0.5, zorder=0))
    if not isinstance(names, range) and n <= _MAX_NAMED_NODES:
        for name, (x, y) in zip(names, points, strict=True):
            ax.text(x, y, literal(name), ha="center", va="bottom", size=8)
        ax.margins(0.08)
    return points


def draw_graph(ax: "Axes", arrival: Arrival, weights: Weights, shades: Shades) -> None:
    source = as_source(arrival.sample, stereo=True)
    by_node = {cell[0]: weight for cell, weight in weights.items() if len(cell) == 1}
    by_edge = {cell: weight for cell, weight in weights.items() if len(cell) == 2}
    if isinstance(source, Molecule):
        _draw_molecule(ax, source.given, by_node, by_edge, shades)
    else:
        places = _draw_nodes(ax, source, by_node, by_edge, shades)
        if len(places) <= _MAX_NAMED_NODES:
            labels = arrival.plan.read([arrival.sample]).labels
            for xy, name, label in zip(places, source.nodes(), labels, strict=True):
                _write_on_node(ax, xy[0], xy[1], name, label)
    ax.set_axis_off()


def _draw_molecule(
    ax: "Axes", molecule: Any, by_atom: Weights, by_bond: Weights, shades: Shades
) -> None:
    from matplotlib.image import imread
    from rdkit.Chem.Draw import rdMolDraw2D

    drawer = rdMolDraw2D.MolDraw2DCairo(*_MOLECULE_PIXELS)
    options = drawer.drawOptions()
    options.useBWAtomPalette()  # so that colour means weight alone
    options.highlightRadius, options.atomHighlightsAreCircles = 0.45, True
    colours = {atom: shades.colour(weight) for atom, weight in by_atom.items()}
    bond_colours = {
        molecule.GetBondBetweenAtoms(*atoms).GetIdx(): shades.colour(weight)
        for atoms, weight in by_bond.items()
    }
    if by_bond:  # smaller circles leave room for the bonds between them
        options.highlightRadius, options.highlightBondWidthMultiplier = 0.3, 16
    rdMolDraw2D.PrepareAndDrawMolecule(
        drawer,
        molecule,
        highlightAtoms=list(colours),
        highlightBonds=list(bond_colours),
        highlightAtomColors=colours,
        highlightBondColors=bond_colours,
    )
    drawer.FinishDrawing()
    ax.imshow(imread(io.BytesIO(drawer.GetDrawingText())))


def _draw_nodes(
    ax: "Axes", source: Any, by_node: Weights, by_edge: Weights, shades: Shades
) -> Floats:
    """Draw a graph's nodes and edges, and return the places of the nodes."""
    from matplotlib.collections import LineCollection

    n, names = source.n_nodes, source.nodes()
    _check_layout_size(n, "nodes")
    tails, heads = source.arcs()
    edges = np.column_stack([tails, heads])[tails < heads]
    places = _lay_out(ShortestPaths(Network(n, edges, np.ones(len(edges)))))
    ax.add_collection(LineCollection(list(places[edges]), color="0.6", zorder=1))
    if by_edge:
        place_of = dict(zip(names, places, strict=True))
        _draw_edges(ax, by_edge, place_of, shades, widest=7)
    colours = [shades.colour(by_node.get(name, 0)) for name in names]
    x, y = places.T
    size = 300 if n <= _MAX_NAMED_NODES else 40
    ax.scatter(x, y, s=size, color=colours or None, edgecolors="0.4", zorder=2)
    ax.set_aspect("equal")
    ax.margins(0.08)
    return places


def _write_on_node(ax: "Axes", x: float, y: float, name: Any, label: Any) -> None:
    """Write a node's label on it and its name beside it, or else its name on it."""
    text = literal(name if label is None else label)
    ax.text(x, y, text, ha="center", va="center", size=8)
    if label is not None:
        ax.annotate(literal(name), (x, y), (8, 7), textcoords="offset points", size=6)


def _draw_edges(
    ax: "Axes",
    by_edge: Weights,
    place_of: dict[Any, Any],
    shades: Shades,
    widest: float,
) -> None:
    from matplotlib.collections import LineCollection

    edges, weights = lightest_first(by_edge)
    lines = LineCollection(
        [[place_of[u], place_of[v]] for u, v in edges],
        colors=shades.tints(weights),
        linewidths=0.5 + (widest - 0.5) * shades.strength(weights),
    )
    ax.add_collection(lines)


def _check_layout_size(size: int, noun: str) -> None:
    if size > _MAX_LAID_OUT:
        raise ValueError(
            f"The sample has {size:,} {noun}, but at most {_MAX_LAID_OUT:,} can be laid"
            " out. Draw the table of skexterior.trace with a layout of your own."
        )


def _lay_out(space: Space) -> Floats:
    """Return points in the plane at about their distances, where inf is far."""
    from sklearn.manifold import smacof

    distances = space.matrix() if len(space) else np.empty((0, 0))
    far = distances.max(where=distances < np.inf, initial=0)
    if len(distances) < 3 or far == 0:
        return np.column_stack([np.arange(len(distances)), np.zeros(len(distances))])
    known = np.minimum(distances + distances.T, 2.5 * far) / 2
    return smacof(known, n_init=4, eps=1e-6, random_state=0)[0]
