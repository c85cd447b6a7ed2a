"""The rings, branches and components that stand behind a graph's bars."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from ..._utils.typing import Floats, Indices, Ints
from ..supports.blocks import Block
from ..supports.cells import Cells, as_cells
from ..supports.loops import GrowingGraph, find_cycles, highest_floors
from ..supports.pieces import graph_pieces
from ..supports.runs import Runs, Spend
from .extended import Persistence
from .functions import VertexFunctions
from .reading import Graphs

_NODES_AND_EDGES_A_BLOCK = 50_000  # under all of its functions
_BYTES_A_NODE_OR_EDGE = 150  # under one function


def graph_blocks(
    batch: Graphs, names: list[Any], functions: VertexFunctions, found: Persistence
) -> Iterator[Block]:
    """Yield the supports of one graph's bars, for a few functions at a time."""
    n_functions, graph = len(functions.names()), batch.adjacency
    # The diagrams of the nodes list them by value, with ties broken as for all bars.
    whole = found
    if not functions.with_nodes:
        whole = replace(functions, with_nodes=True).persistence(batch)
    node_bars = whole.offsets[4::5, None] + np.arange(len(names))
    node_at, heights = whole.nodes[node_bars, 1], whole.bars[node_bars, 1]
    arcs = np.column_stack([np.arange(len(names)).repeat(graph.degrees), graph.heads])
    edges = arcs[arcs[:, 0] < arcs[:, 1]]
    sizes = np.diff(found.offsets).reshape(n_functions, -1)
    offsets = found.offsets[:: sizes.shape[1]].tolist()

    @cache
    def cells() -> Cells:
        pairs = [(names[u], names[v]) for u, v in edges.tolist()]
        return as_cells([*zip(names, strict=True), *pairs])

    def find(first: int, stop: int, spend: Spend) -> tuple[Runs, Cells]:
        rows, ends = slice(first, stop), found.nodes[offsets[first] : offsets[stop]]
        ranking = node_at[rows], heights[rows]
        return _find_supports(edges, *ranking, sizes[rows], ends, spend), cells()

    step = _NODES_AND_EDGES_A_BLOCK // (len(names) + len(edges) + 1) + 1
    for first in range(0, n_functions, step):
        stop = min(first + step, n_functions)
        yield Block(offsets[stop] - offsets[first], partial(find, first, stop))


def _find_supports(
    edges: Ints,
    node_at: Indices,
    values: Floats,
    sizes: Ints,
    ends: Indices,
    spend: Spend,
) -> Runs:
    """Return the nodes of each piece, and the edges of each ring, numbered after them.

    A function has a row in `node_at`, with the nodes from low to high, one in `values`,
    in that order, and one in `sizes`, which counts the bars in each of the parts of
    `extended_persistence`. `ends` holds each bar's two nodes.
    """
    n_functions, n = values.shape
    spend(_BYTES_A_NODE_OR_EDGE * n_functions * (n + len(edges)))
    # Each function gets its own copy of the graph, with the nodes numbered by rank.
    number = np.argsort(node_at) + n * np.arange(n_functions)[:, None]
    heights = values.ravel()
    copies = np.sort(number[:, edges].reshape(-1, 2))
    order = np.argsort(copies[:, 1], kind="stable")
    copies = copies[order]

    functions, parts = np.divmod(np.arange(sizes.size).repeat(sizes.flat), len(sizes.T))
    low, high = number[functions[:, None], ends].T
    rising = np.flatnonzero((parts == 0) | (parts == 2))
    falling, rings, nodes = (np.flatnonzero(parts == part) for part in (1, 3, 4))
    deaths = np.where(parts == 0, heights[high], np.inf)[rising]
    bottoms, tops = heights[copies.T]
    pieces = [
        graph_pieces(values.size, copies, tops, low[rising], deaths),
        graph_pieces(
            values.size, copies, -bottoms, high[falling], -heights[low[falling]]
        ),
        Runs.end_to_end(high[nodes], np.ones_like(nodes)),
    ]
    cycles = _rings(copies, heights, low[rings], high[rings], spend)
    found = [
        Runs.concatenate(pieces).renumbered(node_at.ravel().astype(np.int64)),
        cycles.renumbered(n + order % max(len(edges), 1)),
    ]
    rows = np.concatenate([rising, falling, nodes, rings])
    return Runs.concatenate(found).take(np.argsort(rows))


def _rings(edges: Ints, heights: Floats, low: Ints, high: Ints, spend: Spend) -> Runs:
    """Return for each bar a cycle from its lowest node to its highest.

    Each is the shortest that one edge closes. The edges differ, so the cycles are
    independent over every field.
    """
    graph = GrowingGraph.of(len(heights), edges, np.ones(len(edges)))
    floors, tops = highest_floors(graph), edges[:, 1]
    with_bar = np.flatnonzero((floors >= 0) & (heights[floors] < heights[tops]))
    closing = np.empty_like(with_bar)
    in_order = np.lexsort((floors[with_bar], tops[with_bar]))
    closing[np.lexsort((low, high))] = with_bar[in_order]
    return find_cycles(graph, closing, floors[closing], spend)
