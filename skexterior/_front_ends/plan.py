"""The interface that each front end implements, and its parallel workers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from types import SimpleNamespace
from typing import Any, ClassVar, NamedTuple, Self, TypeVar

import numpy as np

from .._diagrams.packed import Packed
from .._utils.parallel import run_tasks, split_by_cost
from .._utils.progress import announced, progress_bar
from .._utils.samples import list_samples
from .._utils.typing import Floats
from .supports.blocks import Supports
from .supports.cells import Cell

_Result = TypeVar("_Result")

Solver = Callable[[Any, int], Packed]
"""`solver(chunk, start)` returns a chunk's diagrams, column after column."""


class Explanation(NamedTuple):
    """The diagrams of one sample, with the cells and support of each bar."""

    diagrams: Packed
    cells: list[tuple[Cell, Cell]]  # at which it is born and dies
    supports: Supports  # empty unless asked for


class Workers(NamedTuple):
    """Worker and progress-bar settings."""

    n_jobs: int | None
    verbose: bool
    title: str

    def map(
        self,
        function: Callable[[Any, int], _Result],
        samples: Any,
        shares: Floats,
        prefer: str = "threads",  # the kernels, SciPy and GUDHI release the GIL
    ) -> Iterator[_Result]:
        """Yield `function(chunk, start)` for each chunk of samples."""
        runs = split_by_cost(shares, 1, self.n_jobs)
        tasks = [(samples[rows], rows.start) for rows in runs]
        function = partial(announced, self.verbose, function)
        results = run_tasks(function, tasks, self.n_jobs, prefer)
        with progress_bar(self.title, len(samples), verbose=self.verbose) as advance:
            for rows, result in zip(runs, results, strict=True):
                advance(rows.stop - rows.start)
                yield result


@dataclass(frozen=True)
class Plan(ABC):
    """Checked parameters and what `fit` learned. It reads, solves and explains."""

    workers: Workers

    noun: ClassVar[str]  # what errors call a sample

    @classmethod
    @abstractmethod
    def of(
        cls, parameters: SimpleNamespace, learned: Mapping[str, Any], workers: Workers
    ) -> Self:
        """Check the parameters. `learned` holds the fitted attributes, if any."""

    @abstractmethod
    def read(self, X: Any) -> Any:
        """Return all samples checked and converted, in an object that can be sliced."""

    def fit(self, samples: Any) -> tuple[Self, dict[str, Any]]:
        """Return the plan as fitted on `samples`, and the fitted attributes."""
        return self, {}

    def inspect(self, samples: Any) -> None:  # noqa: B027
        """Check that the samples, of which there are some, suit what was learned."""

    @abstractmethod
    def names(self) -> list[str]:
        """Return the names of the diagrams, in the order of the columns."""

    @abstractmethod
    def solver(self) -> Solver:
        """Return a function that computes diagrams, and can be sent to a worker."""

    @abstractmethod
    def shares_of_task(self, samples: Any) -> Floats:
        """Return the fraction of one parallel task that each sample fills."""

    @abstractmethod
    def explain(self, sample: Any, batch: Any, support: bool) -> Explanation:
        """Return the bars and cells of `sample`, which was read as `batch`."""


def list_rows(X: Any, noun: str) -> list[Any]:
    """List the samples of `X`, which may be an array with one column of objects."""
    if isinstance(X, np.ndarray) and X.shape[1:] == (1,) and X.dtype.kind in "OU":
        X = X[:, 0]  # as a ColumnTransformer or `to_numpy` leaves one column
    return list_samples(X, noun)
