"""The distances between chosen pairs of diagrams, or of samples that hold several."""

from dataclasses import dataclass
from typing import ClassVar, Protocol

import numpy as np
from scipy.spatial.distance import cdist

from .._compiler.jit import writable
from .._diagrams.packed import Packed
from .._kernels.scan import as_records
from .._utils.parallel import split_by_cost, stop_if_abandoned
from .._utils.typing import Floats, Indices, Ints
from .crowded import crowded_distance, find_partners
from .longest_first import MatchingSpace, raise_thresholds
from .sorting import count_infinite

# Two runs make a task of some milliseconds, which fits in the processor's cache.
_BARS_A_RUN, _BARS_A_SAMPLE = 2**16, 256
# The places of the Top-K vector that are compared. Any give a bound.
_RANKS = np.array([0, 1, 2, 3, 4, 5, 6, 7, 11, 15, 23, 31, 47, 63, 127, 255])
_ROUNDING = 1e-12  # far more than the relative error of a sum


class Metric(Protocol):
    """What a distance between sorted diagrams supplies: its kernel and its bound."""

    needs_ties_broken: ClassVar[bool]

    def distances(
        self, first: Packed, second: Packed, pairs: Ints, floors: Floats, limits: Floats
    ) -> Floats:
        """Return the distance of each pair of diagrams, or its floor if that is higher.

        A distance past its limit may come back as any other value past that limit.
        """

    def find_partners(self, a: Floats, b: Floats) -> Indices:
        """Return the row of `b`, or `NO_PARTNER`, for each of the finite bars `a`."""

    def summarize(self, diagrams: Packed) -> Floats:
        """Return a row for each diagram, in which infinite bars count as empty.

        They fill the same ranks of any two diagrams at a finite distance.
        """

    def lower_bounds(self, summaries: Floats, others: Floats) -> Floats:
        """Return a bound for each pair of rows, which may be off by rounding."""


@dataclass(frozen=True)
class SortedSamples:
    """Consecutive samples, as one column of sorted diagrams for each name."""

    columns: list[Packed]

    def __len__(self) -> int:
        return len(self.columns[0])

    def part(self, rows: slice) -> "SortedSamples":
        return SortedSamples([column.part(rows) for column in self.columns])

    def count_bars(self) -> Ints:
        return np.sum([column.sizes for column in self.columns], axis=0)

    def split(self, n_jobs: int | None, extra_cost: float = 0) -> list[slice]:
        """Return runs of like cost. A sample fills `extra_cost` more of a run."""
        shares = (self.count_bars() + _BARS_A_SAMPLE) / _BARS_A_RUN + extra_cost
        return split_by_cost(shares, 1, n_jobs)


def sample_distances(
    first: SortedSamples,
    second: SortedSamples,
    pairs: Ints,
    limits: Floats,
    metric: Metric,
    combine: str,
) -> Floats:
    """Return the distances of pairs of samples, exact up to their limits."""
    distances = np.zeros(len(pairs))
    for a, b in zip(first.columns, second.columns, strict=True):
        if combine == "max":  # what other diagrams cost is a head start
            distances = metric.distances(a, b, pairs, distances, limits)
        else:
            with np.errstate(over="ignore", invalid="ignore"):
                left = np.fmax((1 + _ROUNDING) * limits - distances, -1)
                distances += metric.distances(a, b, pairs, np.zeros(len(pairs)), left)
    return distances


def distance_of(a: Floats, b: Floats, metric: Metric) -> float:
    """Return the distance between two sorted diagrams."""
    pair, floor, limit = np.zeros((1, 2), np.int64), np.zeros(1), np.full(1, np.inf)
    return metric.distances(Packed.of([a]), Packed.of([b]), pair, floor, limit).item()


class Bottleneck:
    """The `Metric` of the dearest pair, whose bound is the paper's."""

    needs_ties_broken: ClassVar[bool] = False

    def distances(
        self, first: Packed, second: Packed, pairs: Ints, floors: Floats, limits: Floats
    ) -> Floats:
        distances, is_crowded = floors.copy(), np.zeros(len(pairs), bool)
        space = MatchingSpace.allocate(max(first.sizes.max(), second.sizes.max()))
        diagrams = (
            *(as_records(first.bars), writable(first.offsets)),
            *(as_records(second.bars), writable(second.offsets)),
        )
        pairs, n_done = writable(pairs), 0
        while n_done < len(pairs):
            stop_if_abandoned()
            rest = (
                pairs[n_done:],
                limits[n_done:],
                distances[n_done:],
                is_crowded[n_done:],
            )
            n_done += raise_thresholds(*diagrams, *rest, space)
        for p in np.flatnonzero(is_crowded):
            a, b = first.diagram(pairs[p, 0]), second.diagram(pairs[p, 1])
            finite = slice(count_infinite(a), None)
            low = float(distances[p])
            distances[p] = crowded_distance(a[finite], b[finite], low, limits[p])
        return distances

    def find_partners(self, a: Floats, b: Floats) -> Indices:
        return find_partners(a, b, distance_of(a, b, self))

    def summarize(self, diagrams: Packed) -> Floats:
        """Return half of each Top-K vector, at those of `_RANKS` that occur."""
        ranks = _RANKS[diagrams.sizes.max(initial=1) > _RANKS]
        is_there = ranks < diagrams.sizes[:, None]
        bars = diagrams.bars[(diagrams.offsets[:-1, None] + ranks)[is_there]]
        halves = np.zeros(is_there.shape)
        halves[is_there] = (bars[:, 1] - bars[:, 0]) / 2
        return np.nan_to_num(halves, posinf=0)

    def lower_bounds(self, summaries: Floats, others: Floats) -> Floats:
        return cdist(summaries, others, "chebyshev")
