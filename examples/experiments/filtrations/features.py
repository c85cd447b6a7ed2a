"""Our features, and the control that leaves out persistence."""

from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.pipeline import Pipeline, make_pipeline

from skexterior import CubicalPersistence, TopKProfileVectorizer
from skexterior._front_ends.base import plan_of

Parts = tuple[np.ndarray, np.ndarray]  # for training and for testing

OURS, CONTROL, PLAIN = "Multiscale", "Its quantiles", "Values alone"


def extract(features: Any, train: np.ndarray, test: np.ndarray) -> Parts:
    """Fit a transformer on the training part, and return the features of both."""
    return features.fit_transform(train), features.transform(test)


def multiscale(**settings: Any) -> Pipeline:
    front_end = CubicalPersistence(filtrations="multiscale", on_nan="trim", **settings)
    return make_pipeline(front_end, TopKProfileVectorizer(cuts=2))


def values_alone(**settings: Any) -> Pipeline:
    front_end = CubicalPersistence(on_nan="trim", **settings)
    return make_pipeline(front_end, TopKProfileVectorizer())


class Quantiles(TransformerMixin, BaseEstimator):
    """Eleven quantiles of each function of the bank, read from its private parts."""

    def __init__(self, channel_axis: int | None = None) -> None:
        self.channel_axis = channel_axis

    def fit(self, X: np.ndarray, y: Any = None) -> Self:
        self.front_end_ = multiscale(channel_axis=self.channel_axis)[0].fit(X)
        return self

    def transform(self, X: np.ndarray) -> np.ndarray:
        plan = plan_of(self.front_end_)
        views, levels = plan.views, np.linspace(0, 1, 11)
        # A comb serves persistence alone, and would only blur the quantiles.
        uncombed = [each._replace(has_comb=False) for each in views.filtrations]
        views = views._replace(filtrations=uncombed)
        rows = []
        for sample in plan.read(X):
            functions = (stack for *_, stack in views.stacks([sample], [0]))
            rows.append(np.hstack([np.quantile(f, levels) for f in functions]))
        return np.array(rows)
