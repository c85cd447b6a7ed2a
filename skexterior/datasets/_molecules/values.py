"""From the cells of a column to numbers, truth values and classes."""

import re
from contextlib import suppress
from datetime import datetime
from decimal import Decimal
from typing import Any, NamedTuple
from unicodedata import normalize

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandas.api.types import infer_dtype

from ..._text.file import InputFile, LineError
from ..._text.numbers import find_decimal, is_number, is_rounded, read_numbers
from ..._text.table import SPREADSHEET_ERROR, Table
from ..._utils.floats import MAX_EXACT
from ..._utils.typing import Flags, Floats

Cells = NDArray[np.object_]  # trimmed text, numbers and dates; "" if empty
_PERHAPS_CLASSES = {"NA", "na", "N/A", "n/a", "null", "Null", "NULL"}
_MISSING = {"", "<NA>", "nan", "NaN", "NAN", *_PERHAPS_CLASSES}
_NO_FRACTION = re.compile(r"(?<=\d)(?:\.0*|,00?)$")  # -999.0 is -999, but 1,000 not 1
_TRUTH = {"true": True, "false": False}
_CODE = re.compile(r"\d+E\d+|0\d+")  # among text, as 007, or the enzyme 2E1 beside 3A4
_MEASUREMENT = re.compile(r"[<>~≤≥]=? ?-?[\d.,]+|-?[\d.,]+ ?(?:%|±.*|[pnuµμm]M)")


class Request(NamedTuple):
    """The arguments of `load_molecules`."""

    file: InputFile
    smiles: str | None
    targets: list[str]
    target_type: str
    missing: list[str] | None
    on_invalid: str
    keep_hydrogens: bool
    sheet: str | None
    header_lines: list[int] | None  # `header_rows`, in order and counted from 1


def fold(name: str) -> str:
    return " ".join(name.casefold().split())


def as_cell(value: Any) -> Any:
    """Return a stored number or date as it is, and any other value as trimmed text."""
    if isinstance(value, int | float | Decimal | datetime) and type(value) is not bool:
        return value
    return str(value.decode() if isinstance(value, bytes) else value).strip()


def as_cells(column: Cells | pd.Series) -> Cells:
    """Return a column of Parquet as cells, which the other formats give already."""
    if not isinstance(column, pd.Series):
        return column
    if getattr(column.dtype, "numpy_dtype", column.dtype) == np.float32:
        digits = column.to_numpy(np.float32, na_value=np.nan).astype(str)
        column = pd.Series(digits.astype(float))  # or 1.1 would gain false digits
    pairs = zip(column.tolist(), column.isna(), strict=True)
    return np.fromiter(("" if gap else as_cell(value) for value, gap in pairs), object)


def is_value(cell: Any) -> bool:
    return is_number(cell) or str(cell).lower() in _TRUTH


def find_gaps(cells: Cells, missing: list[str] | None) -> Flags:
    """Return a mask of the missing values. -999 is missing in any spelling."""
    gaps, distinct = _MISSING if missing is None else {"", *missing}, set(cells)
    if missing is None:
        texts = (cell for cell in distinct if isinstance(cell, str))
        gaps = gaps.union(filter(SPREADSHEET_ERROR.fullmatch, texts))
    if missing is None and "None" in distinct:
        others = distinct - gaps - {"None"}
        gaps = gaps | {"None"} if others and all(map(is_value, others)) else gaps
    elif missing:
        wholes = {_NO_FRACTION.sub("", text) for text in missing}
        gaps = gaps | {c for c in distinct if _NO_FRACTION.sub("", str(c)) in wholes}
    return np.fromiter(map(gaps.__contains__, cells), bool, len(cells))


def _with_gaps(values: NDArray[Any], is_gap: Flags) -> NDArray[Any]:
    if not is_gap.any():
        return values
    column = np.full(len(is_gap), None if values.dtype == object else np.nan)
    column[~is_gap] = values
    return column


def as_column(cells: Cells | pd.Series, table: Table, request: Request) -> Any:
    """Return a column that is no target: numbers or booleans, if that loses nothing."""
    missing = request.missing
    if isinstance(cells, pd.Series):
        if cells.dtype != object or infer_dtype(cells) not in ("integer", "decimal"):
            if missing and (is_gap := find_gaps(as_cells(cells), missing)).any():
                cells = cells.mask(is_gap)
            return cells.array  # it keeps the type that Parquet gave it
        cells = as_cells(cells)
    codes, distinct = pd.factorize(cells)
    is_gap = find_gaps(distinct, missing)
    values = distinct[~is_gap]
    with suppress(LineError):  # an unclear decimal mark matters only in a target
        if " " not in "".join(map(str, values)):  # "100 200" may be two numbers
            decimal = find_decimal(values, table.lines, table.delimiter, request.file)
            values = _as_values(values, read_numbers(values, decimal), table)
    return _with_gaps(values, is_gap)[codes]


def _as_values(cells: Cells, numbers: Floats, table: Table, codes: bool = True) -> Any:
    """Return booleans or numbers if all cells are such, and else the cells."""
    if len(cells) and all(str(cell).lower() in _TRUTH for cell in cells):
        return np.array([_TRUTH[cell.lower()] for cell in cells])
    if np.isnan(numbers).any() or (codes and _are_codes(cells, numbers, table)):
        return cells
    is_whole = (numbers == np.floor(numbers)) & (abs(numbers) < MAX_EXACT)
    return numbers.astype(np.int64) if len(cells) and is_whole.all() else numbers


def _are_codes(cells: Cells, numbers: Floats, table: Table) -> bool:
    """Return True for numbers whose spelling matters, as 007 or a long identifier."""
    is_large, is_whole = abs(numbers) >= MAX_EXACT, numbers == np.floor(numbers)
    if is_whole.all() and any(map(is_rounded, cells[is_large], numbers[is_large])):
        return True
    texts = [cell for cell in cells if isinstance(cell, str)]
    has_zeros = bool(re.search(r"\n0\d", "\n".join(["", *texts])))
    is_stored_as_text = not table.delimiter and len(texts) == len(cells)
    if (has_zeros or is_stored_as_text) and len(set(numbers)) < len(set(cells)):
        return True  # 1.1 and 1.10 would merge
    return has_zeros and all(map(str.isdecimal, texts))


def as_target(cells: Cells, rows: list[int], table: Table, request: Request) -> Any:
    """Return the `rows` of a target as measurements or classes, with its gaps."""
    is_gap = find_gaps(cells, request.missing)
    filled = [row for row in rows if not is_gap[row]]
    values, lines = cells[filled], [table.lines[row] for row in filled]
    texts = [v if isinstance(v, str) else str(v).removesuffix(".0") for v in values]
    if request.target_type != "classes":
        is_auto = request.target_type == "auto"
        decimal = find_decimal(values, lines, table.delimiter, request.file)
        numbers = read_numbers(values, decimal)
        values = _as_values(values, numbers, table, codes=is_auto)
        if values.dtype != object:
            return _with_gaps(values, is_gap[rows])
        texts = [normalize("NFC", text) for text in texts]
        _check_classes(texts, np.isnan(numbers), lines, is_auto)
    if request.missing is None and not all(map(is_value, set(texts))):
        for line, cell in zip(table.lines, cells, strict=True):
            if cell in _PERHAPS_CLASSES:
                raise LineError(
                    line,
                    f"the target {cell!r} could be a class, or a missing value. Give"
                    f" missing=[] to keep it, or missing={cell!r} to leave it out.",
                )
    return _with_gaps(np.array(texts, object), is_gap[rows])


def _check_classes(
    texts: list[str], is_word: Flags, lines: list[int], is_auto: bool
) -> None:
    """Refuse text that may be a faulty measurement, or another spelling of a class."""
    has_numbers = any(is_number(t) and not _CODE.fullmatch(t) for t in set(texts))
    has_numbers = has_numbers or all(map(_MEASUREMENT.fullmatch, texts))
    spellings: dict[str, str] = {}
    for row, text in enumerate(texts):
        other = spellings.setdefault(fold(normalize("NFKC", text)).rstrip("."), text)
        if "\n" in text:
            problem = "has several values"
        elif is_word[row] and (has_numbers or not is_auto):
            problem = "is not a number"
        elif other != text:
            problem = f"could be the class {other!r:.40}"
        else:
            continue
        raise LineError(
            lines[row],
            f"the target {text!r:.40} {problem}. Correct it, or list it in missing=."
            " For classes as they are written, give target_type='classes'.",
        )
