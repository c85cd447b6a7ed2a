"""Deciding whether a header that ends in no label stands over R's row names."""

from enum import IntEnum

from .._diagrams.columns import (
    are_likely_dimensions,
    counts_rows,
    find_roles,
    is_dimension,
    join_bars,
    names_bars,
    role_of,
)
from .._text.file import InputFile
from .._text.numbers import parse_column
from .._text.table import may_be_shifted
from .._utils.input_warnings import warn
from ._columns import Table, take_roles


class _Fit(IntEnum):
    NO_BARS = 0
    ODD_BARS = 1  # reversed, or of an unlikely dimension
    USUAL_BARS = 2


def with_aligned_header(table: Table, file: InputFile) -> Table:
    """Return the table as labelled, unless only R's row names make bars of it."""
    if not (names_bars(table.labels) and may_be_shifted(table.columns, table.labels)):
        return table
    shifted = table._replace(labels=["", *table.labels[:-1]])
    own_fit, shifted_fit = _fit(table), _fit(shifted)
    if shifted_fit == _Fit.NO_BARS:
        return table
    is_shifted = own_fit == _Fit.NO_BARS
    first = parse_column(table.columns[0], ".")
    if own_fit <= shifted_fit or (role_of(table.labels[0]) and counts_rows(first)):
        taken_for = "R's row names" if is_shifted else repr(table.labels[0])
        own = list(map(role_of, table.labels))
        warn(
            f"{file.path}: the last column has no name, and the first was taken for"
            f" {taken_for}. Give columns={[None, *own[:-1]]} if it holds row names, and"
            f" else columns={own}."
        )
    return shifted if is_shifted else table


def _fit(table: Table) -> _Fit:
    try:
        found = take_roles(table, find_roles(table.labels))
        births, deaths = join_bars(found).T
    except ValueError:
        return _Fit.NO_BARS
    if "dimension" in found and not are_likely_dimensions(found["dimension"]):
        return _Fit.ODD_BARS if is_dimension(found["dimension"]).all() else _Fit.NO_BARS
    return _Fit.USUAL_BARS if (births <= deaths).all() else _Fit.ODD_BARS
