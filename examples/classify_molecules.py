"""Predict from molecules: a grid search over k and layers, scored beside ECFP4.

    python examples/classify_molecules.py
    python examples/classify_molecules.py --csv FILE --label COLUMN

FILE is a table, a .smi or an SD file, and COLUMN holds classes or measurements. Without
--csv it takes the series CHEMBL2321810 that comes with RDKit, and tells the more active
half of the molecules from the rest.
"""

import argparse
import sys
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from fingerprint import ecfp4
from rdkit import Chem, RDConfig
from sklearn.base import clone
from sklearn.ensemble import RandomForestClassifier, RandomForestRegressor
from sklearn.metrics import get_scorer
from sklearn.model_selection import GridSearchCV, train_test_split
from sklearn.pipeline import Pipeline, make_pipeline

from skexterior import GraphPersistence, TopKExteriorVectorizer
from skexterior.datasets import load_molecules
from skexterior.plotting import plot_grid_search, plot_sources

GRID = {"top__k": [1, 2, 4], "top__layers": [(1,), (1, 2), (1, 2, 3)]}


def load_chembl_series() -> tuple[pd.Series, np.ndarray]:
    folder = Path(RDConfig.RDContribDir, "FreeWilson", "data")
    if not folder.is_dir():
        raise ValueError("This RDKit lacks its data. Install it by pip, or give --csv.")
    table = pd.read_csv(folder / "CHEMBL2321810.smi", sep=" ", names=["smiles", "Name"])
    table = table.merge(pd.read_csv(folder / "CHEMBL2321810_act.csv"))
    return table["smiles"], (table["Act"] > table["Act"].median()).to_numpy()


def load_file(args: argparse.Namespace) -> tuple[pd.Series, np.ndarray]:
    data = load_molecules(
        args.csv,
        smiles=args.smiles,
        target=args.label,
        target_type=args.target_type,
        on_invalid=args.on_invalid,
        missing=args.missing,
        sheet=args.sheet,
        encoding=args.encoding,
    )
    return pd.Series(data.molecules, dtype=object), data.target


def choose_scoring(y: np.ndarray) -> str:
    """Take any values for classes if each has five molecules or more."""
    counts = pd.Series(y).value_counts()
    if len(counts) > 1 and counts.min() >= 5:
        return "roc_auc" if len(counts) == 2 else "accuracy"
    if len(counts) > 2 and y.dtype.kind in "iuf":
        return "r2"
    raise ValueError(
        "--label must hold measurements, or two or more classes of at least 5 molecules"
        f" each; the rarest are {counts.tail(3).to_dict()}."
    )


def fingerprints(molecules: pd.Series) -> np.ndarray:
    parsed = (Chem.MolFromSmiles(m) if isinstance(m, str) else m for m in molecules)
    return np.array([ecfp4(Chem.RemoveHs(molecule)) for molecule in parsed])


def draw(model: Pipeline, molecule: Any, path: Path) -> None:
    figure, (left, right) = plt.subplots(
        1, 2, figsize=(11, 4), width_ratios=[2, 3], layout="constrained"
    )
    plot_grid_search(model, ax=left).set_title("Cross-validated score")
    importances = model[-1].best_estimator_["forest"].feature_importances_
    plot_sources(model, molecule, importances, ax=right)
    right.set_title("The forest's importances, on a held-out molecule")
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=110)


def run(args: argparse.Namespace) -> None:
    X, y = load_file(args) if args.csv else load_chembl_series()
    scoring = choose_scoring(y)
    if scoring != "r2" and y.dtype.kind == "f":
        y = y.astype(str)  # scikit-learn takes 0.5 for a measurement
    X_train, X_test, y_train, y_test = train_test_split(
        X, y, test_size=0.25, stratify=None if scoring == "r2" else y, random_state=0
    )
    kind = RandomForestRegressor if scoring == "r2" else RandomForestClassifier
    forest = kind(max_features="sqrt", random_state=0)

    print(f"Learning from {len(y_train):,} molecules ...", file=sys.stderr)
    front_end = GraphPersistence(verbose=args.verbose)
    steps = [("top", TopKExteriorVectorizer()), ("forest", forest)]
    search = GridSearchCV(
        Pipeline(steps), GRID, scoring=scoring, cv=3, n_jobs=args.jobs
    )
    # Before the search, the front end computes each molecule's diagrams only once.
    model = make_pipeline(front_end, search).fit(X_train, y_train)

    baseline = clone(forest).fit(fingerprints(X_train), y_train)
    baseline_score = get_scorer(scoring)(baseline, fingerprints(X_test), y_test)
    best = search.best_params_
    print(f"Best k={best['top__k']}, layers={best['top__layers']}")
    print(f"Held-out {scoring} on {len(y_test)} of {len(y)} molecules:")
    print(f"  skexterior {model.score(X_test, y_test):.3f}")
    print(f"  ECFP4      {baseline_score:.3f}")
    front_end.set_params(verbose=False)
    draw(model, X_test.iloc[0], args.picture)
    print(f"Picture: {args.picture}")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--csv", type=Path, help="a file with one molecule a row")
    reader = parser.add_argument_group(
        "arguments of skexterior.datasets.load_molecules"
    )
    reader.add_argument("--smiles", help="the column of SMILES, if it is not found")
    reader.add_argument(
        "--label", "--target", default="label", help="the column to predict"
    )
    reader.add_argument(
        "--target-type", choices=["auto", "classes", "numbers"], default="auto"
    )
    reader.add_argument("--on-invalid", choices=["raise", "drop"], default="raise")
    reader.add_argument("--missing", nargs="*", help="the texts that mean no value")
    reader.add_argument("--sheet", help="of a workbook")
    reader.add_argument("--encoding")
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--verbose", action="store_true", help="show progress bars")
    parser.add_argument(
        "--picture", type=Path, default=Path("results/classify_molecules.png")
    )
    try:
        run(parser.parse_args())
    except (OSError, ValueError) as error:
        parser.exit(1, f"{error}\n")


if __name__ == "__main__":
    main()
