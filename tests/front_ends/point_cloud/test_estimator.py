import gudhi
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from ripser import ripser
from scipy import sparse
from scipy.spatial.distance import pdist, squareform
from sklearn.ensemble import RandomForestClassifier
from sklearn.pipeline import make_pipeline

from skexterior import PointCloudPersistence, TopKExteriorVectorizer
from skexterior._front_ends.base import plan_of
from skexterior._front_ends.point_cloud.plan import PointCloudPlan
from skexterior.io import read_diagram

from ...reference import sorted_bars

INF = np.inf
SQUARE = [[0, 0], [2, 0], [2, 2], [0, 2]]


def diagrams_of(cloud, *args, **settings):
    """As in GUDHI, bars that outlive a threshold stay infinite."""
    front_end = PointCloudPersistence(*args, end_at_threshold=False, **settings)
    return front_end.fit_transform([cloud]).iloc[0].tolist()


def assert_same(found, expected, tolerance=1e-9):
    assert len(found) == len(expected)
    for ours, theirs in zip(found, expected, strict=True):
        assert_allclose(sorted_bars(ours), sorted_bars(theirs), atol=tolerance)


def from_tree(tree, dimensions):
    tree.compute_persistence(persistence_dim_max=True)
    return [tree.persistence_intervals_in_dimension(d) for d in dimensions]


@pytest.mark.parametrize("threshold", [INF, 0.55])
@pytest.mark.parametrize(
    "metric",
    [
        "euclidean",
        "cityblock",
        "cosine",
        "precomputed",
        lambda a, b: np.abs(a - b).max(),
    ],
)
@pytest.mark.parametrize("top", [0, 1, 2])
def test_rips_equals_the_explicit_complex(rng, metric, threshold, top):
    cloud = rng.random((22, 3))
    cloud = np.r_[cloud, cloud[:3]]  # distances of 0
    matrix = squareform(
        pdist(cloud, "euclidean" if metric == "precomputed" else metric)
    )
    tree = gudhi.RipsComplex(
        distance_matrix=matrix, max_edge_length=threshold
    ).create_simplex_tree(top + 1)
    found = diagrams_of(
        matrix if metric == "precomputed" else cloud,
        "rips",
        range(top + 1),
        metric=metric,
        threshold=threshold,
    )
    assert_same(found, from_tree(tree, range(top + 1)))


def test_rips_equals_ripser(rng):
    cloud = rng.random((80, 2))
    assert_same(diagrams_of(cloud), ripser(cloud)["dgms"], 1e-6)


@pytest.mark.parametrize("threshold", [INF, 0.17])
@pytest.mark.parametrize("n_coordinates", [1, 2, 3])
def test_alpha_is_in_radii_and_so_is_its_threshold(rng, threshold, n_coordinates):
    cloud = rng.random((40, n_coordinates))
    tree = gudhi.AlphaComplex(points=cloud, precision="exact").create_simplex_tree(
        threshold**2
    )
    expected = [np.sqrt(bars) for bars in from_tree(tree, (0, 1, 2))]
    assert_same(diagrams_of(cloud, "alpha", (0, 1, 2), threshold=threshold), expected)


@pytest.mark.parametrize(("complex", "scale"), [("rips", 1), ("alpha", 0.5)])
@pytest.mark.parametrize("threshold", [INF, 10])
@pytest.mark.parametrize(
    ("cloud", "h0", "h1"),
    [
        ([], [], []),
        (np.empty((0, 3)), [], []),
        ([[1, 2]], [INF], []),
        ([[0, 0], [3, 4]], [5, INF], []),
        ([[1, 1]] * 2, [INF], []),
        ([[1, 1]] * 7, [INF], []),
        ([[0, 0], [0, 1], [0, 3], [0, 7], [0, 3]], [1, 2, 4, INF], []),
        (SQUARE, [2, 2, 2, INF], [[2, 8**0.5]]),
        (SQUARE * 2, [2, 2, 2, INF], [[2, 8**0.5]]),
        (np.c_[SQUARE, [1] * 4], [2, 2, 2, INF], [[2, 8**0.5]]),
    ],
)
def test_degenerate_clouds(complex, scale, threshold, cloud, h0, h1):
    expected = [scale * np.c_[np.zeros(len(h0)), h0], scale * np.array(h1), []]
    assert_same(diagrams_of(cloud, complex, (0, 1, 2), threshold=threshold), expected)


@pytest.mark.parametrize(
    "settings", [{}, {"complex": "alpha"}, {"metric": "cityblock"}]
)
def test_tiny_clouds_keep_their_place_in_a_batch(settings):
    X = [[[0]], [[0], [1]], [], [[0], [1], [5]], [[7]]]
    sizes = (
        PointCloudPersistence(homology_dimensions=(3, 0), **settings)
        .transform(X)
        .map(len)
    )
    assert sizes.to_dict("list") == {"H3": [0] * 5, "H0": [1, 2, 0, 3, 1]}


def test_threshold_is_inclusive_and_may_leave_no_edge():
    assert_same(
        diagrams_of(SQUARE, threshold=2), [[[0, 2]] * 3 + [[0, INF]], [[2, INF]]]
    )
    assert_same(
        diagrams_of(SQUARE * 2, "rips", (0, 2), threshold=0), [[[0, INF]] * 4, []]
    )
    assert_same(
        diagrams_of(np.eye(6), "rips", (0, 2), threshold=1), [[[0, INF]] * 6, []]
    )


def test_infinite_distances_are_never_joined():
    ring = np.array([[0, 1, INF, 1], [1, 0, 1, INF], [INF, 1, 0, 1], [1, INF, 1, 0]])
    assert_same(diagrams_of(ring, "rips", 1, metric="precomputed"), [[[1, INF]]])


def test_coefficient_field_sees_torsion():
    # The barycentric subdivision of the six-vertex projective plane is a flag complex.
    plane = gudhi.SimplexTree()
    for triangle in [
        "012",
        "023",
        "034",
        "045",
        "015",
        "124",
        "235",
        "134",
        "245",
        "135",
    ]:
        plane.insert(list(map(int, triangle)))
    faces = [set(face) for face, _ in plane.get_simplices()]
    matrix = [
        [0 if a == b else 1 if a < b or b < a else 2 for a in faces] for b in faces
    ]
    assert_same(
        diagrams_of(matrix, "rips", 1, metric="precomputed", homology_coeff_field=2),
        [[[1, 2]]],
    )
    assert_same(diagrams_of(matrix, "rips", 1, metric="precomputed"), [[]])


@pytest.mark.parametrize("precomputed", [False, True])
def test_subsampling_equals_ripsers_greedy_permutation(rng, precomputed):
    cloud = rng.random((200, 2))
    given, metric = (
        (squareform(pdist(cloud)), "precomputed")
        if precomputed
        else (cloud, "euclidean")
    )
    assert_same(
        diagrams_of(given, metric=metric, max_points=30),
        ripser(cloud, n_perm=30)["dgms"],
        1e-6,
    )


def test_containers_agree_and_input_is_unchanged(rng):
    X = rng.random((3, 12, 2))
    X.flags.writeable = False
    expected = PointCloudPersistence().transform(X)
    for given in (
        list(X),
        X.tolist(),
        [pd.DataFrame(c) for c in X],
        [np.asfortranarray(c) for c in X],
        pd.DataFrame({"cloud": list(X)}),
    ):
        found = PointCloudPersistence(n_jobs=2).transform(given)
        assert_same(found.to_numpy().ravel(), expected.to_numpy().ravel(), 0)
    assert PointCloudPersistence().transform([]).shape == (0, 2)


def test_published_diagrams(data):
    text = (data / "clouds/ripser/sphere_3_192.lower_distance_matrix").read_text()
    sphere = np.zeros((192, 192))
    sphere[np.tril_indices(192, -1)] = text.replace(",", " ").split()
    dragon = np.loadtxt(data / "clouds/ph_roadmap/dragon_vrip.ply.txt_1000_.txt")
    for file, cloud, metric in (
        ("gudhi/sphere_3_192.gudhi.out.txt", sphere + sphere.T, "precomputed"),
        ("ripser/sphere_3_192.gpu.barcodes", sphere + sphere.T, "precomputed"),
        ("ripser/dragon1000.gpu.barcodes", dragon, "euclidean"),
    ):
        published = read_diagram(data / "diagrams" / file)
        found = diagrams_of(
            cloud, "rips", list(published), metric=metric, homology_coeff_field=2
        )
        for ours, theirs in zip(found, published.values(), strict=True):
            assert len(ours) == len(theirs)
            assert (
                gudhi.bottleneck_distance(ours, theirs) < 2e-6
            )  # the files are rounded


@pytest.mark.parametrize(
    ("settings", "cloud", "message"),
    [
        ({}, [[0, 0], [np.nan, 1]], "point 1 holds NaN"),
        ({"complex": "alpha"}, [[0, INF]], "point 0 holds NaN or infinity"),
        ({}, [0, 1], "in a list"),
        ({}, [[0, 1], [1]], "differ in length"),
        ({}, pd.DataFrame({"x": [0], "name": ["a"]}), "real numbers"),
        ({}, [[0.0], [1e200]], "Rescale"),
        ({"metric": "cosine"}, [[0, 0], [1, 1]], "NaN or negative"),
        ({"metric": "precomputed"}, np.ones((3, 2)), "square"),
        ({"metric": "precomputed"}, [[0, 1], [2, 0]], "not symmetric"),
        ({"metric": "precomputed"}, [[0, -1], [-1, 0]], "negative"),
        ({"metric": "precomputed"}, [[1, 1], [1, 1]], "diagonal"),
        ({"metric": "precomputed"}, [[0, np.nan], [np.nan, 0]], "NaN"),
        ({"metric": "precomputed"}, sparse.eye(2), "diagonal"),
        ({}, sparse.eye(2), "sparse"),
    ],
)
def test_bad_clouds_are_named(settings, cloud, message):
    with pytest.raises((TypeError, ValueError), match=f"Sample 1: .*{message}"):
        PointCloudPersistence(**settings).transform([[[0]], cloud])


@pytest.mark.parametrize(
    "settings",
    [
        {"complex": "cech"},
        {"homology_dimensions": -1},
        {"metric": "nope"},
        {"metric": None},
        {"metric": "cosine", "complex": "alpha"},
        {"threshold": -1},
        {"threshold": np.nan},
        {"homology_coeff_field": 9},
        {"end_at_threshold": "no"},
        {"strict": None},
        {"max_points": 0},
        {"max_memory": "8GB"},
        {"n_jobs": 0},
    ],
    ids=repr,
)
def test_bad_parameters(settings):
    with pytest.raises((TypeError, ValueError), match=next(iter(settings))):
        PointCloudPersistence(**settings).fit([SQUARE])


def test_a_job_too_large_is_refused_and_the_named_settings_help(rng):
    cloud = rng.random((100_000, 2))
    with pytest.raises(
        ValueError, match=r"Sample 1: .*max_points.*threshold.*max_memory"
    ):
        PointCloudPersistence().transform([SQUARE, cloud])
    with pytest.raises(ValueError, match="fewer coordinates"):
        PointCloudPersistence("alpha").transform([rng.random((500, 20))])
    with pytest.raises(ValueError, match="max_memory=1e"):
        PointCloudPersistence(max_memory=100).transform([SQUARE])
    for settings in ({"max_points": 50}, {"threshold": 0.001}):
        assert len(diagrams_of(cloud, **settings)[0]) >= 50


def test_progress_bar(capsys):
    PointCloudPersistence().transform([SQUARE] * 3)
    assert capsys.readouterr() == ("", "")
    PointCloudPersistence(verbose=True).transform([SQUARE] * 3)
    assert "3/3" in capsys.readouterr().err


def test_default_pipeline_classifies_and_memory_reuses_diagrams(
    rng, tmp_path, monkeypatch
):
    y = np.arange(24) % 2
    angles = rng.uniform(0, 2 * np.pi, (24, 40))
    radii = np.where(y[:, None], 1, rng.random((24, 40)))
    X = np.stack([radii * np.cos(angles), radii * np.sin(angles)], axis=2)
    forest = RandomForestClassifier(20, random_state=0)
    model = make_pipeline(
        PointCloudPersistence(), TopKExteriorVectorizer(), forest, memory=str(tmp_path)
    )
    assert_array_equal(model.fit(X[:16], y[:16]).predict(X[16:]), y[16:])
    monkeypatch.setattr(PointCloudPlan, "solver", None)
    model.set_params(topkexteriorvectorizer__k=3).fit(X[:16], y[:16])
    assert forest.n_features_in_ == 12


@pytest.mark.parametrize("complex", ["rips", "alpha", "dtm"])
def test_transform_does_none_of_the_work_of_explain(rng, monkeypatch, complex):
    front_end, cloud = PointCloudPersistence(complex), rng.random((30, 2))
    monkeypatch.setattr(type(plan_of(front_end).complex), "pairs", None)
    assert front_end.transform([cloud]).shape == (1, 2)
    with pytest.raises(TypeError):
        front_end.explain(cloud)
