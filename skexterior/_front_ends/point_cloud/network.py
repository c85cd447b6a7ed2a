"""Weighted graphs, whose distances are their edges or their shortest paths."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.sparse import coo_matrix, csr_matrix
from scipy.sparse.csgraph import dijkstra

from ..._utils.typing import Floats, Ints
from .space import Space, is_within, least_in_rows

_BLOCK = 2**18  # lengths of paths held at a time


@dataclass(frozen=True)
class Network(Space):
    """Each edge once, lower node first, with a finite length. No other pair joins."""

    n_nodes: int
    edges: Ints
    lengths: Floats

    @classmethod
    def of(cls, space: Space, reach: float = np.inf) -> Self:
        return cls(len(space), *space.edges_within(reach))

    def __len__(self) -> int:
        return self.n_nodes

    def take(self, rows: Ints) -> Self:
        number = np.full(len(self), -1)
        number[rows] = np.arange(len(rows))
        edges = np.sort(number[self.edges], axis=1)
        kept = edges[:, 0] >= 0
        return type(self)(len(rows), edges[kept], self.lengths[kept])

    def distances_from(self, point: int) -> Floats:
        distances = np.full(len(self), np.inf)
        edges, sides = np.nonzero(self.edges == point)
        distances[self.edges[edges, 1 - sides]] = self.lengths[edges]
        distances[point] = 0
        return distances

    def edges_within(self, reach: float) -> tuple[Ints, Floats]:
        return within_reach(self.edges, self.lengths, reach)

    def is_sparse(self, reach: float) -> bool:
        return True

    def nearest(self, k: int, reach: float) -> Floats:
        nodes, lengths = self.edges.ravel(), self.lengths.repeat(2)
        order = np.lexsort((lengths, nodes))
        nodes, lengths = nodes[order], lengths[order]
        places = np.arange(len(nodes)) - np.searchsorted(nodes, nodes) + 1
        near = places < k
        distances = np.full((len(self), k), np.inf)
        distances[:, 0] = 0
        distances[nodes[near], places[near]] = lengths[near]
        return distances

    def degrees(self, n_points: int, reach: float) -> Counter[int]:
        edges, _ = self.edges_within(reach)
        tally = np.bincount(np.bincount(edges.ravel(), minlength=len(self)))
        return Counter({d: int(tally[d]) for d in np.flatnonzero(tally).tolist()})


@dataclass(frozen=True)
class ShortestPaths(Space):
    """The distances along a network's edges, between all its nodes or some `rows`."""

    network: Network
    rows: Ints | None = None

    def __len__(self) -> int:
        return len(self.network if self.rows is None else self.rows)

    def take(self, rows: Ints) -> Self:
        return replace(self, rows=self._nodes[rows])

    def distances_from(self, point: int) -> Floats:
        return dijkstra(self._arcs, indices=self._nodes[point])[self._nodes]

    def edges_within(self, reach: float) -> tuple[Ints, Floats]:
        # A sum depends on its order, so each pair is measured from its lower node.
        edges, lengths = [], []
        for first, block in self._blocks(reach):
            rows, columns = np.divmod(np.flatnonzero(block < np.inf), len(self))
            is_upper = rows + first < columns
            rows, columns = rows[is_upper], columns[is_upper]
            edges.append(np.column_stack([rows + first, columns]))
            lengths.append(block[rows, columns])
        return np.concatenate(edges), np.concatenate(lengths)

    def is_sparse(self, reach: float) -> bool:
        return reach < np.inf

    def nearest(self, k: int, reach: float) -> Floats:
        return np.vstack([least_in_rows(block, k) for _, block in self._blocks(reach)])

    @cached_property
    def _nodes(self) -> Ints:
        return np.arange(len(self)) if self.rows is None else self.rows

    @cached_property
    def _arcs(self) -> csr_matrix:
        """Both directions at once, as adding a transpose would drop lengths of 0."""
        edges, lengths = self.network.edges, self.network.lengths
        arcs = np.vstack([edges, edges[:, ::-1]])
        return as_sparse(arcs, np.tile(lengths, 2), len(self.network)).tocsr()

    def _blocks(self, reach: float) -> Iterator[tuple[int, Floats]]:
        """Yield runs of the matrix's rows, inf beyond reach, and where each starts."""
        step = _BLOCK // len(self.network) + 1
        for first in range(0, len(self), step):
            sources = self._nodes[first : first + step]
            block = dijkstra(self._arcs, indices=sources, limit=reach)
            yield first, block if self.rows is None else block[:, self.rows]


def as_sparse(edges: Ints, weights: Floats, n_nodes: int) -> coo_matrix:
    return coo_matrix((weights, (edges[:, 0], edges[:, 1])), shape=(n_nodes, n_nodes))


def within_reach(edges: Ints, lengths: Floats, reach: float) -> tuple[Ints, Floats]:
    within = is_within(lengths, reach)
    return (edges, lengths) if within.all() else (edges[within], lengths[within])
