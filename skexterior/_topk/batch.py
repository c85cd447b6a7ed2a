"""Top-K lengths of a packed batch, in one call of compiled code.

No interval is longer than its shortest member. So each diagram is first solved on its
longest bars, and once more only if a bar left out is longer than the K-th length found.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from .._compiler.jit import kernel_with, subroutine, writable
from .._kernels.scan import Records, as_records, gather
from .._kernels.sort import FEW, SortSpace, sort_pairs
from .._utils.typing import Floats, Ints
from .best_first import Search, best_first
from .longest import SHORTEST, guess_cut, longest_lengths
from .sweep import Pool, sweep_few, sweep_many
from .windows import tiles

MAX_BARS = 2**31 - 1
"""The most bars in one diagram, as scratch arrays hold 32-bit indices."""

# A sweep takes `layer` passes, and from here on the search's heap and tree are cheaper.
_LAST_SWEPT_LAYER = 16
# The sweep's pool takes 48 bytes a rank, and the search nothing: past this, it serves.
_MAX_POOLED_K = 2**20
_OVERLAP_MARGIN = 7  # long bars do not all overlap, and a second try costs a pass


class _Query(NamedTuple):
    """The windows and layers that are wanted of every diagram in a batch."""

    windows: Floats
    layers: Ints
    n_wanted: int  # how many of the longest bars to try first


class _BatchSpace(NamedTuple):
    """Scratch arrays for the bars of one diagram in one window."""

    birth: Floats
    death: Floats
    sort: SortSpace


def batch_top_k(
    bars: Floats, offsets: Ints, windows: Floats, layers: Ints, k: int
) -> Floats:
    """Return the Top-K lengths as an array of shape (diagrams, windows, layers, k).

    Diagram `d` is ``bars[offsets[d]:offsets[d + 1]]``, with no NaN and no reversed
    bar. Each row of `windows` is a (low, high) to which the bars are clipped.
    """
    out = np.zeros((len(offsets) - 1, len(windows), len(layers), k))
    methods = _choose_methods(layers.tolist(), k)
    for method in set(methods):
        chosen = [i for i, each in enumerate(methods) if each == method]
        if method == "longest":
            lengths = longest_lengths(bars, offsets, windows, k)
            out[:, :, chosen[0], : lengths.shape[2]] = lengths
        elif len(chosen) == len(layers):
            _solve(bars, offsets, windows, layers, method, out)
        else:
            out[:, :, chosen] = batch_top_k(bars, offsets, windows, layers[chosen], k)
    return out


def _choose_methods(layers: list[int], k: int) -> list[str]:
    """Return the fastest method for each layer. All give the same lengths."""
    swept = "few" if k <= FEW else "pool" if k <= _MAX_POOLED_K else "search"
    # A short Top-K of layer 1 costs little in the sweep of the other layers.
    first = "few" if swept == "few" and len(layers) > 1 else "longest"
    return [
        first if layer == 1 else swept if layer <= _LAST_SWEPT_LAYER else "search"
        for layer in layers
    ]


def _solve(
    bars: Floats, offsets: Ints, windows: Floats, layers: Ints, method: str, out: Floats
) -> None:
    """Fill `out`, which starts as zeros, by the sweep or the search."""
    k = out.shape[3]
    # Numba leaves out the method whose space is None, until a call needs it.
    n_bars = int((offsets[1:] - offsets[:-1]).max(initial=0))
    few = True if method == "few" else None
    pool = Pool.allocate(n_bars, k) if method == "pool" else None
    search = Search.allocate(n_bars) if method == "search" else None
    n_sorted = max(n_bars, len(pool.key) if pool else 0)
    work = _BatchSpace(np.empty(n_bars), np.empty(n_bars), SortSpace.allocate(n_sorted))
    query = _Query(writable(windows), layers, bars_wanted(layers.tolist(), k))
    records, offsets = as_records(bars), writable(offsets)
    _solve_batch(records, offsets, query, out, work, few, pool, search)


def diagram_top_k(bars: Floats, k: int, layer: int) -> Floats:
    """Return the Top-K lengths of one layer of one diagram."""
    offsets, layers = np.array([0, len(bars)]), np.array([layer])
    return batch_top_k(bars, offsets, tiles(None), layers, k).reshape(k)


def bars_wanted(layers: Iterable[int], k: int) -> int:
    """Estimate how many of the longest bars hold the Top-K. It affects only speed."""
    # For a higher layer, the sum roughly solves C(m, layer) = k.
    return max(
        int(_OVERLAP_MARGIN * (n + 0.5 * n * k ** (1 / n))) if n > 1 else k + k // 2
        for n in layers
    )


def _solving_work(
    bars: Records,
    offsets: Ints,
    query: _Query,
    out: Floats,
    work: _BatchSpace,
    *_: object,
) -> float:
    """Estimate the microseconds that `_solve_batch` takes in the interpreter."""
    layers, n_diagrams = query.layers.tolist(), len(out)
    n_passes = sum(min(layer, _LAST_SWEPT_LAYER) for layer in layers)
    most_bars, k = len(work.birth), out.shape[3]
    n_lengths = sum(min(k, most_bars ** min(layer, 64)) for layer in layers)
    a_window = len(bars) * (1 + 1.5 * n_passes) + n_diagrams * (5 + 4 * n_lengths)
    return len(query.windows) * a_window


@kernel_with(_solving_work)
def _solve_batch(
    bars: Records,
    offsets: Ints,
    query: _Query,
    out: Floats,
    work: _BatchSpace,
    few: bool | None,
    pool: Pool | None,
    search: Search | None,
) -> None:
    """Fill `out`, which starts as zeros, by the one method that is not None."""
    windows, layers, n_wanted = query
    for d in range(len(offsets) - 1):
        diagram = bars[offsets[d] : offsets[d + 1]]
        for w in range(len(windows) if len(diagram) > 0 else 0):
            low, high, tops = windows[w, 0], windows[w, 1], out[d, w]
            cut = SHORTEST
            if len(diagram) > max(2 * n_wanted, FEW):
                cut = max(guess_cut(diagram, low, high, n_wanted, work.birth), cut)
            while cut > 0:
                n = gather(diagram, low, high, cut, work.birth, work.death)
                birth, death = work.birth[:n], work.death[:n]
                if n > 1:
                    sort_pairs(birth, death, work.sort)
                if few is not None:
                    sweep_few(birth, death, layers, tops)
                if pool is not None:
                    sweep_many(birth, death, layers, tops, pool, work.sort)
                if search is not None:
                    best_first(birth, death, layers, tops, search, work.sort)
                cut = _next_cut(tops, cut)


@subroutine
def _next_cut(tops: Floats, cut: float) -> float:
    """Return 0 if `tops` is final. Else clear it, and return a lower cut to try."""
    weakest = np.inf
    for i in range(len(tops)):
        weakest = min(weakest, max(tops[i, -1], SHORTEST))
    if weakest >= cut:
        return 0.0
    for i in range(len(tops)):
        for place in range(tops.shape[1]):
            tops[i, place] = 0
    return weakest
