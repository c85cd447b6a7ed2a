"""The distances and matchings of two diagrams."""

from typing import Any

import numpy as np

from .._diagrams.checks import check_diagram
from .._diagrams.packed import Packed
from .._utils.typing import Floats, Ints
from .longest_first import NO_PARTNER
from .pairs import Bottleneck, Metric, distance_of
from .sorting import count_infinite, sort_bars
from .wasserstein import Wasserstein


def bottleneck_distance(a: Any, b: Any) -> float:
    """Return the exact bottleneck distance between two diagrams.

    A pair of bars costs the larger difference of their ends, and a bar without a
    partner half its length. The distance is the cost of the dearest pair or bar, in the
    matching that makes it least.

    Parameters
    ----------
    a, b : array-like of shape (n_bars, 2)
        Births and deaths. Bars that never die are matched by birth, and those born at
        ``-inf`` by death.

    Returns
    -------
    distance : float
        It is ``inf`` if the numbers of infinite bars of either kind differ.

    See Also
    --------
    BottleneckDistance : The distances between all pairs of many samples.

    Examples
    --------
    >>> from skexterior import bottleneck_distance
    >>> bottleneck_distance([[0, 6], [1, 2]], [[0, 8]])
    2.0
    """
    return _distance(a, b, Bottleneck())


def bottleneck_matching(a: Any, b: Any) -> Ints:
    """Return a matching of two diagrams whose cost is their bottleneck distance.

    Parameters
    ----------
    a, b : array-like of shape (n_bars, 2)
        As for `bottleneck_distance`.

    Returns
    -------
    pairs : ndarray of shape (n_pairs, 2)
        Rows of `a` and of `b`, with -1 for the diagonal. The rows of `a` come first and
        in order, and each row of each diagram appears once. Only the dearest pair is
        as cheap as it can be: any other may have a nearer partner.

    Examples
    --------
    >>> from skexterior import bottleneck_matching
    >>> bottleneck_matching([[0, 6], [1, 2]], [[0, 8]]).tolist()
    [[0, 0], [1, -1]]
    """
    return _matching(a, b, Bottleneck())


def wasserstein_distance(
    a: Any, b: Any, *, order: float = 1, internal_p: float = np.inf
) -> float:
    """Return the exact Wasserstein distance between two diagrams.

    A pair of bars costs the distance between their points (birth, death), and a bar
    without a partner its distance from the diagonal. The result is
    ``sum(costs ** order) ** (1 / order)``, in the matching that makes it least.

    Parameters
    ----------
    a, b : array-like of shape (n_bars, 2)
        As for `bottleneck_distance`.
    order : float, default=1
        Any finite number of at least 1. A higher one gives the dearest pairs more
        weight. Orders other than 1 and 2 take several times as long.
    internal_p : {1, 2, np.inf}, default=np.inf
        The norm that measures the distance between two points.

    Returns
    -------
    distance : float
        It is ``inf`` if the numbers of infinite bars of either kind differ.

    See Also
    --------
    WassersteinDistance : The distances between all pairs of many samples.

    Examples
    --------
    >>> from skexterior import wasserstein_distance
    >>> wasserstein_distance([[0, 6], [1, 2]], [[0, 8]])
    2.5
    """
    return _distance(a, b, Wasserstein.checked(order, internal_p))


def wasserstein_matching(
    a: Any, b: Any, *, order: float = 1, internal_p: float = np.inf
) -> Ints:
    """Return a matching of two diagrams whose cost is their Wasserstein distance.

    It takes the arguments of `wasserstein_distance`.

    Returns
    -------
    pairs : ndarray of shape (n_pairs, 2)
        Rows of `a` and of `b`, with -1 for the diagonal. The rows of `a` come first and
        in order, and each row of each diagram appears once.

    Examples
    --------
    >>> from skexterior import wasserstein_matching
    >>> wasserstein_matching([[0, 6], [1, 2]], [[0, 8]]).tolist()
    [[0, 0], [1, -1]]
    """
    return _matching(a, b, Wasserstein.checked(order, internal_p))


def _distance(a: Any, b: Any, metric: Metric) -> float:
    first, second = (_sort(bars, metric)[0] for bars in _check_both(a, b))
    return distance_of(first, second, metric)


def _matching(a: Any, b: Any, metric: Metric) -> Ints:
    a, b = _check_both(a, b)
    (first, rows), (second, other_rows) = _sort(a, metric), _sort(b, metric)
    partners = np.full(len(a), NO_PARTNER, np.int64)
    for kind in (True, False), (False, True), (True, True):  # which ends are infinite
        own = rows[(np.isinf(first) == kind).all(axis=1)]
        other = other_rows[(np.isinf(second) == kind).all(axis=1)]
        partners[own[: len(other)]] = other[: len(own)]

    own, other = rows[count_infinite(first) :], other_rows[count_infinite(second) :]
    found = metric.find_partners(a[own], b[other])
    is_paired = found != NO_PARTNER
    partners[own[is_paired]] = other[found[is_paired]]

    alone = np.setdiff1d(np.arange(len(b)), partners)
    of_a = np.append(np.arange(len(a)), np.full(len(alone), NO_PARTNER))
    return np.column_stack([of_a, np.append(partners, alone)])


def _check_both(a: Any, b: Any) -> tuple[Floats, Floats]:
    return check_diagram(a, "a"), check_diagram(b, "b")


def _sort(bars: Floats, metric: Metric) -> tuple[Floats, Ints]:
    diagram, rows = sort_bars(Packed.of([bars]), metric.needs_ties_broken)
    return diagram.bars, rows
