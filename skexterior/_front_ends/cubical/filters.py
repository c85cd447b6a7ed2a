"""Apply filtrations to a stack of arrays of one shape.

Each step of a linear filter has absolute weights that sum to at most 1, compression has
a slope of at most 1, and combs and ramps do not depend on the values. So none of them
moves by more than the values do.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cache, cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from ..._utils.samples import each_sample
from ..._utils.typing import Flags, Floats
from .containers import masked_as_inf
from .filtrations import Filter, Vector

LARGEST_VALUE = 1e150
"""Up to here, squares and the quotients of compression do not overflow."""

_SLOPE, _CURVATURE = np.array([-0.5, 0, 0.5]), np.array([0.25, -0.5, 0.25])


class Levels(NamedTuple):
    """The centre and spread of one filter on one channel, as learned at `fit`."""

    centre: float = 0.0
    knee: float = 0.0  # how far from the centre compression sets in; 0 for none
    deviation: float = 0.0  # of the compressed values

    @classmethod
    def of(cls, values: Floats, filtration: Filter) -> "Levels":
        if len(values) == 0:
            return cls()
        centre = float(np.median(values))
        knee = float(np.abs(values - centre).mean() / 4)
        has_knee = filtration.is_of_bank and knee > 1 / LARGEST_VALUE
        levels = cls(centre, knee if has_knee else 0.0)
        return levels._replace(deviation=float(levels.compress(values).std()))

    def compress(self, values: Floats) -> Floats:
        """Shorten the tails, so that a few extreme entries do not rule a feature."""
        if self.knee == 0:
            return values
        compressed = values - self.centre
        compressed /= self.knee
        np.arcsinh(compressed, out=compressed)
        compressed *= self.knee
        return compressed


class _Smoothed:
    """A smoothed stack, which keeps the derivatives that several filters share.

    A derivative is taken per step of the finest axis, and the gradient and the
    Laplacian are means over the axes. Both keep the bound.
    """

    def __init__(self, values: Floats, spacing: Vector) -> None:
        self.values = values
        self._weights = [min(spacing) / step for step in spacing]
        self._long_axes = [a for a, n in enumerate(values.shape[1:]) if n > 1] or [0]
        self._along = cache(partial(_differences, values))

    def filtered(self, filtration: Filter) -> Floats:
        kind = filtration.kind
        if kind == "negated":
            return 0.0 - self.values  # without -0.0
        if kind == "linear":
            return self._derivative(filtration.orders)
        if kind == "gradient":
            squares = sum(self._along(1, axis) ** 2 for axis in self._long_axes)
            return np.sqrt(squares / len(self._long_axes))
        curvatures = sum(self._along(2, axis) for axis in self._long_axes)
        return np.divide(curvatures, len(self._long_axes))  # the Laplacian

    def _derivative(self, orders: Sequence[int]) -> Floats:
        steps = [(order, axis) for axis, order in enumerate(orders) if order]
        values = self._along(*steps[0]) if steps else self.values
        for order, axis in steps[1:]:
            values = _differences(values, order, axis)
        weight = math.prod(self._weights[axis] ** order for order, axis in steps)
        return values if weight == 1 else weight * values


class Stack:
    """One channel of several samples, along the first axis. Masked entries are inf."""

    def __init__(
        self,
        arrays: Sequence[NDArray[Any]],
        numbers: Sequence[int],
        spacing: Vector = (),
    ) -> None:
        stacked = arrays[0][None] if len(arrays) == 1 else arrays
        self._values: Floats = np.ascontiguousarray(stacked, dtype=np.float64)
        self._numbers = numbers  # of the samples, for errors
        self._spacing = spacing or (1.0,) * arrays[0].ndim
        self._smoothed: dict[tuple[float, int], _Smoothed] = {}

    def functions(self, filtration: Filter, levels: Levels) -> Iterator[Floats]:
        """Yield the filtered stack under each of the filtration's ramps."""
        values = levels.compress(self.filtered(filtration))
        if filtration.has_comb:
            values = values + levels.deviation * _comb(values.shape[1:])
        for direction in filtration.ramps:
            if direction:
                yield values + 2 * levels.deviation * _ramp(values.shape[1:], direction)
            else:
                yield values

    def filtered(self, filtration: Filter) -> Floats:
        if filtration.kind == "values":
            return self._values
        if filtration.is_of_bank and set(self._spacing) != {1}:
            return self._without_spacing.filtered(filtration)
        if filtration.kind == "callable":
            values = self._call(filtration)
        elif filtration.kind == "distance":
            values = np.array(
                [_signed_distance(a, self._spacing) for a in self._values]
            )
        elif filtration.kind in ("height", "radial"):
            places = _sweep(self._values.shape[1:], self._spacing, filtration)
            background = places.max() + min(self._spacing)
            values = np.where(self._values != 0, places, background)
        else:
            smoothed = self._smooth(filtration.scale, filtration.stride)
            values = smoothed.filtered(filtration)
        if self._masked is None:
            return values
        return np.where(_thin(self._masked, filtration.stride), np.inf, values)

    @cached_property
    def _without_spacing(self) -> "Stack":
        return Stack(list(self._values), self._numbers)

    @cached_property
    def _masked(self) -> Flags | None:
        masked = self._values == np.inf
        return masked if masked.any() else None

    @cached_property
    def _filled(self) -> Floats:
        """The values, continued flat into a mask as they are beyond the ends."""
        if self._masked is None:
            return self._values
        return np.array([_fill_from_nearest(a, self._spacing) for a in self._values])

    def _smooth(self, scale: float, stride: int) -> _Smoothed:
        """Smooth and thin. Halving step by step keeps the work linear at any scale."""
        if (scale, stride) not in self._smoothed:
            if scale == 0:
                values = self._filled
            elif stride == 1:
                values = _gaussian(self._filled, scale, self._spacing)
            else:  # the variances of the two steps add up
                finer = self._smooth(scale / 2, stride // 2).values
                rest = math.sqrt(3) * scale / stride
                values = _thin(_gaussian(finer, rest, self._spacing), 2)
            # Filters come scale by scale, so the last one is all that is kept.
            self._smoothed = {(scale, stride): _Smoothed(values, self._spacing)}
        return self._smoothed[scale, stride]

    def _call(self, filtration: Filter) -> Floats:
        def call(array: Floats) -> Floats:
            values = masked_as_inf(filtration.function(array.copy()))  # type: ignore[misc]
            if values.shape != array.shape or np.isnan(values).any():
                fault = "NaN" if values.shape == array.shape else values.shape
                raise ValueError(
                    f"the filtration {filtration.name!r} gave {fault} for an array of"
                    f" shape {array.shape}. Return a number for each entry, or inf."
                )
            return values

        pairs = zip(self._filled, self._numbers, strict=True)
        return np.array([each_sample(call, [array], n)[0] for array, n in pairs])


def _gaussian(stack: Floats, scale: float, spacing: Vector) -> Floats:
    # SciPy's usual cut at 4 deviations leaves a step, which derivatives would magnify.
    sigmas = (0, *(scale / step for step in spacing))
    return ndimage.gaussian_filter(stack, sigmas, mode="nearest", truncate=5)


def _differences(stack: Floats, order: int, axis: int) -> Floats:
    """Return central differences of this order, along one axis of the samples."""
    for weights in [_CURVATURE] * (order // 2) + [_SLOPE] * (order % 2):
        stack = ndimage.correlate1d(stack, weights, axis + 1, mode="nearest")
    return stack


def _thin(stack: NDArray[Any], stride: int) -> NDArray[Any]:
    return stack[:, *[slice(None, None, stride)] * (stack.ndim - 1)]


def _fill_from_nearest(array: Floats, spacing: Vector) -> Floats:
    masked = array == np.inf
    if masked.all():
        return np.zeros_like(array)
    nearest = ndimage.distance_transform_edt(
        masked, spacing, return_distances=False, return_indices=True
    )
    return array[tuple(nearest)]


def _comb(shape: Sequence[int]) -> Floats:
    """Return teeth from -1 to 1 that alternate along each axis."""
    teeth = [1.0 - 2 * (i % 2) for i in np.indices(shape, sparse=True) if i.size > 1]
    return np.asarray(sum(teeth) / max(len(teeth), 1))


def _ramp(shape: Sequence[int], direction: Vector) -> Floats:
    """Return positions along a direction, where each axis runs from -1 to 1."""
    indices = np.indices(shape, sparse=True)
    places = [(2 * i - (i.size - 1)) / max(i.size - 1, 1) for i in indices]
    return _project(places, direction)


def _sweep(shape: Sequence[int], spacing: Vector, filtration: Filter) -> Floats:
    """Return each entry's height above the lowest corner, or distance from a centre."""
    axes = list(zip(np.indices(shape, sparse=True), spacing, strict=True))
    if filtration.kind == "height":
        heights = _project([i * step for i, step in axes], filtration.vector)
        return heights - heights.min()
    centre = filtration.vector or [(side - 1) / 2 for side in shape]
    offsets = [(i - c) * step for (i, step), c in zip(axes, centre, strict=True)]
    return np.sqrt(sum(offset**2 for offset in offsets))


def _project(coordinates: Sequence[NDArray[Any]], direction: Vector) -> Floats:
    unit = np.divide(direction, math.hypot(*direction))
    pairs = zip(coordinates, unit, strict=True)
    return np.asarray(sum(x * step for x, step in pairs if step))


def _signed_distance(array: Floats, spacing: Vector) -> Floats:
    """Return the distance to the nearest entry of the other kind, negative inside."""
    outside, inside = array == 0, (array != 0) & (array < np.inf)
    return np.where(
        inside, -_distance_to(outside, spacing), _distance_to(inside, spacing)
    )


def _distance_to(targets: Flags, spacing: Vector) -> Floats:
    if not targets.any():  # SciPy would measure to a point beside the first corner
        return np.full(targets.shape, np.inf)
    return ndimage.distance_transform_edt(~targets, spacing)
