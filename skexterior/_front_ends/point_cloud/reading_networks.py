"""Read and check the weights of one matrix or networkx graph."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import partial
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._utils.floats import as_floats
from ..._utils.input_warnings import SAMPLE, warn
from ..._utils.typing import Floats, Ints
from .network import Network
from .space import Matrix, as_lengths

ROUNDING = 1e-6  # a few steps of float32
_MOST_NODES = 2**31 - 1  # GUDHI numbers them with 32 bits

_ASYMMETRIC = "is not symmetric"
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
            problems[_LOOP] = (low == high) & _is_loop(weights, slack)
        for problem, faulty in problems.items():
            if faulty.any():
                return describe(int(faulty.argmax()), problem)
        if (conflicts := _exceeds(most, least, slack)).any():
            i = conflicts.argmax()
            return describe(repeats[i], _CONFLICT.format(least[i], most[i]))
        return None

    if fault := _fault_beyond_rounding(find_fault, weights):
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


def read_dense(entries: Floats, names: Sequence[Any], metric: str) -> Matrix:
    """Read a matrix of which every entry is a weight."""
    if entries.shape[0] != entries.shape[1]:
        raise ValueError(
            f"it has shape {entries.shape}, but under metric={metric!r} a matrix is"
            " square. For coordinates, set another metric."
        )
    if len(entries) == 0:
        return Matrix(entries)
    if metric == "similarity":
        _check_similarities(entries, names)
        return Matrix(entries, is_similarity=True)
    if metric == "shortest_path" and (entries.diagonal() > 0).any():
        entries = _without_loops(entries)
    _check_distance_matrix(entries)
    if (pair := _find_false_zero(entries, metric)) is not None:
        n_zeros = np.count_nonzero(entries == 0) - len(entries)
        amount = "many zeros" if n_zeros > entries.size / 10 else "zeros"
        warn(
            f"{SAMPLE} has {amount} off its diagonal, which are read as distances of 0,"
            f" though the points {pair} do not look like copies. If the zeros stand for"
            " absent edges, pass a sparse matrix, or write inf for them."
        )
    return Matrix(entries)


def _without_loops(matrix: Floats) -> Floats:
    diagonal = matrix.diagonal()
    lengths = np.where(np.diagflat(diagonal > 0), 0, matrix)
    if 0 < lengths.max() < diagonal.min() < np.inf:
        warn(
            f"{SAMPLE} is largest on its diagonal, as similarities are, but is read as"
            " lengths. Set metric='similarity', or for lengths put 0 on the diagonal."
        )
    return lengths


def _find_false_zero(matrix: Floats, metric: str) -> tuple[int, int] | None:
    """Return two points at distance 0 that are not copies of each other, if any are."""
    is_zero = matrix == 0
    np.fill_diagonal(is_zero, False)
    if not is_zero.any():
        return None
    points = np.flatnonzero(is_zero.any(axis=1))
    partners = is_zero[points].argmax(axis=1)
    is_edge = (matrix > 0) & (matrix < np.inf)
    shortest = matrix.min(where=is_edge, initial=np.inf)
    longest = matrix.max(where=is_edge, initial=0)
    # In a star or a square, the nodes that no edge joins look like copies too.
    if shortest == matrix.max() < np.inf and (shortest == 1 or metric != "precomputed"):
        return int(points[0]), int(partners[0])
    slack = min(longest, 1) * ROUNDING**0.5  # it may be the root of a rounded square
    if metric == "precomputed" and shortest <= longest / 10:
        slack += shortest  # distances may have been written with few digits
    are_close = np.isclose(matrix[points], matrix[partners], ROUNDING, slack)
    are_copies = are_close.all(axis=1)
    if are_copies.all():
        return None
    return int(points[are_copies.argmin()]), int(partners[are_copies.argmin()])


def _check_distance_matrix(matrix: Floats) -> None:
    if np.isnan(matrix.max()):
        raise ValueError(
            f"point {np.isnan(matrix).any(axis=1).argmax()} holds NaN. Remove the"
            " point, or fill it in; a missing distance is inf. If only one triangle is"
            " filled, pass np.fmin(D, D.T) with 0 on its diagonal."
        )
    if fault := _fault_beyond_rounding(partial(_find_fault, matrix), matrix):
        advice = "Correct it, or set another metric for coordinates or similarities."
        if fault.endswith(_ASYMMETRIC):
            advice = _triangle_advice(matrix, "D", np.inf, "minimum") or advice
        raise ValueError(f"it is not a distance matrix: {fault}. {advice}")


def _find_fault(matrix: Floats, slack: float) -> str | None:
    loops = np.diagflat(_is_loop(matrix.diagonal(), slack))
    return (
        _first_entry(matrix < -slack, "is negative")
        or _first_entry(loops, "is on the diagonal but not 0")
        or _find_asymmetry(matrix, slack)
    )


def _check_similarities(entries: Floats, names: Sequence[Any]) -> None:
    matrix = entries.copy()
    np.fill_diagonal(matrix, 0)
    if (faulty := ~(matrix < np.inf)).any():
        row, column = divmod(int(faulty.argmax()), len(matrix))
        raise ValueError(
            f"entry {(names[row], names[column])!r} is NaN or inf. Give a finite"
            " similarity, or -inf for a pair that never joins. Among correlations,"
            " leave out any constant series. If only one triangle is filled, pass"
            " np.fmax(S, S.T)."
        )
    if fault := _fault_beyond_rounding(partial(_find_asymmetry, matrix), matrix):
        advice = _triangle_advice(matrix, "S", -np.inf, "maximum")
        mean = "Give each pair one similarity, such as (S + S.T) / 2."
        raise ValueError(f"{fault}. {advice or mean}")


def _triangle_advice(matrix: Floats, name: str, no_edge: float, extreme: str) -> str:
    """Return how to complete a matrix of which one triangle is blank, or else ""."""
    below = np.tri(len(matrix), k=-1, dtype=bool)
    for triangle in matrix[below], matrix[below.T]:
        if (triangle == 0).all():
            return f"Only one triangle is filled: pass {name} + {name}.T."
        if (triangle == no_edge).all():
            return f"Only one triangle is filled: pass np.{extreme}({name}, {name}.T)."
    return ""


def _find_asymmetry(matrix: Floats, slack: float) -> str | None:
    return _first_entry(_exceeds(matrix, matrix.T, slack), _ASYMMETRIC)


def _first_entry(faulty: NDArray[np.bool_], problem: str) -> str | None:
    if not faulty.any():
        return None
    return f"entry {divmod(int(faulty.argmax()), len(faulty))} {problem}"


def _exceeds(first: Floats, second: Floats, slack: float) -> NDArray[np.bool_]:
    """Return True where `first` exceeds `second` by more than rounding and `slack`."""
    with np.errstate(over="ignore"):
        lowered = np.minimum(first * (1 - ROUNDING), first * (1 + ROUNDING))
    return lowered - slack > second


def _is_loop(diagonal: Floats, slack: float) -> NDArray[np.bool_]:
    """Return True where a point's distance to itself is more than a rounded 0."""
    # The root of a rounded square, as in scikit-learn, keeps half of the digits.
    return diagonal > slack / ROUNDING**0.5


def _fault_beyond_rounding(
    find_fault: Callable[[float], str | None], values: Floats
) -> str | None:
    """Call `find_fault` with the absolute error that `values` are allowed."""
    # Rounding is measured against 1, as in 1 - cosine, or else against the small
    # entries. The largest may be an outlier's, or stand for "never joined".
    known = np.isfinite(values)
    unit = min(np.abs(values).max(where=known, initial=0), 1)
    fault = find_fault(ROUNDING * unit)
    if fault and (sizes := np.unique(np.abs(values[known & (values != 0)]))).size:
        fault = find_fault(ROUNDING * max(unit, sizes[(len(sizes) - 1) // 4]))
    return fault
