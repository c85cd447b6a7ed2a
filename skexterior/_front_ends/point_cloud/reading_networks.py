"""Read and check the weights of one matrix or networkx graph."""

from collections.abc import Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from ..._utils.floats import as_floats
from ..._utils.typing import Floats, Ints
from .space import Matrix, Network, as_lengths

ROUNDING = 1e-6  # a few steps of float32
_MOST_NODES = 2**31 - 1  # GUDHI numbers them with 32 bits

_NAN = (
    "is NaN. Fill it in, or pass np.ma.masked_invalid(matrix) if such pairs never join."
    " Among correlations, leave out any constant series."
)
_ASYMMETRIC = (
    "is not symmetric: {} against {}. If only one triangle is filled, copy it to the"
    " other. Otherwise give each pair one weight, such as (M + M.T) / 2."
)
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


def read_sparse(matrix: Any, metric: str, strict: bool) -> Network:
    """Read the entries that are stored, or that are not masked."""
    _check_square(matrix.shape, metric)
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
    return _network(range(matrix.shape[0]), ends, weights, metric, strict)


def read_graph(graph: Any, weight: str | None, metric: str, strict: bool) -> Network:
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
    return _network(list(graph), pairs.T, as_floats(weights), metric, strict)


def _network(
    names: Sequence[Any], ends: Ints, weights: Floats, metric: str, strict: bool
) -> Network:
    """Check entries whose nodes are the two rows of `ends`, and keep each edge once."""
    is_similarity, node_bits = metric == "similarity", len(names).bit_length()
    if metric != "precomputed":  # self-loops join nothing
        is_pair = ends[0] != ends[1]
        ends, weights = ends[:, is_pair], weights[is_pair]
    if metric == "shortest_path":
        ends, weights = _without_repeats(ends, weights, node_bits)
    low, high = np.minimum(*ends, dtype=np.int64), np.maximum(*ends, dtype=np.int64)
    keys, order = _sort(low << node_bits | high)
    low, high, weights = keys >> node_bits, keys & (2**node_bits - 1), weights[order]
    is_first = np.diff(keys, prepend=-1) > 0
    least = np.fmin.reduceat(weights, np.flatnonzero(is_first))[is_first.cumsum() - 1]
    _check_weights(names, low, high, weights, least, metric, _CONFLICT)
    # SciPy and networkx add up repeats, which makes sense for strengths alone.
    if strict and is_similarity:
        _, distinct = _without_repeats(ends, weights, node_bits)
        if len(distinct) < len(weights):
            raise ValueError(
                "it repeats an entry or an edge. To add the repeats up, call"
                " matrix.sum_duplicates(), or pass nx.to_scipy_sparse_array(graph). To"
                " count them once, set strict=False."
            )
    lengths = as_lengths(weights, is_similarity)
    kept = np.flatnonzero(is_first & (low != high) & (lengths < np.inf))
    return Network(len(names), np.column_stack([low[kept], high[kept]]), lengths[kept])


def _without_repeats(
    ends: Ints, weights: Floats, node_bits: int
) -> tuple[Ints, Floats]:
    """Return each entry once in each of its directions, with its least weight."""
    keys, order = _sort(ends[0].astype(np.int64) << node_bits | ends[1])
    starts = np.flatnonzero(np.diff(keys, prepend=-1))
    return ends[:, order[starts]], np.minimum.reduceat(weights[order], starts)


def _sort(keys: Ints) -> tuple[Ints, Ints]:
    """Return the keys in order, and where each stood. Ties keep their order."""
    bits = len(keys).bit_length()
    if int(keys.max(initial=0)).bit_length() + bits > 63:
        order = np.argsort(keys, kind="stable")
        return keys[order], order
    # With its place in its low bits, a key sorts several times faster than by argsort.
    packed = np.sort(keys << bits | np.arange(len(keys)))
    return packed >> bits, packed & (2**bits - 1)


def read_dense(
    entries: Floats, names: Sequence[Any], metric: str, strict: bool
) -> Matrix:
    """Read a matrix of which every entry is a weight."""
    _check_square(entries.shape, metric)
    rows, columns = np.broadcast_arrays(*np.indices(entries.shape, sparse=True))
    if metric == "similarity":
        weights = np.where(rows == columns, 0, entries)
        _check_weights(names, rows, columns, weights, weights.T, metric, _ASYMMETRIC)
        return Matrix(entries, is_similarity=True)
    if metric == "shortest_path" and (entries.diagonal() > 0).any():
        entries = _without_loops(entries, strict)
    _check_weights(names, rows, columns, entries, entries.T, metric, _ASYMMETRIC)
    if strict and (pair := _find_false_zero(entries, metric)):
        raise ValueError(
            f"it has zeros off its diagonal, as at {pair}, between points that do not"
            " look like copies. If they stand for absent edges, pass"
            " scipy.sparse.csr_array(matrix), or write inf for them. If they are"
            " distances of 0, set strict=False."
        )
    return Matrix(entries)


def _check_square(shape: tuple[int, ...], metric: str) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise ValueError(
            f"it has shape {shape}, but under metric={metric!r} a matrix is square."
            " Give a row and a column for each point, or set a metric for coordinates."
        )


def _without_loops(matrix: Floats, strict: bool) -> Floats:
    diagonal = matrix.diagonal()
    lengths = np.where(np.diagflat(diagonal > 0), 0, matrix)
    if strict and 0 < lengths.max() < diagonal.min() < np.inf:
        raise ValueError(
            "it is largest on its diagonal, as similarities are. Set"
            " metric='similarity', or strict=False if it holds lengths."
        )
    return lengths


def _find_false_zero(matrix: Floats, metric: str) -> tuple[int, int] | None:
    """Return two points at distance 0 that are not copies of each other, if any are."""
    is_zero = matrix == 0
    np.fill_diagonal(is_zero, False)
    if not is_zero.any() or np.isinf(matrix).any():  # then inf marks the absent edges
        return None
    points = np.flatnonzero(is_zero.any(axis=1))
    partners = is_zero[points].argmax(axis=1)
    shortest, longest = matrix.min(where=matrix > 0, initial=np.inf), matrix.max()
    # In a star or a square, the nodes that no edge joins look like copies too.
    if shortest == longest and (shortest == 1 or metric != "precomputed"):
        return int(points[0]), int(partners[0])
    slack = min(longest, 1) * ROUNDING**0.5  # it may be the root of a rounded square
    if metric == "precomputed" and shortest <= longest / 10:
        slack += shortest  # distances may have been written with few digits
    are_close = np.isclose(matrix[points], matrix[partners], ROUNDING, slack)
    are_copies = are_close.all(axis=1)
    if are_copies.all():
        return None
    return int(points[are_copies.argmin()]), int(partners[are_copies.argmin()])


def _check_weights(
    names: Sequence[Any],
    rows: Ints,
    columns: Ints,
    weights: Floats,
    others: Floats,
    metric: str,
    conflict: str,
) -> None:
    """Refuse weights that are invalid by more than rounding.

    `others` holds a second weight that was given for each pair, and `conflict` is the
    message for a weight that exceeds it.
    """

    def find_fault(slack: float) -> str | None:
        problems = {_NAN: np.isnan(weights)}
        if metric == "similarity":
            problems[_INFINITE] = weights == np.inf
        else:
            problems[_NEGATIVE] = weights < -slack
            # The root of a rounded square, as in scikit-learn, keeps half the digits.
            problems[_LOOP] = (rows == columns) & (weights > slack / ROUNDING**0.5)
        with np.errstate(over="ignore"):
            lowered = np.minimum(weights * (1 - ROUNDING), weights * (1 + ROUNDING))
        problems[conflict] = lowered - slack > others
        for problem, faulty in problems.items():
            if faulty.any():
                i = int(faulty.argmax())
                pair = names[rows.item(i)], names[columns.item(i)]
                values = others.flat[i], weights.flat[i]
                return f"entry {pair!r} {problem.format(*values)}"
        return None

    # Rounding is measured against 1, as in 1 - cosine, or else against the small
    # entries. The largest may be an outlier's, or stand for "never joined".
    known = np.isfinite(weights)
    unit = min(np.abs(weights).max(where=known, initial=0), 1)
    fault = find_fault(ROUNDING * unit)
    if fault and (sizes := np.unique(np.abs(weights[known & (weights != 0)]))).size:
        fault = find_fault(ROUNDING * max(unit, sizes[(len(sizes) - 1) // 4]))
    if fault:
        raise ValueError(fault)
