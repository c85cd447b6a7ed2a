"""Means of Top-K lengths over bins of ranks, on the whole line and beside each cut.

In layer 1, each side of a cut gives a bar the lesser of its length and a limit:

    below: cut - birth        before: 2 (cut - death)
    above: death - cut        after:  2 (birth - cut)

Most bars stay whole or vanish. So the bars are sorted by length once, and a side's
Top-K is a subsequence of them, merged with the few that the limit shortens.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._compiler.casts import signed, unsigned
from .._compiler.jit import kernel_with, subroutine, writable
from .._kernels.scan import Records, as_records
from .._kernels.sort import SortSpace, sort_pairs
from .._utils.typing import Floats, Ints
from .batch import batch_top_k
from .windows import SIDES, half_lines

# Minus the limit is a slope times (end - cut). The end is 0 for birth and 1 for death.
_END_AND_SLOPE = {
    "below": (0, 1),
    "above": (1, -1),
    "before": (1, 2),
    "after": (0, -2),
}


class _ProfileSpace(NamedTuple):
    """Scratch arrays for one diagram. A key is minus a length, so long bars lead."""

    key: Floats  # of all bars of positive length
    ends: Floats  # their births, and their deaths
    whole: Floats  # the keys of the bars that a side leaves whole
    shortened: Floats  # and of those that it shortens
    spare: Floats
    sort: SortSpace

    @classmethod
    def allocate(cls, n_bars: int) -> "_ProfileSpace":
        key, whole, shortened, spare = np.empty((4, n_bars))
        ends = np.empty((2, n_bars))
        return cls(key, ends, whole, shortened, spare, SortSpace.allocate(n_bars))


def doubling_bins(k: int) -> list[int]:
    """Return the last ranks of the bins 1, 2, 3-4, 5-8 and so on, up to `k`."""
    return [min(2**power, k) for power in range((k - 1).bit_length() + 1)]


def batch_profile(
    bars: Floats,
    offsets: Ints,
    cuts: Floats,
    layer: int,
    bin_ends: Ints,
    sides: Sequence[str] = SIDES,
) -> Floats:
    """Return the means as an array of shape (diagrams, half-lines, bins).

    The bars are finite and packed as for `batch_top_k`, and the half-lines are those of
    `half_lines`. Only layer 1 may have enclosing sides. Sums run over sorted lengths,
    so the order of the bars has no effect.
    """
    sizes = bin_ends - np.concatenate([[0], bin_ends[:-1]])  # np.diff takes far longer
    # A power of two keeps a bin's sum from overflowing, and rounds nothing.
    scales = 0.5 ** np.ceil(np.log2(sizes))
    if layer == 1:
        sums = np.empty((len(offsets) - 1, 1 + len(sides) * len(cuts), len(bin_ends)))
        work = _ProfileSpace.allocate(int(np.diff(offsets).max(initial=0)))
        offsets, cuts = writable(offsets), writable(cuts)
        rules = np.array([_END_AND_SLOPE[side] for side in sides], np.int64)
        _sum_bars(as_records(bars), offsets, cuts, rules, bin_ends, scales, sums, work)
    else:
        windows, k = half_lines(cuts, sides), int(bin_ends[-1])
        tops = batch_top_k(bars, offsets, windows, np.array([layer]), k)[:, :, 0]
        tops *= scales.repeat(sizes)
        sums = np.add.reduceat(tops, bin_ends - sizes, axis=2)
    sums /= sizes * scales
    return sums


def _summing_work(
    bars: Records, offsets: Ints, cuts: Floats, rules: Ints, bin_ends: Ints, *_: object
) -> float:
    n_blocks = len(rules) * len(cuts)
    n_sums = (len(offsets) - 1) * (1 + n_blocks) * len(bin_ends)
    return len(bars) * (5 + n_blocks) + 2 * n_sums


@kernel_with(_summing_work)
def _sum_bars(
    bars: Records,
    offsets: Ints,
    cuts: Floats,
    rules: Ints,
    bin_ends: Ints,
    scales: Floats,
    out: Floats,
    work: _ProfileSpace,
) -> None:
    k = bin_ends[-1]
    for d in range(len(offsets) - 1):
        n = _sort_by_length(bars[offsets[d] : offsets[d + 1]], work)
        _sum_bins(work.key[:n], work.key[:0], bin_ends, scales, out[d, 0])
        for side in range(len(rules)):
            ends, slope = work.ends[rules[side, 0]], float(rules[side, 1])
            for c in range(len(cuts)):
                n_whole, n_shortened = _limit(ends[:n], slope, cuts[c], k, work)
                shortened = work.shortened[:n_shortened]
                sort_pairs(shortened, work.spare[:n_shortened], work.sort)
                sums = out[d, 1 + side * len(cuts) + c]
                _sum_bins(work.whole[:n_whole], shortened, bin_ends, scales, sums)


@subroutine
def _sort_by_length(bars: Records, work: _ProfileSpace) -> int:
    """Sort the bars of positive length into `work`, and return their number."""
    kept = unsigned(0)
    for i in range(len(bars)):
        work.key[kept], work.spare[kept] = bars[i]["birth"] - bars[i]["death"], i
        kept += unsigned(work.key[kept] < 0)
    n = signed(kept)
    sort_pairs(work.key[:n], work.spare[:n], work.sort)
    for i in range(n):
        bar = bars[unsigned(signed(work.spare[i]))]
        work.ends[0, i], work.ends[1, i] = bar["birth"], bar["death"]
    return n


@subroutine
def _limit(
    ends: Floats, slope: float, cut: float, k: int, work: _ProfileSpace
) -> tuple[int, int]:
    """Collect the keys that stay whole and the shortened ones, and count both."""
    keys, whole, shortened = work.key, work.whole, work.shortened
    n_whole = n_kept = unsigned(0)
    for i in range(len(ends)):
        key, limit = keys[i], slope * (ends[i] - cut)
        whole[n_whole], shortened[n_kept - n_whole] = key, limit
        n_whole += unsigned(limit <= key)
        n_kept += unsigned(limit < 0)
        if signed(n_whole) == k:  # no later bar is longer than these
            break
    return signed(n_whole), signed(n_kept - n_whole)


@subroutine
def _sum_bins(
    first: Floats, second: Floats, bin_ends: Ints, scales: Floats, out: Floats
) -> None:
    """Sum the lengths in each bin of ranks, over two sorted arrays of keys."""
    i = j = 0
    for b in range(len(bin_ends)):
        # Bisect for how many of the ranks up to the bin's end come from `first`.
        end = min(bin_ends[b], len(first) + len(second))
        low, high = max(i, end - len(second)), min(len(first), end - j)
        while low < high:
            middle = (low + high) >> 1
            comes_first = first[unsigned(middle)] <= second[unsigned(end - middle - 1)]
            low = middle + 1 if comes_first else low
            high = high if comes_first else middle
        total = 0.0
        for place in range(i, low):
            total -= first[unsigned(place)] * scales[b]
        for place in range(j, end - low):
            total -= second[unsigned(place)] * scales[b]
        out[b], i, j = total, low, end - low
