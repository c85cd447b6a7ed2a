"""The estimators as scikit-learn sees them."""

import pickle
import threading
from functools import partial

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_array_equal
from sklearn import config_context
from sklearn.base import clone
from sklearn.compose import make_column_transformer
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import RidgeClassifier
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import FunctionTransformer
from sklearn.utils import estimator_checks

from skexterior import (
    BottleneckDistance,
    BottleneckNeighbors,
    CubicalPersistence,
    GraphPersistence,
    PointCloudPersistence,
    TopKExteriorVectorizer,
    TopKProfileVectorizer,
    WassersteinDistance,
    WassersteinNeighbors,
)

from .reference import random_bars


def diagram_from_row(row):
    return np.sort(np.column_stack([row, np.roll(row, 1) / 2]))


def graph_from_row(row):
    joined = np.add.outer(row, row) > 2 * np.median(row)
    return joined & ~np.eye(len(row), dtype=bool)


class Tabular:
    """Lets the stock checks in: each row of their 2-D input becomes one sample."""

    def _samples(self, X, fitting=False):
        X = np.asarray(X, dtype=float)
        if fitting:
            self._width = X.shape[1]
        elif X.shape[1] != getattr(self, "_width", X.shape[1]):
            raise ValueError("A fixed width is this adapter's duty: samples have none.")
        return [type(self).from_row(row) for row in X]

    def fit(self, X, y=None):
        return super().fit(self._samples(X, fitting=True), y)

    def transform(self, X):
        return self._numbers(super().transform(self._samples(X)))

    def fit_transform(self, X, y=None):
        return self._numbers(super().fit_transform(self._samples(X, fitting=True), y))

    def _numbers(self, output):
        if not isinstance(output, pd.DataFrame):
            return output
        return output.map(lambda bars: bars[np.isfinite(bars)].sum()).to_numpy(float)

    def __sklearn_tags__(self):
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array = True
        tags.input_tags.string = False
        tags.no_validation = True  # the checks' idea of bad input is tabular too
        return tags


class TabularVectorizer(Tabular, TopKExteriorVectorizer):
    from_row = diagram_from_row


class TabularProfiles(Tabular, TopKProfileVectorizer):
    from_row = diagram_from_row


class TabularDistances(Tabular, BottleneckDistance):
    from_row = diagram_from_row


class TabularNeighbors(Tabular, BottleneckNeighbors):
    from_row = diagram_from_row


class TabularClouds(Tabular, PointCloudPersistence):
    from_row = diagram_from_row


class TabularGraphs(Tabular, GraphPersistence):
    from_row = graph_from_row


ADAPTED = [
    TabularVectorizer(3, windows=2),
    TabularProfiles(cuts=2),
    TabularDistances(),
    TabularNeighbors(1),
    TabularClouds(),
    TabularGraphs("hks:1"),
]
# These need sparse rows, or let the adapter's own conversion fail.
TABULAR_ONLY = ("sparse", "dtype_object")


def stock_checks(estimator):
    for instance, check in estimator_checks.estimator_checks_generator(estimator):
        name = (check.func if isinstance(check, partial) else check).__name__
        if not any(word in name for word in (*TABULAR_ONLY, "array_api")):
            yield pytest.param(instance, check, id=f"{type(estimator).__name__}-{name}")


@pytest.mark.parametrize("estimator", ADAPTED)
def test_the_stock_checks_are_not_skipped(estimator):
    names = {check.id.partition("-")[2] for check in stock_checks(estimator)}
    assert len(names) >= 20
    assert {
        "check_transformer_general",
        "check_methods_subset_invariance",
        "check_estimators_pickle",
    } <= names


@pytest.mark.parametrize(
    ("estimator", "check"), [c for e in ADAPTED for c in stock_checks(e)]
)
def test_stock_check(estimator, check):
    check(estimator)


@pytest.mark.parametrize(
    "kind",
    [
        TopKExteriorVectorizer,
        TopKProfileVectorizer,
        BottleneckDistance,
        BottleneckNeighbors,
        WassersteinDistance,
        WassersteinNeighbors,
        PointCloudPersistence,
        GraphPersistence,
    ],
)
def test_stock_checks_that_need_no_data(kind):
    for name in (
        "parameters_default_constructible",
        "no_attributes_set_in_init",
        "get_params_invariance",
        "set_params",
        "estimator_repr",
        "mixin_order",
    ):
        getattr(estimator_checks, f"check_{name}")(kind.__name__, kind())


SMILES = ["CCO", "c1ccccc1O", "CC(=O)N", "C1CC1CN"]
CLOUDS = [np.random.default_rng(n).random((n, 2)) for n in (9, 12, 15, 20)]
CASES = {
    "diagrams": ([], [np.sort(cloud) for cloud in CLOUDS]),
    "clouds": ([PointCloudPersistence()], CLOUDS),
    "graphs": ([GraphPersistence(("degree", "heat:1"))], SMILES),
}


@pytest.fixture(params=[TopKExteriorVectorizer, TopKProfileVectorizer])
def kind(request):
    return request.param


@pytest.fixture(params=CASES)
def case(request, kind):
    steps, X = CASES[request.param]
    return clone(make_pipeline(*steps, kind(2))), pd.Series(X, index=list("dcba"))


def test_pipeline_clones_and_pickles(case):
    pipeline, X = case
    expected = pipeline.fit_transform(X)
    assert expected.any()
    assert_array_equal(clone(pipeline).fit(X).transform(X), expected)
    assert_array_equal(pickle.loads(pickle.dumps(pipeline)).transform(X), expected)


def test_set_output_and_names_through_the_pipeline(case):
    pipeline, X = case
    expected = pipeline.fit_transform(X)
    names = pipeline.get_feature_names_out().tolist()
    with config_context(transform_output="polars"):
        assert isinstance(pipeline.transform(X), pl.DataFrame)
    for library, kind in (("pandas", pd.DataFrame), ("polars", pl.DataFrame)):
        configured = clone(clone(pipeline).set_output(transform=library))
        for frame in (configured.fit_transform(X), configured.transform(X)):
            assert isinstance(frame, kind)
            assert list(frame.columns) == names
            assert_array_equal(frame.to_numpy(), expected)
            assert library == "polars" or list(frame.index) == list("dcba")


def test_first_step_alone_is_a_pipeline(case):
    pipeline, X = case
    first = make_pipeline(pipeline[0]).fit(X)
    assert first.transform(X).shape == (4, len(first.get_feature_names_out()))


def test_feature_union_and_column_transformer(case):
    pipeline, X = case
    expected = pipeline.fit_transform(X)
    assert_array_equal(
        make_union(pipeline, clone(pipeline)).fit_transform(X), np.tile(expected, 2)
    )
    frame = pd.DataFrame({"sample": X, "age": [1, 2, 3, 4]})
    for columns in ("sample", ["sample"]):
        both = make_column_transformer(
            (pipeline, columns),
            (FunctionTransformer(feature_names_out="one-to-one"), ["age"]),
        )
        output = both.set_output(transform="pandas").fit_transform(frame)
        assert_array_equal(output, np.c_[expected, frame["age"]])
        assert list(output.columns) == list(both.get_feature_names_out())


def test_grid_search_finds_the_layer_that_matters(rng):
    def sample(overlapping):
        bars = random_bars(rng, rng.integers(3, 9), 0.01)
        return np.r_[bars, [[0, 1], [0.5, 1.5] if overlapping else [2, 3]]]

    y = np.arange(40) % 2
    pipeline = make_pipeline(TopKExteriorVectorizer(), RidgeClassifier(alpha=0.01))
    grid = {
        "topkexteriorvectorizer__k": [1, 3],
        "topkexteriorvectorizer__layers": [1, (1, 2)],
    }
    search = GridSearchCV(pipeline, grid).fit(list(map(sample, y)), y)
    assert search.best_params_["topkexteriorvectorizer__layers"] == (1, 2)
    assert search.best_score_ == 1


def test_unfitted_use_is_refused():
    for estimator in (TopKExteriorVectorizer(), GraphPersistence()):
        with pytest.raises(NotFittedError):
            estimator.transform([[]])
        with pytest.raises(NotFittedError):
            estimator.get_feature_names_out()


def test_feature_names_in_follow_the_last_fit():
    vectorizer = TopKExteriorVectorizer().fit(pd.DataFrame({"a": [[[0, 1]]]}))
    assert (vectorizer.n_features_in_, list(vectorizer.feature_names_in_)) == (1, ["a"])
    with pytest.raises(ValueError, match="input_features"):
        vectorizer.get_feature_names_out(["b"])
    assert not hasattr(vectorizer.fit([[]]), "feature_names_in_")


def outputs(estimator, X):
    return [np.asarray(cell).tolist() for cell in np.ravel(estimator.transform(X))]


BARS = [[[0, 2], [1, 5]]]
# Each refit fails late: after reading, or after something has been learned.
FAILED_FITS = [
    (CubicalPersistence(channel_axis=0), [np.eye(2)], {}, [np.eye(3), np.eye(4)]),
    (GraphPersistence("heat:1"), ["CO"], {"labels": [7]}, ["CN"]),
    (PointCloudPersistence(), CLOUDS, {"metric": lambda a, b: np.nan}, CLOUDS),
    (TopKExteriorVectorizer(2), BARS, {"dtype": np.float32}, [[[0, 1e300]]]),
    (TopKProfileVectorizer(), BARS, {}, [[[-1e308, np.inf], [1e308, 1.1e308]]]),
]


@pytest.mark.parametrize(("estimator", "X", "changes", "bad"), FAILED_FITS)
def test_a_failed_fit_leaves_the_estimator_as_it_was(estimator, X, changes, bad):
    fresh, fitted = clone(estimator), clone(estimator).fit(X)
    expected = outputs(fitted, X)
    for each in (fresh, fitted):
        before = dict(vars(each.set_params(**changes)))
        with pytest.raises(ValueError, match=r"Sample|labels"):
            each.fit_transform(bad)
        assert vars(each).keys() == before.keys()
        assert all(vars(each)[name] is value for name, value in before.items())
    assert outputs(fitted, X) == expected


def test_a_failed_first_fit_leaves_it_unfitted():
    front_end = CubicalPersistence(channel_axis=0)
    with pytest.raises(ValueError, match="channels"):
        front_end.fit([np.eye(3), np.eye(4)])
    with pytest.raises(NotFittedError):
        front_end.transform([np.eye(3)])


@pytest.mark.parametrize(
    ("form", "edit"),
    [
        (np.array, lambda bounds: bounds.fill(3)),
        (list, lambda bounds: bounds[0].insert(0, bounds[0].pop(0) - 2)),
        (tuple, lambda bounds: bounds[0].insert(0, bounds[0].pop(0) - 2)),
        (pd.DataFrame, lambda bounds: bounds.update(3 * bounds)),
    ],
)
@pytest.mark.filterwarnings("ignore:Sample .* few cells")  # the edits widen the box
def test_editing_a_parameter_in_place_acts_at_the_next_fit(form, edit):
    bounds = form([[0.0, 1.0], [0.0, 1.0]])
    front_end = PointCloudPersistence("dtm", resolution=6, bounds=bounds).fit(CLOUDS)
    expected = outputs(front_end, CLOUDS)
    assert front_end.bounds is bounds
    edit(bounds)
    assert outputs(front_end, CLOUDS) == expected
    assert outputs(front_end.fit(CLOUDS), CLOUDS) != expected


@pytest.mark.parametrize("key", [("node", "kind"), object()])
def test_any_hashable_is_a_label_key(key):
    graph = nx.path_graph(3)
    nx.set_node_attributes(graph, {0: "a", 1: "b", 2: "b"}, key)
    front_end = GraphPersistence("heat:1", label_key=key)
    expected = front_end.fit_transform([graph])
    assert front_end.labels_ == ["b", "a"]
    assert front_end.transform([graph]).equals(expected)


def test_a_callable_parameter_is_not_copied():
    class Locked:
        def __init__(self):
            self.lock, self.calls = threading.Lock(), 0

        def __call__(self, graph):
            self.calls += 1
            return [0, 1]

    function = Locked()
    GraphPersistence([function]).fit(["CO"]).transform(["CO"])
    assert function.calls == 2


def test_a_fit_forgets_the_last_one_but_not_what_a_subclass_set():
    class Counting(TopKExteriorVectorizer):
        def fit(self, X, y=None):
            self.n_samples_ = len(X)
            return super().fit(X)

    vectorizer = Counting().fit(pd.DataFrame({"H0": BARS * 4}))
    assert (vectorizer.n_samples_, vectorizer.n_features_in_) == (4, 1)
    assert vectorizer.fit(BARS).n_samples_ == 1
    assert not hasattr(vectorizer, "n_features_in_")
