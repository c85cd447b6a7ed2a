"""Sublevel persistence of arrays, whose entries are closed cubes."""

import math
import re
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import chain, groupby
from types import ModuleType

import numpy as np

from ..._compiler.casts import signed, unsigned
from ..._compiler.jit import kernel, subroutine
from ..._diagrams.packed import Packed
from ..._utils.dependencies import import_optional
from ..._utils.typing import Floats, Ints
from ..gudhi_calls import run_gudhi, with_length
from ..supports.cells import Pairs
from .volumes import volume_diagrams

# Measured on noise and on checkerboards, with the copy of the array.
_BYTES_A_PIXEL = 50
_BYTES_A_BORDERED_VOXEL = 30
_BYTES_A_CUBE = 70  # of any dimension, where a whole complex is built
_BYTES_TO_EXPLAIN_A_PIXEL = 400  # ranks, and Python's objects for a bar in three pixels

# CubicalRipser is optional, and finds H1 of volumes several times as fast as GUDHI.
_OLDEST_CRIPSER = 0, 0, 37  # that of the extra
_CRIPSER_MAX_SIDE = 2**14  # it packs coordinates into 15 bits


def grid_bytes(
    shape: Sequence[int],
    *,
    dimensions: Sequence[int] = (0, 1, 2),
    explained: bool = False,
) -> int:
    """Return an estimate of the bytes needed to compute the diagrams of one array."""
    sides = [side for side in shape if side != 1]
    needed = math.prod(sides) * (_BYTES_A_PIXEL + explained * _BYTES_TO_EXPLAIN_A_PIXEL)
    if needs_reduction(shape, dimensions):
        needed += _BYTES_A_CUBE * math.prod(2 * side + 1 for side in sides)
    elif len(sides) == 3:
        depth, height, width = sides
        needed += _BYTES_A_BORDERED_VOXEL * (depth + 4) * (height + 1) * (width + 1)
    return needed


def needs_reduction(shape: Sequence[int], dimensions: Sequence[int]) -> bool:
    """Return True if these diagrams need a whole complex and a matrix reduction."""
    n_axes = len(shape) - shape.count(1)
    return n_axes > 3 or (n_axes == 3 and 1 in dimensions)


def is_series(shape: Sequence[int]) -> bool:
    return len(shape) - shape.count(1) <= 1


def stack_diagrams(stacks: Sequence[Floats], dimensions: Sequence[int]) -> list[Packed]:
    """Return packed diagrams for each dimension. All stacks hold series, or none."""
    if not is_series(stacks[0].shape[1:]):
        columns = zip(*grid_diagrams(chain(*stacks), dimensions), strict=True)
        return [with_length(Packed.of(column)) for column in columns]
    parts = [Packed(*series_diagrams(s.reshape(len(s), -1))) for s in stacks]
    components = Packed.concatenate(parts) if len(parts) > 1 else parts[0]
    return [Packed.empty(len(components)) if d else components for d in dimensions]


def grid_diagrams(
    grids: Iterable[Floats], dimensions: Sequence[int]
) -> list[list[Floats]]:
    """Return each grid's diagrams. They can hold bars of no length."""
    found = []
    for n_axes, run in groupby(map(_fewest_axes, grids), np.ndim):
        if n_axes == 3:
            found += [_diagrams_of_volume(volume, dimensions) for volume in run]
        else:
            found += _by_gudhi(run, dimensions, f"The persistence of {n_axes}-D grids")
    return found


def _diagrams_of_volume(volume: Floats, dimensions: Sequence[int]) -> list[Floats]:
    found = volume_diagrams(volume, dimensions)
    if 1 in dimensions:  # only the loops need a matrix reduction
        loops = _by_cripser(volume)
        if loops is None:
            [[loops]] = _by_gudhi([volume], [1], "H1 of volumes, unlike H0 and H2,")
        # Not even the bars' order depends on what is installed.
        found[1] = loops[np.lexsort(loops.T)]
    return [found.get(dimension, np.empty((0, 2))) for dimension in dimensions]


@cache
def _find_cripser() -> ModuleType | None:
    try:
        import cripser
    except (ImportError, ValueError):  # the second is what a broken build raises
        return None
    version = tuple(map(int, re.findall(r"\d+", getattr(cripser, "__version__", ""))))
    return cripser if version >= _OLDEST_CRIPSER else None


def _by_cripser(volume: Floats) -> Floats | None:
    """Return H1 of a volume, or None if CubicalRipser is absent or cannot take it."""
    if (cripser := _find_cripser()) is None or max(volume.shape) > _CRIPSER_MAX_SIDE:
        return None
    # It gets ranks, since it takes the largest floats for the outside of the volume.
    values, ranks = np.unique(volume, return_inverse=True)
    ranks = ranks.reshape(volume.shape).astype(np.float64)
    table = cripser.compute_ph(ranks, filtration="T", maxdim=1)
    ends = table[table[:, 0] == 1, 1:3].clip(max=len(values)).astype(int)
    return np.append(values, np.inf)[ends]


def _by_gudhi(
    grids: Iterable[Floats], dimensions: Sequence[int], purpose: str
) -> list[list[Floats]]:
    gudhi = import_optional("gudhi.sklearn.cubical_persistence", "gudhi", purpose)
    return run_gudhi(gudhi.CubicalPersistence(list(dimensions)), grids)


def _fewest_axes(grid: Floats) -> Floats:
    """Drop sides of 1, so that an image of shape (h, w, 1) takes GUDHI's fast path."""
    return grid if grid.ndim < 3 else np.atleast_1d(grid.squeeze())


def grid_pairs(grid: Floats, dimensions: Sequence[int]) -> list[Pairs]:
    """Return the bars and their pixels, found from the diagrams of pixel ranks."""
    order = np.argsort(grid, axis=None, kind="stable")
    ranks = np.empty(grid.size)
    ranks[order] = np.arange(grid.size)
    found = []
    for column in stack_diagrams([ranks.reshape(1, *grid.shape)], dimensions):
        diagram = column.bars
        pixels = order[np.minimum(diagram, grid.size - 1).astype(np.int64)]
        bars = np.where(diagram < np.inf, grid.flat[pixels], np.inf)
        places = np.stack(np.unravel_index(pixels, grid.shape), axis=-1).tolist()
        found.append(Pairs(bars, [(tuple(born), tuple(dies)) for born, dies in places]))
    return found


def series_diagrams(series: Floats) -> tuple[Floats, Ints]:
    """Return the packed H0 of each row, without bars of no length. No value is NaN.

    A row's extrema alternate between two infinite walls, and go on a stack in turn.
    Whenever the inner two of the top four lie within the outer two, they are a bar and
    leave the stack. The lowest minimum is left over, and never dies.
    """
    n_series, length = series.shape
    bars = np.empty((n_series * ((length + 1) // 2), 2))
    offsets = np.zeros(n_series + 1, np.int64)
    series = np.require(series, np.float64, ["C", "A", "E"]).view()
    series.flags.writeable = False  # one type, so one compilation
    _pair_extrema(series, np.empty(length + 2), bars, offsets)
    bars.resize((offsets[-1], 2), refcheck=False)
    return bars, offsets


@kernel
def _pair_extrema(series: Floats, stack: Floats, bars: Floats, offsets: Ints) -> None:
    filled = 0
    for row in range(len(series)):
        n_extrema = _list_extrema(series[row], stack)
        top = 0  # the stack never overtakes the extrema that are still to be read
        for i in range(1, n_extrema):
            value = stack[i]
            # Flipping the sign makes the newest extremum a maximum.
            sign = -1.0 if i & 1 else 1.0
            while top > 2 - (i & 1) and sign * value >= sign * stack[top - 1]:
                bars[filled, 0] = min(stack[top - 1], stack[top])
                bars[filled, 1] = max(stack[top - 1], stack[top])
                filled, top = filled + 1, top - 2
            top += 1
            stack[top] = value
        if n_extrema > 1:
            bars[filled, 0], bars[filled, 1] = stack[1], np.inf
            filled += 1
        offsets[row + 1] = filled


@subroutine
def _list_extrema(values: Floats, extrema: Floats) -> int:
    """Write inf, the minima and maxima in turn, and inf. Return their number."""
    last = extrema[0] = np.inf
    place, rises = unsigned(0), True
    for i in range(len(values)):
        value = values[i]
        rose, rises = rises, (value > last) | ((value == last) & rises)
        place += unsigned(rises != rose)
        last = extrema[place] = value
    place += unsigned(not rises)
    extrema[place] = np.inf
    return signed(place) + 1
