"""Base class for points with distances, and its form as a dense matrix."""

import sys
from abc import ABC, abstractmethod
from collections import Counter
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import squareform

from ..._utils.typing import Floats, Ints

_SAMPLED_POINTS = 64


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


def as_lengths(weights: Floats, is_similarity: bool) -> Floats:
    """Negate similarities, or lift distances that rounding left below 0."""
    return 0 - weights if is_similarity else np.maximum(weights, 0)  # never -0.0


def is_within(distances: Floats, reach: float) -> NDArray[np.bool_]:
    return distances <= min(reach, sys.float_info.max)  # inf never joins


def edges_of_matrix(matrix: Floats, reach: float) -> tuple[Ints, Floats]:
    points = np.arange(len(matrix))
    within = np.flatnonzero(is_within(matrix, reach) & (points[:, None] < points))
    return np.column_stack(np.divmod(within, len(matrix))), matrix.take(within)


def least_in_rows(distances: Floats, k: int) -> Floats:
    return np.sort(np.partition(distances, k - 1, axis=1)[:, :k], axis=1)
