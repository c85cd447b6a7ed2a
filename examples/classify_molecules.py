"""Classify molecules: a grid search over k and layers, scored beside ECFP4.

    python examples/classify_molecules.py
    python examples/classify_molecules.py --csv FILE --smiles COLUMN --label COLUMN

Without --csv it takes the series CHEMBL2321810 that comes with RDKit, and tells the
more active half of the molecules from the rest.
"""

import argparse
import codecs
import io
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from molecule_baselines import ecfp4
from rdkit import Chem, RDConfig
from sklearn.base import clone
from sklearn.ensemble import RandomForestClassifier
from sklearn.metrics import get_scorer
from sklearn.model_selection import GridSearchCV, train_test_split
from sklearn.pipeline import Pipeline

from skexterior import GraphPersistence, TopKExteriorVectorizer
from skexterior.plotting import plot_barcode, plot_grid_search


def load_chembl_series() -> tuple[pd.Series, np.ndarray]:
    folder = Path(RDConfig.RDContribDir, "FreeWilson", "data")
    if not folder.is_dir():
        raise ValueError(
            "This RDKit lacks its Contrib data. Install it by pip, or give --csv."
        )
    table = pd.read_csv(folder / "CHEMBL2321810.smi", sep=" ", names=["smiles", "Name"])
    table = table.merge(pd.read_csv(folder / "CHEMBL2321810_act.csv"))
    return table["smiles"], (table["Act"] > table["Act"].median()).to_numpy()


def load_csv(args: argparse.Namespace) -> tuple[pd.Series, np.ndarray]:
    data = args.csv.read_bytes()
    is_utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = "\n".join(
            data.decode("utf-16" if is_utf16 else args.encoding).splitlines()
        )
    except UnicodeError:
        raise ValueError(
            f"{args.csv} is not {args.encoding} text. Give --encoding."
        ) from None
    header = text.lstrip().partition("\n")[0]
    table = pd.read_csv(
        io.StringIO(text),
        sep=max(",;\t", key=header.count),
        dtype=str,
        keep_default_na=False,
        index_col=False,
    )
    table = table.map(str.strip).rename(columns=lambda name: name.strip().lower())
    table = table[(table != "").any(axis=1)]
    for option, name in (("--smiles", args.smiles), ("--label", args.label)):
        if name.lower() not in table:
            raise ValueError(
                f"{args.csv} has no column {name!r}. Give {option} one of"
                f" {list(table)[:20]}."
            )
    labels = table[args.label.lower()]
    if (labels == "").any():
        raise ValueError(
            f"Sample {(labels == '').argmax()} has no label. Fill it in, or remove the"
            " row."
        )
    counts = labels.value_counts()
    if len(counts) < 2 or counts.min() < 5:
        raise ValueError(
            f"{args.label!r} must hold two or more classes of at least 5 molecules"
            f" each; the rarest are {counts.tail(3).to_dict()}. Turn measurements into"
            " classes first."
        )
    return table[args.smiles.lower()], labels.to_numpy(str)


def draw(search: GridSearchCV, sample: pd.Series, path: Path) -> None:
    """Show the search, and a diagram of one molecule that matters to the forest."""
    explained = search.best_estimator_["top"].explain(sample)
    explained["importance"] = search.best_estimator_["forest"].feature_importances_
    importance = explained.groupby("diagram")["importance"].sum()
    name = importance[sample.map(len) >= min(3, sample.map(len).max())].idxmax()
    figure, (left, right) = plt.subplots(1, 2, figsize=(11, 4), layout="constrained")
    plot_grid_search(search, ax=left).set_title("Cross-validated score")
    plot_barcode(sample[name], ax=right).set_title(f"Layer 2 of {name}")
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=110)


def run(args: argparse.Namespace) -> None:
    smiles, y = load_csv(args) if args.csv else load_chembl_series()
    train, test = train_test_split(
        np.arange(len(y)), test_size=0.25, stratify=y, random_state=0
    )
    scoring = "roc_auc" if len(set(y)) == 2 else "accuracy"
    forest = RandomForestClassifier(random_state=0)

    # The diagrams are computed once, outside the search. Their vocabulary comes from
    # the molecules alone, not from y.
    front_end = GraphPersistence(
        on_invalid=args.on_invalid, n_jobs=args.jobs, verbose=True
    )
    diagrams = front_end.fit_transform(smiles)
    search = GridSearchCV(
        Pipeline([("top", TopKExteriorVectorizer(windows=4)), ("forest", forest)]),
        {"top__k": [1, 2, 4], "top__layers": [(1,), (1, 2), (1, 2, 3)]},
        scoring=scoring,
        cv=3,
        n_jobs=args.jobs,
        verbose=1,
    ).fit(diagrams.iloc[train], y[train])

    fingerprints = ecfp4([Chem.MolFromSmiles(text) or Chem.Mol() for text in smiles])
    baseline = clone(forest).fit(fingerprints[train], y[train])
    print(
        f"Best k={search.best_params_['top__k']},"
        f" layers={search.best_params_['top__layers']}"
    )
    print(f"Held-out {scoring} on {len(test)} of {len(y)} molecules:")
    print(f"  skexterior {search.score(diagrams.iloc[test], y[test]):.3f}")
    print(
        f"  ECFP4      {get_scorer(scoring)(baseline, fingerprints[test], y[test]):.3f}"
    )
    draw(search, diagrams.iloc[test[0]], args.picture)
    print(f"Picture: {args.picture}")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument(
        "--csv", type=Path, help="a table with a header, one row a molecule"
    )
    parser.add_argument("--smiles", default="smiles", help="its column of SMILES")
    parser.add_argument("--label", default="label", help="its column of classes")
    parser.add_argument("--encoding", default="utf-8-sig")
    parser.add_argument(
        "--on-invalid",
        choices=["raise", "empty"],
        default="raise",
        help="for SMILES that cannot be parsed",
    )
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument(
        "--picture", type=Path, default=Path("results/classify_molecules.png")
    )
    try:
        run(parser.parse_args())
    except (OSError, ValueError) as error:
        message = str(error).replace("on_invalid='empty'", "--on-invalid empty")
        parser.exit(1, f"{message}\n")


if __name__ == "__main__":
    main()
