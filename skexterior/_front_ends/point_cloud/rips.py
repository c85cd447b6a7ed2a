"""The Rips filtration, through GUDHI's Ripser, and the memory that it needs."""

import math
import sys
from collections import Counter
from dataclasses import dataclass, replace
from itertools import compress, groupby
from typing import Any

import numpy as np
from scipy.sparse import coo_matrix, issparse
from scipy.sparse.csgraph import minimum_spanning_tree

from ..._utils.typing import Floats, Ints
from ..gudhi_calls import run_gudhi
from ..supports.cells import Pairs
from ..supports.loops import Skeleton
from ..supports.runs import Spend
from .complex import Complex, killing_triangles, loop_finder, piece_finder
from .metrics import Metric
from .space import Network, Space, as_sparse

_PILOT_POINTS = 100  # enough to show a torus, and quick up to H2

# These are measured.
_BYTES_A_POINT = 100
BYTES_A_MATRIX_ENTRY = 16
_BYTES_AN_EDGE = 80
_BYTES_A_HIGHER_SIMPLEX = 8  # edge collapse and Ripser's shortcuts spare most
_BYTES_A_QUEUED_COFACE = 3  # in H1 on a circle; a quarter of it in H2 on a sphere
_BYTES_A_COLLAPSED_EDGE = 200
_BYTES_A_TREE_SIMPLEX = 100


@dataclass(frozen=True)
class Rips(Complex[Space]):
    metric: Metric

    remedy = (
        "Set or lower max_points or threshold, lower homology_dimensions, use"
        " complex='alpha' for coordinates"
    )

    def check(self, cloud: Space, n_points: int) -> None:
        """Refine the estimate only while the worst case would be refused."""
        top = max(self.dimensions)
        holes = range(1, min(top, 2) + 1)
        needed = self._fixed_bytes(cloud, n_points)
        self._check_memory(needed, n_points)
        for reach in (np.inf, self.threshold):
            degrees = cloud.degrees(n_points, reach)
            listed = needed + _simplex_bytes(n_points, degrees, top)
            queues = [_long_bar_bytes(n_points, degrees, degrees, d) for d in holes]
            if listed <= self.max_memory - max(queues, default=0):
                return
        self._check_memory(listed, n_points)
        for dimension, death in self._long_bars(cloud, n_points, tuple(holes)):
            at_death = cloud.degrees(n_points, death)
            queue = _long_bar_bytes(n_points, degrees, at_death, dimension)
            self._check_memory(listed + queue, n_points)

    def _fixed_bytes(self, cloud: Space, n_points: int) -> int:
        """Estimate the memory that is taken however few points are joined."""
        if cloud.is_sparse(self.threshold):
            return _BYTES_A_POINT * n_points
        return BYTES_A_MATRIX_ENTRY * n_points**2

    def _long_bars(
        self, cloud: Space, n_points: int, dimensions: tuple[int, ...]
    ) -> list[tuple[int, float]]:
        """Return the dimension and death of the largest holes in a subsample."""
        pilot = self._plain(dimensions)
        few = cloud.take(cloud.farthest_points(min(n_points, _PILOT_POINTS)))
        (diagrams,) = pilot.solve([pilot.prepare(few)])
        start = few.edges_within(0)[1].min(initial=0)  # below 0 for similarities
        found = []
        for dimension, bars in zip(dimensions, diagrams, strict=True):
            deaths = np.minimum(bars[:, 1], self.threshold)
            # The gaps that subsampling leaves close sooner.
            if (deaths := deaths[(start + deaths) / 2 > bars[:, 0]]).size:
                found.append((dimension, deaths.max()))
        return found

    def _plain(self, dimensions: tuple[int, ...]) -> "Rips":
        """Return the Rips filtration of these settings, with no weights on points."""
        kind = _RankedRips if self.metric == "similarity" else Rips
        shared = self.threshold, self.field, self.max_memory, self.strict
        return kind(dimensions, *shared, self.metric)

    def prepare(self, cloud: Space) -> Any:
        if not cloud.is_sparse(self.threshold):
            return cloud.matrix() if len(cloud) > 1 else np.zeros((1, 1))
        # GUDHI's own search loses edges at the threshold, and holds the coordinates of
        # all edges at once.
        return as_sparse(*cloud.edges_within(self.threshold), len(cloud))

    def solve(self, prepared: list[Any]) -> list[list[Floats]]:
        from gudhi.sklearn.rips_persistence import RipsPersistence

        found = []
        for is_sparse, run in groupby(prepared, issparse):
            rips = RipsPersistence(
                list(self.dimensions),
                min(self.threshold, sys.float_info.max),  # inf never joins
                "distance coo_matrix" if is_sparse else "full distance matrix",
                homology_coeff_field=self.field,
            )
            found += run_gudhi(rips, run)
        return found

    def pairs(self, cloud: Space, diagrams: list[Floats]) -> list[Pairs]:
        """Return the pairs of a small equivalent complex, as Ripser names no cells."""
        from gudhi import SimplexTree

        if not any(map(len, diagrams)):
            return [Pairs(bars, []) for bars in diagrams]
        edges, lengths = self._edges_that_matter(cloud, diagrams)
        top = max(compress(self.dimensions, map(len, diagrams)))
        left, steps = _collapse(edges, len(cloud), top)
        needed = _expansion_bytes(left, top + 1)
        self._check_memory(needed, len(cloud), "to be explained, ")

        tree = SimplexTree()
        tree.insert_batch(np.arange(len(cloud))[None], np.zeros(len(cloud)))
        tree.insert_batch(left.T, steps)
        tree.expansion(top + 1)
        values = np.append(0, lengths)

        def skeleton(spend: Spend) -> Skeleton:
            """Keep all edges, since loops are shorter in the whole complex."""
            triangles, entries = killing_triangles(tree, self.field)
            births, deaths = tree.persistence_intervals_in_dimension(1).reshape(-1, 2).T
            # At any other step, triangles only cancel the edges that enter with them.
            kept = np.isin(entries, deaths[np.ceil(births) < deaths])
            at = values[entries[kept].astype(np.int64)]
            return Skeleton(edges, lengths, triangles[kept], at, is_flag=True)

        finders = {
            0: piece_finder(len(cloud), lambda: (edges, lengths)),
            1: loop_finder(self.field, skeleton),
        }
        return self._pairs_of_tree(tree, lambda s: values[math.ceil(s)], finders)

    def _edges_that_matter(
        self, cloud: Space, diagrams: list[Floats]
    ) -> tuple[Ints, Floats]:
        """Return the edges up to the last hole, and a spanning forest, by length."""
        last_ends = {
            dimension: bars.max(where=bars < np.inf, initial=-np.inf)
            for dimension, bars in zip(self.dimensions, diagrams, strict=True)
        }
        reach = float(max(last_ends.values()))
        degrees = cloud.degrees(len(cloud), reach)
        needed = _BYTES_A_COLLAPSED_EDGE * _count_simplices(len(cloud), degrees, 1)
        self._check_memory(needed, len(cloud), "to be explained, ")

        edges, lengths = cloud.edges_within(reach)
        order = np.argsort(lengths, kind="stable")
        edges, lengths = edges[order], lengths[order]
        last_hole = max((end for d, end in last_ends.items() if d), default=-np.inf)
        kept = lengths <= last_hole
        forest = minimum_spanning_tree(_ranked(edges, len(cloud)))
        kept[forest.data.astype(np.int64) - 1] = True
        return edges[kept], lengths[kept]


class _RankedRips(Rips):
    """Rips from H1 on, computed on the ranks of the edges.

    GUDHI finds false bars in H2 among values of both signs, and a shift would round.
    """

    def prepare(self, cloud: Space) -> tuple[Floats, Any]:
        edges, lengths = cloud.edges_within(self.threshold)
        values, ranks = np.unique(lengths, return_inverse=True)
        ranked = Network(len(cloud), edges, ranks.astype(np.float64) + 1)
        if cloud.is_sparse(self.threshold):
            return values, as_sparse(edges, ranked.lengths, len(cloud))
        return values, ranked.matrix()

    def solve(self, prepared: list[Any]) -> list[list[Floats]]:
        uncut = replace(self, threshold=np.inf)
        found = Rips.solve(uncut, [ranks for _, ranks in prepared])
        for (values, _), diagrams in zip(prepared, found, strict=True):
            for bars in diagrams:
                is_finite = bars < np.inf
                bars[is_finite] = values[bars[is_finite].astype(np.int64) - 1]
        return found


def _ranked(edges: Ints, n_points: int) -> coo_matrix:
    """Return the graph whose edges weigh 1, 2, 3 and so on, which breaks ties."""
    return as_sparse(edges, np.arange(1.0, len(edges) + 1), n_points)


def _collapse(edges: Ints, n_points: int, rounds: int) -> tuple[Ints, Floats]:
    """Return the edges that edge collapse leaves, and the step at which each enters.

    It delays some edges to the step of a later one. They enter half a step before it,
    so that each simplex at which homology changes holds the edge that is due.
    """
    from gudhi.flag_filtration.edge_collapse import reduce_graph

    if rounds == 0:
        return edges, np.arange(1.0, len(edges) + 1)
    graph = reduce_graph(_ranked(edges, n_points), rounds)
    left = np.sort(np.column_stack([graph.row, graph.col]), axis=1)
    is_delayed = (left != edges[graph.data.astype(np.int64) - 1]).any(axis=1)
    return left, graph.data - is_delayed / 2


def _mean_degree(degrees: Counter[int]) -> float:
    return sum(n * degree for degree, n in degrees.items()) / degrees.total()


def _count_simplices(n_points: int, degrees: Counter[int], dimension: int) -> int:
    """Count each simplex at its vertices, as if their neighbours were all joined."""
    at_vertices = sum(n * math.comb(degree, dimension) for degree, n in degrees.items())
    return n_points * at_vertices // ((dimension + 1) * degrees.total())


def _simplex_bytes(n_points: int, degrees: Counter[int], top: int) -> int:
    """Estimate the lists of simplices, for homology up to dimension `top`."""
    higher = range(2, min(top, max(degrees)) + 1)
    n_higher = sum(_count_simplices(n_points, degrees, d) for d in higher)
    n_edges = _count_simplices(n_points, degrees, 1)
    return _BYTES_AN_EDGE * n_edges + _BYTES_A_HIGHER_SIMPLEX * n_higher


def _long_bar_bytes(
    n_points: int, degrees: Counter[int], at_death: Counter[int], dimension: int
) -> float:
    """Estimate Ripser's queue for one long bar, given the degrees at its death.

    It holds every coface of every simplex that crosses one cut through the hole.
    """
    share_crossing = _mean_degree(at_death) / n_points
    crossing = share_crossing * _count_simplices(n_points, at_death, dimension)
    cofaces = crossing * _mean_degree(degrees)
    return _BYTES_A_QUEUED_COFACE * cofaces / dimension**2


def _expansion_bytes(edges: Ints, top: int) -> int:
    """Bound the memory for all cliques of a graph, up to dimension `top`."""
    # Each clique is counted at its vertex of lowest degree, so that hubs count few.
    degrees = np.bincount(edges.ravel())
    lower = np.where(degrees[edges[:, 0]] <= degrees[edges[:, 1]], *edges.T)
    n_cliques = sum(
        math.comb(n_later, d)
        for n_later in np.bincount(lower).tolist()
        for d in range(min(top, n_later) + 1)
    )
    return _BYTES_A_TREE_SIMPLEX * n_cliques
