"""Tables with a column of SMILES."""

from collections.abc import Sequence
from functools import partial
from itertools import compress

from ..._text.comments import warn_of_lost_rows
from ..._text.decoding import LineError
from ..._text.file import InputFile
from ..._text.table import (
    Rows,
    as_columns,
    below_header,
    count_named,
    is_open,
    split_table,
    usual_width,
)
from ..._text.unpacking import check_size
from ..._utils.input_warnings import warn
from .comments import commented_records, without_comments, without_marked_rows
from .header import below_given_header, find_delimiter, judge_header, with_whole_header
from .row_names import aligned_labels, is_aligned
from .sheet import Column, Request, Sheet, as_column
from .smi import is_smi, split_smi
from .spelling import holds_molecules, holds_smiles, is_smiles, made_up_label


def read_text(text: str, request: Request, file: InputFile) -> Sheet:
    """Return the table in the text of a delimited or .smi file."""
    lines, names = text.split("\n"), request.names
    uncommented = without_comments(lines, request, file)
    find = partial(find_delimiter, names=names, is_auto=file.comment == "auto")
    rows = split_table(lines, uncommented, file.delimiter, find)
    rows = with_header(rows, request, file)
    warn_of_lost_rows(commented_records(rows, request), file)
    if file.delimiter in (None, " ") and is_smi(rows, uncommented):
        rows = split_smi(rows, uncommented, names)
    elif rows.delimiter == " ":
        _warn_of_cut_fields(rows, lines, file)
    return _as_sheet(rows, request, file)


def with_header(rows: Rows, request: Request, file: InputFile) -> Rows:
    """Return the rows of records, with the header that is given or found."""
    if request.header_lines is not None:
        return without_marked_rows(below_given_header(rows, request.header_lines), file)
    rows = below_header(rows, partial(judge_header, names=request.names))
    return with_whole_header(without_marked_rows(rows, file), request.names)


def _warn_of_cut_fields(rows: Rows, lines: Sequence[str], file: InputFile) -> None:
    for number in rows.lines:
        line = lines[number - 1]
        if line.count('"') % 2 and is_open(line, " "):
            warn(
                f"{file.path}: line {number}: a quoted field was cut at the end of the"
                " line. To let it go on, separate the fields by commas or tabs."
            )
            return


def no_rows(rows: Rows) -> ValueError:
    """Return the error for a table without records."""
    problem = "has a header, but no rows" if rows.header else "is empty"
    remedy = ", or comment=None if its comments are rows" if rows.comments else ""
    return ValueError(f"it {problem}. Give a file of molecules{remedy}.")


def _as_sheet(rows: Rows, request: Request, file: InputFile) -> Sheet:
    is_filled = [bool("".join(row).strip()) for row in rows.fields]
    if not any(is_filled):
        raise no_rows(rows)
    rows = rows.select(is_filled)
    fields, labels = as_columns(_padded(rows, request, file.max_bytes))
    labels = aligned_labels(rows, fields, labels, request, file)
    places = list(range(len(rows.fields)))
    columns = [as_column(places, column, request.missing) for column in fields]
    labels, columns = labelled(labels, columns)
    row_numbers = list(compress(range(len(is_filled)), is_filled))
    return Sheet(labels, columns, rows.lines, row_numbers, rows.delimiter)


def _padded(rows: Rows, request: Request, max_bytes: float) -> Rows:
    """Return rows of one width, as spreadsheets may omit empty fields at the end."""
    header = rows.header or []
    width = max(usual_width(rows.fields), len(header) or max(map(len, rows.fields)))
    if is_aligned(rows, request):  # so one more column is not R's row names
        width = len(header)
    check_size(width * len(rows.fields), max_bytes, "as a full table, it")
    n_unnamed = len(header) - count_named(header)
    for line, row in zip(rows.lines, rows.fields, strict=True):
        if len(row) > width and "".join(row[width - n_unnamed :]).strip():
            raise LineError(
                line,
                f"{rows.delimiter.join(row)!r:.60} has {len(row)} fields, but the table"
                f" has {width}. Put quotes around a field that holds the separator,"
                " name each column, or give delimiter= or comment=.",
            )
    even = [row[:width] + [""] * (width - len(row)) for row in rows.fields]
    return rows._replace(fields=even)


def labelled(
    labels: list[str], columns: list[Column]
) -> tuple[list[str], list[Column]]:
    """Return the labels and the columns. Without a header, make the labels up."""
    if labels:
        return labels, columns
    columns = columns if columns[-1] else columns[:-1] or columns
    labels = list(map(made_up_label, range(len(columns))))
    first = columns[0].values()
    others = (holds_molecules(column.values()) for column in columns[1:])
    is_all_smiles = holds_smiles(first) and all(map(is_smiles, first))
    if holds_molecules(first) or (is_all_smiles and not any(others)):
        labels[:2] = ["smiles", "name"][: len(columns)]
    return labels, columns
