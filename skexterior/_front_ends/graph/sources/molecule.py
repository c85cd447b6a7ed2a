"""An RDKit molecule as a graph, whose attributes come from one fresh perception."""

from collections.abc import Callable, Hashable, Sequence
from functools import cache, cached_property
from typing import Any

import numpy as np

from ...._utils.smiles import InvalidMolecule
from ...._utils.typing import Floats
from . import chemistry, ionisation
from .base import Arcs, Source, arcs_of, as_array, no_attribute
from .chemistry import Atoms, chem

_MAX_DENSE_ATOMS = 300  # up to here, RDKit's matrix is quicker than a loop over bonds
_DECIMALS = 12  # sums over atoms are rounded differently in each order of the atoms
_STATED = {"atomic_number": "GetAtomicNum", "mass": "GetMass"}
_PERCEIVED = {
    "aromatic": "GetIsAromatic",
    "charge": "GetFormalCharge",
    "in_ring": "IsInRing",
}


class Molecule(Source):
    """An RDKit molecule as a graph. Set `is_ours` if we parsed it: it needs no copy."""

    def __init__(
        self,
        molecule: Any,
        hydrogens: str,
        *,
        is_ours: bool = False,
        from_smiles: bool = False,
    ) -> None:
        if molecule.GetNumAtoms() == 0:
            raise InvalidMolecule("it is a molecule of no atoms.")
        self.given = molecule
        # RDKit stores what it computes in the molecule.
        molecule = molecule if is_ours else chem().Mol(molecule)
        self._removes_hydrogens = hydrogens == "remove"
        if self._removes_hydrogens:  # RDKit would spare one that is alone in an S-group
            chem().ClearMolSubstanceGroups(molecule)
        may_keep = not (from_smiles or self._removes_hydrogens)
        self._has_hydrogen_nodes = may_keep and chemistry.has_hydrogen_atoms(molecule)
        bare, self._numbers = (
            (molecule, range(molecule.GetNumAtoms()))
            if self._has_hydrogen_nodes
            else chemistry.without_hydrogens(molecule)
        )
        self._stated, self._is_ours = Atoms(bare), is_ours and bare is molecule
        self.n_nodes, self.n_edges = len(self._numbers), bare.GetNumBonds()

    def nodes(self) -> Sequence[int]:
        return self._numbers

    def hydrogen_form(self) -> str | None:
        if self._removes_hydrogens:
            return None
        are_implicit = chemistry.has_implicit_hydrogens(self._stated.molecule)
        if self._has_hydrogen_nodes:
            return "partly as atoms" if are_implicit else "as atoms"
        return "implicit" if are_implicit else None

    def evaluate(self, function: Callable[[Any], Any]) -> Any:
        if self._removes_hydrogens and self.n_nodes < self.given.GetNumAtoms():
            bare = chem().Mol(self._perceived.molecule)
            return self._by_position(Molecule(bare, "keep").evaluate(function))
        return super().evaluate(function)

    def _by_position(self, values: Any) -> Any:
        if self.n_nodes < self.given.GetNumAtoms():
            array = as_array(values, "callable")
            if array.size == self.given.GetNumAtoms():
                return array[self._numbers]
        return values

    def arcs(self) -> Arcs:
        if self.n_nodes <= _MAX_DENSE_ATOMS:
            matrix = chem().GetAdjacencyMatrix(self._stated.molecule, force=True)
            return np.divmod(matrix.ravel().astype(bool).nonzero()[0], self.n_nodes)
        pairs = [
            (atom.GetIdx(), other.GetIdx())
            for atom in self._stated.each
            for other in atom.GetNeighbors()
        ]
        return arcs_of(pairs, self.n_nodes)

    def key_of_labels(self, label_key: Hashable) -> Hashable:
        return "element"

    def labels(self, key: Hashable) -> Any:
        return self._stated.ask("GetSymbol")

    def atom_types(self) -> Sequence[str]:
        stated = map(self._stated.ask, ("GetSymbol", "GetDegree"))
        questions = "IsInRing", "GetIsAromatic", "GetFormalCharge"
        perceived = map(self._perceived.ask, questions)
        return list(map(_type_name, *stated, *perceived, self._perceived.hydrogens))

    def attribute(self, name: str) -> Any:
        if name in _STATED:
            return self._stated.ask(_STATED[name])
        if name in _PERCEIVED:
            return self._perceived.ask(_PERCEIVED[name])
        if name == "hydrogens":
            return self._perceived.hydrogens
        if name in _COMPUTED:
            return np.round(_COMPUTED[name](self), _DECIMALS)
        if all(atom.HasProp(name) for atom in self._stated.each):
            return [float(atom.GetProp(name)) for atom in self._stated.each]
        known = ", ".join(sorted([*_STATED, *_PERCEIVED, "hydrogens", *_COMPUTED]))
        raise no_attribute(
            name,
            f"Use one of {known}, or a property of every atom. RDKit leaves those out"
            " of pickles, and so out of n_jobs and Pipeline(memory=), until you call"
            " Chem.SetDefaultPickleProperties(Chem.PropertyPickleOptions.AllProps).",
        )

    @cached_property
    def _perceived(self) -> Atoms:
        if self._is_ours and not chemistry.count_dative_bonds(self._stated.molecule):
            return self._stated
        atoms = chemistry.perceive(self._stated.molecule)
        if atoms.fault and self.strict:
            raise _unknown_chemistry(atoms)
        if atoms.fault:
            self.doubt("RDKit cannot sanitise it, so its chemistry may be wrong.")
        return atoms

    @property
    def _sanitised(self) -> Atoms:
        if self._perceived.fault:
            raise _unknown_chemistry(self._perceived)
        return self._perceived

    @cached_property
    def _crippen(self) -> Floats:
        return chemistry.crippen(self._sanitised)


_COMPUTED: dict[str, Callable[[Molecule], Any]] = {
    "logp": lambda m: m._crippen[:, 0],
    "refractivity": lambda m: m._crippen[:, 1],
    "polar_surface_area": lambda m: chemistry.polar_surface_area(m._sanitised),
    "gasteiger_charge": lambda m: chemistry.gasteiger_charge(m._sanitised),
    "estate": lambda m: chemistry.estate(m._sanitised),
    "donor": lambda m: chemistry.donor(m._perceived),
    "acid": lambda m: ionisation.acid(m._sanitised),
    "base": lambda m: ionisation.base(m._sanitised),
}


def _unknown_chemistry(atoms: Atoms) -> InvalidMolecule:
    return InvalidMolecule(f"Chem.SanitizeMol refuses it ({atoms.fault}).")


@cache
def _type_name(
    element: str, degree: int, ring: bool, aromatic: bool, charge: int, hydrogens: int
) -> str:
    kind = "_aromatic" if aromatic else "_ring" if ring else ""
    return f"{element}_deg{degree}_h{hydrogens}{kind}" + f"_{charge:+}" * (charge != 0)
