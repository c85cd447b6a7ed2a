"""Bars in blocks under comments such as "# dim 0" and "# H1"."""

import re
from bisect import bisect

import numpy as np

from .._text.comments import is_comment
from .._text.file import InputFile
from .._text.numbers import NUMBER
from .._text.table import Rows
from .._utils.input_warnings import warn
from ._columns import Diagram

_DIMENSION = r"(?:dim(?:ension)?|degree|betti|H)[\s:=_-]*(\d{1,3})"
_WORD = (
    r"(?:persisten(?:ce|t)|homolog\w+|intervals|diagrams?|bar(?:code)?s?|pairs"
    r"|in|of|for)"
)
_HEADING = re.compile(
    rf"\W*+(?:{_WORD}\W++)*{_DIMENSION}(?:\W++(?:\d+ )?{_WORD})*\W*", re.IGNORECASE
)
_MENTION = re.compile(rf"\b(?:{_DIMENSION}|dim(?:ension)?\b)", re.IGNORECASE)
_NOTE = re.compile(r"\b(?:comment|note)\b", re.IGNORECASE)
_NOT_IN_A_VALUE = re.compile(r'[\s#,;|"\[]+')


def may_be_heading(line: str, mark: str | None) -> bool:
    """Return True for a comment other than a rule, a note or a commented-out bar."""
    if not (is_comment(line, mark) and any(map(str.isalnum, line))):
        return False
    if _NOTE.search(line) and not _MENTION.search(line):
        return False
    line = line.lstrip().lstrip(mark)
    words = _NOT_IN_A_VALUE.sub(" ", line).replace(")", " inf").split()  # as in [0, )
    return len(words) < 2 or not all(map(NUMBER.fullmatch, words[:2]))


def split_blocks(diagram: Diagram, rows: Rows, file: InputFile) -> Diagram:
    """Return the bars split by their headings, and warn of unknown headings."""
    if isinstance(diagram, dict):
        return diagram
    headings: dict[int, tuple[int, int]] = {}  # by line: first bar, and dimension
    among_bars: dict[int, int] = {}  # by line: the next bar
    for number, line in rows.comments.items():
        if may_be_heading(line, file.mark):
            start = bisect(rows.lines, number)
            if heading := _HEADING.fullmatch(line):
                headings[number] = start, int(heading[1])
            if 0 < start < len(diagram):
                among_bars[number] = start

    starts = [start for start, _ in headings.values()]
    dimensions = [dimension for _, dimension in headings.values()]
    unknown = [number for number in among_bars if number not in headings]
    is_clear = not any(_MENTION.search(rows.comments[number]) for number in unknown)
    if is_clear and len(starts) > 1 and starts[0] == 0:
        of_bar = np.repeat(dimensions, np.diff([*starts, len(diagram)]))
        diagram = {d: diagram[of_bar == d] for d in sorted(set(dimensions))}
        ignored = [number for number in unknown if among_bars[number] not in starts]
    else:
        ignored = unknown or list(among_bars)
    if ignored:
        line = rows.comments[ignored[0]].strip()
        warn(
            f"{file.path}: line {ignored[0]}: {line!r:.60} was ignored, and the bars"
            " around it put in one diagram. To split them, head every block with a"
            f" comment such as '{file.mark} dim 0'; start a mere note with"
            f" '{file.mark} Note'."
        )
    return diagram
