"""Names of metrics, and the distances between the points of a cloud."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist, pdist, squareform
from sklearn.metrics.pairwise import haversine_distances, nan_euclidean_distances

from ..._utils.typing import Floats, Ints
from .space import Space, edges_of_matrix, within_reach

Metric = Any
"""The usual name of a metric, one of `GIVEN_METRICS`, or a function of two points."""

GIVEN_METRICS = ("precomputed", "shortest_path", "similarity")
"""Under these, a sample is a square matrix or a graph, and has no coordinates."""

_ALIASES = {
    alias: name
    for name, aliases in {
        "euclidean": ("l2", "euclid", "eu", "e"),
        "cityblock": ("manhattan", "l1"),
        "chebyshev": ("infinity",),
        "minkowski": ("p",),
        "seuclidean": ("se", "s"),
        "mahalanobis": ("mahal", "mah"),
    }.items()
    for alias in aliases
}
_ONLY_IN_SKLEARN: dict[str, Callable[..., Floats]] = {
    "haversine": haversine_distances,
    "nan_euclidean": nan_euclidean_distances,
}
_BLOCK = 2**16  # differences of coordinates held at a time, which fit in the cache


def check_metric(metric: Any) -> Metric:
    if callable(metric):
        return metric
    name = _usual_name(metric) if isinstance(metric, str) else None
    if name not in ("auto", *GIVEN_METRICS, *_ONLY_IN_SKLEARN):
        try:
            pdist(np.eye(3, 2), name)  # type: ignore[call-overload]
        except (TypeError, ValueError):
            raise ValueError(
                "metric must be 'auto', 'precomputed', 'shortest_path', 'similarity', a"
                " callable, or a metric of scikit-learn's pairwise_distances or SciPy's"
                f" pdist, got {metric!r}."
            ) from None
    return name


def _usual_name(name: str) -> str:
    return _ALIASES.get(name.lower(), name.lower())


def fitted_options(points: Floats, metric: Metric) -> dict[str, Floats]:
    """Estimate once what SciPy would estimate anew from the points of each call."""
    name = _usual_name(getattr(metric, "__name__", "")) if callable(metric) else metric
    if len(points) < 2 or name not in ("seuclidean", "mahalanobis"):
        return {}
    variances = np.var(points, axis=0, ddof=1)
    if not np.ptp(points, axis=0).all() or not variances.all():
        raise ValueError(
            f"metric={name!r} is undefined, as coordinate {variances.argmin()} does not"
            " vary. Remove it, or choose another metric."
        )
    if name == "seuclidean":
        return {"V": variances}
    n_points, width = points.shape
    if n_points <= width or np.linalg.matrix_rank(np.corrcoef(points.T)) < width:
        raise ValueError(
            "metric='mahalanobis' is undefined, as its covariance is singular. Remove"
            " coordinates that depend on others, or choose another metric."
        )
    return {"VI": np.linalg.inv(np.atleast_2d(np.cov(points.T))).T.copy()}


@dataclass(frozen=True)
class Cloud(Space):
    """Coordinates with a fixed metric."""

    points: Floats
    metric: Metric
    options: dict[str, Floats]

    def __len__(self) -> int:
        return len(self.points)

    def take(self, rows: Ints) -> Self:
        return replace(self, points=self.points[rows])

    def distances_from(self, point: int) -> Floats:
        origin = self.points[point : point + 1]
        if measure := self._sklearn_function():
            return self._checked(measure(origin, self.points)[0])
        return self._checked(cdist(origin, self.points, self.metric, **self.options)[0])

    def matrix(self) -> Floats:
        if measure := self._sklearn_function():
            condensed = self._checked(squareform(measure(self.points), checks=False))
        else:
            condensed = self._checked(pdist(self.points, self.metric, **self.options))
        return squareform(np.maximum(condensed, 0, out=condensed))

    def edges_within(self, reach: float) -> tuple[Ints, Floats]:
        if self.metric != "euclidean":
            return edges_of_matrix(self.matrix(), reach)
        # The tree rounds in its own way, so it only proposes pairs.
        edges = KDTree(self.points).query_pairs(
            reach * (1 + 1e-9), output_type="ndarray"
        )
        return within_reach(edges, self._lengths(edges), reach)

    def is_sparse(self, reach: float) -> bool:
        return self.metric == "euclidean" and reach < np.inf

    def nearest(self, k: int, reach: float) -> Floats:
        if self.metric != "euclidean":
            return super().nearest(k, reach)
        neighbours = KDTree(self.points).query(self.points, k)[1]
        edges = np.column_stack([np.arange(len(self)).repeat(k), np.ravel(neighbours)])
        return np.sort(self._lengths(edges).reshape(-1, k), axis=1)

    def _lengths(self, edges: Ints) -> Floats:
        """Measure Euclidean edges as `matrix` does."""
        lengths = np.empty(len(edges))
        origin = np.zeros_like(self.points[:1])
        step = _BLOCK // origin.size + 1
        for start in range(0, len(edges), step):
            first, second = self.points.take(edges[start : start + step].T, axis=0)
            lengths[start : start + step] = cdist(origin, first - second)[0]
        return lengths

    def _sklearn_function(self) -> Callable[..., Floats] | None:
        return None if callable(self.metric) else _ONLY_IN_SKLEARN.get(self.metric)

    def _checked(self, distances: Floats) -> Floats:
        if not distances.min(initial=0) >= -1e-12:
            raise ValueError(
                f"metric={self.metric!r} gives NaN or negative distances between its"
                " points. Remove the points for which it is undefined, or choose"
                " another metric."
            )
        return distances
