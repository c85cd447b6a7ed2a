"""Graphs that are named arrays: those of `load_tudataset`, OGB and PyTorch Geometric.

They are recognised by their names alone, so that none of those libraries is imported.
"""

from collections.abc import Hashable, Mapping, Set
from math import prod
from typing import Any

import numpy as np

from ...._utils.floats import as_floats
from ...._utils.kinds import is_sequence
from ...._utils.parameters import check_integer
from ...._utils.smiles import InvalidMolecule
from .base import (
    FEATURE_KEYS,
    Arcs,
    Source,
    arcs_of,
    as_array,
    from_tensor,
    no_attribute,
)

_BAD_INDEX = (
    "its edge_index must have shape (2, m), or (2, 0) for no edges. If its rows are"
    " pairs of nodes, transpose it."
)


class EdgeList(Source):
    """A dict of `n_nodes`, `edges` of shape (m, 2), and arrays with a row a node."""

    def __init__(self, graph: Mapping[Hashable, Any]) -> None:
        self.given = self._fields = graph
        self.n_nodes = check_integer("n_nodes", graph["n_nodes"], 0)
        self.n_edges = len(graph["edges"])

    def arcs(self) -> Arcs:
        return arcs_of(self._fields["edges"], self.n_nodes)

    def weights(self) -> Any:
        return self._array("edge_weight") if self._has("edge_weight") else ()

    def has_labels(self, key: Hashable) -> bool:
        if key == "label":  # which may be the class of the whole graph
            return _count_rows(self._fields.get(key)) == self.n_nodes > 0
        return self._has(key)

    def key_of_labels(self, label_key: Hashable) -> Hashable:
        key, has_own = super().key_of_labels(label_key), self._has("node_labels")
        is_named = label_key not in ("auto", "label", "node_labels")
        if (key is not None and is_named) if has_own else key == "label":
            self.doubt(
                f"its {key!r} is not read, as a dict of n_nodes and edges takes its"
                " labels from 'node_labels'. If it holds the labels of the nodes, store"
                " it under that key. If not, set label_key=None."
            )
        return "node_labels" if has_own else None if key == "label" else key

    def labels(self, key: Hashable) -> Any:
        labels = self._array(key)
        if _count_rows(labels) != self.n_nodes:
            raise ValueError(
                f"it has {_count_rows(labels)} labels for {self.n_nodes} nodes under"
                f" {key!r}. Give one a node, or set label_key=None."
            )
        return labels

    def attribute(self, name: str) -> Any:
        table: Any = self._fields.get("node_attributes")
        if np.ndim(table) == 2 and name.isdecimal() and int(name) < np.shape(table)[1]:
            return as_array(table, "node_attributes")[:, int(name)]
        if not self._has(name):
            raise no_attribute(
                name, "Name an array of it, or a column number of its node_attributes."
            )
        values = as_floats(self._array(name))
        if values.ndim == 2 and values.shape[1] > 1:
            raise ValueError(
                f"its {name!r} has {values.shape[1]} columns. Choose one with a"
                f" callable, such as lambda graph: graph[{name!r}][:, 0]."
            )
        return values.ravel()

    def _has(self, name: Hashable) -> bool:
        return self._fields.get(name) is not None

    def _array(self, name: Hashable) -> Any:
        values = self._fields[name]
        if isinstance(values, Mapping) and not isinstance(values, Set):  # not G.nodes
            if strays := [key for key in values if key not in self.nodes()]:
                raise ValueError(
                    f"its {name!r} has the key {strays[0]!r:.60}, which is no node. Use"
                    f" the numbers from 0 to {self.n_nodes - 1}, or give a list."
                )
            return self.in_order(values)
        if hasattr(values, "__len__") and not hasattr(values, "shape"):
            return list(values)
        return from_tensor(values, name)


class EdgeIndex(EdgeList):
    """An object or dict of `num_nodes`, and `edge_index` of shape (2, m)."""

    def __init__(self, graph: Any) -> None:
        if _holds_many(graph):
            raise ValueError(
                "it is a batch or a data set of graphs, and not one graph. Pass the"
                " data set itself as X, or batch.to_data_list()."
            )
        self.given, self._fields = graph, _fields_of(graph)
        if not self._has("edge_index"):
            raise ValueError(
                "it has no edge_index. Give one of shape (2, m), or (2, 0) for no"
                " edges, and leave out PyG's ToSparseTensor(), which removes it."
            )
        if _count_rows(self._fields["edge_index"]) != 2:
            raise ValueError(_BAD_INDEX)
        n_nodes = getattr(graph, "num_nodes", self._fields.get("num_nodes"))
        self.n_nodes = check_integer("num_nodes", from_tensor(n_nodes, "num_nodes"), 0)
        self.n_edges = _count_rows(self._fields["edge_index"][0]) // 2
        if self.n_nodes == 0 and self._has("smiles"):  # as from_smiles gives for junk
            raise InvalidMolecule(
                f"it is a molecule of no atoms, made from {self._fields['smiles']!r}."
            )

    def arcs(self) -> Arcs:
        tails, heads = (
            as_array(row, "edge_index") for row in self._array("edge_index")
        )
        if tails.ndim != 1 or tails.shape != heads.shape:
            raise ValueError(_BAD_INDEX)
        arcs = arcs_of(np.ma.column_stack([tails, heads]), self.n_nodes)
        given = (tails.astype(np.int64) * self.n_nodes + heads)[tails != heads]
        if len(np.unique(given)) < len(arcs[0]):
            raise ValueError(
                "its edge_index has an edge in one direction only, as of a directed"
                " graph. Add the reverse edges, as PyG's ToUndirected() does."
            )
        return arcs

    def key_of_labels(self, label_key: Hashable) -> Hashable:
        """Prefer the array that `label_key` names, and then "node_labels"."""
        key = Source.key_of_labels(self, label_key)
        if label_key == "auto" and self.n_nodes == 1:  # "label" may be the class
            key = next(filter(self._has, FEATURE_KEYS), key)
        is_named = key is not None and label_key not in ("auto", "label")
        return "node_labels" if self._has("node_labels") and not is_named else key


def split_batch(batch: Any) -> list[Any]:
    """List the graphs of a PyG Batch, which cuts its arrays where it joined them."""
    remedy = "Edit the graphs before they are collated, or pass them as a list."
    try:
        graphs = batch.to_data_list()
    except (RuntimeError, IndexError) as error:
        raise ValueError(f"X is a Batch that PyG cannot split. {remedy}") from error
    parts = list(map(_fields_of, graphs))
    for name, whole in _fields_of(batch).items():
        if name == "batch":
            sizes = [graph.num_nodes for graph in graphs]
            adds_up = whole.tolist() == np.arange(len(sizes)).repeat(sizes).tolist()
        else:
            in_parts = sum(_count_values(part.get(name)) for part in parts)
            is_read = name in ("edge_index", "label", *FEATURE_KEYS) or in_parts > 0
            adds_up = not is_read or in_parts == _count_values(whole)
        if not adds_up:
            raise ValueError(
                f"X is a Batch whose {name!r} was edited after collation. {remedy}"
            )
    return graphs


def _count_values(values: Any) -> int:
    return prod(values.shape) if hasattr(values, "detach") else 0


def has_edge_index(sample: Any) -> bool:
    if isinstance(sample, Mapping):
        return "edge_index" in sample
    return hasattr(sample, "edge_index")


def _fields_of(graph: Any) -> Mapping[Hashable, Any]:
    if isinstance(graph, Mapping):
        return graph
    return graph.to_dict() if hasattr(graph, "to_dict") else vars(graph)


def _holds_many(graph: Any) -> bool:
    """Return True for a batch or a data set, which also has one `edge_index`."""
    if hasattr(graph, "num_graphs") or hasattr(graph, "index_select"):
        return True
    graph_of_node = from_tensor(_fields_of(graph).get("batch"), "batch")
    return graph_of_node is not None and len(np.unique(graph_of_node)) > 1


def _count_rows(values: Any) -> int:
    """Return the length of an array, a sequence or a dict, and 0 for anything else."""
    if shape := getattr(values, "shape", ()):
        return shape[0]
    return len(values) if is_sequence(values) or isinstance(values, Mapping) else 0
