"""The bottleneck distance, by matching the longest bars first.

The threshold starts at the paper's bound: half the largest difference between two Top-K
vectors. Then the bars of both diagrams get partners, from the longest down, until one
is no longer long. Where no partner can be freed, the threshold rises just far enough.
Real diagrams have few long bars, so most bars are never looked at.
"""

from typing import Any, NamedTuple

import numpy as np

from .._compiler.casts import bits_of, float_of, signed, unsigned
from .._compiler.jit import inlined, kernel_with, subroutine
from .._kernels.scan import Records, lowest_bit
from .._utils.typing import Flags, Floats, Indices, Ints

NO_PARTNER = -1

# Beyond this many comparisons, a pair of diagrams is solved sooner in `crowded.py`.
_STEPS_A_PAIR, _STEPS_A_BAR = 500_000, 100
_STEPS_A_CALL = 50_000_000  # about a tenth of a second, as Ctrl-C waits for a kernel
_BLOCK = 32  # bars that are compared at once
_PATIENCE = 4  # steps a bar, after which a better bound is worth its cost
_FIRST_LOOK = 16  # bars, which rule out most candidates for a neighbour
_ROUNDING = 2.0**-49  # bounds the relative error of a few subtractions
_UNDERFLOW = 2.0**-1020  # and the absolute error of halving


class MatchingSpace(NamedTuple):
    """Scratch arrays for a matching, and for the search for one more partner."""

    first_partners: Indices  # by bar of the first diagram
    second_partners: Indices
    tree: Indices  # the bar that needs a partner, then those that could hand it one
    reach: Floats  # by place in the tree: the threshold at which to look further
    via: Indices  # by bar of the other diagram: the bar of the tree that reaches it

    @classmethod
    def allocate(cls, n_bars: int) -> "MatchingSpace":
        first, second, tree, via = np.empty((4, n_bars), np.int32)
        via.fill(NO_PARTNER)
        return cls(first, second, tree, np.empty(n_bars), via)


class Side(NamedTuple):
    """The finite bars of one diagram, and the partner of each in the other."""

    bars: Records
    partners: Indices


@subroutine
def half_length(bars: Records, i: int) -> float:
    return (bars[unsigned(i)]["death"] - bars[unsigned(i)]["birth"]) / 2


@subroutine
def cost(a: Records, i: int, b: Records, j: int) -> float:
    """Return the cost of pairing two finite bars."""
    first, second = a[unsigned(i)], b[unsigned(j)]
    births, deaths = first["birth"] - second["birth"], first["death"] - second["death"]
    return max(abs(births), abs(deaths))


def _matching_work(*args: Any) -> float:
    first, first_offsets, second, second_offsets, pairs, *_ = args
    n_bars = len(first) / len(first_offsets) + len(second) / len(second_offsets)
    return len(first) + len(second) + len(pairs) * (30 + 10 * n_bars)


@kernel_with(_matching_work)
def raise_thresholds(
    first: Records,
    first_offsets: Ints,
    second: Records,
    second_offsets: Ints,
    pairs: Ints,
    limits: Floats,
    thresholds: Floats,
    is_crowded: Flags,
    space: MatchingSpace,
) -> int:
    """Raise the threshold of each pair of sorted diagrams to their distance.

    It stops short where `is_crowded` is set. Past a limit, it is only past that limit.
    Returns the number of pairs done, which leaves some for another call after a while.
    """
    n_steps = 0
    for p in range(len(pairs)):
        a = first[first_offsets[pairs[p, 0]] : first_offsets[pairs[p, 0] + 1]]
        b = second[second_offsets[pairs[p, 1]] : second_offsets[pairs[p, 1] + 1]]
        n_infinite, threshold = _pair_infinite(a, b, thresholds[p])
        a, b = a[n_infinite:], b[n_infinite:]
        if _stands_apart(a, b, limits[p]) or _stands_apart(b, a, limits[p]):
            threshold = np.inf
        if threshold <= limits[p] and threshold < np.inf:
            is_exact = _share_an_end(a, b)
            threshold = _compare_ranks(a, b, threshold, is_exact)
            if not is_exact:
                threshold, is_crowded[p], steps = _match(
                    a, b, threshold, limits[p], space
                )
                n_steps += steps
        thresholds[p] = threshold
        if n_steps > _STEPS_A_CALL:
            return p + 1
    return len(pairs)


@subroutine
def _pair_infinite(a: Records, b: Records, threshold: float) -> tuple[int, float]:
    """Return the number of pairs of infinite bars, and the threshold that they need."""
    n = 0
    while True:
        in_a = n < len(a) and half_length(a, n) == np.inf
        in_b = n < len(b) and half_length(b, n) == np.inf
        if not (in_a and in_b):
            return n, np.inf if in_a or in_b else threshold
        if a[n]["birth"] != b[n]["birth"]:
            threshold = max(threshold, abs(a[n]["birth"] - b[n]["birth"]))
        if a[n]["death"] != b[n]["death"]:
            threshold = max(threshold, abs(a[n]["death"] - b[n]["death"]))
        n += 1


@subroutine
def _stands_apart(a: Records, b: Records, limit: float) -> bool:
    """Return True if one of the longest bars of `a` can find no partner at `limit`."""
    for i in range(min(len(a), _FIRST_LOOK)):
        half, j = half_length(a, i), 0
        if half <= limit:
            break
        shortest = half - limit - _slack(half)
        while j < len(b) and cost(a, i, b, j) > limit:
            j = j + 1 if half_length(b, j) >= shortest else len(b)
        if j == len(b):
            return True
    return False


@subroutine
def _share_an_end(a: Records, b: Records) -> bool:
    """Return True if in each diagram all births are equal, or else all deaths."""
    births = deaths = True
    for bars in (a, b):
        for i in range(1, len(bars)):
            earlier = bars[i]["birth"] - bars[i - 1]["birth"]
            later = bars[i]["death"] - bars[i - 1]["death"]
            # Rounded lengths can be equal, and leave the other ends out of order.
            births &= (earlier == 0) & (later <= 0)
            deaths &= (later == 0) & (earlier >= 0)
            if not (births or deaths):
                return False
    return True


@subroutine
def _compare_ranks(a: Records, b: Records, threshold: float, is_exact: bool) -> float:
    """Raise the threshold to the paper's bound, or to the cost of pairing by rank.

    That pairing is the best one where the bars of each diagram share an end.
    """
    for rank in range(max(len(a), len(b))):
        half_a = half_length(a, rank) if rank < len(a) else 0.0
        half_b = half_length(b, rank) if rank < len(b) else 0.0
        longer = max(half_a, half_b)
        if longer <= threshold:
            break
        if rank >= min(len(a), len(b)):
            return longer
        if is_exact:
            threshold = max(threshold, min(cost(a, rank, b, rank), longer))
        else:
            threshold = max(threshold, abs(half_a - half_b) - _slack(longer))
    return threshold


@subroutine
def _slack(half: float) -> float:
    """Return by how much a computed cost can be below a difference of half lengths."""
    return _ROUNDING * half + _UNDERFLOW


@subroutine
def _match(
    a: Records, b: Records, threshold: float, limit: float, space: MatchingSpace
) -> tuple[float, bool, int]:
    """Return the raised threshold, whether the work ran out, and the steps taken."""
    first = Side(a, space.first_partners[: len(a)])
    second = Side(b, space.second_partners[: len(b)])
    for partners in (first.partners, second.partners):
        for bar in range(len(partners)):
            partners[bar] = NO_PARTNER
    most_steps = min(_STEPS_A_PAIR + _STEPS_A_BAR * (len(a) + len(b)), _STEPS_A_CALL)
    i, j, steps_left = 0, 0, most_steps
    may_look_ahead = len(a) * len(b) < _STEPS_A_PAIR  # as that can compare all bars
    while threshold <= limit:
        i, half_a = _longest_unmatched(first, i)
        j, half_b = _longest_unmatched(second, j)
        if max(half_a, half_b) <= threshold:
            break
        if steps_left < 0:
            return threshold, True, most_steps - steps_left
        if may_look_ahead and most_steps - steps_left > _PATIENCE * (len(a) + len(b)):
            threshold = _reach_a_bar(a, b, _reach_a_bar(b, a, threshold))
            may_look_ahead, steps_left = False, steps_left - len(a) * len(b) // 4
            continue
        own, root, other, start = (
            (first, i, second, j) if half_a >= half_b else (second, j, first, i)
        )
        steps_left -= _take_free_partner(own, root, other, start, threshold)
        if own.partners[root] == NO_PARTNER:
            threshold, steps_left = _free_a_partner(
                own, root, other, threshold, limit, steps_left, space
            )
    return threshold, False, most_steps - steps_left


@subroutine
def _reach_a_bar(a: Records, b: Records, threshold: float) -> float:
    """Raise the threshold until each long bar of `a` has some bar of `b` in reach."""
    for i in range(len(a)):
        half = half_length(a, i)
        if half <= threshold:
            break
        # Bars of like length come first, as they nearly always settle it.
        start = max(count_longer(b, half) - _BLOCK // 2, 0)
        nearest = _least_cost(a, i, b[start : start + _BLOCK], half)
        if nearest > threshold:
            nearest = _least_cost(a, i, b, nearest)
        threshold = max(threshold, nearest)
    return threshold


@subroutine
def _least_cost(a: Records, i: int, b: Records, most: float) -> float:
    least = bits_of(most)  # the least of integers is vectorised, unlike that of floats
    for j in range(len(b)):
        least = min(least, bits_of(cost(a, i, b, j)))
    return float_of(least)


@subroutine
def _longest_unmatched(side: Side, start: int) -> tuple[int, float]:
    """Return the first bar from `start` on without a partner, and its half length."""
    for bar in range(start, len(side.bars)):
        if side.partners[unsigned(bar)] == NO_PARTNER:
            return bar, half_length(side.bars, bar)
    return len(side.bars), 0.0


@subroutine
def _take_free_partner(
    own: Side, root: int, other: Side, start: int, threshold: float
) -> int:
    """Give `root` the longest free partner within reach; return the steps taken."""
    half = half_length(own.bars, root)
    shortest = half - threshold - _slack(half)
    for bar in range(start, len(other.bars)):
        is_free = other.partners[unsigned(bar)] == NO_PARTNER
        if is_free & (cost(own.bars, root, other.bars, bar) <= threshold):
            own.partners[root], other.partners[bar] = bar, root
            return bar - start
        if half_length(other.bars, bar) < shortest:
            return bar - start
    return len(other.bars) - start


@subroutine
def _free_a_partner(
    own: Side,
    root: int,
    other: Side,
    threshold: float,
    limit: float,
    steps_left: int,
    space: MatchingSpace,
) -> tuple[float, int]:
    """Grow an alternating tree from `root`, raising the threshold when it is stuck.

    It ends at a free bar of `other`, or at one whose partner is no longer long. Returns
    the threshold and the steps left.
    """
    tree, reach, half = space.tree, space.reach, half_length(own.bars, root)
    tree[0], reach[0], size, end = root, 0.0, 1, NO_PARTNER
    while end == NO_PARTNER and threshold < half and threshold <= limit:
        if steps_left < 0:
            break
        place, lowest = 0, half
        while place < size and end == NO_PARTNER:
            if reach[place] <= threshold:
                end, size, steps = _branch(own, place, other, threshold, size, space)
                steps_left -= steps
            lowest, place = min(lowest, reach[place]), place + 1
        steps_left -= size
        if end == NO_PARTNER:
            threshold = lowest
    if end != NO_PARTNER:
        pass_partners_on(own, other, end, space.via)
    for place in range(size):
        if own.partners[tree[place]] != NO_PARTNER:
            space.via[own.partners[tree[place]]] = NO_PARTNER
    return threshold, steps_left


@inlined
def _branch(
    own: Side,
    place: int,
    other: Side,
    threshold: float,
    size: int,
    space: MatchingSpace,
) -> tuple[int, int, int]:
    """Add to the tree all that its bar at `place` reaches, and update its `reach`.

    Returns the end of a path or `NO_PARTNER`, the tree's size and the steps taken.
    """
    bar = space.tree[place]
    half = half_length(own.bars, bar)
    if half <= threshold:
        return signed(own.partners[bar]), size, 0
    # Only bars of like length can be near, so a short look spares most of them.
    reach, slack = min(half, 2 * threshold) if threshold > 0 else half, _slack(half)
    start = near = count_longer(other.bars, half + reach + slack)
    while (
        near < len(other.bars) and half_length(other.bars, near) >= half - reach - slack
    ):
        block, via = other.bars[near : near + _BLOCK], space.via[near : near + _BLOCK]
        marks, reach = _mark_near(own.bars, bar, block, via, threshold, reach)
        while marks:
            found = near + signed(lowest_bit(marks))
            marks &= marks - unsigned(1)
            space.via[found] = bar
            if other.partners[found] == NO_PARTNER:
                return found, size, found - start
            space.tree[size], space.reach[size] = other.partners[found], 0.0
            size += 1
        near += len(block)
    space.reach[place] = reach
    return NO_PARTNER, size, near - start


@inlined
def _mark_near(
    bars: Records, i: int, block: Records, via: Indices, threshold: float, reach: float
) -> tuple[int, float]:
    """Return a bit for each unmet bar within the threshold, and the least cost beyond.

    That cost is at most `reach`.
    """
    marks, least = unsigned(0), bits_of(reach)
    for j in range(len(block)):
        gap, is_unmet = cost(bars, i, block, j), via[j] == NO_PARTNER
        marks |= unsigned(is_unmet & (gap <= threshold)) << unsigned(j)
        least = min(least, bits_of(gap if is_unmet & (gap > threshold) else np.inf))
    return marks, float_of(least)


@inlined
def count_longer(bars: Records, half: float) -> int:
    """Return the number of bars whose half length exceeds `half`."""
    count, size = 0, len(bars)
    while size > 1:  # with no branch to mispredict
        step = size >> 1
        count += step * (half_length(bars, count + step) > half)
        size -= step
    return count + (size > 0 and half_length(bars, count) > half)


@subroutine
def pass_partners_on(own: Side, other: Side, end: int, via: Indices) -> None:
    """Shift the partners along the path that `via` traces from `end` to its root."""
    if other.partners[end] != NO_PARTNER:
        own.partners[other.partners[end]] = NO_PARTNER
    while end != NO_PARTNER:
        bar = via[end]
        other.partners[end], own.partners[bar], end = bar, end, own.partners[bar]
