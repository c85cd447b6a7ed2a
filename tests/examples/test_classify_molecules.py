"""examples/classify_molecules.py on small files of a user."""

import importlib
import io
import sys
from contextlib import redirect_stderr

import matplotlib.pyplot as plt
import pytest

from ..conftest import ROOT

MOLECULES = [
    (f"{'C' * n}{end}", label)
    for n in range(1, 9)
    for end, label in [("c1ccccc1O", 1), ("C(N)=O", 0)]
]


@pytest.fixture
def script(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(ROOT / "examples")
    script = importlib.import_module("classify_molecules")
    monkeypatch.setattr(script, "GRID", {"top__k": [1], "top__layers": [1]})
    yield script
    plt.close("all")


@pytest.fixture
def run(script, tmp_path, monkeypatch, capsys):
    def run(flags="", rows=MOLECULES, header="smiles,label", encoding="utf-8"):
        lines = [header, *(f"{smiles},{label}" for smiles, label in rows)]
        (tmp_path / "own.csv").write_text("\n".join(lines), encoding)
        monkeypatch.setattr(
            sys, "argv", f"script --csv own.csv --jobs 1 {flags}".split()
        )
        script.main()
        return capsys.readouterr().out

    return run


def test_it_learns_classes_and_draws(run, tmp_path):
    with redirect_stderr(io.StringIO()) as shown:
        printed = run("--label é --encoding cp1252", header="mol,é", encoding="cp1252")
    assert "roc_auc on 4 of 16 molecules:\n  skexterior 1.000" in printed
    assert "ECFP4      1.000" in printed
    assert shown.getvalue() == "Learning from 12 molecules ...\n"
    assert plt.imread(tmp_path / "results/classify_molecules.png").std() > 0


def test_it_learns_measurements_with_gaps_and_shows_progress(run):
    rows = [(smiles, len(smiles) / 7) for smiles, _ in MOLECULES]
    with (
        pytest.warns(UserWarning, match="of 18"),
        redirect_stderr(io.StringIO()) as shown,
    ):
        printed = run("--on-invalid drop --verbose", [*rows, ("CC", "NA"), ("C1C", 1)])
    assert "Held-out r2 on 4 of 16 molecules" in printed
    assert "100%" in shown.getvalue()


@pytest.mark.parametrize(
    ("classes", "flags"), [(("0.5", "1"), ""), (("<1", "1"), "--target-type classes")]
)
def test_classes_may_have_any_name(run, classes, flags):
    printed = run(flags, [(smiles, classes[label]) for smiles, label in MOLECULES])
    assert "roc_auc on 4 of 16 molecules:\n  skexterior 1.000" in printed


@pytest.mark.parametrize(
    ("flags", "extra", "message"),
    [
        ("--target active", [], "'active'"),
        ("--target-type classes", [("CC", "rare")], "classes of at least 5"),
        ("", [("C1C", 0)], "RDKit cannot parse the SMILES 'C1C'"),
    ],
)
def test_a_bad_file_ends_it_with_the_cause(run, capsys, flags, extra, message):
    with pytest.raises(SystemExit):
        run(flags, MOLECULES + extra)
    assert message in capsys.readouterr().err


def test_the_chembl_series_is_in_rdkit(script):
    smiles, y = script.load_chembl_series()
    assert len(smiles) == len(y) > 1000
    assert 0.45 < y.mean() < 0.55
