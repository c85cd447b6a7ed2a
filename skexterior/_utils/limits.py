"""Refuse work that would pass `max_output_size` or `max_memory`."""

from typing import Any

from .parameters import check_real

MAX_OUTPUT_SIZE = 500_000_000
"""The default limit on the number of values in a result: 4 GB of float64."""

COUNTLESS = 10**30
"""A size from which errors give no exact number, so that counting can stop."""


def check_output_size(size: int, limit: Any, what: str, remedy: str) -> None:
    """Refuse a result of `size` values before it is allocated."""
    if size > check_real("max_output_size", limit, 1, finite=False):
        amount = f"{size:,}" if size < COUNTLESS else "at least 10^30"
        raise ValueError(
            f"The output would hold {amount} values ({what}), more than "
            f"max_output_size={limit:,}. {remedy}, or raise max_output_size."
        )


def check_memory(needed: float, limit: float, what: str, remedy: str) -> None:
    if needed > limit:
        raise ValueError(
            f"{what} need about {min(needed, 1e300):.2g} bytes, more than"
            f" max_memory={limit:.2g}. {remedy}, or raise max_memory."
        )
