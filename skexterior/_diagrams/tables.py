"""Read one sample from a table with a row for each bar."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._utils.floats import as_floats, lengths_of
from .._utils.typing import Floats
from .columns import (
    PERHAPS_DIMENSION,
    are_likely_dimensions,
    find_roles,
    join_bars,
    may_be_ranks,
    read_groups,
    role_of,
)

# What pandas, R and our own `explain` and `read_diagram` call the numbers of rows.
_ROW_NUMBERS = re.compile(r"(?i)|unnamed: 0|index|level_\d|bar|rank|column 1")
_SAMPLE = re.compile(r"(?i)(sample|subject|patient)s?[ _.-]?(id|name|no|number|index)?")
# These name a treatment or a rank as often as a dimension.
_VAGUE_LABELS = "group", "order", "d", "k", "p", "q"
_KINDS_OF_KEY = "string", "bytes", "date", "datetime", "datetime64", "period"

_Columns = list[tuple[str, Any]]


def read_table(table: Any, labels: Sequence[Any]) -> tuple[Floats, Floats | None]:
    """Return the bars, and the dimension of each if the table gives it."""
    columns = {role: table[labels[i]] for role, i in find_roles(labels).items()}
    dimensions = columns.pop("dimension", None)
    bars = join_bars({role: as_floats(column) for role, column in columns.items()})
    others = [(str(label), table[label]) for label in labels if not role_of(label)]
    others += _index_levels(table)
    others = [(label, values) for label, values in others if _has_rows(values, bars)]
    if dimensions is None:
        dimensions, others = _find_dimensions(others)
    if dimensions is not None:
        groups = read_groups(dimensions)
        dimensions = as_floats(dimensions) if groups is None else groups
    for label, values in others:
        if _may_number_samples(label, values, bars, dimensions):
            raise ValueError(
                f"its column or index {label!r} has several values, so it could"
                " number samples or dimensions. For one sample, select the"
                " columns 'birth', 'death' and any 'dimension', without that index."
                f" For several, pass table.groupby({label!r}) as X, or a list of"
                " tables, as polars' partition_by gives."
            )
    return bars, dimensions


def _has_rows(values: Any, bars: Floats) -> bool:
    return hasattr(values, "__len__") and len(values) == len(bars) > 0


def _index_levels(table: Any) -> _Columns:
    """Return the levels of a pandas index, but for one that only numbers the rows."""
    if not isinstance(table, pd.DataFrame) or isinstance(table.index, pd.RangeIndex):
        return []
    levels = list(map(table.index.get_level_values, range(table.index.nlevels)))
    last = levels[-1]
    is_grouped = last.is_monotonic_increasing and not last.is_unique  # as 0, 0, 1, 1
    if last.name is None and not is_grouped and read_groups(last) is None:
        levels.pop()
    return [(str(level.name or f"level_{i}"), level) for i, level in enumerate(levels)]


def _find_dimensions(others: _Columns) -> tuple[Any, _Columns]:
    """Return the column that holds dimensions under an unusual label, and the rest."""
    found = [i for i, column in enumerate(others) if _holds_dimensions(*column)]
    if not found:
        return None, others
    if len(found) > 1:
        raise ValueError(
            f"each of its columns {[others[i][0] for i in found]} could hold the"
            " dimension. Rename the right one to 'dimension'."
        )
    return others[found[0]][1], others[: found[0]] + others[found[0] + 1 :]


def _holds_dimensions(label: str, values: Any) -> bool:
    if role_of(label) == "dimension":
        return True
    is_named_so = bool(PERHAPS_DIMENSION.fullmatch(label.strip()))
    is_vague = label.strip().lower() in _VAGUE_LABELS
    if (groups := read_groups(values)) is not None:  # a sample's own name may be "H1"
        is_ours = label in ("diagram", "level_0")
        return (is_named_so and not is_vague) or is_ours or bool(np.ptp(groups) > 0)
    if not is_named_so:
        return False
    numbers = pd.to_numeric(_as_series(values), errors="coerce").to_numpy(float)
    if not are_likely_dimensions(numbers) or (is_vague and np.ptp(numbers) == 0):
        return False
    if is_vague or may_be_ranks(numbers):
        raise ValueError(
            f"its column {label!r} could hold dimensions, or number bars or samples."
            " Rename it to 'dimension', drop it, or group the table by it."
        )
    return True


def _may_number_samples(
    label: str, values: Any, bars: Floats, dimensions: Floats | None
) -> bool:
    """Return True for text, dates or whole numbers with several values and repeats."""
    column = _as_series(values)
    if _SAMPLE.fullmatch(label.strip()):
        return column.nunique() > 1
    kind = pd.api.types.infer_dtype(column)
    if kind in ("integer", "floating", "mixed-integer-float"):
        numbers = column.to_numpy(float, na_value=np.nan)
        is_length = np.array_equal(numbers, lengths_of(bars))
        if is_length or (numbers > np.floor(numbers)).any():
            return False
    elif kind not in _KINDS_OF_KEY or (kind == "string" and _are_flags(column)):
        return False
    if dimensions is not None and dimensions.shape == column.shape:
        pairs = pd.DataFrame({"value": column, "dimension": dimensions})
        if _ROW_NUMBERS.fullmatch(label) and not pairs.duplicated().any():
            return False  # the tables of several dimensions were joined
        counts = {*pairs.nunique(dropna=False), len(pairs.drop_duplicates())}
        if kind == "string" and len(counts) == 1:
            return False  # a name or a colour for each dimension
    return 1 < column.nunique() < column.count()


def _are_flags(texts: pd.Series) -> bool:
    return {text.lower() for text in texts.dropna().unique()} <= {"true", "false"}


def _as_series(values: Any) -> pd.Series:
    """Return any library's column as a Series. Cells of several values stay whole."""
    if isinstance(values, Sequence):
        return pd.Series(list(values))
    array = np.asarray(values)
    return pd.Series(array if array.ndim == 1 else list(array))
