"""networkx graphs, and adjacency matrices: dense, sparse or in a labelled frame."""

from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from ...._utils.floats import as_floats, as_square_floats
from .base import Arcs, Source, arcs_of, no_attribute

_EDGE_LIST_HINT = (
    "If it is a list of edges, pass nx.Graph(edges) or {'n_nodes': n, 'edges': edges}."
)


class NetworkxGraph(Source):
    def __init__(self, graph: Any) -> None:
        if graph.is_directed():
            raise ValueError("it is a directed graph. Pass graph.to_undirected().")
        self.given, self.n_nodes = graph, len(graph)
        self.n_edges = sum(len(neighbours) for _, neighbours in graph.adjacency()) // 2

    def nodes(self) -> Sequence[Any]:
        return list(self.given)

    def arcs(self) -> Arcs:
        number = {node: i for i, node in enumerate(self.given)}
        pairs = [(number[u], number[v]) for u, v in self.given.edges()]
        return arcs_of(pairs, self.n_nodes)

    def weights(self) -> Any:
        return [w for u, v, w in self.given.edges(data="weight", default=1) if u != v]

    def has_labels(self, key: Hashable) -> bool:
        return any(data.get(key) is not None for data in self._attributes)

    def key_of_labels(self, label_key: Hashable) -> Hashable:
        key = super().key_of_labels(label_key)
        is_guessed_x = (label_key, key) == ("auto", "x")
        if is_guessed_x and self.has_labels("y") and np.isscalar(self.labels("x")[0]):
            return None  # x and y are coordinates
        return key

    def labels(self, key: Hashable) -> Any:
        return [data.get(key) for data in self._attributes]

    def attribute(self, name: str) -> Any:
        if not all(name in data for data in self._attributes):
            raise no_attribute(name, "Set it on every node.")
        return [data[name] for data in self._attributes]

    @cached_property
    def _attributes(self) -> list[dict[Hashable, Any]]:
        # nx.read_graphml does not put a file's default values on the nodes.
        defaults = self.given.graph.get("node_default")
        nodes = self.given.nodes(data=True)
        return [defaults | data if defaults else data for _, data in nodes]


class AdjacencyMatrix(Source):
    def __init__(self, matrix: Any) -> None:
        self.given = matrix
        if sparse.issparse(matrix):
            self.n_nodes, self.n_edges = matrix.shape[0], matrix.nnz // 2
        else:
            is_numeric = isinstance(matrix, np.ndarray) and matrix.dtype.kind in "biuf"
            n_entries = np.count_nonzero(matrix if is_numeric else as_floats(matrix))
            self.n_nodes, self.n_edges = len(matrix), int(n_entries) // 2

    def nodes(self) -> Sequence[Any]:
        is_frame = isinstance(self.given, pd.DataFrame)
        return self.given.index.tolist() if is_frame else super().nodes()

    def arcs(self) -> Arcs:
        matrix = self.given
        if not sparse.issparse(matrix):
            matrix = as_square_floats(matrix)
            if matrix.size == 0:
                return arcs_of([], 0)
        if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
            raise ValueError(
                f"it has shape {matrix.shape}, but an adjacency matrix is square. X"
                " holds one entry a sample: pass a single graph in a list, [graph]. "
                + _EDGE_LIST_HINT
            )
        entries = sparse.csr_array(matrix, copy=True)
        entries.sum_duplicates()
        entries.eliminate_zeros()
        if not np.isfinite(entries.data).all():
            raise ValueError("it holds NaN or infinity. Write 0 for no edge.")
        joined = entries != 0
        if (joined != joined.T).nnz:
            raise ValueError(
                "its adjacency matrix is not symmetric, as of a directed graph. Pass A"
                f" + A.T. {_EDGE_LIST_HINT}"
            )
        tails = np.repeat(np.arange(self.n_nodes), np.diff(entries.indptr))
        is_arc = tails != entries.indices
        self._weights, numbers = entries.data[is_arc], entries.data
        has_loop = self.n_nodes == 2 and not is_arc.all()
        if has_loop and numbers.max() > 1 and not (numbers % 1).any():
            self.doubt(
                f"it may be two edges. {_EDGE_LIST_HINT} If it is an adjacency matrix,"
                " pass A != 0."
            )
        return tails[is_arc], entries.indices[is_arc].astype(np.int64)

    def weights(self) -> Any:
        return np.unique(self._weights)[:5]  # enough to tell them from bond orders

    def attribute(self, name: str) -> Any:
        raise no_attribute(name, "A matrix has none: use a networkx graph.")
