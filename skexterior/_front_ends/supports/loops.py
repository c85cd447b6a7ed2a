"""The cycles of a growing graph, and those that represent the bars of H1.

Only the boundaries of the triangles that kill a class are reduced, after Čufar and
Virk, "Fast computation of persistent homology representatives with involuted persistent
homology". Each reduced boundary is a true representative, but a ragged one. So the
shortest cycle through the bar's first edge takes its place, unless it outlives the bar.
"""

import math
from typing import NamedTuple, Self

import numpy as np

from ..._compiler.jit import kernel, kernel_with, subroutine
from ..._kernels.forest import ROOT, Nodes, add_edge
from ..._utils.typing import Floats, Indices, Ints
from .runs import Runs, Spend

_BYTES_A_TERM = 100  # of a chain
_BYTES_A_MEMBER = 32  # of a cycle, with its copies
_BATCH = 2**16  # edges of cycles that are found before their memory is counted

_Chain = dict[int, int]
"""The coefficient of each edge, which points from its lower node to its higher."""


class GrowingGraph(NamedTuple):
    """Edges (lower node, higher node) in the order in which they enter."""

    edges: Ints
    lengths: Floats
    arc_offsets: Ints  # by node
    heads: Ints  # by arc; those of one node are in the order of their edges
    edge_of: Ints  # by arc

    @classmethod
    def of(cls, n_nodes: int, edges: Ints, lengths: Floats) -> Self:
        edges = np.ascontiguousarray(edges, np.int64)
        tails = edges.ravel()
        arcs = np.argsort(tails, kind="stable")
        offsets = np.append(0, np.bincount(tails, minlength=n_nodes).cumsum())
        return cls(edges, np.array(lengths), offsets, tails[arcs ^ 1], arcs // 2)

    @property
    def n_nodes(self) -> int:
        return len(self.arc_offsets) - 1


def highest_floors(graph: GrowingGraph) -> Ints:
    """Return for each edge the highest *floor*, or lowest node, of a cycle it closes.

    An edge that closes no cycle gets a negative number.
    """
    floors = np.empty(len(graph.edges), np.int64)
    weight = np.full(graph.n_nodes, ROOT, np.int32)
    _grow_forest(graph.edges, np.empty(graph.n_nodes, np.uint32), weight, floors)
    return floors


@kernel
def _grow_forest(edges: Ints, parent: Nodes, weight: Indices, floors: Ints) -> None:
    for edge in range(len(edges)):
        floors[edge] = add_edge(edges[edge, 1], edges[edge, 0], parent, weight)


class _Search(NamedTuple):
    distance: Floats  # from the start; valid where `visitor` is the closing edge
    visitor: Ints
    via: Ints  # the last edge of the best path
    is_queued: Ints
    queue: Ints


def find_cycles(graph: GrowingGraph, closing: Ints, floors: Ints, spend: Spend) -> Runs:
    """Return the edges of the shortest cycle that each edge of `closing` closes.

    A cycle starts with that edge, and goes on from its higher node along earlier edges
    and through no node below its floor. Such a cycle must exist, and no edge may close
    two.
    """
    n, batches = graph.n_nodes, []
    search = _Search(np.empty(n), np.full(n, -1), *np.zeros((3, n), np.int64))
    while len(closing):
        members, sizes = np.empty(n + _BATCH, np.int64), np.empty_like(closing)
        done = _close_cycles(graph, closing, floors, search, members, sizes)
        members = members[: sizes[:done].sum()].copy()
        spend(_BYTES_A_MEMBER * len(members))
        batches.append(Runs.end_to_end(members, sizes[:done]))
        closing, floors = closing[done:], floors[done:]
    return Runs.concatenate(batches)


@kernel_with(lambda graph, closing, *_: len(closing) * len(graph.heads) ** 0.5)
def _close_cycles(
    graph: GrowingGraph,
    closing: Ints,
    floors: Ints,
    search: _Search,
    members: Ints,
    sizes: Ints,
) -> int:
    """Write cycles until a batch is full, and return their number."""
    filled = 0
    for cycle in range(len(closing)):
        if filled > _BATCH:
            return cycle
        first, edge = filled, closing[cycle]
        _search_paths(graph, edge, floors[cycle], search)
        start, node = graph.edges[edge, 0], graph.edges[edge, 1]
        members[filled], filled = edge, filled + 1
        while node != start:
            edge = search.via[node]
            members[filled], filled = edge, filled + 1
            node = graph.edges[edge, 0] + graph.edges[edge, 1] - node
        sizes[cycle] = filled - first
    return len(closing)


@subroutine
def _search_paths(graph: GrowingGraph, edge: int, floor: int, search: _Search) -> None:
    """Run Bellman and Ford's search between an edge's ends, no farther than needed."""
    distance, visitor, via, is_queued, queue = search
    start, goal = graph.edges[edge, 0], graph.edges[edge, 1]
    distance[start], visitor[start], queue[0] = 0.0, edge, start
    n_read, n_written = 0, 1
    while n_read < n_written:
        node, n_read = queue[n_read % len(queue)], n_read + 1
        is_queued[node] = 0
        for arc in range(graph.arc_offsets[node], graph.arc_offsets[node + 1]):
            head, step = graph.heads[arc], graph.edge_of[arc]
            if step >= edge:
                break
            way = distance[node] + graph.lengths[step]
            if head < floor or (visitor[head] == edge and way >= distance[head]):
                continue
            if visitor[goal] != edge or way < distance[goal]:
                distance[head], visitor[head], via[head] = way, edge, step
                if not is_queued[head]:
                    queue[n_written % len(queue)], is_queued[head] = head, 1
                    n_written += 1


class Skeleton(NamedTuple):
    """The part of a filtration that its loops depend on. Simplices are sorted rows."""

    edges: Ints  # in the order in which they enter
    edge_values: Floats
    triangles: Ints  # in order too; at least those that kill a class
    triangle_values: Floats
    is_flag: bool
    """Whether a triangle enters with its edges. It can be left out if it only cancels
    the last of them."""


def find_loops(skeleton: Skeleton, born_at: Ints, field: int, spend: Spend) -> Runs:
    """Return the edges of a representative over Z/`field`, for each edge of `born_at`.

    An edge is as long as its value. If any value is negative, all count as 1.
    """
    edges, values = skeleton.edges, skeleton.edge_values
    lengths = values if values.min() >= 0 else np.ones(len(values))
    graph = GrowingGraph.of(int(edges.max()) + 1, edges, lengths)
    sides = skeleton.triangles[:, [[1, 2], [0, 2], [0, 1]]].reshape(-1, 2)
    rows = _rows_of(np.vstack([born_at, sides]), graph)
    closing, sides = rows[: len(born_at)], rows[len(born_at) :].reshape(-1, 3)

    boundaries = _Boundaries(graph, field, skeleton.is_flag, spend)
    minus_one = field - 1
    for (a, b, c), value in zip(
        sides.tolist(), skeleton.triangle_values.tolist(), strict=True
    ):
        boundaries.add({a: 1, b: minus_one, c: 1}, value)

    members, starts, stops = find_cycles(graph, closing, 0 * closing, spend)
    cycles = (members[a:b].tolist() for a, b in zip(starts, stops, strict=True))
    return Runs.of(list(map(boundaries.representative, cycles)))


def _rows_of(wanted: Ints, graph: GrowingGraph) -> Ints:
    """Return the row of each wanted edge among the graph's edges."""
    keys, wanted_keys = (each @ [graph.n_nodes, 1] for each in (graph.edges, wanted))
    order = np.argsort(keys)
    return order[np.searchsorted(keys[order], wanted_keys)]


class _Boundaries:
    """A basis of the boundaries, in which no two chains end in the same edge."""

    def __init__(
        self, graph: GrowingGraph, field: int, is_flag: bool, spend: Spend
    ) -> None:
        self._graph, self._field = graph, field
        self._is_flag, self._spend = is_flag, spend
        # By last edge: the chain, and the value from which it is a boundary.
        self._basis: dict[int, tuple[_Chain, float]] = {}
        self._edge_to = np.full(graph.n_nodes, len(graph.edges))

    def add(self, chain: _Chain, value: float) -> None:
        if self._reduce(chain, value):
            self._spend(_BYTES_A_TERM * len(chain))
            self._basis[max(chain)] = chain, value

    def representative(self, cycle: list[int]) -> list[int]:
        """Return `cycle` if it represents its bar, and otherwise a reduced boundary."""
        if cycle[0] not in self._basis:  # the bar never dies, and nor does the cycle
            return cycle
        reduced, death = self._basis[cycle[0]]
        is_same = reduced.keys() == set(cycle)
        if is_same or not self._reduce(self._chain_of(cycle), death):
            return cycle
        return list(reduced)

    def _reduce(self, chain: _Chain, until: float) -> _Chain:
        """Cancel the chain's last edge, in place, while a boundary at `until` can."""
        field = self._field
        while chain:
            last = max(chain)
            other, value = self._basis.get(last) or self._implicit_triangle(last)
            if not other or value > until:
                break
            factor = chain[last] * pow(other[last], -1, field)
            for edge, coefficient in other.items():
                if rest := (chain.get(edge, 0) - factor * coefficient) % field:
                    chain[edge] = rest
                else:
                    del chain[edge]
        return chain

    def _implicit_triangle(self, edge: int) -> tuple[_Chain, float]:
        """Return the boundary of a flag triangle that ends in `edge`, if there is one.

        The one whose other sides are earliest makes the reduction short.
        """
        if not self._is_flag:
            return {}, math.inf
        graph, edge_to = self._graph, self._edge_to
        low, high = (slice(*graph.arc_offsets[n : n + 2]) for n in graph.edges[edge])
        edge_to[graph.heads[low]] = graph.edge_of[low]
        from_low, from_high = edge_to[graph.heads[high]], graph.edge_of[high]
        edge_to[graph.heads[low]] = len(graph.edges)
        apex = np.maximum(from_low, from_high).argmin()
        cycle = [edge, int(from_high[apex]), int(from_low[apex])]
        if max(cycle) > edge:
            return {}, math.inf
        self._spend(_BYTES_A_TERM * len(cycle))
        self._basis[edge] = self._chain_of(cycle), -math.inf
        return self._basis[edge]

    def _chain_of(self, cycle: list[int]) -> _Chain:
        """Return the chain of a walk that starts at its first edge's lower node."""
        ends = self._graph.edges[cycle].tolist()
        chain, node = {}, ends[0][0]
        for edge, (low, high) in zip(cycle, ends, strict=True):
            chain[edge], node = (1, high) if node == low else (self._field - 1, low)
        return chain
