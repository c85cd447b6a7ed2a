"""The files of bars that are no text tables: Ripser's, DIPHA's and NumPy's."""

import io
import math
import re
import struct

import numpy as np

from .._text.file import LineError, opening
from .._text.numbers import read_numbers
from .._text.table import Table, is_comment, iter_lines
from .._utils.floats import MAX_EXACT
from ._columns import Arguments, Bars, as_exact
from ._table import PERHAPS_HEADING, refuse_heading

DIPHA = struct.pack("<q", 8067171840)  # the first bytes of its files
_DIPHA_HEADER = struct.Struct("<8xqq")  # then the kind of file, and the count of bars
_DIPHA_DIAGRAM = 2
_DIPHA_BAR = np.dtype([("dimension", "<i8"), ("ends", "<f8", 2)])
_RIPSER_HEADING = re.compile(r"(?i)persistence\s+intervals\s+in\s+dim\s+(\d{1,9})\s*:")
# Builds that print representative cycles put them after a colon.
_RIPSER_BAR = re.compile(r"\[\s*([^\s,]+)\s*,\s*(?:([^\s,)]+)\s*)?\)\s*(?::.*)?")


def is_ripser(text: str) -> bool:
    # A heading ends in a colon, so a long table of numbers need not be searched.
    lines = text[: text.rfind(":") + 1].split("\n")
    return any(_RIPSER_HEADING.fullmatch(line.strip()) for line in lines)


def read_ripser(text: str, arguments: Arguments) -> Bars:
    listed: list[int] = []
    lines, dimensions, births, deaths = [], [], [], []
    for number, line in iter_lines(text):
        line = line.strip()
        if (bar := _RIPSER_BAR.fullmatch(line)) and listed:
            lines.append(number)
            dimensions.append(listed[-1])
            births.append(bar[1])
            deaths.append(bar[2] or "inf")
        elif heading := _RIPSER_HEADING.fullmatch(line):
            if int(heading[1]) in listed:
                raise LineError(number, "the dimension repeats. Keep one run a file.")
            listed.append(int(heading[1]))
        elif listed and is_comment(line, arguments.file.mark):
            if PERHAPS_HEADING.search(line):
                refuse_heading(
                    number, line, "persistence intervals in dim 1:", arguments
                )
        elif bar or (line and listed):
            raise LineError(
                number,
                f"{line!r:.60} is no bar such as [0,1.5) or [0, ) below a heading such"
                " as 'persistence intervals in dim 1:'. Correct or remove it.",
            )
    ends = [
        as_exact(read_numbers(fields, "."), fields, lines, arguments.stand_in)
        for fields in (births, deaths)
    ]
    return Bars(np.column_stack(ends), np.array(dimensions, float), listed)


def read_dipha(data: bytes) -> Bars:
    with opening("DIPHA's diagram"):
        kind, count = _DIPHA_HEADER.unpack_from(data)
        if kind != _DIPHA_DIAGRAM:
            raise ValueError(f"it is an input, of type {kind}. Run DIPHA on it.")
        if len(data) != _DIPHA_HEADER.size + count * _DIPHA_BAR.itemsize:
            raise ValueError(f"it states {count:,} bars, but has {len(data):,} bytes.")
    records = np.frombuffer(data, _DIPHA_BAR, offset=_DIPHA_HEADER.size)
    stored, ends = records["dimension"], records["ends"].astype(np.float64)
    is_essential = stored < 0  # of dimension -1 - stored, whatever its death says
    ends[is_essential, 1] = np.inf
    if np.isnan(ends).any():
        raise ValueError("a bar holds NaN. Check the input that DIPHA was given.")
    return Bars(ends, np.where(is_essential, -1 - stored, stored).astype(np.float64))


def read_npy(data: bytes) -> Table:
    """Return a plain array, or one with named fields, as a table."""
    stream, npy = io.BytesIO(data), np.lib.format
    # np.load would copy the data, and first reserve any size that the header states.
    with opening("an array of numbers"):
        is_first = npy.read_magic(stream) == (1, 0)
        read = npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0
        shape, is_fortran, dtype = read(stream)
        if dtype.hasobject:
            raise ValueError("it holds objects. Save each diagram in its own file.")
        array = np.frombuffer(data, dtype, math.prod(shape), stream.tell())
        array = array.reshape(shape, order="F" if is_fortran else "C")
    if shape in ((0,), (0, 0)) and not dtype.names:
        return Table([], [], [])
    labels = list(dtype.names or ())
    is_table = array.ndim == 1 if labels else array.ndim == 2
    if not is_table or max(shape) > len(data) or any(dtype[n].ndim for n in labels):
        raise ValueError(
            f"it holds an array of shape {shape}, and not a row for each bar. For a"
            " batch of diagrams, pass np.load(path) to the vectorizer."
        )
    is_integer = dtype.kind in "iu" and array.size > 0
    is_exact = is_integer and max(-int(array.min()), int(array.max())) < MAX_EXACT
    if is_exact or dtype == np.float32:
        array = array.astype(np.float64)  # so that `data` can be freed
    columns = [array[label] for label in labels] or list(array.T)
    return Table(labels, columns, range(1, len(array) + 1))
