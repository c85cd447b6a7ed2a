"""Single passes over unsorted bars, which check, measure or filter them."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._compiler.casts import bits_of, float_of, signed, unsigned
from .._compiler.jit import kernel_with, subroutine
from .._utils.typing import Floats

Records = NDArray[np.void]
Findings = tuple[int, int, float, float]  # a `Survey`, as kernels hold it
NO_FINDINGS = 0, 0, np.inf, -np.inf

HUGE = 1e308
"""Longer bars deserve a closer look, as an end may stand for infinity."""

_BAR = np.dtype([("birth", np.float64), ("death", np.float64)], align=True)
_BLOCK, _SURVEYED_BLOCK = 64, 512


def as_records(bars: Floats) -> Records:
    """View (n, 2) bars as the one array type that kernels are compiled for.

    Records have a stride known at compile time, which lets the scans be vectorised.
    """
    bars = np.ascontiguousarray(bars, np.float64)
    records = (bars if bars.flags.aligned else bars.copy()).view(_BAR)[:, 0]
    records.flags.writeable = False
    return records


class Survey(NamedTuple):
    """What one pass over some bars has found."""

    n_suspect: int  # reversed, huge or NaN, or with both ends at the same infinity
    n_infinite: int  # the others with an infinite end
    low: float  # the extreme finite ends of bars of positive length, or (inf, -inf)
    high: float

    @classmethod
    def join(cls, surveys: Iterable["Survey"]) -> "Survey":
        n_suspect, n_infinite, lows, highs = zip(*surveys, strict=True)
        return cls(sum(n_suspect), sum(n_infinite), min(lows), max(highs))


def survey(bars: Floats) -> Survey:
    """Return the numbers of irregular bars, and the range of the finite ends."""
    return Survey(*_survey(as_records(bars)))


@kernel_with(lambda bars: 2 * len(bars))
def _survey(bars: Records) -> Findings:
    found = NO_FINDINGS
    for start in range(0, len(bars), _SURVEYED_BLOCK):
        found = extend_survey(found, bars[start : start + _SURVEYED_BLOCK])
    return found


@subroutine
def extend_survey(found: Findings, bars: Records) -> Findings:
    """Return the survey with a block of bars added."""
    n_suspect, n_infinite, low, high = found
    n_within = 0
    for i in range(len(bars)):
        birth, death = bars[i]["birth"], bars[i]["death"]
        n_within += (low <= birth) & (birth <= death) & (death <= high)
    if n_within == len(bars) and high - low < HUGE:  # most blocks hold no news
        return found
    new = _survey_block(bars)
    return n_suspect + new[0], n_infinite + new[1], min(low, new[2]), max(high, new[3])


@subroutine
def _survey_block(bars: Records) -> Findings:
    n_regular = n_infinite = 0
    # Extremes of integers are vectorised, and those of floats are not.
    low, high = _in_order(bits_of(np.inf)), _in_order(bits_of(-np.inf))
    for i in range(len(bars)):
        birth, death = bars[i]["birth"], bars[i]["death"]
        length = death - birth
        n_regular += (length >= 0) & (length < HUGE)
        n_infinite += (length > 0) & ((birth == -np.inf) | (death == np.inf))
        first = birth if birth > -np.inf else death
        last = death if death < np.inf else birth
        low = min(low, _in_order(bits_of(first if length > 0 else np.inf)))
        high = max(high, _in_order(bits_of(last if length > 0 else -np.inf)))
    n_suspect = len(bars) - n_regular - n_infinite
    return n_suspect, n_infinite, float_of(_in_order(low)), float_of(_in_order(high))


@subroutine
def _in_order(bits: int) -> int:
    """Map the bits of floats to integers in the floats' order, or map those back."""
    return bits ^ (bits >> 63 & (2**63 - 1))


def clip_infinite(
    bars: Floats, low: float, high: float, below: float = 0.0, above: float = 0.0
) -> Floats:
    """Return a copy whose infinite ends lie `below` or `above` the horizon.

    Where a bar's other end is beyond the horizon, they count from there.
    """
    clipped = np.empty(bars.shape)
    horizon = float(low), float(high), float(below), float(above)
    _clip_infinite(as_records(bars), *horizon, clipped.reshape(-1))
    return clipped


@kernel_with(lambda bars, *_: len(bars))
def _clip_infinite(
    bars: Records, low: float, high: float, below: float, above: float, ends: Floats
) -> None:
    for i in range(len(bars)):
        birth, death = bars[i]["birth"], bars[i]["death"]
        birth = birth if birth > -np.inf else min(low, death) - below
        death = death if death < np.inf else max(high, birth) + above
        ends[2 * i], ends[2 * i + 1] = birth, death


@subroutine
def gather(
    bars: Records, low: float, high: float, cut: float, birth: Floats, death: Floats
) -> int:
    """Copy the bars that reach length `cut` in the window, and return their number."""
    kept = unsigned(0)
    for start in range(0, len(bars), _BLOCK):
        # One bit for each bar, so that the short ones cost no branch and no store.
        block, marks = bars[start : start + _BLOCK], unsigned(0)
        for i in range(len(block)):
            length = min(block[i]["death"], high) - max(block[i]["birth"], low)
            marks |= unsigned(length >= cut) << unsigned(i)
        while marks:
            bar = block[lowest_bit(marks)]
            birth[kept], death[kept] = max(bar["birth"], low), min(bar["death"], high)
            kept, marks = kept + unsigned(1), marks & (marks - unsigned(1))
    return signed(kept)


@subroutine
def lowest_bit(marks: int) -> int:
    """Return the place of the lowest bit that is set, as the exponent of a float."""
    return unsigned((bits_of(float(marks & ~(marks - unsigned(1)))) >> 52) - 1023)
