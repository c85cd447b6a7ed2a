"""Checking one sample, and choosing its kind of space."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.sparse import issparse

from ..._utils.floats import as_floats, as_square_floats, loaded
from ..._utils.input_warnings import SAMPLE, warn
from ..._utils.kinds import is_instance
from ..._utils.typing import Floats
from .metrics import GIVEN_METRICS, Cloud, Metric
from .network import Network, ShortestPaths
from .reading_networks import read_graph, read_sparse
from .rounding import ROUNDING, exceeds, fault_beyond_rounding, is_loop
from .space import Matrix, Space

LARGEST_COORDINATE = 1e150  # sums of its square stay finite
_ASYMMETRIC = "is not symmetric"


def read_space(sample: Any, metric: Metric, weight: str | None) -> Space:
    """Return a checked sample, and warn if it seems to be misread."""
    is_graph = is_instance(sample, "networkx", "Graph")
    if metric not in GIVEN_METRICS:
        if is_graph or issparse(sample):
            raise TypeError(
                f"it is a {'graph' if is_graph else 'sparse matrix'}, which needs"
                " metric='precomputed', 'shortest_path' or 'similarity'. Coordinates"
                " must be dense."
            )
        return _read_cloud(sample, metric)
    space: Space
    sample = loaded(sample)
    if is_graph:
        space = read_graph(sample, weight, metric)
    elif issparse(sample) or (np.ma.is_masked(sample) and sample.ndim == 2):
        space = read_sparse(sample, metric)
    else:
        space = _read_matrix(sample, metric)
    if metric == "shortest_path":
        space = ShortestPaths(Network.of(space))
    return space


def point_names(sample: Any, metric: Metric, n_points: int) -> Sequence[Any]:
    """Return what `explain` calls each point."""
    if is_instance(sample, "networkx", "Graph"):
        return list(sample)
    # Under "precomputed", callers rely on the numbers of a frame's rows.
    by_label = metric in GIVEN_METRICS and metric != "precomputed"
    if by_label and isinstance(sample, pd.DataFrame) and sample.index.is_unique:
        return sample.index.tolist()
    return range(n_points)


def _read_cloud(sample: Any, metric: Metric) -> Cloud:
    points = _as_table(as_floats(sample), metric)
    if len(points):
        _check_coordinates(points, metric)
    if _looks_like_distances(points):
        warn(
            f"{SAMPLE} looks like a distance matrix, but its rows are read as"
            " coordinates. For distances, set metric='precomputed'."
        )
    return Cloud.of(points, metric)


def _read_matrix(sample: Any, metric: Metric) -> Matrix:
    entries = _as_table(as_square_floats(sample), metric)
    if entries.shape[0] != entries.shape[1]:
        raise ValueError(
            f"it has shape {entries.shape}, but under metric={metric!r} a matrix is"
            " square. For coordinates, set another metric."
        )
    if len(entries) == 0:
        return Matrix(entries)
    if metric == "similarity":
        _check_similarities(entries, point_names(sample, metric, len(entries)))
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


def _as_table(values: Floats, metric: Metric) -> Floats:
    if values.size == 0:
        return np.empty((0, 0))
    if values.ndim != 2:
        raise ValueError(_describe_shape(values.shape, metric))
    return values


def _without_loops(matrix: Floats) -> Floats:
    diagonal = matrix.diagonal()
    lengths = np.where(np.diagflat(diagonal > 0), 0, matrix)
    if 0 < lengths.max() < diagonal.min() < np.inf:
        warn(
            f"{SAMPLE} is largest on its diagonal, as similarities are, but is read as"
            " lengths. Set metric='similarity', or for lengths put 0 on the diagonal."
        )
    return lengths


def _find_false_zero(matrix: Floats, metric: Metric) -> tuple[int, int] | None:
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


def _looks_like_distances(points: Floats) -> bool:
    """Return True for a symmetric table with no negative entry and a zero diagonal."""
    if not points.shape[0] == points.shape[1] > 3 or points.diagonal().any():
        return False
    return bool(points.min() == 0 < points.max()) and np.allclose(points, points.T)


def _describe_shape(shape: tuple[int, ...], metric: Metric) -> str:
    precomputed = metric in GIVEN_METRICS
    expected = "(n_points, n_points)" if precomputed else "(n_points, n_coordinates)"
    message = (
        f"it has shape {shape}, not {expected}. X holds one entry a sample: pass a"
        " single cloud in a list, [cloud]."
    )
    counts_pairs = len(shape) == 1 and math.sqrt(8 * shape[0] + 1).is_integer()
    if counts_pairs or (precomputed and not shape):
        message += (
            " If it is a condensed distance vector, as from pdist, expand it with"
            " scipy.spatial.distance.squareform, under metric='precomputed'."
        )
    return message


def _check_coordinates(points: Floats, metric: Metric) -> None:
    if not np.abs(points).max() <= LARGEST_COORDINATE:
        faulty = np.isinf(points) if metric == "nan_euclidean" else ~np.isfinite(points)
        if faulty.any():
            raise ValueError(
                f"point {faulty.any(axis=1).argmax()} holds NaN or infinity. Remove"
                " the point, or fill it in."
            )
        if (np.abs(points) > LARGEST_COORDINATE).any():
            raise ValueError("its coordinates are too large to square. Rescale them.")
    if metric == "haversine" and (
        points.shape[1] != 2 or np.abs(points[:, 0]).max() > np.pi / 2 + ROUNDING
    ):
        raise ValueError(
            "metric='haversine' takes (latitude, longitude) in radians. Select these"
            " columns, and convert degrees with np.radians."
        )


def _check_distance_matrix(matrix: Floats) -> None:
    if np.isnan(matrix.max()):
        raise ValueError(
            f"point {np.isnan(matrix).any(axis=1).argmax()} holds NaN. Remove the"
            " point, or fill it in; a missing distance is inf. If only one triangle is"
            " filled, pass np.fmin(D, D.T) with 0 on its diagonal."
        )
    if fault := fault_beyond_rounding(partial(_find_fault, matrix), matrix):
        advice = "Correct it, or set another metric for coordinates or similarities."
        if fault.endswith(_ASYMMETRIC):
            advice = _triangle_advice(matrix, "D", np.inf, "minimum") or advice
        raise ValueError(f"it is not a distance matrix: {fault}. {advice}")


def _find_fault(matrix: Floats, slack: float) -> str | None:
    loops = np.diagflat(is_loop(matrix.diagonal(), slack))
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
    if fault := fault_beyond_rounding(partial(_find_asymmetry, matrix), matrix):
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
    return _first_entry(exceeds(matrix, matrix.T, slack), _ASYMMETRIC)


def _first_entry(faulty: NDArray[np.bool_], problem: str) -> str | None:
    if not faulty.any():
        return None
    return f"entry {divmod(int(faulty.argmax()), len(faulty))} {problem}"
