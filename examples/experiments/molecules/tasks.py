"""The molecular data sets, and their folds."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from rdkit import Chem, rdBase
from rdkit.Chem.Scaffolds.MurckoScaffold import MurckoScaffoldSmiles
from sklearn.model_selection import GroupKFold, StratifiedGroupKFold, StratifiedKFold

from skexterior.datasets import load_molecules, load_tudataset

Split = tuple[np.ndarray, np.ndarray]


class Table(NamedTuple):
    file: str
    target: str
    scoring: str = "roc_auc"


GRAPH_SETS = ["MUTAG", "PTC_MR", "BZR", "COX2", "DHFR", "NCI1"]
TABLES = {
    "BBBP": Table("smiles/BBBP.csv", "BBBP"),
    "BACE": Table("smiles/bace.csv", "Class"),
    "ESOL": Table(
        "ogb/esol/mol.csv.gz", "measured log solubility in mols per litre", "r2"
    ),
    "FreeSolv": Table("ogb/freesolv/mol.csv.gz", "expt", "r2"),
    "Lipophilicity": Table("smiles/Lipophilicity.csv", "exp", "r2"),
}
OGB_TABLES = {
    "BACE-ogb": Table("ogb/bace/mol.csv.gz", "Class"),
    "BBBP-ogb": Table("ogb/bbbp/mol.csv.gz", "p_np"),
    "HIV-ogb": Table("smiles/HIV.csv", "HIV_active"),
}
SCAFFOLD_SETS = [f"{name}-scaffold" for name in TABLES]
RANDOM_SETS = ["BBBP", "BACE"]


class Task(NamedTuple):
    samples: list[Any]
    y: np.ndarray
    scoring: str
    splits: list[Split]


def path_of(data: Path, name: str) -> Path:
    if name in GRAPH_SETS:
        return data / "tu" / name
    return data / (TABLES | OGB_TABLES)[name.removesuffix("-scaffold")].file


def load_task(data: Path, name: str, n_folds: int) -> Task:
    path = path_of(data, name)
    stratified = StratifiedKFold(max(n_folds, 2), shuffle=True, random_state=0)
    if name in GRAPH_SETS:
        dataset = load_tudataset(path)
        y = dataset.target
        return Task(dataset.graphs, y, "accuracy", list(stratified.split(y, y)))
    if name in OGB_TABLES:
        return _load_ogb(path, OGB_TABLES[name])
    _, target, scoring = TABLES[name.removesuffix("-scaffold")]
    dataset = load_molecules(path, target=target, on_invalid="drop")  # for all methods
    smiles, y = dataset.molecules, dataset.target
    if name in RANDOM_SETS:
        return Task(smiles, y, scoring, list(stratified.split(y, y)))
    grouped = StratifiedGroupKFold(n_folds, shuffle=True, random_state=0)
    folds = GroupKFold(n_folds) if scoring == "r2" else grouped
    return Task(smiles, y, scoring, list(folds.split(y, y, scaffolds(smiles))))


def _load_ogb(path: Path, table: Table) -> Task:
    """Keep every row, as the split counts them all. Validation rows go unused."""
    dataset = load_molecules(path, target=table.target, on_invalid="keep")
    if path.name == "mol.csv.gz":
        train, test = (read_rows(path.parent, part) for part in ("train", "test"))
    else:
        train, _, test = ogb_split(dataset.molecules)
    return Task(dataset.molecules, dataset.target, table.scoring, [(train, test)])


def read_rows(folder: Path, part: str) -> np.ndarray:
    return pd.read_csv(folder / f"{part}.csv.gz", header=None)[0].to_numpy()


def parse_leniently(smiles: str) -> Chem.Mol:
    """Also give the few molecules whose valences only an older RDKit accepted."""
    with rdBase.BlockLogs():
        molecule = Chem.MolFromSmiles(smiles)
    if molecule is None:
        molecule = Chem.MolFromSmiles(smiles, sanitize=False)
        molecule.UpdatePropertyCache(strict=False)
        Chem.SanitizeMol(molecule, Chem.SANITIZE_ALL ^ Chem.SANITIZE_PROPERTIES)
    return molecule


def scaffolds(smiles: Sequence[str], *, chiral: bool = False) -> list[str]:
    def scaffold(molecule: Chem.Mol) -> str:
        try:
            return MurckoScaffoldSmiles(mol=molecule, includeChirality=chiral)
        except Chem.MolSanitizeException:  # its valences again: it stands alone
            return Chem.MolToSmiles(molecule)

    with rdBase.BlockLogs():
        return [scaffold(parse_leniently(text)) for text in smiles]


def ogb_split(smiles: Sequence[str]) -> list[np.ndarray]:
    """Deal out scaffolds, largest first, to 80% training, 10% validation and test."""
    groups = defaultdict(list)
    for row, scaffold in enumerate(scaffolds(smiles, chiral=True)):
        groups[scaffold].append(row)
    train, valid, test = [], [], []
    for rows in sorted(groups.values(), key=lambda r: (len(r), r[0]), reverse=True):
        if len(train) + len(rows) <= 0.8 * len(smiles):
            train += rows
        elif len(train) + len(valid) + len(rows) <= 0.9 * len(smiles):
            valid += rows
        else:
            test += rows
    return [np.sort(part) for part in (train, valid, test)]
