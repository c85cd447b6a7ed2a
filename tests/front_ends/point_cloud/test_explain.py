from itertools import combinations, permutations, product

import gudhi
import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

from skexterior import PointCloudPersistence

from .. import reference
from ..reference import finite_ends, reduce_boundaries, simplex_faces

INF = np.inf
LATTICE = np.array(list(product(range(3), repeat=3)), float)
SMALL = [[], [[1, 2]], [[1, 1]] * 3, [[0, 0], [3, 4]], [[0, 0], [0, 1], [0, 3]]]


def explained(front_end, sample):
    """Keep bars infinite, so that every finite end must have a cell."""
    return reference.explained(front_end.set_params(end_at_threshold=False), sample)


def clouds_of(rng):
    sphere = rng.normal(size=(40, 3))
    yield sphere / np.linalg.norm(sphere, axis=1, keepdims=True)
    yield rng.permutation(np.r_[LATTICE, LATTICE[:9]] + 1) / 2  # ties and duplicates
    yield np.r_[rng.random((30, 2)), [[50, 50]]]


def assert_simplices_fit_their_dimension(table):
    for row in table.itertuples():
        assert len(set(row.born_at)) == int(row.diagram[1:]) + 1
        assert len(set(row.dies_at)) in (0, len(row.born_at) + 1)
    cells = [cell for _, _, cell in finite_ends(table)]
    assert len(set(cells)) == len(cells)


@pytest.mark.parametrize("settings", [{}, {"threshold": 0.9}, {"max_points": 20}])
@pytest.mark.parametrize("dimensions", [0, (1, 0), 2, range(4)], ids=str)
@pytest.mark.parametrize(
    "metric",
    ["euclidean", "cosine", "seuclidean", "precomputed", lambda a, b: max(abs(a - b))],
)
def test_a_rips_simplex_has_the_diameter_of_its_end(rng, metric, dimensions, settings):
    for cloud in clouds_of(rng):
        precomputed = metric == "precomputed"
        matrix = squareform(pdist(cloud, "cityblock" if precomputed else metric))
        front_end = PointCloudPersistence("rips", dimensions, metric=metric, **settings)
        table = explained(front_end, matrix if precomputed else cloud)
        assert_simplices_fit_their_dimension(table)
        for _, value, cell in finite_ends(table):
            assert matrix[np.ix_(cell, cell)].max() == pytest.approx(value, abs=1e-15)


def pairs_of_full_complex(matrix, top, first):
    """Reduce all simplices, with those in `first` ahead of others of their value."""
    simplices = [
        simplex
        for size in range(1, top + 3)
        for simplex in combinations(range(len(matrix)), size)
    ]
    ahead = {simplex: number - len(first) for number, simplex in enumerate(first)}
    simplices.sort(key=lambda s: (matrix[np.ix_(s, s)].max(), len(s), ahead.get(s, 0)))
    return reduce_boundaries(simplices, simplex_faces)


def test_rips_loops_are_pairs_of_the_full_complex_in_some_order_of_ties(rng):
    n_shared = 0
    for lengths in rng.random((20, 66)):
        matrix = squareform(lengths)
        front_end = PointCloudPersistence(
            "rips", 1, metric="precomputed", homology_coeff_field=2
        )
        for death, rows in explained(front_end, matrix).groupby("death"):
            edge = np.argwhere(matrix == death)[0].tolist()
            apexes = np.flatnonzero(matrix[edge].max(axis=0) < death).tolist()
            # The first triangle on an edge only cancels that edge.
            firsts = {tuple(sorted([*edge, a])) for a in apexes} - {*rows["dies_at"]}
            orders = product(firsts, permutations(rows["dies_at"]))
            ours = dict(zip(rows["born_at"], rows["dies_at"], strict=True))
            assert any(
                ours.items() <= pairs_of_full_complex(matrix, 1, [first, *rest]).items()
                for first, rest in orders
            )
            n_shared += len(rows) > 1
    assert n_shared > 0  # edges that close two loops are the hard case


def test_rips_components_are_joined_by_their_edges(rng):
    cloud = rng.random((30, 2))
    table = explained(PointCloudPersistence("rips", 0), cloud).sort_values("death")
    parts = {point: {point} for point in range(30)}
    alive = set(range(30))
    for (point,), (a, b) in table[["born_at", "dies_at"]].to_numpy()[:-1]:
        joined = parts[a] | parts[b]
        assert len(joined & alive) == 2
        assert point in joined & alive
        alive.remove(point)
        parts.update(dict.fromkeys(joined, joined))
    assert table["born_at"].iloc[-1] == tuple(alive)


def test_infinite_distances_and_equal_bars():
    ring = np.array([[0, 1, 2, 1], [1, 0, 1, 2], [2, 1, 0, 1], [1, 2, 1, 0]])
    matrix = np.block([[ring, np.full((4, 4), INF)], [np.full((4, 4), INF), ring]])
    table = explained(PointCloudPersistence("rips", 1, metric="precomputed"), matrix)
    rings = [{p // 4 for p in row.born_at + row.dies_at} for row in table.itertuples()]
    assert sorted(map(list, rings)) == [[0], [1]]


def enclosing_radius(points):
    """The largest circumradius of a face that holds its own circumcentre."""
    radii = [0.0]
    for size in range(2, len(points) + 1):
        for first, *others in combinations(points, size):
            spokes = np.array(others) - first
            gram = spokes @ spokes.T
            if np.linalg.matrix_rank(gram) == size - 1:
                weights = np.linalg.solve(2 * gram, gram.diagonal())
                if weights.min() > -1e-9 and weights.sum() < 1 + 1e-9:
                    radii.append(np.linalg.norm(weights @ spokes))
    return max(radii)


@pytest.mark.parametrize("settings", [{}, {"threshold": 0.4}, {"max_points": 20}])
@pytest.mark.parametrize("dimensions", [0, 1, (2, 0, 1)], ids=str)
def test_an_alpha_simplex_has_the_radius_of_its_end(rng, dimensions, settings):
    for cloud in clouds_of(rng):
        table = explained(PointCloudPersistence("alpha", dimensions, **settings), cloud)
        assert_simplices_fit_their_dimension(table)
        for _, value, cell in finite_ends(table):
            assert enclosing_radius(cloud[list(cell)]) == pytest.approx(value)


def test_alpha_pairs_are_those_of_the_alpha_complex(rng):
    cloud = rng.random((60, 2))
    tree = gudhi.AlphaComplex(points=cloud).create_simplex_tree()
    simplices = [tuple(simplex) for simplex, _ in tree.get_filtration()]
    table = explained(PointCloudPersistence("alpha", 1), cloud)
    ours = dict(zip(table["born_at"], table["dies_at"], strict=True))
    assert len(ours) > 20
    assert ours.items() <= reduce_boundaries(simplices, simplex_faces).items()


@pytest.mark.parametrize("complex", ["rips", "alpha"])
@pytest.mark.parametrize("threshold", [0, 1, INF])
@pytest.mark.parametrize("cloud", SMALL, ids=str)
def test_small_clouds(complex, threshold, cloud):
    table = explained(PointCloudPersistence(complex, threshold=threshold), cloud)
    assert_simplices_fit_their_dimension(table)


@pytest.mark.parametrize(
    ("settings", "max_memory"),
    [
        ({"complex": "alpha"}, 2e5),
        ({"complex": "dtm"}, 2e5),
        ({"complex": "rips", "threshold": 1.9, "homology_dimensions": 0}, 4.5e5),
    ],
)
def test_explain_keeps_to_max_memory(rng, settings, max_memory):
    cloud = np.r_[rng.random((99, 2)), [[2, 2]]]
    front_end = PointCloudPersistence(**settings, max_memory=max_memory)
    front_end.transform([cloud])
    with pytest.raises(ValueError, match=r"Sample 0: .*max_memory"):
        front_end.explain(cloud)
