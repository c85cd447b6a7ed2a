"""The exterior layers of one diagram."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ._diagrams.checks import check_diagram
from ._topk import intervals
from ._topk.batch import MAX_BARS, batch_top_k
from ._topk.counts import BigInts, count_exactly
from ._topk.windows import tiles
from ._utils.kinds import is_sequence
from ._utils.limits import COUNTLESS, MAX_OUTPUT_SIZE, check_output_size
from ._utils.parameters import check_integer, check_integers, check_real
from ._utils.typing import Floats, Ints


class _TopKIntervals(NamedTuple):
    intervals: Floats
    members: Ints


class _DistinctIntervals(NamedTuple):
    intervals: Floats
    multiplicities: BigInts


def _check_layer(layer: Any) -> int:
    return check_integer("layer", layer, 1, MAX_BARS)


def top_k_lengths(
    diagram: Any,
    k: int,
    layer: int | Sequence[int] = 2,
    *,
    max_output_size: float = MAX_OUTPUT_SIZE,
) -> Floats:
    """Return the `k` longest lengths in one or several exterior layers of a diagram.

    Layer i has one interval ``[max birth, min death)`` for each set of i bars that
    overlap. The layer is never enumerated.

    Parameters
    ----------
    diagram : array-like of shape (n_bars, 2)
        Births and deaths. Infinite ends are kept, so a length can be ``inf``.
    k : int
        The number of lengths.
    layer : int or sequence of int, default=2
        The number of bars that make an interval. A sequence gives a row for each.
    max_output_size : int, default=500_000_000
        The most lengths allowed.

    Returns
    -------
    lengths : ndarray of shape (k,) or (n_layers, k)
        Descending, with multiplicity, padded with zeros.

    Examples
    --------
    >>> from skexterior import top_k_lengths
    >>> top_k_lengths([[0, 6], [1, 5], [3, 8]], k=4)
    array([4., 3., 2., 0.])
    >>> top_k_lengths([[0, 6], [1, 5], [3, 8]], k=2, layer=[1, 2, 3])
    array([[6., 5.],
           [4., 3.],
           [2., 0.]])
    """
    k, layers = check_integer("k", k, 1), check_integers("layer", layer, 1, MAX_BARS)
    check_output_size(k * len(layers), max_output_size, f"k={k} a layer", "Lower k")
    bars = check_diagram(diagram)
    offsets = np.array([0, len(bars)])
    rows = batch_top_k(bars, offsets, tiles(None), np.array(layers), k)[0, 0]
    return rows if is_sequence(layer) else rows[0]


def top_k_intervals(
    diagram: Any, k: int, layer: int = 2, *, max_output_size: float = MAX_OUTPUT_SIZE
) -> _TopKIntervals:
    """Return the `k` longest intervals of a layer, and the bars that make each.

    Parameters
    ----------
    diagram : array-like of shape (n_bars, 2)
        Births and deaths. Infinite ends are kept.
    k : int
        The most intervals to return. The choice among equal lengths is arbitrary.
    layer : int, default=2
        The number of bars that make an interval.
    max_output_size : int, default=500_000_000
        The most values allowed, counted as ``k * (layer + 2)``.

    Returns
    -------
    intervals : ndarray of shape (n, 2)
        Longest first; n is less than `k` if the layer is smaller. The result is a
        named tuple of this and `members`.
    members : ndarray of shape (n, layer)
        Ascending rows of `diagram`, whose intersection is the interval.

    Examples
    --------
    >>> from skexterior import top_k_intervals
    >>> top = top_k_intervals([[0, 6], [1, 5], [3, 8]], k=2)
    >>> top.intervals.tolist(), top.members.tolist()
    ([[1.0, 5.0], [3.0, 6.0]], [[0, 1], [0, 2]])
    """
    k, layer = check_integer("k", k, 1), _check_layer(layer)
    check_output_size(
        k * (layer + 2),
        max_output_size,
        f"k={k}, layer={layer}",
        "Lower k, use iter_intervals",
    )
    return _TopKIntervals(*intervals.longest(check_diagram(diagram), k, layer))


def distinct_intervals(
    diagram: Any,
    layer: int = 2,
    *,
    k: int | None = None,
    max_output_size: float = 20_000_000,
) -> _DistinctIntervals:
    """Return each interval of a layer once, with the number of its copies.

    A high layer is mostly copies of a few intervals. Their numbers come from a closed
    form, so the time depends on the distinct intervals alone.

    Parameters
    ----------
    diagram : array-like of shape (n_bars, 2)
        Births and deaths. Infinite ends are kept.
    layer : int, default=2
        The number of bars that make an interval.
    k : int, default=None
        The most intervals to return, or None for the whole layer. The choice among
        equal lengths is arbitrary.
    max_output_size : int, default=20_000_000
        The most values allowed. An interval counts as three, and as one more for each
        further 64 bits that a multiplicity may need.

    Returns
    -------
    intervals : ndarray of shape (n, 2)
        Longest first. The result is a named tuple of this and `multiplicities`.
    multiplicities : ndarray of shape (n,)
        Python integers, which may exceed 64 bits: for each interval, the number of sets
        of bars whose intersection it is. A whole layer's sum to `count_intervals`.

    Examples
    --------
    >>> from skexterior import distinct_intervals
    >>> found = distinct_intervals([[0, 6]] * 70 + [[1, 5]], layer=35)
    >>> found.intervals.tolist(), found.multiplicities.tolist()
    ([[0.0, 6.0], [1.0, 5.0]], [112186277816662845432, 109069992321755544170])
    """
    layer, k = _check_layer(layer), None if k is None else check_integer("k", k, 1)
    check_size = partial(
        check_output_size,
        limit=max_output_size,
        what=f"the distinct intervals of layer {layer} and their multiplicities",
        remedy="Set k to take only the longest" if k is None else "Lower k",
    )
    found = intervals.distinct(check_diagram(diagram), layer, k, check_size)
    return _DistinctIntervals(*found)


def iter_intervals(
    diagram: Any, layer: int = 2
) -> Iterator[tuple[float, float, tuple[int, ...]]]:
    """Iterate lazily over the intervals of a layer, longest first.

    Parameters
    ----------
    diagram : array-like of shape (n_bars, 2)
        Births and deaths, checked and copied at the call. Infinite ends are kept.
    layer : int, default=2
        The number of bars that make an interval.

    Returns
    -------
    iterator of (birth, death, members)
        `members` is a tuple of ascending rows of `diagram`. No set comes twice.

    Examples
    --------
    >>> from skexterior import iter_intervals
    >>> next(iter_intervals([[0, 6], [1, 5], [3, 8]], layer=3))
    (3.0, 5.0, (0, 1, 2))
    """
    return intervals.iterate(check_diagram(diagram).copy(), _check_layer(layer))


def count_intervals(diagram: Any, layer: int = 2) -> int:
    """Count the intervals of a layer exactly, without enumerating them.

    Parameters
    ----------
    diagram : array-like of shape (n_bars, 2)
        Births and deaths. Infinite ends are kept.
    layer : int, default=2
        The number of bars that make an interval.

    Returns
    -------
    count : int
        A Python integer, which may exceed 64 bits.

    Examples
    --------
    >>> from skexterior import count_intervals
    >>> count_intervals([[0, 1]] * 100, layer=50)
    100891344545564193334812497256
    """
    return count_exactly(check_diagram(diagram), _check_layer(layer))


def exterior_barcode(
    diagram: Any, layer: int = 2, *, max_output_size: float = 20_000_000
) -> Floats:
    """Return a whole exterior layer of a diagram.

    Parameters
    ----------
    diagram : array-like of shape (n_bars, 2)
        Births and deaths. Infinite ends are kept.
    layer : int, default=2
        The number of bars that make an interval.
    max_output_size : int, default=20_000_000
        The most values allowed, two for each interval.

    Returns
    -------
    intervals : ndarray of shape (n_intervals, 2)
        Longest first, with multiplicity.

    Examples
    --------
    >>> from skexterior import exterior_barcode
    >>> exterior_barcode([[0, 6], [1, 5], [3, 8]]).tolist()
    [[1.0, 5.0], [3.0, 6.0], [3.0, 5.0]]
    """
    bars, layer = check_diagram(diagram), _check_layer(layer)
    limit = check_real("max_output_size", max_output_size, 1, finite=False)
    size = count_exactly(bars, layer, enough=max(limit, COUNTLESS))
    check_output_size(
        2 * size,
        max_output_size,
        f"two for each interval of layer {layer}",
        "Use distinct_intervals, top_k_intervals or iter_intervals",
    )
    return intervals.whole_layer(bars, layer, size)
