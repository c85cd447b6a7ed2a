"""Tables with a column of SMILES."""

from collections.abc import Sequence
from functools import partial
from itertools import compress

from ..._text.decoding import LineError
from ..._text.rows import Rows, as_columns, split_rows, usual_width
from ..._text.unpacking import check_size
from .header import below_header, find_delimiter, without_comments
from .sheet import Column, Request, Sheet, as_column
from .smi import is_smi, split_smi
from .spelling import (
    count_names,
    holds_molecules,
    holds_smiles,
    is_smiles,
    made_up_label,
)


def read_text(text: str, request: Request) -> Sheet:
    lines = without_comments(text.split("\n"), request.names)
    rows = split_rows(lines, partial(find_delimiter, names=request.names))
    rows = find_body(rows, request)
    if is_smi(rows, lines):
        rows = split_smi(rows, lines, request)
    return as_sheet(rows, request)


def find_body(rows: Rows, request: Request) -> Rows:
    if not any("".join(row).strip() for row in rows.cells):
        raise ValueError("it is empty. Give a file of molecules.")
    return below_header(rows, request.names)


def as_sheet(rows: Rows, request: Request) -> Sheet:
    is_filled = [bool("".join(row).strip()) for row in rows.cells]
    if not any(is_filled):
        raise ValueError("it has a header, but no rows. Give a file of molecules.")
    rows = rows._replace(
        cells=list(compress(rows.cells, is_filled)),
        lines=list(compress(rows.lines, is_filled)),
    )
    cells, labels = as_columns(_padded(rows, request.max_bytes))
    places = list(range(len(rows.cells)))
    columns = [as_column(places, column, request) for column in cells]
    if not labels:
        columns = columns if columns[-1] else columns[:-1] or columns
        labels = _made_up_labels(columns)
    row_numbers = list(compress(range(len(is_filled)), is_filled))
    return Sheet(labels, columns, rows.lines, row_numbers, rows.delimiter)


def _padded(rows: Rows, max_bytes: float) -> Rows:
    """Even out the empty cells at the ends of rows, which spreadsheets may omit."""
    header = rows.header or []
    width = max(usual_width(rows.cells), len(header) or max(map(len, rows.cells)))
    if count_names(header[:1], ()) and holds_smiles([row[0] for row in rows.cells]):
        width = len(header)  # one more column is not R's row names
    check_size(width * len(rows.cells), max_bytes, "as a full table, it")
    for line, row in zip(rows.lines, rows.cells, strict=True):
        if "".join(row[width:]).strip():
            raise LineError(
                line,
                f"{rows.delimiter.join(row)!r:.60} has {len(row)} fields, but the table"
                f" has {width}. Put quotes around a cell that holds the separator.",
            )
    even = [row[:width] + [""] * (width - len(row)) for row in rows.cells]
    return rows._replace(cells=even)


def _made_up_labels(columns: Sequence[Column]) -> list[str]:
    labels = list(map(made_up_label, range(len(columns))))
    first = columns[0].values()
    others = (holds_molecules(column.values()) for column in columns[1:])
    is_all_smiles = holds_smiles(first) and all(map(is_smiles, first))
    if holds_molecules(first) or (is_all_smiles and not any(others)):
        labels[:2] = ["smiles", "name"][: len(columns)]
    return labels
