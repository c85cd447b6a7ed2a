"""The paper's grouped best-first search, in O((M + K) log M) time and O(M) memory.

Bars come sorted by birth. The *anchor* of a set of bars is its last. The *stream* of an
anchor is the bars before it by descending death; those that are already dead give no
positive length and end it. The sets whose earliest-dying other member has *rank* j in
the stream form a *group* of C(j - 1, layer - 2) equal intervals.
"""

from typing import NamedTuple

import numpy as np

from .._compiler.casts import signed
from .._compiler.jit import kernel, subroutine
from .._kernels.sort import SortSpace, sort_pairs
from .._utils.typing import Floats, Indices, Ints


class Search(NamedTuple):
    """The state of a search. A *position* is a place in descending order of death."""

    earliest: Indices  # range-minimum tree whose leaves are the bar at each position
    position: Indices  # by anchor: where its stream stands
    rank: Indices  # by anchor: the rank of that position in the stream
    heap_length: Floats
    heap_anchor: Floats  # floats, because both heap arrays first serve the sort

    @classmethod
    def allocate(cls, n_bars: int) -> "Search":
        return cls(
            earliest=np.empty(2 << n_bars.bit_length(), np.int32),
            position=np.empty(n_bars, np.int32),
            rank=np.empty(n_bars, np.int32),
            heap_length=np.empty(n_bars),
            heap_anchor=np.empty(n_bars),
        )


@subroutine
def group_size(rank: int, layer: int, cap: int) -> int:
    """Return C(rank - 1, layer - 2), saturated at `cap`."""
    size = 1
    for step in range(min(layer - 2, rank - layer + 1)):
        size = size * (rank - 1 - step) // (step + 1)
        if size >= cap:
            return cap
    return size


@subroutine
def _leaf_count(n_bars: int) -> int:
    """Return the number of leaves, with room for a sentinel that ends every walk."""
    count = 1
    while count <= n_bars:
        count *= 2
    return count


@subroutine
def _next_position(earliest: Indices, n_leaves: int, position: int, anchor: int) -> int:
    """Return the first position after `position` that holds a bar before `anchor`."""
    node = n_leaves + position + 1
    while earliest[node] >= anchor:
        while node & 1:
            node >>= 1
        node += 1
    while node < n_leaves:
        node *= 2
        node += earliest[node] >= anchor
    return node - n_leaves


@subroutine
def _sift_down(
    search: Search, size: int, node: int, length: float, anchor: float
) -> None:
    lengths, anchors = search.heap_length, search.heap_anchor
    child = 2 * node + 1
    while child < size:
        if child + 1 < size:
            child += lengths[child + 1] > lengths[child]
        if lengths[child] <= length:
            break
        lengths[node], anchors[node] = lengths[child], anchors[child]
        node, child = child, 2 * child + 1
    lengths[node], anchors[node] = length, anchor


@subroutine
def order_by_death(death: Floats, search: Search, space: SortSpace) -> None:
    """Build the tree, which serves the searches of all layers."""
    n, n_leaves = len(death), _leaf_count(len(death))
    keys, bars, earliest = (
        search.heap_length[:n],
        search.heap_anchor[:n],
        search.earliest,
    )
    for bar in range(n):
        keys[bar], bars[bar] = -death[bar], bar
    sort_pairs(keys, bars, space)
    for position in range(n):
        earliest[n_leaves + position] = signed(bars[position])
    for position in range(n, n_leaves):
        earliest[n_leaves + position] = -1
    for node in range(n_leaves - 1, 0, -1):
        earliest[node] = min(earliest[2 * node], earliest[2 * node + 1])


@subroutine
def start_search(birth: Floats, death: Floats, layer: int, search: Search) -> int:
    """Put the first group of every anchor on the heap, and return the heap's size."""
    bar_at = search.earliest[_leaf_count(len(birth)) :]
    for position in range(len(birth)):
        search.position[bar_at[position]] = position
    # `head` is the (layer - 1)-th smallest position so far, so it only ever falls.
    head, size = -1, 0
    for anchor in range(len(birth)):
        position = search.position[anchor]
        if anchor < layer - 1:
            head = max(head, position)
            continue
        end = death[anchor] if position > head else death[bar_at[head]]
        search.position[anchor], search.rank[anchor] = head, layer - 1
        if end > birth[anchor]:
            search.heap_length[size] = end - birth[anchor]
            search.heap_anchor[size] = anchor
            size += 1
        if position < head:
            head -= 1
            while bar_at[head] > anchor:
                head -= 1
    for node in range(size // 2 - 1, -1, -1):
        _sift_down(
            search, size, node, search.heap_length[node], search.heap_anchor[node]
        )
    return size


@subroutine
def _advance(
    birth: Floats, death: Floats, layer: int, search: Search, size: int
) -> int:
    """Replace the longest group by the next of its stream; return the heap's size."""
    anchor = signed(search.heap_anchor[0])
    if layer > 1:
        n_leaves = _leaf_count(len(birth))
        position = _next_position(
            search.earliest, n_leaves, search.position[anchor], anchor
        )
        bar = search.earliest[n_leaves + position]
        if bar >= 0 and death[bar] > birth[anchor]:
            search.position[anchor] = position
            search.rank[anchor] += 1
            length = min(death[anchor], death[bar]) - birth[anchor]
            _sift_down(search, size, 0, length, float(anchor))
            return size
    size -= 1
    _sift_down(search, size, 0, search.heap_length[size], search.heap_anchor[size])
    return size


@subroutine
def best_first(
    birth: Floats,
    death: Floats,
    layers: Ints,
    tops: Floats,
    search: Search,
    space: SortSpace,
) -> None:
    """Write the longest lengths of each layer to the front of its row of `tops`."""
    order_by_death(death, search, space)
    for i in range(len(layers)):
        layer, top, filled = layers[i], tops[i], 0
        size = start_search(birth, death, layer, search)
        while size > 0 and filled < len(top):
            rank = search.rank[signed(search.heap_anchor[0])]
            for _ in range(group_size(rank, layer, len(top) - filled)):
                top[filled] = search.heap_length[0]
                filled += 1
            size = _advance(birth, death, layer, search, size)


@kernel
def pop_groups(
    birth: Floats, death: Floats, layer: int, search: Search, size: int, out: Ints
) -> tuple[int, int]:
    """Write the next groups to `out` as rows of anchor, last member and its rank.

    Returns their number and the heap's size. In layer 1 the anchor is the last member.
    """
    bar_at = search.earliest[_leaf_count(len(birth)) :]
    count = 0
    while size > 0 and count < len(out):
        anchor = signed(search.heap_anchor[0])
        out[count, 0] = anchor
        out[count, 1] = bar_at[search.position[anchor]] if layer > 1 else anchor
        out[count, 2] = search.rank[anchor]
        count += 1
        size = _advance(birth, death, layer, search, size)
    return count, size


@kernel
def pop_distinct(
    birth: Floats, death: Floats, last_tie: Ints, search: Search, size: int, out: Ints
) -> int:
    """Fill `out` with the next distinct intervals, and return the heap's size.

    A row holds the bar at which an interval begins and the bar at which it ends. Bars
    born together must ascend by death, so that the last of them anchors every interval
    that the others do. `last_tie` is the last position of each bar's death.
    """
    n, count = len(birth), 0
    bar_at = search.earliest[_leaf_count(n) :]
    while size > 0 and count < len(out):
        anchor = signed(search.heap_anchor[0])
        if anchor + 1 < n and birth[anchor + 1] == birth[anchor]:
            search.position[anchor] = n - 1  # ends its stream
        else:
            other = signed(bar_at[search.position[anchor]])
            last = other if death[other] < death[anchor] else anchor
            out[count, 0], out[count, 1] = anchor, last
            search.position[anchor] = last_tie[last]  # skips the groups that end alike
            count += 1
        size = _advance(birth, death, 2, search, size)
    return size


@kernel
def read_stream(earliest: Indices, anchor: int, out: Ints) -> None:
    """Fill `out` with the first bars of a stream, given a tree with no spare room."""
    n_leaves, position = len(earliest) // 2, -1
    for i in range(len(out)):
        position = _next_position(earliest, n_leaves, position, anchor)
        out[i] = earliest[n_leaves + position]


@kernel
def open_search(
    birth: Floats, death: Floats, layer: int, search: Search, space: SortSpace
) -> int:
    """Prepare `search` for `pop_groups`, and return the heap's size."""
    order_by_death(death, search, space)
    return start_search(birth, death, layer, search)
