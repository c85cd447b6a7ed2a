"""Names of diagrams. One that is or ends in ``H<d>`` is of homology dimension d."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from .._utils.kinds import is_integer

UNNAMED = ""

EXTENDED_PARTS = (("ordinary", 0), ("relative", 1), ("extended+", 0), ("extended-", 1))
"""The parts of extended persistence in GUDHI's order, and their dimension on graphs."""

_DIMENSION = re.compile(r"(?:^|_)H(\d+)$")


def name_of(key: Any) -> str:
    """Return a string as it is, and a dimension as a name such as "H1"."""
    if isinstance(key, str):
        return str(key)
    if (is_integer(key) or (isinstance(key, float) and key.is_integer())) and key >= 0:
        return f"H{int(key)}"
    raise ValueError(
        f"{key!r} cannot label a diagram. Use a dimension (0, 1, ...) or a string."
    )


def join(*parts: str) -> str:
    """Return the non-empty parts joined by underscores."""
    return "_".join(part for part in parts if part)


def dimension_of(name: str) -> int | None:
    """Return the dimension in which a name ends, or None."""
    match = _DIMENSION.search(name)
    return int(match[1]) if match else None


def in_order(names: Iterable[str]) -> list[str]:
    """Return the names in order, with those that differ only in dimension sorted."""
    return list(_in_order(tuple(names)))


@lru_cache(maxsize=16)  # batches repeat their names
def _in_order(names: tuple[str, ...]) -> list[str]:
    families: dict[str, list[str]] = {}
    for name in names:
        families.setdefault(_DIMENSION.sub("_H", name), []).append(name)
    return [
        name
        for family in families.values()
        for name in sorted(family, key=lambda name: dimension_of(name) or 0)
    ]
