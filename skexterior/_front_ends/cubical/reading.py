"""Check series, images and volumes, and put their channels first."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ..._utils.floats import as_floats, loaded
from ..._utils.kinds import is_integer
from ..._utils.parameters import as_entries, check_choice, check_integer
from ..._utils.samples import each_sample
from ..supports.cells import Cell
from .containers import as_array, channel_names, holds_channels, in_order, match_names
from .filters import LARGEST_VALUE
from .filtrations import VALUES, Filter, Vector, parse_filtrations, parse_spacing

_MOST_AXES = 32  # NumPy 1's limit
_ON_NAN = "raise", "trim", "mask", "trim_and_mask"


class Samples(list[NDArray[Any]]):
    """Arrays whose first axis is the channels, even if there is only one.

    They keep their dtype, so that a stack of bytes is never all in float64.
    """

    channel_axis: int | None = None
    channel_names: list[str] | None = None
    columns: Sequence[str] = ()  # of a frame of time steps or pixels
    doubt: str | None = None  # how they are probably misread
    doubted: Sequence[int] = ()  # the samples that it concerns, if not all


def _check_sides(shape: Any) -> tuple[int, ...] | None:
    if shape is None:
        return None
    sides = list(as_entries(loaded(shape)))
    is_valid = all(is_integer(side) and (side > 0 or side == -1) for side in sides)
    if not sides or not is_valid or sides.count(-1) > 1:
        raise ValueError(
            f"shape must hold positive integers and at most one -1, got {shape!r}."
        )
    return tuple(map(int, sides))


@dataclass(frozen=True, slots=True)
class ArrayReader:
    """The parameters and fitted attributes that decide how a sample is read."""

    shape: tuple[int, ...] | None
    channel_axis: int | None
    on_nan: str
    filtrations: list[Filter]
    spacing: Vector  # empty for cubes
    columns: Sequence[str] = ()  # the order of a frame's columns at fit
    palette_as_indices: bool = False

    @classmethod
    def of(cls, parameters: SimpleNamespace) -> Self:
        axis = parameters.channel_axis
        if axis is not None:
            axis = check_integer("channel_axis", axis, -_MOST_AXES, _MOST_AXES)
        filtrations = parse_filtrations(parameters.filtrations)
        return cls(
            _check_sides(parameters.shape),
            axis,
            check_choice("on_nan", parameters.on_nan, _ON_NAN),
            filtrations,
            parse_spacing(parameters.spacing, filtrations),
        )

    def read_all(
        self,
        samples: list[Any],
        names: list[str] | None = None,
        check_shape: Callable[[tuple[int, ...]], None] = lambda shape: None,
    ) -> Samples:
        """Read samples. Named channels follow `names`, or else the first sample.

        `check_shape` may refuse a sample before its values are seen.
        """
        found = Samples()
        found.channel_axis = self.channel_axis

        def read(sample: Any) -> NDArray[Any]:
            sample = in_order(sample, self.columns)
            array = as_array(sample, self.channel_axis, self.palette_as_indices)
            if array.size == 0:
                return np.empty((0, 0))
            if self.shape is not None:
                array = _reshape(array, self.shape)
            axis = self.axis_of(sample)
            channels = _channels_first(array, axis)
            order: Any = slice(None)
            if (own := self._names_of(sample)) is not None:
                found.channel_names = found.channel_names or names or own
                if own != found.channel_names:
                    order = match_names(own, found.channel_names, "its channels")
            check_shape(channels.shape)
            if self.on_nan != "raise" and np.isnan(array).any():
                if "trim" in self.on_nan:
                    array = _trim(array, axis)
                if "mask" in self.on_nan:
                    array = np.where(np.isnan(array), np.inf, array)
                if array.size == 0:
                    return np.empty((0, 0))
                channels = _channels_first(array, axis)
            self._check_values(array, channels.ndim - 1)
            return channels[order]

        found += each_sample(read, samples)
        return found

    def read_stack(self, stack: NDArray[Any]) -> Samples:
        """Read a stack in one pass. Its first sample must have passed `read_all`."""
        if self.shape is not None:
            stack = stack.reshape(len(stack), *self.shape)
        if self.channel_axis is None:
            stack = stack[:, None]
        else:
            stack = np.moveaxis(stack, self.channel_axis % (stack.ndim - 1) + 1, 1)
        self._check_values(stack, stack.ndim - 2)
        found = Samples(stack)
        found.channel_axis = self.channel_axis
        return found

    def axis_of(self, sample: Any) -> int | None:
        """Return the axis of a sample's channels. A dict of channels always has one."""
        if self.channel_axis is None and holds_channels(sample):
            return 0
        return self.channel_axis

    def indexer(
        self, sample: Any, names: list[str] | None
    ) -> Callable[[int, Cell], Cell]:
        """Return a function from a channel and its entry to the sample's own index."""
        axis, own = self.axis_of(sample), self._names_of(sample)
        places = match_names(own, names, "its channels") if own and names else []

        def index(channel: int, entry: Cell) -> Cell:
            if axis is None or not entry:
                return entry
            at = axis % (len(entry) + 1)
            return (*entry[:at], places[channel] if places else channel, *entry[at:])

        return index

    def _names_of(self, sample: Any) -> list[str] | None:
        return None if self.shape else channel_names(sample, self.channel_axis)

    def _check_values(self, array: NDArray[Any], n_axes: int) -> None:
        _check_numbers(array)
        if len(self.spacing) not in (0, n_axes):
            raise ValueError(
                f"it is {n_axes}-D, but spacing is for {len(self.spacing)}-D arrays."
                " Give it a number for each axis but the channels', or set shape or"
                " channel_axis."
            )
        for filtration in self.filtrations:
            if filtration.n_axes not in (0, n_axes):
                raise ValueError(
                    f"it is {n_axes}-D, but the filtration"
                    f" {filtration.function_names()[0]!r} is written for"
                    f" {filtration.n_axes}-D arrays. Give it a number for each axis, or"
                    " set shape or channel_axis."
                )
        if self.filtrations != [VALUES] and array.dtype.kind == "f":
            _check_range(array)
        if any(filtration.is_binary for filtration in self.filtrations):
            _check_binary(array)


def _channels_first(array: NDArray[Any], axis: int | None) -> NDArray[Any]:
    if axis is None:
        return array[None]
    if array.ndim < 2 or not -array.ndim <= axis < array.ndim:
        raise ValueError(
            f"it has shape {array.shape}, which leaves no series or image along"
            f" channel_axis={axis}. Count the axes of one sample, not those of X."
        )
    return np.moveaxis(array, axis, 0)


def _reshape(array: NDArray[Any], shape: tuple[int, ...]) -> NDArray[Any]:
    """Fold a flat sample. Folding any other would scramble its pixels."""
    sides = [n for n in array.shape if n != 1]
    try:
        folded = array.reshape(shape)
        if len(sides) <= 1 or sides == [n for n in folded.shape if n != 1]:
            return folded
    except ValueError:
        pass
    raise ValueError(
        f"it has shape {array.shape}, and is not a flattened array of shape={shape}."
        " Correct shape, or leave it out."
    )


def _trim(array: NDArray[Any], channel_axis: int | None) -> NDArray[Any]:
    """Cut off the NaN at the end of each axis but that of the channels."""
    stops = [int(i.max(initial=-1)) + 1 for i in np.nonzero(~np.isnan(array))]
    if channel_axis is not None:
        stops[channel_axis] = array.shape[channel_axis]
    return array[tuple(map(slice, stops))]


def _check_numbers(array: NDArray[Any]) -> None:
    if array.dtype.kind != "f":
        if array.dtype.itemsize == 8:
            as_floats([array.min(), array.max()])  # refuses what it would round
        return
    # argmin starts sooner, but copies an array that is read-only or not contiguous.
    lowest = array.item(array.argmin()) if array.flags.carray else array.min()
    if math.isnan(lowest):
        place = tuple(map(int, np.unravel_index(array.argmin(), array.shape)))
        raise ValueError(
            f"it holds NaN at index {place}. Fill it in, or set on_nan='trim' for"
            " padding at the end that all channels share, on_nan='mask' for gaps, or"
            " 'trim_and_mask' for both and for channels that end apart."
        )


def _check_range(array: NDArray[Any]) -> None:
    lowest, highest = float(array.min()), float(array.max())
    if highest == np.inf:
        highest = float(array.max(initial=0, where=array < np.inf))
    if lowest < -LARGEST_VALUE or highest > LARGEST_VALUE:
        raise ValueError(
            f"it holds {max(lowest, highest, key=abs):g}, but only values up to"
            f" {LARGEST_VALUE:g} in size can be filtered. Clip it, or mask it with inf."
        )


def _check_binary(array: NDArray[Any]) -> None:
    inside = array[(array != 0) & (array < np.inf)]
    if inside.size and inside.min() != inside.max():
        raise ValueError(
            f"it holds both {inside.min()} and {inside.max()}, but distances and sweeps"
            " need a binary shape: one value on a background of 0. Threshold it first,"
            " as in X > 127."
        )
