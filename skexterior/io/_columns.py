"""From the columns of a file to bars: by argument, by header, or by a tool's layout."""

import re
from collections.abc import Collection
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._diagrams.columns import (
    CUBICAL_RIPSER_WIDTHS,
    are_likely_dimensions,
    counts_rows,
    find_roles,
    is_whole,
    names_bars,
    read_groups,
    role_of,
)
from .._diagrams.stand_ins import is_largest
from .._diagrams.tables import read_table
from .._text.file import InputFile, LineError
from .._text.numbers import find_decimal, is_rounded, read_numbers
from .._text.table import Table
from .._utils.floats import MAX_EXACT
from .._utils.typing import Floats, Ints

StandIn = float | str | None

# What pandas, R and spreadsheets call row numbers, and a column without a name.
_ROW_NUMBERS = re.compile(r"|unnamed: 0|index|id", re.IGNORECASE)
NO_NAME = re.compile(r"(?:v|x|col|column|column_)? ?\d+", re.IGNORECASE)
# Where a bar is born or dies. Such columns repeat, but number no samples.
_LOCATION = re.compile(r"[xyzw][12]|[bd][xyzw]|(?:birth|death)[ _.-].+", re.IGNORECASE)
_FIRST = ["dimension", "birth", "death"]
_ROWS_COMPARED = 1000


class Arguments(NamedTuple):
    """The arguments of `read_diagram`."""

    file: InputFile
    columns: list[str | None] | None
    header: bool | None
    stand_in: StandIn


class Bars(NamedTuple):
    """The bars of a file, in its order."""

    ends: Floats
    dimensions: NDArray[Any] | None
    listed: Collection[int] = ()  # the dimensions that have a heading, if no bar


def read_bars(table: Table, arguments: Arguments) -> Bars:
    labels: list[Any] = arguments.columns or table.labels
    if len(table.lines) == 0 and (names_bars(labels) or not table.columns):
        has_dimensions = "dimension" in find_roles(labels)
        return Bars(np.empty((0, 2)), np.empty(0) if has_dimensions else None)
    if arguments.columns and len(labels) != len(table.columns):
        raise unclear(f"its columns number {len(table.columns)}, with any row names")
    if names_bars(labels):
        roles = find_roles(labels).values()
        needed = [i for i in roles if read_groups(table.columns[i]) is None]
        columns = _with_numbers(table, needed, arguments)
    else:
        first = int(len(labels) > 1 and bool(_ROW_NUMBERS.fullmatch(labels[0])))
        if not all(map(NO_NAME.fullmatch, labels[first:])):
            raise unclear(f"its header {labels!r:.100} does not name birth and death")
        needed = list(range(first, len(table.columns)))
        columns = _with_numbers(table, needed, arguments)
        is_gudhi = table.delimiter == " " and not labels
        labels = labels[:first] + _find_layout(columns[first:], is_gudhi)

    named = {
        label or f"column {i + 1}": column
        for i, (label, column) in enumerate(zip(labels, columns, strict=False))
        if role_of(label) or not (label is None or _LOCATION.fullmatch(label))
    }
    try:
        ends, dimensions = read_table(named, list(named))
    except ValueError as error:
        problem = str(error).partition(". ")[0]
        if "samples" in problem:
            problem += ". For several samples, read it with pandas and use groupby"
        raise unclear(problem) from None
    if dimensions is not None and are_likely_dimensions(dimensions):
        dimensions = dimensions.astype(np.uint8)  # a copy, so the table can be freed
    return Bars(ends, dimensions)


def unclear(problem: str) -> ValueError:
    return ValueError(
        f"{problem}. Say what each column holds, as in columns={_FIRST}, with"
        " 'persistence' for a length and None for a column to ignore."
    )


def _with_numbers(table: Table, needed: list[int], arguments: Arguments) -> list[Any]:
    """Return the columns as numbers. Those that are not needed may stay text."""
    columns = list(table.columns)
    texts = [columns[i] for i in needed if columns[i].dtype == object]
    fields = np.concatenate(texts) if texts else ()
    decimal = find_decimal(fields, cycle(table.lines), table.delimiter, arguments.file)
    for i, column in enumerate(columns):
        values = read_numbers(column, decimal) if column.dtype == object else column
        if i in needed:
            columns[i] = as_exact(values, column, table.lines, arguments.stand_in)
        elif column.dtype == object and set(column[np.isnan(values)]) <= {"", "NA"}:
            columns[i] = values
    return columns


def as_exact(
    values: NDArray[Any], fields: Any, lines: Any, stand_in: StandIn
) -> Floats:
    """Return the values as floats, or name a field that is no number or is rounded."""
    if values.dtype.kind not in "biuf":
        raise ValueError("it holds values that are not real numbers. Convert them.")
    values = values.astype(np.float64, copy=False)
    if np.isnan(values).any():
        row = int(np.isnan(values).argmax())
        raise LineError(
            lines[row],
            f"{str(fields[row])!r:.40} is not a number. Correct or remove the row, or"
            " give delimiter= or comment=; a bar that never dies has death inf.",
        )
    for row in find_large(values, stand_in):
        if is_rounded(fields[row], values[row]):
            raise LineError(
                lines[row],
                f"{str(fields[row])!r:.40} is an integer beyond 2**53, which float64"
                " would round. Subtract an offset, or give it as infinite_death=.",
            )
    return values


def find_large(values: Floats, stand_in: StandIn) -> Ints:
    """Return the positions of the values past 2**53 that do not stand for infinity."""
    places = np.flatnonzero((values >= MAX_EXACT) | (values <= -MAX_EXACT))
    large = values[places]
    given = np.nan if isinstance(stand_in, str | None) else float(stand_in)
    return places[~is_largest(large) & (large != given)]


def _find_layout(columns: list[Floats], is_gudhi: bool) -> list[Any]:
    """Return the roles of unnamed columns. Between spaces, GUDHI's layout is likely."""
    width, first = len(columns), columns[0]
    if width in (2, 3):
        return _find_dimension(columns, is_gudhi) if width == 3 else ["birth", "death"]
    if width == 4 and is_gudhi and (is_whole(first) & (first >= 2)).all():
        return [None, *_FIRST]  # after the field of the coefficients
    are_cells = all(is_whole(coordinates).all() for coordinates in columns[3:])
    if width in CUBICAL_RIPSER_WIDTHS and are_cells and are_likely_dimensions(first):
        return _FIRST
    raise unclear(f"its columns number {width}, and no header names birth and death")


def _find_dimension(columns: list[Floats], is_gudhi: bool) -> list[str]:
    """Return the roles of three columns, if only one reading of them makes sense."""
    first, middle, last = columns
    is_first, is_last = are_likely_dimensions(first), are_likely_dimensions(last)
    is_gudhi = is_gudhi and is_first and not (is_last and (middle > last).any())
    are_distinct = is_first and 1 < len(set(first[:_ROWS_COMPARED])) == len(first)
    if counts_rows(first) or (are_distinct and not is_gudhi):
        raise unclear("its first column could number the rows")
    if _is_length(last, first, middle) and (is_first or last.max() > 1):
        raise unclear("its last column could be the persistence")
    if is_gudhi or is_first != is_last:
        return _FIRST if is_first else ["birth", "death", "dimension"]
    if is_first:
        raise unclear("either outer column could be a dimension")
    span = f"the first goes from {first.min():g} to {first.max():g}"
    raise unclear(f"no outer column could be a dimension from 0 to 9, as {span}")


def _is_length(*columns: Floats) -> bool:
    """Return True if the first column is the distance of the others, as rounded."""
    lengths, births, deaths = (column[:_ROWS_COMPARED] for column in columns)
    with np.errstate(invalid="ignore", over="ignore"):
        return len(lengths) > 0 and np.allclose(lengths, abs(deaths - births), 1e-4, 0)
