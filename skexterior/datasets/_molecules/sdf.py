"""SD files: for each molecule a molfile and named fields."""

import re
from collections import defaultdict
from typing import Any

import numpy as np

from ..._text.file import LineError, check_size
from ..._text.table import Table
from ..._utils.dependencies import import_optional
from ..._utils.smiles import InvalidMolecule

_END_OF_RECORD = re.compile(r"(?m)^\$\$\$\$[^\S\n]*$\n?")
_END_OF_MOLFILE = re.compile(r"(?m)^M  END *$")
_COUNTS = re.compile(r"(?m)^[ \d]{2}\d[ \d]{2}\d[ \d]*V[23]000 *$")
_SPARE_LINES = re.compile(r"\A\n+(?=(?:.*\n){3}.*V[23]000)")  # as joined files have
_FIELD = re.compile(r"(?m)^>[^<\n]*<(.+)>.*\n((?:.+\n)*)")
_FIELD_IN_A_VALUE = re.compile(r"^> *<.+>|\n>(?:\s[^<\n]*)?<.+>")


def read_sdf(text: str, max_bytes: float) -> tuple[Table, list[str]]:
    """Return the fields and the records. RDKit gives no field of an invalid one."""
    parts = _END_OF_RECORD.split(text)
    fields: dict[str, dict[int, str]] = defaultdict(dict)
    records, lines, line = [], [], 1
    for row, part in enumerate(parts if parts[-1].strip() else parts[:-1]):
        records.append(_SPARE_LINES.sub("", part).rstrip() + "\n\n")
        lines.append(line)
        for name, value in _read_fields(records[-1], line).items():
            fields[name][row] = value
        line += part.count("\n") + 1
    check_size(len(records) * len(fields), max_bytes, "as a full table, it")
    columns = [np.full(len(records), "", object) for _ in fields]
    for column, values in zip(columns, fields.values(), strict=True):
        column[list(values)] = list(values.values())
    return Table(list(fields), columns, lines, range(len(lines)), "\n"), records


def _read_fields(record: str, line: int) -> dict[str, str]:
    """Return the values by name. Those of a repeated name are the lines of one."""
    _, *rest = _END_OF_MOLFILE.split(record)
    if len(rest) > 1 or len(_COUNTS.findall(record)) > 1:
        raise LineError(line, "the record holds two molecules. Put $$$$ between them.")
    values: dict[str, dict[str, None]] = defaultdict(dict)
    for name, value in _FIELD.findall(rest[0] if rest else record):
        if _FIELD_IN_A_VALUE.search(value):
            raise LineError(line, f"the field {name!r} has no empty line below it.")
        values[name][value.strip()] = None
    title = record.partition("\n")[0].strip()
    return {"name": title} | {name: "\n".join(each) for name, each in values.items()}


def parse_record(record: str, keep_hydrogens: bool) -> Any:
    supplier = import_optional("rdkit.Chem", "chem", "Reading SDF").SDMolSupplier()
    with import_optional("rdkit.rdBase", "chem", "Reading SDF").BlockLogs():
        supplier.SetData(record + "$$$$\n", removeHs=not keep_hydrogens)
        molecule = next(supplier, None)
    if molecule is None or molecule.GetNumAtoms() == 0:
        title = record.partition("\n")[0]
        raise InvalidMolecule(f"RDKit finds no valid molecule in {title!r:.60}.")
    return molecule
