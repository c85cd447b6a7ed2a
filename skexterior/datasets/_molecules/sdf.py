"""SD files: for each molecule a molfile and named fields."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise, zip_longest
from typing import Any, NamedTuple

from ..._text.decoding import LineError
from ..._utils.dependencies import import_optional
from ..._utils.smiles import InvalidMolecule
from .sheet import Column, Missing, Sheet, as_column

_HEADER_LINES = 3  # of a molfile: they stand above its counts
_COUNTS = re.compile(r"[ \d]{2}\d[ \d]{2}\d[ \d]*V[23]000 *")
_END_OF_MOLFILE = re.compile(r"^M  END *$", re.MULTILINE)
_END_OF_RECORD = re.compile(r"^\$\$\$\$[^\S\n]*$\n?", re.MULTILINE)
_FIELD_NAME = re.compile(r">(?:\s[^<\n]*)?<.+>")  # unlike the value >10
_FIELD_HEADER = re.compile(r"^>([^<\n]*)<(.+)>.*\n", re.MULTILINE)
_ENDS_IN_SPACES = re.compile(r"\n[ \t]+\n\Z")


class Record(NamedTuple):
    line: int
    text: str

    @property
    def title(self) -> str:
        return self.text.partition("\n")[0].strip()

    def fields(self) -> dict[str, str]:
        """Return the values by name. Those of a repeated name are lines of one."""
        values: dict[str, dict[str, None]] = defaultdict(dict)
        headers = _find_field_headers(self.text)
        for header, following in zip_longest(headers, headers[1:]):
            below = self.text[header.end() - 1 : following and following.start()]
            # As in RDKit, a line of spaces does not end the value.
            values[header[2]][below.partition("\n\n")[0].strip()] = None
        return {name: "\n".join(each) for name, each in values.items()}


def _find_field_headers(text: str) -> list[re.Match[str]]:
    """Return the lines such as "> <name>" that start the fields of a record."""
    end = _END_OF_MOLFILE.search(text)
    headers: list[re.Match[str]] = []
    start = end.end() if end else 0
    for line in _FIELD_HEADER.finditer(text, start):
        if not headers or _starts_field(line, text[start : line.start()], headers[-1]):
            headers.append(line)
        start = line.end() - 1
    return headers


def _starts_field(line: re.Match[str], above: str, header: re.Match[str]) -> bool:
    """Return False if the line is a value of `header`, as "> 10 <approx>" may be.

    `above` is the text since the last such line, with its line break.
    """
    if "\n\n" in above or _ENDS_IN_SPACES.search(above):
        return True
    # Some programs omit the blank line between fields.
    if not line[1].strip():
        return True
    # Some number their headers, as in "> 25 <name>", but then they number them all.
    is_numbered = bool(header[1].strip() and _FIELD_NAME.match(line[0]))
    is_only_value = not above.strip() and line.string[line.end()] == "\n"
    return is_numbered and not is_only_value


def is_sdf(text: str) -> bool:
    return bool(_END_OF_MOLFILE.search(text))


def split_records(text: str) -> Iterator[Record]:
    """Yield the records. RDKit would give neither line nor fields of a bad one."""
    parts = _END_OF_RECORD.split(text)
    if not parts[-1].strip():
        parts.pop()
    first = 1
    for part in parts:
        lines = part.split("\n")
        for start, stop in pairwise([*_starts(lines, first), len(lines)]):
            yield Record(first + start, "\n".join(lines[start:stop]).rstrip() + "\n\n")
        first += len(lines)


def _starts(lines: list[str], first: int) -> list[int]:
    """Return the first line of each molfile, as joined files may lack $$$$."""
    starts = [0]
    n_open = 1  # the molfiles that lack their "M  END" so far
    previous = None  # the last line of counts or "M  END"
    for i, line in enumerate(lines):
        if line.startswith("M  END"):
            n_open -= 1
            is_clear = n_open >= 0
        elif "V" in line and _COUNTS.fullmatch(line):
            start, is_clear = max(i - _HEADER_LINES, 0), True
            if previous is None:
                starts[0] = 0 if "".join(lines[:start]).strip() else start
            else:
                n_open += 1
                header = lines[start:i]
                is_clear = start > previous and not any(map(_FIELD_NAME.match, header))
                is_in_field = _FIELD_NAME.match(lines[start - 1])
                if not is_in_field:
                    starts.append(start)
        else:
            continue
        if not is_clear:
            raise LineError(
                first + i,
                "this belongs to a second molecule in one record. Put a line $$$$ above"
                " the three lines of its header.",
            )
        previous = i
    return starts


def read_fields(records: list[Record], missing: Missing, max_bytes: float) -> Sheet:
    columns: dict[str, Column] = defaultdict(dict)
    for row, record in enumerate(records):
        for label, value in ({"name": record.title} | record.fields()).items():
            columns[label][row] = value
    sheet = Sheet(
        list(columns),
        columns=[as_column(each, each.values(), missing) for each in columns.values()],
        lines=[record.line for record in records],
        row_numbers=list(range(len(records))),
    )
    sheet.check_full_size(max_bytes)
    return sheet


def check_target(sheet: Sheet, target: int) -> None:
    for row, field in sheet.columns[target].items():
        if "\n" in field:
            raise LineError(
                sheet.lines[row],
                f"the record's target has several values, {field!r:.60}. Keep one, with"
                " a blank line below it.",
            )


def parse_record(record: Record, keep_hydrogens: bool) -> Any:
    supplier = import_optional("rdkit.Chem", "chem", "Reading SDF").SDMolSupplier()
    # Without a blank line between two fields, RDKit takes them for one.
    starts = [header.start() for header in _find_field_headers(record.text)]
    parts = (record.text[a:b] for a, b in pairwise([0, *starts, len(record.text)]))
    text = "".join(part if part.endswith("\n\n") else part + "\n" for part in parts)
    with import_optional("rdkit.rdBase", "chem", "Reading SDF").BlockLogs():
        supplier.SetData(text + "$$$$\n", removeHs=not keep_hydrogens)
        molecule = next(supplier, None)
    if molecule is None or molecule.GetNumAtoms() == 0:
        raise InvalidMolecule(f"RDKit finds no valid molecule in {record.title!r:.60}.")
    return molecule
