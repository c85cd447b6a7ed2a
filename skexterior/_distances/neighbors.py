"""Nearest neighbours among diagrams, as scikit-learn transformers."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.sparse import csr_array, csr_matrix
from sklearn import get_config
from sklearn.utils.validation import check_is_fitted

from .._diagrams.checks import Column
from .._utils.input_warnings import warn
from .._utils.limits import MAX_OUTPUT_SIZE
from .._utils.numbering import describe
from .._utils.parallel import split_by_cost
from .._utils.parameters import check_integer
from .._utils.progress import progress_bar
from .._utils.typing import Floats, Ints
from .base import DistanceTransformer, as_samples
from .nearest import find_nearest
from .pairs import Bottleneck, Metric, SortedSamples
from .wasserstein import Wasserstein

_MOST_TASKS, _FEWEST_BARS_A_TASK, _BARS_A_QUERY = 32, 2**15, 64
_REMEDY = "Lower n_neighbors, take fewer samples at a time"


class NeighborsTransformer(DistanceTransformer):
    """Base class of the transformers that return each sample's nearest."""

    def __init__(
        self,
        n_neighbors: int = 5,
        *,
        homology_dimensions: int | Sequence[int] | None = None,
        combine: str = "max",
        infinite: str = "keep",
        horizon: float | tuple[float, float] | None = None,
        margin: float | None = None,
        reversed_bars: str = "raise",
        n_jobs: int | None = None,
        verbose: bool = False,
        max_output_size: float = MAX_OUTPUT_SIZE,
    ) -> None:
        super().__init__(
            homology_dimensions=homology_dimensions,
            combine=combine,
            infinite=infinite,
            horizon=horizon,
            margin=margin,
            reversed_bars=reversed_bars,
            n_jobs=n_jobs,
            verbose=verbose,
            max_output_size=max_output_size,
        )
        self.n_neighbors = n_neighbors

    def kneighbors(
        self,
        X: Any = None,
        n_neighbors: int | None = None,
        return_distance: bool = True,
    ) -> tuple[Floats, Ints] | Ints:
        """Return the nearest samples of `fit`, nearest first.

        Parameters
        ----------
        X : list, array, Series or DataFrame of n_queries samples, default=None
            As in `fit`. None takes the samples of `fit`, and then none of them is its
            own neighbour.
        n_neighbors : int, default=None
            The number of neighbours. None takes that of the estimator.
        return_distance : bool, default=True
            Whether to return the distances too.

        Returns
        -------
        distances : ndarray of shape (n_queries, n_neighbors)
            Only if `return_distance`.
        indices : ndarray of shape (n_queries, n_neighbors)
            The positions of the neighbours among the samples of `fit`.
        """
        check_is_fitted(self)
        if n_neighbors is None:
            n_neighbors = self._parameters_as_fitted().n_neighbors
        k = check_integer("n_neighbors", n_neighbors, 1)
        columns = None if X is None else self._read_as_at_fit(X)
        distances, indices = self._query(columns, k, with_self=X is None)
        if X is None:
            is_other = indices != np.arange(len(indices))[:, None]
            is_other[is_other.all(axis=1), -1] = False  # copies of it came first
            distances, indices = (
                a[is_other].reshape(-1, k) for a in (distances, indices)
            )
        if return_distance:
            return distances, indices
        if rows := np.flatnonzero(distances[:, -1] == np.inf).tolist():
            warn(
                f"{describe(rows[0])} has neighbours at an infinite distance, which are"
                " no nearer than any others, as their numbers of infinite bars differ."
                " For finite distances, set infinite='clip' or infinite='drop'.",
                of=rows,
            )
        return indices

    def fit_transform(self, X: Any, y: Any = None) -> csr_matrix | csr_array:
        """Do `fit` and `transform`, reading `X` once."""
        parameters = self._copy_parameters()
        columns, learned = self._prepare_fit(X)
        n_samples = learned["n_samples_fit_"]
        k = self._count_wanted(self.n_neighbors, n_samples, n_samples, with_self=True)
        learned = self._learn(columns, learned)
        samples = as_samples(learned["_sorted_diagrams"])
        found = self._search(samples, samples, k, self)
        self._store_fit(parameters, learned)
        return _as_graph(*found, n_samples)

    def transform(self, X: Any) -> csr_matrix | csr_array:
        """Return the graph from each sample to its nearest samples of `fit`.

        Parameters
        ----------
        X : list, array, Series or DataFrame of n_samples samples
            As in `fit`.

        Returns
        -------
        graph : sparse matrix of shape (n_samples, n_samples_fit)
            In CSR format. Each row stores ``n_neighbors + 1`` distances in ascending
            order, those of zero included.
        """
        check_is_fitted(self)
        columns = self._read_as_at_fit(X)
        k = self._parameters_as_fitted().n_neighbors
        return _as_graph(*self._query(columns, k, with_self=True), self.n_samples_fit_)

    def _prepare_fit(self, X: Any) -> tuple[list[Column], dict[str, Any]]:
        check_integer("n_neighbors", self.n_neighbors, 1)
        return super()._prepare_fit(X)

    def _count_wanted(
        self, n_neighbors: int, n_queries: int, n_fitted: int, *, with_self: bool
    ) -> int:
        """Return the number of samples to find for each query, if that is allowed."""
        k = int(n_neighbors) + with_self
        if k > n_fitted:
            raise ValueError(
                f"n_neighbors={n_neighbors} needs {k:,} samples at fit, but there are"
                f" {n_fitted:,}. Lower n_neighbors."
            )
        self._check_size(n_queries, k, _REMEDY)
        return k

    def _query(
        self, columns: list[Column] | None, n_neighbors: int, *, with_self: bool
    ) -> tuple[Floats, Ints]:
        """Search for the diagrams in `columns`, or for the samples of `fit`."""
        fitted = self._fitted_samples(len(columns or ()))
        n_queries = len(columns[0].diagrams if columns else fitted)
        k = self._count_wanted(n_neighbors, n_queries, len(fitted), with_self=with_self)
        queries = self._sort_as_at_fit(columns) if columns else fitted
        return self._search(queries, fitted, k, self._parameters_as_fitted())

    def _search(
        self, queries: SortedSamples, fitted: SortedSamples, k: int, parameters: Any
    ) -> tuple[Floats, Ints]:
        # Tasks are few, since each takes all fitted samples to its worker.
        costs = queries.count_bars() + _BARS_A_QUERY
        size = max(costs.sum() / _MOST_TASKS, _FEWEST_BARS_A_TASK)
        runs = split_by_cost(costs, size, self.n_jobs)
        how = self._metric(parameters), parameters.combine
        tasks = [(queries.part(rows), fitted, k, *how) for rows in runs]
        distances = np.empty((len(queries), k))
        indices = np.empty((len(queries), k), np.int64)
        title = type(self).__name__
        with progress_bar(title, len(queries), verbose=self.verbose) as advance:
            for rows, found in zip(runs, self._run(find_nearest, tasks), strict=True):
                distances[rows], indices[rows] = found
                advance(rows.stop - rows.start)
        return distances, indices


class BottleneckNeighbors(NeighborsTransformer):
    """Find each sample's nearest samples of `fit`, by the bottleneck distance.

    It follows scikit-learn's ``KNeighborsTransformer(mode="distance")``, and so feeds
    `KNeighborsClassifier`, `Isomap` and, given enough neighbours, `TSNE` under
    ``metric="precomputed"``. `DBSCAN` needs the full matrix of `BottleneckDistance`.

    The search is exact, and breaks ties by the lower index. Top-K vectors rule out most
    candidates, and the full matrix is never held. All other parameters, and the
    attributes, are those of `BottleneckDistance`.

    Parameters
    ----------
    n_neighbors : int, default=5
        The number of neighbours. `transform` gives one more, since a sample of `fit` is
        its own nearest.

    Examples
    --------
    >>> from skexterior import BottleneckNeighbors
    >>> search = BottleneckNeighbors(2).fit([[[0, 6], [1, 2]], [[0, 8]], []])
    >>> search.kneighbors([[[0, 9]]])
    (array([[1., 3.]]), array([[1, 0]]))
    """

    def _metric(self, parameters: Any) -> Metric:
        return Bottleneck()


class WassersteinNeighbors(NeighborsTransformer):
    """Find each sample's nearest samples of `fit`, by the Wasserstein distance.

    The search is exact, and breaks ties by the lower index. It is used as
    `BottleneckNeighbors` is. All other parameters, and the attributes, are those of
    `BottleneckDistance`.

    Parameters
    ----------
    n_neighbors : int, default=5
        The number of neighbours. `transform` gives one more, since a sample of `fit` is
        its own nearest.
    order : float, default=1
        The power to which each cost is raised, as for `wasserstein_distance`.
    internal_p : {1, 2, np.inf}, default=np.inf
        The norm that gives the cost of a pair of bars.

    Examples
    --------
    >>> from skexterior import WassersteinNeighbors
    >>> search = WassersteinNeighbors(2).fit([[[0, 6], [1, 2]], [[0, 8]], []])
    >>> search.kneighbors([[[0, 9]]])
    (array([[1. , 3.5]]), array([[1, 0]]))
    """

    def __init__(
        self,
        n_neighbors: int = 5,
        *,
        order: float = 1,
        internal_p: float = np.inf,
        homology_dimensions: int | Sequence[int] | None = None,
        combine: str = "max",
        infinite: str = "keep",
        horizon: float | tuple[float, float] | None = None,
        margin: float | None = None,
        reversed_bars: str = "raise",
        n_jobs: int | None = None,
        verbose: bool = False,
        max_output_size: float = MAX_OUTPUT_SIZE,
    ) -> None:
        super().__init__(
            n_neighbors,
            homology_dimensions=homology_dimensions,
            combine=combine,
            infinite=infinite,
            horizon=horizon,
            margin=margin,
            reversed_bars=reversed_bars,
            n_jobs=n_jobs,
            verbose=verbose,
            max_output_size=max_output_size,
        )
        self.order = order
        self.internal_p = internal_p

    def _metric(self, parameters: Any) -> Metric:
        return Wasserstein.checked(parameters.order, parameters.internal_p)


def _as_graph(
    distances: Floats, indices: Ints, n_fitted: int
) -> csr_matrix | csr_array:
    wants_array = get_config().get("sparse_interface") == "sparray"
    n_rows, k = indices.shape
    parts = distances.ravel(), indices.ravel(), k * np.arange(n_rows + 1)
    return (csr_array if wants_array else csr_matrix)(parts, shape=(n_rows, n_fitted))
