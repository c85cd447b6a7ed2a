"""Classify orbits of the linked twist map, beside GUDHI's vectorizers.

    python examples/classify_orbits.py

Every method gets the same alpha diagrams, folds and forest, and has its own settings
chosen by a grid search inside each training fold.
"""

import argparse
import time
from typing import Any

import numpy as np
from gudhi.representations import Landscape, PersistenceImage, PersistenceLengths
from sklearn.ensemble import RandomForestClassifier
from sklearn.model_selection import GridSearchCV, StratifiedKFold, cross_validate
from sklearn.pipeline import Pipeline

from skexterior import PointCloudPersistence, TopKExteriorVectorizer
from skexterior.datasets import make_orbits


def persistence(point: np.ndarray) -> float:
    """Weigh a point (birth, length) of a persistence image."""
    return point[1]


def squared_persistence(point: np.ndarray) -> float:
    return point[1] ** 2


DOUBLING = (1, 2, 4, 8, 16, 32, 64, 128)
METHODS = {
    "TopKExteriorVectorizer": (
        TopKExteriorVectorizer(),
        # Narrowed on other orbits, those of random_state=1.
        {"k": [1, 2], "layers": [DOUBLING[:4], DOUBLING], "windows": [3, 4, 6]},
    ),
    "PersistenceLengths": (
        PersistenceLengths(10),
        {"num_lengths": [10, 30, 100, 300, 1000]},
    ),
    "Landscape": (
        Landscape(),
        {"num_landscapes": [2, 5, 20], "resolution": [25, 100, 200]},
    ),
    "PersistenceImage": (
        PersistenceImage(),
        {
            "bandwidth": [0.001, 0.003, 0.01],
            "resolution": [[10, 10], [20, 20]],
            "weight": [persistence, squared_persistence],
        },
    ),
}


def evaluate(
    name: str, diagrams: list[np.ndarray], y: np.ndarray, args: argparse.Namespace
) -> list[Any]:
    vectorizer, grid = METHODS[name]
    forest = RandomForestClassifier(args.trees, random_state=0)
    search = GridSearchCV(
        Pipeline([("vectorizer", vectorizer), ("forest", forest)]),
        {f"vectorizer__{parameter}": values for parameter, values in grid.items()},
        cv=StratifiedKFold(3, shuffle=True, random_state=0),
        error_score="raise",
    )
    outer = StratifiedKFold(args.folds, shuffle=True, random_state=0)
    results = cross_validate(
        search, diagrams, y, cv=outer, n_jobs=args.jobs, return_estimator=True
    )
    widths, seconds = [], []
    for fitted in results["estimator"]:
        start = time.perf_counter()
        widths.append(fitted.best_estimator_["vectorizer"].transform(diagrams).shape[1])
        seconds.append(time.perf_counter() - start)
    accuracy = 100 * results["test_score"]
    return [
        name,
        f"{accuracy.mean():.1f} ± {accuracy.std(ddof=1):.1f}",
        f"{np.mean(widths):.0f} ({min(widths)} to {max(widths)})",
        f"{np.mean(seconds):.3f}",
        f"{results['fit_time'].mean():.0f}",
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

    clouds, y = make_orbits(args.orbits, args.points, random_state=0)
    # The front end learns nothing, so it runs once, outside the cross-validation.
    front_end = PointCloudPersistence("alpha", 1, n_jobs=args.jobs, verbose=True)
    diagrams = front_end.transform(clouds)["H1"].tolist()

    print("| Method | Accuracy (%) | Features | Transform (s) | Search a fold (s) |")
    print("| --- | --- | --- | --- | --- |")
    for name in METHODS:
        print("| " + " | ".join(evaluate(name, diagrams, y, args)) + " |", flush=True)


if __name__ == "__main__":
    main()
