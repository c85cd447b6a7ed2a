"""Compare vectorizers on the same diagrams, folds and classifiers.

    python examples/experiments accuracy DATA

It writes accuracy.md and accuracy.png. A stopped run resumes, unless the code has
changed. examples/experiments/README.md describes DATA and the method.
"""

import argparse
from functools import partial
from pathlib import Path
from statistics import median_low
from typing import Any

import gudhi
import pandas as pd
from common import folder_for_code, run_missing
from joblib import Memory

from .methods import COMPARED, METHODS, PROFILE
from .report import draw, write_report
from .search import CLASSIFIERS, evaluate, score_one_neighbour, seconds_a_sample
from .tasks import LOADERS, ORBIT5K, TASKS, Task, compute_task

ORBIT5K_METHODS = (PROFILE, "Image", "Statistics")
ORBIT5K_SPLITS = (5, 0.3)  # as published
# Test samples a fold for one neighbour, where the Wasserstein distance is slow
QUERIES = {"Orbits": 40}


def load_task(args: argparse.Namespace, name: str) -> Task:
    memory = Memory(args.saved / "diagrams", verbose=0)
    return memory.cache(compute_task, ignore=["data"])(name, args.data)


def score(args: argparse.Namespace, job: tuple[str, str]) -> list[dict[str, Any]]:
    name, method = job
    task = load_task(args, name)
    if name == ORBIT5K:
        test_sets, classifiers = task.test_sets(*ORBIT5K_SPLITS), ["SVM"]
    else:
        test_sets, classifiers = task.test_sets(args.folds), list(CLASSIFIERS)
    return evaluate(task, METHODS[method], test_sets, classifiers, args.trees)


def score_neighbours(args: argparse.Namespace, name: str) -> dict[str, float]:
    task = load_task(args, name)
    return score_one_neighbour(task, task.test_sets(args.folds), QUERIES.get(name))


def time_task(args: argparse.Namespace, scores: pd.DataFrame, name: str) -> list[Any]:
    """Time each method at the median of the values chosen with the SVM."""
    searches = scores[(scores["task"] == name) & (scores["classifier"] == "SVM")]
    task, usual = load_task(args, name), searches.groupby("method")["value"]
    return [
        {
            "method": key,
            "seconds": seconds_a_sample(task, method, median_low(usual.get_group(key))),
        }
        for key, method in COMPARED.items()
    ]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("data", type=Path)
    parser.add_argument(
        "--tasks", nargs="+", choices=LOADERS, default=[*TASKS, ORBIT5K]
    )
    parser.add_argument("--folds", type=int, default=3)
    parser.add_argument("--trees", type=int, default=100)
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--out", type=Path, default=Path("results/accuracy"))
    parser.add_argument("--retime", action="store_true", help="measure the times anew")
    args = parser.parse_args()
    if not args.data.is_dir():
        parser.error(f"{args.data} is not a folder.")
    args.saved = folder_for_code(args.out, Path(__file__).parent.glob("*.py"), [gudhi])
    saved = args.saved / f"{args.folds}-folds-{args.trees}-trees"

    # By method first, so that two workers seldom compute the same diagrams.
    paths = {
        (name, method): saved / name / f"{method}.json"
        for method in METHODS
        for name in args.tasks
        if name != ORBIT5K or method in ORBIT5K_METHODS
    }
    found = run_missing(partial(score, args), paths, args.jobs)
    records = [
        {"task": name, "method": method, **record}
        for (name, method), folds in found.items()
        for record in folds
    ]
    # As objects, so that a count stays an integer beside a bandwidth.
    scores = pd.DataFrame(records, dtype=object).astype(
        {"accuracy": float, "width": int}
    )

    timed = {
        name: saved / name / "times.json" for name in args.tasks if name != ORBIT5K
    }
    for path in timed.values() if args.retime else ():
        path.unlink(missing_ok=True)
    found = run_missing(partial(time_task, args, scores), timed, n_jobs=1)
    times = pd.DataFrame([record for task in found.values() for record in task])

    paths = {name: saved / name / "neighbours.json" for name in timed}
    found = run_missing(partial(score_neighbours, args), paths, args.jobs)
    report = write_report(scores, times, pd.DataFrame(found).T)
    (args.out / "accuracy.md").write_text(report, encoding="utf-8")
    if timed:
        draw(scores, times, args.out / "accuracy.png")
    print(report)
