"""Parse and name the filtrations of arrays, and list those of the multiscale bank."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import Any, NamedTuple

from ..._diagrams.names import join
from ..._utils.floats import loaded
from ..._utils.parameters import as_entries, check_real, name_of_function

Vector = tuple[float, ...]

_MOST_ORDER = 8
_MOST_SCALE = 10_000  # the work grows with it
_STEPS = 1e-50, 1e50  # between these, squared distances neither vanish nor overflow
_EQUAL_STEPS = 1 + 1e-5  # as a ratio; a scan's header holds rounded numbers


class Filter(NamedTuple):
    """One filter of an array, which gives a function for each of its `ramps`."""

    kind: str
    name: str
    scale: float = 0.0
    orders: tuple[int, ...] = ()  # of the derivative, by axis
    vector: Vector = ()  # the direction or the centre of a sweep
    function: Callable[[Any], Any] | None = None
    ramps: tuple[Vector, ...] = ((),)  # their directions; () adds no ramp
    stride: int = 1
    is_of_bank: bool = False  # it is compressed, and its scale is in entries
    has_comb: bool = False

    @property
    def is_learned(self) -> bool:
        return self.kind == "multiscale" or self.is_of_bank or any(self.ramps)

    @property
    def is_binary(self) -> bool:
        return self.kind in ("distance", "height", "radial")

    @property
    def sees_padding(self) -> bool:
        """Whether its values depend on the size of the array, masked entries too."""
        return self.is_learned or self.kind in ("height", "radial")

    @property
    def n_axes(self) -> int:
        """The number of axes that it is written for, or 0 if any will do."""
        return len(self.orders or self.vector or self.ramps[-1])

    def function_names(self) -> list[str]:
        return [join(self.name, _spell("ramp", r) if r else "") for r in self.ramps]


VALUES = Filter("values", "values")


def parse_filtrations(filtrations: Any) -> list[Filter]:
    """Check the entries. "multiscale" is left for `fit` to fill in."""
    entries = as_entries(filtrations)
    if len(entries) == 0:
        raise ValueError("filtrations is empty. Give one or more, such as 'values'.")
    parsed = [_parse(entry, position) for position, entry in enumerate(entries)]
    names = Counter(name for each in parsed for name in each.function_names())
    if repeated := [name for name, count in names.items() if count > 1]:
        raise ValueError(
            f"filtrations gives the name {repeated[0]!r} twice. Remove one entry, or"
            " give the functions different names."
        )
    return parsed


def parse_spacing(spacing: Any, filtrations: list[Filter]) -> Vector:
    """Return the size of an entry along each axis, or () if none is given."""
    if spacing is None:
        return ()
    entries = list(map(loaded, as_entries(loaded(spacing))))
    steps = tuple(check_real("A step in spacing", step) for step in entries)
    if not steps or not all(_STEPS[0] <= step <= _STEPS[1] for step in steps):
        raise ValueError(
            "spacing must hold a positive number for each axis, from"
            f" {_STEPS[0]:g} to {_STEPS[1]:g}, got {spacing!r}."
        )
    for each in filtrations:
        if each.kind == "multiscale" and max(steps) > min(steps) * _EQUAL_STEPS:
            raise ValueError(
                "'multiscale' takes entries for cubes, but the steps of spacing differ."
                " Resample each sample to equal steps, as with"
                " scipy.ndimage.zoom(sample, spacing / np.min(spacing)), and leave"
                " spacing=None."
            )
        if each.scale > _MOST_SCALE * min(steps):
            raise ValueError(
                f"The filtration {each.name!r} smooths over more than {_MOST_SCALE:,}"
                f" entries at spacing={spacing!r}. Give its scale in the same unit."
            )
    return steps


def _parse(entry: Any, position: int) -> Filter:
    if callable(entry):
        return Filter("callable", name_of_function(entry, position), function=entry)
    kind, *arguments = (str(entry) if isinstance(entry, str) else "").split(":")
    words: list[Any] = [kind, *map(_numbers, arguments)]
    match words:
        case ["values" | "multiscale" | "distance" | "radial"]:
            return Filter(kind, kind)
        case "smooth", [scale] if 0 < scale <= _MOST_SCALE:
            return Filter("linear", f"smooth{scale:g}", scale)
        case "derivative", orders, [scale] if _is_derivative(orders, scale):
            name = f"{_spell(kind, orders)}_scale{scale:g}"
            return Filter("linear", name, scale, tuple(map(int, orders)))
        case "ramp", direction if any(direction):
            return Filter("linear", "", ramps=(direction,))
        case "height", direction if any(direction):
            return Filter(kind, _spell(kind, direction), vector=direction)
        case "radial", centre if centre:
            return Filter(kind, _spell(kind, centre), vector=centre)
    raise ValueError(
        f"filtrations holds {entry!r}. Use 'values', 'multiscale', 'smooth:SCALE',"
        " 'derivative:ORDERS:SCALE', 'ramp:DIRECTION', 'distance', 'height:DIRECTION',"
        " 'radial', 'radial:CENTRE' or a callable. Orders, directions and centres hold"
        f" a number for each axis, as in 'ramp:1,-1'. An order is at most {_MOST_ORDER}"
        f" and a scale at most {_MOST_SCALE:,}."
    )


def _numbers(text: str) -> Vector:
    """Return the numbers between commas, or () if one is faulty."""
    try:
        numbers = tuple(float(word) + 0.0 for word in text.split(","))
    except ValueError:
        return ()
    return numbers if all(abs(number) < 1e100 for number in numbers) else ()


def _is_derivative(orders: Vector, scale: float) -> bool:
    are_whole = all(order in range(_MOST_ORDER + 1) for order in orders)
    return any(orders) and are_whole and 0 <= scale <= _MOST_SCALE


def _spell(word: str, numbers: Sequence[float]) -> str:
    # LightGBM and XGBoost refuse commas and brackets in the names of features.
    return join(word, *(f"{number:g}" for number in numbers))


def choose_scales(shape: Sequence[int]) -> list[float]:
    """Return the scales of the bank for arrays of this shape, each twice the last."""
    sides = [side for side in shape if side > 1] or [1]
    side = math.prod(sides) ** (1 / len(sides))
    finest, widest = (1.0, side / 8) if len(sides) == 1 else (0.7, side / 5)
    doublings = int(math.log2(max(widest / finest, 1)))
    return [finest * 2**power for power in range(doublings + 1)]


def multiscale_bank(shape: Sequence[int], scales: list[float]) -> list[Filter]:
    """List the filters for arrays of about this shape. Sides of 1 do not count."""
    is_long = [side > 1 for side in shape]
    is_long[0] |= not any(is_long)
    members = _series_bank if sum(is_long) == 1 else _image_bank
    return list(members(is_long, scales))


def _series_bank(is_long: list[bool], scales: list[float]) -> Iterator[Filter]:
    ramps = (), *_vectors(is_long, (1, 0, -1), most=1)[1:]
    for scale in [0.0, *scales]:
        for orders in _vectors(is_long, range(5), most=4 if scale else 2):
            member = _combed(_member(scale, orders, stride=scale / 2), suffix="")
            yield member._replace(ramps=ramps) if sum(orders) <= 2 else member


def _image_bank(is_long: list[bool], scales: list[float]) -> Iterator[Filter]:
    # A volume has too many diagonals for each to get a ramp.
    ramps = (), *_vectors(is_long, (1, 0, -1), most=2 if sum(is_long) == 2 else 1)[1:]
    all_orders = _vectors(is_long, range(3), most=2)
    values = _member(0.0, all_orders[0], stride=1)._replace(ramps=ramps)
    yield from (values, values._replace(kind="negated", name="scale0_negated"))
    for scale in scales:
        smoothed, *derivatives = (_member(scale, o, stride=scale) for o in all_orders)
        unturned = [smoothed] + [  # these three see no direction
            smoothed._replace(kind=kind, name=f"scale{scale:g}_{kind}")
            for kind in ("gradient", "laplacian")
        ]
        yield from (*unturned, *(_combed(each, "comb") for each in unturned))
        yield from derivatives


def _vectors(is_long: list[bool], steps: Sequence[int], most: int) -> list[Any]:
    """List the vectors along the long axes whose steps add up to `most` or less."""
    found = product(*(steps if long else [0] for long in is_long))
    return sorted((vector for vector in found if _size(vector) <= most), key=_size)


def _size(vector: Sequence[int]) -> int:
    return sum(map(abs, vector))


def _member(scale: float, orders: tuple[int, ...], stride: float) -> Filter:
    """Describe one filter of the bank, whose stride is rounded down to a power of 2."""
    name = f"scale{scale:g}_{_spell('order', orders)}"
    stride = 2 ** int(math.log2(max(stride, 1)))
    return Filter("linear", name, scale, orders, stride=stride, is_of_bank=True)


def _combed(member: Filter, suffix: str) -> Filter:
    return member._replace(name=join(member.name, suffix), has_comb=True)
