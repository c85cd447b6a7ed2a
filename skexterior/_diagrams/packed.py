"""Many diagrams as one array of bars, and the offsets at which each begins."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from .._utils.typing import Floats, Ints

NO_BARS = np.empty((0, 2))
NO_BARS.flags.writeable = False

_MOST_GROWTH = 16


def offsets_of(sizes: Ints) -> Ints:
    offsets = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=offsets[1:])
    return offsets


@dataclass(frozen=True, slots=True)
class Packed:
    """Diagram d is ``bars[offsets[d]:offsets[d + 1]]``, and no bar lies outside them.

    The arrays may be shared with other columns or with the user: never write to them.
    """

    bars: Floats
    offsets: Ints

    @classmethod
    def of(cls, diagrams: Sequence[Floats]) -> "Packed":
        """Return the (n, 2) arrays packed. A single one is not copied."""
        return Loose.of(diagrams).pack()

    @classmethod
    def empty(cls, n_diagrams: int) -> "Packed":
        return cls(NO_BARS, np.zeros(n_diagrams + 1, np.int64))

    @classmethod
    def concatenate(cls, parts: Sequence["Packed"]) -> "Packed":
        sizes = np.concatenate([part.sizes for part in parts])
        return cls(np.concatenate([part.bars for part in parts]), offsets_of(sizes))

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @property
    def sizes(self) -> Ints:
        return self.offsets[1:] - self.offsets[:-1]

    def diagram(self, number: int) -> Floats:
        return self.bars[self.offsets[number] : self.offsets[number + 1]]

    def diagrams(self) -> list[Floats]:
        return [self.bars[a:b] for a, b in pairwise(self.offsets.tolist())]

    def part(self, rows: slice) -> "Packed":
        """Return consecutive diagrams, without copying their bars."""
        offsets = self.offsets[rows.start : rows.stop + 1]
        return Packed(self.bars[offsets[0] : offsets[-1]], offsets - offsets[0])

    def take(self, numbers: Ints) -> "Packed":
        starts = self.offsets[numbers]
        sizes = self.offsets[numbers + 1] - starts
        offsets = offsets_of(sizes)
        rows = np.repeat(starts - offsets[:-1], sizes) + np.arange(offsets[-1])
        return Packed(self.bars.take(rows, axis=0), offsets)

    def pack(self) -> "Packed":
        return self


@dataclass(frozen=True, slots=True)
class Loose:
    """A user's (n, 2) arrays, which can be packed a part at a time."""

    arrays: Sequence[Floats]
    sizes: Ints

    @classmethod
    def of(cls, arrays: Sequence[Floats]) -> "Loose":
        return cls(arrays, np.fromiter(map(len, arrays), np.int64, len(arrays)))

    def __len__(self) -> int:
        return len(self.arrays)

    def diagram(self, number: int) -> Floats:
        return self.arrays[number]

    def part(self, rows: slice) -> "Loose":
        return Loose(self.arrays[rows], self.sizes[rows])

    def pack(self) -> Packed:
        offsets = offsets_of(self.sizes)
        if len(self) == 1:
            return Packed(np.ascontiguousarray(self.arrays[0], np.float64), offsets)
        bars = np.empty((offsets[-1], 2))
        if len(bars):
            np.concatenate(self.arrays, out=bars)
        return Packed(bars, offsets)


def join_chunks(
    chunks: Iterable[Packed], n_columns: int, n_samples: int
) -> list[Packed]:
    """Return whole columns from chunks of consecutive samples.

    A chunk holds its samples' diagrams of the first column, then of the second, and so
    on. The columns are filled as the chunks come, so that no bar is held twice.
    """
    columns = [np.empty((0, 2)) for _ in range(n_columns)]
    offsets, done = np.zeros((n_columns, n_samples + 1), np.int64), 0
    for chunk in chunks:
        before, done = done, done + len(chunk) // n_columns
        ends = chunk.sizes.reshape(n_columns, -1).cumsum(axis=1)
        offsets[:, before + 1 : done + 1] = offsets[:, before, None] + ends
        # Room for the rest at the rate so far and a tenth, unless that is a wild guess.
        growth = min(1.1 * n_samples / done, _MOST_GROWTH) if done < n_samples else 1
        read = 0
        for c, (start, stop) in enumerate(offsets[:, [before, done]].tolist()):
            if stop > len(columns[c]):
                columns[c], old = np.empty((int(stop * growth), 2)), columns[c]
                columns[c][:start] = old[:start]
            columns[c][start:stop] = chunk.bars[read : read + stop - start]
            read += stop - start
    for bars, n_bars in zip(columns, offsets[:, -1].tolist(), strict=True):
        bars.resize((n_bars, 2), refcheck=False)  # no view of it is alive
    return list(map(Packed, columns, offsets))
