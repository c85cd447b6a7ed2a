"""Checking one sparse matrix, masked matrix or networkx graph."""

from collections.abc import Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from ..._utils.floats import as_floats
from ..._utils.input_warnings import SAMPLE, warn
from ..._utils.typing import Floats, Ints
from .network import Network
from .rounding import exceeds, fault_beyond_rounding, is_loop
from .space import as_lengths

_MOST_NODES = 2**31 - 1  # GUDHI numbers them with 32 bits

_NAN = "is NaN. Fill it in, or leave it out for a pair that is never joined."
_CONFLICT = (
    "has the conflicting values {} and {}. Give each pair one weight; one triangle of a"
    " matrix is enough. Under metric='shortest_path', parallel edges count by the"
    " shortest; in a COO matrix, give each with its lower node as the row."
)
_INFINITE = "is an infinite similarity. Give it a finite one."
_NEGATIVE = "is a negative distance. For correlations, set metric='similarity'."
_LOOP = (
    "is on the diagonal, a self-loop, but not 0. Remove it, or set metric='similarity'"
    " if large weights mean close nodes."
)
_REPEATED = (
    f"{SAMPLE} repeats an entry or an edge, which counts once. To add the repeats up,"
    " call matrix.sum_duplicates(), or pass nx.to_scipy_sparse_array(graph)."
)


def read_sparse(matrix: Any, metric: str) -> Network:
    """Read the entries that are stored, or that are not masked."""
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(
            f"it has shape {matrix.shape}, but a network's matrix is square. Give a row"
            " and a column for each node."
        )
    if matrix.shape[0] > _MOST_NODES:
        raise ValueError(
            f"it has more than {_MOST_NODES:,} nodes. Leave out those without edges."
        )
    if np.ma.is_masked(matrix):
        rows, columns = np.nonzero(~matrix.mask)
        values = np.asarray(matrix)[rows, columns]
    else:
        entries = matrix.tocoo(copy=False)  # any other conversion adds up repeats
        rows, columns, values = entries.row, entries.col, entries.data
    ends, weights = np.array([rows, columns]), as_floats(values)
    if getattr(matrix, "blocksize", (1, 1)) != (1, 1):  # zeros pad its blocks
        ends, weights = ends[:, weights != 0], weights[weights != 0]
    return _network(range(matrix.shape[0]), ends, weights, metric)


def read_graph(graph: Any, weight: str | None, metric: str) -> Network:
    if graph.is_directed():
        raise ValueError(
            "it is a directed graph, but an edge must have one weight for both"
            " directions. Choose that weight, and pass an undirected graph. For roads,"
            " `roads = nx.MultiGraph(graph); roads.add_edges_from(graph.edges.data())`"
            " keeps all edges, of which metric='shortest_path' takes the shortest."
        )
    number = {node: i for i, node in enumerate(graph)}
    ends: list[int] = []
    weights = []
    # nx.read_graphml does not put a file's default values on the edges.
    default = graph.graph.get("edge_default", {}).get(weight)
    for u, v, attributes in graph.edges(data=True):
        if u == v and (metric != "precomputed" or weight is None):
            continue
        value = 1 if weight is None else attributes.get(weight, default)
        if not isinstance(value, Real | Decimal | np.bool_):
            found = "no attribute" if value is None else f"{value!r:.40} under"
            raise ValueError(
                f"edge {(u, v)!r} has {found} {weight!r}. Give every edge a number"
                f" there, name another of its attributes {list(attributes)!r:.200} in"
                " weight, or set weight=None for weights of 1."
            )
        ends += number[u], number[v]
        weights.append(value)
    pairs = np.array(ends, np.int64).reshape(-1, 2)
    return _network(list(graph), pairs.T, as_floats(weights), metric)


def _network(names: Sequence[Any], ends: Ints, weights: Floats, metric: str) -> Network:
    """Check entries whose nodes are the two rows of `ends`, and keep each edge once."""
    is_similarity = metric == "similarity"
    if metric != "precomputed":  # self-loops join nothing
        is_pair = ends[0] != ends[1]
        ends, weights = ends[:, is_pair], weights[is_pair]
    if metric == "shortest_path":
        ends, weights = _shortest_of_parallel(ends, weights, len(names).bit_length())
    low, high = np.minimum(*ends, dtype=np.int64), np.maximum(*ends, dtype=np.int64)
    node_bits = len(names).bit_length()
    keys, order = _sort(low << node_bits | high)
    low, high, weights = keys >> node_bits, keys & (2**node_bits - 1), weights[order]
    repeats = np.flatnonzero(keys[1:] == keys[:-1]) + 1
    before, again = weights[repeats - 1], weights[repeats]
    least, most = np.minimum(before, again), np.maximum(before, again)

    def describe(entry: int, problem: str) -> str:
        return f"entry {(names[low[entry]], names[high[entry]])!r} {problem}"

    def find_fault(slack: float) -> str | None:
        problems = {_NAN: np.isnan(weights)}
        if is_similarity:
            problems[_INFINITE] = weights == np.inf
        else:
            problems[_NEGATIVE] = weights < -slack
            problems[_LOOP] = (low == high) & is_loop(weights, slack)
        for problem, faulty in problems.items():
            if faulty.any():
                return describe(int(faulty.argmax()), problem)
        if (conflicts := exceeds(most, least, slack)).any():
            i = conflicts.argmax()
            return describe(repeats[i], _CONFLICT.format(least[i], most[i]))
        return None

    if fault := fault_beyond_rounding(find_fault, weights):
        raise ValueError(fault)
    lengths = as_lengths(weights, is_similarity)
    is_edge = (low != high) & (lengths < np.inf)
    is_edge[repeats] = False
    kept = np.flatnonzero(is_edge)
    edges = np.column_stack([low[kept], high[kept]])
    # SciPy and networkx add up repeats, which makes sense for strengths alone.
    if is_similarity and _has_repeats(ends, node_bits):
        warn(_REPEATED)
    return Network(len(names), edges, lengths[kept])


def _shortest_of_parallel(
    ends: Ints, lengths: Floats, node_bits: int
) -> tuple[Ints, Floats]:
    """Return each entry once in each of its directions, with its least length."""
    keys, order = _sort(ends[0].astype(np.int64) << node_bits | ends[1])
    starts = np.flatnonzero(np.diff(keys, prepend=-1))
    return ends[:, order[starts]], np.minimum.reduceat(lengths[order], starts)


def _has_repeats(ends: Ints, node_bits: int) -> bool:
    """Return True if a pair is given twice in the same direction."""
    keys = np.sort(ends[0].astype(np.int64) << node_bits | ends[1])
    return bool((keys[1:] == keys[:-1]).any())


def _sort(keys: Ints) -> tuple[Ints, Ints]:
    """Return the keys in order, and where each stood. Ties keep their order."""
    bits = len(keys).bit_length()
    if int(keys.max(initial=0)).bit_length() + bits > 63:
        order = np.argsort(keys, kind="stable")
        return keys[order], order
    # With its place in its low bits, a key sorts several times faster than by argsort.
    packed = np.sort(keys << bits | np.arange(len(keys)))
    return packed >> bits, packed & (2**bits - 1)
