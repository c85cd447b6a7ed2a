"""Putting the bars of each diagram in the order that the distances expect.

Infinite bars lead, by birth and then death, so that those of two diagrams pair off by
rank. Finite bars follow from the longest down. Bars of no length are left out.
"""

import numpy as np

from .._compiler.casts import signed
from .._compiler.jit import kernel_with, subroutine, writable
from .._diagrams.packed import Packed
from .._kernels.scan import Records, as_records
from .._kernels.sort import SortSpace, sort_pairs
from .._utils.typing import Floats, Ints


def sort_bars(diagrams: Packed, break_ties: bool = False) -> tuple[Packed, Ints]:
    """Return a sorted copy of checked diagrams, and the old row of each of its bars.

    `break_ties` sorts finite bars of one length too, so that equal bars are adjacent.
    """
    n_bars = int(diagrams.sizes.max(initial=0))
    rows, offsets = (
        np.empty(len(diagrams.bars), np.int64),
        np.zeros_like(diagrams.offsets),
    )
    scratch = np.empty(n_bars), np.empty(n_bars), SortSpace.allocate(n_bars)
    bars = as_records(diagrams.bars)
    old_offsets = writable(diagrams.offsets)
    _list_in_order(bars, old_offsets, break_ties, rows, offsets, *scratch)
    rows = rows[: offsets[-1]]
    return Packed(diagrams.bars.take(rows, axis=0), offsets), rows


def count_infinite(bars: Floats) -> int:
    """Return the number of infinite bars, which lead a sorted diagram."""
    return int(np.count_nonzero(bars[:, 1] - bars[:, 0] == np.inf))


@kernel_with(lambda bars, offsets, *_: 5 * (len(bars) + len(offsets)))
def _list_in_order(
    bars: Records,
    offsets: Ints,
    break_ties: bool,
    out: Ints,
    new_offsets: Ints,
    keys: Floats,
    rows: Floats,
    space: SortSpace,
) -> None:
    for d in range(len(offsets) - 1):
        n = 0
        for row in range(offsets[d], offsets[d + 1]):
            keys[n], rows[n] = bars[row]["birth"] - bars[row]["death"], row
            n += keys[n] < 0
        sort_pairs(keys[:n], rows[:n], space)
        start = 0
        while start < n and (break_ties or keys[start] == -np.inf):
            stop = start + 1
            while stop < n and keys[stop] == keys[start]:
                stop += 1
            if stop > start + 1:
                _sort_by_ends(bars, keys[start:stop], rows[start:stop], space)
            start = stop
        for i in range(n):
            out[new_offsets[d] + i] = signed(rows[i])
        new_offsets[d + 1] = new_offsets[d] + n


@subroutine
def _sort_by_ends(bars: Records, keys: Floats, rows: Floats, space: SortSpace) -> None:
    """Sort the rows of bars that have one length by birth, and then by death."""
    sign = 1 if keys[0] == -np.inf else -1  # a later death is longer, before rounding
    for by_birth in range(2):  # the sort is stable
        for i in range(len(rows)):
            bar = bars[signed(rows[i])]
            keys[i] = bar["birth"] if by_birth else sign * bar["death"]
        sort_pairs(keys, rows, space)
