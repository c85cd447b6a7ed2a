"""`PersistenceFeatures` against the plain Pipeline, which is its reference."""

import pickle
import sqlite3
import threading
import tracemalloc
from contextlib import closing

import dask.array as da
import h5py
import joblib
import networkx as nx
import nibabel
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import tables
import xarray as xr
import zarr
from numpy.testing import assert_array_equal
from rdkit import Chem
from sklearn import config_context
from sklearn.base import clone
from sklearn.compose import make_column_transformer
from sklearn.exceptions import NotFittedError
from sklearn.frozen import FrozenEstimator
from sklearn.linear_model import RidgeClassifier
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import FunctionTransformer, StandardScaler
from sklearn.utils import estimator_checks

from skexterior import (
    CubicalPersistence,
    GraphPersistence,
    InputWarning,
    PersistenceFeatures,
    PointCloudPersistence,
    TopKExteriorVectorizer,
    TopKProfileVectorizer,
    trace,
)
from skexterior.plotting import plot_sources

from ..front_ends.graph.test_named_arrays import Batch, Data, Tensor
from ..front_ends.test_misreadings import three_frames

SERIES = np.random.default_rng(0).normal(size=(60, 40))
CLOUDS = [np.random.default_rng(n).random((8 + n, 2)) for n in range(20)]
SMILES = [f"{'C' * n}{end}" for n in range(1, 9) for end in ("O", "c1ccncc1", "(=O)N")]
SCAN = nibabel.Nifti1Image(np.zeros((2, 2, 2)), np.eye(4))
RAMPS = CubicalPersistence(filtrations=["values", "ramp:1"])
GRAPHS = GraphPersistence(["degree", "heat:1"])
CASES = {
    "series": (RAMPS, SERIES),
    "images": (CubicalPersistence(direction="both"), SERIES.reshape(24, 10, 10)),
    "clouds": (PointCloudPersistence(), CLOUDS),
    "molecules": (GRAPHS, SMILES),
}
each_case = pytest.mark.parametrize(("front_end", "X"), CASES.values(), ids=CASES)


def bytes_of_bars(front_end, X):
    diagrams = clone(front_end).fit_transform(X)
    return sum(bars.nbytes for bars in diagrams.to_numpy().flat)


def in_batches(front_end, X, share=0.2, **options):
    """Return an estimator with room for a share of the diagrams of X."""
    budget = share * bytes_of_bars(front_end, X)
    vectorizer = TopKProfileVectorizer(cuts=1)
    return PersistenceFeatures(front_end, vectorizer, batch_memory=budget, **options)


def pipeline_on_its_subset(features, X):
    pipeline = clone(make_pipeline(features.front_end, features.vectorizer))
    return pipeline.fit([X[i] for i in features.sample_indices_])


@each_case
@pytest.mark.parametrize("share", [1, 100])
def test_where_the_diagrams_fit_it_is_the_pipeline(front_end, X, share):
    features = in_batches(front_end, X, share)
    pipeline = clone(make_pipeline(front_end, features.vectorizer))
    assert_array_equal(features.fit_transform(X), pipeline.fit_transform(X))
    assert_array_equal(features.transform(X[::-1]), pipeline.transform(X[::-1]))
    assert_array_equal(features.sample_indices_, np.arange(len(X)))
    names = features.get_feature_names_out()
    assert_array_equal(names, pipeline.get_feature_names_out())
    assert not hasattr(features.vectorizer, "horizon_")


@pytest.mark.parametrize("place", [0, 13, 20, 29])
def test_one_large_sample_does_not_hide_that_all_fit(rng, place):
    X = [rng.random(3000 if i == place else 20) for i in range(30)]
    features = in_batches(CubicalPersistence(), X, 1).fit(X)
    assert len(features.sample_indices_) == 30


@each_case
@pytest.mark.parametrize("share", [0.001, 0.2, 0.95])
def test_otherwise_it_learns_from_a_spread_subset_that_fits(front_end, X, share):
    features = in_batches(front_end, X, share)
    found, rows = features.fit_transform(X), features.sample_indices_
    assert_array_equal(found, pipeline_on_its_subset(features, X).transform(X))
    assert_array_equal(found, features.transform(X))
    assert_array_equal(clone(features).fit(X).sample_indices_, rows)
    assert share / 4 * len(X) < len(rows) < len(X)
    assert np.diff([0, *rows, len(X)]).max() <= 2 * len(X) / len(rows) + 1
    subset = [X[i] for i in rows]
    assert len(rows) == 1 or bytes_of_bars(front_end, subset) <= features.batch_memory


def test_the_subset_meets_classes_that_take_turns():
    rows = in_batches(RAMPS, SERIES, 0.25).fit(SERIES).sample_indices_
    assert all(len(set(rows % period)) > 1 for period in range(2, 7))


def test_samples_larger_than_those_at_fit_stay_within_the_budget(rng, monkeypatch):
    features = in_batches(CubicalPersistence(), SERIES, 1).fit(SERIES)
    X = rng.random((30, 900))
    expected = pipeline_on_its_subset(features, SERIES).transform(X)
    held, transform = [], TopKProfileVectorizer.transform

    def spy(self, diagrams):
        held.append(sum(bars.nbytes for bars in diagrams["H0"]))
        return transform(self, diagrams)

    monkeypatch.setattr(TopKProfileVectorizer, "transform", spy)
    assert_array_equal(features.transform(X), expected)
    assert max(held) <= features.batch_memory < sum(held)


def test_a_pilot_that_cannot_be_fitted_is_no_error():
    X = [None] * 5 + ["CO"]
    front_end = GraphPersistence("heat:1", on_invalid="empty")
    with pytest.warns(InputWarning, match="^5 samples are"):
        found = PersistenceFeatures(front_end, TopKProfileVectorizer()).fit_transform(X)
    assert found[5].any()


class TestWorkers:
    @pytest.mark.parametrize(
        ("case", "config"),
        [("series", {}), ("molecules", {}), ("series", {"backend": "loky"})],
    )
    def test_rows_do_not_depend_on_them(self, case, config):
        front_end, X = CASES[case]
        expected = in_batches(front_end, X).fit_transform(X)
        with joblib.parallel_config(**config):
            found = in_batches(front_end, X, n_jobs=2).fit_transform(X)
        assert_array_equal(found, expected)

    def test_molecules_keep_their_properties(self):
        X = list(map(Chem.MolFromSmiles, SMILES))
        for molecule in X:
            for atom in molecule.GetAtoms():
                atom.SetDoubleProp("logp", atom.GetIdx() % 3)
        features = in_batches(GraphPersistence("attribute:logp"), X)
        expected = features.fit_transform(X)
        assert_array_equal(features.set_params(n_jobs=2).transform(X), expected)

    def test_threads_share_the_batches(self):
        threads = set()

        def note_the_thread(series):
            threads.add(threading.current_thread())
            return series

        front_end = CubicalPersistence(filtrations=note_the_thread)
        features = in_batches(front_end, SERIES, n_jobs=2).fit(SERIES)
        threads.clear()
        features.transform(SERIES)
        assert threads
        assert threading.current_thread() not in threads

    def test_there_is_one_bar(self, capsys):
        front_end = clone(GRAPHS).set_params(verbose=True)
        features = in_batches(front_end, SMILES, verbose=True)
        capsys.readouterr()
        features.fit_transform(SMILES)
        shown = capsys.readouterr().err
        assert shown.count("\n") == 1
        assert "24/24" in shown
        assert "GraphPersistence" not in shown


class Sliced:
    """An array on disk that notes how much is read at once."""

    def __init__(self, array):
        self._array, self.shape, self.most = array, array.shape, 0

    def __getitem__(self, rows):
        assert isinstance(rows, slice)
        self.most = max(self.most, len(self._array[rows]))
        return self._array[rows]


class Loader:
    """A sequence that loads each sample into the same buffer."""

    def __init__(self, array):
        self._array, self._buffer = array, np.empty(array.shape[1:])

    def __len__(self):
        return len(self._array)

    def __getitem__(self, row):
        self._buffer[:] = self._array[row]
        return self._buffer


class LoaderWithShape(Loader):
    shape = (40,)  # that of one sample


def in_hdf5(path):
    with h5py.File(path / "X.h5", "w") as file:
        file["X"] = SERIES
    return h5py.File(path / "X.h5")["X"]


def in_a_memory_map(path):
    np.save(path / "X.npy", SERIES)
    return np.load(path / "X.npy", mmap_mode="r")


CONTAINERS = {
    "hdf5": in_hdf5,
    "memmap": in_a_memory_map,
    "zarr": lambda path: zarr.array(SERIES, chunks=(7, 40)),
    "dask": lambda path: da.from_array(SERIES, chunks=(7, 40)),
    "xarray": lambda path: xr.DataArray(SERIES),
    "sliced": lambda path: Sliced(SERIES),
    "loader": lambda path: Loader(SERIES),
    "loader with a shape": lambda path: LoaderWithShape(SERIES),
    "masked": lambda path: np.ma.masked_greater(SERIES, 100),
    "tuple": lambda path: tuple(SERIES),
    "pandas": lambda path: pd.DataFrame(SERIES),
    "polars": lambda path: pl.DataFrame(SERIES),
    "polars series": lambda path: pl.Series(SERIES.tolist()),
    "arrow": lambda path: pa.array(SERIES.tolist()),
    "arrow table": lambda path: pa.table({"series": SERIES.tolist()}),
}


class TestContainers:
    @pytest.mark.parametrize("container", CONTAINERS.values(), ids=CONTAINERS)
    def test_each_gives_the_rows_of_the_array(self, container, tmp_path):
        features = in_batches(RAMPS, SERIES)
        found = features.fit_transform(container(tmp_path))
        expected = pipeline_on_its_subset(features, SERIES).transform(SERIES)
        assert_array_equal(found, expected)
        assert_array_equal(features.transform(container(tmp_path)), expected)

    @pytest.mark.parametrize("X", [SERIES, SERIES.reshape(24, 10, 10)])
    def test_an_array_of_pytables_that_was_made_from_a_list(self, X, tmp_path):
        features = in_batches(CubicalPersistence(), X, fit_samples=5)
        with tables.open_file(tmp_path / "X.h5", "w") as file:
            found = features.fit_transform(file.create_array("/", "X", X.tolist()))
        assert_array_equal(found, pipeline_on_its_subset(features, X).transform(X))

    def test_samples_from_a_database_reach_processes(self):
        class Rows(Loader):
            def __getitem__(self, row):
                return SERIES[database.execute("select ?", (row,)).fetchone()]

        features = in_batches(RAMPS, SERIES, 0.1).fit(SERIES)
        expected = features.transform(SERIES)
        with (
            closing(sqlite3.connect(":memory:")) as database,
            joblib.parallel_config("loky", n_jobs=2),
        ):
            assert_array_equal(features.transform(Rows(SERIES)), expected)

    def test_one_object_that_is_loaded_anew_while_a_worker_holds_it(self):
        graph = nx.Graph()

        class Stars(Loader):
            def __getitem__(self, row):
                graph.clear()
                nx.add_star(graph, range(row + 2))
                return graph

        stars = [nx.star_graph(n + 1) for n in range(12)]
        steps = GraphPersistence("degree"), TopKExteriorVectorizer(2, 1)
        features = PersistenceFeatures(*steps).fit(stars)
        expected = features.transform(stars)
        features.set_params(batch_memory=1, n_jobs=2)  # one sample a batch
        assert_array_equal(features.transform(Stars(SERIES[:12])), expected)

    def test_large_samples_with_small_diagrams_are_not_read_whole(self):
        X = Sliced(np.sort(np.tile(SERIES, 50)))  # one bar each
        steps = CubicalPersistence(), TopKExteriorVectorizer(1, 1)
        features = PersistenceFeatures(*steps, batch_memory=8 * 2000 * 10)
        features.set_params(fit_samples=3).fit_transform(X)
        assert X.most <= 10

    @pytest.mark.parametrize("kind", ["memmap", "datasets", "paths"])
    def test_nor_are_they_copied_or_loaded_all_at_once(self, kind, tmp_path):
        series = np.repeat(np.tile([0.0, 1], 50), 200)  # 160 kB, and 800 B of bars
        front_end, budget = CubicalPersistence(), 1e6
        if kind == "memmap":
            np.save(tmp_path / "X.npy", np.tile(series, (200, 1)))
            X, budget = np.load(tmp_path / "X.npy", mmap_mode="r"), 1e5
        elif kind == "datasets":
            file = h5py.File(tmp_path / "X.h5", "w")
            X = [file.create_dataset("series", data=series)] * 200
        else:
            np.save(tmp_path / "series.npy", series)
            X = [tmp_path / "series.npy"] * 200
            load = FunctionTransformer(lambda paths: list(map(np.load, paths)))
            front_end = make_pipeline(load, front_end)
        vectorizer = TopKExteriorVectorizer(1, 1, margin=0)
        features = PersistenceFeatures(front_end, vectorizer, batch_memory=budget)
        features.set_params(fit_samples=3).fit_transform(X[:2])  # compiles
        tracemalloc.start()
        found = features.fit_transform(X)
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        assert_array_equal(found, np.ones((200, 1)))
        assert peak < 200 * series.nbytes / 5

    def test_a_large_array_whose_diagrams_fit_is_learned_whole(self):
        X = SERIES.repeat(50, axis=1)
        assert len(in_batches(CubicalPersistence(), X, 1).fit(X).sample_indices_) == 60

    def test_the_advice_on_hdf5_strings_and_dask_works(self, tmp_path):
        texts = h5py.File(tmp_path / "X.h5", "w").create_dataset("X", data=SMILES)
        features = in_batches(GRAPHS, SMILES).fit(SMILES)
        with pytest.raises(TypeError, match=r"^Sample 0: .*asstr\(\)"):
            features.transform(texts)
        expected = features.transform(SMILES)
        assert_array_equal(features.transform(texts.asstr()), expected)
        X = da.from_array(SERIES)
        X, features = X[X[:, 0] < 100], in_batches(RAMPS, SERIES)
        with pytest.raises(TypeError, match="compute_chunk_sizes"):
            features.fit(X)
        assert len(features.fit_transform(X.compute_chunk_sizes())) == 60

    def test_masks_survive(self):
        X = np.ma.masked_greater(SERIES, 1)
        features = in_batches(RAMPS, X)
        assert_array_equal(
            features.fit_transform(X), features.transform(X.filled(np.inf))
        )

    @pytest.mark.parametrize(
        "X", ["CCO", iter(SMILES), {"a": "C"}, nx.path_graph(2), 3, SCAN]
    )
    def test_what_cannot_be_sliced_is_refused(self, X):
        with pytest.raises(TypeError, match="of known length"):
            PersistenceFeatures(GRAPHS, TopKProfileVectorizer()).fit(X)

    def test_a_pyg_batch_that_was_edited_is_refused(self):
        class Indexed(Batch):
            def __len__(self):
                return self.num_graphs

            def __getitem__(self, row):
                return self.to_data_list()[row]

        edges, labels = Tensor(np.array([[0, 1], [1, 0]])), Tensor(np.array([[0], [1]]))
        batch = Indexed.from_data_list([Data(edge_index=edges, x=labels)] * 2)
        features = PersistenceFeatures(GRAPHS, TopKProfileVectorizer())
        assert len(features.fit_transform(batch)) == 2
        batch["edge_index"] = edges
        for use in features.transform, features.fit:
            with pytest.raises(ValueError, match="edited after collation"):
                use(batch)

    def test_no_samples(self):
        features = in_batches(RAMPS, SERIES)
        with pytest.raises(ValueError, match="X is empty"):
            features.fit(SERIES[:0])
        width = features.fit_transform(SERIES).shape[1]
        assert features.transform(SERIES[:0]).shape == (0, width)


class TestFaults:
    @pytest.mark.parametrize("n_jobs", [1, 2])
    def test_an_error_names_the_place_in_x(self, n_jobs):
        features = in_batches(RAMPS, SERIES, n_jobs=n_jobs)
        rows = clone(features).fit(SERIES).sample_indices_
        for place in rows[-1], max(set(range(60)) - set(rows)):
            X = SERIES.copy()
            X[place, 3] = np.nan
            with pytest.raises(ValueError, match=f"^Sample {place}: .*NaN"):
                features.fit_transform(X)
            assert not hasattr(features, "front_end_")

    def test_so_does_one_of_loading(self):
        X = Loader(SERIES)
        X._array = [*SERIES[:47], "broken", *SERIES[48:]]
        with pytest.raises(ValueError, match="sample 47 of X"):
            in_batches(RAMPS, SERIES).fit_transform(X)

    def test_so_does_one_of_the_vectorizer(self):
        features = in_batches(RAMPS, SERIES).set_params(vectorizer__dtype=np.float32)
        X = SERIES * np.where(np.arange(60) == 47, 1e100, 1)[:, None]
        with pytest.raises(ValueError, match=r"^Sample 47, diagram .*float32"):
            features.fit(SERIES).transform(X)

    @pytest.mark.parametrize("n_jobs", [1, 2])
    def test_one_warning_lists_the_invalid_samples_of_all_batches(self, n_jobs):
        front_end = clone(GRAPHS).set_params(on_invalid="empty")
        X = [{2: "no", 11: None, 23: "nor"}.get(i, s) for i, s in enumerate(SMILES)]
        with pytest.warns(InputWarning) as caught:
            in_batches(front_end, SMILES, n_jobs=n_jobs, fit_samples=4).fit_transform(X)
        (warning,) = caught
        assert str(warning.message).startswith("3 samples are ")
        assert "{2: 'no', 11: None, 23: 'nor'}" in str(warning.message)
        assert warning.filename == __file__

    def test_a_warning_comes_once_though_its_words_vary(self):
        steps = CubicalPersistence(), TopKExteriorVectorizer()
        features = PersistenceFeatures(*steps, batch_memory=1).fit([np.eye(3)])
        with pytest.warns(InputWarning, match="^Sample 0 .*3 frames") as caught:
            features.transform([three_frames() for _ in range(4)])
        assert [each.message.samples for each in caught] == [[0, 1, 2, 3]]

    @pytest.mark.parametrize(
        ("wrap", "prefix"),
        [
            (lambda step: step, ""),
            (
                lambda step: make_union(make_pipeline(step)),
                "pipeline__graphpersistence__",
            ),
            (lambda step: make_column_transformer((step, "s")), "graphpersistence__"),
        ],
    )
    def test_the_front_ends_limits_can_be_raised_after_fit(self, wrap, prefix):
        front_end = wrap(GraphPersistence("hks:1", max_nodes=3))
        features = PersistenceFeatures(front_end, TopKExteriorVectorizer())
        features.set_output(transform="pandas").fit(pd.DataFrame({"s": ["CO"]}))
        X = pd.DataFrame({"s": ["CCCCO"]})
        with pytest.raises(ValueError, match="raise max_nodes"):
            features.transform(X)
        features.set_params(**{f"front_end__{prefix}max_nodes": 5})
        assert len(features.transform(X)) == 1

    def test_the_size_of_the_output_is_checked_before_any_batch(self):
        features = in_batches(RAMPS, SERIES).fit(SERIES)
        X = Sliced(np.broadcast_to(SERIES[0], (10**9, 40)))
        with pytest.raises(ValueError, match=r"1,000,000,000 samples.*max_output_size"):
            features.transform(X)
        assert X.most == 0
        with pytest.raises(ValueError, match=r"1,000,000,000 samples"):
            features.fit_transform(X)

    def test_the_limit_on_the_output_can_be_raised_after_fit(self):
        features = in_batches(RAMPS, SERIES).set_params(vectorizer__max_output_size=60)
        with pytest.raises(ValueError, match="max_output_size=60"):
            features.fit(SERIES).transform(SERIES)
        features.set_params(vectorizer__max_output_size=10**6)
        assert len(features.transform(SERIES)) == 60

    @pytest.mark.parametrize(
        "bad",
        [
            {"front_end": "cubical"},
            {"vectorizer": RidgeClassifier()},
            {"batch_memory": "1GB"},
            {"batch_memory": 0},
            {"n_jobs": 0},
        ],
    )
    def test_bad_parameters_are_named(self, bad):
        with pytest.raises((TypeError, ValueError), match=f"^{next(iter(bad))} must"):
            in_batches(RAMPS, SERIES).set_params(**bad).fit(SERIES)

    def test_unfitted_use(self):
        features = in_batches(RAMPS, SERIES)
        for use in features.transform, lambda X: trace(features, X[0]):
            with pytest.raises(NotFittedError):
                use(SERIES)


class TestScikitLearn:
    def test_stock_checks_that_need_no_data(self):
        for name in "no_attributes_set_in_init", "get_params_invariance", "mixin_order":
            check = getattr(estimator_checks, f"check_{name}")
            check("PersistenceFeatures", in_batches(RAMPS, SERIES))

    def test_pickle(self):
        features = in_batches(GRAPHS, SMILES).fit(SMILES)
        opened = pickle.loads(pickle.dumps(features))
        assert_array_equal(opened.transform(SMILES), features.transform(SMILES))

    @pytest.mark.parametrize("wrap", [lambda s: s, pd.Series.to_frame])
    def test_frames_keep_the_index(self, wrap):
        X = wrap(pd.Series(SMILES, index=range(48, 0, -2)))
        features = in_batches(GRAPHS, X)
        expected = features.fit_transform(X)
        with config_context(transform_output="polars"):
            assert_array_equal(features.transform(X).to_numpy(), expected)
        features = clone(features.set_output(transform="pandas"))
        for frame in features.fit_transform(X), features.transform(X):
            assert frame.index.equals(X.index)
            assert_array_equal(frame.columns, features.get_feature_names_out())
            assert_array_equal(frame, expected)

    @pytest.mark.parametrize("by_column", [False, True])
    def test_a_union_of_front_ends(self, by_column):
        X = pd.DataFrame({"smiles": SMILES, "series": list(SERIES[:24])})
        union = make_column_transformer((GRAPHS, "smiles"), (RAMPS, "series"), n_jobs=2)
        if not by_column:
            X, union = X["series"], make_union(RAMPS, CubicalPersistence(), n_jobs=2)
        features = PersistenceFeatures(union, TopKProfileVectorizer(), batch_memory=4e3)
        found = clone(features).set_output(transform="pandas").fit(X)
        pipeline = make_pipeline(union.set_params(n_jobs=1), TopKProfileVectorizer())
        pipeline = clone(pipeline).set_output(transform="pandas")
        pipeline.fit(X.iloc[found.sample_indices_])
        assert len(found.sample_indices_) < 24
        pd.testing.assert_frame_equal(found.transform(X), pipeline.transform(X))
        assert trace(found, X.iloc[3]).equals(trace(pipeline, X.iloc[3]))

    def test_set_output_reaches_a_union_in_a_pipeline(self):
        union = make_union(RAMPS, CubicalPersistence())
        steps = make_pipeline(StandardScaler(), union), TopKProfileVectorizer()
        ours, expected = (
            clone(model).set_output(transform="pandas").fit_transform(SERIES)
            for model in (PersistenceFeatures(*steps), make_pipeline(*steps))
        )
        pd.testing.assert_frame_equal(ours, expected)

    def test_a_search_finds_the_layer_that_matters(self, rng):
        # Two valleys of depth 1 either overlap in height or do not.
        y = np.arange(40) % 2
        X = [[-5, 1, 0, 9, *((0, 1) if label else (2, 3)), -4, 9] for label in y]
        X = np.array(X) + rng.normal(0, 0.01, (40, 8))
        steps = CubicalPersistence(), TopKExteriorVectorizer(infinite="drop")
        features = PersistenceFeatures(*steps, batch_memory=500)
        model = make_pipeline(features, RidgeClassifier(alpha=0.01))
        grid = {
            "persistencefeatures__vectorizer__k": [1, 3],
            "persistencefeatures__vectorizer__layers": [1, (1, 3)],
        }
        search = GridSearchCV(model, grid, cv=2).fit(X, y)
        assert search.best_params_["persistencefeatures__vectorizer__layers"] == (1, 3)
        assert search.best_score_ == 1

    def test_trace_and_plot_sources(self, ax):
        y = np.arange(60) % 2
        model = make_pipeline(in_batches(RAMPS, SERIES), RidgeClassifier()).fit(
            SERIES, y
        )
        pipeline = pipeline_on_its_subset(model[0], SERIES)
        assert trace(model, SERIES[5]).equals(trace(pipeline, SERIES[5]))
        for each in model, pipeline:
            plot_sources(each, SERIES[5], model[-1].coef_, ax=ax)
        ours, expected = ax.collections
        assert len(ours.get_sizes()) > 0
        assert_array_equal(ours.get_sizes(), expected.get_sizes())

    def test_the_input_features_are_those_of_the_pipeline(self):
        X = pd.DataFrame(SERIES).add_prefix("t")
        steps = make_pipeline(StandardScaler(), RAMPS), TopKProfileVectorizer()
        features = PersistenceFeatures(*steps)
        assert not hasattr(features, "n_features_in_")
        assert features.fit(X).n_features_in_ == 40
        assert_array_equal(features.feature_names_in_, X.columns)
        features.set_params(front_end=RAMPS).fit(X)
        assert not hasattr(features, "n_features_in_")
        assert not hasattr(features, "feature_names_in_")


class TestFrozenSteps:
    @pytest.fixture
    def fitted(self):
        """Both steps as fitted on other data, with settings that a clone would lose."""
        front_end = clone(RAMPS).set_params(verbose=True)
        vectorizer = TopKProfileVectorizer(cuts=1).set_output(transform="pandas")
        return make_pipeline(front_end, vectorizer).fit(5 * SERIES[:9, :20])

    @pytest.mark.parametrize(
        "arrange",
        [
            lambda f, v: (FrozenEstimator(f), clone(v)),
            lambda f, v: (clone(f), FrozenEstimator(v)),
            lambda f, v: (FrozenEstimator(f), FrozenEstimator(v)),
            lambda f, v: (make_pipeline(FrozenEstimator(f)), clone(v)),
            lambda f, v: (FrozenEstimator(make_pipeline(f)), clone(v)),
        ],
    )
    def test_they_act_as_in_a_pipeline_and_stay_as_they_are(self, fitted, arrange):
        before, steps = joblib.hash(fitted), arrange(*fitted)
        features = PersistenceFeatures(*steps, batch_memory=5e3)
        found = features.fit_transform(SERIES)
        assert joblib.hash(fitted) == before
        pipeline = pipeline_on_its_subset(features, SERIES)
        assert isinstance(found, np.ndarray)
        assert_array_equal(found, pipeline.transform(SERIES))
        assert_array_equal(features.transform(SERIES), found)
        assert trace(features, SERIES[0]).equals(trace(pipeline, SERIES[0]))

    def test_with_nothing_to_learn_any_subset_will_do(self, fitted):
        features = PersistenceFeatures(*map(FrozenEstimator, fitted), batch_memory=1)
        assert_array_equal(features.fit_transform(SERIES), fitted.transform(SERIES))

    def test_one_that_was_never_fitted(self):
        features = PersistenceFeatures(RAMPS, FrozenEstimator(TopKProfileVectorizer()))
        with pytest.raises(NotFittedError):
            features.fit(SERIES)
