"""Cross-validation on graphs and molecules, beside the usual baselines.

    python examples/experiments molecules DATA

DATA holds tu/NAME/ in TUDataset's raw format, MoleculeNet's tables in smiles/ and OGB's
in ogb/NAME/. Without --sets, those that it lacks are left out. Each finished fold is
saved, so an interrupted run resumes, unless the code has changed. The forest scores
every set, and ridge the sets of molecules but HIV.
"""

import argparse
import sys
import time
import warnings
from collections import defaultdict
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import gudhi
import matplotlib.pyplot as plt
import pandas as pd
import rdkit
from common import folder_for_code, markdown_table, run_missing
from joblib import Memory

from skexterior import precompile

from .scores import Fold, score_graphs, score_molecules, score_molecules_by_ridge
from .tasks import (
    GRAPH_SETS,
    OGB_TABLES,
    RANDOM_SETS,
    SCAFFOLD_SETS,
    load_task,
    path_of,
)

GROUPS = {
    "TUDataset": GRAPH_SETS,
    "Random folds": RANDOM_SETS,
    "Scaffold folds": SCAFFOLD_SETS,
    "OGB's splits": list(OGB_TABLES),
}
MODELS = "forest", "ridge"
FOREST_ONLY = [*GRAPH_SETS, "HIV-ogb"]  # exact ridge is too slow on 33,000 wide rows


def count_folds(name: str, args: argparse.Namespace) -> int:
    return (
        1 if name in OGB_TABLES else args.folds or (5 if name in SCAFFOLD_SETS else 10)
    )


def run_fold(
    args: argparse.Namespace, saved: Path, key: tuple[str, int, str]
) -> dict[str, Any]:
    name, number, model = key
    precompile()
    start = time.process_time()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*cannot (be )?parse")  # see the manual
        fold = Fold(
            load_task(args.data, name, count_folds(name, args)), number, args.trees
        )
        if name in GRAPH_SETS:
            scores = score_graphs(fold)
        else:
            score = score_molecules if model == "forest" else score_molecules_by_ridge
            scores = score(fold, Memory(saved / "cache", verbose=0))
    return {"scores": scores, "seconds": time.process_time() - start}


def group_scores(results: dict[tuple[str, int, str], Any]) -> dict[str, pd.DataFrame]:
    """Return a table of percentages for each model and group of sets, by its title."""
    rows = defaultdict(dict)
    for model, (group, names) in product(MODELS, GROUPS.items()):
        title = group if model == "forest" else f"{group}, {model}"
        for (name, fold, scored_by), result in results.items():
            if name in names and scored_by == model:
                rows[title][name, fold] = result["scores"]
    return {
        title: 100 * pd.DataFrame(found.values(), pd.MultiIndex.from_tuples(found))
        for title, found in rows.items()
    }


def write_table(title: str, scores: pd.DataFrame) -> str:
    """Lay out percentages, indexed by data set and fold, as Markdown."""
    by_set = scores.groupby(level=0, sort=False)
    means, deviations = by_set.mean(), by_set.std()
    cells = means.map("{:.1f}".format, na_action="ignore").fillna("")
    cells += deviations.map(" ± {:.1f}".format, na_action="ignore").fillna("")
    cells.loc["Mean"] = means.mean(skipna=False).map("{:.1f}".format).replace("nan", "")
    return markdown_table([title, *scores], cells.itertuples())


def draw(tables: dict[str, pd.DataFrame], path: Path) -> None:
    """Show each method's lead over the fingerprint, which is the second column."""
    figure = plt.figure(figsize=(10, 3.2 * len(tables)), layout="constrained")
    for row, (title, scores) in enumerate(tables.items(), 1):
        ax, baseline = figure.add_subplot(len(tables), 1, row), scores.columns[1]
        gains = scores.iloc[:, 2:].sub(scores[baseline], axis=0)
        by_set = gains.groupby(level=0, sort=False)
        means, errors = by_set.mean(), by_set.sem().fillna(0)
        for i, method in enumerate(gains):
            x = pd.RangeIndex(len(means)) + 0.1 * (i - (gains.shape[1] - 1) / 2)
            ax.errorbar(x, means[method], errors[method], fmt="o", ms=4, label=method)
        ax.axhline(0, color="black", lw=0.8)
        ax.set_xticks(
            range(len(means)), means.index.str.partition("-").get_level_values(0)
        )
        ax.set(title=title, ylabel=f"points above {baseline}\n(± standard error)")
        ax.set_xlim(-0.5, len(means) - 0.5)
        ax.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    figure.savefig(path, dpi=100)


def main() -> None:
    default_sets = [*OGB_TABLES, *SCAFFOLD_SETS, *GRAPH_SETS]
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("data", type=Path)
    parser.add_argument("--sets", nargs="+", choices=default_sets + RANDOM_SETS)
    parser.add_argument("--models", nargs="+", choices=MODELS, default=MODELS)
    parser.add_argument("--folds", type=int, help="default: 10, or 5 by scaffold")
    parser.add_argument("--trees", type=int, default=100)
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--out", type=Path, default=Path("results/molecules"))
    args = parser.parse_args()

    here = Path(__file__).parent
    sources = [*here.glob("*.py"), here.parents[1] / "fingerprint.py"]
    saved = folder_for_code(args.out, sources, [gudhi, rdkit])
    folders = {"forest": f"{args.trees}-trees", "ridge": "ridge"}
    paths = {
        (name, fold, model): saved / folders[model] / f"{name}-{fold}-of-{n}.json"
        for model in args.models
        for name in args.sets or default_sets
        if model == "forest" or name not in FOREST_ONLY
        for n in [count_folds(name, args)]
        for fold in range(n)
    }
    if not paths:
        parser.error(f"only the forest scores {', '.join(args.sets)}")
    to_run = dict.fromkeys(key[0] for key, path in paths.items() if not path.exists())
    if absent := [name for name in to_run if not path_of(args.data, name).exists()]:
        paths = {key: path for key, path in paths.items() if key[0] not in absent}
        lacking = ", ".join(f"{name} ({path_of(args.data, name)})" for name in absent)
        if args.sets or not paths:
            parser.error(f"found no data for {lacking}")
        print(f"Left out for lack of data: {lacking}", file=sys.stderr)
    results = run_missing(partial(run_fold, args, saved), paths, args.jobs)
    tables = group_scores(results)
    minutes = sum(result["seconds"] for result in results.values()) / 60
    text = "\n".join(write_table(*table) for table in tables.items())
    text += f"\nThe folds took {minutes:.0f} minutes of one core.\n"
    (args.out / "table.md").write_text(text, encoding="utf-8")
    draw(tables, args.out / "molecules.png")
    print(text)
