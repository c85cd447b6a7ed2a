"""Learn the horizon, to which infinite bars are clipped."""

from typing import Any

from .._kernels.scan import Survey
from .._utils.kinds import is_sequence
from .._utils.parameters import check_real
from .checks import Column, Horizon


def check_horizon(horizon: Any) -> tuple[float | None, float | None]:
    """Return the lower and upper end of `horizon`, each None if it is not given."""
    if not is_sequence(horizon):
        return None, None if horizon is None else check_real("horizon", horizon)
    ends = [check_real("An end of horizon", end) for end in horizon]
    if len(ends) != 2 or ends[0] > ends[1]:
        raise ValueError(f"horizon must be a number or (low, high), got {horizon!r}.")
    return ends[0], ends[1]


def check_margin(margin: Any) -> float | None:
    return None if margin is None else check_real("margin", margin, 0)


def fit_horizon(estimator: Any, columns: list[Column]) -> Horizon:
    """Check the columns, and learn what `horizon` and `margin` leave open."""
    parts = (part for column in columns for part in column.parts())
    return complete_horizon(estimator, [part.check()[1] for part in parts])


def complete_horizon(estimator: Any, surveys: list[Survey]) -> Horizon:
    """Do `fit_horizon` from the surveys of the bars."""
    *_, smallest, largest = Survey.join(surveys)
    if smallest > largest:
        smallest = largest = 0.0
    low, high = check_horizon(estimator.horizon)
    high = largest if high is None else high
    low = min(smallest, high) if low is None else low
    margin = check_margin(estimator.margin)
    if margin is None:
        margin = (high / 2 - low / 2) / 5 or 1.0  # halved, as the width can overflow
    return fitted_horizon(estimator.horizon, (low, high), margin)


def fitted_horizon(given: Any, ends: Any, margin: float) -> Horizon:
    """Return the horizon of `horizon_` and `margin_`. A `given` end has no margin."""
    margins = (margin if end is None else 0 for end in check_horizon(given))
    return Horizon(*map(float, [*ends, *margins]))
