"""Parquet files and workbooks, which pandas opens, as rows of text."""

import io
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime

import numpy as np
import pandas as pd

from ..._text.decoding import without_invisible
from ..._text.rows import MAX_PREAMBLE, Rows
from ..._text.unpacking import check_size
from .sheet import Request, fold
from .spelling import holds_molecules, is_smiles

_EXCEL_ENGINES = "openpyxl, or xlrd for .xls and odfpy for .ods"


def is_parquet(data: bytes) -> bool:
    return data.startswith(b"PAR1") and b"\0" in data


def read_parquet(data: bytes, request: Request) -> Rows:
    check_size(_parquet_size(data), request.max_bytes, "unpacked, it")
    with _opening("a Parquet file", "pyarrow"):
        frame = pd.read_parquet(io.BytesIO(data), dtype_backend="numpy_nullable")
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    return _as_rows(frame, request)._replace(header=list(map(str, frame.columns)))


def _parquet_size(data: bytes) -> int:
    """Give the stated size in bytes, or the number of cells if that is more."""
    with suppress(Exception):  # pandas then names the fault, or has another engine
        from pyarrow.parquet import read_metadata

        stated = read_metadata(io.BytesIO(data))
        groups = map(stated.row_group, range(stated.num_row_groups))
        n_bytes = sum(group.total_byte_size for group in groups)
        return max(n_bytes, stated.num_rows * stated.num_columns)
    return 0


def read_workbook(data: bytes, request: Request) -> Rows:
    with _opening("a workbook", _EXCEL_ENGINES):
        book = pd.ExcelFile(io.BytesIO(data))

    def read(name: str, n_rows: int | None = None) -> Rows:
        with _opening("a workbook", _EXCEL_ENGINES):
            frame = pd.read_excel(
                book, name, header=None, nrows=n_rows, dtype=object, na_filter=False
            )
        return _as_rows(frame, request)

    def has_molecules(name: str) -> bool:
        columns = zip(*read(name, MAX_PREAMBLE).cells, strict=True)
        return any(holds_molecules(filter(is_smiles, cells)) for cells in columns)

    with book:
        names = list(map(str, book.sheet_names))
        if request.sheet is not None:
            found = [name for name in names if fold(name) == fold(request.sheet)]
        else:
            found = list(filter(has_molecules, names)) or names
        if not found:
            raise ValueError(
                f"it has no such sheet. Give sheet= one of {names!r:.600}."
            )
        if len(found) > 1:
            request.warnings.append(
                f"only the first of the sheets {found!r:.200} was read. Give sheet= to"
                " confirm or correct that."
            )
        return read(found[0])


@contextmanager
def _opening(kind: str, engine: str) -> Iterator[None]:
    try:
        yield
    except ImportError:
        raise ValueError(
            f"it is {kind}, for which pandas lacks an engine. Install {engine}; or save"
            " the table as CSV."
        ) from None
    except Exception as error:  # each engine has errors of its own
        raise ValueError(
            f"it seems to be {kind}, but cannot be opened ({error!s:.100}). Get a new"
            " copy, or save the table as CSV."
        ) from None


def _as_rows(frame: pd.DataFrame, request: Request) -> Rows:
    def spell(cell: object) -> str:
        if isinstance(cell, float | np.floating):
            return str(cell).replace(".", request.decimal or ".")
        if isinstance(cell, datetime):
            return str(cell).removesuffix(" 00:00:00")
        if isinstance(cell, bytes):  # text, as some programs write it to Parquet
            cell = cell.decode(errors="backslashreplace")
        elif isinstance(cell, np.ndarray):  # whose text would leave out the middle
            cell = cell.tolist()
        return without_invisible(str(cell))

    columns = [
        ["" if gap else spell(cell) for cell, gap in zip(c, c.isna(), strict=True)]
        for _, c in frame.items()
    ]
    cells = list(map(list, zip(*columns, strict=True)))
    return Rows(None, cells, list(range(1, len(cells) + 1)), "")
