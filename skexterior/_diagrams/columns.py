"""Which column of a table holds the birth, the death and the dimension."""

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._utils.typing import Flags, Floats

_MAX_LIKELY_DIMENSION = 9
"""Homology is hardly ever computed higher, so larger numbers are something else."""

_ROLES = {
    "birth": re.compile(r"births?([ _.-]?(time|value))?"),
    "death": re.compile(r"deaths?([ _.-]?(time|value))?"),
    "persistence": re.compile(r"persistences?"),
    "dimension": re.compile(r"(hom[a-z]*[ _.-]?)?(dim|dimensions?|degree)|homology|h"),
}
# These have other meanings too, so the values must agree.
PERHAPS_DIMENSION = re.compile(
    r"betti([ _.-]?(number|dim))?|(hom[a-z]*[ _.-]?)?(dims|deg|order|group)|hom|[dkpq]",
    re.IGNORECASE,
)
_GROUP = re.compile(r"\s*H_?(\d{1,3})\s*", re.IGNORECASE)
CUBICAL_RIPSER_WIDTHS = (9, 11)  # a bar, then where it is born and dies, in 3-D or 4-D


@lru_cache(maxsize=1024)  # samples repeat their labels
def _role_of(text: str) -> str | None:
    text = text.strip().lower()
    return next((role for role, names in _ROLES.items() if names.fullmatch(text)), None)


def role_of(label: Any) -> str | None:
    """Return "birth", "death", "persistence" or "dimension" for a label, or None."""
    return _role_of(str(label))


def names_bars(labels: Iterable[Any]) -> bool:
    """Return True if the labels name a birth, and a death or a persistence."""
    roles = set(map(role_of, labels))
    return "birth" in roles and ("death" in roles or "persistence" in roles)


def find_roles(labels: Iterable[Any]) -> dict[str, int]:
    """Return the position of the column of each role that the labels name."""
    found = list(map(role_of, labels))
    roles: dict[str, int] = {}
    for position, role in enumerate(found):
        if role is None or (role == "persistence" and "death" in found):
            continue
        if role in roles:
            raise ValueError(f"two columns give the {role}. Remove or rename one.")
        roles[role] = position
    return roles


def may_be_ranks(values: Floats) -> bool:
    """Return True if the values may number the rows, as 1, 2 or 0, 1, 2, 3 do."""
    from_one = np.array_equal(values, np.arange(1, len(values) + 1))
    return counts_rows(values) or (from_one and len(values) > 1)


def read_groups(column: Any) -> Floats | None:
    """Return the dimensions in a column of names such as "H1", or None for others."""
    if not np.iterable(column):
        return None
    dimensions = []
    for name in column:
        if not (isinstance(name, str) and (group := _GROUP.fullmatch(name))):
            return None
        dimensions.append(float(group[1]))
    return np.array(dimensions, np.float64)


def is_whole(values: Floats) -> Flags:
    return np.isfinite(values) & (values == np.floor(values))


def is_dimension(values: Floats) -> Flags:
    return (values >= 0) & is_whole(values)


def are_likely_dimensions(values: Floats) -> bool:
    """Return True if all values are integers from 0 to `_MAX_LIKELY_DIMENSION`."""
    # Bytes keep the temporary arrays small, which is most of the cost.
    with np.errstate(invalid="ignore"):
        small = values.astype(np.uint8)
    return bool((small == values).all() and (small <= _MAX_LIKELY_DIMENSION).all())


def counts_rows(values: Floats) -> bool:
    """Return True if the values are four or more consecutive integers from 0 or 1."""
    if len(values) <= 3 or values[0] not in (0, 1) or values[3] != values[0] + 3:
        return False
    return bool((values == values[0] + np.arange(len(values))).all())


def is_cubical_ripser(table: Floats) -> bool:
    """Return True if each row is a dimension, a bar and two cells' coordinates."""
    return (
        table.ndim == 2
        and table.shape[1] in CUBICAL_RIPSER_WIDTHS
        and are_likely_dimensions(table[:, 0])
        and bool(is_whole(table[:, 3:]).all())
    )


def _runs_forward(table: Floats, dimension: int) -> bool:
    """Return True if no bar is reversed when column 0 or 2 is the `dimension`."""
    birth = 1 if dimension == 0 else 0
    return not (table[:, birth] > table[:, birth + 1]).any()


def dimension_columns(table: Floats, *, any_direction: bool = False) -> list[int]:
    """Return those of columns 0 and 2 that can be the dimension, in a table of three.

    If both can, leave out one that alone gives reversed bars, unless `any_direction`.
    """
    columns = [column for column in (0, 2) if is_dimension(table[:, column]).all()]
    if len(columns) < 2 or any_direction:
        return columns
    return [column for column in columns if _runs_forward(table, column)] or columns


def join_bars(columns: Mapping[str, Floats]) -> Floats:
    """Return the (n, 2) bars of the columns, which are keyed by role."""
    births = columns["birth"]
    if "death" in columns:
        return np.column_stack([births, columns["death"]])
    births, lengths = np.column_stack([births, columns["persistence"]]).T
    with np.errstate(over="ignore", invalid="ignore"):
        deaths = births + lengths
    unclear = (lengths < 0) | np.isnan(deaths)
    if unclear.any():
        row = unclear.argmax()
        raise ValueError(
            f"bar {row} has birth {births[row]} and persistence {lengths[row]}, which"
            " give no death. Correct it; a bar that never dies has persistence inf."
        )
    return np.column_stack([births, deaths])


def split_by_dimension(bars: Floats, dimensions: Floats) -> dict[int, Floats]:
    """Return the bars of each dimension that occurs, in their order."""
    if dimensions.shape != (len(bars),):
        raise ValueError(
            f"it has {dimensions.size} dimensions for {len(bars)} bars. Give one a bar."
        )
    if are_likely_dimensions(dimensions):
        keys: NDArray[Any] = dimensions.astype(np.uint8)  # sorted in linear time
    elif (valid := is_dimension(dimensions)).all():
        keys = dimensions
    else:
        row = valid.argmin()
        raise ValueError(
            f"bar {row} has dimension {dimensions[row]}. Dimensions are 0, 1, 2, ..."
        )
    if len(bars) == 0:
        return {}
    order = np.argsort(keys, kind="stable")
    keys, bars = keys[order], bars.take(order, axis=0)
    bounds = [0, *(np.flatnonzero(keys[1:] != keys[:-1]) + 1).tolist(), len(keys)]
    return {int(keys[start]): bars[start:end] for start, end in pairwise(bounds)}
