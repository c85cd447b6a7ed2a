"""Recognising SMILES by their spelling, and their column by its fields and label."""

import re
from collections import Counter
from collections.abc import Collection
from itertools import islice
from typing import Any

from ..._text.table import Table
from .values import as_cells, fold

EXTENSION = re.compile(r" \|[^|\s]+\|")  # ChemAxon's, after a SMILES
_ATOM = r"\[\d*[A-Za-z*#][^\[\]\s]*\]|Br|Cl|[BCNOPSFIbcnops*]"
_SMILES = re.compile(
    rf"(?:{_ATOM})(?:{_ATOM}|[-=#$:~/\\().%\d<>])*+(?:{EXTENSION.pattern})?"
)
_RING_LABEL = re.compile(r"\[[^\]]*\]|%\(\d+\)|\|.*|(%\d\d|\d)")
_BEYOND_A_CODE = re.compile(r"CC|(?=...).*[Cc\[=#(]")  # unlike B, NO or III
_CATEGORY = re.compile(r"(?!CC)[A-Za-z]{,3}")  # such as CNS
_LABELS = {  # by how surely they name a column of SMILES
    4: re.compile(r"smiles"),
    3: re.compile(r"(?=.{,60}$)(?:\w+[ .-])?\w*smile\w*(?:[ .-]\S+)?"),
    2: re.compile(r"smi|mol|molecules?|structures?"),
    1: re.compile(r"compound|cm?pd|drug|ligand|chemical|substance|solvent|solute"),
}


def rate_label(label: str) -> int:
    """Return how surely a label names a column of SMILES, from 0 to 4."""
    label = fold(label)
    return next((rate for rate, names in _LABELS.items() if names.fullmatch(label)), 0)


def is_smiles(field: Any) -> bool:
    """Return True for the spelling of SMILES, valid or not."""
    return isinstance(field, str) and bool(_SMILES.fullmatch(field))


def is_molecule(field: Any) -> bool:
    """Return True for SMILES, but not for codes spelled like them, as B or IC50."""
    if not (is_smiles(field) and _BEYOND_A_CODE.match(field)):
        return False
    labels = Counter(filter(None, _RING_LABEL.findall(field)))
    return all(count % 2 == 0 for count in labels.values())


def rate_column(column: Any) -> int:
    """Return 2 for a column of molecules, 1 if it may hold codes instead, or 0."""
    sample = list(islice(filter(None, as_cells(column)), 200))
    if not sample or 2 * sum(map(is_smiles, sample)) < len(sample):
        return 0
    repeat = len(sample) > 2 * len(set(sample))
    are_categories = repeat and all(map(_CATEGORY.fullmatch, map(str, sample)))
    return 1 + (any(map(is_molecule, sample)) and not are_categories)


def find_smiles(table: Table, targets: Collection[int]) -> list[int]:
    """Return the columns that are the most likely to hold the SMILES."""
    rates = {i: rate_label(c) for i, c in enumerate(table.labels) if i not in targets}
    for rate in 4, 3, 2:
        named = [i for i in rates if rates[i] == rate]
        if found := [i for i in named if rate == 4 or rate_column(table.columns[i])]:
            return found
    contents = {i: rate_column(table.columns[i]) for i in rates}
    found = [i for i in rates if contents[i] == 2]
    return found or [i for i in rates if contents[i] and rates[i]]
