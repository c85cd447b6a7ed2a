"""The accuracy experiment at a tiny size, and the parts that keep it fair."""

import importlib
import sys
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from sklearn.model_selection import GridSearchCV, StratifiedKFold
from sklearn.preprocessing import QuantileTransformer, StandardScaler
from sklearn.svm import SVC

from ..conftest import ROOT
from ..reference import random_bars


@pytest.fixture
def script(tmp_path, monkeypatch):
    """Import from the experiments, whose `common` is not that of the benchmark."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(ROOT / "examples")
    monkeypatch.syspath_prepend(ROOT / "examples/experiments")
    monkeypatch.delitem(sys.modules, "common", raising=False)
    yield importlib.import_module
    sys.modules.pop("common", None)


@pytest.fixture
def run(script, monkeypatch, capsys):
    def run(name, arguments):
        monkeypatch.setattr(sys, "argv", [name, *arguments.split()])
        script(name).main()
        return capsys.readouterr().out

    methods = script("accuracy.methods")
    for name, method in methods.COMPARED.items():
        quick = replace(method, ladder=(method.start,))
        for table in (methods.COMPARED, methods.METHODS):
            monkeypatch.setitem(table, name, quick)
    return run


def test_the_command_writes_a_table_and_a_plot_and_resumes(
    run, tmp_path, monkeypatch, rng
):
    (tmp_path / "series").mkdir()
    for part in ("TRAIN", "TEST"):
        y = np.arange(12) % 2
        table = np.c_[y, rng.random((12, 40)) * (1 + 9 * y[:, None])]
        np.savetxt(tmp_path / f"series/OSULeaf_{part}.tsv", table, delimiter="\t")
    monkeypatch.setattr("accuracy.tasks.PUBLISHED_ORBITS", 8)
    monkeypatch.setattr("accuracy.tasks.ORBIT_POINTS", 40)
    arguments = ". --tasks OSULeaf ORBIT5K --folds 2 --trees 9 --jobs 1 --out out"
    first = run("accuracy", arguments)
    assert "| OSULeaf | **100.0** | " in first
    assert first.count("## ") == 7
    assert (tmp_path / "out/accuracy.md").read_text("utf-8") + "\n" == first
    assert plt.imread(tmp_path / "out/accuracy.png").std() > 0

    next(tmp_path.glob("out/code-*/2-folds-9-trees/OSULeaf/Atol.json")).unlink()
    (tmp_path / "series/OSULeaf_TEST.tsv").unlink()  # the diagrams are saved too
    assert run("accuracy", arguments) == first
    monkeypatch.delattr("accuracy.evaluate")
    monkeypatch.setattr("accuracy.seconds_a_sample", lambda *_: 0.25)
    assert run("accuracy", arguments) == first
    assert run("accuracy", arguments + " --retime").count("| 250,000 | 1 |") == 7


def test_orbits(run):
    arguments = "--orbits 6 --points 60 --folds 2 --trees 3 --jobs 1"
    assert run("classify_orbits", arguments).count(" ± ") == 7


@pytest.mark.parametrize(
    ("peak", "expected"), [(3, (3, 3)), (4, (4, 4)), (1, (1, 5)), (9, (6, 5))]
)
def test_the_search_goes_on_while_its_best_is_at_the_edge(script, peak, expected):
    climb = script("accuracy.search").climb
    assert climb(lambda value: -abs(value - peak), range(7), 3) == expected
    assert climb(lambda value: 0, range(7), 3) == (3, 3)


def test_no_test_sample_reaches_a_vectorizers_fit_or_a_search(script, rng):
    y = np.arange(60) % 3
    diagrams = pd.DataFrame({"H0": [random_bars(rng, 5) for _ in y]})
    task = script("accuracy.tasks").Task.of(diagrams, y)
    folds, splits = task.test_sets(3), task.test_sets(5, 0.3)
    assert sorted(np.concatenate([task.fitting, *folds])) == list(range(60))
    assert [len(np.setdiff1d(test, task.fitting)) for test in splits] == [18] * 5

    def records_of(task):
        method, search = (
            script("accuracy.methods").METHODS["Betti"],
            script("accuracy.search"),
        )
        records = search.evaluate(task, method, folds[:1], search.CLASSIFIERS, 5)
        return [(record["value"], record["tried"]) for record in records]

    spoiled = [
        100 * b if row in folds[0] else b for row, b in enumerate(diagrams["H0"])
    ]
    wrong = np.where(np.isin(np.arange(60), folds[0]), 0, y)
    other = replace(task, diagrams=pd.DataFrame({"H0": spoiled}), y=wrong)
    assert records_of(other) == records_of(task)


@pytest.mark.parametrize(
    "scaler", [QuantileTransformer(n_quantiles=10), StandardScaler()], ids=repr
)
def test_the_svm_equals_a_grid_search_of_scikit_learn(script, rng, scaler):
    X = rng.normal(size=(150, 4)) * [1, 10, 100, 0]
    y = X[:, 0] * X[:, 1] + rng.normal(0, 3, 150) > 0
    svm = script("accuracy.search").Svm(X[:90], y[:90], scaler)
    scaled = scaler.fit(X[:90]).transform(X)
    spread = scaled[:90].var(axis=0).sum()
    grid = [{"gamma": [gamma / spread], "C": [1, 10, 100]} for gamma in (1, 0.25)]
    folds = StratifiedKFold(3, shuffle=True, random_state=0)
    search = GridSearchCV(SVC(), grid, cv=folds).fit(scaled[:90], y[:90])
    assert svm.rate() == pytest.approx(search.best_score_)
    assert_array_equal(svm.predict(X[90:]), search.predict(scaled[90:]))


def test_one_neighbour_by_each_distance(script):
    # The query's longest bar is nearer to sample 0, and its many others to sample 1.
    query = np.array([[0.0, 20]] + [[30, 34]] * 16)
    diagrams = [query[:1], query + ([[0, 3]] + [[0, 0]] * 16), query, query]
    task = script("accuracy.tasks").Task(
        pd.DataFrame({"H1": diagrams}), np.array([0, 1, 1, 0]), np.arange(2)
    )
    score = script("accuracy.search").score_one_neighbour
    first_three = replace(task, diagrams=task.diagrams[:3], y=task.y[:3])
    expected = {"bottleneck": 0, "Wasserstein": 100, "profile, Euclidean": 100}
    assert score(first_three, [np.array([2])]) == expected
    assert set(score(task, [np.array([2, 3])]).values()) == {50}
    assert set(score(task, [np.array([2, 3])], n_queries=1).values()) == {0, 100}


def test_the_statistics_equal_scipys(script, rng):
    bars = random_bars(rng, 30)
    births, deaths = bars.T
    expected = [30, stats.entropy(deaths - births)]
    for x in (births, deaths, bars.mean(axis=1), deaths - births):
        expected += [x.mean(), x.std(), stats.iqr(x), np.ptp(x)]
        expected += list(stats.scoreatpercentile(x, [10, 25, 50, 75, 90]))
    assert_allclose(
        sorted(script("accuracy.methods").summarise(bars)), sorted(expected)
    )


def test_subnormal_features_do_not_overflow_the_quantiles(script, rng):
    X, y = rng.random((30, 2)) * [1, 1e-315], np.arange(30) % 2
    svm = script("accuracy.search").Svm(X, y, QuantileTransformer(n_quantiles=10))
    assert np.isfinite(svm.distances).all()
