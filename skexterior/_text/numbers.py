"""Numbers as text, with either decimal mark."""

import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from decimal import Decimal
from math import isnan
from typing import Any

import numpy as np

from .._utils.typing import Floats
from .file import InputFile, LineError

_SIGNS = str.maketrans({"\N{MINUS SIGN}": "-", "\N{INFINITY}": "inf"})
_OTHER_MARK = {".": ",", ",": "."}
_LAST_MARK = re.compile(r"\W?[\d.,\s]*([.,])\d*(?:[eE][-+]?\d+)?")
_GROUPED = {  # by the decimal mark, as 1,234.5 or 1 234.5
    mark: re.compile(rf"[^\w.,]?[1-9]\d{{0,2}}(?:[{other}\s]\d{{3}})+(?:[{mark}]\d*)?")
    for mark, other in _OTHER_MARK.items()
}


def is_number(field: Any) -> bool:
    """Return True if the field is a number under either decimal mark."""
    return not (isnan(_read(field, ".")) and isnan(_read(field, ",")))


def find_decimal(
    fields: Collection[Any], lines: Iterable[int], delimiter: str, file: InputFile
) -> str:
    """Return the decimal mark, or raise an error if it may separate thousands."""
    usual = "," if delimiter == ";" else "."
    if file.decimal or _OTHER_MARK[usual] not in "".join(map(str, fields)):
        return file.decimal or usual
    # A field such as 1,234 fits either mark. One such as 1,23 or 1.234,5 proves one.
    proofs: dict[str, tuple[int, str]] = {}
    doubts: dict[str, tuple[int, str]] = {}
    for line, field in zip(lines, fields, strict=False):
        if isinstance(field, str) and (match := _LAST_MARK.fullmatch(field)):
            is_grouped = _GROUPED[_OTHER_MARK[match[1]]].fullmatch(field)
            (doubts if is_grouped else proofs).setdefault(match[1], (line, field))
    decimal = next(iter(proofs), None)
    if unclear := [at for mark, at in (doubts | proofs).items() if mark != decimal]:
        line, field = min(unclear)
        raise LineError(
            line,
            f"{field!r:.40} is ambiguous: its mark may be the decimal mark or separate"
            " thousands. Give decimal='.' or decimal=','.",
        )
    return decimal or usual


def read_numbers(fields: Collection[Any], decimal: str) -> Floats:
    """Return the fields as floats, with NaN for each that is not a number."""
    with suppress(TypeError, ValueError):
        text = "".join(fields)
        if "_" not in text and _OTHER_MARK[decimal] not in text:
            return np.fromiter(map(float, fields), float, len(fields))
    return np.fromiter((_read(field, decimal) for field in fields), float, len(fields))


def _read(field: Any, decimal: str) -> float:
    if isinstance(field, str):  # the decimal mark does not concern a stored number
        if _GROUPED[decimal].fullmatch(field):
            field = "".join(field.split()).replace(_OTHER_MARK[decimal], "")
        if _OTHER_MARK[decimal] in field or "_" in field or field.endswith(","):
            return np.nan
        field = field.replace(",", ".").translate(_SIGNS)
    try:
        return float(field)
    except (TypeError, ValueError):
        return np.nan


def is_rounded(field: Any, number: float) -> bool:
    """Return True if the field is an integer, and `number` has lost digits of it."""
    integer = re.fullmatch(r"\W?(\d+)(?:[.,]0*)?", str(field))
    size = abs(float(number))
    return bool(integer and Decimal(integer[1]) not in (size, Decimal(repr(size))))
