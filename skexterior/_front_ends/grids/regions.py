"""Find the piece or hole of an array that a bar describes."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import product

import numpy as np

from ..._compiler.jit import kernel_with
from ..._kernels.forest import find_root
from ..._utils.typing import Floats, Ints
from ..supports.cells import Cell
from ..supports.pieces import graph_pieces
from ..supports.runs import Runs


def has_regions(grid: Floats, dimension: int) -> bool:
    """Return True for H0, for H1 of an image, and for H2 of a volume."""
    n_axes = grid.ndim - grid.shape.count(1)
    return dimension == 0 or (dimension, n_axes) in ((1, 2), (2, 3))


def grid_regions(
    grid: Floats, dimension: int, bars: Floats, ends: Sequence[tuple[Cell, Cell]]
) -> Callable[[], Runs]:
    """Return a function that finds each bar's region, as flat indices in C order.

    A piece holds the entries below the bar's death that touch its birth, if only by
    corners. A hole holds those above its birth that whole sides join to its death: by
    Alexander duality, they are what a bar of the top dimension encloses.
    """
    places = np.array([dies if dimension else born for born, dies in ends], np.int64)
    indices = tuple(places.reshape(-1, grid.ndim).T)
    seeds = np.asarray(np.ravel_multi_index(indices, grid.shape))
    if dimension:
        return lambda: _lattice_pieces(-grid, seeds, -bars[:, 0], most_axes=1)
    return partial(_lattice_pieces, grid, seeds, bars[:, 1], most_axes=grid.ndim)


def _lattice_pieces(grid: Floats, seeds: Ints, levels: Floats, most_axes: int) -> Runs:
    """Return pieces in which neighbours differ along at most `most_axes` axes."""
    grid = np.atleast_1d(grid.squeeze())
    # A border that never enters spares the kernel all tests of bounds.
    entries = np.pad(np.arange(grid.size).reshape(grid.shape), 1, constant_values=-1)
    moves = np.array(list(product((-1, 0, 1), repeat=grid.ndim)))
    moves = moves[np.isin(np.count_nonzero(moves, axis=1), range(1, most_axes + 1))]
    steps = moves @ entries.strides // entries.itemsize
    values = grid.ravel()
    order = np.flatnonzero(entries >= 0)[np.argsort(values)]
    forest = np.empty((grid.size, 2), np.int64)
    root = np.full(entries.size, -1, np.int64)
    n_edges = _join_neighbours(order, steps, root, forest)
    edges = entries.ravel()[forest[:n_edges]]
    return graph_pieces(grid.size, edges, values[edges[:, 1]], seeds, levels)


@kernel_with(lambda order, steps, *_: 0.5 * len(order) * len(steps))
def _join_neighbours(order: Ints, steps: Ints, root: Ints, edges: Ints) -> int:
    """Write the edges (earlier, later) that join components, and return their number.

    Nodes enter in `order`, and are neighbours if they differ by one of the `steps`.
    """
    n_edges = 0
    for node in order:
        root[node] = own = node
        for step in steps:
            if root[node + step] >= 0:
                other = find_root(node + step, root)
                if other != own:
                    root[own] = other
                    own = other
                    edges[n_edges, 0], edges[n_edges, 1] = node + step, node
                    n_edges += 1
    return n_edges
