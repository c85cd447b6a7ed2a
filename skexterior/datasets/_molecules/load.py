"""Recognising the format of a file of molecules, and leaving out its unusable rows."""

import os
import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn.utils import Bunch

from ..._text.decoding import LineError, decode
from ..._text.file import InputFile, reading
from ..._text.foreign import MOLECULES, refuse_foreign
from ..._text.unpacking import MAX_BYTES, check_size, unpack, workbook_size
from ..._utils.input_warnings import warn
from ..._utils.parameters import as_entries, check_choice, check_integer
from ..._utils.smiles import InvalidMolecule, check_smiles
from .parquet import read_parquet
from .parquet_folder import ParquetPart, is_parquet, read_parts
from .sdf import Record, check_target, is_sdf, parse_record, read_fields, split_records
from .sheet import Request, Sheet
from .spelling import find_smiles
from .table import read_text
from .values import as_frame
from .workbook import read_workbook

_NO_TARGET = "no target"
_NO_MOLECULE = "no molecule"
_UNPARSABLE = "a molecule that RDKit cannot parse"
_LINES_SHOWN = 5
_MOLFILE = re.compile(r"(?:.*\n){3}(?:[ \d]{2}\d){2}")
_HEAD = 200_000  # characters that are searched for the marks of other formats


def load_molecules(
    path: str | os.PathLike[str],
    *,
    smiles: str | None = None,
    target: str | Sequence[str] | None = None,
    target_type: str = "auto",
    on_invalid: str = "drop",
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

    A table is CSV or TSV, or Parquet or Excel where pandas has an engine for it. The
    format is recognised by the contents, which may be packed by gzip or zip. Rows
    without a target or a usable molecule are left out, and a warning counts them.

    Parameters
    ----------
    path : path
        The file, or a folder of Parquet files as Dask and Spark write it. These are
        read in the order of their names, and a folder such as ``y=1`` gives a column.
    smiles : str, default=None
        The column of SMILES, in any letter case. None finds it, or takes the
        structures of an SD file.
    target : str or sequence of str, default=None
        The column of classes or measurements, in any letter case. Without a header,
        the columns are "smiles", "name", "column_3" and so on. With several columns,
        a row is kept if it has a value in any of them.
    target_type : {"auto", "classes", "numbers"}, default="auto"
        "classes" returns the target as strings, just as they are written. "numbers"
        refuses any text. "auto" decides by the values.
    on_invalid : {"drop", "raise", "keep"}, default="drop"
        What to do with a molecule that is missing or cannot be parsed. "keep" leaves
        its text or None in place, for ``GraphPersistence(on_invalid="empty")``. It is
        the quickest, as no SMILES is parsed.
    missing : str or collection of str, default=None
        The texts that stand for a missing value, beside an empty field. None means NA,
        N/A, nan, null, spreadsheet errors, and "None" among numbers or booleans. With
        ``[]``, NA can be a class.
    keep_hydrogens : bool, default=False
        Whether the hydrogens that an SD file lists stay atoms, and so become nodes.
        Its ``atom.dprop`` lists of properties are lost without them.
    sheet : str, default=None
        The name of a workbook's sheet. None takes the first visible one with SMILES.
    header_rows : int or sequence of int, default=None
        The lines of text or rows of a workbook that hold the labels, counted from 0
        with blank lines and comments. Only rows below the last are molecules. None
        finds the header, and ``[]`` says that there is none. A column's labels are
        joined by spaces, so ``[0, 1, 2]`` gives "ic50 mean" for the three rows that
        pandas writes. An empty label above another repeats the one on its left, as a
        merged cell does.
    delimiter : str, default=None
        The character between fields, where " " is any run of white space. It also says
        that a text is a table, though a field may hold a molfile. None finds a comma,
        semicolon, tab, "|" or space.
    comment : str or None, default="auto"
        The mark that starts a row of text or of a workbook that is a comment, such as
        "#" or "//". None reads every row. "auto" is "#", but keeps a row whose first
        field is a name such as ``#1``, and warns if it leaves out one such as ``# 1``.
    decimal : {".", ","}, default=None
        The decimal mark, needed only where a target such as 1,234 is ambiguous.
        In a target, spaces may separate thousands.
    encoding : str, default=None
        Needed only for text that is not Unicode. A byte-order mark overrides it. None
        tries UTF-8, and then Windows-1252 with a warning.
    max_bytes : float, default=500_000_000
        The largest size allowed, of the file and of its unpacked contents. A number
        counts as one byte in Parquet, and a workbook's cell as 20 beside its text. A
        nearly empty `frame` with more fields than that gets sparse columns.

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
            the file, from 0 below the header, so rows left out leave gaps. From
            Parquet it keeps a named index and the file's types, but categories of text
            become text, and decimals numbers.

    Notes
    -----
    Where no argument settles it, a file is read by these rules.

    - The column of SMILES is found by its contents and name. Codes such as ``B`` or
      ``IC50`` count only under a name such as "smiles" or "mol".
    - The header is the row with the target, a usual name, or words above numbers. A
      row next to it joins it if that names a needed column.
    - A header that is one field short stands above R's row names. One of full width
      that ends in an empty label is shifted only if the SMILES stand under the target
      or just right of their label. If both readings fit, a warning says how to choose.
    - A name in a ``.smi`` file is all that follows the SMILES, unless
      ``target="column_3"`` asks for values at the end of the line.
    - Numbers among words in a target are classes if they are whole, of at most 20
      kinds, and small or repeated; or if most values are words. Beside a bound or a
      unit they must be consecutive and repeated, as in ``0``, ``1``, ``2``, ``>2``.
    - Numbers stored as text in a workbook, or as Parquet's target, are numbers unless
      two such as ``1.1`` and ``1.10`` would merge.
    - SD records without ``$$$$`` or blank lines are split by their counts lines and
      field names.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from skexterior.datasets import load_molecules
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "own.csv")
    ...     _ = path.write_text("Structure;Active\\nCCO;1\\nc1ccccc1;0,0\\n")
    ...     data = load_molecules(path, target="active")
    >>> data.molecules, data.target
    (['CCO', 'c1ccccc1'], array([1, 0]))
    """
    targets = _check_targets(target)
    for argument, noun, name in ("smiles", "column", smiles), ("sheet", "sheet", sheet):
        if name is not None and not isinstance(name, str):
            raise TypeError(f"{argument} must be the name of a {noun}, got {name!r}.")
    check_choice("target_type", target_type, ("auto", "classes", "numbers"))
    check_choice("on_invalid", on_invalid, ("drop", "raise", "keep"))
    if not isinstance(keep_hydrogens, bool | np.bool_):
        raise TypeError(f"keep_hydrogens must be a bool, got {keep_hydrogens!r}.")
    request = Request(smiles, targets, _check_missing(missing), _as_lines(header_rows))

    with reading(path, delimiter, comment, decimal, encoding, max_bytes) as file:
        source = _find_columns(*_read(file, request, sheet), request)
        molecules = _sift(source, on_invalid, keep_hydrogens, file)
        frame = as_frame(
            source.sheet,
            list(molecules),
            source.smiles,
            source.targets,
            target_type,
            file,
        )
    y = _as_array(frame.iloc[:, source.targets]) if targets else None
    if y is not None and isinstance(target, str):
        y = y[:, 0]
    return Bunch(molecules=list(molecules.values()), target=y, frame=frame)


def _as_array(targets: pd.DataFrame) -> NDArray[Any]:
    """Return the columns as one array, in which booleans beside numbers are numbers."""
    kinds = {dtype.kind for dtype in targets.dtypes}
    is_mixed = len(kinds) > 1 and kinds <= set("bif")
    return np.array(targets, float if is_mixed else None)


def _check_targets(target: Any) -> list[str]:
    if target is None:
        return []
    is_labelled = isinstance(target, pd.Index | pd.Series)
    names = list(target if is_labelled else as_entries(target))
    if not names or not all(isinstance(name, str) for name in names):
        raise TypeError(
            f"target must be the name of a column, or a list of names, got {target!r}."
        )
    return names


def _check_missing(missing: Any) -> list[str] | None:
    if missing is None:
        return None
    texts = [missing] if isinstance(missing, str) else missing
    if not isinstance(texts, Collection) or not all(isinstance(t, str) for t in texts):
        raise TypeError(
            f"missing must list texts, such as ['NA', '-999'], got {missing!r}."
        )
    return [text.strip() for text in texts]


def _as_lines(header_rows: Any) -> list[int] | None:
    if header_rows is None:
        return None
    rows = {check_integer("header_rows", row, 0) for row in as_entries(header_rows)}
    return [row + 1 for row in sorted(rows)]


def _read(
    file: InputFile, request: Request, sheet: str | None
) -> tuple[Sheet, list[Record]]:
    """Return the table, and the records if it is an SD file."""
    limit = file.max_bytes
    if file.path.is_dir():
        _warn_of_ignored(file, sheet=sheet, header_rows=request.header_lines)
        return read_parquet(read_parts(file), request, file), []
    check_size(file.path.stat().st_size, limit)
    data = file.path.read_bytes()
    if (size := workbook_size(data)) is not None:
        check_size(size, limit, "unpacked, it")
        return read_workbook(data, sheet, request, file), []
    data = unpack(data, limit)
    if is_parquet(data):
        _warn_of_ignored(file, sheet=sheet, header_rows=request.header_lines)
        return read_parquet([ParquetPart(file.path.name, data, {})], request, file), []
    _warn_of_ignored(file, sheet=sheet)
    text, is_guess = decode(data, file.encoding)
    if is_guess:
        warn(
            f"{file.path}: it is not UTF-8, and was read as Windows-1252. Give"
            " encoding= to confirm or correct that."
        )
    if file.delimiter is not None:
        return read_text(text, request, file), []
    if not is_sdf(text):
        refuse_foreign(text[:_HEAD], MOLECULES, re.search)
        return read_text(text, request, file), []
    # The title and the fields of an SD file may hold any other format.
    if not _MOLFILE.match(text):
        refuse_foreign(text[:_HEAD], MOLECULES, re.match)
    _warn_of_ignored(file, sheet=sheet, header_rows=request.header_lines)
    records = list(split_records(text))
    return read_fields(records, request.missing, limit), records


def _warn_of_ignored(file: InputFile, **arguments: Any) -> None:
    if given := [f"{name}=" for name, value in arguments.items() if value is not None]:
        warn(
            f"{file.path}: {' and '.join(given)} was ignored, as it does not apply to"
            " this format. Leave it out."
        )


class _Source(NamedTuple):
    sheet: Sheet
    entries: Sequence[str | Record]  # each row's molecule, not yet parsed
    smiles: int | None  # the positions of these columns
    targets: list[int]


def _find_columns(sheet: Sheet, records: list[Record], request: Request) -> _Source:
    targets = [sheet.find("target", name) for name in request.targets]
    for target in targets if records else ():
        check_target(sheet, target)
    if request.smiles is not None:
        smiles = sheet.find("smiles", request.smiles)
    elif records:
        return _Source(sheet, records, None, targets)
    else:
        smiles = find_smiles(sheet, targets)
    entries = [sheet.columns[smiles].get(row, "") for row in range(len(sheet.lines))]
    return _Source(sheet, entries, smiles, targets)


def _molecule(entry: str | Record, keep_hydrogens: bool) -> Any:
    if isinstance(entry, Record):
        return parse_record(entry, keep_hydrogens)
    if not entry:
        raise InvalidMolecule("the molecule is missing.")
    check_smiles(entry)
    return entry


def _sift(
    source: _Source, on_invalid: str, keep_hydrogens: bool, file: InputFile
) -> dict[int, Any]:
    """Return the usable molecules by row, and warn of the rows left out."""
    sheet, molecules = source.sheet, {}
    with_target = set().union(*(sheet.columns[i] for i in source.targets))
    left_out: dict[str, list[int]] = defaultdict(list)
    for row, (entry, line) in enumerate(zip(source.entries, sheet.lines, strict=True)):
        if source.targets and row not in with_target:
            left_out[_NO_TARGET].append(line)
        elif on_invalid == "keep" and isinstance(entry, str):
            molecules[row] = entry or None
        else:
            try:
                molecules[row] = _molecule(entry, keep_hydrogens)
            except InvalidMolecule as error:
                if on_invalid == "raise":
                    remedy = "Correct it, or set on_invalid='drop'."
                    raise LineError(line, f"{error} {remedy}") from None
                if on_invalid == "keep":
                    molecules[row] = None
                else:
                    left_out[_UNPARSABLE if entry else _NO_MOLECULE].append(line)
    if not molecules:
        raise ValueError(
            f"no row is usable: {_describe(left_out)}. Check smiles= and target=."
        )
    if left_out:
        total = len(sheet.lines)
        warn(
            f"{file.path}: left out {total - len(molecules)} of {total} rows:"
            f" {_describe(left_out)}."
        )
    return molecules


def _describe(left_out: dict[str, list[int]]) -> str:
    parts = []
    for cause, lines in left_out.items():
        shown = ", ".join(map(str, lines[:_LINES_SHOWN]))
        more = ", ..." if len(lines) > _LINES_SHOWN else ""
        noun = "lines" if len(lines) > 1 else "line"
        parts.append(f"{len(lines)} with {cause} ({noun} {shown}{more})")
    return "; ".join(parts)
