"""A k-d tree of bars, which hands out each bar within reach only once.

The children of node n are 2n and 2n + 1, and 1 is the root. A *stock* has an integer
for each node: in a leaf, one bit for each bar that is left, and above the leaves 0 if
none is left. Using it so follows Efrat, Itai and Katz 2001.
"""

from typing import NamedTuple

import numpy as np

from .._compiler.casts import unsigned
from .._compiler.jit import subroutine
from .._kernels.scan import Records, lowest_bit
from .._utils.typing import Floats, Ints
from .longest_first import NO_PARTNER

_LARGEST_LEAF = 32


class BoxTree(NamedTuple):
    boxes: Floats  # by node: the lowest birth and death, and then the highest
    births: Floats  # by leaf and place in it
    deaths: Floats
    rows: Ints  # the same; those beyond the diagram pad the leaves to one size

    @classmethod
    def of(cls, bars: Floats) -> "BoxTree":
        """Return the tree of some finite bars, with each box halved the long way."""
        depth = ((len(bars) - 1) // _LARGEST_LEAF).bit_length()
        rows = np.arange(-(-len(bars) // 2**depth) * 2**depth)[None]
        columns, boxes = np.ascontiguousarray(bars.T), [np.zeros((1, 4))]
        for level in range(depth + 1):
            births, deaths = ends = columns.take(rows, axis=1, mode="wrap")
            low, high = ends.min(axis=2), ends.max(axis=2)
            boxes.append(np.column_stack([*low, *high]))
            if level < depth:
                width, height = high / 2 - low / 2
                keys = np.where((width >= height)[:, None], births, deaths)
                order = keys.argpartition(keys.shape[1] // 2)
                rows = np.take_along_axis(rows, order, 1).reshape(2 * len(rows), -1)
        return cls(np.vstack(boxes), births, deaths, rows)


@subroutine
def stock_up(tree: BoxTree, stocks: Ints, shelves: Ints) -> None:
    """Fill the stocks anew. Bar i goes to ``stocks[shelves[i]]``, or nowhere for -1."""
    n_leaves = len(tree.rows)
    for leaf in range(n_leaves):
        for shelf in range(len(stocks)):
            stocks[shelf, n_leaves + leaf] = 0
        for place in range(tree.rows.shape[1]):
            bar = tree.rows[leaf, place]
            if bar < len(shelves) and shelves[bar] >= 0:
                stocks[shelves[bar], n_leaves + leaf] |= 1 << place
    for shelf in range(len(stocks)):
        stock = stocks[shelf]
        for node in range(n_leaves - 1, 0, -1):
            stock[node] = stock[2 * node] | stock[2 * node + 1]


@subroutine
def take_near(
    tree: BoxTree,
    stock: Ints,
    bars: Records,
    i: int,
    reach: float,
    node: int,
    turn: int,
) -> tuple[int, int]:
    """Remove from the stock a bar within `reach` of bar `i`, looking from `node` on.

    Returns its row or `NO_PARTNER`, and the node at which to resume. `turn` is 0 or 1,
    the child that comes first.
    """
    birth, death, n_leaves = bars[i]["birth"], bars[i]["death"], len(tree.rows)
    while node:
        if (stock[unsigned(node)] != 0) & (_to_box(tree, node, birth, death) <= reach):
            if node < n_leaves:
                node = 2 * node + turn
                continue
            leaf, marks = node - n_leaves, 0
            for place in range(tree.rows.shape[1]):
                marks |= (_to_bar(tree, leaf, place, birth, death) <= reach) << place
            marks &= stock[node]
            if marks:
                _remove(stock, node, marks & -marks)
                return tree.rows[leaf, lowest_bit(unsigned(marks))], node
        node = _skip(node, turn)
    return NO_PARTNER, 0


@subroutine
def least_cost(tree: BoxTree, stock: Ints, bars: Records, i: int, most: float) -> float:
    """Return the cost from bar `i` to the nearest in the stock, but at most `most`."""
    birth, death, n_leaves = bars[i]["birth"], bars[i]["death"], len(tree.rows)
    node = 1
    while node:
        if stock[node] and _to_box(tree, node, birth, death) < most:
            if node < n_leaves:
                node *= 2
                continue
            for place in range(tree.rows.shape[1]):
                gap = _to_bar(tree, node - n_leaves, place, birth, death)
                most = min(most, gap) if stock[node] >> place & 1 else most
        node = _skip(node, 0)
    return most


@subroutine
def _skip(node: int, turn: int) -> int:
    """Return the node that follows all those below `node`, or 0 after the last."""
    while node > 1 and node & 1 != turn:
        node >>= 1
    return node ^ 1


@subroutine
def _remove(stock: Ints, node: int, bit: int) -> None:
    stock[node] ^= bit
    while node > 1 and not stock[node] and not stock[node ^ 1]:
        node >>= 1
        stock[node] = 0


@subroutine
def _to_box(tree: BoxTree, node: int, birth: float, death: float) -> float:
    boxes, n = tree.boxes, unsigned(node)
    across = max(boxes[n, 0] - birth, birth - boxes[n, 2])
    return max(across, max(boxes[n, 1] - death, death - boxes[n, 3]))


@subroutine
def _to_bar(tree: BoxTree, leaf: int, place: int, birth: float, death: float) -> float:
    at = unsigned(leaf), unsigned(place)
    return max(abs(tree.births[at] - birth), abs(tree.deaths[at] - death))
