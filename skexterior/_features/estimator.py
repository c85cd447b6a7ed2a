"""A front end and a vectorizer as one transformer, in flat memory."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from copy import copy, deepcopy
from typing import Any, Self

import numpy as np
from joblib import parallel_config
from numpy.typing import NDArray
from sklearn.base import BaseEstimator, TransformerMixin, clone
from sklearn.compose import ColumnTransformer
from sklearn.frozen import FrozenEstimator
from sklearn.pipeline import FeatureUnion, Pipeline
from sklearn.utils import Tags, get_tags
from sklearn.utils.validation import check_is_fitted

from .._front_ends.base import FrontEnd
from .._front_ends.graph.sources.edge_list import split_batch
from .._old_pickles import OpensOldPickles
from .._utils.dependencies import keep_series_index
from .._utils.estimator import FittedParameters, unfrozen
from .._utils.input_warnings import warnings_once
from .._utils.numbering import numbered_as
from .._utils.parameters import check_n_jobs, check_real
from .._utils.progress import announced, progress_bar
from .._utils.typing import Ints
from .._vectorizer.base import Vectorizer, plan_of
from .batches import FittedSteps
from .slicing import count_samples
from .subset import Subset, fit_on_rows, fit_on_subset, rows_to_fit

_UNIONS = FeatureUnion | ColumnTransformer
_FITTED_STEPS = {
    Pipeline: "steps",
    FeatureUnion: "transformer_list",
    ColumnTransformer: "transformers_",
}


@keep_series_index
class PersistenceFeatures(TransformerMixin, OpensOldPickles):
    """Turn samples into features a batch at a time, never holding all their diagrams.

    It stands for ``make_pipeline(front_end, vectorizer)``, and gives the same rows and
    names wherever all diagrams fit in `batch_memory`. Otherwise both steps learn from a
    subset that does fit, which is spread over all of `X`, unless `fit_samples` names
    one. A node label that the subset lacks gets no heat function.

    No step gets `y`. Tune it through ``vectorizer__k`` and ``vectorizer__layers``.
    `trace` and `plot_sources` look inside it.

    `X` is only sliced or indexed, and in the calling thread. So it may be a memory map,
    an HDF5 or Zarr array, or a sequence that loads sample i in ``X[i]``. An iterator is
    refused. Workers get the values of netCDF4 variables in place of the variables, and
    processes those of HDF5 arrays too.

    Parameters
    ----------
    front_end : transformer
        From samples to diagrams: a front end, or a `FeatureUnion`, `ColumnTransformer`
        or `Pipeline` that ends in front ends. It is cloned. A `FrozenEstimator` is used
        as it is, with its own `verbose` and `n_jobs`.
    vectorizer : TopKExteriorVectorizer or TopKProfileVectorizer
        From diagrams to features. It is cloned, unless it is in a `FrozenEstimator`.
        Its `max_output_size` limits the whole output.
    batch_memory : float, default=5e8
        The bytes of diagrams that a worker may hold, at 16 a bar. `transform` also
        counts the samples that it loads. A single larger sample is a batch by itself.
        In all, a worker takes up to about twice this, and what one sample needs while
        it is computed.
    fit_samples : int or sequence of int, default=None
        What `fit` learns from: at most this many samples, spread over `X`, or those at
        these positions. `batch_memory` then has no effect on the result. None takes as
        many as have room for their diagrams in `batch_memory`. `fit` loads them
        together, so set it where samples on disk are far larger than their diagrams.
    n_jobs : int, default=None
        The number of workers, each of which runs both steps. They are threads,
        processes for SMILES, or those of the active joblib back end. Rows do not depend
        on it.
    verbose : bool, default=False
        Whether to show a progress bar. The steps show none of their own.

    Attributes
    ----------
    front_end_ : transformer
        The fitted clone of `front_end`.
    vectorizer_ : TopKExteriorVectorizer or TopKProfileVectorizer
        The fitted clone of `vectorizer`.
    sample_indices_ : ndarray of int
        The ascending positions in `X` of the samples that `fit` learned from.
    n_features_in_ : int
        The number of columns that `front_end_` saw, if it counts them.
    feature_names_in_ : ndarray of str
        Those of `front_end_`, if it has them.

    Examples
    --------
    >>> from skexterior import CubicalPersistence, PersistenceFeatures
    >>> from skexterior import TopKExteriorVectorizer
    >>> steps = CubicalPersistence(), TopKExteriorVectorizer(k=2, layers=1)
    >>> PersistenceFeatures(*steps).fit_transform([[1, 4, 0, 2], [0, 3, 2, 3]])
    array([[4.4, 3. ],
           [4.4, 1. ]])
    """

    def __init__(
        self,
        front_end: Any,
        vectorizer: Any,
        *,
        batch_memory: float = 5e8,
        fit_samples: int | Sequence[int] | None = None,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self.front_end = front_end
        self.vectorizer = vectorizer
        self.batch_memory = batch_memory
        self.fit_samples = fit_samples
        self.n_jobs = n_jobs
        self.verbose = verbose

    def fit(self, X: Any, y: Any = None) -> Self:
        """Fit both steps on the samples in `X`, or on a subset. `y` is ignored."""
        with self._working(X, 0):
            steps, rows, _ = self._fit_steps(X)
        self._store_fit(steps, rows)
        return self

    def fit_transform(self, X: Any, y: Any = None) -> NDArray[np.floating]:
        """Fit, and return the features. The subset's diagrams are computed once."""
        n_samples = count_samples(X)
        with self._working(X, n_samples) as advance:
            steps, rows, diagrams = self._fit_steps(X)
            plan_of(steps.vectorizer).check_size(n_samples)
            with numbered_as(rows):
                features = steps.vectorizer.transform(diagrams)
            del diagrams
            advance(len(rows))
            if len(rows) < n_samples:
                features, of_subset = steps.allocate(n_samples), features
                features[rows] = of_subset
                others = np.delete(np.arange(n_samples), rows)
                steps.fill(features, X, others, advance)
        self._store_fit(steps, rows)
        return features

    def transform(self, X: Any) -> NDArray[np.floating]:
        """Return an array with one row of features for each sample in `X`."""
        check_is_fitted(self)
        n_samples = count_samples(X)
        with self._working(X, n_samples) as advance:
            steps = self._steps(
                _with_live_parameters(self.front_end_, self.front_end),
                _with_live_parameters(self.vectorizer_, unfrozen(self.vectorizer)),
                self._bytes_a_sample,
            )
            features = steps.allocate(n_samples)
            steps.fill(features, X, np.arange(n_samples), advance)
        return features

    def get_feature_names_out(self, input_features: Any = None) -> NDArray[np.object_]:
        """Return the vectorizer's feature names. `input_features` is ignored."""
        check_is_fitted(self)
        return self.vectorizer_.get_feature_names_out()

    def set_output(self, *, transform: str | None = None) -> Self:
        """Set the output's container. As in a Pipeline, this reaches unions too."""
        if transform in ("pandas", "polars"):
            for union in _find(self.front_end, _UNIONS):
                union.set_output(transform="pandas")
        return super().set_output(transform=transform)

    @property
    def n_features_in_(self) -> int:
        """The number of columns that the front end saw at `fit`, if it counts them."""
        return self.front_end_.n_features_in_

    @property
    def feature_names_in_(self) -> NDArray[np.object_]:
        """The names of the columns that the front end saw at `fit`, if it has them."""
        return self.front_end_.feature_names_in_

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        if isinstance(self.front_end, BaseEstimator):
            tags.input_tags = get_tags(self.front_end).input_tags
        return tags

    def _check_parameters(self) -> None:
        if not hasattr(unfrozen(self.front_end), "fit_transform"):
            raise TypeError(
                "front_end must be a transformer from samples to diagrams, such as"
                f" CubicalPersistence(), got {self.front_end!r:.100}."
            )
        if not isinstance(unfrozen(self.vectorizer), Vectorizer):
            raise TypeError(
                "vectorizer must be a TopKExteriorVectorizer or TopKProfileVectorizer,"
                f" got {self.vectorizer!r:.100}. Put any later steps in a Pipeline"
                " behind PersistenceFeatures."
            )
        check_real("batch_memory", self.batch_memory, 1, finite=False)
        check_n_jobs(self.n_jobs)

    @contextmanager
    def _working(self, X: Any, n_samples: int) -> Iterator[Callable[[int], object]]:
        """Check the call, and yield a function that advances the progress bar."""
        self._check_parameters()
        if hasattr(X, "to_data_list"):  # indexing would not notice an edited PyG Batch
            split_batch(X)
        # While they fit, the steps share out their own work.
        workers = parallel_config(n_jobs=self.n_jobs) if self.n_jobs else nullcontext()
        has_bar = self.verbose and n_samples > 0
        with (
            workers,
            warnings_once(),
            progress_bar(type(self).__name__, n_samples, verbose=has_bar) as advance,
        ):
            yield advance

    def _fit_steps(self, X: Any) -> tuple[FittedSteps, Ints, Any]:
        """Return the fitted steps, the rows that they saw, and those rows' diagrams."""
        if (n_samples := count_samples(X)) == 0:
            raise ValueError("X is empty, but fit needs at least one sample.")
        subset = announced(self.verbose, self._fit_front_end, X, n_samples)
        subset.warnings.report()
        vectorizer = clone(self.vectorizer)
        with numbered_as(subset.rows):
            vectorizer.fit(subset.diagrams, None)
        if isinstance(vectorizer, FrozenEstimator):  # the user's own keeps its output
            vectorizer = deepcopy(unfrozen(vectorizer))
        vectorizer.set_output(transform="default")
        bytes_a_sample = float(subset.sizes.mean()) + subset.bytes_made
        steps = self._steps(subset.front_end, vectorizer, bytes_a_sample)
        return steps, subset.rows, subset.diagrams

    def _fit_front_end(self, X: Any, n_samples: int) -> Subset:
        front_end = _clone_for_batches(self.front_end)
        try:
            if self.fit_samples is None:
                return fit_on_subset(front_end, X, self.batch_memory)
            return fit_on_rows(front_end, X, rows_to_fit(self.fit_samples, n_samples))
        except MemoryError as error:
            error.add_note("To learn from fewer samples, set or lower fit_samples.")
            raise

    def _steps(self, front_end: Any, vectorizer: Any, n_bytes: float) -> FittedSteps:
        settings = self.batch_memory, self.n_jobs, self.verbose
        return FittedSteps(front_end, vectorizer, n_bytes, *settings)

    def _store_fit(self, steps: FittedSteps, rows: Ints) -> None:
        self.front_end_, self.vectorizer_, self._bytes_a_sample = steps[:3]
        self.sample_indices_ = rows


def _clone_for_batches(front_end: Any) -> Any:
    """Return a clone that shows no bar, and whose unions stay in the calling thread.

    Frozen steps are the user's own objects even in a clone, so they stay as they are.
    """
    front_end = clone(front_end)
    frozen = {id(step.estimator) for step in _find(front_end, FrozenEstimator)}
    for step in _find(front_end, FrontEnd):
        if id(step) not in frozen:
            step.verbose = False
    for union in _find(front_end, _UNIONS):
        if id(union) not in frozen:
            union.n_jobs = 1  # its workers would number samples from 0
    return front_end


def _with_live_parameters(fitted: Any, given: Any) -> Any:
    """Return a shallow copy of `fitted` with the limits that `given` has by now.

    As in a Pipeline, `max_memory`, `on_invalid` and the like may be set after `fit`.
    """
    if type(fitted) is not type(given):
        return fitted
    if isinstance(fitted, FittedParameters):
        fitted = copy(fitted)
        for name in (fitted._live_parameters - {"verbose"}) & vars(given).keys():
            setattr(fitted, name, getattr(given, name))
    for kind, attribute in _FITTED_STEPS.items():
        if isinstance(fitted, kind):
            fitted, by_name = copy(fitted), given.get_params()
            steps = [
                (name, _with_live_parameters(step, by_name.get(name)), *columns)
                for name, step, *columns in getattr(fitted, attribute)
            ]
            setattr(fitted, attribute, steps)
    return fitted


def _find(estimator: Any, kind: Any) -> list[Any]:
    """Return the steps of a kind at any depth of `estimator`, itself included."""
    inner = estimator.get_params().values() if hasattr(estimator, "get_params") else ()
    return [each for each in (estimator, *inner) if isinstance(each, kind)]
