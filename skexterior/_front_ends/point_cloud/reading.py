"""Check one sample, and read it as coordinates, a matrix or a network."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import issparse

from ..._utils.floats import as_floats, as_square_floats, loaded
from ..._utils.kinds import is_instance
from ..._utils.typing import Floats
from .metrics import GIVEN_METRICS, Cloud, Metric, fitted_options
from .reading_networks import ROUNDING, read_dense, read_graph, read_sparse
from .space import Network, ShortestPaths, Space

LARGEST_COORDINATE = 1e150  # sums of its square stay finite


def read_space(sample: Any, metric: Metric, weight: str | None, strict: bool) -> Space:
    """Check a sample, and return it as a cloud, a matrix or a network."""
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
        space = read_graph(sample, weight, metric, strict)
    elif issparse(sample) or (np.ma.is_masked(sample) and sample.ndim == 2):
        space = read_sparse(sample, metric, strict)
    else:
        entries = _as_table(as_square_floats(sample), metric)
        names = point_names(sample, metric, len(entries))
        space = read_dense(entries, names, metric, strict)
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
    if metric == "auto":
        metric = "euclidean"
        is_square = len(points) == points.shape[1] > 2
        if is_square and _is_pairwise(as_square_floats(sample)):
            raise ValueError(
                "it looks like a matrix of distances or correlations, not like"
                " coordinates. Set metric='precomputed' for distances, 'similarity' for"
                " correlations or strengths, or 'euclidean' if its rows are points."
            )
    if len(points):
        _check_coordinates(points, metric)
    return Cloud(points, metric, fitted_options(points, metric))


def _as_table(values: Floats, metric: Metric) -> Floats:
    if values.size == 0:
        return np.empty((0, 0))
    if values.ndim != 2:
        width = "n_points" if metric in GIVEN_METRICS else "n_coordinates"
        raise ValueError(
            f"it has shape {values.shape}, not (n_points, {width}). X holds one entry a"
            " sample: pass a single cloud in a list, [cloud]. Expand the condensed"
            " distances of pdist with squareform, under metric='precomputed'."
        )
    return values


def _is_pairwise(table: Floats) -> bool:
    """Return True if a square table seems to hold a value for each pair of points."""
    table = np.nan_to_num(table, posinf=0, neginf=0)
    table = table.clip(-LARGEST_COORDINATE, LARGEST_COORDINATE)
    above = ~np.tri(len(table), dtype=bool)
    upper, lower, diagonal = table[above], table.T[above], table.diagonal()
    is_filled = (upper != 0) | (lower != 0)
    if not is_filled.any() or (table == table[0]).all():  # unit vectors, or copies
        return False
    if (table[1:, :-1] == table[:-1, 1:]).all() and np.ptp(diagonal) > 0:
        return False  # sliding windows, which are symmetric as each row shifts the last
    is_symmetric = np.abs(upper - lower).max() <= np.ptp(upper) * ROUNDING**0.5
    is_regular = is_filled.all() and np.allclose(diagonal, diagonal[0], atol=0)
    if len(table) == 3:  # three points on a lattice are often symmetric by chance
        return bool(is_symmetric and is_regular)
    # One triangle, or distances that depend on the direction
    is_lopsided = not (upper.any() and lower.any()) or (table >= 0).all()
    return bool(is_symmetric or (is_regular and is_lopsided and diagonal[0] in (0, 1)))


def _check_coordinates(points: Floats, metric: Metric) -> None:
    faulty = np.isinf(points) if metric == "nan_euclidean" else ~np.isfinite(points)
    if faulty.any():
        raise ValueError(
            f"point {faulty.any(axis=1).argmax()} holds NaN or infinity. Remove the"
            " point, or fill it in."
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
