import sqlite3
import threading
from contextlib import closing
from functools import partial

import joblib
import numpy as np
import pytest
import sklearn
from joblib.parallel import get_active_backend
from numpy.testing import assert_array_equal

from skexterior import (
    CubicalPersistence,
    PersistenceFeatures,
    PointCloudPersistence,
    TopKExteriorVectorizer,
)
from skexterior._utils import parallel
from skexterior._utils.parallel import run_tasks, split_by_cost, stream_tasks
from skexterior._vectorizer import exterior

from .reference import random_bars


@pytest.mark.parametrize("backend", [None, "threading", "loky"])
def test_back_ends_agree(rng, backend):
    X = [np.r_[random_bars(rng, n), [[0, np.inf]]] for n in [200_000, *range(200)]]
    expected = TopKExteriorVectorizer(windows=2).fit_transform(X)
    with joblib.parallel_config(**({"backend": backend} if backend else {})):
        assert_array_equal(
            TopKExteriorVectorizer(windows=2, n_jobs=2).fit_transform(X), expected
        )


def test_n_jobs_uses_other_threads(rng, monkeypatch):
    threads, compute = set(), exterior.batch_top_k

    def spy(*args):
        threads.add(threading.current_thread())
        return compute(*args)

    monkeypatch.setattr(exterior, "batch_top_k", spy)
    with joblib.parallel_config(n_jobs=2):
        TopKExteriorVectorizer().fit_transform([random_bars(rng, 9)] * 8)
    assert threads
    assert threading.current_thread() not in threads


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_an_interrupt_leaves_the_other_chunks_undone(rng, monkeypatch, n_jobs):
    calls, compute = [], exterior.batch_top_k

    def interrupt_the_first(*args):
        calls.append(len(args[0]))
        if len(calls) == 1:
            raise KeyboardInterrupt
        return compute(*args)

    X = [rng.random((10_000, 1)) + np.array([0, 2])] * 20_000
    vectorizer = TopKExteriorVectorizer(n_jobs=n_jobs).fit(X[:1])
    monkeypatch.setattr(exterior, "batch_top_k", interrupt_the_first)
    with pytest.raises(KeyboardInterrupt):
        vectorizer.transform(X)
    assert sum(calls) < 10_000 * len(X) / 4


def test_a_huge_sample_stands_alone():
    chunks = split_by_cost(np.array([1, 1, 500, 1, 1, 1]), 10)
    assert chunks == [slice(0, 2), slice(2, 3), slice(3, 6)]


@pytest.mark.parametrize("backend", ["threading", "loky"])
def test_workers_see_scikit_learns_settings(backend):
    with sklearn.config_context(working_memory=7), joblib.parallel_config(backend):
        seen = list(run_tasks(sklearn.get_config, [()] * 4, 2, "threads"))
    assert [config["working_memory"] for config in seen] == [7] * 4


def edited(m):
    m[:, 0] -= 5
    return m


VIEWS = {
    "transposed": lambda m: m.transpose(0, 2, 1),
    "each transposed": lambda m: [x.T for x in m],
    "reversed": lambda m: m[:, ::-1],
    "plain array": lambda m: np.asarray(m)[::-1, :, ::-1],
    "edited": edited,
}


def mapped(folder, array):
    np.save(folder / "X.npy", array)
    return np.load(folder / "X.npy", mmap_mode="c")


@pytest.mark.parametrize("view", VIEWS.values(), ids=VIEWS)
@pytest.mark.parametrize("backend", ["loky", "multiprocessing"])
# Python warns of any fork beside a thread, such as that of loky's idle workers.
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_processes_get_the_values_of_a_memory_maps_view(rng, tmp_path, backend, view):
    array = rng.random((4, 3, 5))
    X, expected = view(mapped(tmp_path, array)), np.array(view(array)).tolist()
    with joblib.parallel_config(backend):
        in_tasks = run_tasks(np.ndarray.tolist, [(x,) for x in X], 2, "threads")
        assert list(in_tasks) == expected
        in_function = run_tasks(
            partial(np.ndarray.tolist, X[1]), [()] * 2, 2, "threads"
        )
        assert list(in_function) == [expected[1]] * 2


@pytest.mark.parametrize("view", VIEWS.values(), ids=VIEWS)
def test_so_do_those_of_the_estimators(rng, tmp_path, view):
    array = rng.random((40, 6, 9))
    X, in_memory = view(mapped(tmp_path, array)), np.array(view(array))
    ramp, top = CubicalPersistence(filtrations="ramp:1,0"), TopKExteriorVectorizer()
    for model in ramp, PointCloudPersistence(), PersistenceFeatures(ramp, top):
        expected = model.set_output(transform="pandas").fit_transform(in_memory)
        with joblib.parallel_config("loky"):
            assert model.set_params(n_jobs=2).transform(X).equals(expected)


def test_and_those_of_a_vectorizer(tmp_path):
    births_and_deaths = [[[0.0, 1, 2], [9, 5, 4]], [[1, 2, 3], [8, 4, 6]]]
    X = [diagram.T for diagram in mapped(tmp_path, births_and_deaths)]
    vectorizer = TopKExteriorVectorizer(3, 1, n_jobs=2).fit(X)
    with joblib.parallel_config("loky"):
        assert vectorizer.transform(X).tolist() == [[9, 4, 2], [7, 3, 2]]


@pytest.mark.parametrize("backend", ["threading", "loky", "multiprocessing"])
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_tasks_are_drawn_in_the_callers_thread_and_only_a_few_ahead(backend):
    drawn = []

    def tasks(database):
        for number in range(60):
            drawn.append(number)
            yield database.execute("select -?", (number,)).fetchone()

    with closing(sqlite3.connect(":memory:")) as db, joblib.parallel_config(backend):
        results = stream_tasks(abs, tasks(db), 2, "threads", lead=1)
        for number, result in zip(range(60), results, strict=True):
            assert result == number
            assert len(drawn) <= number + 6


@pytest.mark.parametrize("backend", ["threading", "loky"])
@pytest.mark.parametrize("error", [OSError, KeyboardInterrupt])
def test_an_error_while_a_task_is_drawn_comes_alone(backend, error, recwarn):
    def tasks():
        yield from [(1,)] * 9
        raise error

    with joblib.parallel_config(backend), pytest.raises(error):
        list(stream_tasks(abs, tasks(), 2, "threads", lead=1))
    assert not recwarn


def test_results_that_are_no_longer_wanted_get_no_warning(recwarn):
    with joblib.parallel_config("loky"):
        results = run_tasks(abs, [(-1,)] * 50, 2, "threads")
        assert next(results) == 1
        results.close()
    assert not recwarn


@pytest.mark.parametrize(
    ("config", "expected"),
    [
        ({}, "LokyBackend"),
        ({"backend": "threading", "n_jobs": 2}, "ThreadingBackend"),
        ({"prefer": "threads"}, "ThreadingBackend"),
        ({"require": "sharedmem"}, "ThreadingBackend"),
    ],
)
def test_nested_steps_keep_to_threads_if_the_user_does(config, expected):
    def nested():
        return type(get_active_backend()[0]).__name__, joblib.effective_n_jobs(None)

    with joblib.parallel_config(**config):
        assert list(run_tasks(nested, [()] * 2, 2, "threads")) == [(expected, 1)] * 2


@pytest.mark.parametrize("inner_jobs", [1, 2])
def test_an_interrupt_ends_a_batch_that_a_thread_is_working_on(inner_jobs, monkeypatch):
    is_working, is_interrupted, done = threading.Event(), threading.Event(), []

    class Pool(parallel.ThreadPoolExecutor):
        def shutdown(self, **options):
            is_interrupted.set()
            super().shutdown(**options)

    def work(series):
        if series[0] == 1:
            is_working.set()
            assert is_interrupted.wait(60)
            done.append(series)
        return series

    class Interrupted(list):
        def __getitem__(self, row):
            if row == 300:  # in the second of two batches
                assert is_working.wait(60)
                raise KeyboardInterrupt
            return super().__getitem__(row)

    front_end = CubicalPersistence(filtrations=work, n_jobs=inner_jobs)
    features = PersistenceFeatures(front_end, TopKExteriorVectorizer(), n_jobs=2)
    features.fit([[0, 1]])
    monkeypatch.setattr(parallel, "ThreadPoolExecutor", Pool)
    with pytest.raises(KeyboardInterrupt):
        features.transform(Interrupted([np.ones(100_000)] * 400))  # each fills a task
    assert 0 < len(done) < 100
