"""Classify orbits of the linked twist map, beside GUDHI's vectorizers.

    python examples/classify_orbits.py

This is one task of the experiment `accuracy`, which needs no data. Every method gets
the same alpha diagrams, folds and forest, and searches a setting in each training fold.
"""

import argparse
import sys
import time
from pathlib import Path
from statistics import median_low

import pandas as pd
from joblib import Parallel, delayed

sys.path.insert(0, str(Path(__file__).parent / "experiments"))

from accuracy.methods import COMPARED
from accuracy.search import evaluate, seconds_a_sample
from accuracy.tasks import Task, orbits
from common import markdown_table

from skexterior import precompile


def measure(name: str, task: Task, n_folds: int, n_trees: int) -> list[str]:
    precompile()  # in this worker, so that only machine code is timed
    method, start = COMPARED[name], time.perf_counter()
    records = evaluate(task, method, task.test_sets(n_folds), ["forest"], n_trees)
    searching = time.perf_counter() - start
    seconds = seconds_a_sample(task, method, median_low(r["value"] for r in records))
    accuracy, widths = (pd.DataFrame(records)[key] for key in ("accuracy", "width"))
    return [
        name,
        f"{accuracy.mean():.1f} ± {accuracy.std():.1f}",
        f"{widths.mean():.0f} ({widths.min()} to {widths.max()})",
        f"{seconds * len(task.y):.3f}",
        f"{searching / n_folds:.0f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--orbits", type=int, default=200, help="for each of 5 classes")
    parser.add_argument("--points", type=int, default=1000)
    parser.add_argument("--folds", type=int, default=5)
    parser.add_argument("--trees", type=int, default=100)
    parser.add_argument("--jobs", type=int, default=-1)
    args = parser.parse_args()

    task = Task.of(*orbits(None, args.orbits, seed=0, n_points=args.points))
    jobs = (delayed(measure)(name, task, args.folds, args.trees) for name in COMPARED)
    header = [
        "Method",
        "Accuracy (%)",
        "Features",
        "Transform (s)",
        "Search a fold (s)",
    ]
    print(markdown_table(header, Parallel(args.jobs)(jobs)), end="")


if __name__ == "__main__":
    main()
