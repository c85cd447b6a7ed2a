"""Text tables of bars: the files of GUDHI, Perseus and CubicalRipser, CSV and TSV."""

import io
import re
from bisect import bisect
from itertools import repeat

import numpy as np

from .._diagrams.columns import names_bars, role_of
from .._text.file import LineError
from .._text.numbers import find_decimal, is_number
from .._text.table import (
    Head,
    Subject,
    Table,
    as_table,
    counts_columns,
    find_head,
    iter_lines,
    refuse_marked_rows,
    split_rows,
)
from ._columns import NO_NAME, Arguments, Bars, find_large, read_bars, unclear

_NUMBERS = r"(?im)^([-+.,;|\d \teinf]*[\d.f])[ \t]+"  # in front of a comment
_FAULTY_NUMBER = re.compile(r"(?i)[-+.\[(]*\d.*|nan?|n/a|null|none|#.*")
_DIMENSION = r"(?:dim(?:ension)?|degree|betti|H)[\s:=_-]*(\d{1,3})"
_WORD = r"(?:persisten\w+|homolog\w+|intervals|diagrams?|bar\w*|pairs|in|of|for)"
_HEADING = re.compile(
    rf"(?i)\W*+(?:{_WORD}\W++)*{_DIMENSION}(?:\W++(?:\d+ )?{_WORD})*\W*"
)
PERHAPS_HEADING = re.compile(
    rf"(?i)\b(?:{_DIMENSION}|dim|dgm|component|loop|cycle|hole|void|cavit)|^\W*\d:?$"
)
_ANY_WORD = re.compile(r"(?i)\b(?!inf\b)[^\W\d]\w*")
_BESIDE_LABELS = re.compile(r"^.*:|\([^()]*\)|\[[^\[\]]*\]")  # a lead-in, and units
_PERHAPS_LABEL = re.compile(r"(?i)birth|death|life|length")


def _rate_header(fields: list[str]) -> int:
    roles = set(map(role_of, fields)) - {None}
    if roles & {"birth", "death"} and "and" not in fields:  # as in a title
        return len(roles)
    return int(len(fields) > 2 and not fields[0] and counts_columns(fields[1:]))


def _rate_bar(fields: list[str]) -> float:
    n_numbers = sum(map(is_number, fields)) if len(fields) > 1 else 0
    return n_numbers / len(fields) if n_numbers > 1 and not _rate_header(fields) else 0


def read_text(text: str, arguments: Arguments) -> Bars:
    file = arguments.file
    mark = re.escape(file.mark or "")
    if mark and re.search(rf"{mark}(?<=[ \t]{mark})", text):  # a comment after a bar
        text = re.sub(rf"{_NUMBERS}{mark}.*", r"\1", text)
    subject = Subject(_rate_header, _rate_bar)
    head = find_head(text, subject, file)
    if _starts_with_prose(head):
        head = find_head(text, subject, file, head.below[0].line + 1)
    labels, start = _find_labels(text, head) or _find_start(head, arguments.header)
    table = _read_plain(text, labels, start, head, arguments)
    if table is None:
        rows = split_rows(iter_lines(text, start), head.delimiter, file.mark, join=True)
        table = as_table(rows, labels, head, file.max_bytes)
    if table.is_header_short:
        table = table.shifted()
    elif table.may_have_row_names() and not arguments.columns:
        raise unclear("the last column has no name, and the first could be row names")
    above = [row for row in head.above if row.is_comment and row.line < start]
    table = table._replace(comments=[*above, *table.comments])
    roles = arguments.columns or table.labels
    if file.comment == "auto" and roles and not role_of(roles[0]):
        refuse_marked_rows(table, lambda row: _rate_bar(row[1:]) > 0)
    return _split_blocks(read_bars(table, arguments), table, arguments)


def _starts_with_prose(head: Head) -> bool:
    """Return True if a title such as "Torus with 500 points, seed 3" seemed a bar."""
    if head.header or not head.below:
        return False
    first, last = head.below[0].fields, head.below[-1].fields
    return _is_word(first[0]) and _rate_bar(first) < 0.5 and _rate_bar(last) == 1


def _is_word(field: str) -> bool:
    return not (is_number(field) or _FAULTY_NUMBER.fullmatch(field))


def _is_faulty_bar(fields: list[str], width: int) -> bool:
    """Return True if a row starts like a bar, and is no title such as "3D torus"."""
    first, *rest = filter(None, fields)
    is_title = any(rest) and all(map(_is_word, rest))
    is_title = is_title and (len(rest) >= width or not is_number(first))
    return bool(_FAULTY_NUMBER.fullmatch(first)) and not is_title


def _find_labels(text: str, head: Head) -> tuple[list[str], int] | None:
    """Return labels that are plainly no title, and the number of the line below."""
    if head.header and names_bars(head.header.fields):
        return head.header.fields, head.header.line + 1
    for line, fields, is_comment in reversed(head.above):
        # Labels need not have the delimiter of the bars.
        words = re.findall(r"\w[^\s,;|]*", _BESIDE_LABELS.sub(" ", " ".join(fields)))
        is_title = (
            len(words) != head.width or "and" in words or any(map(is_number, words))
        )
        if not is_title and any(map(_PERHAPS_LABEL.match, words)):
            return words, line + 1
        if not is_comment and 1 < len(fields) == head.width - 1:  # above R's row names
            is_quoted = text.split("\n", line)[line - 1].startswith('"')
            if not head.header and (is_quoted or all(map(NO_NAME.fullmatch, fields))):
                return fields, line + 1
    return (head.header.fields, head.header.line + 1) if head.header else None


def _find_start(head: Head, header: bool | None) -> tuple[list[str], int]:
    """Return any other labels, and the number of the line below them or the title."""
    text = [row for row in head.above if not row.is_comment and any(row.fields)]
    faulty = [row for row in text if _is_faulty_bar(row.fields, head.width)]
    if faulty or not head.below:  # it is no title, and reading it will name the line
        return [], min((row.line for row in faulty or text), default=1)

    first, last = head.below[0], text[-1].fields if text else []
    n_labels = len(last) - last.count("")
    if head.delimiter != " " and n_labels >= max(head.width - 1, 2):
        return last, first.line
    # Words in a comment or between spaces are a title, unless a header is promised.
    labels = [row.fields for row in head.above if len(row.fields) == head.width]
    is_pandas = counts_columns(first.fields) and header is not False
    # The tools would write 0 and 1 as they write the other numbers.
    later = [field for row in head.below[1:] for field in row.fields]
    are_floats = any(later) and not any(f.lstrip("-").isdecimal() for f in later)
    is_foreign = are_floats or any(field.endswith(".0") for field in later)
    if is_pandas and (labels if header else head.delimiter != " " or is_foreign):
        raise LineError(
            first.line,
            "it could be a bar, or the header that pandas writes. Give header=False, or"
            " header=True with no other labels above it.",
        )
    if header and (is_pandas or not head.above):
        return first.fields, first.line + 1
    return labels[-1] if header and labels else [], first.line


def _read_plain(
    text: str, labels: list[str], start: int, head: Head, arguments: Arguments
) -> Table | None:
    """Return a table of nothing but numbers quickly, and None for any other."""
    delimiter, width = head.delimiter, head.width
    if not width or (labels and not (len(labels) == width and labels[-1])):
        return None
    body = text.split("\n", start - 1)[-1]
    sample = [field for row in head.below for field in row.fields]
    try:
        decimal = find_decimal(sample, repeat(0), delimiter, arguments.file)
        if decimal == "," and (delimiter == "," or "." in body):
            return None
        data = (body.replace(",", ".") if decimal == "," else body).encode()
        source, body = io.TextIOWrapper(io.BytesIO(data), "utf-8"), ""
        separator = None if delimiter == " " else delimiter
        values = np.loadtxt(source, comments=None, delimiter=separator, ndmin=2)
    except ValueError:
        return None
    if values.shape[1] != width or np.isnan(values).any():
        return None
    if len(find_large(values.ravel(), arguments.stand_in)):  # it may have been rounded
        return None
    lines = range(start, start + len(values))  # but for blank ones
    return Table(labels, list(values.T), lines, delimiter=delimiter)


def _split_blocks(bars: Bars, table: Table, arguments: Arguments) -> Bars:
    """Give the bars the dimensions in the headings above them, such as "# dim 1"."""
    comments = {row.line: " ".join(row.fields) for row in table.comments}
    starts = {line: bisect(table.lines, line) for line in comments}
    found = {line: _HEADING.fullmatch(text) for line, text in comments.items()}
    headings = {line: int(match[1]) for line, match in found.items() if match}
    is_bare = bars.dimensions is None
    if is_bare and (len(headings) < 2 or starts[min(headings)] > 0):
        headings = {}
    firsts = {dimension: line for line, dimension in reversed(headings.items())}
    tops = [text for line, text in comments.items() if starts[line] == 0]
    for line, text in comments.items():
        if line in headings:
            is_unclear: object = line != firsts[headings[line]]
        elif not headings and any(_are_alike(text, top) for top in tops):
            is_unclear = True
        else:
            is_unclear = is_bare and PERHAPS_HEADING.search(text)
        if is_unclear and 0 < starts[line] < len(bars.ends):
            refuse_heading(line, text, f"{arguments.file.mark} dim 1", arguments)
    if not (is_bare and headings):
        return bars
    counts = np.diff([*map(starts.get, headings), len(bars.ends)])
    listed = list(headings.values())
    return Bars(bars.ends, np.repeat(np.array(listed, float), counts), listed)


def _are_alike(comment: str, other: str) -> bool:
    """Return True if both could be headings, as "k=0" and "k=1", or two names."""
    ours, theirs = _ANY_WORD.findall(comment), _ANY_WORD.findall(other)
    return bool(ours and theirs) and (ours[0] == theirs[0] or len(ours) == len(theirs))


def refuse_heading(line: int, comment: str, example: str, arguments: Arguments) -> None:
    """Refuse a comment between bars that may start another dimension or sample."""
    if arguments.file.comment == "auto":
        raise LineError(
            line,
            f"{comment!r:.60} could start another dimension or sample. Keep one"
            f" sample a file and head each dimension with a line such as {example!r},"
            " or give comment='#' if it is only a note.",
        )
