"""The supports of one sample's bars, which are found only when they are asked for."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from ..._utils.limits import check_memory
from ..._utils.samples import each_sample
from ..._utils.typing import Floats, Ints
from .cells import Cell, Cells, Support, as_cells
from .runs import Runs, Spend

_BYTES_A_CELL = 8  # of a support, as supports share the tuples of their cells
_BYTES_A_SHARED_MEMBER = 24  # of runs: its number, and two references to its cell


class Block(NamedTuple):
    """Consecutive rows of the table of `explain`, and how to find their supports."""

    n_bars: int
    find: Callable[[Spend], tuple[Runs, Cells]]

    @classmethod
    def of(cls, supports: Sequence[Iterable[Cell]]) -> "Block":
        """Return a block of supports that are already known, without empty cells."""
        return cls(len(supports), partial(_as_runs, supports))


class Supports(NamedTuple):
    """A support for each row of the table of `explain`."""

    blocks: list[Block]
    max_memory: float

    @property
    def n_bars(self) -> int:
        return sum(block.n_bars for block in self.blocks)

    def spell(self, wanted: Ints | None = None) -> list[Support]:
        """Return the supports of all rows, or of those `wanted`, which ascend."""
        return each_sample(self._spell, [wanted])[0]

    def spread(self, weights: Floats) -> dict[Cell, float]:
        """Return for each cell the summed weights of the rows whose supports hold it.

        No support is spelled out, and only one block is held at a time.
        """
        return each_sample(self._spread, [weights])[0]

    def _spell(self, wanted: Ints | None) -> list[Support]:
        if wanted is None:
            wanted = np.arange(self.n_bars)
        spend, found = self._budget(), []
        for block, first, rows in self._blocks_with(wanted):
            runs, cells = block.find(spend)
            runs = runs.take(rows - first)
            spend(_BYTES_A_SHARED_MEMBER * len(runs.members))
            spend(_BYTES_A_CELL * int(np.sum(runs.stops - runs.starts)))
            found.append((runs, cells))
        supports: list[Support] = []
        for (members, starts, stops), cells in found:
            shared = tuple(cells[members].tolist())
            ranges = zip(starts.tolist(), stops.tolist(), strict=True)
            supports += [shared[start:stop] for start, stop in ranges]
        return supports

    def _spread(self, weights: Floats) -> dict[Cell, float]:
        # The many blocks of an image share their cells, so they are added as arrays.
        sums: dict[int, tuple[Cells, Floats]] = {}
        for block, first, _ in self._blocks_with(np.flatnonzero(weights)):
            runs, cells = block.find(self._budget())
            _, totals = sums.setdefault(id(cells), (cells, np.zeros(len(cells))))
            totals += runs.totals(weights[first : first + block.n_bars], len(cells))
        found: dict[Cell, float] = defaultdict(float)
        for cells, totals in sums.values():
            has_weight = totals != 0
            for cell, total in zip(cells[has_weight], totals[has_weight], strict=True):
                found[cell] += float(total)
        return found

    def _blocks_with(self, rows: Ints) -> Iterator[tuple[Block, int, Ints]]:
        """Yield each block that holds any of `rows`, its first row, and those rows."""
        first = 0
        for block in self.blocks:
            start, stop = np.searchsorted(rows, [first, first + block.n_bars])
            if start < stop:
                yield block, first, rows[start:stop]
            first += block.n_bars

    def _budget(self) -> Spend:
        spent = 0.0

        def spend(n_bytes: float) -> None:
            nonlocal spent
            spent += n_bytes
            remedy = "Leave out support=True, take a smaller sample or fewer diagrams"
            check_memory(spent, self.max_memory, "its supports so far", remedy)

        return spend


def check_support(support: Any) -> bool:
    if not isinstance(support, bool | np.bool_):
        raise TypeError(f"support must be True or False, got {support!r}.")
    return bool(support)


def _as_runs(supports: Sequence[Iterable[Cell]], spend: Spend) -> tuple[Runs, Cells]:
    kept = [list(filter(None, support)) for support in supports]
    cells, sizes = as_cells(chain(*kept)), np.fromiter(map(len, kept), np.int64)
    return Runs.end_to_end(np.arange(len(cells)), sizes), cells
