"""The samples that `PersistenceFeatures` learns from."""

import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_array_equal
from sklearn.base import clone
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

from skexterior import (
    CubicalPersistence,
    PersistenceFeatures,
    TopKProfileVectorizer,
)
from skexterior._features.subset import spread_rows
from skexterior._front_ends import budget

from .test_persistence_features import RAMPS, SERIES, bytes_of_bars


class OnDemand:
    def __init__(self, samples):
        self._samples = samples

    def __len__(self):
        return len(self._samples)

    def __getitem__(self, row):
        return self._samples[row]


def features_of(front_end=RAMPS, **settings):
    return PersistenceFeatures(front_end, TopKProfileVectorizer(), **settings)


def large_where_it_looks_first(rng, n_samples, n_looked_at):
    large = spread_rows(n_samples, n_looked_at)
    return [rng.random(30_000 if i in large else 20) for i in range(n_samples)]


def assert_is_the_pipeline(features, X):
    pipeline = clone(make_pipeline(features.front_end, features.vectorizer))
    assert_array_equal(features.fit_transform(X), pipeline.fit_transform(X))
    assert len(features.sample_indices_) == len(X)


class TestWhereAllFit:
    @pytest.mark.parametrize("share", [1, 2.4])
    @pytest.mark.parametrize(("n_samples", "n_large"), [(50, 1), (100, 2), (300, 5)])
    @pytest.mark.parametrize("filtrations", ["values", "multiscale"])
    def test_large_samples_do_not_hide_it(
        self, rng, filtrations, n_samples, n_large, share
    ):
        X = large_where_it_looks_first(rng, n_samples, n_large)
        front_end = CubicalPersistence(filtrations=filtrations)
        room = share * bytes_of_bars(front_end, X)
        assert_is_the_pipeline(features_of(front_end, batch_memory=room), X)

    @pytest.mark.parametrize("n_looked_at", [1, 3])
    def test_nor_do_they_if_they_must_be_loaded(self, rng, n_looked_at):
        X = large_where_it_looks_first(rng, 50, n_looked_at)
        room = sum(series.nbytes for series in X)
        features = features_of(CubicalPersistence(), batch_memory=room)
        assert_is_the_pipeline(features, OnDemand(X))
        load = FunctionTransformer(lambda numbers: [X[i] for i in numbers])
        features.set_params(front_end=make_pipeline(load, CubicalPersistence()))
        assert_is_the_pipeline(features, list(range(50)))

    @pytest.mark.parametrize("seed", range(20))
    def test_sizes_with_a_long_tail(self, seed):
        rng = np.random.default_rng(seed)
        X = [rng.random(int(n) + 2) for n in rng.lognormal(3, 2, rng.integers(5, 200))]
        room = bytes_of_bars(CubicalPersistence(), X)
        assert_is_the_pipeline(features_of(CubicalPersistence(), batch_memory=room), X)

    def test_samples_that_the_first_fit_does_not_take(self, rng):
        X = [rng.random((3, 3)), *large_where_it_looks_first(rng, 50, 1)[1:]]
        room = bytes_of_bars(CubicalPersistence(), X)
        assert_is_the_pipeline(features_of(CubicalPersistence(), batch_memory=room), X)


class TestWhereTheyDoNot:
    @pytest.mark.parametrize(("room", "n_rows"), [(1, 1), (24, 19), (25, 20)])
    def test_the_subset_fills_most_of_the_memory(self, room, n_rows):
        X = [[0, 2, 1]] * 60  # two bars each
        features = features_of(CubicalPersistence(), batch_memory=32 * room).fit(X)
        assert len(features.sample_indices_) == n_rows

    @pytest.mark.parametrize(("n_samples", "most"), [(150, 130), (5000, 115)])
    def test_little_is_computed_to_learn_so(self, n_samples, most):
        solved = []
        counting = CubicalPersistence(filtrations=lambda x: solved.append(1) or x)
        X = [np.r_[0, 2, np.ones(100_000)]] * n_samples  # each fills a task
        features = features_of(counting, batch_memory=32 * 100).fit(X)
        assert len(features.sample_indices_) == 80
        assert len(solved) < most


class TestTheDiagramsAloneDecide:
    X = np.random.default_rng(0).integers(0, 256, (90, 10), np.uint8).repeat(30, axis=1)

    @pytest.mark.parametrize("share", [0.1, 0.5, 1])
    def test_any_dtype_and_container_is_fitted_on_the_same_samples(self, share):
        room = share * bytes_of_bars(RAMPS, self.X)
        features = features_of(batch_memory=room)
        expected, rows = features.fit_transform(self.X), features.sample_indices_
        assert 0.6 * share < len(rows) / 90 <= share
        for X in self.X, self.X.astype(float):
            for form in np.asarray, list, pd.DataFrame, xr.DataArray, OnDemand:
                assert_array_equal(features.fit_transform(form(X)), expected)
                assert_array_equal(features.sample_indices_, rows)

    @pytest.mark.parametrize("by_a_step", [False, True])
    def test_more_than_the_machine_holds_is_not_loaded(self, monkeypatch, by_a_step):
        monkeypatch.setattr(budget, "memory_limit", lambda: 1e6)
        monkeypatch.setattr(budget, "_SURELY_FITS", 0)
        loaded = []

        class Slopes(OnDemand):  # of 80 kB and one bar each
            def __getitem__(self, row):
                loaded.append(row)
                return np.arange(1e4)

        features, X = features_of(CubicalPersistence()), Slopes(range(100))
        if by_a_step:
            load = FunctionTransformer(lambda rows: [Slopes([])[i] for i in rows])
            features.front_end = make_pipeline(load, features.front_end)
            X = list(range(100))
        with pytest.raises(MemoryError, match=r"(?s)Loading 100 .*fit_samples"):
            features.fit(X)
        assert len(loaded) < 12
        assert len(features.set_params(fit_samples=5).fit_transform(X)) == 100


class TestFitSamples:
    def test_a_number_gives_the_same_for_any_container_and_memory(self):
        X = SERIES.astype(np.float32)
        rows = features_of(fit_samples=6).fit(X).sample_indices_
        assert_array_equal(rows // 10, range(6))
        pipeline = clone(make_pipeline(RAMPS, TopKProfileVectorizer())).fit(X[rows])
        forms = X, X.astype(float), X.tolist(), xr.DataArray(X), OnDemand(X)
        for form in forms:
            for room in 1, 3e3, np.inf:
                features = features_of(fit_samples=6, batch_memory=room)
                assert_array_equal(features.fit_transform(form), pipeline.transform(X))

    def test_a_number_beyond_x_takes_all(self):
        assert_is_the_pipeline(features_of(fit_samples=1000, batch_memory=1), SERIES)

    @pytest.mark.parametrize("form", [list, tuple, np.uint8, pd.Series])
    def test_positions(self, form):
        X = pd.Series(list(SERIES), index=range(60, 0, -1))
        features = features_of(fit_samples=form([59, 0, 7]))
        pipeline = clone(make_pipeline(RAMPS, features.vectorizer))
        pipeline.fit(SERIES[[0, 7, 59]])
        assert_array_equal(features.fit_transform(X), pipeline.transform(X))
        assert features.sample_indices_.tolist() == [0, 7, 59]

    def test_no_other_sample_is_read(self):
        X = OnDemand({3: SERIES[3], 5: SERIES[5]} | dict.fromkeys(range(6, 10)))
        assert features_of(fit_samples=[3, 5]).fit(X).sample_indices_.tolist() == [3, 5]

    @pytest.mark.parametrize(
        ("bad", "message"),
        [
            (0, "at least 1"),
            (0.5, "a number of samples or"),
            (True, "a number of samples or"),
            ([], "a number of samples or"),
            ([[1, 2]], "a number of samples or"),
            (np.ones(60, bool), "flatnonzero"),
            ([1, 60], "from 0 to 59, but holds 60"),
            ([-1], "holds -1"),
            ([4, 2, 4], "holds 4 again"),
        ],
    )
    def test_faulty_ones(self, bad, message):
        with pytest.raises((TypeError, ValueError), match=f"^fit_samples .*{message}"):
            features_of(fit_samples=bad).fit(SERIES)

    def test_too_many_for_the_machine(self, monkeypatch):
        monkeypatch.setattr(budget, "memory_limit", lambda: 100)
        monkeypatch.setattr(budget, "_SURELY_FITS", 0)
        with pytest.raises(MemoryError, match="lower fit_samples"):
            features_of(fit_samples=50).fit(SERIES)

    def test_a_pickle_without_it_gets_the_default(self):
        features = features_of().fit(SERIES)
        expected = features.transform(SERIES)
        del features.fit_samples
        opened = pickle.loads(pickle.dumps(features))
        assert opened.fit_samples is None
        assert_array_equal(clone(opened).fit_transform(SERIES), expected)
