"""Choosing a method's setting inside a training fold, scoring it, and timing it."""

import time
from collections.abc import Callable, Sequence
from functools import cache
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.ensemble import RandomForestClassifier
from sklearn.metrics.pairwise import euclidean_distances, pairwise_distances_argmin
from sklearn.model_selection import StratifiedKFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer
from sklearn.svm import SVC
from threadpoolctl import threadpool_limits

from skexterior import (
    BottleneckNeighbors,
    TopKProfileVectorizer,
    WassersteinNeighbors,
    precompile,
)

from .methods import Method
from .tasks import Task

_SEARCH_TREES = 32  # a dozen votes for each sample out of the bag
_PENALTIES = (1, 10, 100)
_GAMMAS = (1, 0.25)  # times scikit-learn's default
# Half a second for the slowest peer.
_TIMED_BARS = 30_000
_TIMED_SAMPLES = 500


class Forest:
    """A random forest, which rates a setting on its samples out of the bag."""

    def __init__(self, X: np.ndarray, y: np.ndarray, n_trees: int) -> None:
        self.X, self.y, self.n_trees = X, y, n_trees

    def rate(self) -> float:
        forest = RandomForestClassifier(_SEARCH_TREES, oob_score=True, random_state=0)
        return forest.fit(self.X, self.y).oob_score_

    def predict(self, X: np.ndarray) -> np.ndarray:
        forest = RandomForestClassifier(self.n_trees, random_state=0)
        return forest.fit(self.X, self.y).predict(X)


def _without_subnormals(X: np.ndarray) -> np.ndarray:
    """Return X without the far tails of Gaussians, which overflow the quantiles."""
    return np.where(np.abs(X) < 1e-280, 0, X)


class Svm:
    """A scaled RBF SVM, which rates a setting at its best over three inner folds.

    Distances are most of the work on wide features, so all its fits share them.
    """

    def __init__(self, X: np.ndarray, y: np.ndarray, scaler: Any) -> None:
        flush = FunctionTransformer(_without_subnormals)
        self.scaler = make_pipeline(flush, clone(scaler)).fit(X)
        self.X, self.y = self.scaler.transform(X), y
        self.spread = self.X.var(axis=0).sum() or 1  # as in gamma="scale"
        self.distances = euclidean_distances(self.X, squared=True) / self.spread
        self.ratings = dict.fromkeys(product(_GAMMAS, _PENALTIES), 0.0)
        for train, test in StratifiedKFold(3, shuffle=True, random_state=0).split(X, y):
            for gamma in _GAMMAS:
                kernel = np.exp(-gamma * self.distances[:, train])
                for C in _PENALTIES:
                    svm = SVC(C=C, kernel="precomputed").fit(kernel[train], y[train])
                    n_right = np.sum(svm.predict(kernel[test]) == y[test])
                    self.ratings[gamma, C] += n_right

    def rate(self) -> float:
        return max(self.ratings.values()) / len(self.y)

    def predict(self, X: np.ndarray) -> np.ndarray:
        gamma, C = max(self.ratings, key=self.ratings.get)
        svm = SVC(C=C, kernel="precomputed").fit(
            np.exp(-gamma * self.distances), self.y
        )
        distances = euclidean_distances(self.scaler.transform(X), self.X, squared=True)
        return svm.predict(np.exp(-gamma * distances / self.spread))


CLASSIFIERS = "forest", "SVM"


def climb(
    rate: Callable[[Any], float], ladder: Sequence[Any], start: Any
) -> tuple[Any, int]:
    """Try a value and its two neighbours, and go on while the best is at the edge.

    Return the best value, and how many were tried.
    """
    ratings = {}
    best, previous = ladder.index(start), None
    while len(ladder) > 1 and best != previous:
        for rung in (best, best - 1, best + 1):
            if 0 <= rung < len(ladder) and rung not in ratings:
                ratings[rung] = rate(ladder[rung])
        best, previous = max(ratings, key=ratings.get), best
    return ladder[best], len(ratings)


@threadpool_limits.wrap(limits=1)
def evaluate(
    task: Task,
    method: Method,
    test_sets: list[np.ndarray],
    classifiers: Sequence[str],
    n_trees: int,
) -> list[dict[str, Any]]:
    """Return a record for each classifier and fold."""
    diagrams = task.with_offsets().diagrams if method.offsets else task.diagrams

    @cache
    def features(value: Any) -> np.ndarray:
        return method.fit(value, diagrams.iloc[task.fitting])(diagrams)

    def score(classifier: str, test: np.ndarray) -> dict[str, Any]:
        train = np.delete(np.arange(len(task.y)), test)

        @cache
        def model(value: Any) -> Forest | Svm:
            X, y = features(value)[train], task.y[train]
            if classifier == "forest":
                return Forest(X, y, n_trees)
            return max((Svm(X, y, scaler) for scaler in method.scalers), key=Svm.rate)

        value, n_tried = climb(lambda v: model(v).rate(), method.ladder, method.start)
        X = features(value)
        accuracy = 100 * np.mean(model(value).predict(X[test]) == task.y[test])
        return {
            "accuracy": accuracy,
            "value": value,
            "tried": n_tried,
            "width": X.shape[1],
        }

    return [
        {"classifier": classifier, "fold": fold, **score(classifier, test)}
        for classifier in classifiers
        for fold, test in enumerate(test_sets)
    ]


def score_one_neighbour(
    task: Task, test_sets: list[np.ndarray], n_queries: int | None = None
) -> dict[str, float]:
    """Return the accuracy of the nearest training sample, by three distances.

    `n_queries` limits each fold to that many random test samples.
    """
    searches = {
        "bottleneck": BottleneckNeighbors(1),
        "Wasserstein": WassersteinNeighbors(1),
    }
    rng, scores = np.random.default_rng(0), []
    for test in test_sets:
        train = np.delete(np.arange(len(task.y)), test)
        queries = rng.permutation(test)[:n_queries]
        X, X_test = task.diagrams.iloc[train], task.diagrams.iloc[queries]
        nearest = {
            name: search.fit(X).kneighbors(X_test, return_distance=False)[:, 0]
            for name, search in searches.items()
        }
        profile = TopKProfileVectorizer().fit(X).transform
        nearest["profile, Euclidean"] = pairwise_distances_argmin(
            profile(X_test), profile(X)
        )
        labels = pd.DataFrame({name: task.y[train[i]] for name, i in nearest.items()})
        scores.append(labels.eq(task.y[queries], axis=0).mean())
    return (100 * pd.DataFrame(scores).mean()).to_dict()


@threadpool_limits.wrap(limits=1)
def seconds_a_sample(task: Task, method: Method, value: Any) -> float:
    """Time a warm transform of evenly spaced samples, on one thread."""
    precompile()
    transform = method.fit(value, task.diagrams.iloc[task.fitting])
    n_bars = task.diagrams.map(len).to_numpy().sum()
    step = max(n_bars // _TIMED_BARS, len(task.y) // _TIMED_SAMPLES) + 1
    batch = task.diagrams.iloc[::step]
    times = []
    for _ in range(3):
        start = time.process_time()
        transform(batch)
        times.append(time.process_time() - start)
    return min(times) / len(batch)
