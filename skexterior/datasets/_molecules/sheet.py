"""What every format of molecules is read as: named columns of text."""

import re
from collections.abc import Collection, Iterable
from typing import NamedTuple

from ..._text.numbers import NUMBER, SPREADSHEET_ERROR, plain_signs

Column = dict[int, str]
"""The trimmed cells by row. Missing ones are left out, as SD files may be sparse."""

ABOUT_A_NUMBER = re.compile(r"\W*\d.*")  # such as 1.5, >10, (3.2) or 5 nM
TRUTH = {"true": True, "false": False}

# "None" and "Na" are left out, as each may well name a class.
_MISSING = re.compile(rf"|NA|na|N/A|n/a|<NA>|(?i:nan|null)|{SPREADSHEET_ERROR}")
_NO_FRACTION = re.compile(r"(?<=\d)(?:\.0*|,00?)$")  # -999.0 is -999, but 1,000 not 1
_NUMBER = re.compile(NUMBER, re.IGNORECASE)


class Request(NamedTuple):
    """What the readers need of the arguments of `load_molecules`."""

    smiles: str | None
    target: str | None
    missing: Collection[str] | None
    sheet: str | None
    decimal: str | None
    max_bytes: float
    warnings: list[str]

    @property
    def names(self) -> list[str]:
        """The columns asked for, which mark a table's header."""
        return [fold(name) for name in (self.smiles, self.target) if name]


class Sheet(NamedTuple):
    labels: list[str]
    columns: list[Column]
    lines: list[int]  # where each row starts in the file
    row_numbers: list[int]
    delimiter: str

    def is_sparse(self, max_bytes: float) -> bool:
        """Tell a table that is nearly empty, and too large to be held in full."""
        n_cells = len(self.lines) * len(self.columns)
        return n_cells > max_bytes and n_cells > 100 * sum(map(len, self.columns))

    def find(self, argument: str, name: str) -> int:
        """Give the position of the column that an argument names, in any case."""
        found = [i for i, label in enumerate(self.labels) if label == name] or [
            i for i, label in enumerate(self.labels) if fold(label) == fold(name)
        ]
        if len(found) > 1:
            raise ValueError(f"{len(found)} columns are named {name!r}. Rename one.")
        if not found:
            raise ValueError(
                f"it has no column {name!r}. Give {argument}= one of"
                f" {self.labels!r:.600}."
            )
        return found[0]


def fold(name: str) -> str:
    return " ".join(name.casefold().split())


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(plain_signs(cell)))


def are_numbers(cells: Collection[str]) -> bool:
    return all(map(_NUMBER.fullmatch, cells)) or all(map(is_number, cells))


def is_value(cell: str) -> bool:
    """Tell a measurement, exact or not, or a truth value."""
    return bool(ABOUT_A_NUMBER.match(cell)) or cell.lower() in TRUTH or is_number(cell)


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell))


def as_column(rows: Iterable[int], cells: Iterable[str], request: Request) -> Column:
    """Trim the cells of some rows, and leave out the missing ones."""
    column = dict(zip(rows, map(str.strip, cells), strict=True))
    distinct = set(column.values())
    if request.missing is not None:
        given = {_NO_FRACTION.sub("", text) for text in ("", *request.missing)}
        missing = {cell for cell in distinct if _NO_FRACTION.sub("", cell) in given}
    else:
        missing = set(filter(_MISSING.fullmatch, distinct))
        if "None" in distinct and _are_values(distinct - missing - {"None"}):
            missing.add("None")
    if not missing:
        return column
    return {row: cell for row, cell in column.items() if cell not in missing}


def _are_values(cells: Collection[str]) -> bool:
    """Tell values from classes such as 1-10 and 2A, of which none is a number."""
    is_exact = (is_number(cell) or cell.lower() in TRUTH for cell in cells)
    return all(map(is_value, cells)) and any(is_exact)
