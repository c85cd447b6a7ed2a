"""The search for nearest neighbours, which a bound by the lengths prunes.

Candidates are met in the order of their bounds, in rounds of doubling size. One whose
bound is past the k-th distance so far is skipped, and any other is given up as soon as
it is known to be farther.
"""

import numpy as np

from .._utils.parallel import stop_if_abandoned
from .._utils.typing import Floats, Ints
from .pairs import Metric, SortedSamples, sample_distances

_BOUNDS_AT_ONCE = 2**18
_ROUNDING = 1e-9  # far more than the relative error of a bound
_UNDERFLOW = 1e-300


def find_nearest(
    queries: SortedSamples, fitted: SortedSamples, k: int, metric: Metric, combine: str
) -> tuple[Floats, Ints]:
    """Return the distances and positions of each query's `k` nearest, in order."""
    summaries, found = list(map(metric.summarize, fitted.columns)), []
    for rows in queries.split(1, len(fitted) / _BOUNDS_AT_ONCE):
        stop_if_abandoned()
        block = queries.part(rows)
        own = list(map(metric.summarize, block.columns))
        bounds = _lower_bounds(own, summaries, metric, combine)
        found.append(_search(block, fitted, bounds, k, metric, combine))
    distances, nearest = map(np.vstack, zip(*found, strict=True))
    return distances, nearest


def _search(
    queries: SortedSamples,
    fitted: SortedSamples,
    bounds: Floats,
    k: int,
    metric: Metric,
    combine: str,
) -> tuple[Floats, Ints]:
    bounds, order = _sort_bounds(bounds)
    # Any real candidate, even at an infinite distance, comes before these.
    distances = np.full((len(queries), k), np.inf)
    nearest = np.full((len(queries), k), len(fitted))
    start, stop = 0, k
    while start < len(fitted):
        candidates, farthest = order[:, start:stop], distances[:, -1:]
        floors = bounds[:, start:stop]
        if not (floors <= farthest).any():
            break
        # A tie goes to the lower index, so a higher one has to be nearer.
        is_later = candidates > nearest[:, -1:]
        limits = np.where(is_later, np.nextafter(farthest, -1), farthest)
        is_open = floors <= limits
        pairs = np.column_stack([is_open.nonzero()[0], candidates[is_open]])
        limits = limits[is_open]
        found = sample_distances(queries, fitted, pairs, limits, metric, combine)
        is_near = found <= limits
        distances, nearest = _merge(distances, nearest, found[is_near], pairs[is_near])
        start, stop = stop, 2 * stop
    return distances, nearest


def _sort_bounds(bounds: Floats) -> tuple[Floats, Ints]:
    """Return each row of bounds, ascending and slightly rounded down, and its order.

    The index takes a bound's last bits. So ties are met by index, at a fraction of the
    time of a stable sort.
    """
    n_fitted = bounds.shape[1]
    last_bits = 2 ** n_fitted.bit_length() - 1
    keys = np.sort(abs(bounds).view(np.int64) & ~last_bits | np.arange(n_fitted))
    return (keys & ~last_bits).view(np.float64), keys & last_bits


def _merge(
    distances: Floats, nearest: Ints, found: Floats, pairs: Ints
) -> tuple[Floats, Ints]:
    """Return each query's nearest among those so far and the new `pairs`."""
    n_queries, k = nearest.shape
    queries = np.append(np.arange(n_queries).repeat(k), pairs[:, 0])
    distances, nearest = np.append(distances, found), np.append(nearest, pairs[:, 1])
    order = np.lexsort((nearest, distances, queries))
    firsts = np.searchsorted(queries[order], np.arange(n_queries))
    best = order[firsts[:, None] + np.arange(k)]
    return distances[best], nearest[best]


def _lower_bounds(
    queries: list[Floats], fitted: list[Floats], metric: Metric, combine: str
) -> Floats:
    """Return for each pair a value that its computed distance cannot be below."""
    join = np.maximum if combine == "max" else np.add
    bounds = np.zeros((len(queries[0]), len(fitted[0])))
    for own, others in zip(queries, fitted, strict=True):
        shared = slice(min(own.shape[1], others.shape[1]))
        bound = (1 - _ROUNDING) * metric.lower_bounds(own[:, shared], others[:, shared])
        bound -= _ROUNDING * own.max(axis=1, keepdims=True) + _UNDERFLOW
        with np.errstate(over="ignore"):
            join(bounds, bound.clip(min=0), out=bounds)
    return bounds
