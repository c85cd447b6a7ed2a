"""The Wasserstein distance of sorted diagrams, and its bound by their lengths."""

from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from .._compiler.jit import inlined, kernel_with, subroutine, writable
from .._diagrams.packed import Packed
from .._kernels.scan import Records, as_records
from .._kernels.sort import SortSpace
from .._utils.parallel import stop_if_abandoned
from .._utils.parameters import check_real
from .._utils.typing import Floats, Indices, Ints
from .assignment import PathSearch, arrange_blocks, copy_partners, raise_prices, serve
from .costs import (
    HIGHEST_COST,
    Costs,
    Ledger,
    enter_bars,
    fill_costs,
    total_cost,
    widest_gap,
)
from .longest_first import NO_PARTNER, half_length

_STEPS_A_CALL = 5_000_000  # at most about a tenth of a second, as Ctrl-C waits
_HIGHEST_ORDER = 1e16  # higher ones give the same distance, up to rounding
_LEAST_TOTAL, _MOST_TOTAL = 1e-100, 1e90  # no cost that counts was lost or capped
_SLACK = 1 + 1e-9  # far more than the rounding of a total
_IS_BEGUN, _PHASE, _BAR, _LOW, _HIGH = range(5)
_RUN_STARTS = np.unique((1.3 ** np.arange(90)).astype(np.int64)) - 1  # of ranks


class _Space(NamedTuple):
    """Scratch arrays, which also hold a pair that one call left unfinished."""

    first: Ledger
    second: Ledger
    search: PathSearch
    sorting: SortSpace
    progress: Ints  # see above; the bar is -1 until a phase has begun
    totals: Floats  # a row of the table in `_align`, or the sum of prices in `_assign`

    @classmethod
    def allocate(cls, n: int) -> "_Space":
        ledgers = Ledger.allocate(n), Ledger.allocate(n)
        state = np.zeros(5, np.int64), np.empty(n + 1)
        return cls(*ledgers, PathSearch.allocate(n), SortSpace.allocate(n), *state)


@dataclass(frozen=True)
class Wasserstein:
    """The `Metric` of an order and a norm."""

    order: float
    internal_p: float
    needs_ties_broken: ClassVar[bool] = True

    @classmethod
    def checked(cls, order: Any, internal_p: Any) -> "Wasserstein":
        if check_real("order", order, 1, finite=False) == np.inf:
            raise ValueError("order cannot be inf. Use the bottleneck distance.")
        if check_real("internal_p", internal_p, finite=False) not in (1, 2, np.inf):
            raise ValueError(f"internal_p must be 1, 2 or inf, got {internal_p!r}.")
        return cls(min(float(order), _HIGHEST_ORDER), float(internal_p))

    def distances(
        self, first: Packed, second: Packed, pairs: Ints, floors: Floats, limits: Floats
    ) -> Floats:
        space = _Space.allocate(max(first.sizes.max(), second.sizes.max()))
        with np.errstate(over="ignore", under="ignore"):
            budgets = (_SLACK * abs(limits)) ** self.order + _LEAST_TOTAL
        budgets[floors > limits] = -1
        found, units = self._solve(first, second, pairs, budgets, 1.0, False, space)
        for p in np.flatnonzero(units):
            found[p] = self._match(first, second, pairs[p], units[p], space)
        return np.maximum(floors, found)

    def find_partners(self, a: Floats, b: Floats) -> Indices:
        space = _Space.allocate(max(len(a), len(b)))
        self._match(Packed.of([a]), Packed.of([b]), np.zeros(2, np.int64), 1.0, space)
        own, others = space.first.partners[: len(a)], space.second.partners[: len(b)]
        # Equal bars are adjacent, so sorting by partner gives each its own copy.
        own[own != NO_PARTNER] = others.argsort()[np.sum(others == NO_PARTNER) :]
        return own

    def summarize(self, diagrams: Packed) -> Floats:
        """Return each diagram's lengths, summed over runs of ranks and weighted.

        By Jensen's inequality, rows are no farther apart than the lengths themselves.
        """
        owners = np.arange(len(diagrams)).repeat(diagrams.sizes)
        ranks = np.arange(len(owners)) - diagrams.offsets[owners]
        runs = _RUN_STARTS.searchsorted(ranks, "right") - 1
        widths = np.diff(_RUN_STARTS)[: runs.max(initial=0) + 1]
        weights = 2 ** (1 / self.internal_p - 1) * widths ** (1 / self.order - 1)
        lengths = np.nan_to_num(diagrams.bars[:, 1] - diagrams.bars[:, 0], posinf=0)
        summaries = np.zeros((len(diagrams), len(widths)))
        with np.errstate(over="ignore"):
            np.add.at(summaries, (owners, runs), weights[runs] * lengths)
        return summaries

    def lower_bounds(self, summaries: Floats, others: Floats) -> Floats:
        bounds = cdist(summaries, others, "minkowski", p=self.order)
        is_sound = (bounds > _LEAST_TOTAL ** (1 / self.order)) & (bounds < np.inf)
        return np.where(is_sound, bounds, 0)  # or else their powers were out of range

    def _match(
        self, first: Packed, second: Packed, pair: Ints, unit: float, space: _Space
    ) -> float:
        """Return one distance, changing the unit until its power is within range."""
        while unit:
            (distance,), (unit,) = self._solve(
                first, second, pair[None], np.full(1, np.inf), unit, True, space
            )
        return distance

    def _solve(
        self,
        first: Packed,
        second: Packed,
        pairs: Ints,
        budgets: Floats,
        unit: float,
        must_match: bool,
        space: _Space,
    ) -> tuple[Floats, Floats]:
        """Return the distances, and for each a better unit, or 0 if this one served."""
        ceiling = HIGHEST_COST ** (1 / self.order)
        costs = Costs(self.order, self.internal_p, float(unit), ceiling)
        diagrams = (
            *(as_records(first.bars), writable(first.offsets)),
            *(as_records(second.bars), writable(second.offsets)),
        )
        distances, units = np.empty((2, len(pairs)))
        pairs, n_done = writable(pairs), 0
        while n_done < len(pairs):
            stop_if_abandoned()
            rest = pairs[n_done:], budgets[n_done:], distances[n_done:], units[n_done:]
            n_done += _solve_pairs(*diagrams, *rest, costs, must_match, space)
        return distances, units


def _pairs_work(*args: Any) -> float:
    first, first_offsets, second, second_offsets, pairs, *_ = args
    n_bars = np.diff(first_offsets).mean() + np.diff(second_offsets).mean()
    return len(first) + len(second) + len(pairs) * (100 + n_bars * (100 + 5 * n_bars))


@kernel_with(_pairs_work)
def _solve_pairs(
    first: Records,
    first_offsets: Ints,
    second: Records,
    second_offsets: Ints,
    pairs: Ints,
    budgets: Floats,
    distances: Floats,
    units: Floats,
    costs: Costs,
    must_match: bool,
    space: _Space,
) -> int:
    """Write each pair's distance, which may be infinite if its cost is over budget.

    Returns the number of pairs done, which leaves some for another call after a while.
    """
    steps_left, progress = _STEPS_A_CALL, space.progress
    for p in range(len(pairs)):
        if steps_left <= 0:
            return p
        a = first[first_offsets[pairs[p, 0]] : first_offsets[pairs[p, 0] + 1]]
        b = second[second_offsets[pairs[p, 1]] : second_offsets[pairs[p, 1] + 1]]
        n_infinite, total, widest = _pair_infinite(a, b, costs)
        distances[p], units[p], budget = np.inf, 0.0, budgets[p] - total
        if widest == np.inf or budget < 0:
            steps_left -= 10 * (n_infinite + 1)
            continue
        a, b = a[n_infinite:], b[n_infinite:]
        # One order of the two keeps the distance symmetric to the last bit.
        sign = _compare(a, b)
        if sign != 0 or must_match:
            own, other = space.first, space.second
            if not progress[_IS_BEGUN]:
                enter_bars(own, a, costs)
                enter_bars(other, b, costs)
                progress[_IS_BEGUN], progress[_PHASE], progress[_BAR] = 1, 0, -1
            if sign > 0:
                own, other = other, own
            if must_match or not _never_cross(own, other):
                cost, steps_left = _assign(own, other, costs, budget, steps_left, space)
            else:
                cost, steps_left = _align(own, other, costs, budget, steps_left, space)
            if np.isnan(cost):
                return p
            progress[_IS_BEGUN], total = 0, total + cost
            if _is_out_of_range(total):
                widest = max(widest, widest_gap(own, other, costs.internal_p))
        steps_left -= 100 + 10 * n_infinite + len(a) + len(b)
        distances[p] = costs.unit * total ** (1 / costs.order)
        units[p] = widest if _is_out_of_range(total) else 0.0
    return len(pairs)


@subroutine
def _is_out_of_range(total: float) -> bool:
    return total < _LEAST_TOTAL or _MOST_TOTAL < total < np.inf


@subroutine
def _pair_infinite(a: Records, b: Records, costs: Costs) -> tuple[int, float, float]:
    """Return the number of pairs of infinite bars, their cost and their widest gap."""
    total = widest = 0.0
    n = 0
    while True:
        in_a = n < len(a) and half_length(a, n) == np.inf
        in_b = n < len(b) and half_length(b, n) == np.inf
        if not (in_a and in_b):
            return n, total, np.inf if in_a or in_b else widest
        births, deaths = (a[n]["birth"], b[n]["birth"]), (a[n]["death"], b[n]["death"])
        for own, other in births, deaths:
            if own != other:
                gap = abs(own - other)
                total += min(gap / costs.unit, costs.ceiling) ** costs.order
                widest = max(widest, gap)
        n += 1


@subroutine
def _compare(a: Records, b: Records) -> int:
    """Return a number that is negative if `a` sorts first, and 0 if both are equal."""
    if len(a) != len(b):
        return len(a) - len(b)
    for i in range(len(a)):
        own, other = (a[i]["birth"], a[i]["death"]), (b[i]["birth"], b[i]["death"])
        if own != other:
            return -1 if own < other else 1
    return 0


@subroutine
def _never_cross(own: Ledger, other: Ledger) -> bool:
    """Return True if the bars of each diagram share an end, or `own` has only one."""
    births = deaths = True
    for ledger in (own, other):
        for bar in range(1, ledger.size[0]):
            births &= ledger.births[bar] == ledger.births[0]
            deaths &= ledger.deaths[bar] == ledger.deaths[0]
    return births or deaths or own.size[0] <= 1


@inlined
def _align(
    own: Ledger,
    other: Ledger,
    costs: Costs,
    budget: float,
    steps_left: int,
    space: _Space,
) -> tuple[float, int]:
    """Return what `_assign` would for pairs that never cross, but set no partners.

    The cost is an edit distance. Its table has a row for each bar of `own`, of which
    only the cells from `low` to `high` can be within the budget.
    """
    n, m, progress = own.size[0], other.size[0], space.progress
    row, found, ys = space.totals, space.search.xs, space.search.ys
    for bar in range(n):
        found[bar] = own.births[bar] - other.births[bar]
        ys[bar] = own.deaths[bar] - other.deaths[bar]
    fill_costs(found[:n], found, ys, 0.0, 0.0, costs)
    by_rank = 0.0  # the cost of one matching, which the cheapest cannot exceed
    for bar in range(m):
        by_rank += found[bar] if bar < n else other.alone[bar]
    budget = min(budget, _SLACK * by_rank)
    if progress[_BAR] < 0:
        row[0], progress[_BAR], progress[_LOW], progress[_HIGH] = 0.0, 0, 0, 0
    bar, low, high = progress[_BAR], progress[_LOW], progress[_HIGH]
    while steps_left > 0:
        while high < m and row[high] <= budget:
            row[high + 1], high = row[high] + other.alone[high], high + 1
        while low <= high and row[low] > budget:
            low += 1
        if low > high or bar == n:
            return row[m] if low <= high == m else np.inf, steps_left
        while high > low and row[high - 1] > budget:
            high -= 1
        birth, death, alone = own.births[bar], own.deaths[bar], own.alone[bar]
        births, deaths = other.births[low:], other.deaths[low:]
        fill_costs(found[: high - low], births, deaths, birth, death, costs)
        cells, skips, corner = row[low + 1 : high + 1], other.alone[low:], row[low]
        row[low] = left = corner + alone
        for i in range(len(cells)):
            left = min(min(corner + found[i], cells[i] + alone), left + skips[i])
            corner, cells[i] = cells[i], left
        bar, steps_left = bar + 1, steps_left - len(cells) - 10
    progress[_BAR], progress[_LOW], progress[_HIGH] = bar, low, high
    return np.nan, steps_left


@inlined
def _assign(
    own: Ledger,
    other: Ledger,
    costs: Costs,
    budget: float,
    steps_left: int,
    space: _Space,
) -> tuple[float, int]:
    """Return the cost of the cheapest matching, and the steps left.

    The cost is infinite once the prices exceed the budget, and NaN if steps ran out.
    """
    progress, search, spent = space.progress, space.search, space.totals
    if progress[_BAR] < 0:
        spent[0] = 0.0
        for seeking, sought in (other, own), (own, other):
            spent[0] += raise_prices(seeking, sought, costs, search.xs)
            steps_left -= 10 * sought.size[0]
            if spent[0] > budget:
                return np.inf, steps_left
    for phase in range(progress[_PHASE], 2):
        seeking, sought = (other, own) if phase else (own, other)
        if progress[_BAR] < 0:
            arrange_blocks(search, sought, space.sorting)
        for root in range(max(progress[_BAR], 0), seeking.size[0]):
            while (
                seeking.n_matched[root] < seeking.n_copies[root]
                and seeking.prices[root] < seeking.alone[root]
            ):
                n_waiting = seeking.n_copies[root] - seeking.n_matched[root]
                rise, steps_left = serve(
                    seeking, root, sought, search, costs, steps_left
                )
                if np.isnan(rise):
                    progress[_PHASE], progress[_BAR] = phase, root
                    return np.nan, steps_left
                spent[0] += n_waiting * rise
                if spent[0] > budget:
                    return np.inf, steps_left
        copy_partners(seeking, sought)
        progress[_BAR] = -1
    return total_cost(own, other, costs, search.xs, search.ys), steps_left
