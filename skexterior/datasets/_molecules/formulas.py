"""Formulas that a program wrote into a workbook, and nothing has calculated."""

import io
import re
from pathlib import PurePosixPath
from xml.etree import ElementTree
from zipfile import ZipFile, is_zipfile

from ..._text.file import InputFile
from ..._utils.input_warnings import warn
from .sheet import Request, Sheet, fold
from .typed import opening_workbook

_WORKBOOK = "xl/workbook.xml"
_FORMULA = re.compile(
    rb'<c r="(?P<column>[A-Z]+)(?P<line>\d+)"(?P<attributes>[^<>]*)>'
    rb"<f\b[^<>]*(?:/>|>[^<]*</f>)(?:<v\b[^<>/]*>(?P<result>[^<]*))?"
)
_PROBLEM = (
    "it has formulas that were never calculated, and these read as 0 or as missing."
    " Calculate and save it in a spreadsheet program, or write values in their place."
)


def check_formulas(
    data: bytes, title: str, sheet: Sheet, request: Request, file: InputFile
) -> None:
    """Warn of formulas without results, or refuse them if they fill a needed column."""
    if not is_zipfile(io.BytesIO(data)):
        return
    with opening_workbook(), ZipFile(io.BytesIO(data)) as archive:
        if _WORKBOOK not in archive.namelist():
            return
        cells = archive.read(_find_part(archive, title))
        lacking = _without_results(cells, sheet.lines[0], _is_uncalculated(archive))
    needed = request.names if request.smiles else ["smiles", *request.names]
    for i, (label, column) in enumerate(zip(sheet.labels, sheet.columns, strict=True)):
        if i in lacking and fold(label) in needed and set(column.values()) <= {"0"}:
            raise ValueError(f"its column {label!r} holds no values, as {_PROBLEM}")
    if lacking:
        warn(f"{file.path}: line {min(lacking.values())}: {_PROBLEM}")


def _find_part(archive: ZipFile, title: str) -> str:
    """Return the name of the file in the archive that holds a sheet's cells."""
    sheets = ElementTree.fromstring(archive.read(_WORKBOOK)).iterfind("{*}sheets/*")
    sheet = next(sheet for sheet in sheets if sheet.get("name") == title)
    key = next(value for name, value in sheet.items() if name.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(link.attrib["Target"] for link in links if link.get("Id") == key)
    return str(PurePosixPath("/xl", target)).lstrip("/")


def _is_uncalculated(archive: ZipFile) -> bool:
    """Return True if the program that saved the workbook left the results to Excel."""
    settings = archive.read(_WORKBOOK)
    # Excel may be told not to calculate on saving too, but it stores its own order.
    has_order = "xl/calcChain.xml" in archive.namelist()
    is_manual = b'calcOnSave="0"' in settings and not has_order
    return is_manual or b'fullCalcOnLoad="1"' in settings


def _without_results(
    cells: bytes, first_line: int, is_uncalculated: bool
) -> dict[int, int]:
    """Return the first line of a formula without a result, by column.

    openpyxl stores no result. XlsxWriter stores 0 unless it is given one, so zeros
    count only where no formula in the column has another result.
    """
    empty: dict[int, int] = {}
    zeros: dict[int, int] = {}
    calculated = set()
    for formula in _FORMULA.finditer(cells):
        column, line = _position(formula["column"]), int(formula["line"])
        if line < first_line:
            continue
        if not formula["result"] and b't="str"' not in formula["attributes"]:
            empty.setdefault(column, line)
        elif is_uncalculated and formula["result"] in (None, b"", b"0"):
            zeros.setdefault(column, line)
        else:
            calculated.add(column)
    return {i: line for i, line in zeros.items() if i not in calculated} | empty


def _position(letters: bytes) -> int:
    """Return 0 for the column A, and 26 for AA."""
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number - 1
