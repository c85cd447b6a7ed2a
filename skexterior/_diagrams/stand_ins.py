"""The finite values that programs write in place of infinity."""

import numpy as np

from .._utils.typing import Flags, Floats

PERSEUS = -1

# Wide enough for text of three digits or more, and of six for the integers.
LARGEST_SINGLE, LARGEST_DOUBLE = 3.4e38, 1.79e308
_LARGEST = (
    (9.22337e18, 9.22338e18),  # int64
    (1.84467e19, 1.84468e19),  # uint64
    (LARGEST_SINGLE, 3.403e38),  # float32
    (LARGEST_DOUBLE, np.inf),
)


def is_largest(values: Floats) -> Flags:
    """Return True where a value is, up to sign, the largest float or 64-bit integer."""
    least = _LARGEST[0][0]
    found = (values >= least) | (values <= -least)
    if found.any():
        huge = abs(values[found])
        found[found] = np.any([(a <= huge) & (huge <= b) for a, b in _LARGEST], axis=0)
    return found


def largest_floats_as_infinity(bars: Floats) -> Floats:
    """Return the bars with infinity in place of the largest float32 or float64."""
    found = is_largest(bars) & (abs(bars) >= LARGEST_SINGLE) & np.isfinite(bars)
    return np.where(found, np.copysign(np.inf, bars), bars) if found.any() else bars


def reversed_at_minus_one(bars: Floats) -> bool:
    """Return True if some bars are reversed, and all of those die at -1."""
    deaths = bars[bars[:, 0] > bars[:, 1], 1]
    return len(deaths) > 0 and bool((deaths == PERSEUS).all())


def follows_perseus(bars: Floats) -> bool:
    """Return True if the bars use Perseus' death of -1 for infinity."""
    return reversed_at_minus_one(bars) and bool((bars[:, 0] >= 0).all())
