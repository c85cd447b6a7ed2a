"""Checking one sparse matrix or networkx graph."""

from collections.abc import Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from ..._samples import as_floats
from ..._typing import Floats, Ints
from .network import Network, within_reach
from .rounding import exceeds, fault_beyond_rounding
from .space import as_lengths

_NAN = "is NaN. Fill it in, or leave it out for a pair that is never joined."
_CONFLICT = (
    "has the conflicting values {} and {}. Give each pair one weight; one triangle of a"
    " matrix is enough."
)
_INFINITE = "is an infinite similarity. Give it a finite one."
_NEGATIVE = "is a negative distance. For correlations, set metric='similarity'."
_LOOP = (
    "is on the diagonal, a self-loop, but not 0. Remove it, or set metric='similarity'"
    " if large weights mean close nodes."
)


def read_sparse(matrix: Any, is_similarity: bool) -> Network:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(
            f"it has shape {matrix.shape}, but a network's matrix is square. Give a row"
            " and a column for each node."
        )
    # Any other conversion would add up repeated entries.
    entries = matrix.tocoo(copy=False)
    ends, weights = np.array([entries.row, entries.col]), as_floats(entries.data)
    if getattr(matrix, "blocksize", (1, 1)) != (1, 1):  # zeros pad its blocks
        ends, weights = ends[:, weights != 0], weights[weights != 0]
    return _network(range(matrix.shape[0]), ends, weights, is_similarity)


def read_graph(graph: Any, weight: str | None, is_similarity: bool) -> Network:
    if graph.is_directed():
        raise ValueError(
            "it is a directed graph, but an edge must have one weight for both"
            " directions. Choose that weight, and pass an undirected graph."
        )
    number = {node: i for i, node in enumerate(graph)}
    ends: list[int] = []
    weights = []
    for u, v, attributes in graph.edges(data=True):
        if is_similarity and u == v:
            continue
        value = 1 if weight is None else attributes.get(weight)
        if not isinstance(value, Real | Decimal | np.bool_):
            found = "no attribute" if value is None else f"{value!r:.40} under"
            raise ValueError(
                f"edge {(u, v)!r} has {found} {weight!r}. Give every edge a number"
                " there, name another attribute in weight, or set weight=None for"
                " weights of 1."
            )
        ends += number[u], number[v]
        weights.append(value)
    pairs = np.array(ends, np.int64).reshape(-1, 2)
    return _network(list(graph), pairs.T, as_floats(weights), is_similarity)


def _network(
    names: Sequence[Any], ends: Ints, weights: Floats, is_similarity: bool
) -> Network:
    """Check entries whose nodes are the two rows of `ends`, and keep each edge once."""
    low, high = np.minimum(*ends, dtype=np.int64), np.maximum(*ends, dtype=np.int64)
    if is_similarity:
        low, high, weights = (column[low != high] for column in (low, high, weights))
    keys = low * len(names) + high
    order = np.argsort(keys)
    weights = weights[order]
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    low, high = low[order[starts]], high[order[starts]]
    least = np.minimum.reduceat(weights, starts)
    most = np.maximum.reduceat(weights, starts)

    def find_fault(slack: float) -> str | None:
        problems = [(_NAN, np.isnan(least)), (_CONFLICT, exceeds(most, least, slack))]
        if is_similarity:
            problems.append((_INFINITE, most == np.inf))
        else:
            problems.append((_NEGATIVE, least < -slack))
            problems.append((_LOOP, (low == high) & (most > slack)))
        for problem, faulty in problems:
            if faulty.any():
                i = faulty.argmax()
                edge = names[low[i]], names[high[i]]
                return f"entry {edge!r} {problem.format(least[i], most[i])}"
        return None

    if fault := fault_beyond_rounding(find_fault, weights):
        raise ValueError(fault)
    lengths = as_lengths(least, is_similarity)
    lengths[low == high] = np.inf
    edges = np.column_stack([low, high])
    return Network(len(names), *within_reach(edges, lengths, np.inf))
