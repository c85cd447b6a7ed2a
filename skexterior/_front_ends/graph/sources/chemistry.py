"""Atomic properties from RDKit, whatever a molecule's spelling and history."""

from collections.abc import Sequence
from functools import cache, cached_property
from itertools import compress
from math import factorial
from pathlib import Path
from typing import Any

import numpy as np

from ...._utils.typing import Floats

_NUMBER = "_skexterior_number"
_MAX_MATCHES = 1000  # of a pattern, after which RDKit's own search stops
_ALL_MATCHES = 2**31 - 1
_IGNORED_IN_RANKS = "includeChirality", "includeIsotopes", "includeAtomMaps"


@cache
def chem() -> Any:
    from rdkit import Chem

    return Chem


class Atoms:
    """A molecule's atoms. Each question is put once, as calls to RDKit are slow."""

    def __init__(self, molecule: Any, fault: str = "") -> None:
        self.molecule = molecule
        self.fault = fault  # why it could not be sanitised
        self._answers: dict[str, list[Any]] = {}

    @cached_property
    def each(self) -> list[Any]:
        numbers = range(self.molecule.GetNumAtoms())
        return list(map(self.molecule.GetAtomWithIdx, numbers))

    def ask(self, method: str) -> list[Any]:
        if method not in self._answers:
            self._answers[method] = list(map(getattr(chem().Atom, method), self.each))
        return self._answers[method]

    @cached_property
    def hydrogens(self) -> list[int]:
        return [atom.GetTotalNumHs(True) for atom in self.each]  # as atoms, too


def perceive(molecule: Any) -> Atoms:
    """Find hydrogens, rings and aromaticity afresh, as an edit leaves them stale."""
    from rdkit import rdBase

    if molecule.NeedsUpdatePropertyCache() and molecule.HasQuery():
        fault = "it is a search pattern"
    else:
        copy = chem().Mol(molecule)
        try:
            with rdBase.BlockLogs():
                _sanitise_fully(copy)
            return Atoms(copy)
        except (ValueError, RuntimeError) as error:
            fault = " ".join(str(error).split())
    copy = chem().Mol(molecule)
    steps = chem().SANITIZE_SYMMRINGS | chem().SANITIZE_SETAROMATICITY
    with rdBase.BlockLogs():
        chem().SanitizeMol(copy, steps, catchErrors=True)
    return Atoms(copy, fault)


def _sanitise_fully(molecule: Any) -> None:
    """Repeat it, as each pass makes only one of an atom's bonds to metals dative."""
    before = count_dative_bonds(molecule)
    chem().SanitizeMol(molecule)
    if count_dative_bonds(molecule) > before:
        _sanitise_fully(molecule)


def count_dative_bonds(molecule: Any) -> int:
    return len(find_all(molecule, "*->*"))


def without_hydrogens(molecule: Any) -> tuple[Any, Sequence[int]]:
    """Return the molecule with its hydrogens implicit, and its atoms' old indices."""
    numbers = range(molecule.GetNumAtoms())
    if molecule.GetNumHeavyAtoms() == len(numbers):
        return molecule, numbers
    bare, kept = _remove_hydrogens(molecule, marks_too=True)
    return (bare, kept) if len(kept) < len(numbers) else (molecule, numbers)


def _remove_hydrogens(molecule: Any, *, marks_too: bool) -> tuple[Any, list[int]]:
    for atom in molecule.GetAtoms():
        atom.SetIntProp(_NUMBER, atom.GetIdx())
    options = chem().RemoveHsParameters()
    options.showWarnings = False
    options.removeDefiningBondStereo = options.removeNontetrahedralNeighbors = marks_too
    bare = chem().RemoveHs(molecule, options, False)
    return bare, [atom.GetIntProp(_NUMBER) for atom in bare.GetAtoms()]


def has_hydrogen_atoms(molecule: Any) -> bool:
    """Return True if hydrogens are atoms on purpose, and not to mark isomers."""
    if molecule.GetNumHeavyAtoms() == molecule.GetNumAtoms():
        return False
    _, kept = _remove_hydrogens(molecule, marks_too=False)
    unmarked = set(range(molecule.GetNumAtoms())).difference(kept)
    # A parser also keeps the hydrogen of [H]/N=C(F)F, which has no isomers to mark.
    matches = first_atoms(molecule, "[#1][D2]=*")
    if not unmarked or not unmarked <= set(matches):
        return bool(unmarked)
    return not any(perceive(molecule).ask("GetTotalNumHs"))  # all of them are atoms


def has_implicit_hydrogens(molecule: Any) -> bool:
    if molecule.NeedsUpdatePropertyCache():
        molecule = chem().Mol(molecule)
        molecule.UpdatePropertyCache(strict=False)
    return molecule.GetNumAtoms(onlyExplicit=False) > molecule.GetNumAtoms()


@cache
def _pattern(smarts: str) -> Any:
    return chem().MolFromSmarts(smarts)


def contains(molecule: Any, smarts: str) -> bool:
    return molecule.HasSubstructMatch(_pattern(smarts))


def find_all(molecule: Any, smarts: str) -> Sequence[tuple[int, ...]]:
    """Return the atoms of every match of a pattern."""
    return molecule.GetSubstructMatches(
        _pattern(smarts), uniquify=False, maxMatches=_ALL_MATCHES
    )


def first_atoms(molecule: Any, smarts: str) -> list[int]:
    return [match[0] for match in find_all(molecule, smarts)]


def crippen(atoms: Atoms) -> Floats:
    """Return each atom's share of log P and of the molar refractivity."""
    from rdkit.Chem.rdMolDescriptors import _CalcCrippenContribs  # none is public

    # A pattern matches around an atom at most once for each order of its neighbours.
    if sum(map(factorial, atoms.ask("GetDegree"))) < _MAX_MATCHES:
        return np.array(_CalcCrippenContribs(atoms.molecule, True))
    shares = np.zeros((len(atoms.each), 2))
    for smarts, values in reversed(_crippen_types()):  # the first that fits wins
        shares[first_atoms(atoms.molecule, smarts)] = values
    return shares


@cache
def _crippen_types() -> list[tuple[str, tuple[float, float]]]:
    from rdkit import RDConfig

    lines = Path(RDConfig.RDDataDir, "Crippen.txt").read_text("utf-8").splitlines()
    rows = (line.split("\t") for line in lines if line.strip() and line[0] != "#")
    return [
        (smarts, (float(logp), float(refractivity or 0)))
        for _, smarts, logp, refractivity, *_ in rows
    ]


def polar_surface_area(atoms: Atoms) -> Any:
    from rdkit.Chem.rdMolDescriptors import _CalcTPSAContribs  # none is public

    return _CalcTPSAContribs(atoms.molecule, True)


def gasteiger_charge(atoms: Atoms) -> Floats:
    """Fall back on formal charges in a fragment that lacks parameters."""
    formal = atoms.ask("GetFormalCharge")
    ions = list(compress(atoms.ask("GetSymbol"), formal))
    if len(set(ions)) == len(ions):
        charges = _gasteiger(atoms)
    else:
        # RDKit shares out the charges of an element in the order of the atoms.
        plain = dict.fromkeys(_IGNORED_IN_RANKS, False)
        ranks = list(chem().CanonicalRankAtoms(atoms.molecule, **plain))
        canonical = chem().RenumberAtoms(atoms.molecule, np.argsort(ranks).tolist())
        charges = _gasteiger(Atoms(canonical))[ranks]
    if not np.isfinite(charges).all():
        for fragment in map(list, chem().GetMolFrags(atoms.molecule)):
            if not np.isfinite(charges[fragment]).all():
                charges[fragment] = [formal[atom] for atom in fragment]
    return charges


def _gasteiger(atoms: Atoms) -> Floats:
    from rdkit.Chem.rdPartialCharges import ComputeGasteigerCharges

    ComputeGasteigerCharges(atoms.molecule)
    return np.array([atom.GetDoubleProp("_GasteigerCharge") for atom in atoms.each])


def estate(atoms: Atoms) -> Floats:
    from rdkit.Chem.EState import EStateIndices

    return EStateIndices(atoms.molecule)


def donor(atoms: Atoms) -> list[float]:
    pairs = zip(atoms.ask("GetSymbol"), atoms.hydrogens, strict=True)
    return [float(n > 0 and element in ("N", "O")) for element, n in pairs]
