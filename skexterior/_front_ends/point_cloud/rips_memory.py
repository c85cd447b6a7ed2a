"""Estimates of the memory for a Rips filtration. The constants are measured."""

from collections import Counter
from math import comb

import numpy as np

from ..._utils.typing import Ints

BYTES_A_POINT = 100
BYTES_A_MATRIX_ENTRY = 16
BYTES_A_NEIGHBOUR = 48
_BYTES_AN_EDGE = 80
_BYTES_A_HIGHER_SIMPLEX = 8  # edge collapse and Ripser's shortcuts spare most
_BYTES_A_QUEUED_COFACE = 3  # in H1 on a circle; a quarter of it in H2 on a sphere
_BYTES_A_COLLAPSED_EDGE = 200
_BYTES_A_TREE_SIMPLEX = 100


def _mean(degrees: Counter[int]) -> float:
    return sum(n * degree for degree, n in degrees.items()) / degrees.total()


def _count_simplices(n_points: int, degrees: Counter[int], dimension: int) -> int:
    """Count each simplex at its vertices, as if their neighbours were all joined."""
    at_vertices = sum(n * comb(degree, dimension) for degree, n in degrees.items())
    return n_points * at_vertices // ((dimension + 1) * degrees.total())


def simplex_bytes(n_points: int, degrees: Counter[int], top: int) -> int:
    """Estimate the lists of simplices, for homology up to dimension `top`."""
    higher = range(2, min(top, max(degrees)) + 1)
    n_higher = sum(_count_simplices(n_points, degrees, d) for d in higher)
    n_edges = _count_simplices(n_points, degrees, 1)
    return _BYTES_AN_EDGE * n_edges + _BYTES_A_HIGHER_SIMPLEX * n_higher


def long_bar_bytes(
    n_points: int, degrees: Counter[int], at_death: Counter[int], dimension: int
) -> float:
    """Estimate Ripser's queue for one long bar, given the degrees at its death.

    It holds every coface of every simplex that crosses one cut through the hole.
    """
    share_crossing = _mean(at_death) / n_points
    crossing = share_crossing * _count_simplices(n_points, at_death, dimension)
    cofaces = crossing * _mean(degrees)
    return _BYTES_A_QUEUED_COFACE * cofaces / dimension**2


def collapse_bytes(n_points: int, degrees: Counter[int]) -> int:
    return _BYTES_A_COLLAPSED_EDGE * _count_simplices(n_points, degrees, 1)


def expansion_bytes(edges: Ints, top: int) -> int:
    """Bound the memory for all cliques of a graph, up to dimension `top`."""
    # Each clique is counted at its vertex of lowest degree, so that hubs count few.
    degrees = np.bincount(edges.ravel())
    lower = np.where(degrees[edges[:, 0]] <= degrees[edges[:, 1]], *edges.T)
    n_cliques = sum(
        comb(n_later, d)
        for n_later in np.bincount(lower).tolist()
        for d in range(min(top, n_later) + 1)
    )
    return _BYTES_A_TREE_SIMPLEX * n_cliques
