"""Tables of molecules: their header, R's row names, and .smi files."""

import re
from collections.abc import Iterator
from itertools import zip_longest

from ..._text.file import LineError
from ..._text.table import (
    Head,
    Row,
    Subject,
    Table,
    as_labels,
    as_table,
    counts_columns,
    find_head,
    is_comment,
    iter_lines,
    ragged,
    split_rows,
)
from .spelling import EXTENSION, is_molecule, is_smiles, rate_column, rate_label
from .values import Request, fold

_SMI_HEADER = re.compile(r"\S+ \S*(?:name|id|title)", re.IGNORECASE)
_SMILES_AND_NAME = re.compile(rf"(\S+(?:{EXTENSION.pattern})?)\s*(.*)")
_SURE = 3  # a header that rates so high is one, though a label such as CCS is SMILES


def subject_of(request: Request) -> Subject:
    """Return the tests for a header and a record of molecules."""
    names = {fold(name) for name in (request.smiles, *request.targets) if name}

    def rate_header(fields: list[str]) -> int:
        labels = set(map(fold, fields))
        is_pandas = counts_columns(list(filter(None, fields)))
        return 4 * len(names & labels) + max([is_pandas, *map(rate_label, labels)])

    def rate_record(fields: list[str]) -> bool:
        return any(map(is_molecule, fields)) and rate_header(fields) < _SURE

    return Subject(rate_header, rate_record)


def read_text(text: str, request: Request) -> Table:
    """Return the table in a delimited text or a .smi file."""
    file, first = request.file, min(request.header_lines or [1])
    head = find_head(EXTENSION.sub("", text), subject_of(request), file, first)
    header_lines = find_header(head, request)
    starts = header_lines or [row.line for row in head.above + head.below]
    lines = iter_lines(text, min(starts, default=1))  # a title may hold a stray quote
    if not _is_smi(head, header_lines, request):
        rows = split_rows(lines, head.delimiter, file.mark, join=True)
        return read_rows(rows, head, header_lines, request)
    found = ((n, _SMILES_AND_NAME.match(line.strip())) for n, line in lines)
    rows = (Row(n, [*m.groups()], is_comment(m[0], file.mark)) for n, m in found if m)
    return read_rows(rows, head._replace(width=2), header_lines, request)


def find_header(head: Head, request: Request) -> list[int]:
    """Return the lines of the header, which may be none."""
    if request.header_lines is not None:
        return request.header_lines
    if head.header:
        return [head.header.line]
    first = next((r for r in head.above if any(r.fields) and not r.is_comment), None)
    record = head.below[0].fields if head.below else []
    i = next((i for i, field in enumerate(record) if is_molecule(field)), 0)
    if first and not any(map(is_smiles, first.fields[i : i + 1])):
        raise LineError(
            first.line,
            f"{first.fields!r:.200} is no molecule, and no label says where the SMILES"
            f" are. Give header_rows={first.line - 1} if it is the header, or else"
            " header_rows=[]; and delimiter= if those are not its fields. If it is a"
            " title, start it with #. An SD file needs the suffix .sdf.",
        )
    return []


def _is_smi(head: Head, header_lines: list[int], request: Request) -> bool:
    """Return True if each line is a SMILES, and then a name that may hold spaces."""
    rows = head.below or head.above
    if head.delimiter != " " or not rows or not is_smiles(rows[0].fields[0]):
        return False
    if head.header:
        return bool(_SMI_HEADER.fullmatch(" ".join(head.header.fields)))
    return not header_lines and set(map(fold, request.targets)) <= {"name"}


def read_rows(
    rows: Iterator[Row], head: Head, header_lines: list[int], request: Request
) -> Table:
    """Return the table of a text or a sheet, with a label for each column."""
    levels, subject = [], subject_of(request)
    for row in rows if header_lines else ():
        if row.line in header_lines:
            levels.append(as_labels(row, head.delimiter, subject).fields)
        if row.line >= header_lines[-1]:
            break
    if len(list(filter(any, levels))) < len(header_lines):
        raise ValueError("header_rows= names an empty row. It counts all lines from 0.")
    table = as_table(rows, list(_join_labels(levels)), head, request.file.max_bytes)
    if header_lines or not table.lines:
        return _aligned(table, request) if table.may_have_row_names() else table
    labels = [f"column_{i + 1}" for i in range(len(table.columns))]
    rates = list(map(rate_column, table.columns))
    if 0 < rates[0] == max(rates):
        labels[:2] = ["smiles", "name"][: len(labels)]
    return table._replace(labels=labels)


def _join_labels(levels: list[list[str]]) -> Iterator[str]:
    """Yield each column's labels as one. A merged cell's label covers all below it."""
    left: tuple[str, ...] = ()
    for labels in zip_longest(*levels, fillvalue=""):
        top = next((level for level, label in enumerate(labels) if label), 0)
        if left and left[top]:
            labels = left[:top] + labels[top:]
        yield " ".join(filter(None, labels))
        left = labels


def _aligned(table: Table, request: Request) -> Table:
    """Return the table with each label moved right, if it stands over R's row names."""
    rates = list(map(rate_column, table.columns))
    smiles = rates.index(max(rates))
    own, left = table.labels[smiles], table.labels[smiles - 1]

    def rate(label: str) -> int:
        if request.smiles is None:
            return rate_label(label)
        return fold(label) == fold(request.smiles)

    if smiles == 0 or rate(own) > rate(left):
        if table.is_header_short:
            raise ragged(table.lines[0], len(rates), len(rates) - 1)
        return table
    is_named = (
        rate(left) if request.smiles or not own else fold(left).endswith("smiles")
    )
    if table.is_header_short or is_named or fold(own) in map(fold, request.targets):
        return table.shifted()
    other = f"give smiles={own!r}" if own else "name the last column"
    raise ValueError(
        f"its last column has no name. Give smiles={left!r} if the first holds R's row"
        f" names, and else {other}."
    )
