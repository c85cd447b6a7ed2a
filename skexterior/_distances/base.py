"""What the estimators of distances share: keeping the samples of `fit`."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, Self, TypeVar

import numpy as np
from sklearn.base import ClassNamePrefixFeaturesOutMixin

from .._diagrams.checks import Column, Horizon
from .._diagrams.estimator import DiagramTransformer
from .._diagrams.horizon import fit_horizon, fitted_horizon
from .._diagrams.packed import Packed
from .._utils.limits import MAX_OUTPUT_SIZE, check_output_size
from .._utils.parallel import run_tasks
from .._utils.parameters import check_choice
from .._utils.progress import announced
from .._utils.typing import Floats, Ints
from .pairs import Metric, SortedSamples
from .sorting import sort_bars

_Result = TypeVar("_Result")


class DistanceTransformer(ClassNamePrefixFeaturesOutMixin, DiagramTransformer, ABC):
    """A transformer from diagrams to their distances from the samples of `fit`."""

    horizon_: tuple[float, float]
    margin_: float
    n_samples_fit_: int
    _sorted_diagrams: list[tuple[Floats, Ints]]  # the bars and offsets of each name

    _infinite_choices = ("keep", "clip", "drop", "raise")
    _admits_unseen_diagrams = True

    def __init__(
        self,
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
        self.homology_dimensions = homology_dimensions
        self.combine = combine
        self.infinite = infinite
        self.horizon = horizon
        self.margin = margin
        self.reversed_bars = reversed_bars
        self.n_jobs = n_jobs
        self.verbose = verbose
        self.max_output_size = max_output_size

    def fit(self, X: Any, y: Any = None) -> Self:
        """Keep a copy of the diagrams, to measure later samples against.

        Parameters
        ----------
        X : list, array, Series or DataFrame of n_samples samples
            As for `TopKExteriorVectorizer.fit`.
        y : None
            Ignored.

        Returns
        -------
        self : object
        """
        parameters = self._copy_parameters()
        self._store_fit(parameters, self._learn(*self._prepare_fit(X)))
        return self

    @property
    def _n_features_out(self) -> int:
        return self.n_samples_fit_

    @abstractmethod
    def _metric(self, parameters: Any) -> Metric:
        """Return the distance that the parameters ask for, after checking them."""

    def _prepare_fit(self, X: Any) -> tuple[list[Column], dict[str, Any]]:
        """Return the chosen diagrams, and the fitted attributes that need no bars."""
        check_choice("combine", self.combine, ("max", "sum"))
        self._metric(self)
        columns, learned = self._read_for_fit(X)
        columns = [c for c in columns if not _is_left_out(c)] or columns
        return columns, {
            **learned,
            "diagram_names_": [column.name for column in columns],
            "n_samples_fit_": len(columns[0].diagrams),
        }

    def _read_as_at_fit(self, X: Any) -> list[Column]:
        """Return the diagrams that `fit` chose, and then any that it did not see."""
        columns, n_fitted = super()._read_as_at_fit(X), len(self.diagram_names_)
        unseen = [column for column in columns[n_fitted:] if not _is_left_out(column)]
        return columns[:n_fitted] + unseen

    def _fitted_samples(self, n_columns: int = 0) -> SortedSamples:
        """Return the samples of `fit`, with empty diagrams to fill `n_columns`."""
        columns = as_samples(self._sorted_diagrams).columns
        empty = Packed.empty(self.n_samples_fit_)
        return SortedSamples(columns + [empty] * (n_columns - len(columns)))

    def _learn(self, columns: list[Column], learned: dict[str, Any]) -> dict[str, Any]:
        """Return all fitted attributes."""
        columns = [column.checked() for column in columns]
        horizon = fit_horizon(self, columns)
        samples = self._sort(columns, horizon, self._metric(self))
        diagrams = [(column.bars, column.offsets) for column in samples.columns]
        return {
            **learned,
            "horizon_": horizon.ends,
            "margin_": horizon.margin,
            "_sorted_diagrams": diagrams,
        }

    def _sort_as_at_fit(self, columns: list[Column]) -> SortedSamples:
        parameters = self._parameters_as_fitted()
        horizon = fitted_horizon(parameters.horizon, self.horizon_, self.margin_)
        return self._sort(columns, horizon, self._metric(parameters))

    def _sort(
        self, columns: list[Column], horizon: Horizon, metric: Metric
    ) -> SortedSamples:
        packed = (
            c.pack(horizon if c.rules.infinite == "clip" else None) for c in columns
        )
        sort = partial(announced, self.verbose, sort_bars)
        return SortedSamples(
            [sort(each, metric.needs_ties_broken)[0] for each in packed]
        )

    def _check_size(self, n_samples: int, width: int, remedy: str) -> None:
        what = f"{n_samples:,} samples x {width:,} distances"
        check_output_size(n_samples * width, self.max_output_size, what, remedy)

    def _run(
        self, function: Callable[..., _Result], tasks: Sequence[tuple[Any, ...]]
    ) -> Iterator[_Result]:
        function = partial(announced, self.verbose, function)
        return run_tasks(function, tasks, self.n_jobs, prefer="threads")


def as_samples(sorted_diagrams: list[tuple[Floats, Ints]]) -> SortedSamples:
    return SortedSamples([Packed(*arrays) for arrays in sorted_diagrams])


def _is_left_out(column: Column) -> bool:
    """Return True for the `nodes` diagrams of graphs, under ``infinite="keep"``.

    They have an infinite bar for each node, so graphs of two sizes would be infinitely
    far apart. A user's own "lymph_nodes" differs by its finite births.
    """
    is_named_so = column.name.rpartition("_")[2] == "nodes"
    if column.rules.infinite != "keep" or not is_named_so:
        return False
    return bool(np.isneginf(column.pack().bars[:, 0]).all())
