"""The examples at a small size, and the baselines that they compare with."""

import importlib
import io
import runpy
import sys
from contextlib import redirect_stderr

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from ..conftest import ROOT
from ..reference import brute_top_k, random_bars

SHORT_SCRIPTS = sorted((ROOT / "examples").glob("plot_*.py"))
MOLECULES = [
    (f"{'C' * n}{end}", label)
    for n in range(1, 9)
    for end, label in [("c1ccccc1O", 1), ("C(N)=O", 0)]
]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(ROOT / "examples")
    monkeypatch.syspath_prepend(ROOT / "examples/benchmark")
    monkeypatch.syspath_prepend(ROOT / "examples/experiments")

    def run(name, arguments):
        monkeypatch.setattr(sys, "argv", [name, *arguments.split()])
        importlib.import_module(name).main()
        return capsys.readouterr().out

    yield run
    plt.close("all")


def write_csv(path, header, rows=MOLECULES, **options):
    path.write_text(
        "\n".join([header, *(f"{smiles},{label}" for smiles, label in rows)]), **options
    )


def test_classify_molecules_on_a_users_csv(run, tmp_path):
    write_csv(tmp_path / "own.csv", "SMILES,Active", encoding="utf-16")
    printed = run("classify_molecules", "--csv own.csv --label active --jobs 1")
    assert "skexterior 1.000" in printed
    assert "ECFP4      1.000" in printed
    assert plt.imread(tmp_path / "results/classify_molecules.png").std() > 0


def test_classify_molecules_shows_progress_only_on_request(run, tmp_path, monkeypatch):
    monkeypatch.setattr("classify_molecules.GRID", {"top__k": [1], "top__layers": [1]})
    write_csv(tmp_path / "own.csv", "smiles,label")
    with redirect_stderr(io.StringIO()) as calm:
        run("classify_molecules", "--csv own.csv --jobs 1")
    assert calm.getvalue() == "Learning from 12 molecules ...\n"
    with redirect_stderr(io.StringIO()) as verbose:
        run("classify_molecules", "--csv own.csv --jobs 1 --verbose")
    assert "100%" in verbose.getvalue()


def test_classify_molecules_on_measurements_with_gaps(run, tmp_path, monkeypatch):
    monkeypatch.setattr("classify_molecules.GRID", {"top__k": [1], "top__layers": [1]})
    rows = [(smiles, len(smiles) / 7) for smiles, _ in MOLECULES]
    write_csv(tmp_path / "own.csv", "mol,label", [*rows, ("CC", "NA"), ("C1C", 1)])
    with pytest.warns(UserWarning, match="2 of 18"):
        printed = run("classify_molecules", "--csv own.csv --jobs 1")
    assert "Held-out r2 on 4 of 16 molecules" in printed


@pytest.mark.parametrize(
    "classes", [("0.5", "1"), ("A", "NA"), ("None", "1"), ("<1", "1"), ("0.5", "?")]
)
def test_classify_molecules_on_classes_of_any_name(run, tmp_path, monkeypatch, classes):
    monkeypatch.setattr("classify_molecules.GRID", {"top__k": [1], "top__layers": [1]})
    rows = [(smiles, classes[label]) for smiles, label in MOLECULES]
    write_csv(tmp_path / "own.csv", "smiles,Label", rows)
    printed = run("classify_molecules", "--csv own.csv --jobs 1")
    assert "Held-out roc_auc on 4 of 16 molecules:\n  skexterior 1.000" in printed


@pytest.mark.parametrize(
    ("header", "extra", "message"),
    [
        ("smiles,active", [], "--label"),
        ("smiles,label", [("CC", "rare")], "classes"),
        ("smiles,label", [("CC", 0.5), ("CO", ">9")], "each class needs at least 5"),
        ("smiles,label", [("C1C", 0)], "line 18: RDKit cannot parse the SMILES 'C1C'"),
    ],
)
def test_classify_molecules_explains_a_bad_csv(
    run, tmp_path, capsys, header, extra, message
):
    write_csv(tmp_path / "own.csv", header, MOLECULES + extra)
    with pytest.raises(SystemExit):
        run("classify_molecules", "--csv own.csv --on-invalid raise")
    assert message in capsys.readouterr().err


def test_classify_molecules_is_told_the_files_layout(run, tmp_path, monkeypatch):
    monkeypatch.setattr("classify_molecules.GRID", {"top__k": [1], "top__layers": [1]})
    rows = [f"# {i}:{smiles}:{label}" for i, (smiles, label) in enumerate(MOLECULES)]
    (tmp_path / "own.txt").write_text("\n".join(["a:b:c", "id:smiles:label", *rows]))
    flags = "--delimiter : --comment None --header-rows 1"
    assert "of 16 molecules" in run("classify_molecules", f"--csv own.txt {flags}")


def test_classify_molecules_quotes_a_users_text_unchanged(run, tmp_path, capsys):
    (tmp_path / "target=EGFR").mkdir()
    write_csv(tmp_path / "target=EGFR/x.csv", "smiles,sheet=1")
    with pytest.raises(SystemExit):
        run("classify_molecules", "--csv target=EGFR/x.csv")
    printed = capsys.readouterr().err
    assert "target=EGFR/x.csv" in printed
    assert "'sheet=1'" in printed


@pytest.mark.parametrize("script", SHORT_SCRIPTS, ids=lambda path: path.stem)
def test_short_scripts_learn_and_draw(run, tmp_path, capsys, script):
    runpy.run_path(script)
    score = float(capsys.readouterr().out.split()[-1])
    assert score > (0.5 if script.stem == "plot_molecules" else 0.85)
    assert plt.imread(tmp_path / f"{script.stem}.png").std() > 0
    assert f"/{script.name})" in (ROOT / "docs/examples.md").read_text("utf-8")


@pytest.mark.parametrize("name", ["bace", "freesolv"])
def test_the_scaffold_rule_gives_ogbs_splits(run, data, name):
    tasks, folder = importlib.import_module("molecules.tasks"), data / "ogb" / name
    found = tasks.ogb_split(pd.read_csv(folder / "mol.csv.gz")["smiles"].tolist())
    for rows, part in zip(found, ["train", "valid", "test"], strict=True):
        assert_array_equal(rows, np.sort(tasks.read_rows(folder, part)))


def test_the_chembl_series_is_in_rdkit(run):
    smiles, y = importlib.import_module("classify_molecules").load_chembl_series()
    assert len(smiles) == len(y) > 1000
    assert 0.45 < y.mean() < 0.55


def test_the_benchmark_times_graphs_with_any_section(
    run, tmp_path, monkeypatch, capsys
):
    for part, text in {"A": "1, 2\n2, 1\n", "graph_indicator": "1\n1\n"}.items():
        (tmp_path / f"TOY_{part}.txt").write_text(text)
    monkeypatch.setattr("front_ends.compare", lambda: None)
    monkeypatch.setattr(sys, "argv", ["benchmark", "front-ends", "--graphs", "."])
    runpy.run_path(ROOT / "examples/benchmark/__main__.py")["main"]()
    assert "| `GraphPersistence()`, TOY | " in capsys.readouterr().out


def test_the_benchmarks_baselines_equal_brute_force(run, rng):
    speed, bars = importlib.import_module("speed"), random_bars(rng, 60)
    for baseline in (speed.python_enumeration, speed.numpy_enumeration):
        assert_array_equal(baseline(bars, 100), brute_top_k(bars, 100, 2))
