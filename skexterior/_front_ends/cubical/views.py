"""Compute and explain the diagrams of views: a filtered channel in one direction."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from itertools import chain, product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._diagrams.names import join, name_of
from ..._diagrams.packed import Packed
from ..._utils.typing import Flags, Floats
from ..grids.diagrams import (
    grid_bytes,
    grid_pairs,
    is_series,
    needs_reduction,
    stack_diagrams,
)
from ..grids.regions import grid_regions, has_regions
from ..supports.blocks import Block
from ..supports.cells import Cell, Cells, as_cells, finite_cells, match_pairs
from ..supports.runs import Runs, Spend
from .filters import Levels, Stack
from .filtrations import VALUES, Filter, Vector

Sample = NDArray[Any]
"""An array whose first axis is the channels, even if there is only one."""

# Up to every second entry starts a bar, which is held three times before it is done.
_BYTES_OF_BARS_AN_ENTRY = 24
_BYTES_TO_FILTER_AN_ENTRY = 64
_BYTES_TO_EXPLAIN_AN_ENTRY = 250
_ENTRIES_A_STACK = 100_000  # so that it stays in the processor's cache
_ENTRIES_A_TASK = 1_000_000  # in all views, whose bars are held together
_SAMPLES_TO_LEARN_FROM = 256
_VALUES_TO_LEARN_FROM = 2**13


class Views(NamedTuple):
    """A sample's views, in the order of channel, filtration, ramp and direction."""

    channels: list[str]  # these two hold "" where there is no need to tell them apart
    directions: dict[str, str]
    filtrations: list[Filter]
    dimensions: tuple[int, ...]
    spacing: Vector = ()
    levels: Floats | None = None  # by channel and filtration

    def names(self) -> list[str]:
        functions = [name for f in self.filtrations for name in f.function_names()]
        parts = (
            self.channels,
            [""] if self.filtrations == [VALUES] else functions,
            self.directions.values(),
            map(name_of, self.dimensions),
        )
        return [join(*name) for name in product(*parts)]

    def bytes_needed(self, shape: Sequence[int], *, explained: bool = False) -> int:
        """Estimate the memory for a sample of this shape, channels first."""
        n_entries = math.prod(shape[1:])
        dimensions = self.dimensions or range(len(shape))  # all, until `fit` has chosen
        in_one_view = grid_bytes(shape[1:], dimensions=dimensions, explained=explained)
        if self.filtrations != [VALUES]:
            in_one_view += _BYTES_TO_FILTER_AN_ENTRY * n_entries
        an_entry = _BYTES_OF_BARS_AN_ENTRY + explained * _BYTES_TO_EXPLAIN_AN_ENTRY
        # The bars of the view at hand are part of its own estimate.
        return in_one_view + an_entry * (self._count_entries(shape) - n_entries)

    def _count_entries(self, shape: Sequence[int]) -> int:
        """Count the entries of all views of one sample."""
        in_one_channel = sum(
            len(each.ramps) * math.prod(-(-side // each.stride) for side in shape[1:])
            for each in self.filtrations
        )
        return in_one_channel * shape[0] * len(self.directions)

    def shares_of_task(self, samples: list[Sample], max_memory: float) -> Floats:
        def share(shape: tuple[int, ...]) -> float:
            # A reduction takes longer, and each array has a fixed cost besides.
            is_slow = needs_reduction(shape[1:], self.dimensions)
            cost = math.prod(shape) * (100 if is_slow else 1) + 200
            return max(
                cost / _ENTRIES_A_STACK,
                self._count_entries(shape) / _ENTRIES_A_TASK,
                self.bytes_needed(shape) / max_memory,
            )

        shapes = [sample.shape for sample in samples]
        shares = {shape: share(shape) for shape in set(shapes)}
        return np.array([shares[shape] for shape in shapes])

    def learn_levels(self, samples: list[Sample]) -> Floats:
        """Measure each filter on a spread of the samples and of their entries."""
        filled = [sample for sample in samples if sample.size]
        chosen = filled[:: len(filled) // _SAMPLES_TO_LEARN_FROM + 1]
        learned = [i for i, each in enumerate(self.filtrations) if each.is_learned]
        levels = np.zeros((len(self.channels), len(self.filtrations), 3))
        rng = np.random.default_rng(0)
        for channel in range(len(self.channels)):
            pools: dict[int, list[Floats]] = {i: [np.empty(0)] for i in learned}
            for rows in _alike(chosen):
                stack = Stack([chosen[r][channel] for r in rows], rows, self.spacing)
                quota = _VALUES_TO_LEARN_FROM * len(rows) // len(chosen)
                for i, pool in pools.items():
                    values = stack.filtered(self.filtrations[i]).ravel()
                    if len(values) > quota:
                        values = rng.choice(values, quota)
                    pool.append(values[values < np.inf])
            for i, pool in pools.items():
                levels[channel, i] = Levels.of(np.hstack(pool), self.filtrations[i])
        return levels

    def diagrams(self, samples: list[Sample], first: int) -> Packed:
        """Return the bars by name and sample. `first` is the first sample's number."""
        column_starts = np.arange(len(self.names())) * len(samples)
        # Stacks of all shapes are solved together, as each call has a fixed cost.
        by_kind = defaultdict(list)
        for rows in _alike(samples):
            sample = samples[rows[0]]
            by_kind[sample.size == 0, is_series(sample.shape[1:])].append(rows)
        parts, places = [], []
        for (is_empty, _), groups in by_kind.items():
            all_rows = list(chain(*groups))
            places.append(np.add.outer(column_starts, all_rows).ravel())
            if is_empty:
                parts.append(Packed.empty(len(places[-1])))
                continue
            by_shape = [
                self.stacks([samples[r] for r in rows], [first + r for r in rows])
                for rows in groups
            ]
            for view in zip(*by_shape, strict=True):
                parts += stack_diagrams(
                    [stack for _, _, stack in view], self.dimensions
                )
        packed = Packed.concatenate(parts)
        order = np.hstack(places).argsort()
        return packed if (np.diff(order) == 1).all() else packed.take(order)

    def stacks(
        self, samples: list[Sample], numbers: list[int]
    ) -> Iterator[tuple[int, int, Floats]]:
        """Yield `(channel, stride, stack)` for each view of samples of one shape."""
        for channel in range(len(self.channels)):
            stack = Stack(
                [sample[channel] for sample in samples], numbers, self.spacing
            )
            for i, filtration in enumerate(self.filtrations):
                learned = () if self.levels is None else self.levels[channel, i]
                for values in stack.functions(filtration, Levels(*learned)):
                    for direction in self.directions:
                        yield channel, filtration.stride, _directed(values, direction)


def _alike(samples: list[Sample]) -> Iterator[list[int]]:
    """Group the samples by shape, no more at a time than fill a stack."""
    by_shape = defaultdict(list)
    for row, sample in enumerate(samples):
        by_shape[sample.shape].append(row)
    for shape, rows in by_shape.items():
        step = _ENTRIES_A_STACK // max(math.prod(shape), 1) + 1
        yield from (rows[start : start + step] for start in range(0, len(rows), step))


def _directed(values: Floats, direction: str) -> Floats:
    if direction == "superlevel":
        values = 0.0 - values  # without -0.0
        values[values == -np.inf] = np.inf  # a masked entry stays so
    return values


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
            is_kept = (sample[channel] < np.inf) | (dimension > 0)
            runs = _unthinned(runs, stride, is_kept)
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
