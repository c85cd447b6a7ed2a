"""What pairs of bars, and bars alone, add to a Wasserstein distance."""

import math
from typing import NamedTuple

import numpy as np

from .._compiler.jit import inlined, subroutine
from .._kernels.scan import Records
from .._utils.typing import Floats, Indices, Ints
from .longest_first import NO_PARTNER

HIGHEST_COST = 1e100


class Costs(NamedTuple):
    """A pair costs ``(gap / unit) ** order``, where its gap is a norm of `internal_p`.

    A bar alone is paired with the nearest point of the diagonal.
    """

    order: float
    internal_p: float
    unit: float
    ceiling: float  # the number of units that costs `HIGHEST_COST`, as more do too


class Ledger(NamedTuple):
    """The finite bars of a diagram, of which the first stands for any equal ones."""

    size: Ints  # one number
    births: Floats
    deaths: Floats
    alone: Floats  # the cost without a partner
    prices: Floats
    n_copies: Indices  # 0 for all but the first
    n_matched: Indices  # the copies with a partner, which come first
    partners: Indices  # by copy: the first of the equal bars that it is matched to

    @classmethod
    def allocate(cls, n_bars: int) -> "Ledger":
        floats, integers = np.empty((4, n_bars)), np.empty((3, n_bars), np.int32)
        return cls(np.zeros(1, np.int64), *floats, *integers)


@inlined
def enter_bars(ledger: Ledger, bars: Records, costs: Costs) -> None:
    """Fill the ledger with sorted bars, none of which has a partner yet."""
    ledger.size[0], first = len(bars), 0
    for bar in range(len(bars)):
        birth, death = bars[bar]["birth"], bars[bar]["death"]
        if birth != bars[first]["birth"] or death != bars[first]["death"]:
            first = bar
        ledger.births[bar], ledger.deaths[bar] = birth, death
        ledger.prices[bar], ledger.partners[bar] = 0.0, NO_PARTNER
        ledger.n_copies[bar] = ledger.n_matched[bar] = 0
        ledger.n_copies[first] += 1
        ledger.alone[bar] = (death - birth) / 2
    fill_costs(ledger.alone[: len(bars)], ledger.alone, ledger.alone, 0.0, 0.0, costs)


@subroutine
def fill_costs(
    out: Floats, xs: Floats, ys: Floats, x: float, y: float, costs: Costs
) -> None:
    """Write the cost from the point (x, y) to each of the leading `xs` and `ys`."""
    order, internal_p = costs.order, costs.internal_p
    if costs.unit == 1 and order in (1.0, 2.0) and internal_p in (order, np.inf):
        for i in range(len(out)):  # no root or power slows down these common cases
            across, up = abs(xs[i] - x), abs(ys[i] - y)
            if order == 2:
                across, up = across * across, up * up
            cost = across + up if internal_p == order else max(across, up)
            out[i] = min(cost, HIGHEST_COST)
        return
    for i in range(len(out)):
        gap = _norm(xs[i] - x, ys[i] - y, internal_p)
        out[i] = min(gap / costs.unit, costs.ceiling)
    if order != 1:
        for i in range(len(out)):
            out[i] **= order


@inlined
def total_cost(
    own: Ledger, other: Ledger, costs: Costs, xs: Floats, ys: Floats
) -> float:
    """Return the cost of the matching. `xs` and `ys` are scratch."""
    n_pairs, total = 0, 0.0
    for bar, partner in enumerate(own.partners[: own.size[0]]):
        if partner != NO_PARTNER:
            xs[n_pairs] = own.births[bar] - other.births[partner]
            ys[n_pairs] = own.deaths[bar] - other.deaths[partner]
            n_pairs += 1
    fill_costs(xs[:n_pairs], xs, ys, 0.0, 0.0, costs)
    for cost in xs[:n_pairs]:
        total += cost
    for ledger in (own, other):
        for bar in range(ledger.size[0]):
            total += ledger.alone[bar] if ledger.partners[bar] == NO_PARTNER else 0.0
    return total


@subroutine
def widest_gap(own: Ledger, other: Ledger, internal_p: float) -> float:
    """Return the widest gap of the matching, or of the one without pairs if less."""
    widest = without_pairs = 0.0
    for ledger, opposite in ((own, other), (other, own)):
        for bar, partner in enumerate(ledger.partners[: ledger.size[0]]):
            x = y = (ledger.deaths[bar] - ledger.births[bar]) / 2
            without_pairs = max(without_pairs, _norm(x, y, internal_p))
            if partner != NO_PARTNER:
                x = ledger.births[bar] - opposite.births[partner]
                y = ledger.deaths[bar] - opposite.deaths[partner]
            widest = max(widest, _norm(x, y, internal_p))
    return min(widest, without_pairs)


@subroutine
def _norm(x: float, y: float, internal_p: float) -> float:
    large, small = max(abs(x), abs(y)), min(abs(x), abs(y))
    if internal_p != 2:
        return large + small if internal_p == 1 else large
    ratio = small / large if small < large else 1.0  # squares could overflow
    return large * math.sqrt(1 + ratio * ratio)
