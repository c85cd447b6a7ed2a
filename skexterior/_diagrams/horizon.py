"""The parameters that say what to do with infinite and reversed bars."""

from typing import Any

from .._kernels.scan import Survey
from .._utils.kinds import is_sequence
from .._utils.parallel import split_by_cost
from .._utils.parameters import check_choice, check_real
from .checks import BarRules, Column, Horizon

_BARS_A_PART = 2**18


def check_rules(parameters: Any, infinite_choices: tuple[str, ...]) -> BarRules:
    """Return the rules that `infinite` and `reversed_bars` ask for."""
    infinite = check_choice("infinite", parameters.infinite, infinite_choices)
    check_choice("reversed_bars", parameters.reversed_bars, ("raise", "flip"))
    return BarRules(infinite, parameters.reversed_bars == "flip")


def check_horizon(horizon: Any) -> tuple[float | None, float | None]:
    """Return the lower and upper end of `horizon`, each None if it is not given."""
    if not is_sequence(horizon):
        return None, None if horizon is None else check_real("horizon", horizon)
    ends = [check_real("An end of horizon", end) for end in horizon]
    if len(ends) != 2 or ends[0] > ends[1]:
        raise ValueError(f"horizon must be a number or (low, high), got {horizon!r}.")
    return ends[0], ends[1]


def learn_horizon(horizon: Any, columns: list[Column]) -> Horizon:
    """Check the columns, and return `horizon` with its missing ends taken from them."""
    parts = (part for column in columns for part in parts_of(column))
    return complete_horizon(horizon, [part.check()[1] for part in parts])


def complete_horizon(horizon: Any, surveys: list[Survey]) -> Horizon:
    """Return `horizon`, with the ends that are not given taken from the surveys."""
    smallest = min(survey.low for survey in surveys)
    largest = max(survey.high for survey in surveys)
    if smallest > largest:
        smallest = largest = 0.0
    low, high = check_horizon(horizon)
    high = largest if high is None else high
    return min(smallest, high) if low is None else low, high


def parts_of(column: Column) -> list[Column]:
    """Return runs of the column's samples whose bars are few enough to copy."""
    runs = split_by_cost(column.diagrams.sizes + 1, _BARS_A_PART)
    return list(map(column.part, runs))
