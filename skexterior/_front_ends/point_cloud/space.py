"""Points with distances: a dense matrix, a network's edges, or its shortest paths."""

import sys
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_matrix, csr_matrix
from scipy.sparse.csgraph import dijkstra
from scipy.spatial.distance import squareform

from ..._utils.typing import Floats, Ints

_SAMPLED_POINTS = 64
_BLOCK = 2**18  # lengths of paths held at a time


class Space(ABC):
    """Points and their distances, of which inf means never joined.

    A similarity counts as a negative distance. `matrix` and `edges_within` agree bit
    for bit, since `explain` finds a bar by its ends.
    """

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def take(self, rows: Ints) -> Self: ...

    @abstractmethod
    def distances_from(self, point: int) -> Floats: ...

    def matrix(self) -> Floats:
        """Return an exactly symmetric matrix."""
        edges, lengths = self.edges_within(np.inf)
        matrix = np.full((len(self), len(self)), np.inf)
        matrix[edges[:, 0], edges[:, 1]] = matrix[edges[:, 1], edges[:, 0]] = lengths
        np.fill_diagonal(matrix, 0)
        return matrix

    @abstractmethod
    def edges_within(self, reach: float) -> tuple[Ints, Floats]:
        """Return the pairs within `reach`, lower point first, and their distances."""

    def is_sparse(self, reach: float) -> bool:
        """Return True if `edges_within(reach)` is to be used in place of `matrix`."""
        return False

    def nearest(self, k: int, reach: float) -> Floats:
        """Return each point's `k` least distances in order, its own 0 included.

        Those beyond `reach` may be given as inf.
        """
        return least_in_rows(self.matrix(), k)

    def degrees(self, n_points: int, reach: float) -> Counter[int]:
        """Tally how many of `n_points` lie within reach, for a few of them."""
        if reach == np.inf or n_points <= _SAMPLED_POINTS:
            return Counter([n_points - 1])
        sampled = np.linspace(0, len(self) - 1, _SAMPLED_POINTS, dtype=int)
        shares = (np.mean(self.distances_from(i) <= reach) for i in sampled)
        return Counter(int(share * n_points) for share in shares)

    def farthest_points(self, n_points: int) -> Ints:
        """Start at the first point, and keep adding the farthest from those chosen."""
        chosen, gaps = [0], np.full(len(self), np.inf)
        while len(chosen) < n_points:
            gaps = np.minimum(gaps, self.distances_from(chosen[-1]))
            gaps[chosen[-1]] = -np.inf
            chosen.append(int(gaps.argmax()))
        return np.array(chosen)


@dataclass(frozen=True)
class Matrix(Space):
    """Distances or similarities as they were given, of which the upper half counts."""

    entries: Floats
    is_similarity: bool = False

    def __len__(self) -> int:
        return len(self.entries)

    def take(self, rows: Ints) -> Self:
        return replace(self, entries=self.entries[np.ix_(rows, rows)])

    def distances_from(self, point: int) -> Floats:
        return -self.entries[point] if self.is_similarity else self.entries[point]

    def matrix(self) -> Floats:
        condensed = squareform(self.entries, checks=False)
        return squareform(as_lengths(condensed, self.is_similarity))

    def edges_within(self, reach: float) -> tuple[Ints, Floats]:
        return edges_of_matrix(self.matrix(), reach)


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
    within = _is_within(lengths, reach)
    return (edges, lengths) if within.all() else (edges[within], lengths[within])


def as_lengths(weights: Floats, is_similarity: bool) -> Floats:
    """Negate similarities, or lift distances that rounding left below 0."""
    return 0 - weights if is_similarity else np.maximum(weights, 0)  # never -0.0


def _is_within(distances: Floats, reach: float) -> NDArray[np.bool_]:
    return distances <= min(reach, sys.float_info.max)  # inf never joins


def edges_of_matrix(matrix: Floats, reach: float) -> tuple[Ints, Floats]:
    points = np.arange(len(matrix))
    within = np.flatnonzero(_is_within(matrix, reach) & (points[:, None] < points))
    return np.column_stack(np.divmod(within, len(matrix))), matrix.take(within)


def least_in_rows(distances: Floats, k: int) -> Floats:
    return np.sort(np.partition(distances, k - 1, axis=1)[:, :k], axis=1)
