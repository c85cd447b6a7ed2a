"""Ripser's text output."""

import re

import numpy as np

from .._text.decoding import LineError
from .._text.file import InputFile
from .._text.numbers import parse_column
from .._utils.input_warnings import warn
from .._utils.typing import Floats
from ._blocks import may_be_heading
from ._infinity import StandIn
from ._rounding import refuse_rounded

_NUMBER = r"[-+]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?|inf)"
_HEADER = re.compile(
    r"\s*persistence\s+intervals\s+in\s+dim\s+(\d+)\s*:\s*", re.IGNORECASE
)
# Builds that print representative cycles put them after a colon.
_BAR = re.compile(
    rf"\s*\[\s*({_NUMBER})\s*,\s*(?:({_NUMBER})\s*)?\)\s*(?::.*)?", re.IGNORECASE
)


def is_ripser(text: str) -> bool:
    # A header ends in a colon, so a long table of numbers need not be searched.
    lines = text[: text.rfind(":") + 1].split("\n")
    return any(map(_HEADER.fullmatch, lines))


def read_ripser(text: str, stand_in: StandIn, file: InputFile) -> dict[int, Floats]:
    blocks: dict[int, list[tuple[int, str, str]]] = {}  # lines, births and deaths
    bars, lines = None, text.split("\n")
    for number, line in enumerate(lines, 1):
        if bars is not None and (bar := _BAR.fullmatch(line)):
            bars.append((number, bar[1], bar[2] or "inf"))
        elif header := _HEADER.fullmatch(line):
            if int(header[1]) in blocks:
                raise LineError(
                    number, f"dimension {header[1]} starts again. Keep one run a file."
                )
            bars = blocks[int(header[1])] = []
        elif bars is None:
            if _BAR.fullmatch(line):
                raise LineError(
                    number, "a bar comes before any dimension. Restore its header."
                )
        elif line.strip() and not line.lstrip().startswith(file.mark or ()):
            raise LineError(
                number,
                f"{line.strip()!r:.60} is neither a bar such as [0,1.5) or [0, ) nor a"
                " header such as 'persistence intervals in dim 1:'. Correct or remove"
                " it.",
            )
    return {
        d: _as_bars(block, lines, stand_in, file) for d, block in sorted(blocks.items())
    }


def _as_bars(
    block: list[tuple[int, str, str]],
    lines: list[str],
    stand_in: StandIn,
    file: InputFile,
) -> Floats:
    if not block:
        return np.empty((0, 2))
    numbers, *ends = zip(*block, strict=True)
    bars = np.column_stack([parse_column(fields, ".") for fields in ends])
    for values, fields in zip(bars.T, ends, strict=True):
        refuse_rounded(values, fields, numbers, ".", stand_in)
    for number in range(numbers[0], numbers[-1]):
        if may_be_heading(line := lines[number - 1], file.mark):
            warn(
                f"{file.path}: line {number}: {line.strip()!r:.60} was ignored, and the"
                " bars around it put in one dimension. If it heads another, write it"
                " as 'persistence intervals in dim 1:'."
            )
            break
    return bars
