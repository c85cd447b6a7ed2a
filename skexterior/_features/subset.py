"""Choose the samples that `fit` learns from, and fit the front end on them."""

import math
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from sklearn.base import clone
from sklearn.frozen import FrozenEstimator

from .._front_ends.budget import OverBudget, within_budget
from .._utils.input_warnings import HeldWarnings, holding_warnings
from .._utils.kinds import is_integer
from .._utils.numbering import numbered_as
from .._utils.parameters import check_integer
from .._utils.typing import Ints
from . import memory
from .slicing import count_samples, take

_SAMPLES_A_PILOT, _LARGEST_PILOT = 64, 32


class Subset(NamedTuple):
    """Some rows of `X`, the front end as fitted on them, and their diagrams."""

    rows: Ints
    front_end: Any
    diagrams: Any
    sizes: Ints  # the bytes of each sample's bars
    bytes_made: float  # of a sample, by the steps that lead up to the front end
    warnings: HeldWarnings


def fit_on_subset(front_end: Any, X: Any, budget: float) -> Subset:
    """Fit on all of `X` if the diagrams fit in `budget`, and else on a part that does.

    A small pilot shows how large the diagrams are, and their sizes alone decide.
    """
    n_samples = count_samples(X)
    count = min(n_samples // _SAMPLES_A_PILOT + 1, _LARGEST_PILOT)
    try:
        subset = _fit_up_to(count, front_end, X, budget)
    except ValueError:  # so few may lack what a fit needs, such as node labels
        count = min(_SAMPLES_A_PILOT * count, n_samples)
        subset = _fit_up_to(count, front_end, X, budget)
    count, made = memory.subset_size(subset.sizes, n_samples, budget), subset.bytes_made
    if count > len(subset.rows):
        del subset  # before the next diagrams are made
        subset = _fit_up_to(count, front_end, X, budget, made)
    if max(count, len(subset.rows)) < n_samples and _others_fit(subset, X, budget):
        memory.check_loading(X, rows := np.arange(n_samples), made)
        with suppress(OverBudget):
            return fit_on_rows(front_end, X, rows, budget)
    return subset


def fit_on_rows(front_end: Any, X: Any, rows: Ints, budget: float = math.inf) -> Subset:
    """Fit a clone on `rows`. Several samples raise `OverBudget` past `budget`."""
    front_end, budget = clone(front_end), budget if len(rows) > 1 else math.inf
    with numbered_as(rows), within_budget(budget):
        with holding_warnings() as warnings:
            if isinstance(front_end, FrozenEstimator):
                diagrams = front_end.transform(take(X, rows))
            else:
                diagrams = front_end.fit_transform(take(X, rows))
        sizes = memory.bytes_of_bars(diagrams)
    if sizes.sum() > budget:  # several front ends may each stay within it
        raise OverBudget
    made = memory.bytes_made(front_end, X, rows)
    return Subset(rows, front_end, diagrams, sizes, made, warnings)


def spread_rows(n_samples: int, n_rows: int) -> Ints:
    """Return one row from each of `n_rows` equal stretches, the same at every call.

    Even steps could meet only one class, where the classes take turns.
    """
    edges = np.arange(n_rows + 1) * n_samples // n_rows
    return np.random.RandomState(0).randint(edges[:-1], edges[1:], dtype=np.int64)


def rows_to_fit(fit_samples: Any, n_samples: int) -> Ints:
    """Return the ascending rows that a number of samples or their positions name."""
    if is_integer(fit_samples):
        n_rows = check_integer("fit_samples", fit_samples, 1)
        return spread_rows(n_samples, min(n_rows, n_samples))
    rows = np.asarray(fit_samples)
    if rows.ndim != 1 or rows.size == 0 or rows.dtype.kind not in "iu":
        raise TypeError(
            "fit_samples must be None, a number of samples or a list of positions,"
            f" got {fit_samples!r:.60}. For a mask, pass np.flatnonzero(mask)."
        )
    rows, counts = np.unique(rows, return_counts=True)
    if (faulty := (rows < 0) | (rows >= n_samples) | (counts > 1)).any():
        raise ValueError(
            f"fit_samples must hold distinct positions from 0 to {n_samples - 1}, but"
            f" holds {rows[faulty][0]}{' again' if counts[faulty][0] > 1 else ''}."
            " Correct it, or give a number of samples, which suits any part of X."
        )
    return rows.astype(np.int64)


def _fit_up_to(
    count: int, front_end: Any, X: Any, budget: float, made: float = 0
) -> Subset:
    """Fit on `count` spread samples, halving them while they exceed the budget."""
    while True:
        rows = spread_rows(count_samples(X), count)
        memory.check_loading(X, rows, made)
        with suppress(OverBudget):
            return fit_on_rows(front_end, X, rows, budget)
        count //= 2


def _others_fit(subset: Subset, X: Any, budget: float) -> bool:
    """Compute the other samples' diagrams until they fill the room that is left.

    An estimate would fail where the subset happens to hold the largest samples.
    """
    n_samples = count_samples(X)
    room = memory.room_for_others(subset.sizes, n_samples, budget)
    loaded = memory.bytes_taken(X, subset.rows) + subset.bytes_made
    step = memory.batch_size(loaded, budget)
    runs = (np.arange(i, min(i + step, n_samples)) for i in range(0, n_samples, step))
    for rows in filter(len, (np.setdiff1d(run, subset.rows) for run in runs)):
        if room < 0:
            return False
        try:
            with within_budget(room), holding_warnings():
                diagrams = subset.front_end.transform(take(X, rows))
                room -= memory.bytes_of_bars(diagrams).sum()
        except OverBudget:
            return False
        except (TypeError, ValueError):  # a fit on all either takes or names the sample
            return True
    return room >= 0
