"""Workbooks, which pandas reads: the choice of a sheet, its size and its formulas."""

import io
import math
import re
from typing import Any
from zipfile import ZipFile

import numpy as np
import pandas as pd

from ..._text.file import LineError, check_size, opening
from ..._text.table import HEAD_LINES, Head, Row, Table, is_comment, judge_rows
from .spelling import is_smiles, rate_label
from .table import find_header, read_rows, subject_of
from .values import Request, as_cell, as_cells, fold

ENGINES = {".xlsx": "openpyxl", ".xlsm": "openpyxl", ".xls": "xlrd", ".ods": "odf"}

_MAX_EMPTY_CELLS = 1_000_000  # pandas fills the rectangle up to the last cell
# In place of a formula's result, XlsxWriter stores 0 and openpyxl nothing.
_NO_RESULT = re.compile(rb'<c r="(\w+)"[^<]*<f[^<]*(?:</f>)?(?:<v>0?</v>|<v ?/>|</c>)')
_UNCALCULATED = "#UNCALCULATED!"  # a missing value, like the errors of spreadsheets


def read_workbook(data: bytes, engine: Any, request: Request) -> Table:
    """Return the table in the given sheet, or else in the only one with molecules."""
    size, max_bytes = len(data), request.file.max_bytes
    with opening("a workbook"):
        if engine != "xlrd":
            size = sum(part.file_size for part in ZipFile(io.BytesIO(data)).filelist)
            check_size(size, max_bytes, "unpacked, it")
        book = pd.ExcelFile(io.BytesIO(data), engine)
    titles = list(map(str, book.sheet_names))
    found = [title for title in titles if fold(title) == fold(request.sheet or title)]
    with book:
        for title in found:
            if math.prod(_extent(book, title)) > size + _MAX_EMPTY_CELLS:
                raise ValueError(
                    f"the sheet {title!r} has a stray far cell. Delete it."
                )
        if len(found) > 1:
            found = [title for title in found if _has_molecules(book, title, request)]
        if len(found) != 1:
            cause = (
                f"are named {request.sheet!r}" if request.sheet else "hold molecules"
            )
            raise ValueError(
                f"{len(found)} sheets {cause}. Give sheet= one of {found or titles}."
            )
        number = titles.index(found[0]) + 1
        formulas = _find_formulas(data, number) if engine == "openpyxl" else []
        head, rows = _read_rows(book, found[0], None, formulas, request)
    texts = (cell for row in rows for cell in row.fields if isinstance(cell, str))
    check_size(sum(map(len, texts)), max_bytes, "unpacked, it")  # as cells share texts
    return read_rows(iter(rows), head, find_header(head, request), request)


def _read_rows(
    book: Any, title: str, n_rows: int | None, formulas: list[Any], request: Request
) -> tuple[Head, list[Row]]:
    with opening("a workbook"):
        frame = pd.read_excel(
            book, title, header=None, nrows=n_rows, dtype=object, na_filter=False
        )
    # pandas leaves out last rows and columns that hold nothing but such formulas.
    sheet = np.full(np.max([frame.shape, *formulas], axis=0), "", object)
    sheet[: len(frame), : frame.shape[1]] = frame.to_numpy(object, na_value="")
    for line, column in formulas:
        sheet[line - 1, column - 1] = _UNCALCULATED
    rows, mark = [], request.file.mark
    for line, cells in enumerate(sheet, 1):
        rows.append(Row(line, [*map(as_cell, cells)], is_comment(str(cells[0]), mark)))
    texts = (r._replace(fields=list(map(str, r.fields))) for r in rows[:HEAD_LINES])
    return judge_rows(texts, "", subject_of(request)), rows


def _has_molecules(book: Any, title: str, request: Request) -> bool:
    head, _ = _read_rows(book, title, HEAD_LINES, [], request)
    if head.below or not head.header:
        return bool(head.below)
    # A legend has the label too, but among other words, and with no SMILES below.
    first = next(row for row in head.above if any(row.fields))
    later = (row.fields for row in head.above if row.line > head.header.line)
    is_table = head.header == first or any(any(map(is_smiles, row)) for row in later)
    return is_table and any(rate_label(label) == 4 for label in head.header.fields)


def _extent(book: Any, title: str) -> tuple[int, int]:
    """Return the last row and column of a sheet, without filling its gaps."""
    if book.engine == "openpyxl":
        return book.book[title].max_row or 0, book.book[title].max_column or 0
    if book.engine == "xlrd":
        return book.book[title].nrows, book.book[title].ncols
    from odf.table import Table, TableCell, TableRow

    sheet = book.book.getElementsByType(Table)[book.sheet_names.index(title)]
    line = height = width = 0
    for row in sheet.getElementsByType(TableRow):
        line, column = line + int(row.getAttribute("numberrowsrepeated") or 1), 0
        for cell in row.getElementsByType(TableCell):
            column += int(cell.getAttribute("numbercolumnsrepeated") or 1)
            if cell.getAttribute("valuetype"):
                height, width = line, max(width, column)
    return height, width


def _find_formulas(data: bytes, number: int) -> list[tuple[int, int]]:
    """Return the row and column of each formula whose result was left to Excel."""
    from openpyxl.utils import coordinate_to_tuple

    with opening("a workbook"), ZipFile(io.BytesIO(data)) as archive:
        settings = archive.read("xl/workbook.xml")
        # Excel may be told not to calculate on saving too, but it stores its order.
        has_order = "xl/calcChain.xml" in archive.namelist()
        is_manual = b'calcOnSave="0"' in settings and not has_order
        if not (is_manual or b'fullCalcOnLoad="1"' in settings):
            return []
        cells = archive.read(f"xl/worksheets/sheet{number}.xml")
        return [coordinate_to_tuple(c.decode()) for c in _NO_RESULT.findall(cells)]


def check_formulas(table: Table, smiles: int, targets: list[int]) -> None:
    """Refuse a formula without a result, if it gives a molecule or its target."""
    has_molecule = as_cells(table.columns[smiles]) != ""
    for i in smiles, *targets:
        is_unknown = has_molecule & (as_cells(table.columns[i]) == _UNCALCULATED)
        if is_unknown.any():
            raise LineError(
                table.lines[is_unknown.argmax()],
                f"the formula in {table.labels[i]!r} was never calculated. Open and"
                " save the workbook in a spreadsheet program, or write values instead.",
            )
