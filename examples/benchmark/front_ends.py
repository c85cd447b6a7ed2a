"""The front ends against the libraries that they call, ripser.py and ECFP4."""

from functools import partial
from pathlib import Path

import numpy as np
from common import best_times, figure, race, race_header, row
from gudhi.sklearn.cech_persistence import CechPersistence
from gudhi.sklearn.rips_persistence import RipsPersistence
from numpy.testing import assert_allclose
from rdkit import Chem, RDConfig
from rdkit.Chem.rdFingerprintGenerator import GetMorganGenerator
from ripser import ripser

from skexterior import GraphPersistence, PointCloudPersistence
from skexterior.datasets import load_tudataset, make_orbits


def _run_ripser(clouds: np.ndarray, top: int) -> list[list[np.ndarray]]:
    return [ripser(cloud, maxdim=top)["dgms"] for cloud in clouds]


def _clouds(complex: str, n_clouds: int, n_points: int, top: int) -> None:
    clouds, _ = make_orbits(n_clouds // 5, n_points, random_state=0)
    dimensions = list(range(top + 1))
    ours = partial(PointCloudPersistence(complex, dimensions).fit_transform, clouds)
    peer = RipsPersistence if complex == "rips" else CechPersistence
    theirs = partial(peer(dimensions).fit_transform, clouds)
    for found, expected in zip(ours()["H1"], theirs(), strict=True):
        assert_allclose(np.sort(found, axis=0), np.sort(expected[1], axis=0))
    work = f"{complex}, {n_clouds} clouds of {n_points:,} points, H0 to H{top}"
    race(work, ours, "`gudhi.sklearn`", theirs, rounds=7)
    if complex == "rips":
        race("The same", ours, "ripser.py", partial(_run_ripser, clouds, top), rounds=3)


def compare(graphs: Path | None) -> None:
    race_header()
    for setting in (
        ("rips", 500, 30, 1),
        ("rips", 20, 300, 1),
        ("rips", 10, 150, 2),
        ("alpha", 50, 1000, 1),
    ):
        _clouds(*setting)

    series = Path(RDConfig.RDContribDir, "FreeWilson/data/CHEMBL2321810.smi")
    smiles = [line.split()[0] for line in series.read_text().splitlines()]
    ecfp4 = GetMorganGenerator(radius=2, fpSize=2048).GetCountFingerprintAsNumPy
    race(
        f"`GraphPersistence()`, {len(smiles):,} SMILES",
        partial(GraphPersistence().fit_transform, smiles),
        "ECFP4",
        lambda: [ecfp4(Chem.MolFromSmiles(text)) for text in smiles],
        rounds=3,
    )
    if graphs is not None:
        dataset = load_tudataset(graphs)
        (seconds,) = best_times(
            partial(GraphPersistence().fit_transform, dataset.graphs), rounds=2
        )
        row(f"`GraphPersistence()`, {dataset.name}", "", figure(1e3 * seconds), "", "")
