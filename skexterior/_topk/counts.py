"""The sizes of layers and the multiplicities of intervals, without enumerating them.

A bar that is born among c living bars is the last of C(c, layer - 1) intervals.
"""

from collections.abc import Iterator
from itertools import count
from math import comb, inf, lgamma, log

import numpy as np
from numpy.typing import NDArray

from .._compiler.jit import kernel_with, writable
from .._utils.typing import Floats, Ints

BigInts = NDArray[np.object_]
"""An array of Python integers."""


def _binomials(size: int) -> Iterator[int]:
    """Yield C(n, size) for n = size, size + 1 and so on, each from the one before."""
    binomial = 1
    for n in count(size + 1):
        yield binomial
        binomial = binomial * n // (n - size)


def _alive_at_births(bars: Floats) -> Ints:
    """Return the number of living bars among which each bar is born."""
    birth, death = np.sort(bars[bars[:, 1] > bars[:, 0]], axis=0).T
    return np.arange(len(birth)) - np.searchsorted(death, birth, side="right")


def last_layer(bars: Floats) -> int:
    """Return the last layer that is not empty, or 0 if there are no bars."""
    return int(_alive_at_births(bars).max(initial=-1)) + 1


def count_exactly(bars: Floats, layer: int, enough: float = inf) -> int:
    """Count the intervals of one diagram's layer, in Python integers.

    Counting stops once the total is past `enough`.
    """
    total, n_births = 0, np.bincount(_alive_at_births(bars))[layer - 1 :].tolist()
    for births, binomial in zip(n_births, _binomials(layer - 1), strict=False):
        total += births * binomial
        if total > enough:
            break
    return total


def count_up_to(bars: Floats, offsets: Ints, layer: int, cap: int) -> Ints:
    """Count the intervals of a layer in each packed diagram, saturating at `cap`."""
    n_diagrams, positive = len(offsets) - 1, bars[:, 1] > bars[:, 0]
    if layer == 1:
        n_without_length = np.searchsorted(np.flatnonzero(~positive), offsets)
        return np.diff(offsets - n_without_length).clip(max=cap)
    diagram = np.repeat(np.arange(n_diagrams), np.diff(offsets))[positive]
    # Deaths stand first and the sort is stable, so bars that only touch do not overlap.
    order = np.lexsort((bars[positive, ::-1].T.ravel(), np.tile(diagram, 2)))
    is_birth = order >= len(diagram)
    alive = np.cumsum(np.where(is_birth, 1, -1))[is_birth] - 1
    binomials = [1]  # from c = layer - 1 until they pass the cap
    while binomials[-1] < cap and layer + len(binomials) <= len(diagram):
        binomials.append(comb(layer - 1 + len(binomials), layer - 1))
    added = np.array([0, *binomials], float).take(alive - layer + 2, mode="clip")
    return np.bincount(diagram, added, n_diagrams).clip(max=cap).astype(np.int64)


def multiplicity_words(bars: Floats, layer: int) -> int:
    """Return a bound on the 64-bit words that a multiplicity in the layer takes."""
    n = max(last_layer(bars), layer)
    log_binomial = lgamma(n + 1) - lgamma(layer + 1) - lgamma(n - layer + 1)
    return 1 + int(log_binomial / log(2**64))


def multiplicities(bars: Ints, intervals: Ints, layer: int) -> BigInts:
    """Return how often each interval occurs in the layer. Ends are given as ranks.

    If n bars contain [b, d), then so do C(n, layer) intervals of the layer. Taking away
    those that begin earlier or end later leaves the copies of [b, d) itself.
    """
    order = np.argsort(intervals[:, 0])
    birth, death = intervals[order].T
    counts = [
        count_containing(bars, birth - earlier, death + later)
        for earlier, later in [(0, 0), (1, 0), (0, 1), (1, 1)]
    ]
    # Binomials can be huge, so only those that are needed are kept.
    is_needed = np.zeros(counts[0].max(initial=0) + 1, bool)
    for each in counts:
        is_needed[each] = True
    table = np.zeros(len(is_needed), object)
    for n, binomial in zip(range(layer, len(table)), _binomials(layer), strict=False):
        table[n] = binomial if is_needed[n] else 0
    total = table[counts[0]]
    total -= table[counts[1]]
    total -= table[counts[2]]
    total += table[counts[3]]
    found = np.empty_like(total)
    found[order] = total
    return found


def count_containing(bars: Ints, birth: Ints, death: Ints) -> Ints:
    """Count the bars that contain each interval. Ends are given as ranks.

    The bars and the intervals must both ascend by birth.
    """
    tree = np.zeros(bars.max(initial=0) + 1, np.int64)
    counts = np.zeros(len(birth), np.int64)
    _count_containing(writable(bars), writable(birth), writable(death), tree, counts)
    return counts


@kernel_with(lambda bars, birth, *_: 3 * (len(bars) + len(birth)))
def _count_containing(
    bars: Ints, birth: Ints, death: Ints, tree: Ints, counts: Ints
) -> None:
    """Sweep by birth, with the deaths of the bars born so far in a Fenwick tree."""
    n_born = 0
    for i in range(len(counts)):
        while n_born < len(bars) and bars[n_born, 0] <= birth[i]:
            node = bars[n_born, 1]
            while node > 0:
                tree[node] += 1
                node &= node - 1
            n_born += 1
        node = death[i]
        while node < len(tree):
            counts[i] += tree[node]
            node += node & -node
