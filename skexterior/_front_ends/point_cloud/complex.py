"""Base class of the complexes, and helpers that find the supports of bars."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np

from ..._utils.limits import check_memory
from ..._utils.typing import Floats, Ints
from ..supports.cells import Cell, Pairs, SupportFinder
from ..supports.loops import Skeleton, find_loops
from ..supports.pieces import graph_pieces
from ..supports.runs import Runs, Spend
from .space import Space

_Space = TypeVar("_Space", bound=Space)


@dataclass(frozen=True)
class Complex(ABC, Generic[_Space]):
    """One complex, with checked settings as plain Python values."""

    dimensions: tuple[int, ...]
    threshold: float
    field: int
    max_memory: float
    strict: bool

    remedy: ClassVar[str]
    """The advice on how to need less memory."""
    rounding: ClassVar[float] = 0
    """The relative error by which a value at the threshold may seem to lie above it."""

    @abstractmethod
    def check(self, cloud: _Space, n_points: int) -> None:
        """Refuse a cloud of which `n_points` cannot be computed."""

    @abstractmethod
    def prepare(self, cloud: _Space) -> Any:
        """Return what `solve` takes for a cloud that is not empty."""

    @abstractmethod
    def solve(self, prepared: list[Any]) -> list[list[Floats]]:
        """Return each cloud's diagrams, not yet cut at the threshold."""

    @abstractmethod
    def pairs(self, cloud: _Space, diagrams: list[Floats]) -> list[Pairs]:
        """Return uncut pairs, among which are those behind the cloud's diagrams."""

    def cut(self, bars: Floats) -> Floats:
        """Make infinite the ends beyond the threshold."""
        if self.threshold == np.inf:
            return bars
        reached = bars <= self.threshold * (1 + self.rounding)
        return np.where(reached, np.minimum(bars, self.threshold), np.inf)

    def _check_memory(self, needed: float, n_points: int, purpose: str = "") -> None:
        what = f"{purpose}its {n_points:,} points"
        check_memory(needed, self.max_memory, what, self.remedy)

    def _pairs_of_tree(
        self,
        tree: Any,
        value_of: Callable[[float], float],
        finders: dict[int, SupportFinder],
    ) -> list[Pairs]:
        """Return the pairs of a SimplexTree, with the `finders` of their dimensions.

        `value_of` turns the tree's values into those of the diagrams.
        """
        tree.compute_persistence(
            self.field, persistence_dim_max=tree.dimension() <= max(self.dimensions)
        )
        simplices = [
            (tuple(sorted(born)), tuple(sorted(dies)))
            for born, dies in tree.persistence_pairs()
        ]
        found = []
        for dimension in self.dimensions:
            cells = [pair for pair in simplices if len(pair[0]) == dimension + 1]
            ends = [
                value_of(tree.filtration(simplex)) if simplex else np.inf
                for pair in cells
                for simplex in pair
            ]
            bars = np.reshape(ends, (-1, 2))
            found.append(Pairs(bars, cells, finders.get(dimension)))
        return found


def piece_finder(
    n_points: int, joins: Callable[[], tuple[Ints, Floats]]
) -> SupportFinder:
    """Return the finder for H0. `joins` returns edges and their values, as cut."""

    def find(
        bars: Floats, ends: Sequence[tuple[Cell, Cell]], spend: Spend
    ) -> tuple[Runs, Ints]:
        seeds = np.array([point for (point,), _ in ends])
        runs = graph_pieces(n_points, *joins(), seeds, bars[:, 1])
        return runs, np.arange(n_points)[:, None]

    return find


def loop_finder(field: int, skeleton: Callable[[Spend], Skeleton]) -> SupportFinder:
    """Return the finder for H1 over Z/`field`."""

    def find(
        bars: Floats, ends: Sequence[tuple[Cell, Cell]], spend: Spend
    ) -> tuple[Runs, Ints]:
        simplices = skeleton(spend)
        runs = find_loops(simplices, np.array([born for born, _ in ends]), field, spend)
        used, members = np.unique(runs.members, return_inverse=True)
        return runs._replace(members=members), simplices.edges[used]

    return find


def killing_triangles(tree: Any, field: int) -> tuple[Ints, Floats]:
    """Return in order a SimplexTree's triangles that kill a class, and their values."""
    tree.compute_persistence(field, min_persistence=-1)
    triangles = [dies for _, dies in tree.persistence_pairs() if len(dies) == 3]
    values = np.array(list(map(tree.filtration, triangles)))
    order = np.argsort(values)
    return np.sort(np.array(triangles, np.int64).reshape(-1, 3))[order], values[order]
