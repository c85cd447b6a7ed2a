"""What the estimators of distances share: keeping the samples of `fit`."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, Self, TypeVar

import numpy as np
from sklearn.base import ClassNamePrefixFeaturesOutMixin

from .._diagrams.checks import Column, Horizon
from .._diagrams.estimator import DiagramTransformer
from .._diagrams.horizon import learn_horizon
from .._diagrams.packed import Packed
from .._utils.input_warnings import warn
from .._utils.limits import check_output_size
from .._utils.numbering import describe
from .._utils.parallel import run_tasks
from .._utils.parameters import check_choice
from .._utils.progress import announced
from .._utils.typing import Floats, Ints
from .pairs import SortedSamples
from .sorting import sort_bars

_Result = TypeVar("_Result")


class DistanceTransformer(ClassNamePrefixFeaturesOutMixin, DiagramTransformer):
    """A transformer from diagrams to their distances from the samples of `fit`."""

    combine: str
    verbose: bool
    horizon_: Horizon
    n_samples_fit_: int
    _sorted_diagrams: list[tuple[Floats, Ints]]  # the bars and offsets of each name

    _infinite_choices = ("keep", "clip", "drop", "raise")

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

    def _prepare_fit(self, X: Any) -> tuple[list[Column], dict[str, Any]]:
        """Return the chosen diagrams, and the fitted attributes that need no bars."""
        check_choice("combine", self.combine, ("max", "sum"))
        columns, learned = self._read_for_fit(X)
        return columns, {**learned, "n_samples_fit_": len(columns[0].diagrams)}

    def _learn(self, columns: list[Column], learned: dict[str, Any]) -> dict[str, Any]:
        """Return all fitted attributes."""
        columns = [column.checked() for column in columns]
        horizon = learn_horizon(self.horizon, columns)
        samples = self._sort(columns, horizon)
        diagrams = [(column.bars, column.offsets) for column in samples.columns]
        return {**learned, "horizon_": horizon, "_sorted_diagrams": diagrams}

    def _sort(self, columns: list[Column], horizon: Horizon) -> SortedSamples:
        packed = (
            c.pack(horizon if c.rules.infinite == "clip" else None) for c in columns
        )
        return SortedSamples(
            [announced(self.verbose, sort_bars, each)[0] for each in packed]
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


def warn_of_infinity(distances: Floats) -> None:
    """Warn if any row of `distances` holds inf."""
    rows = np.flatnonzero(distances.max(axis=1, initial=0) == np.inf)
    if len(rows):
        warn(
            f"{describe(int(rows[0]))} is at an infinite distance from a sample of fit,"
            " as happens where their numbers of infinite bars differ. For finite"
            " distances, set infinite='clip' or infinite='drop'.",
            of=rows.tolist(),
        )
