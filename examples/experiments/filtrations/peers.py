"""MiniRocket and catch22 on sets of series. This file runs without skexterior.

python peers.py accuracy|seconds FILE ...   prints JSON, one entry a file
"""

import json
import sys
import time
from typing import Any

import numpy as np
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import RidgeClassifierCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler


def ridge_accuracy(features: Any, data: dict[str, np.ndarray]) -> float:
    """Score with the classifier that MiniRocket's authors use."""
    ridge = RidgeClassifierCV(np.logspace(-3, 3, 10))
    model = make_pipeline(features, StandardScaler(), ridge)
    model.fit(data["X_train"], data["y_train"])
    return float(model.score(data["X_test"], data["y_test"]))


def seconds_a_series(features: Any, data: dict[str, np.ndarray]) -> float:
    """Time the transform of the test part: the best of two."""
    features.fit(data["X_train"])
    times = []
    for _ in range(2):
        start = time.perf_counter()
        features.transform(data["X_test"])
        times.append(time.perf_counter() - start)
    return min(times) / len(data["X_test"])


def _for_minirocket(data: dict[str, np.ndarray]) -> tuple[Any, dict[str, np.ndarray]]:
    from aeon.transformations.collection.convolution_based import MiniRocket

    padded = {
        part: np.nan_to_num(data[part])[:, None] for part in ("X_train", "X_test")
    }
    return MiniRocket(random_state=0, n_jobs=1), data | padded


def _catch22_accuracy(data: dict[str, np.ndarray]) -> float:
    from pycatch22 import catch22_all

    def features(X: np.ndarray) -> np.ndarray:
        rows = [catch22_all(x[~np.isnan(x)].tolist())["values"] for x in X]
        return np.nan_to_num(rows, posinf=0, neginf=0)

    forest = RandomForestClassifier(500, random_state=0)
    forest.fit(features(data["X_train"]), data["y_train"])
    return float(forest.score(features(data["X_test"]), data["y_test"]))


def _measure(what: str, file: str) -> Any:
    data = dict(np.load(file))
    if what == "seconds":
        return seconds_a_series(*_for_minirocket(data))
    return {
        "MiniRocket": ridge_accuracy(*_for_minirocket(data)),
        "catch22": _catch22_accuracy(data),
    }


if __name__ == "__main__":
    print(json.dumps([_measure(sys.argv[1], file) for file in sys.argv[2:]]))
