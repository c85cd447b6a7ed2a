"""An adapter for each kind of graph."""

from collections.abc import Mapping
from typing import Any

from ...._utils.kinds import is_instance, is_sequence
from ...._utils.samples import is_missing
from ...._utils.smiles import InvalidMolecule, parse_smiles
from .base import Source
from .edge_list import EdgeIndex, EdgeList, has_edge_index
from .molecule import Molecule
from .networks import AdjacencyMatrix, NetworkxGraph

__all__ = ["NO_GRAPH", "Molecule", "Source", "as_source", "is_molecule"]

NO_GRAPH = EdgeList({"n_nodes": 0, "edges": []})


def as_source(sample: Any, *, stereo: bool, hydrogens: str = "keep") -> Source:
    """Return the adapter for a sample. `stereo` is passed on to `parse_smiles`."""
    sample = _out_of_row(sample)
    if isinstance(sample, str):
        molecule = parse_smiles(sample, stereo=stereo)
        is_ours = not stereo and "|" not in sample
        return Molecule(molecule, hydrogens, is_ours=is_ours, from_smiles=True)
    if isinstance(sample, bytes):
        raise TypeError(
            f"{sample!r:.60} is bytes, but SMILES must be text. Decode it: for a"
            " dataset of h5py, pass dataset.asstr()."
        )
    if is_missing(sample):
        raise InvalidMolecule(f"it is missing ({sample}).")
    if is_instance(sample, "rdkit.Chem", "Mol"):
        return Molecule(sample, hydrogens)
    if is_instance(sample, "networkx", "Graph"):
        return NetworkxGraph(sample)
    if isinstance(sample, Mapping) and {"n_nodes", "edges"} <= set(sample):
        return EdgeList(sample)
    if has_edge_index(sample):
        return EdgeIndex(sample)
    if hasattr(sample, "to_homogeneous"):
        raise TypeError(
            "it is a HeteroData, with several kinds of node or edge. Pass"
            " data.to_homogeneous(), whose labels are under label_key='node_type'."
        )
    if isinstance(sample, tuple) and len(sample) == 2 and has_edge_index(sample[0]):
        raise TypeError(
            "it is a graph and its label. Pass the graphs alone: for a data set of OGB,"
            " dataset.graphs."
        )
    if getattr(sample, "shape", ()) or is_sequence(sample):
        return AdjacencyMatrix(sample)
    raise TypeError(
        f"{sample!r:.60} is not a graph. Give SMILES, an RDKit molecule, a networkx"
        " graph, an adjacency matrix, a Data of PyG, or a dict of n_nodes and edges or"
        " of num_nodes and edge_index; a single graph goes in a list."
    )


def is_molecule(sample: Any) -> bool:
    sample = _out_of_row(sample)
    return isinstance(sample, str) or is_instance(sample, "rdkit.Chem", "Mol")


def _out_of_row(sample: Any) -> Any:
    """Take the graph out of a row of one column, but leave a matrix of one node."""
    if not (is_sequence(sample) and len(sample) == 1):
        return sample
    item = sample[0]
    return sample if is_sequence(item) or getattr(item, "shape", None) else item
