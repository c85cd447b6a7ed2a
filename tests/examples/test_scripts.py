"""The examples at a small size, and the baselines that they compare with."""

import importlib
import runpy
import sys

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from ..conftest import ROOT
from ..reference import brute_top_k, random_bars

SHORT_SCRIPTS = sorted((ROOT / "examples").glob("plot_*.py"))


@pytest.fixture(autouse=True)
def importable_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(ROOT / "examples")
    monkeypatch.syspath_prepend(ROOT / "examples/benchmark")
    monkeypatch.syspath_prepend(ROOT / "examples/experiments")
    yield
    plt.close("all")


@pytest.mark.parametrize("script", SHORT_SCRIPTS, ids=lambda path: path.stem)
def test_short_scripts_learn_and_draw(tmp_path, capsys, script):
    runpy.run_path(script)
    score = float(capsys.readouterr().out.split()[-1])
    assert score > (0.5 if script.stem == "plot_molecules" else 0.85)
    assert plt.imread(tmp_path / f"{script.stem}.png").std() > 0
    assert f"/{script.name})" in (ROOT / "docs/examples.md").read_text("utf-8")


@pytest.mark.parametrize("name", ["bace", "freesolv"])
def test_the_scaffold_rule_gives_ogbs_splits(data, name):
    tasks, folder = importlib.import_module("molecules.tasks"), data / "ogb" / name
    found = tasks.ogb_split(pd.read_csv(folder / "mol.csv.gz")["smiles"].tolist())
    for rows, part in zip(found, ["train", "valid", "test"], strict=True):
        assert_array_equal(rows, np.sort(tasks.read_rows(folder, part)))


def test_the_benchmark_times_graphs_with_any_section(tmp_path, monkeypatch, capsys):
    for part, text in {"A": "1, 2\n2, 1\n", "graph_indicator": "1\n1\n"}.items():
        (tmp_path / f"TOY_{part}.txt").write_text(text)
    monkeypatch.setattr("front_ends.compare", lambda: None)
    monkeypatch.setattr(sys, "argv", ["benchmark", "front-ends", "--graphs", "."])
    runpy.run_path(ROOT / "examples/benchmark/__main__.py")["main"]()
    assert "| `GraphPersistence()`, TOY | " in capsys.readouterr().out


def test_the_benchmarks_baselines_equal_brute_force(rng):
    speed, bars = importlib.import_module("speed"), random_bars(rng, 60)
    for baseline in (speed.python_enumeration, speed.numpy_enumeration):
        assert_array_equal(baseline(bars, 100), brute_top_k(bars, 100, 2))
