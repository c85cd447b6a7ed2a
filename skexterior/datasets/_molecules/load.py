"""`load_molecules`: choose a file's reader, find its columns, and check its rows."""

import os
from collections.abc import Collection, Sequence
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn.utils import Bunch

from ..._text.file import MAX_BYTES, InputFile, LineError
from ..._text.table import Table, refuse_marked_rows
from ..._utils.input_warnings import warn, warnings_once
from ..._utils.parameters import as_entries, check_choice, check_integer
from ..._utils.smiles import InvalidMolecule, check_smiles
from .parquet import read_parquet
from .sdf import parse_record, read_sdf
from .spelling import find_smiles, is_smiles
from .table import read_text
from .values import Request, as_cells, as_column, as_target, find_gaps, fold
from .workbook import ENGINES, check_formulas, read_workbook

_NO_MOLECULE = "the molecule is missing."
_LINES_SHOWN = 20
_FORMATS = "text, .sdf, .parquet, .xlsx, .xls and .ods"


def load_molecules(
    path: str | os.PathLike[str],
    *,
    smiles: str | None = None,
    target: str | Sequence[str] | None = None,
    target_type: str = "auto",
    on_invalid: str = "raise",
    missing: str | Collection[str] | None = None,
    keep_hydrogens: bool = False,
    sheet: str | None = None,
    header_rows: int | Sequence[int] | None = None,
    delimiter: str | None = None,
    comment: str | None = "auto",
    decimal: str | None = None,
    encoding: str | None = None,
    max_bytes: float = MAX_BYTES,
) -> Bunch:
    """Read molecules and their labels from a table, a ``.smi`` file or an SD file.

    A file that has two readings is refused, and the error names the argument that
    settles it. Rows without the target are left out, and a warning counts them.

    Parameters
    ----------
    path : path
        The file, or a folder of Parquet files. Its suffix says whether it is SDF,
        Parquet or a workbook, and how it is packed. Any other file is text.
    smiles : str, default=None
        The column of SMILES, in any letter case. None finds it, or takes the
        structures of an SD file.
    target : str or sequence of str, default=None
        The column of classes or measurements, in any letter case. Without a header,
        the columns are "smiles", "name", "column_3" and so on. With several columns,
        a row is kept if it has a value in any of them.
    target_type : {"auto", "classes", "numbers"}, default="auto"
        "classes" returns the target as strings, just as they are written. "numbers"
        refuses any text. "auto" takes either, but refuses a mix of both.
    on_invalid : {"raise", "drop", "keep"}, default="raise"
        What to do with a molecule that is missing or cannot be parsed. "keep" leaves
        its text or None in place, for ``GraphPersistence(on_invalid="empty")``. It is
        the quickest, as no SMILES is parsed.
    missing : str or collection of str, default=None
        The texts that stand for a missing value, beside an empty field. None means NA,
        N/A, nan, null, spreadsheet errors, and "None" among numbers or booleans.
    keep_hydrogens : bool, default=False
        Whether the hydrogens that an SD file lists stay atoms, for use with
        ``GraphPersistence(hydrogens="keep")``. Its ``atom.dprop`` lists need them.
    sheet : str, default=None
        The name of a workbook's sheet. None takes the only one with molecules.
    header_rows : int or sequence of int, default=None
        The lines of text or rows of a workbook that hold the labels, counted from 0
        with blank lines and comments. None finds the header, and ``[]`` says that
        there is none. The labels of several rows are joined, as in "ic50 mean".
    delimiter, comment, decimal, encoding : str or None
        As in `skexterior.io.read_diagram`.
    max_bytes : float, default=500_000_000
        The largest size allowed, of the file and of its unpacked contents.

    Returns
    -------
    data : Bunch
        molecules : list
            SMILES strings, or RDKit molecules from an SD file. `GraphPersistence`
            takes them as they are.
        target : ndarray of shape (n_molecules,) or (n_molecules, n_targets), or None
            Integers if all are whole numbers, or else floats, booleans or strings. A
            sequence of columns gives a 2-D array, with NaN or None in its gaps.
        frame : DataFrame
            Every column, with one row a molecule. The index is the row's number in
            the file, from 0 below the header, so rows left out leave gaps.
    """
    targets = _as_texts("target", target)
    if targets == []:
        raise ValueError("target must name at least one column.")
    for argument, name in ("smiles", smiles), ("sheet", sheet):
        if not isinstance(name, str | None):
            raise TypeError(f"{argument} must be a name, got {name!r}.")
    check_choice("target_type", target_type, ("auto", "classes", "numbers"))
    check_choice("on_invalid", on_invalid, ("raise", "drop", "keep"))
    if not isinstance(keep_hydrogens, bool | np.bool_):
        raise TypeError(f"keep_hydrogens must be a bool, got {keep_hydrogens!r}.")
    gaps, lines = _as_texts("missing", missing), None
    if header_rows is not None:
        given = as_entries(header_rows)
        lines = sorted({check_integer("header_rows", row, 0) + 1 for row in given})

    path = Path(path).expanduser()
    file = InputFile(path, delimiter, comment, decimal, encoding, max_bytes)
    options = target_type, gaps, on_invalid, keep_hydrogens, sheet, lines
    request = Request(file, smiles, targets or [], *options)
    with file.reading(), warnings_once():
        table, records = _read(request)
        if not table.lines:
            remedy = ", or comment=None if its comments are rows" * bool(table.comments)
            raise ValueError(f"it has no rows. Give a file of molecules{remedy}.")
        places = [_find_column(table, "target", name) for name in request.targets]
        molecules = _sift(table, [] if smiles else records, places, request)
        frame = _as_frame(table, list(molecules), places, request)
    y = np.column_stack([frame.iloc[:, i] for i in places]) if places else None
    if y is not None and isinstance(target, str):
        y = y[:, 0]
    return Bunch(molecules=list(molecules.values()), target=y, frame=frame)


def _as_texts(argument: str, value: Any) -> list[str] | None:
    texts = [value] if isinstance(value, str) else value
    if texts is None:
        return None
    if not isinstance(texts, Collection) or not all(isinstance(t, str) for t in texts):
        raise TypeError(f"{argument} must be a text or a list of texts, got {value!r}.")
    return [text.strip() for text in texts]


def _read(request: Request) -> tuple[Table, list[str]]:
    """Return the table, and the records if it is an SD file."""
    file = request.file
    data, suffix = (None, "") if file.path.is_dir() else file.read()
    is_packed_within = file.path.name.lower().endswith(".parquet.gzip")  # as in pandas
    if data is None or suffix in (".parquet", ".pq") or is_packed_within:
        return read_parquet(data, file), []
    if suffix in ENGINES:
        return read_workbook(data, ENGINES[suffix], request), []
    if suffix in (".sdf", ".sd", ".mol"):
        return read_sdf(file.decode(data), file.max_bytes)
    return read_text(file.decode(data, _FORMATS), request), []


def _find_column(
    table: Table, argument: str, name: str | None, targets: Collection[int] = ()
) -> int:
    """Return the position of the column with this name, or else that of the SMILES."""
    labels = table.labels
    if name is None:
        found = find_smiles(table, targets)
    else:
        found = [i for i, label in enumerate(labels) if label == name] or [
            i for i, label in enumerate(labels) if fold(label) == fold(name)
        ]
    if not found:
        problem = f"it has no column {name!r}" if name else "no column holds SMILES"
        raise ValueError(
            f"{problem}. Give {argument}= one of {labels!r:.600}. If those are not its"
            " columns, give header_rows= or delimiter=, or the suffix of its format."
        )
    if len({(labels[i], *as_cells(table.columns[i])) for i in found}) > 1:
        raise ValueError(
            f"each of the columns {[labels[i] for i in found]!r:.600} could be meant."
            f" Give {argument}= the name of one, which no other may have."
        )
    return found[0]


def _list_smiles(table: Table, targets: list[int], request: Request) -> list[str]:
    """Return the SMILES of each row, or "" where it is missing."""
    i = _find_column(table, "smiles", request.smiles, targets)

    def is_record(row: list[Any]) -> bool:
        if len(row) <= i:
            return False
        lacks_smiles = row[i] == "" and row.count("") < len(row) - 1
        return is_smiles(row[i]) or lacks_smiles or row[0].lstrip("# ").isdecimal()

    if i > 0 and request.file.comment == "auto":  # no SMILES starts with #
        refuse_marked_rows(table, is_record)
    if not table.delimiter:
        check_formulas(table, i, targets)
    cells = as_cells(table.columns[i])
    return list(map(str, np.where(find_gaps(cells, request.missing), "", cells)))


def _sift(
    table: Table, records: list[str], targets: list[int], request: Request
) -> dict[int, Any]:
    """Return the molecules by row, but for the rows that are left out."""
    entries = records or _list_smiles(table, targets, request)
    gaps = [find_gaps(as_cells(table.columns[i]), request.missing) for i in targets]
    is_unlabelled = np.all(gaps, axis=0) if gaps else np.zeros(len(entries), bool)
    molecules, faults = {}, {}
    for row in np.flatnonzero(~is_unlabelled).tolist():
        try:
            molecules[row] = None if records else entries[row] or None
            if records:
                molecules[row] = parse_record(entries[row], request.keep_hydrogens)
            elif request.on_invalid != "keep":
                check_smiles(entries[row])
        except InvalidMolecule as error:
            if request.on_invalid != "keep":
                del molecules[row]
                faults[table.lines[row]] = str(error) if entries[row] else _NO_MOLECULE
    invalid = _count("no valid molecule", list(faults))
    if faults and request.on_invalid == "raise":
        raise LineError(
            min(faults),
            f"{faults[min(faults)]} Rows in all: {invalid}. Give"
            " on_invalid='drop' to leave them out, or on_invalid='keep' to keep their"
            " places.",
        )
    unlabelled = _count("no target", list(compress(table.lines, is_unlabelled)))
    left_out = "; ".join(filter(None, [unlabelled, invalid]))
    if not molecules:
        raise ValueError(f"no row is usable: {left_out}. Check smiles= and target=.")
    if left_out:
        count = f"{len(entries) - len(molecules)} of {len(entries)}"
        warn(f"{request.file.path}: left out {count} rows: {left_out}.")
    return molecules


def _count(cause: str, lines: list[int]) -> str:
    """Return a text such as "2 with no target (lines 3, 9)", or "" for no lines."""
    shown = ", ".join(map(str, lines[:_LINES_SHOWN]))
    more, noun = ", ..." * (len(lines) > _LINES_SHOWN), "lines" if lines[1:] else "line"
    return f"{len(lines)} with {cause} ({noun} {shown}{more})" if lines else ""


def _as_frame(
    table: Table, rows: list[int], targets: list[int], request: Request
) -> pd.DataFrame:
    columns = {}
    for i, column in enumerate(table.columns):
        if i in targets:
            columns[i] = as_target(as_cells(column), rows, table, request)
        else:
            kept = column if len(rows) == len(column) else column.take(rows)
            columns[i] = as_column(kept, table, request)
    index = pd.Index([table.numbers[row] for row in rows], name="row")
    return pd.DataFrame(columns, index).set_axis(table.labels, axis=1)
