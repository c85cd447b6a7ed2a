"""The experiment on molecules at a tiny size, and its saved results."""

import importlib
import runpy
import shutil
import subprocess
import sys
from types import SimpleNamespace

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from sklearn.utils import Bunch

import skexterior

from ..conftest import ROOT

MOLECULES = [
    (f"{'C' * n}{end}", label)
    for n in range(1, 9)
    for end, label in [("c1ccccc1O", 1), ("C(N)=O", 0)]
]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(ROOT / "examples/experiments")

    def run(arguments):
        monkeypatch.setattr(sys, "argv", ["molecules", *arguments.split()])
        importlib.import_module("molecules").main()
        return capsys.readouterr().out

    yield run
    plt.close("all")


def write_bace(folder, rows=MOLECULES * 2):
    (folder / "smiles").mkdir()
    table = pd.DataFrame(rows, columns=["mol", "Class"])
    table.to_csv(folder / "smiles/bace.csv", index=False)


def test_the_command_writes_a_table_and_resumes(run, tmp_path, monkeypatch):
    write_bace(tmp_path)
    arguments = ". --sets BACE --folds 2 --trees 5 --jobs 1 --out out"
    first = run(arguments)
    assert "| BACE | 50.0 ± 0.0 | " in first
    assert "| Random folds, ridge | constant | " in first
    assert (tmp_path / "out/molecules.png").exists()
    monkeypatch.delattr("molecules.load_task")
    assert run(arguments) == first
    ridge_alone = run(arguments + " --models ridge")
    assert ridge_alone.startswith("| Random folds, ridge |")
    assert ridge_alone.count("| BACE | ") == 1


def test_absent_sets_are_left_out(run, tmp_path, capsys):
    with pytest.raises(SystemExit):
        run(".")
    assert "found no data" in capsys.readouterr().err
    rows = [
        (f"C1{'C' * n}C1{end}", y) for n in range(1, 13) for y, end in enumerate("ON")
    ]
    write_bace(tmp_path, rows)
    printed = run(". --folds 2 --trees 5 --jobs 1")
    assert "| BACE-scaffold | 50.0" in printed
    assert "ESOL" not in printed
    with pytest.raises(SystemExit):
        run(". --sets BACE ESOL-scaffold")
    assert "no data for ESOL-scaffold" in capsys.readouterr().err


def test_weisfeiler_lehman_counts_equal_those_of_networkx(run):
    graphs = [nx.gnm_random_graph(9, 10, seed) for seed in range(6)]
    for graph in graphs:
        nx.set_node_attributes(graph, {node: node % 2 for node in graph}, "label")
    given = [
        Bunch(node_labels=np.arange(9) % 2, edges=np.array(g.to_directed().edges))
        for g in graphs
    ]
    baselines = importlib.import_module("molecules.baselines")
    counts = baselines.weisfeiler_lehman(given, 2)[2]
    hashes = [
        [
            h[1]
            for h in nx.weisfeiler_lehman_subgraph_hashes(
                g, node_attr="label", iterations=2
            ).values()
        ]
        for g in graphs
    ]
    kernel = [
        [sum(a == b for a in first for b in second) for second in hashes]
        for first in hashes
    ]
    assert_array_equal((counts @ counts.T).toarray(), kernel)


def test_the_folder_follows_the_package_and_the_libraries(tmp_path, monkeypatch):
    common = runpy.run_path(ROOT / "examples/experiments/common.py")
    monkeypatch.setattr(skexterior, "__file__", tmp_path / "__init__.py")
    (tmp_path / "deep").mkdir()

    def folder(code, version):
        (tmp_path / "deep/method.py").write_text(code)
        library = SimpleNamespace(__version__=version)
        return common["folder_for_code"](tmp_path, [], [library])

    assert folder("k = 1", "1.0") == folder("k = 1", "1.0")
    assert folder("k = 1", "1.0") != folder("k = 2", "1.0")
    assert folder("k = 1", "1.0") != folder("k = 1", "1.1")


def test_a_changed_baseline_gets_neither_old_scores_nor_old_features(tmp_path):
    examples = shutil.copytree(ROOT / "examples", tmp_path / "examples")
    write_bace(tmp_path)

    def score_of_ecfp4():
        flags = "molecules . --sets BACE --models forest --folds 2 --trees 5 --jobs 1"
        command = [sys.executable, examples / "experiments", *flags.split()]
        table = subprocess.check_output(command, cwd=tmp_path, encoding="latin-1")
        return float(table.splitlines()[2].split("|")[3].split()[0])

    assert score_of_ecfp4() > 90
    # joblib's cache watches the cached function alone, and not what that calls.
    source = examples / "fingerprint.py"
    source.write_text(source.read_text().replace("return ", "return 0 * "))
    assert score_of_ecfp4() == 50
