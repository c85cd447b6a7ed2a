"""Nested cross-validation on eight molecular data sets, beside the usual baselines.

    python examples/molecule_experiments.py DATA

DATA holds tu/NAME/ in TUDataset's raw format, smiles/BBBP.csv and smiles/bace.csv.
Each finished fold is saved, so an interrupted run goes on where it stopped.
"""

import argparse
import json
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import molecule_baselines as baselines
import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from rdkit import Chem, rdBase
from rdkit.Chem.Scaffolds.MurckoScaffold import MurckoScaffoldSmiles
from scipy import sparse
from sklearn.dummy import DummyClassifier
from sklearn.ensemble import RandomForestClassifier
from sklearn.metrics import get_scorer
from sklearn.model_selection import (
    GridSearchCV,
    StratifiedGroupKFold,
    StratifiedKFold,
    cross_val_score,
)
from sklearn.pipeline import Pipeline
from tqdm import tqdm

from skexterior import GraphPersistence, TopKExteriorVectorizer
from skexterior.datasets import load_tudataset

GRAPH_SETS = ["MUTAG", "PTC_MR", "BZR", "COX2", "DHFR", "NCI1"]
SMILES_SETS = {
    "BBBP": ("BBBP.csv", "smiles", "BBBP"),
    "BACE": ("bace.csv", "mol", "Class"),
}
SETS = [*GRAPH_SETS, *SMILES_SETS, *(f"{name}-scaffold" for name in SMILES_SETS)]
GRID = {"top__k": [2, 4], "top__layers": [(1,), (1, 2, 3)]}
N_WINDOWS = 4
BASELINE, OURS = "WL or ECFP4", "ours, windows"


class Task(NamedTuple):
    graphs: list[Any]
    y: np.ndarray
    scaffolds: np.ndarray | None
    scoring: str

    def splits(
        self, rows: np.ndarray, n_folds: int
    ) -> list[tuple[np.ndarray, np.ndarray]]:
        """Give stratified folds of `rows`, which keep any scaffold together."""
        kind = StratifiedKFold if self.scaffolds is None else StratifiedGroupKFold
        groups = None if self.scaffolds is None else self.scaffolds[rows]
        return list(
            kind(n_folds, shuffle=True, random_state=0).split(
                rows, self.y[rows], groups
            )
        )


def load(data: Path, name: str) -> Task:
    if name in GRAPH_SETS:
        dataset = load_tudataset(data / "tu" / name)
        return Task(dataset.graphs, dataset.target, None, "accuracy")
    file, smiles, label = SMILES_SETS[name.removesuffix("-scaffold")]
    table = pd.read_csv(data / "smiles" / file)
    with rdBase.BlockLogs():
        parsed = (
            table[smiles].map(Chem.MolFromSmiles).dropna()
        )  # for every method alike
        scaffolds = np.array([MurckoScaffoldSmiles(mol=m) for m in parsed])
    y = table.loc[parsed.index, label].to_numpy()
    return Task(
        parsed.tolist(), y, scaffolds if name.endswith("-scaffold") else None, "roc_auc"
    )


def run_fold(task: Task, fold: int, n_folds: int, n_trees: int) -> dict[str, Any]:
    """Choose every setting inside the training part, and score on the rest."""
    train, test = task.splits(np.arange(len(task.y)), n_folds)[fold]
    inner = {"cv": task.splits(train, 3), "scoring": task.scoring}
    forest = RandomForestClassifier(n_trees, random_state=0)

    def score(X: Any, model: Any = forest) -> float:
        model.fit(X[train], task.y[train])
        return get_scorer(task.scoring)(model, X[test], task.y[test])

    def best_of(candidates: list[Any]) -> Any:
        return max(
            candidates,
            key=lambda X: cross_val_score(
                forest, X[train], task.y[train], **inner
            ).mean(),
        )

    front_end = GraphPersistence().fit([task.graphs[i] for i in train])
    diagrams = front_end.transform(task.graphs)

    def vectors(k: int, layers: tuple[int, ...], windows: int | None) -> np.ndarray:
        vectorizer = TopKExteriorVectorizer(k, layers, windows=windows)
        return vectorizer.fit(diagrams.iloc[train]).transform(diagrams)

    @cache
    def score_setting(*setting: Any) -> float:
        return score(vectors(*setting))

    def ranked_settings(windows: int | None) -> list[tuple[Any, ...]]:
        model = Pipeline(
            [("top", TopKExteriorVectorizer(windows=windows)), ("forest", forest)]
        )
        search = GridSearchCV(model, GRID, refit=False, error_score="raise", **inner)
        results = search.fit(diagrams.iloc[train], task.y[train]).cv_results_
        ranked = np.array(results["params"])[
            results["rank_test_score"].argsort(kind="stable")
        ]
        return [(p["top__k"], p["top__layers"], windows) for p in ranked]

    if isinstance(task.graphs[0], Chem.Mol):
        fingerprint = sparse.csr_matrix(baselines.ecfp4(task.graphs))
    else:
        heights = [
            b[:, b[train].getnnz(axis=0) > 0]
            for b in baselines.weisfeiler_lehman(task.graphs, 4)
        ]
        fingerprint = best_of(
            [sparse.hstack(heights[: h + 1], "csr") for h in (1, 2, 3, 4)]
        )
    landscapes = baselines.landscapes(diagrams, train, count=3, resolution=10)
    ranked = ranked_settings(N_WINDOWS)
    scores = {
        "majority": score(np.zeros((len(task.y), 1)), DummyClassifier()),
        "label histogram": score(baselines.label_histogram(task.graphs)),
        BASELINE: score(fingerprint),
        "Landscape": score(best_of([landscapes[0], np.hstack(landscapes)])),
        "ours, no windows": score_setting(*ranked_settings(None)[0]),
        OURS: score_setting(*ranked[0]),
        "layer 1 alone": score_setting(*next(s for s in ranked if s[1] == (1,))),
        "layers 1-3 always": score_setting(*next(s for s in ranked if s[1] != (1,))),
        "ours + WL or ECFP4": score(
            np.hstack([vectors(*ranked[0]), fingerprint.toarray()])
        ),
    }
    return {"scores": scores, "chosen": ranked[0]}


def run_and_save(args: argparse.Namespace, name: str, fold: int, path: Path) -> None:
    result = run_fold(load(args.data, name), fold, args.folds, args.trees)
    partial = path.with_suffix(".partial")
    partial.write_text(json.dumps(result))
    partial.replace(path)


def write_table(scores: pd.DataFrame) -> str:
    """Lay out percentages indexed by data set and fold as Markdown."""
    by_set = scores.groupby(level=0, sort=False)
    means, deviations = by_set.mean(), by_set.std()
    rows = [["Data set", *scores], ["---"] * (scores.shape[1] + 1)]
    for name in means.index:
        rows.append(
            [
                name,
                *(
                    f"{means.loc[name, m]:.1f} ± {deviations.loc[name, m]:.1f}"
                    for m in scores
                ),
            ]
        )
    random_splits = means[~means.index.str.endswith("-scaffold")]
    rows.append(
        [
            f"Mean of {len(random_splits)}, random splits",
            *random_splits.mean().map("{:.2f}".format),
        ]
    )
    lines = ["| " + " | ".join(row) + " |" for row in rows]
    lines.append("")
    for first, second in (
        (OURS, BASELINE),
        ("layers 1-3 always", "layer 1 alone"),
        (OURS, "ours, no windows"),
    ):
        gains = random_splits[first] - random_splits[second]
        lines.append(
            f"- {first} minus {second}: {gains.mean():+.2f} (standard error over sets "
            f"{gains.sem():.2f}), ahead on {(gains > 0).sum()} of {len(gains)}"
        )
    return "\n".join(lines) + "\n"


def draw(scores: pd.DataFrame, path: Path) -> None:
    methods = [
        "Landscape",
        "ours, no windows",
        "layer 1 alone",
        OURS,
        "ours + WL or ECFP4",
    ]
    gains = scores[methods].sub(scores[BASELINE], axis=0).groupby(level=0, sort=False)
    means, errors = gains.mean(), gains.sem()
    _, ax = plt.subplots(figsize=(10, 4), layout="constrained")
    for i, method in enumerate(methods):
        x = np.arange(len(means)) + 0.13 * (i - 2)
        ax.errorbar(x, means[method], errors[method], fmt="o", ms=4, label=method)
    ax.axhline(0, color="black", lw=0.8)
    ax.set_xticks(range(len(means)), [name.replace("-", "\n") for name in means.index])
    ax.set_ylabel(f"points above {BASELINE}\n(mean and standard error over folds)")
    ax.figure.legend(loc="outside upper center", ncols=len(methods), frameon=False)
    ax.figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("data", type=Path)
    parser.add_argument("--sets", nargs="+", choices=SETS, default=SETS)
    parser.add_argument("--folds", type=int, default=10)
    parser.add_argument("--trees", type=int, default=100)
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--out", type=Path, default=Path("results/molecules"))
    args = parser.parse_args()

    saved = args.out / f"{args.folds}-folds-{args.trees}-trees"
    saved.mkdir(parents=True, exist_ok=True)
    paths = {
        (name, fold): saved / f"{name}-{fold}.json"
        for name in args.sets
        for fold in range(args.folds)
    }
    jobs = [
        delayed(run_and_save)(args, *key, path)
        for key, path in paths.items()
        if not path.exists()
    ]
    finished = Parallel(args.jobs, return_as="generator_unordered")(jobs)
    list(tqdm(finished, total=len(jobs), unit="fold"))

    results = {
        key: json.loads(path.read_text())["scores"] for key, path in paths.items()
    }
    scores = 100 * pd.DataFrame(results).T
    table = write_table(scores)
    (args.out / "table.md").write_text(table, encoding="utf-8")
    draw(scores, args.out / "molecules.png")
    print(table)


if __name__ == "__main__":
    main()
