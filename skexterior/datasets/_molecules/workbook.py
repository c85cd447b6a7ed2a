"""Workbooks: choosing the sheet to read."""

import pandas as pd

from ..._text.file import InputFile
from ..._text.table import MAX_PREAMBLE
from ..._utils.input_warnings import warn
from .cells import hidden_sheets, open_workbook, read_cells
from .formulas import check_formulas
from .sheet import Request, Sheet, fold
from .spelling import holds_molecules, is_smiles
from .typed import opening_workbook, spell_value
from .worksheet import as_sheet


def read_workbook(
    data: bytes, title: str | None, request: Request, file: InputFile
) -> Sheet:
    """Return the sheet with that `title`, or else the first visible one with SMILES."""
    with open_workbook(data) as book:
        titles = list(map(str, book.sheet_names))
        title = _choose(book, titles, file) if title is None else _find(title, titles)
        cells = read_cells(book, title, file.max_bytes)
    sheet = as_sheet(cells, request, file)
    check_formulas(data, title, sheet, request, file)
    return sheet._replace(other_sheets=[other for other in titles if other != title])


def _find(title: str, titles: list[str]) -> str:
    found = [other for other in titles if fold(other) == fold(title)]
    if not found:
        raise ValueError(f"it has no such sheet. Give sheet= one of {titles!r:.600}.")
    return title if title in found else found[0]


def _choose(book: pd.ExcelFile, titles: list[str], file: InputFile) -> str:
    def has_molecules(title: str) -> bool:
        head = read_cells(book, title, file.max_bytes, MAX_PREAMBLE)
        columns = (map(spell_value, column.values()) for column in head.values())
        return any(holds_molecules(filter(is_smiles, fields)) for fields in columns)

    if not titles:
        raise ValueError("it is a workbook without a sheet. Give a file of molecules.")
    if len(titles) == 1:
        return titles[0]
    with opening_workbook():
        hidden = hidden_sheets(book)
    visible = [title for title in titles if title not in hidden] or titles
    found = list(filter(has_molecules, visible))
    if not found and (found := list(filter(has_molecules, hidden))):
        warn(
            f"{file.path}: no visible sheet seems to hold SMILES, so the hidden"
            f" {found[0]!r} was read. Give sheet= to confirm or correct that."
        )
        return found[0]
    found = found or visible
    if len(found) > 1:
        warn(
            f"{file.path}: only the first of the sheets {found!r:.200} was read. Give"
            " sheet= to confirm or correct that."
        )
    return found[0]
