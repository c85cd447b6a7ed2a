"""What the delimiter, comments and header of a table of bars look like."""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise

from .._diagrams.columns import names_bars, role_of
from .._text.comments import is_comment, without_mark
from .._text.decoding import LineError
from .._text.file import InputFile
from .._text.numbers import NUMBER, SPACED_NUMBER, SPREADSHEET_ERROR
from .._text.table import (
    MAX_PREAMBLE,
    Rows,
    Verdict,
    below_header,
    elect,
    split_line,
    split_table,
)
from .._utils.input_warnings import warn

# A number, or what programs write in place of one.
_VALUE = re.compile(
    rf"{NUMBER.pattern}|{SPACED_NUMBER.pattern}|nan?|n/a|null|none|{SPREADSHEET_ERROR}",
    re.IGNORECASE,
)
_GARBLED = re.compile(r"[-+.\[(]*\d")
_QUOTED = re.compile(r'"[^"]*"')
_SPACE_BETWEEN_NUMBERS = re.compile(r"[\d.f]\s+[-+\d.i]", re.IGNORECASE)
_TABS_THAT_ALIGN = re.compile(r"\t\t|\d +[-\d]")
_ROWS_COMPARED = 100  # enough to show whether a column mixes integers and floats
_BLANK = ' \t,;|"\f\v'


def find_rows(lines: list[str], header: bool | None, file: InputFile) -> Rows:
    """Return the rows of bars. `header` says whether they have a header."""
    mark, blank = file.mark, _BLANK + (file.delimiter or "")
    data = [_without_comment(s, mark) if mark and mark in s else s for s in lines]
    data = [line if line.strip(blank) else "" for line in data]
    rows = split_table(lines, data, file.delimiter, _find_delimiter)
    rows = below_header(rows, _judge_header)
    if rows.header is not None or not rows.fields:
        return rows
    preamble = [line for line in lines[: rows.lines[0] - 1] if line.strip(blank)]
    for line in reversed(preamble):
        if labels := _labels_in(line, rows, bool(header), mark):
            return rows._replace(header=labels)
        # Comments may stand between a promised header and the bars.
        if not (header and is_comment(line, mark) and _is_bar(rows.fields[0])):
            break
    if header is None:
        header = _has_pandas_header(rows)
    elif header and preamble:
        above = preamble[-1]
        fits = len(_fields_in(above, rows.delimiter, mark)) == len(rows.fields[0])
        if fits or _is_bar(rows.fields[0]):
            warn(
                f"{file.path}: line {rows.lines[0]} was taken for the header, and not"
                f" {above.strip()!r:.60}. If it is a bar, give header=False, and else"
                " remove the text above it."
            )
    return rows.below(0) if header else rows


def _counts_columns(row: list[str]) -> bool:
    """Return True for 0, 1, ..., as pandas labels unnamed columns."""
    labels = row[1:] if row[:1] == [""] else row
    return len(labels) >= 2 and labels == list(map(str, range(len(labels))))


def _counts_columns_of_floats(rows: Rows) -> bool:
    """Return True if the first row is 0, 1, ..., but pandas cannot have meant a bar.

    pandas writes a column as all integers or all floats.
    """
    columns = zip(*rows.fields[1:_ROWS_COMPARED], strict=False)
    kinds = [{field.lstrip("-").isdecimal() for field in column} for column in columns]
    has_floats = {False} in kinds and all(len(kind) == 1 for kind in kinds)
    return has_floats and _counts_columns(rows.fields[0])


def _is_bar(row: list[str]) -> bool:
    return _count_values(row) >= 2 and not _counts_columns(row)


def may_be_pandas_header(rows: Rows) -> bool:
    return rows.delimiter != " " and _counts_columns(rows.fields[0])


def _has_pandas_header(rows: Rows) -> bool:
    if not may_be_pandas_header(rows):
        return False
    first = rows.fields[0]
    if first[0] == "":
        return True
    if _counts_columns_of_floats(rows):  # it may still be a bar from elsewhere
        raise LineError(
            rows.lines[0],
            f"{rows.delimiter.join(first)!r} is ambiguous: it may be a bar, or the"
            " header that pandas writes for unnamed columns. Give header=True or"
            " header=False.",
        )
    return False


def _without_comment(line: str, mark: str | None) -> str:
    if is_comment(line, mark):
        return ""
    if mark is None or '"' in line:
        return line
    return re.sub(rf"\s(?!{SPREADSHEET_ERROR}){re.escape(mark)}.*", "", line)


def _count_values(fields: list[str]) -> int:
    return sum(bool(_VALUE.fullmatch(field.strip())) for field in fields)


def _delimiter_of(line: str) -> str:
    bare = _QUOTED.sub("x", line).strip()
    for mark in ";|":
        if mark in bare:
            return mark
    if "," in bare and not _SPACE_BETWEEN_NUMBERS.search(bare):
        return ","
    return "\t" if "\t" in bare and not _TABS_THAT_ALIGN.search(bare) else " "


def _find_delimiter(lines: Iterable[str]) -> str:
    return elect(_ballots(lines), " ")


def _ballots(lines: Iterable[str]) -> Iterator[str]:
    """Yield the delimiter of each bar, or only that of a header above them all."""
    is_first = True
    for line in lines:
        delimiter = _delimiter_of(line)
        fields = split_line(line, delimiter)
        if is_first and delimiter != " " and names_bars(fields):
            yield delimiter
            return
        if _count_values(fields) >= 2:
            is_first = False
            yield delimiter


def _is_header(fields: list[str], delimiter: str) -> bool:
    if delimiter == " ":  # where "birth and death" is a title
        return any(map(names_bars, pairwise(fields)))
    return names_bars(fields)


def _looks_like_bar(fields: list[str]) -> bool:
    """Return True if the row is data, though perhaps faulty, and not prose."""
    filled = [field.strip() for field in fields if field.strip()]
    return (
        2 * _count_values(filled) >= len(filled)
        or _count_values(filled[:1]) == 1
        or all(map(_GARBLED.match, filled))
    )


def _judge_header(rows: Rows) -> Iterator[Verdict]:
    """Accept a header that names the bars. Above it may stand any text, but no bar."""
    is_title = True
    for i, (row, following) in enumerate(pairwise([*rows.fields, rows.fields[-1]])):
        if _looks_like_bar(row):
            if _count_values(row) >= 2:
                return
            is_title = False
        fits = rows.delimiter != " " or len(following) - len(row) in (0, 1)
        if fits and i < MAX_PREAMBLE and _is_header(row, rows.delimiter):
            yield Verdict(header_rank=(1,), is_title=False)
            return
        yield Verdict(header_rank=(), is_title=is_title)
    if is_title:
        raise LineError(
            rows.lines[0],
            "neither this line nor any other is a bar. Give a table of births and"
            " deaths, or say how to split it with delimiter= or comment=.",
        )


def _fields_in(line: str, delimiter: str, mark: str | None) -> list[str]:
    """Return the fields of a line, which may be a comment or end in one."""
    return split_line(_without_comment(without_mark(line, mark), mark), delimiter)


def _labels_in(
    line: str, rows: Rows, has_header: bool, mark: str | None
) -> list[str] | None:
    """Return the labels in the comment or text above the first bar, if it has any."""
    width, delimiter = len(rows.fields[0]), rows.delimiter
    fields = _fields_in(line, delimiter, mark)
    roles = set(map(role_of, fields)) & {"birth", "death"}
    # numpy.savetxt writes its header as a comment. "birth lifetime" is one too.
    if len(fields) == width and (len(roles) == 1 or _is_header(fields, delimiter)):
        return fields
    # Other comments, and words between spaces, are prose unless a header is promised.
    # Above pandas' 0 1 they may still be a title, which `find_rows` reports.
    is_promised = has_header and _is_bar(rows.fields[0])
    if is_comment(line, mark):
        fits = is_promised and len(fields) == width
    elif delimiter == " " and not line.startswith('"'):
        fits = is_promised and len(fields) <= width
    else:
        fits = True
    is_full = len(fields) >= max(width - 1, 2) and all(map(str.strip, fields[1:width]))
    return fields if fits and is_full else None
