"""The alpha filtration, through the Delaunay-Cech complex, which has its diagrams."""

from functools import cache, partial
from math import comb
from typing import Any

import numpy as np

from ..._utils.typing import Floats, Ints
from ..gudhi_calls import run_gudhi
from ..supports.cells import Pairs
from ..supports.loops import Skeleton
from ..supports.runs import Spend
from .complex import Complex, killing_triangles, loop_finder, piece_finder
from .metrics import Cloud

_BYTES_A_SIMPLEX = 180  # measured: 140 on a helix to 270 in the plane
_BYTES_TO_EXPLAIN_A_POINT = 1500  # Python's objects for up to four bars
_PILOT_SIMPLICES = 50_000  # a pilot ends past this many, within about a second


class Alpha(Complex[Cloud]):
    remedy = "Set or lower max_points, project to fewer coordinates, use complex='rips'"
    rounding = 1e-14  # GUDHI's radii differ from half of pdist by a few steps

    def check(self, cloud: Cloud, n_points: int) -> None:
        self._check_memory(self._bytes(cloud.points, n_points), n_points)

    def prepare(self, cloud: Cloud) -> Floats:
        return cloud.points

    def solve(self, prepared: list[Floats]) -> list[list[Floats]]:
        from gudhi.sklearn.cech_persistence import CechPersistence

        # GUDHI's threshold is compared with squared radii, and saves no time.
        cech = CechPersistence(list(self.dimensions), homology_coeff_field=self.field)
        return run_gudhi(cech, prepared)

    def pairs(self, cloud: Cloud, diagrams: list[Floats]) -> list[Pairs]:
        from gudhi import DelaunayCechComplex

        needed = self._bytes(cloud.points, len(cloud))
        needed += _BYTES_TO_EXPLAIN_A_POINT * len(cloud)
        self._check_memory(needed, len(cloud), "to be explained, ")
        delaunay = DelaunayCechComplex(points=cloud.points)
        tree = delaunay.create_simplex_tree(output_squared_values=False)
        edges = cache(partial(_edges_in_order, tree))

        def joins() -> tuple[Ints, Floats]:
            pairs, values = edges()
            twins = _twins(cloud.points)  # the tree holds only one of equal points
            values = np.append(values, np.zeros(len(twins)))
            return np.vstack([pairs, twins]), self.cut(values)

        def skeleton(spend: Spend) -> Skeleton:
            spend(_BYTES_A_SIMPLEX * tree.num_simplices())
            triangles = killing_triangles(tree, self.field)
            return Skeleton(*edges(), *triangles, is_flag=False)

        finders = {
            0: piece_finder(len(cloud), joins),
            1: loop_finder(self.field, skeleton),
        }
        return self._pairs_of_tree(tree, float, finders)

    def _bytes(self, points: Floats, n_points: int) -> float:
        """Estimate the memory for `n_points` of a cloud, closely if it matters."""
        dimension = min(points.shape[1], n_points - 1, 64)
        subsets = sum(comb(n_points, d + 1) for d in range(dimension + 1))
        scattered = min(n_points * 6 ** max(dimension - 1, 1), subsets)
        # Points along a curve can come close to the upper bound theorem.
        at_most = min(
            2 ** (dimension + 1) * comb(n_points, (dimension + 1) // 2), subsets
        )
        affordable = self.max_memory / _BYTES_A_SIMPLEX
        if dimension > 2 and scattered <= affordable < at_most:
            return _BYTES_A_SIMPLEX * max(scattered, _extrapolate(points, n_points))
        return _BYTES_A_SIMPLEX * scattered


def _edges_in_order(tree: Any) -> tuple[Ints, Floats]:
    """Return a SimplexTree's edges and values, with ties broken as for its pairs."""
    found = [pair for pair in tree.get_filtration() if len(pair[0]) == 2]
    edges = np.array([edge for edge, _ in found], np.int64).reshape(-1, 2)
    return np.sort(edges), np.array([value for _, value in found])


def _twins(points: Floats) -> Ints:
    """Return pairs of rows that link all equal points."""
    order = np.lexsort(points.T)
    is_repeated = (points[order[1:]] == points[order[:-1]]).all(axis=1)
    return np.column_stack([order[:-1], order[1:]])[is_repeated]


def _extrapolate(points: Floats, n_points: int) -> float:
    """Count the simplices of ever larger subsamples, and continue their growth."""
    from gudhi import DelaunayComplex

    shuffled = np.random.default_rng(0).permutation(len(points))
    sizes: list[int] = []
    counts: list[int] = []
    size = min(points.shape[1] + 2, n_points - 1)
    while len(sizes) < 2 or (counts[-1] < _PILOT_SIMPLICES and sizes[-1] < n_points):
        tree = DelaunayComplex(points[shuffled[:size]]).create_simplex_tree()
        sizes.append(size)
        counts.append(tree.num_simplices())
        size = min(size * 3 // 2, n_points)
    power = np.log(counts[-1] / counts[-2]) / np.log(sizes[-1] / sizes[-2])
    return counts[-1] * (n_points / sizes[-1]) ** power
