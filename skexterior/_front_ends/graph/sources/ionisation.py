"""The groups that are mostly ionised near pH 7.4.

Every N and O of a group is marked, as they share the charge. So the marks do not depend
on where a SMILES puts the proton, the charge or the double bond.
"""

from itertools import pairwise
from typing import Any

import numpy as np

from ...._utils.typing import Floats
from .chemistry import Atoms, chem, contains, find_all, first_atoms

_NO_METALS = 0, 1, 2, *range(5, 11), *range(14, 19), *range(32, 37), *range(51, 55)
_METAL = ";".join(f"!#{number}" for number in _NO_METALS)
# An acid's atom holds its proton, has lost it, or is drawn with a bond to its cation.
_ACIDIC = f"H1&+0,-,$(*~[{_METAL}])"
_OXYGEN = f"[O;X1,{_ACIDIC}]"
_SULFONYL = "$(NS(=O)=O)"
_ALKYL_ONLY = "$(NC);!$(N~[!#1;!C,!X4])"

# Each group's SMARTS, after a part of it that rules out most molecules more quickly.
_ACIDS = {
    # Carboxylic, sulfur and phosphorus acids.
    "O~*~O": f"{_OXYGEN}~[C,S,P;+0;$(*=[O,S]);$(*-[O,S;{_ACIDIC}])]~{_OXYGEN}",
    # Tetrazoles.
    "nnnn": "c1" + 4 * f"[n;X2,{_ACIDIC}]" + "1",
    # Acyl sulfonamides, also when drawn as imidates.
    "SNC=O": f"O=C-[N;{_ACIDIC};{_SULFONYL}]",
    "SN=C": f"[O;{_ACIDIC}]-C=[N;{_SULFONYL}]",
}
_BASES = {
    # Alkyl amines, unless fluorines or a nitrile nearby draw off their electrons.
    "N": f"[N;X3&+0,X4&+;{_ALKYL_ONLY};!$(NCC(F)F);!$(NCC#N)]",
    # Amidines and guanidines, unless an N bears a heteroatom, an acyl or a nitrile.
    "N=CN": "N=[C;!$(C~N~[!#1;!#6]);!$(C~NC=[O,S]);!$(C~NC#N)]-N",
    # Quaternary ammonium, which is a cation at any pH.
    "[N+;H0]": "[NX4+;H0;!$(*~[!#6])]",
}
# Unusual drawings. A pair of electrons moves from the first atom to the last.
_REDRAWN = "[O-]-[CX3,S,P;+,+2]", "[O-]-[S,P]=N", "[NX3+0]-[CX3+]", "[NX3+0]-C=[NX2+]"
# A cation at a double bond, but not that of a nitro group, an N-oxide or a complex.
_NO_OXIDE = "!$(*~[-,!#1&!#6&!#7&!#16])"
_ONIUM = f"[#7X3,#8,#16X2;+;{_NO_OXIDE}]=*"


def acid(atoms: Atoms) -> Floats:
    """Return 1 for each N and O of an acid, and 0 for the other atoms."""
    return _mark(atoms, _redraw(atoms.molecule), _ACIDS)


def base(atoms: Atoms) -> Floats:
    """Return 1 for each N of a base or a permanent cation, and 0 for the others."""
    molecule = _redraw(atoms.molecule)
    marks = _mark(atoms, molecule, _BASES)
    if contains(molecule, "[+;!X4;!$(*~[-])]"):
        for nitrogens in _conjugated_cations(molecule):
            # With a hydrogen it is only protonated, and counts as its neutral form.
            in_rings = [n for n in nitrogens if atoms.ask("IsInRing")[n]]
            if not any(atoms.hydrogens[n] for n in in_rings or nitrogens):
                marks[nitrogens] = 1
    return marks


def _mark(atoms: Atoms, molecule: Any, groups: dict[str, str]) -> Floats:
    elements = atoms.ask("GetSymbol")
    marks = np.zeros(len(elements))
    for hint, smarts in groups.items():
        for match in find_all(molecule, smarts) if contains(molecule, hint) else ():
            marks[[atom for atom in match if elements[atom] in ("N", "O")]] = 1
    return marks


def _redraw(molecule: Any) -> Any:
    """Return the molecule with its charges where the groups' patterns expect them."""
    for smarts in _REDRAWN:
        while contains(molecule, smarts):
            path, molecule = find_all(molecule, smarts)[0], chem().Mol(molecule)
            for ends, order in zip(pairwise(path), (2, 1), strict=False):
                bond = molecule.GetBondBetweenAtoms(*ends)
                bond.SetBondType(chem().BondType.values[order])
            for number, change in (path[0], 1), (path[-1], -1):
                atom = molecule.GetAtomWithIdx(number)
                atom.SetFormalCharge(atom.GetFormalCharge() + change)
            molecule.UpdatePropertyCache(strict=False)
    return molecule


def _conjugated_cations(molecule: Any) -> list[list[int]]:
    """Return for each such cation the nitrogens that resonance can move it to."""
    molecule = chem().Mol(molecule)
    chem().Kekulize(molecule, clearAromaticFlags=True)
    partner = {one: other for one, other in find_all(molecule, "*=*")}
    donors = set(first_atoms(molecule, f"[#7X3;+0,$(*=*);{_NO_OXIDE}]"))
    anions = set(first_atoms(molecule, "[-,$([#7+0]-[O-])]"))
    oniums = find_all(molecule, _ONIUM)
    donors -= partner.keys() - {onium for onium, _ in oniums}
    cations = []
    for *_, start in [*oniums, *find_all(molecule, "[#6X3+]")]:
        # The atoms that can lack a pair of electrons lie two bonds from each other.
        lacking, beside = [start], set()
        for number in lacking:
            neighbours = molecule.GetAtomWithIdx(number).GetNeighbors()
            around = {atom.GetIdx() for atom in neighbours}
            beside |= around
            lacking += {partner[n] for n in around if n in partner} - set(lacking)
        if beside.isdisjoint(anions):  # or the two charges cancel, as in an amide
            cations.append(sorted(beside & donors))
    return cations
