"""A molecule or a graph with shaded nodes and edges."""

import io
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import shortest_path

from .._front_ends.graph.sources import as_source
from .._front_ends.graph.sources.molecule import Molecule
from .._trace.arrivals import Arrival
from .._utils.typing import Floats
from ._common import (
    MAX_NAMED_NODES,
    Shades,
    Weights,
    check_layout_size,
    draw_edges,
    lay_out,
    literal,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PIXELS = 900, 650


def draw_graph(ax: "Axes", arrival: Arrival, weights: Weights, shades: Shades) -> None:
    source = as_source(arrival.sample, stereo=True)
    by_node = {cell[0]: weight for cell, weight in weights.items() if len(cell) == 1}
    by_edge = {cell: weight for cell, weight in weights.items() if len(cell) == 2}
    if isinstance(source, Molecule):
        _draw_molecule(ax, source.given, by_node, by_edge, shades)
    else:
        places = _draw_nodes(ax, source, by_node, by_edge, shades)
        if len(places) <= MAX_NAMED_NODES:
            labels = arrival.plan.read([arrival.sample]).labels
            _write_on_nodes(ax, places, source.nodes(), labels)
    ax.set_axis_off()


def _draw_molecule(
    ax: "Axes", molecule: Any, by_atom: Weights, by_bond: Weights, shades: Shades
) -> None:
    from matplotlib.image import imread
    from rdkit.Chem.Draw import rdMolDraw2D

    drawer = rdMolDraw2D.MolDraw2DCairo(*_PIXELS)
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
    check_layout_size(n, "nodes")
    tails, heads = (ends.astype(np.int32) for ends in source.arcs())
    adjacency = sparse.csr_array((np.ones(len(tails)), (tails, heads)), (n, n))
    places = lay_out(
        shortest_path(adjacency, unweighted=True) if n else np.empty((0, 0))
    )
    edges = np.column_stack([tails, heads])[tails < heads]
    ax.add_collection(LineCollection(list(places[edges]), color="0.6", zorder=1))
    if by_edge:
        place_of = dict(zip(names, places, strict=True))
        draw_edges(ax, by_edge, place_of, shades, widest=7)
    colours = [shades.colour(by_node.get(name, 0)) for name in names]
    x, y = places.T
    size = 300 if n <= MAX_NAMED_NODES else 40
    ax.scatter(x, y, s=size, color=colours or None, edgecolors="0.4", zorder=2)
    ax.set_aspect("equal")
    ax.margins(0.08)
    return places


def _write_on_nodes(
    ax: "Axes", places: Floats, names: Iterable[Any], labels: Iterable[Any]
) -> None:
    """Write each node's label on it and its name beside it, or else its name on it."""
    for (x, y), name, label in zip(places, names, labels, strict=True):
        text = literal(name if label is None else label)
        ax.text(x, y, text, ha="center", va="center", size=8)
        if label is not None:
            ax.annotate(
                literal(name), (x, y), (8, 7), textcoords="offset points", size=6
            )
