"""The bottleneck distance of crowded diagrams, where thousands of bars need partners.

The threshold is bisected, for the long bars of one diagram at a time. A bar with a
partner keeps one unless it is short, so serving the second diagram does not undo the
first. Partners are found in rounds of depth-first search, after Pothen and Fan 1990.
If those drag on, each further round keeps to shortest paths, as Hopcroft and Karp's do.
"""

from collections.abc import Iterator
from math import inf, isnan, nan, nextafter
from typing import NamedTuple

import numpy as np

from .._compiler.casts import signed, unsigned
from .._compiler.jit import kernel_with, subroutine
from .._kernels.scan import as_records, lowest_bit
from .._utils.parallel import stop_if_abandoned
from .._utils.typing import Floats, Indices, Ints
from .boxes import BoxTree, least_cost, stock_up, take_near
from .longest_first import (
    NO_PARTNER,
    Side,
    cost,
    count_longer,
    half_length,
    pass_partners_on,
)

_FREE_ROUNDS = 8
_N_DEPTHS = 32  # greater depths share the stocks again
_BARS_A_CALL = 200_000  # in all rounds: under 0.1 s, as Ctrl-C waits for a kernel
_ABSENT = -1


class _Problem(NamedTuple):
    """Finding partners in `other`, which `tree` holds, for the long bars of `own`.

    The *depth* of a long bar is the number of others that must hand their partners on,
    before it gets a new one.
    """

    own: Side
    other: Side
    tree: BoxTree
    own_tree: BoxTree
    everything: Ints  # one stock of the tree, like the next
    free: Ints  # the bars that no long bar holds
    unseen: Ints  # by their holders' depth: the bars that this round has not met
    unmeasured: Ints  # a stock of `own_tree`: the bars whose depth is not yet known
    via: Indices  # by bar of `other`: the bar from which the search came to it
    shelves: Ints  # the same: the stock that it is to go into
    cursor: Ints  # by bar of `own`: the node at which its search resumes
    may_find_free: Ints  # the same; 0 once no free bar is within its reach
    depths: Ints  # the same


def crowded_distance(a: Floats, b: Floats, low: float, limit: float) -> float:
    """Raise `low` to the distance of sorted finite bars, or else past `limit`."""
    for number, problem in enumerate(_problems(a, b)):
        if number == 0:
            low = _try_to_beat_ranks(problem, a, b, low)
        high, threshold = inf, low
        while low < high and low <= limit:
            found = _try_threshold(problem, threshold, _FREE_ROUNDS)
            if found <= threshold:
                high = found
            else:
                low = found
            threshold = min(low + (high - low) / 2, 2 * low, nextafter(high, 0))
    return low


def _try_to_beat_ranks(problem: _Problem, a: Floats, b: Floats, low: float) -> float:
    """Raise `low` if no matching beats pairing by rank, as for a shifted copy."""
    with np.errstate(over="ignore"):
        threshold = nextafter(abs(a[: len(b)] - b[: len(a)]).max(), 0)
    if threshold < low:
        return low
    found = _try_threshold(problem, threshold, n_free_rounds=0)
    return found if found > threshold else low


def find_partners(a: Floats, b: Floats, distance: float) -> Indices:
    """Return the row of `b`, or `NO_PARTNER`, that each bar of `a` is matched to."""
    problems = list(_problems(a, b))
    for problem in problems:
        _try_threshold(problem, distance, _FREE_ROUNDS)
    return problems[0].own.partners if problems else np.full(len(a), NO_PARTNER)


def _problems(a: Floats, b: Floats) -> Iterator[_Problem]:
    """Yield the problem of each diagram, unless one is empty. They share a matching."""
    if len(a) == 0 or len(b) == 0:
        return
    sides = [Side(as_records(x), np.full(len(x), NO_PARTNER, np.int32)) for x in (a, b)]
    ranks = np.arange(min(len(a), len(b)))
    sides[0].partners[ranks] = sides[1].partners[ranks] = ranks
    trees = BoxTree.of(a), BoxTree.of(b)
    for own, other in (0, 1), (1, 0):
        n_own, n_other = len(sides[own].bars), len(sides[other].bars)
        stocks = np.zeros((2 + _N_DEPTHS, len(trees[other].boxes)), np.int64)
        yield _Problem(
            own=sides[own],
            other=sides[other],
            tree=trees[other],
            own_tree=trees[own],
            everything=stocks[:1],
            free=stocks[1:2],
            unseen=stocks[2:],
            unmeasured=np.zeros((1, len(trees[own].boxes)), np.int64),
            via=np.empty(n_other, np.int32),
            shelves=np.empty(n_other, np.int64),
            cursor=np.empty(n_own, np.int64),
            may_find_free=np.empty(n_own, np.int64),
            depths=np.zeros(n_own, np.int64),
        )


def _try_threshold(problem: _Problem, threshold: float, n_free_rounds: int) -> float:
    """Match the long bars, starting from the pairs that are still within reach.

    Returns that matching's true cost if it succeeds. Else returns a higher threshold,
    below which none can.
    """
    n_rounds = 1 + _BARS_A_CALL // (len(problem.own.bars) + len(problem.other.bars))
    found, first = nan, 0
    while isnan(found):
        stop_if_abandoned()
        found = _run_rounds(problem, threshold, first, first + n_rounds, n_free_rounds)
        first += n_rounds
    return found


@kernel_with(lambda problem, *_: 100 * (len(problem.own.bars) + len(problem.via)))
def _run_rounds(
    problem: _Problem, threshold: float, first: int, stop: int, n_free_rounds: int
) -> float:
    """Do some rounds of `_try_threshold`. Return NaN if it needs more."""
    own, n_long = problem.own, count_longer(problem.own.bars, threshold)
    if first == 0:
        _start(problem, threshold, n_long)
    for turn in range(first, stop):
        n_depths, start = 1, 0
        if turn >= n_free_rounds:
            start = _measure_depths(problem, threshold, n_long)
            if start == n_long:
                n_depths, start = _N_DEPTHS, 0
        _stock_unseen(problem, n_long, n_depths)
        is_done, has_all_bars = True, n_depths == 1
        for root in range(start, n_long):
            if own.partners[root] == NO_PARTNER:
                if not _search(problem, root, threshold, turn & 1, n_depths):
                    if has_all_bars:
                        return _least_way_out(problem, root)
                    is_done = False
                has_all_bars = False
        if is_done:
            return _dearest(own, problem.other, n_long)
    return np.nan


@subroutine
def _start(problem: _Problem, threshold: float, n_long: int) -> None:
    """Part the pairs that cost too much, and fill the stocks."""
    own, other, shelves = problem.own, problem.other, problem.shelves
    for bar in range(len(own.bars)):
        problem.may_find_free[bar], partner = 1, own.partners[bar]
        if (
            partner != NO_PARTNER
            and cost(own.bars, bar, other.bars, partner) > threshold
        ):
            own.partners[bar] = other.partners[partner] = NO_PARTNER
    for bar in range(len(shelves)):
        shelves[bar] = 0
    stock_up(problem.tree, problem.everything, shelves)
    for bar in range(len(shelves)):
        shelves[bar] = _ABSENT if NO_PARTNER < other.partners[bar] < n_long else 0
    stock_up(problem.tree, problem.free, shelves)


@subroutine
def _measure_depths(problem: _Problem, threshold: float, n_long: int) -> int:
    """Search breadth first from the free bars, and set the depths of the long bars.

    Returns a long bar that can never get a partner, or else `n_long`.
    """
    own, other, depths = problem.own, problem.other, problem.depths
    tree, queue, size = problem.own_tree, problem.shelves, 0
    for bar in range(n_long):
        depths[bar] = 0
    stock_up(tree, problem.unmeasured, depths[:n_long])
    stock, head = problem.unmeasured[0], 0
    for bar in range(n_long):
        depths[bar] = _ABSENT
    for bar in range(len(other.bars)):
        if not NO_PARTNER < other.partners[bar] < n_long:
            queue[size], size = bar, size + 1
    n_free = size
    while head < size:
        bar, head = queue[head], head + 1
        depth = depths[other.partners[bar]] + 1 if head > n_free else 0
        near, node = take_near(tree, stock, other.bars, bar, threshold, 1, 0)
        while near != NO_PARTNER:
            depths[near] = depth
            if own.partners[near] != NO_PARTNER:
                queue[size], size = own.partners[near], size + 1
            near, node = take_near(tree, stock, other.bars, bar, threshold, node, 0)
    for bar in range(n_long):
        if own.partners[bar] == NO_PARTNER and depths[bar] == _ABSENT:
            return bar
    return n_long


@subroutine
def _stock_unseen(problem: _Problem, n_long: int, n_depths: int) -> None:
    """Put all bars into the first stock, or those that lead on into several."""
    if n_depths == 1:
        for node in range(problem.unseen.shape[1]):
            problem.unseen[0, node] = problem.everything[0, node]
        return
    for bar in range(len(problem.shelves)):
        holder = problem.other.partners[bar]
        depth = problem.depths[holder] if NO_PARTNER < holder < n_long else _ABSENT
        problem.shelves[bar] = depth if depth == _ABSENT else (depth + 1) % n_depths
    stock_up(problem.tree, problem.unseen, problem.shelves)


@subroutine
def _search(
    problem: _Problem, root: int, threshold: float, turn: int, n_depths: int
) -> bool:
    """Give `root` a partner along a path of unseen bars; return False if none is."""
    own, other, tree = problem.own, problem.other, problem.tree
    via, cursor, may_find_free = problem.via, problem.cursor, problem.may_find_free
    bar, cursor[root] = root, 1
    while True:
        if may_find_free[bar]:
            end = take_near(tree, problem.free[0], own.bars, bar, threshold, 1, turn)[0]
            if end != NO_PARTNER:
                via[end] = bar
                pass_partners_on(own, other, end, via)
                return True
            may_find_free[bar] = 0
        unseen = problem.unseen[problem.depths[bar] % n_depths]
        near, cursor[bar] = take_near(
            tree, unseen, own.bars, bar, threshold, cursor[bar], turn
        )
        if near != NO_PARTNER:
            via[near], bar = bar, signed(other.partners[near])
            cursor[bar] = 1
        elif bar == root:
            return False
        else:
            bar = signed(via[own.partners[bar]])


@subroutine
def _dearest(own: Side, other: Side, n_long: int) -> float:
    """Return the cost of a matching in which the long bars have partners."""
    dearest = half_length(own.bars, n_long) if n_long < len(own.bars) else 0.0
    for bar in range(n_long):
        dearest = max(dearest, cost(own.bars, bar, other.bars, own.partners[bar]))
    return dearest


@subroutine
def _least_way_out(problem: _Problem, root: int) -> float:
    """Return the least threshold at which the failed search could have gone on."""
    bars, tree, unseen = problem.own.bars, problem.tree, problem.unseen[0]
    least = least_cost(tree, unseen, bars, root, half_length(bars, root))
    for leaf in range(len(tree.rows)):
        node = len(tree.rows) + leaf
        seen = problem.everything[0, node] & ~unseen[node]
        while seen:
            bar = problem.other.partners[tree.rows[leaf, lowest_bit(unsigned(seen))]]
            least = least_cost(
                tree, unseen, bars, bar, min(least, half_length(bars, bar))
            )
            seen &= seen - 1
    return least
