"""Take batches of samples through both fitted steps, on any worker."""

import math
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._front_ends.budget import OverBudget, within_budget
from .._utils.numbering import numbered_as
from .._utils.parallel import count_workers, pickles_tasks, stream_tasks
from .._utils.progress import announced
from .._utils.typing import Ints
from .._vectorizer.base import Vectorizer, plan_of
from . import memory
from .slicing import holds_text, take, take_each

Features = NDArray[np.floating]

_NOT_SAFE_IN_THREADS = (("netCDF4", "Variable"),)
_NOT_PICKLABLE = *_NOT_SAFE_IN_THREADS, ("h5py", "Dataset"), ("tables", "Array")


class FittedSteps(NamedTuple):
    """The fitted front end and vectorizer, and the settings for running them."""

    front_end: Any
    vectorizer: Vectorizer
    bytes_a_sample: float  # of all that the front end makes of it, on average at fit
    budget: float
    n_jobs: int | None
    verbose: bool

    def allocate(self, n_samples: int) -> Features:
        """Return an empty output, unless it would exceed `max_output_size`."""
        plan = plan_of(self.vectorizer)
        plan.check_size(n_samples)
        return np.empty((n_samples, plan.width), plan.dtype)

    def fill(
        self, features: Features, X: Any, rows: Ints, advance: Callable[[int], object]
    ) -> None:
        """Compute the given rows of `features`, slicing `X` only as workers need it."""
        if len(rows) == 0:
            return
        batches = self._split(X, rows, features[0].nbytes)
        n_jobs = self.n_jobs if len(batches) > 1 else 1
        prefer = "processes" if holds_text(X) else "threads"  # RDKit holds the GIL
        samples = take_each(X, batches)
        if count_workers(n_jobs) > 1:
            read = partial(_with_files_read, will_be_pickled=pickles_tasks(prefer))
            samples = map(read, samples)
        tasks = zip(samples, batches, strict=True)
        compute = partial(announced, self.verbose, self._compute)
        blocks = stream_tasks(compute, tasks, n_jobs, prefer, lead=1)
        for batch, block in zip(batches, blocks, strict=True):
            features[batch] = block
            advance(len(batch))

    def _split(self, X: Any, rows: Ints, bytes_a_row: int) -> list[Ints]:
        """Return batches that should fit in the budget, as many for each worker."""
        a_sample = memory.bytes_taken(X, rows) + self.bytes_a_sample + bytes_a_row
        size = memory.batch_size(a_sample, self.budget)
        n_workers = count_workers(self.n_jobs)
        n_batches = n_workers * math.ceil(len(rows) / size / n_workers)
        return np.array_split(rows, min(n_batches, len(rows)))

    def _compute(self, samples: Any, places: Ints) -> Features:
        """Return a batch's features. One with too many bars is done in halves."""
        limit = self.budget if len(places) > 1 else math.inf
        with suppress(OverBudget), numbered_as(places), within_budget(limit):
            return self.vectorizer.transform(self.front_end.transform(samples))
        halves = np.array_split(np.arange(len(places)), 2)
        return np.vstack([self._compute(take(samples, h), places[h]) for h in halves])


def _with_files_read(samples: Any, *, will_be_pickled: bool) -> Any:
    """Load the batch's arrays of open files, if a worker could not read them."""
    names = _NOT_PICKLABLE if will_be_pickled else _NOT_SAFE_IN_THREADS
    found = (getattr(sys.modules.get(module), name, None) for module, name in names)
    kinds = tuple(filter(None, found))  # those of the packages that are in use
    return _read(samples, kinds) if kinds else samples


def _read(value: Any, kinds: tuple[type, ...]) -> Any:
    """Read the arrays of `kinds` at any depth. Only what holds one is copied."""
    if isinstance(value, kinds):
        array: Any = value
        return array[...]
    if not _holds(value, kinds):
        return value
    if isinstance(value, dict):
        return {key: _read(item, kinds) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_read(item, kinds) for item in value]
    if isinstance(value, pd.Series | pd.DataFrame):
        return value.map(lambda item: _read(item, kinds))
    items = (_read(item, kinds) for item in value.flat)
    return np.fromiter(items, object).reshape(value.shape)


def _holds(value: Any, kinds: tuple[type, ...]) -> bool:
    items = _items(value)
    if set(map(type, items)) <= {int, float, str}:  # spares a call for each number
        return False
    return any(isinstance(item, kinds) or _holds(item, kinds) for item in items)


def _items(value: Any) -> Iterable[Any]:
    """Return the objects directly inside a container, and none for anything else."""
    if isinstance(value, dict):
        return value.values()
    if isinstance(value, list | tuple):
        return value
    if isinstance(value, pd.DataFrame):
        return [column for _, column in value.items()]
    if isinstance(value, np.ndarray | pd.Series) and value.dtype == object:
        return np.ravel(value)
    return ()
