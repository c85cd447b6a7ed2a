"""The matrices of distances, as scikit-learn transformers."""

from collections.abc import Sequence
from itertools import combinations_with_replacement, product
from typing import Any

import numpy as np
from sklearn.utils.validation import check_is_fitted

from .._utils.dependencies import keep_series_index
from .._utils.limits import MAX_OUTPUT_SIZE
from .._utils.progress import progress_bar
from .._utils.typing import Floats
from .base import DistanceTransformer, as_samples
from .pairs import Bottleneck, Metric, SortedSamples, sample_distances
from .wasserstein import Wasserstein


@keep_series_index
class MatrixTransformer(DistanceTransformer):
    """Base class of the transformers that return every distance."""

    _neighbors: str  # the class to suggest where the matrix is too large

    def fit_transform(self, X: Any, y: Any = None) -> Floats:
        """Do `fit` and `transform`, computing each pair once.

        The matrix is exactly symmetric, and its diagonal is zero.
        """
        parameters = self._copy_parameters()
        columns, learned = self._prepare_fit(X)
        self._check_shape(learned["n_samples_fit_"], learned["n_samples_fit_"])
        learned = self._learn(columns, learned)
        samples = as_samples(learned["_sorted_diagrams"])
        distances = self._measure(samples, samples, self)
        self._store_fit(parameters, learned)
        return distances

    def transform(self, X: Any) -> Floats:
        """Return the distance from each sample to each sample of `fit`.

        Parameters
        ----------
        X : list, array, Series or DataFrame of n_samples samples
            As in `fit`.

        Returns
        -------
        distances : ndarray of shape (n_samples, n_samples_fit)
        """
        check_is_fitted(self)
        columns = self._read_as_at_fit(X)
        self._check_shape(len(columns[0].diagrams), self.n_samples_fit_)
        queries = self._sort_as_at_fit(columns)
        fitted = self._fitted_samples(len(columns))
        return self._measure(queries, fitted, self._parameters_as_fitted())

    def _check_shape(self, n_samples: int, n_fitted: int) -> None:
        remedy = f"Use {self._neighbors}, transform fewer samples at a time"
        self._check_size(n_samples, n_fitted, remedy)

    def _measure(
        self, queries: SortedSamples, fitted: SortedSamples, parameters: Any
    ) -> Floats:
        """Return the matrix, computed in tiles. Only half if both are one object."""
        is_symmetric = queries is fitted
        rows, columns = (
            [(run, samples.part(run)) for run in samples.split(self.n_jobs)]
            for samples in (queries, fitted)
        )
        tiles = list(
            combinations_with_replacement(rows, 2)
            if is_symmetric
            else product(rows, columns)
        )
        how = self._metric(parameters), parameters.combine
        blocks = self._run(_tile, [(a, b, *how) for (_, a), (_, b) in tiles])
        out = np.empty((len(queries), len(fitted)))
        title, verbose = type(self).__name__, self.verbose
        with progress_bar(title, out.size, verbose=verbose, unit="pair") as advance:
            for ((down, _), (across, _)), block in zip(tiles, blocks, strict=True):
                out[down, across] = block
                advance(block.size)
                if is_symmetric and down != across:
                    out[across, down] = block.T
                    advance(block.size)
        return out


class BottleneckDistance(MatrixTransformer):
    """Turn persistence diagrams into their bottleneck distances from those of `fit`.

    The distances are exact, and suit any estimator with ``metric="precomputed"``. The
    several diagrams of a sample are compared name by name.

    Parameters
    ----------
    homology_dimensions : int or sequence of int, default=None
        The dimensions to take; a missing one is an empty diagram. None takes every
        diagram. One that `fit` did not see is compared with an empty one.
    combine : {"max", "sum"}, default="max"
        How the distances of a sample's diagrams are joined.
    infinite : {"keep", "clip", "drop", "raise"}, default="keep"
        What to do with infinite bars. "keep" matches them with each other, so samples
        with unequal numbers of them are infinitely far apart, and the `nodes` diagrams
        of graphs are left out. "clip" moves infinite ends to the horizon.
    horizon : float or (float, float), default=None
        The upper end, or both ends, for "clip". An end not given is the extreme finite
        value among the selected diagrams' bars of positive length at `fit`.
    margin : float, default=None
        How far past a learned end of the horizon "clip" goes. None takes a tenth of
        the horizon's width, or 1 where that is 0.
    reversed_bars : {"raise", "flip"}, default="raise"
        What to do where death < birth. "flip" swaps them, for superlevel diagrams.
    n_jobs : int, default=None
        The number of threads, or of workers of the active joblib back end.
    verbose : bool, default=False
        Whether to show a progress bar.
    max_output_size : int, default=500_000_000
        The most distances that may be returned.

    Attributes
    ----------
    diagram_names_ : list of str
        The diagrams that are compared, such as "H1". An unlabelled diagram is "".
    horizon_ : tuple of (float, float)
        The lower and upper horizon.
    margin_ : float
        The margin, which is 0 if both ends of the horizon were given.
    n_samples_fit_ : int
        The number of samples at `fit`.
    n_features_in_ : int
        The number of columns of `X`. Only defined if it was a DataFrame.
    feature_names_in_ : ndarray of str
        The columns of `X`. Only defined if it was a DataFrame with string columns.

    See Also
    --------
    BottleneckNeighbors : The nearest samples alone, in far less time and memory.
    bottleneck_distance : The distance between two diagrams.

    Examples
    --------
    >>> from skexterior import BottleneckDistance
    >>> BottleneckDistance().fit_transform([[[0, 6], [1, 2]], [[0, 8]], []])
    array([[0., 2., 3.],
           [2., 0., 4.],
           [3., 4., 0.]])
    """

    _neighbors = "BottleneckNeighbors"

    def _metric(self, parameters: Any) -> Metric:
        return Bottleneck()


class WassersteinDistance(MatrixTransformer):
    """Turn persistence diagrams into their Wasserstein distances from those of `fit`.

    The distances are exact. Every bar counts, where the bottleneck distance sees only
    the worst. All other parameters, and the attributes, are those of
    `BottleneckDistance`.

    Parameters
    ----------
    order : float, default=1
        The power to which each cost is raised, as for `wasserstein_distance`.
    internal_p : {1, 2, np.inf}, default=np.inf
        The norm that gives the cost of a pair of bars.

    See Also
    --------
    WassersteinNeighbors : The nearest samples alone, in less time and memory.
    wasserstein_distance : The distance between two diagrams.

    Examples
    --------
    >>> from skexterior import WassersteinDistance
    >>> WassersteinDistance().fit_transform([[[0, 6], [1, 2]], [[0, 8]], []])
    array([[0. , 2.5, 3.5],
           [2.5, 0. , 4. ],
           [3.5, 4. , 0. ]])
    """

    _neighbors = "WassersteinNeighbors"

    def __init__(
        self,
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


def _tile(
    first: SortedSamples, second: SortedSamples, metric: Metric, combine: str
) -> Floats:
    """Return the distances between two runs, or within one that is given twice."""
    block = np.zeros((len(first), len(second)))
    wanted = np.ones(block.shape, bool)
    if first is second:
        wanted = np.triu(wanted, 1)
    pairs = np.argwhere(wanted)
    limits = np.full(len(pairs), np.inf)
    block[wanted] = sample_distances(first, second, pairs, limits, metric, combine)
    return block + block.T if first is second else block
