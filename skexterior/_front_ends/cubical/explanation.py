"""Find the entries of a series, image or volume that cause its bars."""

from collections.abc import Callable
from functools import cache, partial
from itertools import product

import numpy as np

from ..._diagrams.packed import Packed
from ..._utils.typing import Flags
from ..grids.diagrams import grid_pairs
from ..grids.regions import grid_regions, has_regions
from ..supports.blocks import Block
from ..supports.cells import Cell, Cells, as_cells, finite_cells, match_pairs
from ..supports.runs import Runs, Spend
from .views import Sample, Views


def explain_views(
    views: Views,
    sample: Sample,
    found: Packed,
    index: Callable[[int, Cell], Cell],
    *,
    support: bool,
) -> tuple[list[tuple[Cell, Cell]], list[Block]]:
    """Return the critical cells of the bars `found`, and if asked for, their supports.

    `index` turns a channel and its entry into the sample's own index.
    """

    def own_index(channel: int, stride: int, entry: Cell) -> Cell:
        return index(channel, tuple(stride * i for i in entry))

    @cache
    def entries(channel: int) -> Cells:
        all_entries = product(*map(range, sample.shape[1:]))
        return as_cells(index(channel, entry) for entry in all_entries)

    def find(
        regions: Callable[[], Runs], channel: int, stride: int, dimension: int, _: Spend
    ) -> tuple[Runs, Cells]:
        runs = regions()
        if stride > 1:  # a hole may enclose masked entries, but a piece holds none
            runs = _unthinned(
                runs, stride, (sample[channel] < np.inf) | (dimension > 0)
            )
        return runs, entries(channel)

    cells: list[tuple[Cell, Cell]] = []
    blocks: list[Block] = []
    diagrams = iter(found.diagrams())
    for channel, stride, (grid,) in views.stacks([sample], [0]) if sample.size else ():
        name = partial(own_index, channel, stride)
        all_pairs = grid_pairs(grid, views.dimensions)
        for dimension, pairs in zip(views.dimensions, all_pairs, strict=True):
            bars = next(diagrams)
            ends = match_pairs(bars, pairs)
            own = [(name(born), name(dies)) for born, dies in finite_cells(bars, ends)]
            cells += own
            if support and has_regions(grid, dimension):
                regions = grid_regions(grid, dimension, bars, ends)
                finder = partial(find, regions, channel, stride, dimension)
                blocks.append(Block(len(bars), finder))
            elif support:
                blocks.append(Block.of(own))
    return cells, blocks


def _unthinned(runs: Runs, stride: int, is_kept: Flags) -> Runs:
    """Replace each entry of a thinned array by the kept entries nearest to it."""
    thinned = [-(-side // stride) for side in is_kept.shape]
    nearest = [(np.arange(side) + stride // 2) // stride for side in is_kept.shape]
    owners = np.ravel_multi_index(np.ix_(*nearest), thinned, mode="clip")
    return runs.refined(np.flatnonzero(is_kept), owners[is_kept])
