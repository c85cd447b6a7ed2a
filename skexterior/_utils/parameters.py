"""Checks of parameters."""

import math
from collections.abc import Sequence
from numbers import Real
from typing import Any

from .kinds import is_integer, is_sequence

_MOST_ENTRIES = 1_000_000


def as_entries(value: Any) -> Sequence[Any]:
    """List what a parameter holds, which is one entry or a sequence of them."""
    return value if is_sequence(value) else [value]


def name_of_function(function: Any, position: int) -> str:
    """Name the columns of a callable, by its place in a list if it has no name."""
    name = getattr(function, "__name__", "")
    return name if name.isidentifier() else f"function{position}"


def check_integer(name: str, value: Any, low: int, high: float = math.inf) -> int:
    if not is_integer(value):
        raise TypeError(f"{name} must be an integer, got {value!r}.")
    if not low <= value <= high:
        bound = f"at least {low}" if value < low else f"at most {high:,}"
        raise ValueError(f"{name} must be {bound}, got {value}.")
    return int(value)


def check_integers(
    name: str, value: Any, low: int, high: float = math.inf
) -> tuple[int, ...]:
    """Check an integer, or a sequence of distinct ones."""
    items = as_entries(value)
    check_length(name, items)
    if not all(map(is_integer, items)):
        raise TypeError(
            f"{name} must be an integer or a sequence of them, got {value!r}."
        )
    if len(items) == 0 or len(set(items)) < len(items):
        raise ValueError(
            f"{name} must hold one or more distinct integers, got {value!r}."
        )
    return tuple(check_integer(name, item, low, high) for item in items)


def check_length(name: str, items: Sequence[Any]) -> None:
    """Refuse a parameter of so many entries that checking them would take minutes."""
    if len(items) > _MOST_ENTRIES:
        raise ValueError(
            f"{name} holds more than {_MOST_ENTRIES:,} entries. Give fewer."
        )


def check_real(
    name: str, value: Any, low: float = -math.inf, *, finite: bool = True
) -> float:
    if not isinstance(value, Real) or isinstance(value, bool):
        raise TypeError(f"{name} must be a number, got {value!r}.")
    number = float(value)
    if math.isnan(number) or (finite and math.isinf(number)):
        raise ValueError(f"{name} cannot be {number}; give a finite number.")
    if number < low:
        raise ValueError(f"{name} must be at least {low:g}, got {value!r}.")
    return number


def check_choice(name: str, value: Any, choices: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(
            f"{name} must be one of {', '.join(map(repr, choices))}, got {value!r}."
        )
    return value


def check_n_jobs(n_jobs: Any) -> None:
    if n_jobs is not None and (not is_integer(n_jobs) or n_jobs == 0):
        raise ValueError(
            f"n_jobs must be None or an integer other than 0, got {n_jobs!r}."
        )
