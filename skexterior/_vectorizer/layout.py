"""The features of one diagram: their order and their names."""

from collections.abc import Iterator, Sequence
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from .._diagrams.checks import Horizon
from .._diagrams.names import join
from .._topk.windows import ENCLOSING_SIDES, sides_in
from .._utils.typing import Floats


class Layout(NamedTuple):
    """Features run by block, layer and bin. A bin is a run of ranks in the Top-K."""

    diagram: str
    horizon: Horizon
    block_names: list[str]
    windows: Floats  # by block: the (low, high) that it looks at
    layers: tuple[int, ...]
    bin_ends: list[Sequence[int]]  # by layer: the last rank of each bin
    # In a profile, the whole line is followed by a block for each side and cut.
    sides: tuple[str, ...] = ()
    cuts: Floats = np.empty(0)

    @property
    def width(self) -> int:
        return sum(self.count_blocks(n) * len(ends) for n, ends in self.by_layer())

    @property
    def n_ranks(self) -> int:
        return sum(self.count_blocks(n) * ends[-1] for n, ends in self.by_layer())

    @property
    def name_size(self) -> int:
        """Bound the words of 8 bytes that a name takes, in Python and in pandas."""
        return 16 + len(self.diagram) // 4

    def features(self) -> Iterator[tuple[str, int]]:
        """Yield the name of each feature, and the number of ranks in its bin."""
        for block, layer, ends in self.top_ks():
            prefix = join(self.diagram, self.block_names[block], f"L{layer}_top")
            for before, last in pairwise(chain([0], ends)):
                first = "" if last == before + 1 else f"{before + 1}-"
                yield f"{prefix}{first}{last}", last - before

    def top_ks(self) -> Iterator[tuple[int, int, Sequence[int]]]:
        """Yield the block's number, the layer and the bins of each Top-K, in order."""
        for block in range(len(self.windows)):
            for layer, ends in self.by_layer():
                if layer == 1 or not self.encloses(block):
                    yield block, layer, ends

    def encloses(self, block: int) -> bool:
        """Return True if a block takes the bars within its window, and clips none."""
        if block == 0 or not self.sides:
            return False
        return self.sides[(block - 1) // len(self.cuts)] in ENCLOSING_SIDES

    def count_blocks(self, layer: int) -> int:
        n_absent = len(self.sides) - len(sides_in(layer, self.sides))
        return len(self.windows) - n_absent * len(self.cuts)

    def by_layer(self) -> Iterator[tuple[int, Sequence[int]]]:
        return zip(self.layers, self.bin_ends, strict=True)
