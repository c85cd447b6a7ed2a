"""An adjacency matrix: dense, sparse or a labelled frame."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from ...._utils.floats import as_floats, as_square_floats
from ...._utils.input_warnings import SAMPLE, warn
from .base import Arcs, Source, arcs_of, no_attribute

_EDGE_LIST_HINT = (
    "If it is a list of edges, pass nx.Graph(edges) or {'n_nodes': n, 'edges': edges}."
)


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

    def _by_number(self, values: dict[Any, Any]) -> Any:
        return [values.get(number) for number in range(self.n_nodes)]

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
        _check_entries(entries)
        tails = np.repeat(np.arange(self.n_nodes), np.diff(entries.indptr))
        is_arc = tails != entries.indices
        self._look_for_other_meanings(entries.data[is_arc], entries.data[~is_arc])
        return tails[is_arc], entries.indices[is_arc].astype(np.int64)

    def _look_for_other_meanings(self, weights: Any, loops: Any) -> None:
        n = self.n_nodes
        if n > 2 and len(weights) == n * (n - 1) and (weights != weights[0]).any():
            warn(
                f"{SAMPLE}: it is a weighted matrix without zeros. Weights are not"
                " used, so it is read as the complete graph, which has no bars."
                " PointCloudPersistence uses them, with metric='similarity' for"
                " correlations or strengths, and 'precomputed' or 'shortest_path' for"
                " distances. Or set weak entries to 0."
            )
        numbers = np.concatenate([weights, loops])
        if n == 2 and len(loops) and numbers.max() > 1 and not (numbers % 1).any():
            if isinstance(self.given, list) and isinstance(self.given[0], tuple):
                raise ValueError(
                    f"{self.given} is not an adjacency matrix. {_EDGE_LIST_HINT}"
                )
            warn(f"{SAMPLE}: it is read as a 2 x 2 adjacency matrix. {_EDGE_LIST_HINT}")

    def attribute(self, name: str) -> Any:
        raise no_attribute(name, "A matrix has none: use a networkx graph.")


def _check_entries(entries: Any) -> None:
    if not np.isfinite(entries.data).all():
        raise ValueError(
            "its adjacency matrix holds NaN or infinity. Write 0 for no edge."
        )
    joined = entries != 0
    if (joined != joined.T).nnz:
        hint = f" {_EDGE_LIST_HINT}" * (entries.shape[0] <= 3)
        raise ValueError(
            "its adjacency matrix is not symmetric, as of a directed graph. Pass A +"
            f" A.T.{hint}"
        )
