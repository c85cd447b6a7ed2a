"""Copy the longest bars of each diagram, as they usually settle its Top-K.

No interval is longer than its shortest member. So the Top-K of the copy is that of the
whole diagram, if its K-th length is at least that of every bar left out.
"""

from typing import NamedTuple

import numpy as np

from .._compiler.casts import bits_of, float_of
from .._compiler.jit import kernel_with, writable
from .._kernels.scan import (
    NO_FINDINGS,
    Findings,
    Records,
    Survey,
    as_records,
    extend_survey,
    gather,
)
from .._utils.typing import Floats, Ints
from .longest import SHORTEST, guess_cut

_BLOCK = 256


class Longest(NamedTuple):
    """The longest bars of some diagrams, packed."""

    bars: Floats
    offsets: Ints
    cuts: Floats  # by diagram: a length that no bar left out exceeds
    survey: Survey  # of all bars


def keep_longest(bars: Floats, offsets: Ints, n_wanted: int) -> Longest:
    """Copy about `n_wanted` bars of each diagram, and survey all in the same pass."""
    room = 3 * int(estimate_kept(offsets[1:] - offsets[:-1], n_wanted)) + _BLOCK
    birth, death, sample = np.empty((3, room))
    kept, cuts = np.zeros(len(offsets), np.int64), np.zeros(len(offsets) - 1)
    records, offsets = as_records(bars), writable(offsets)
    found = _keep_longest(records, offsets, n_wanted, birth, death, kept, cuts, sample)
    bars = np.column_stack([birth[: kept[-1]], death[: kept[-1]]])
    return Longest(bars, kept, cuts, Survey(*found))


def estimate_kept(sizes: Ints, n_wanted: int) -> float:
    """Estimate how many bars `keep_longest` takes from diagrams of these sizes."""
    return np.minimum(sizes, n_wanted + 2 * np.sqrt(sizes)).sum()


@kernel_with(lambda bars, offsets, *_: 3 * len(bars) + 5 * len(offsets))
def _keep_longest(
    bars: Records,
    offsets: Ints,
    n_wanted: int,
    birth: Floats,
    death: Floats,
    kept: Ints,
    cuts: Floats,
    sample: Floats,
) -> Findings:
    found = NO_FINDINGS
    for d in range(len(cuts)):
        diagram, n = bars[offsets[d] : offsets[d + 1]], kept[d]
        if len(diagram) > max(2 * n_wanted, 64):
            cuts[d] = guess_cut(diagram, -np.inf, np.inf, n_wanted, sample)
        least = max(cuts[d], SHORTEST)
        for start in range(0, len(diagram), _BLOCK):
            block = diagram[start : start + _BLOCK]
            found = extend_survey(found, block)
            if n + _BLOCK > len(birth):  # the sample has misled us
                cuts[d] = np.inf
                continue
            n += gather(block, -np.inf, np.inf, least, birth[n:], death[n:])
            if n - kept[d] >= n_wanted:  # from here on, leave out ties with the cut
                least = float_of(bits_of(cuts[d]) + 1)
        kept[d + 1] = n
    return found
