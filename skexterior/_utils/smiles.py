"""Parsing SMILES strictly: RDKit alone would read a part of some other texts."""

import re
from functools import cache
from typing import Any

from .dependencies import import_optional

# The quick check may miss a fault in a metal, a hydrogen or a bond such as ":".
_ELEMENT = r"(?:Cl|Br|[BCNOPSFIcnos])"
_ORGANIC = re.compile(rf"(?:{_ELEMENT}|\[{_ELEMENT}@*H?[-+]?\]|[-=#/\\.%()0-9])++")


class InvalidMolecule(ValueError):
    """A molecule that is missing, empty or cannot be parsed."""


@cache
def _parser_options(*, sanitize: bool) -> Any:
    options = import_optional(
        "rdkit.Chem", "chem", "Reading SMILES"
    ).SmilesParserParams()
    options.parseName = False  # or "CC O" would be ethane, named O
    options.sanitize = options.removeHs = sanitize
    return options


def parse_smiles(text: str, *, stereo: bool = True) -> Any:
    """Return the sanitised RDKit molecule, or raise `InvalidMolecule`.

    `stereo=False` may skip the perception of stereochemistry, a third of the time.
    """
    molecule = _parse(text.strip(), stereo)
    if molecule is None or molecule.GetNumAtoms() == 0:
        raise InvalidMolecule(
            f"RDKit cannot parse the SMILES {str(text)!r}.{_diagnose(text.strip())}"
        )
    return molecule


def check_smiles(text: str) -> None:
    """Raise the error that `parse_smiles` would, but pass valid SMILES more quickly."""
    options = _parser_options(sanitize=False)
    from rdkit import Chem, rdBase

    if _ORGANIC.fullmatch(text):
        steps = Chem.SANITIZE_PROPERTIES | Chem.SANITIZE_KEKULIZE  # those that can fail
        with rdBase.BlockLogs():
            molecule = Chem.MolFromSmiles(text, options)
            if molecule and not Chem.SanitizeMol(molecule, steps, catchErrors=True):
                return
    parse_smiles(text)


def _parse(text: str, stereo: bool) -> Any:
    options = _parser_options(sanitize=stereo)
    from rdkit import Chem, rdBase

    # RDKit stops without a word at a line break, and skips what is not ASCII.
    if not (text.isascii() and text.replace("\t", " ").isprintable()):
        return None
    with rdBase.BlockLogs():
        molecule = Chem.MolFromSmiles(text, options)
        if stereo or molecule is None:
            return molecule
        if molecule.GetNumHeavyAtoms() < molecule.GetNumAtoms() or "|" in text:
            return _parse(text, stereo=True)  # hydrogens and extensions need it all
        return None if Chem.SanitizeMol(molecule, catchErrors=True) else molecule


def _diagnose(text: str) -> str:
    """Return a sentence on what the text seems to be instead of SMILES, or none."""
    if len(text.splitlines()) > 1:
        return " It has several lines, but a sample is one SMILES."
    words = text.split()
    if len(words) > 1 and _parse(words[0], stereo=True) is not None:
        return " It seems to be SMILES followed by a name: keep text.split()[0]."
    return ""
