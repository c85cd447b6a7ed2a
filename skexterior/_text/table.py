"""The reader of tables: it finds the delimiter and the header, and splits the rows.

The header is the row that best names the needed columns, above the first record and
under whichever delimiter makes it so. The caller says what both look like.
"""

import csv
import io
import re
from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache, partial
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np

from .file import InputFile, LineError, check_size
from .numbers import is_number

HEAD_LINES = 400  # the most that are searched for the start of a table
# Such as #N/A, #DIV/0! and #NAME?, which Excel translates.
SPREADSHEET_ERROR = re.compile(r"#(?:N/[ABD]|NV\b|[¡¿]?[^\Wa-z]{3,}(?:/0)?[!?])")
_DELIMITERS = "\t;,| "  # each may stand in the fields of those before it
_ROW_NUMBER = re.compile(r"[1-9]\d*")
_STRAY_QUOTE = (
    "a quotation mark does not end with its field. Remove it, or save as CSV."
)


class Row(NamedTuple):
    line: int
    fields: list[Any]  # trimmed text, or a workbook's numbers and dates
    is_comment: bool = False


class Subject(NamedTuple):
    """How much a row's fields look like a header, and like a record. 0 is not."""

    rate_header: Callable[[list[str]], int]
    rate_record: Callable[[list[str]], float]


class Head(NamedTuple):
    """The first rows of a table."""

    delimiter: str  # " " stands for any run of white space, and "" for a workbook
    header: Row | None
    above: list[Row]  # all that stand above the first record, the header among them
    below: list[Row]  # the first record and a few more, without comments
    width: int  # of the widest of those


class Table(NamedTuple):
    """Labelled columns, before their types are decided."""

    labels: list[str]  # empty without a header
    columns: list[Any]
    lines: Sequence[int]  # where each row starts in the file
    numbers: Sequence[int] = ()  # of the rows, from 0; an empty row leaves a gap
    delimiter: str = ""
    comments: Sequence[Row] = ()
    is_header_short: bool = False  # by one field, as above R's row names

    def may_have_row_names(self) -> bool:
        """Return True if each label may belong to the next column, as R writes it."""
        if not self.labels or not self.labels[0] or self.labels[-1]:
            return False
        names = list(map(str, self.columns[0]))
        are_names = (_ROW_NUMBER.fullmatch(n) or not is_number(n) for n in names)
        return len(set(names) - {""}) == len(names) and all(are_names)

    def shifted(self) -> "Table":
        return self._replace(labels=["", *self.labels[:-1]])


def iter_lines(text: str, start: int = 1) -> Iterator[tuple[int, str]]:
    """Return the numbered lines, in a quarter of the memory that StringIO takes."""
    lines = io.TextIOWrapper(io.BytesIO(text.encode()), "utf-8")
    return islice(enumerate(lines, 1), start - 1, None)


def is_comment(line: str, mark: str | None) -> bool:
    text = line.lstrip()
    return text.startswith(mark or ()) and not SPREADSHEET_ERROR.match(text)


def split_rows(
    lines: Iterator[tuple[int, str]], delimiter: str, mark: str | None, join: bool
) -> Iterator[Row]:
    """Yield the rows and comments. `join` lets a quoted field go on for lines."""
    trim = lru_cache(1024)(str.strip)  # equal fields then share their memory
    reader = partial(csv.reader, delimiter=delimiter, skipinitialspace=True)
    for number, line in lines:
        is_marked = is_comment(line, mark)
        fields = line.split(None if delimiter == " " else delimiter)
        if '"' in line:
            # Quotes that pair up within each field hide no delimiter or line end.
            goes_on = join and not is_marked and any(f.count('"') % 2 for f in fields)
            texts: Iterator[str] = (text for _, text in lines)
            texts = chain([line], texts if goes_on else ())
            if delimiter == " ":
                texts = (text.replace("\t", " ").strip() + "\n" for text in texts)
            try:
                fields = next(reader(texts, strict=goes_on))
            except csv.Error:
                raise LineError(number, _STRAY_QUOTE) from None
            if delimiter == "\t" and any("\t" in f and "\n" in f for f in fields):
                raise LineError(number, _STRAY_QUOTE)  # it has swallowed rows
        if line.strip():
            yield Row(number, list(map(trim, fields)), is_marked)


def counts_columns(fields: list[str]) -> bool:
    """Return True for 0, 1, ..., as pandas labels columns without a name."""
    return bool(fields) and fields == list(map(str, range(len(fields))))


def find_head(text: str, subject: Subject, file: InputFile, start: int = 1) -> Head:
    """Return the first rows from line `start`, under the delimiter that fits best."""
    lines = list(islice(iter_lines(text, start), HEAD_LINES))
    sample = "".join(line for _, line in lines) + "\t"  # a single column has no other
    found = [delimiter for delimiter in _DELIMITERS if delimiter in sample]

    def split(delimiter: str) -> Head:
        rows = split_rows(iter(lines), delimiter, file.mark, join=False)
        return judge_rows(rows, delimiter, subject)

    def evidence(head: Head) -> tuple[bool, int, float, bool]:
        return (
            bool(head.below),
            subject.rate_header(head.header.fields) if head.header else 0,
            sum(subject.rate_record(row.fields) for row in head.below),
            all(len(row.fields) > 1 for row in head.below or head.above[-2:]),
        )

    return max(map(split, file.delimiter or found), key=evidence)


def judge_rows(rows: Iterator[Row], delimiter: str, subject: Subject) -> Head:
    """Find the first record, and the best header above it."""
    above, below = [], []
    for row in rows:
        if not row.is_comment and subject.rate_record(row.fields):
            later = (row for row in rows if not row.is_comment and any(row.fields))
            below = [row, *islice(later, 10)]
            break
        above.append(as_labels(row, delimiter, subject))
    width = max((len(row.fields) for row in below), default=0)

    def rate(row: Row) -> tuple[int, bool]:
        # Prose may hold any word, so it must have a word for each column.
        n_spare = (width or len(row.fields)) - len(row.fields)
        is_prose = delimiter == " " and (n_spare < 0 or len(row.fields) < 2)
        is_prose = is_prose or (row.is_comment and n_spare != 0)
        return 0 if is_prose else subject.rate_header(row.fields), not row.is_comment

    best = max(above, key=rate, default=None)
    header = best if best and rate(best)[0] else None
    return Head(delimiter, header, above, below, width)


def as_labels(row: Row, delimiter: str, subject: Subject) -> Row:
    """Return a row as text, without a comment's mark unless a label starts with it."""
    labels = list(map(str, row.fields))
    if row.is_comment:
        bare = [re.sub(r"^\W+", "", labels[0]), *labels[1:]]
        if delimiter == " ":
            labels = list(filter(None, bare))
        elif subject.rate_header(bare) > subject.rate_header(labels):
            labels = bare
    return row._replace(fields=labels)


def as_table(
    rows: Iterable[Row], labels: list[str], head: Head, max_bytes: float
) -> Table:
    """Return the rows as columns. A short one is padded, as spreadsheets leave it."""
    n_named = max((n for n, label in enumerate(labels, 1) if label), default=0)
    width, is_short = len(labels) or head.width, False
    cells: list[Any] = []
    lines, numbers, comments = array("q"), array("q"), []
    for number, row in enumerate(rows):
        fields = row.fields
        if row.is_comment:
            comments.append(row)
        if row.is_comment or fields.count("") == len(fields):
            continue
        if not lines:
            is_short = bool(labels and len(fields) == width + 1 and fields[-1])
            width = width + is_short or len(fields)
        if len(fields) != width:
            is_long = len(fields) > width and any(fields[n_named or width :])
            if is_long or is_short or head.delimiter == " ":
                raise ragged(row.line, len(fields), width)
            check_size(len(cells) + width, max_bytes, "as a full table, it")
            fields = fields[:width] + [""] * (width - len(fields))
        cells += fields
        lines.append(row.line)
        numbers.append(number - len(comments))

    columns = list(np.fromiter(cells, object).reshape(len(lines), width).T)
    while len(columns) > (n_named or 1) and (columns[-1] == "").all():
        columns.pop()  # left by a delimiter at the end of each line
    labels = [*labels, ""][: len(columns)] if labels else []
    table = Table(labels, columns, lines, numbers, head.delimiter, comments, is_short)
    if is_short and not table.may_have_row_names():
        raise ragged(lines[0], width, width - 1)
    return table


def ragged(line: int, n_fields: int, width: int) -> LineError:
    return LineError(
        line,
        f"the row has {n_fields} field{'s' * (n_fields != 1)}, but the table has"
        f" {width}. Name each column, an index too, and put quotes around a field that"
        " holds the delimiter; or give delimiter= or comment=.",
    )


def refuse_marked_rows(table: Table, is_record: Callable[[list[Any]], bool]) -> None:
    """Refuse a comment that could be a row whose name starts with #."""
    for line, fields, _ in table.comments:
        is_prose = table.delimiter == " " and len(fields) != len(table.columns)
        if not is_prose and is_record(fields):
            raise LineError(
                line,
                "it could be a comment, or a row whose first field starts with #. Give"
                " comment='#' to leave it out, or comment=None to read it.",
            )
