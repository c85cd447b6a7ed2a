"""Cutting a text table into rows and columns, whatever it is a table of."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from itertools import chain, islice
from typing import NamedTuple

from .decoding import LineError

MAX_PREAMBLE = 200
"""The most rows that are searched for the start of a table."""

_DECISIVE_VOTES = 10  # more than a title has lines that look like data
_DECLARATION = re.compile(r'"?sep=([^\w"])"?[,;\t ]*', re.IGNORECASE)
_R_ROW_NAME = re.compile(r"[1-9]\d*|[A-Za-z].*")


class Rows(NamedTuple):
    header: list[str] | None
    cells: list[list[str]]
    lines: list[int]  # the line number of each row of cells
    delimiter: str  # " " stands for any run of white space

    def below(self, header: int) -> "Rows":
        """Take one row as the header, and drop the title above it."""
        first = header + 1
        return Rows(
            self.cells[header], self.cells[first:], self.lines[first:], self.delimiter
        )


def split_line(line: str, delimiter: str) -> list[str]:
    if '"' not in line:
        return line.split() if delimiter == " " else line.split(delimiter)
    line = " ".join(line.split()) if delimiter == " " else line
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [line]


def split_rows(
    lines: Sequence[str], find_delimiter: Callable[[Iterable[str]], str]
) -> Rows:
    """Split the lines that are not blank, at the delimiter of Excel's ``sep=`` line.

    Without one, `find_delimiter` is shown the first of them.
    """
    if lines and (declared := _DECLARATION.fullmatch(lines[0])):
        return _split_at(["", *lines[1:]], declared[1])
    first_lines = islice(filter(str.strip, lines), MAX_PREAMBLE)
    return _split_at(lines, find_delimiter(first_lines))


def elect(ballots: Iterable[str | None], default: str) -> str:
    """Give the delimiter that most lines vote for, as a title may hold anything."""
    votes: Counter[str] = Counter()
    for delimiter in filter(None, ballots):
        votes[delimiter] += 1
        if votes[delimiter] == _DECISIVE_VOTES:
            break
    return max(votes, key=votes.__getitem__, default=default)


def _split_at(lines: Sequence[str], delimiter: str) -> Rows:
    rows = Rows(None, [], [], delimiter)
    numbered = enumerate(lines, 1)
    for number, line in numbered:
        if not line.strip():
            continue
        if delimiter != " " and line.count('"') % 2 and _is_open(line, delimiter):
            following = (later for _, later in numbered)
            rows.cells.append(_join(chain([line], following), number, delimiter))
        else:
            rows.cells.append(split_line(line, delimiter))
        rows.lines.append(number)
    return rows


def _is_open(line: str, delimiter: str) -> bool:
    """Tell a quoted cell that goes on in the next line from a mark of inches."""
    return split_line(line + "\n", delimiter)[-1].endswith("\n")


def _join(lines: Iterable[str], first: int, delimiter: str) -> list[str]:
    ended = (line + "\n" for line in lines)
    reader = csv.reader(ended, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        return next(reader)
    except csv.Error:
        raise LineError(
            first,
            "a quotation mark opens a cell, but none closes it. Add or remove it.",
        ) from None


def usual_width(cells: Iterable[list[str]]) -> int:
    return Counter(map(len, cells)).most_common(1)[0][0]


def as_columns(rows: Rows) -> tuple[list[Sequence[str]], list[str]]:
    """Give the columns of cells and their labels, which are none without a header."""
    width = usual_width(rows.cells)
    for line, row in zip(rows.lines, rows.cells, strict=True):
        if len(row) != width:
            raise LineError(
                line,
                f"{rows.delimiter.join(row)!r:.60} has {len(row)} fields, but other"
                f" rows have {width}. Correct it, or put # before it; the heading of a"
                " block of bars is written as '# dim 1'.",
            )
    cells: list[Sequence[str]] = [[row[i] for row in rows.cells] for i in range(width)]
    labels = [label.strip() for label in rows.header or ()]
    while len(labels) > 1 and not labels[-1]:
        labels.pop()
    while len(cells) > (len(labels) or 2) and not "".join(cells[-1]).strip():
        cells.pop()  # left by a delimiter at the end of each line
    if len(labels) == len(cells) - 1 and labels and _are_row_names(cells[0]):
        labels.insert(0, "")  # R leaves its row names out of the header
    if labels and len(labels) != len(cells):
        raise LineError(
            rows.lines[0],
            f"the row has {len(cells)} fields, but the header names {len(labels)}. Name"
            " each column; with decimal commas, separate the fields by semicolons.",
        )
    return cells, labels


def _are_row_names(column: Sequence[str]) -> bool:
    return len(set(column)) == len(column) and all(map(_R_ROW_NAME.fullmatch, column))
