"""The intervals of a layer and their members, read off the best-first search."""

from collections.abc import Callable, Iterator
from itertools import islice
from math import comb

import numpy as np

from .._compiler.jit import writable
from .._kernels.sort import SortSpace
from .._utils.floats import lengths_of
from .._utils.typing import Floats, Ints
from .batch import diagram_top_k
from .best_first import Search, open_search, pop_distinct, pop_groups, read_stream
from .counts import BigInts, count_containing, multiplicities, multiplicity_words

_GROUPS_AT_ONCE = 1024
_DISTINCT_AT_ONCE = 2**18  # few enough for Ctrl-C to be heard


class _Groups:
    """A resumable search over the bars in `rows`, which have positive length."""

    def __init__(self, bars: Floats, rows: Ints, layer: int) -> None:
        self.layer = layer
        self.rows = rows[np.argsort(bars[rows, 0])]
        self.birth, self.death = writable(bars[self.rows].T)
        self.search = Search.allocate(len(rows))
        space = SortSpace.allocate(len(rows))
        self.heap_size = open_search(self.birth, self.death, layer, self.search, space)

    def pop(self) -> tuple[Ints, Floats]:
        """Return the next groups as (anchor, last member, rank), and the intervals."""
        groups = np.empty((_GROUPS_AT_ONCE, 3), np.int64)
        count, self.heap_size = pop_groups(
            self.birth, self.death, self.layer, self.search, self.heap_size, groups
        )
        anchor, last, _ = groups[:count].T
        death = np.minimum(self.death[anchor], self.death[last])
        return groups[:count], np.column_stack([self.birth[anchor], death])

    def stream_start(self, anchor: int) -> list[int]:
        """Return the rows that stand before the anchor's first group in its stream."""
        if self.layer == 2:
            return []
        bars = np.empty(self.layer - 2, np.int64)
        read_stream(self.search.earliest, anchor, bars)
        return self.rows[bars].tolist()


def _colex(n: int, size: int) -> Iterator[list[int]]:
    """Yield the subsets of range(n) of one size in colexicographic order."""
    chosen = [*range(size), n]
    while True:
        yield chosen[:size]
        movable = next((i for i in range(size) if chosen[i] + 1 < chosen[i + 1]), None)
        if movable is None:
            return
        chosen[: movable + 1] = [*range(movable), chosen[movable] + 1]


def _rows_reaching(bars: Floats, length: float = 0.0) -> Ints:
    """Return the rows of the bars whose length is positive, and at least `length`."""
    lengths = lengths_of(bars)
    return np.flatnonzero(lengths >= length if length else lengths > 0)


def iterate(
    bars: Floats, layer: int, min_length: float = 0.0
) -> Iterator[tuple[float, float, tuple[int, ...]]]:
    """Yield (birth, death, members), longest first. Skip bars below `min_length`."""
    groups = _Groups(bars, _rows_reaching(bars, min_length), layer)
    streams: dict[int, list[int]] = {}
    while groups.heap_size:
        popped, intervals = groups.pop()
        pairs = groups.rows[popped[:, :2]].tolist()
        for anchor, pair, (birth, death) in zip(
            popped[:, 0].tolist(), pairs, intervals.tolist(), strict=True
        ):
            if layer == 1:
                yield birth, death, (pair[0],)
                continue
            if anchor not in streams:
                streams[anchor] = groups.stream_start(anchor)
            stream = streams[anchor]
            for chosen in _colex(len(stream), layer - 2):
                yield birth, death, tuple(sorted(pair + [stream[i] for i in chosen]))
            stream.append(pair[1])


def longest(bars: Floats, k: int, layer: int) -> tuple[Floats, Ints]:
    """Return up to `k` longest intervals, and their members."""
    lengths = diagram_top_k(bars, k, layer)
    count = int(np.count_nonzero(lengths))
    intervals, members = np.empty((count, 2)), np.empty((count, layer), np.int64)
    for i, (birth, death, rows) in enumerate(
        islice(iterate(bars, layer, lengths[-1]), count)
    ):
        intervals[i], members[i] = (birth, death), rows
    return intervals, members


def whole_layer(bars: Floats, layer: int, size: int) -> Floats:
    """Return all `size` intervals of the layer, longest first."""
    groups = _Groups(bars, _rows_reaching(bars), layer)
    out, filled = np.empty((size, 2)), 0
    while groups.heap_size:
        popped, intervals = groups.pop()
        if layer > 2:
            sizes = [comb(rank - 1, layer - 2) for rank in popped[:, 2].tolist()]
            intervals = intervals.repeat(sizes, axis=0)
        out[filled : filled + len(intervals)] = intervals
        filled += len(intervals)
    return out


def distinct(
    bars: Floats, layer: int, k: int | None, check_size: Callable[[int], None]
) -> tuple[Floats, BigInts]:
    """Return the `k` longest distinct intervals, or all, and their multiplicities.

    `check_size` is called with the result's size in 64-bit words, before it is made.
    """
    min_length = 0.0 if k is None else _bound_kth_length(bars, layer, k)
    bars = bars[_rows_reaching(bars, min_length)]
    found = _Distinct(bars, layer)
    n = found.size if k is None else min(k, found.size)
    check_size(n * (2 + multiplicity_words(bars, layer)))
    intervals = found.longest(n)
    return found.values[intervals], multiplicities(found.bars, intervals, layer)


def _bound_kth_length(bars: Floats, layer: int, k: int) -> float:
    """Return a lower bound on the k-th distinct length, from the longest bars alone.

    No interval is longer than its shortest member, so shorter bars need no search.
    """
    n_tried = 8 * layer + 2 * k  # a guess, which affects only speed
    if 2 * n_tried > len(bars):
        return 0.0
    tried = bars[np.argpartition(-lengths_of(bars), n_tried)[:n_tried]]
    found = _Distinct(tried[_rows_reaching(tried)], layer)
    return lengths_of(found.values[found.longest(k)])[-1] if found.size >= k else 0.0


class _Distinct:
    """A search for the distinct intervals of a layer, among bars of positive length.

    The ends of `bars` and of the intervals found are ranks, which index `values`.
    """

    def __init__(self, bars: Floats, layer: int) -> None:
        self.layer = layer
        self.values, ranks = np.unique(bars.ravel(), return_inverse=True)
        keys = np.sort(ranks[::2] * len(self.values) + ranks[1::2])
        self.bars = np.column_stack(np.divmod(keys, len(self.values)))
        if layer == 1:
            self.unique_bars = self.bars[np.diff(keys, prepend=-1) > 0]
            self.size = len(self.unique_bars)
            return
        self.birth, self.death = writable(self.values[self.bars].T)
        self.search, space = Search.allocate(len(bars)), SortSpace.allocate(len(bars))
        self.heap_size = open_search(self.birth, self.death, layer, self.search, space)
        self.size = self._count()

    def longest(self, n: int) -> Ints:
        """Return the `n` longest intervals. This uses up the search."""
        if self.layer == 1:
            lengths = lengths_of(self.values[self.unique_bars])
            return self.unique_bars[np.argsort(-lengths, kind="stable")[:n]]
        deaths, size = self.bars[:, 1], self.heap_size
        last_tie = np.bincount(deaths)[::-1].cumsum()[::-1][deaths] - 1
        rows = np.empty((n, 2), np.int64)
        for part in np.split(rows, range(_DISTINCT_AT_ONCE, n, _DISTINCT_AT_ONCE)):
            size = pop_distinct(
                self.birth, self.death, last_tie, self.search, size, part
            )
        return self.bars[rows, [0, 1]]

    def _count(self) -> int:
        """Count the intervals: from each birth, one to each death within its longest.

        Only the deaths of bars that are born by then count.
        """
        births, deaths = self.bars.T
        anchors = np.sort(self.search.heap_anchor[: self.heap_size]).astype(np.int64)
        anchors = anchors[np.diff(births[anchors], append=-1) != 0]
        death_at = np.sort(deaths)[::-1]
        ends = np.minimum(deaths[anchors], death_at[self.search.position[anchors]])
        one_a_death = self.bars[np.sort(np.unique(deaths, return_index=True)[1])]
        alive = count_containing(one_a_death, births[anchors], births[anchors] + 1)
        outliving = count_containing(one_a_death, births[anchors], ends + 1)
        return int(np.sum(alive - outliving))
