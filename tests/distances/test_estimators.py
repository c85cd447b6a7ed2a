import pickle
import tracemalloc
from functools import partial

import joblib
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.cluster import DBSCAN, AgglomerativeClustering
from sklearn.manifold import MDS, TSNE, Isomap
from sklearn.model_selection import GridSearchCV
from sklearn.neighbors import KNeighborsClassifier, KNeighborsTransformer
from sklearn.pipeline import make_pipeline

from skexterior import (
    BottleneckDistance,
    BottleneckNeighbors,
    GraphPersistence,
    InputWarning,
    TopKExteriorVectorizer,
    WassersteinDistance,
    WassersteinNeighbors,
    bottleneck_distance,
)
from skexterior._distances import base, matrix, nearest, pairs

from ..reference import random_bars, true_bottleneck
from .test_one_pair import CROWDS
from .test_wasserstein import true_wasserstein

INF = np.inf
each_kind = pytest.mark.parametrize(
    "kind",
    [
        BottleneckDistance,
        BottleneckNeighbors,
        WassersteinDistance,
        WassersteinNeighbors,
    ],
)
# The class of the matrix, that of the neighbours, and the reference.
METRICS = {
    "bottleneck": (BottleneckDistance, BottleneckNeighbors, true_bottleneck),
    **{
        f"wasserstein-{order}-{internal_p}": [
            partial(each, order=order, internal_p=internal_p)
            for each in (WassersteinDistance, WassersteinNeighbors, true_wasserstein)
        ]
        for order, internal_p in [(1, INF), (2, 2), (7.5, 1)]
    },
}
each_metric = pytest.mark.parametrize("metric", METRICS.values(), ids=METRICS)
DRAWS = {
    "spread": lambda rng: random_bars(rng, rng.integers(0, 40)),
    "tied": lambda rng: np.sort(rng.integers(0, 4, (rng.integers(0, 4), 2))),
    "rounded": lambda rng: np.sort(rng.integers(0, 9, (3, 2)) * 0.1 + [0, 1e3]),
    "infinite": lambda rng: np.c_[rng.random(3), rng.choice([1, 2, INF], 3)],
    "tiny": lambda rng: random_bars(rng, 4) * 1e-161,
    "huge": lambda rng: random_bars(rng, 4) * 1e154,
    "born together": lambda rng: random_bars(rng, rng.integers(0, 20)) * [0, 1],
}


@pytest.fixture(autouse=True)
def small_tasks(monkeypatch):
    monkeypatch.setattr(pairs, "_BARS_A_RUN", 3000)


@pytest.fixture
def X(rng):
    return draw(rng, 30)


def draw(rng, n, kind="spread"):
    return [{0: DRAWS[kind](rng), 1: DRAWS[kind](rng)} for _ in range(n)]


def dense(output):
    return output if isinstance(output, np.ndarray) else output.toarray()


@each_metric
@pytest.mark.parametrize(("combine", "join"), [("max", max), ("sum", sum)])
def test_the_matrix_equals_the_reference(X, metric, combine, join):
    kind, _, reference = metric
    expected = [[join(reference(q[d], x[d]) for d in q) for x in X] for q in X[::3]]
    distances = kind(combine=combine)
    square = distances.fit_transform(X)
    assert_allclose(
        square[::3], expected, rtol=0 if kind is BottleneckDistance else 1e-12
    )
    assert_array_equal(square, square.T)
    assert_array_equal(distances.transform(X[::7]), square[::7])
    assert distances.transform([]).shape == (0, 30)


def test_fit_transform_computes_each_pair_once(X, monkeypatch):
    counts = []

    def count(first, second, chosen, *args):
        counts.append(len(chosen))
        return pairs.sample_distances(first, second, chosen, *args)

    monkeypatch.setattr(matrix, "sample_distances", count)
    BottleneckDistance().fit_transform(X)
    assert len(counts) > 3
    assert sum(counts) == 30 * 29 // 2


@pytest.mark.filterwarnings("ignore:.*infinite distance")
@pytest.mark.parametrize("combine", ["max", "sum"])
@each_metric
@pytest.mark.parametrize("kind", DRAWS)
def test_neighbours_equal_those_of_the_full_matrix(rng, metric, kind, combine):
    n = 12 if kind in ("tiny", "huge") else 80  # each of their pairs is solved again
    X, new = draw(rng, n, kind), [*draw(rng, n // 4, kind), {0: [], 1: []}]
    full, search = (each(combine=combine).fit(X) for each in metric[:2])
    for queries in new, new[-1:], None:
        distances = full.transform(queries or X)
        order = distances.argsort(kind="stable")
        if queries is None:
            order = order[order != np.arange(n)[:, None]].reshape(n, n - 1)
        for k in 1, 4, n - 1:
            found, indices = search.kneighbors(queries, k)
            assert_array_equal(indices, order[:, :k])
            assert_array_equal(found, np.take_along_axis(distances, indices, 1))
    assert_array_equal(search.kneighbors(None, 1, False), indices[:, :1])


def test_neighbours_among_crowded_diagrams(rng):
    X = [CROWDS["far square"](rng, 700) for _ in range(6)]
    distances = BottleneckDistance().fit_transform(X)
    found, indices = BottleneckNeighbors(1).fit(X).kneighbors()
    assert_array_equal(indices[:, 0], distances.argsort()[:, 1])
    assert_array_equal(found[:, 0], np.sort(distances)[:, 1])


@pytest.fixture
def counts(monkeypatch):
    """The numbers of pairs that the search for neighbours has had measured."""
    counts = []

    def count(first, second, chosen, *args):
        counts.append(len(chosen))
        return pairs.sample_distances(first, second, chosen, *args)

    monkeypatch.setattr(nearest, "sample_distances", count)
    monkeypatch.setattr(pairs, "_BARS_A_RUN", 10**9)
    return counts


@pytest.mark.parametrize("kind", [BottleneckNeighbors, WassersteinNeighbors])
@pytest.mark.parametrize("combine", ["max", "sum"])
def test_a_candidate_that_can_only_tie_with_a_lower_index_is_out(kind, combine, counts):
    search = kind(combine=combine).fit([[[0, 1], [0.5, 3]]] * 1000)
    assert_array_equal(search.kneighbors()[1][5:], [range(5)] * 995)
    assert sum(counts) < 1000 * 50


@pytest.mark.parametrize("kind", [BottleneckNeighbors, WassersteinNeighbors])
def test_the_search_skips_most_pairs_and_holds_no_matrix(rng, kind, counts):
    X = [random_bars(rng, 3) for _ in range(3000)]
    kind().fit_transform(X[:9])
    tracemalloc.start()
    kind().fit_transform(X)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert sum(counts) < 3000**2 / (3 if kind is BottleneckNeighbors else 2)
    assert peak < 8 * 3000**2 / 4


def test_the_graph_is_that_of_scikit_learn(X):
    distances = BottleneckDistance().fit_transform(X)
    peer = KNeighborsTransformer(n_neighbors=4, metric="precomputed")
    search = BottleneckNeighbors(4)
    for found, expected in (
        (search.fit_transform(X), peer.fit_transform(distances)),
        (search.transform(X[:3]), peer.transform(distances[:3])),
    ):
        assert type(found) is type(expected)
        assert found.shape == expected.shape
        assert_array_equal(found.indptr, expected.indptr)
        assert_array_equal(found.data, expected.data)  # sorted, with their zeros
        assert_array_equal(distances[found.tocoo().row, found.indices], found.data)
    assert search.transform([]).shape == (0, 30)


@pytest.mark.parametrize("metric", ["bottleneck", "wasserstein-2-2"])
def test_the_outputs_feed_scikit_learn_as_the_manual_says(rng, metric):
    full, neighbors, _ = METRICS[metric]
    X = [random_bars(rng, 9) + np.array([0, 3 * (i % 2)]) for i in range(40)]
    y, given = np.arange(40) % 2, {"metric": "precomputed"}
    model = make_pipeline(neighbors(), KNeighborsClassifier(3, **given))
    search = GridSearchCV(model, {f"{model.steps[0][0]}__n_neighbors": [3, 5]}, cv=2)
    assert search.fit(X, y).best_score_ == 1
    tsne = TSNE(perplexity=3, init="random", random_state=0, **given)
    is_new = "metric_mds" in MDS().get_params()  # since scikit-learn 1.8
    mds = MDS(init="random", **given) if is_new else MDS(dissimilarity="precomputed")
    for steps in (
        (neighbors(25), Isomap(n_neighbors=25, **given)),
        (neighbors(10), tsne),
        (full(), Isomap(n_neighbors=25, **given)),
        (full(), tsne),
        (full(), mds.set_params(n_init=1, random_state=0)),
    ):
        points = make_pipeline(*steps).fit_transform(X)
        assert KNeighborsClassifier(1).fit(points[:20], y[:20]).score(points, y) > 0.9
    distances = full().fit_transform(X)
    radius = distances[0, 1] / 2
    for step in DBSCAN(radius), AgglomerativeClustering(linkage="average"):
        clusters = step.set_params(**given).fit_predict(distances)
        assert_array_equal(clusters != clusters[0], y)


@pytest.mark.parametrize(
    ("kind", "kept", "clipped"),
    [(BottleneckDistance, 2, [2, 1, 2]), (WassersteinDistance, 3, [2.5, 1.5, 2.5])],
)
def test_infinite_bars(kind, kept, clipped):
    X = [[[0, INF], [0, 4]], [[1, INF]], [[0, 3]]]
    assert kind().fit_transform(X)[0].tolist() == [0, kept, INF]
    assert kind(infinite="drop").fit_transform(X)[1].tolist() == [2, 0, 1.5]
    by_default = kind(infinite="clip").fit(X)
    assert (by_default.horizon_, by_default.margin_) == ((0, 4), 0.4)
    assert by_default.transform([[[0, 4.4], [0, 4]]])[0, 0] == 0
    clipping = kind(infinite="clip", margin=1).fit(X)
    assert clipping.transform([[[0, INF], [50, 51]]]).tolist() == [clipped]


def test_only_an_infinite_distance_that_is_hidden_gets_a_warning():
    X = [[[0, INF], [0, 4]], [[1, INF]], [[0, 3]]]
    search = BottleneckNeighbors(1).fit(X)
    assert search.kneighbors()[0].tolist() == [[2], [2], [INF]]
    search.kneighbors(X[:2], return_distance=False)
    with pytest.warns(InputWarning, match="Sample 2 has .* infinite='clip'") as caught:
        search.kneighbors(return_distance=False)
    assert [warning.message.samples for warning in caught] == [[2]]


@pytest.mark.parametrize(("combine", "expected"), [("max", 2.5), ("sum", 3)])
def test_a_diagram_that_fit_did_not_see_counts_against_an_empty_one(combine, expected):
    X, new = [{0: [[0, 1]]}], [{0: [[0, 1.5]], 1: [[0, 5]]}]
    assert BottleneckDistance(combine=combine).fit(X).transform(new) == expected
    search = BottleneckNeighbors(1, combine=combine).fit(X)
    assert search.kneighbors(new)[0] == expected
    assert BottleneckDistance(homology_dimensions=0).fit(X).transform(new) == 0.5
    assert BottleneckDistance().fit([[]]).transform(new) == 2.5


@each_kind
def test_the_nodes_of_graphs_are_left_out_if_infinite_bars_are_kept(kind):
    molecules = ["C", "CCO", "CC(N)O", "c1ccccc1", "C1CC1O", "CCCCC"]
    frame = GraphPersistence("degree", nodes=True).fit_transform(molecules)
    others = frame.drop(columns="degree_nodes")
    expected = dense(kind().fit_transform(others))
    fitted = kind().fit(frame)
    assert fitted.diagram_names_ == list(others)
    assert_array_equal(dense(fitted.transform(frame)), expected)
    assert_array_equal(dense(kind().fit(others).transform(frame)), expected)
    assert kind(infinite="clip").fit(frame).diagram_names_ == list(frame)
    assert kind().fit(frame[["degree_nodes"]]).diagram_names_ == ["degree_nodes"]
    own = [{"lymph_nodes": [[0, 1]], "vessels": [[0, 2]]}]
    assert kind().fit(own).diagram_names_ == ["lymph_nodes", "vessels"]


@each_kind
@pytest.mark.parametrize(
    ("bad", "settings"),
    [
        ([[[0, 1]], [[0, np.nan]]], {}),
        ([[[0, 1]], [[2, 1]]], {}),
        ([[[0, 1]], [[0, INF]]], {"infinite": "raise"}),
        ([[[0, 1]], {1: [[0, 1]]}], {}),
        ([[[0, 1]]], {"homology_dimensions": 1}),
        ([[[0, 1]]], {"horizon": (2, 1)}),
        ([[[0, 1]]], {"n_jobs": 0}),
        ([[0, 1], [1, 2]], {}),
        ([], {}),
    ],
)
def test_the_errors_are_those_of_the_vectorizers(kind, bad, settings):
    with pytest.raises(ValueError, match=r"\.$") as expected:
        TopKExteriorVectorizer(**settings).fit(bad)
    with pytest.raises(ValueError, match=r"\.$") as found:
        kind(**settings).fit(bad)
    assert str(found.value) == str(expected.value)


def test_bad_parameters(X):
    with pytest.raises(ValueError, match="combine must be one of"):
        BottleneckDistance(combine="mean").fit(X)
    for kind in WassersteinDistance, WassersteinNeighbors:
        with pytest.raises(ValueError, match="order must be at least 1"):
            kind(order=0).fit(X)
    with pytest.raises(TypeError, match="n_neighbors must be an integer"):
        BottleneckNeighbors(2.0).fit(X)
    search = BottleneckNeighbors(30).fit(X)
    assert search.kneighbors(X)[1].shape == (30, 30)
    for call in search.kneighbors, lambda: search.transform(X):
        with pytest.raises(ValueError, match="needs 31 samples at fit"):
            call()


@each_kind
def test_a_large_output_is_refused_before_any_work(kind, X, monkeypatch):
    fitted = kind(max_output_size=100).fit(X)
    monkeypatch.delattr(base, "sort_bars")
    for method in fitted.transform, clone(fitted).fit_transform:
        with pytest.raises(ValueError, match=r"30 samples x .* max_output_size=100"):
            method(X)


@each_kind
def test_the_fit_is_a_copy_and_survives_pickling(kind, X):
    frame = pd.DataFrame(X).rename(columns="H{}".format)
    fitted = kind(homology_dimensions=1).fit(frame.map(np.copy))
    expected = dense(kind().fit_transform([sample[1] for sample in X]))
    loaded = pickle.loads(pickle.dumps(fitted.set_params(homology_dimensions=0)))
    assert_array_equal(dense(loaded.transform(frame[["H1", "H0"]])), expected)
    fitted = kind().fit(bars := [sample[1].copy() for sample in X])
    for each in bars:
        each *= 2
    assert_array_equal(dense(fitted.transform(frame["H1"])), expected)


@each_kind
@pytest.mark.parametrize("backend", ["threading", "loky"])
def test_workers_give_the_same_under_one_bar(kind, X, backend, capsys):
    expected = dense(kind().fit_transform(X))
    with joblib.parallel_config(backend):
        found = kind(n_jobs=2, verbose=True).fit_transform(X)
    assert_array_equal(dense(found), expected)
    bars = capsys.readouterr().err
    assert bars.count("\n") == 1
    assert f"{kind.__name__}: 100%" in bars


@pytest.mark.parametrize("kind", [WassersteinDistance, WassersteinNeighbors])
def test_the_order_and_the_norm_are_those_of_the_fit(kind, X):
    fitted = kind(order=2, internal_p=1)
    expected = dense(fitted.fit_transform(X))
    fitted.set_params(order=1, internal_p=2)
    assert_array_equal(dense(fitted.transform(X)), expected)


def test_pandas_output_keeps_the_index(X):
    series = pd.Series(X[:3], index=list("abc"))
    frame = BottleneckDistance().set_output(transform="pandas").fit_transform(series)
    assert frame.index.tolist() == list("abc")
    assert frame.columns[2] == "bottleneckdistance2"


def test_a_slow_tile_can_be_stopped_between_its_pairs(rng, monkeypatch):
    monkeypatch.setattr(pairs, "_BARS_A_RUN", 10**6)
    X = [CROWDS["far square"](rng, 250) for _ in range(40)]
    first, second = np.triu_indices(len(X), 1)
    expected = [
        bottleneck_distance(X[i], X[j]) for i, j in zip(first, second, strict=True)
    ]
    batches, solve = [], pairs.raise_thresholds

    def solve_and_count(*args):
        batches.append(solve(*args))
        return batches[-1]

    monkeypatch.setattr(pairs, "raise_thresholds", solve_and_count)
    assert_array_equal(BottleneckDistance().fit_transform(X)[first, second], expected)
    assert sum(batches) == len(expected)
    assert len(batches) > 1

    def stop_after_one_batch():
        if batches:
            raise KeyboardInterrupt

    batches.clear()
    monkeypatch.setattr(pairs, "stop_if_abandoned", stop_after_one_batch)
    with pytest.raises(KeyboardInterrupt):
        BottleneckDistance().fit_transform(X)
    assert len(batches) == 1
