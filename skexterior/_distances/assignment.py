"""The cheapest matching of two diagrams, by shortest augmenting paths with prices.

Every bar has a price. Two prices never add up to more than the cost of their pair, and
they reach it if the pair is matched. No price exceeds the cost of its bar alone. The
matching is the cheapest once each bar has a partner, or else has reached that cost.

The bars of one diagram are served, and then those of the other. Each starts Dijkstra's
search, after Jonker and Volgenant 1987. It ends at a free bar, or where a bar of the
tree would rather be alone, so the diagonal needs no copies. Prices start at 0 and stay
within the total cost, which keeps short bars exact beside very long ones.
"""

import math
from typing import NamedTuple

import numpy as np

from .._compiler.casts import bits_of, float_of, signed, unsigned
from .._compiler.jit import inlined, subroutine
from .._kernels.sort import SortSpace, sort_pairs
from .._utils.typing import Flags, Floats, Indices, Ints
from .costs import Costs, Ledger, fill_costs
from .longest_first import NO_PARTNER

_VECTOR = 16  # the items that one turn of a vectorised loop takes
_STEPS_A_SCAN = 100
_FIRST_LOOK = 32  # bars, which rule out most candidates for a neighbour
_N_PLACES, _N_BLOCKS, _WIDTH, _N_REACHED, _N_SCANNED, _END = range(6)


class PathSearch(NamedTuple):
    """A search from a bar of `own` to those of `other`, which lie in compact blocks.

    There are about as many blocks as each has places, and most are too far to be read.
    """

    counts: Ints  # see above; the end is a block, or ``~bar`` if that bar goes alone
    length: Floats  # one number: of the shortest whole path so far
    # By place, one for each distinct bar of `other`:
    bars: Indices
    births: Floats
    deaths: Floats
    prices: Floats
    is_free: Flags
    paths: Floats  # the length of the shortest path to it, negated once that is final
    via: Indices  # the bar of `own` before it on that path
    # By block:
    boxes: Floats  # the lowest birth and death, the highest, and the highest price
    shortest: Floats  # of the paths that are not final
    is_touched: Flags
    # By bar of `own`:
    reached: Floats  # the length of the shortest path to it
    entries: Indices  # the place before it on that path
    tree: Indices  # those that were reached, in order
    xs: Floats  # scratch
    ys: Floats

    @classmethod
    def allocate(cls, n_bars: int) -> "PathSearch":
        n_blocks = n_bars // _VECTOR + 1
        return cls(
            counts=np.zeros(6, np.int64),
            length=np.full(1, np.inf),
            bars=np.empty(n_bars, np.int32),
            births=np.empty(n_bars),
            deaths=np.empty(n_bars),
            prices=np.empty(n_bars),
            is_free=np.empty(n_bars, bool),
            paths=np.full(n_bars, np.inf),
            via=np.empty(n_bars, np.int32),
            boxes=np.empty((5, n_blocks)),
            shortest=np.full(n_blocks, np.inf),
            is_touched=np.zeros(n_blocks, bool),
            reached=np.full(n_bars, np.inf),
            entries=np.empty(n_bars, np.int32),
            tree=np.empty(n_bars, np.int32),
            xs=np.empty(n_bars),
            ys=np.empty(n_bars),
        )


@inlined
def raise_prices(own: Ledger, other: Ledger, costs: Costs, scratch: Floats) -> float:
    """Give the longest bars the highest prices allowed, and return their sum."""
    found, total = scratch[: other.size[0]], 0.0
    for bar in range(min(own.size[0], _FIRST_LOOK)):
        if own.n_copies[bar]:
            birth, death = own.births[bar], own.deaths[bar]
            fill_costs(found, other.births, other.deaths, birth, death, costs)
            least = _rank(own.alone[bar])
            for i in range(len(found)):
                least = min(least, _rank(max(found[i] - other.prices[i], 0.0)))
            own.prices[bar] = float_of(least)
            total += own.n_copies[bar] * own.prices[bar]
    return total


@inlined
def arrange_blocks(search: PathSearch, other: Ledger, space: SortSpace) -> None:
    """Put the distinct bars of `other` in blocks, by halving boxes the long way."""
    bars, n = search.ys, 0
    for bar in range(other.size[0]):
        bars[n] = bar
        n += other.n_copies[bar] > 0
    width = size = _VECTOR * (signed(math.sqrt(n)) // _VECTOR + 1)
    search.counts[_N_BLOCKS] = (n + width - 1) // width
    search.counts[_N_PLACES], search.counts[_WIDTH] = n, width
    while size < n:
        size *= 2
    while size >= width:
        for start in range(0, n, size):
            stop = min(start + size, n)
            left = bottom = np.inf
            right = top = price = -np.inf
            for place in range(start, stop):
                bar = search.bars[place] = signed(bars[place])
                birth = search.births[place] = other.births[bar]
                death = search.deaths[place] = other.deaths[bar]
                search.prices[place] = other.prices[bar]
                search.is_free[place] = other.n_matched[bar] < other.n_copies[bar]
                left, right = min(left, birth), max(right, birth)
                bottom, top = min(bottom, death), max(top, death)
                price = max(price, other.prices[bar])
            for row, value in enumerate((left, bottom, right, top, price)):
                search.boxes[row, start // width] = value
            if size > width:
                ends = search.births if right - left > top - bottom else search.deaths
                sort_pairs(ends[start:stop], bars[start:stop], space)
        size //= 2


@inlined
def serve(
    own: Ledger,
    root: int,
    other: Ledger,
    search: PathSearch,
    costs: Costs,
    steps_left: int,
) -> tuple[float, int]:
    """Give copies of `root` partners, or else raise its price to its cost alone.

    Returns the rise of its price and the steps left. If those run out, the rise is NaN,
    and the next call goes on.
    """
    counts, reached, width = search.counts, search.reached, search.counts[_WIDTH]
    paths = search.paths[: counts[_N_PLACES]]
    shortest = search.shortest[: counts[_N_BLOCKS]]
    if counts[_N_REACHED] == 0:
        search.tree[0], reached[root], counts[_N_REACHED] = root, 0.0, 1
    while steps_left > 0:
        if counts[_N_SCANNED] < counts[_N_REACHED]:
            bar = signed(search.tree[counts[_N_SCANNED]])
            counts[_N_SCANNED] += 1
            if reached[bar] < search.length[0]:
                steps_left -= _scan(own, bar, search, costs)
            continue
        length = _least(shortest)
        if length >= search.length[0]:
            _pass_partners_on(own, root, other, search)
            return _update_prices(own, other, search), steps_left
        block = _find(shortest, length)
        in_block = paths[block * width : (block + 1) * width]
        place = block * width + _find(in_block, length)
        paths[place] = -length
        shortest[block], first = _least(in_block), search.bars[place]
        for bar in other.partners[first : first + other.n_copies[first]]:
            if reached[bar] == np.inf:
                reached[bar], search.entries[bar] = length, place
                search.tree[counts[_N_REACHED]] = bar
                counts[_N_REACHED] += 1
        steps_left -= other.n_copies[first] + width
    return np.nan, steps_left


@inlined
def _scan(own: Ledger, bar: int, search: PathSearch, costs: Costs) -> int:
    """Try the paths that go on from `bar`, and return the steps taken."""
    counts, boxes, width = search.counts, search.boxes, search.counts[_WIDTH]
    birth, death, now = own.births[bar], own.deaths[bar], search.reached[bar]
    base, best = now - own.prices[bar], search.length[0]
    if base + own.alone[bar] < best:
        best, counts[_END] = max(base + own.alone[bar], now), ~bar
    floors = search.ys[: counts[_N_BLOCKS]]
    for block in range(len(floors)):  # the nearest point of each box
        search.xs[block] = min(max(birth, boxes[0, block]), boxes[2, block])
        floors[block] = min(max(death, boxes[1, block]), boxes[3, block])
    fill_costs(floors, search.xs, floors, birth, death, costs)
    for block in range(len(floors)):
        floors[block] = max(base + (floors[block] - boxes[4, block]), now)
    n_steps, block = _STEPS_A_SCAN + len(floors), _find(floors, _least(floors))
    for _ in range(len(floors)):
        if floors[unsigned(block)] < best:
            part = slice(block * width, min((block + 1) * width, counts[_N_PLACES]))
            births, deaths = search.births[part], search.deaths[part]
            prices, is_free = search.prices[part], search.is_free[part]
            paths, via, found = search.paths[part], search.via[part], search.xs
            fill_costs(found[: len(paths)], births, deaths, birth, death, costs)
            least = least_free = _rank(np.inf)
            for i in range(len(paths)):
                length, old = max(base + (found[i] - prices[i]), now), paths[i]
                via[i] = bar if length < old else via[i]
                paths[i] = length = min(length, old)
                least = min(least, _rank(length))
                least_free = min(least_free, _rank(length if is_free[i] else np.inf))
            search.shortest[block], search.is_touched[block] = float_of(least), True
            if least_free < _rank(best):
                best, counts[_END] = float_of(least_free), block
            n_steps += width
        block = block + 1 if block + 1 < len(floors) else 0
    search.length[0] = best
    return n_steps


@inlined
def _pass_partners_on(
    own: Ledger, root: int, other: Ledger, search: PathSearch
) -> None:
    """Shift the partners along the shortest path, from its end to `root`."""
    end, n_pairs = search.counts[_END], 1
    if end < 0:
        bar = ~end
        own.n_matched[bar] -= 1
    else:
        place = end * search.counts[_WIDTH]
        while not (search.is_free[place] and search.paths[place] == search.length[0]):
            place += 1
        bar, first = signed(search.via[place]), search.bars[place]
        start = first + other.n_matched[first]
        if bar == root:  # its other copies would find the same path
            n_free = other.n_copies[first] - other.n_matched[first]
            n_pairs = min(n_free, own.n_copies[root] - own.n_matched[root])
        for copy in range(start, start + n_pairs):
            other.partners[copy] = bar
        other.n_matched[first] += n_pairs
        search.is_free[place] = other.n_matched[first] < other.n_copies[first]
    own.n_matched[root] += n_pairs
    while bar != root:
        place = search.entries[bar]
        copy = search.bars[place]
        while other.partners[copy] != bar:
            copy += 1
        bar = other.partners[copy] = signed(search.via[place])


@inlined
def _update_prices(own: Ledger, other: Ledger, search: PathSearch) -> float:
    """Move the prices in the tree, clear the search, and return its path's length."""
    counts, width, length = search.counts, search.counts[_WIDTH], search.length[0]
    for bar in search.tree[: counts[_N_REACHED]]:
        own.prices[bar] += length - search.reached[bar]
        search.reached[bar] = np.inf
    if counts[_END] < 0:  # rounding must not leave it just short
        own.prices[~counts[_END]] = own.alone[~counts[_END]]
    for block in range(counts[_N_BLOCKS]):
        if search.is_touched[block]:
            search.is_touched[block], search.shortest[block] = False, np.inf
            part = slice(block * width, min((block + 1) * width, counts[_N_PLACES]))
            paths, prices, n_changed = search.paths[part], search.prices[part], 0
            for i in range(len(paths)):
                prices[i] -= max(length - abs(paths[i]), 0.0)
                n_changed += abs(paths[i]) < length
                paths[i] = np.inf
            if n_changed:
                highest = -np.inf
                for i, bar in enumerate(search.bars[part]):
                    other.prices[bar], highest = prices[i], max(highest, prices[i])
                search.boxes[4, block] = highest
    search.length[0], counts[_N_REACHED], counts[_N_SCANNED] = np.inf, 0, 0
    return length


@subroutine
def copy_partners(own: Ledger, other: Ledger) -> None:
    """Write the pairs into `own`, as `serve` keeps them only in `other`."""
    for bar in range(own.size[0]):
        own.n_matched[bar], own.partners[bar] = 0, NO_PARTNER
    for first in range(other.size[0]):
        for bar in other.partners[first : first + other.n_matched[first]]:
            own.partners[bar + own.n_matched[bar]] = first
            own.n_matched[bar] += 1


@subroutine
def _rank(length: float) -> int:
    """Return an integer that sorts as lengths do, but negated ones after infinity.

    The least of many integers is found with vector instructions, and of floats not.
    """
    return unsigned(bits_of(length))


@subroutine
def _least(lengths: Floats) -> float:
    least = _rank(np.inf)
    for i in range(len(lengths)):
        least = min(least, _rank(lengths[i]))
    return float_of(least)


@subroutine
def _find(lengths: Floats, length: float) -> int:
    i = 0
    while i < len(lengths) and _rank(lengths[unsigned(i)]) != _rank(length):
        i += 1
    return i
