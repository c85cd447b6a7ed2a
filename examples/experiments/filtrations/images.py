"""Accuracy on five sets of images, beside raw pixels, HOG and LBP."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from common import markdown_table, run_missing
from sklearn.datasets import load_digits
from sklearn.linear_model import RidgeClassifierCV
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import StratifiedShuffleSplit
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler

from .features import CONTROL, OURS, PLAIN, Quantiles, multiscale, values_alone

Split = tuple[np.ndarray, np.ndarray]

TASKS = "digits", "MNIST", "Outex", "BreastMNIST", "pneumonia"
_OFFICIAL = {"BreastMNIST": "breastmnist", "pneumonia": "pneumonia_subset"}


def load(data: Path, task: str) -> tuple[np.ndarray, np.ndarray, list[Split]]:
    if task in _OFFICIAL:
        file = np.load(data / f"images/{_OFFICIAL[task]}.npz")
        parts = (np.flatnonzero(file["split"] == part) for part in ("train", "test"))
        return file["images"], file["y"].ravel(), [tuple(parts)]
    if task == "digits":
        digits = load_digits()
        X, y = digits.images.astype(np.uint8), digits.target
    else:  # the bank was chosen on other digits, and on another corner of the textures
        file = np.load(data / f"images/{task.lower()}.npz")
        rows = np.random.default_rng(1).permutation(len(file["y"]))[-2500:]
        X, y = file["images"][rows, :64, :64], file["y"][rows]
    splits = StratifiedShuffleSplit(3, test_size=0.4, random_state=0)
    return X, y, list(splits.split(X, y))


def _hog(X: np.ndarray, n_cells: int) -> np.ndarray:
    from skimage.feature import hog

    cell = (max(X.shape[1] // n_cells, 1),) * 2
    return np.array([hog(image, 9, cell, cells_per_block=(2, 2)) for image in X])


def _lbp(X: np.ndarray, n_cells: int, method: str) -> np.ndarray:
    from skimage.feature import local_binary_pattern

    n_codes = {"uniform": 10, "nri_uniform": 59}[method]
    rows, columns = np.indices(X.shape[1:]) * n_cells // X.shape[1]
    first_bins = (rows * n_cells + columns) * n_codes

    def histogram(image: np.ndarray, radius: int) -> np.ndarray:
        bins = first_bins + local_binary_pattern(image, 8, radius, method).astype(int)
        return np.bincount(bins.ravel(), minlength=n_cells**2 * n_codes)

    return np.array([np.hstack([histogram(x, r) for r in (1, 2, 3)]) for x in X])


def _methods() -> Iterator[tuple[str, Any]]:
    """Yield each setting of each method. Only the peers have several."""
    yield from {OURS: multiscale(), CONTROL: Quantiles()}.items()
    yield PLAIN, values_alone("both")
    yield "Raw pixels", FunctionTransformer(lambda X: X.reshape(len(X), -1))
    for n_cells in (2, 4, 7):
        yield "HOG", FunctionTransformer(partial(_hog, n_cells=n_cells))
    for n_cells in (1, 2, 4):
        for method in ("uniform", "nri_uniform"):
            yield (
                "LBP",
                FunctionTransformer(partial(_lbp, n_cells=n_cells, method=method)),
            )


def _score(X: np.ndarray, y: np.ndarray, train: Any, test: Any) -> dict[str, float]:
    """Score each method at the setting of least leave-one-out error in training."""
    best: dict[str, Any] = {}
    for name, features in _methods():
        ridge = RidgeClassifierCV(np.logspace(-1, 5, 13))
        model = make_pipeline(features, StandardScaler(), ridge).fit(X[train], y[train])
        if name not in best or ridge.best_score_ > best[name][-1].best_score_:
            best[name] = model
    if len(np.unique(y)) > 2:
        return {name: model.score(X[test], y[test]) for name, model in best.items()}
    return {
        name: roc_auc_score(y[test], model.decision_function(X[test]))
        for name, model in best.items()
    }


def scores(data: Path, task: str) -> dict[str, float]:
    X, y, splits = load(data, task)
    found = [_score(X, y, *split) for split in splits]
    return {name: float(np.mean([each[name] for each in found])) for name in found[0]}


def report(data: Path, out: Path, n_jobs: int) -> str:
    paths = {task: out / f"{task}.json" for task in TASKS}
    found = run_missing(partial(scores, data), paths, n_jobs)
    rows = [
        [
            task + (task in _OFFICIAL) * ", AUC",
            *(f"{100 * s:.1f}" for s in row.values()),
        ]
        for task, row in found.items()
    ]
    return markdown_table(["Task", *found[TASKS[0]]], rows)
