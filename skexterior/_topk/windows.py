"""Windows: the intervals of the filtration to which bars are clipped."""

from collections.abc import Sequence
from itertools import chain, pairwise

import numpy as np

from .._utils.typing import Floats

SIDES = "below", "above", "before", "after"
"""The ways to look at a barcode from a cut. The first two clip the bars at it."""
ENCLOSING_SIDES = "before", "after"
"""These take the bars that lie wholly on one side. They are stable in layer 1 alone."""
LOWER_SIDES = "below", "before"

_WHOLE_LINE = (-np.inf, np.inf)


def weighted_cuts(bars: Floats, n_windows: int) -> Floats:
    """Return quantiles of the ends of finite bars, each weighted by its length."""
    bars = _with_length(bars)
    if len(bars) == 0:
        return np.zeros(n_windows - 1)
    lengths = bars[:, 1] - bars[:, 0]
    # Integer weights add exactly, so the cuts do not depend on the order of the bars.
    weights = np.ceil(lengths / lengths.max() * 2**30).astype(np.int64)
    ends = bars.ravel()
    order = np.argsort(ends)
    mass = np.cumsum(weights[order // 2])
    targets = [-(-int(mass[-1]) * cut // n_windows) for cut in range(1, n_windows)]
    return ends[order[np.searchsorted(mass, targets)]]


def plain_cuts(bars: Floats, n_cuts: int) -> Floats:
    """Return quantiles of the ends of the finite bars of positive length."""
    ends = _with_length(bars).ravel()
    if len(ends) == 0:
        return np.zeros(n_cuts)
    # Halved, so that interpolating between huge ends cannot overflow.
    ends /= 2
    # np.quantile gives the same, but its selection is ten times as slow as this sort.
    ends.sort()
    places = (len(ends) - 1) * (np.arange(1, n_cuts + 1) / (n_cuts + 1))
    rows, share = places.astype(np.int64), places % 1
    below, above = ends[rows], ends[rows + 1]
    gap = above - below
    return 2 * np.where(share < 0.5, below + gap * share, above - gap * (1 - share))


def _with_length(bars: Floats) -> Floats:
    """Return a copy of the bars of positive length."""
    return bars.compress(bars[:, 1] > bars[:, 0], axis=0)


def tiles(cuts: Floats | None) -> Floats:
    """Return (low, high) of the whole line, then of each window between the cuts."""
    if cuts is None:
        return np.array([_WHOLE_LINE])
    return np.array([_WHOLE_LINE, *pairwise([-np.inf, *cuts.tolist(), np.inf])])


def sides_in(layer: int, sides: Sequence[str]) -> Sequence[str]:
    """Return those of the sides that a layer has."""
    return sides if layer == 1 else [s for s in sides if s not in ENCLOSING_SIDES]


def half_lines(cuts: Floats, sides: Sequence[str]) -> Floats:
    """Return (low, high) of the whole line, then of each side of each cut."""
    lower = [(-np.inf, cut) for cut in cuts.tolist()]
    upper = [(cut, np.inf) for cut in cuts.tolist()]
    by_side = (lower if side in LOWER_SIDES else upper for side in sides)
    return np.array([_WHOLE_LINE, *chain.from_iterable(by_side)])


def enclosed_parts(bars: Floats, low: float, high: float) -> tuple[Floats, Floats]:
    """Return the part of each bar that an enclosing half-line keeps, and its length.

    A bar keeps at most twice its distance from the cut, at the end nearest to the cut.
    """
    births, deaths = bars.T
    with np.errstate(over="ignore"):
        limits = 2 * np.minimum(high - deaths, births - low).clip(0)
    lengths = np.minimum(deaths - births, limits)
    if high < np.inf:
        parts = np.column_stack([deaths - lengths, deaths])
    else:
        parts = np.column_stack([births, births + lengths])
    return np.where((limits < deaths - births)[:, None], parts, bars), lengths
