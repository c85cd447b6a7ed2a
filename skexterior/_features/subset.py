"""Fitting a front end on as many samples as have room for their diagrams."""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from sklearn.base import clone
from sklearn.pipeline import Pipeline

from .._diagrams.batch import read_batch
from .._front_ends.budget import OverBudget, within_budget
from .._utils.input_warnings import Doubts, holding_warnings
from .._utils.numbering import Part, numbered_as
from .._utils.typing import Ints
from .nested import unfrozen
from .slicing import (
    MOST_SAMPLES,
    bytes_to_take,
    count_samples,
    must_be_loaded,
    size_of,
    spread_rows,
    take,
)

FEW_SAMPLES = 20
"""Fewer than these say little about the others."""

_BYTES_A_BAR = 16
_FILL = 0.8  # of the budget, which leaves room for an error of the estimate
_SAMPLES_A_PILOT, _LARGEST_PILOT = 64, 32


class Subset(NamedTuple):
    """Some rows of `X`, the front end as fitted on them, and their diagrams."""

    rows: Ints
    front_end: Any
    diagrams: Any
    sizes: Ints  # the bytes of each sample's bars
    bytes_made: float  # of a sample, by the steps that lead up to the front end
    doubts: Doubts


def fit_on_subset(front_end: Any, X: Any, budget: float) -> Subset:
    """Return a fit on all of `X` if the diagrams fit in `budget`, and else on a part.

    A small pilot shows how large the diagrams are. The choice depends on their sizes
    alone, and so not on the number of workers.
    """
    n_samples = count_samples(X)
    bytes_taken = bytes_to_take(X)

    def count_fitting(n_bytes: float) -> int:
        return int(np.clip(budget / max(n_bytes, 1e-9), 1, n_samples))

    # All of an array in memory is a view of it, but a part is a copy.
    most_in_part = count_fitting(bytes_taken)
    most = most_in_part if must_be_loaded(X) else n_samples
    pilot = min(n_samples // _SAMPLES_A_PILOT + 1, _LARGEST_PILOT, most_in_part)
    n_rows, has_tried_all = pilot, False
    while True:
        has_tried_all |= n_rows == n_samples
        try:
            subset = fit_on_rows(front_end, X, spread_rows(n_samples, n_rows), budget)
        except OverBudget:
            most = n_rows = min(n_rows // 2, most_in_part)
            continue
        except ValueError:  # a pilot may lack what a fit needs, such as node labels
            if n_rows != pilot or n_rows == most:
                raise
            n_rows = min(_SAMPLES_A_PILOT * pilot, most)
            continue
        most = min(most, count_fitting(subset.bytes_made))
        affordable = _count_affordable(subset.sizes, n_samples, budget, most_in_part)
        if (affordable := min(affordable, most)) < n_samples:
            affordable = min(affordable, most_in_part)
        if affordable <= n_rows:
            break
        n_rows = affordable
        del subset  # before the next diagrams are made
    if not has_tried_all and _may_all_fit(subset, X, budget):
        with suppress(OverBudget):
            return fit_on_rows(front_end, X, np.arange(n_samples), budget)
    return subset


def fit_on_rows(front_end: Any, X: Any, rows: Ints, budget: float = math.inf) -> Subset:
    """Return a fit of a clone on `rows`. Past `budget`, several raise `OverBudget`."""
    front_end, budget = clone(front_end), budget if len(rows) > 1 else math.inf
    with numbered_as(Part(rows, count_samples(X))), within_budget(budget):
        with holding_warnings() as doubts:
            diagrams = _fit_transform(front_end, take(X, rows))
        sizes = _bytes_of_bars(diagrams)
    if sizes.sum() > budget:  # several front ends may each stay within it
        raise OverBudget
    probes = rows[:: len(rows) // 3 + 1]
    bytes_made = _bytes_made(front_end, X, probes) / len(probes)
    return Subset(rows, front_end, diagrams, sizes, bytes_made, doubts)


def _fit_transform(front_end: Any, samples: Any) -> Any:
    if hasattr(front_end, "fit_transform"):
        return front_end.fit_transform(samples)
    return front_end.fit(samples, None).transform(samples)  # as for a frozen one


def _bytes_of_bars(diagrams: Any) -> Ints:
    """Return the size in bytes of each sample's diagrams."""
    with holding_warnings():  # the vectorizer will report the same
        columns = read_batch(diagrams, flip=True).columns.values()
    return _BYTES_A_BAR * np.sum([column.sizes for column in columns], axis=0)


def _bytes_made(front_end: Any, X: Any, rows: Ints) -> int:
    """Return the size in bytes of some samples after a Pipeline's loading steps."""
    if not isinstance(pipeline := unfrozen(front_end), Pipeline):
        return 0
    samples, largest = take(X, rows), 0
    with numbered_as(Part(rows, count_samples(X))), holding_warnings():
        for _, step in pipeline.steps[:-1]:
            if step not in (None, "passthrough"):
                samples = step.transform(samples)
                largest = max(largest, size_of(samples))
    return largest


def _count_affordable(sizes: Ints, n_samples: int, budget: float, most: int) -> int:
    """Return the number of samples to try next, after some had these sizes.

    It is all of them, or else no more than `most`.
    """
    room, n_others = budget - sizes.sum(), n_samples - len(sizes)
    if n_others * sizes.mean() <= room:
        return n_samples
    affordable = int(_FILL * budget / sizes.mean())
    if min(affordable, most) >= 2 * len(sizes):
        return min(affordable, most)
    # All may still fit, if these few happen to include the largest.
    leeway = 2 if affordable > most else 1  # they are fewer than had room
    may_fit = n_others * np.quantile(sizes, 0.25) <= leeway * room
    return n_samples if may_fit else len(sizes)


def _may_all_fit(subset: Subset, X: Any, budget: float) -> bool:
    """Return False once the other samples, or their diagrams, have spent the budget.

    They are measured, since an estimate fails if the subset holds the largest samples.
    """
    n_samples, sizes = count_samples(X), subset.sizes
    low_mean = sizes.mean() - 3 * sizes.std() / math.sqrt(len(sizes))
    if len(sizes) >= FEW_SAMPLES and n_samples * low_mean > 2 * budget:
        return False  # beyond doubt
    a_sample = max(bytes_to_take(X), subset.bytes_made, 1)
    step = int(np.clip(budget / 2 / a_sample, 1, MOST_SAMPLES))

    def runs() -> Iterator[Ints]:
        for start in range(0, n_samples, step):
            yield np.arange(start, min(start + step, n_samples))

    def bytes_loaded(rows: Ints) -> int:
        taken = size_of(take(X, rows)) if must_be_loaded(X) else 0
        return max(taken, _bytes_made(subset.front_end, X, rows))

    if any(total > budget for total in accumulate(map(bytes_loaded, runs()))):
        return False
    # Scales learned from a few large samples give more bars than a fit on all would.
    room = budget * (2 if len(sizes) < FEW_SAMPLES else 1) - sizes.sum()
    others = (np.setdiff1d(rows, subset.rows, assume_unique=True) for rows in runs())
    for rows in filter(len, others):
        try:
            with within_budget(room), holding_warnings():
                room -= _bytes_of_bars(subset.front_end.transform(take(X, rows))).sum()
        except OverBudget:
            return False
        except (TypeError, ValueError):  # a fit on all either takes or names the sample
            return True
        if room < 0:
            return False
    return True
