"""Read, solve and explain series, images and volumes."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from types import SimpleNamespace
from typing import Any, NamedTuple, Self

import numpy as np
from sklearn.exceptions import NotFittedError

from ..._utils.input_warnings import warn
from ..._utils.kinds import is_image
from ..._utils.limits import check_memory
from ..._utils.parameters import check_choice, check_integers, check_real
from ..._utils.samples import each_sample
from ..._utils.typing import Floats
from ..plan import Explanation, Plan, Solver, Workers, list_rows
from ..supports.blocks import Supports
from .containers import (
    column_names,
    has_one_band,
    holds_channels,
    images_in,
    is_colour,
    is_real_array,
    is_xarray,
    rows_of_frame,
)
from .filtrations import choose_scales, multiscale_bank
from .layouts import doubtful_layouts, lost_frames
from .reading import ArrayReader, Samples
from .views import Sample, Views, explain_views

_MIXED_MODES = " Give grey and colour images one mode, as with image.convert('RGB')."


class _Learned(NamedTuple):
    """What `fit` learns. The defaults hold before it."""

    n_axes: Sequence[int] = ()
    n_channels: int = 1
    channel_axis: int | None = None
    channel_names: list[str] | None = None
    scales: Sequence[float] = ()
    typical_shape: tuple[int, ...] = ()
    levels: Floats | None = None
    columns: Sequence[str] = ()  # of a frame of time steps or pixels
    common_shape: tuple[int, ...] = ()  # of all samples, if they had one
    was_padded: bool = False
    palette_as_indices: bool = False


_PUBLIC = "n_axes", "n_channels", "channel_axis", "channel_names", "scales"
_ATTRIBUTES = {f: f"{f}_" if f in _PUBLIC else f"_{f}" for f in _Learned._fields}


@dataclass(frozen=True)
class CubicalPlan(Plan):
    reader: ArrayReader
    asked_dimensions: tuple[int, ...]  # empty for all
    direction: str
    max_memory: float
    learned: _Learned

    noun = "series or image"

    @classmethod
    def of(
        cls, parameters: SimpleNamespace, learned: Mapping[str, Any], workers: Workers
    ) -> Self:
        asked = parameters.homology_dimensions
        directions = "sublevel", "superlevel", "both"
        plan = cls(
            workers,
            ArrayReader.of(parameters),
            () if asked is None else check_integers("homology_dimensions", asked, 0),
            check_choice("direction", parameters.direction, directions),
            check_real("max_memory", parameters.max_memory, 1, finite=False),
            _Learned(),
        )
        fitted = {f: learned[a] for f, a in _ATTRIBUTES.items() if a in learned}
        return plan._as_fitted(_Learned(**fitted))

    def _as_fitted(self, learned: _Learned) -> Self:
        axis = learned.channel_axis
        reader = replace(
            self.reader,
            channel_axis=self.reader.channel_axis if axis is None else axis,
            columns=learned.columns,
            palette_as_indices=learned.palette_as_indices,
        )
        return replace(self, reader=reader, learned=learned)

    @cached_property
    def views(self) -> Views:
        learned, filtrations = self.learned, []
        for each in self.reader.filtrations:
            if each.kind == "multiscale" and learned.typical_shape:
                filtrations += multiscale_bank(learned.typical_shape, [*learned.scales])
            else:
                filtrations.append(each)
        channels, dimensions = [""], self.asked_dimensions
        if learned.n_axes:
            dimensions = dimensions or tuple(range(learned.n_axes[-1]))
            if self.reader.channel_axis is not None or learned.n_channels > 1:
                channels = [f"channel{c}" for c in range(learned.n_channels)]
        directions = {self.direction: ""}
        if self.direction == "both":
            directions = {name: name for name in ("sublevel", "superlevel")}
        spacing, levels = self.reader.spacing, learned.levels
        return Views(channels, directions, filtrations, dimensions, spacing, levels)

    def read(self, X: Any) -> Samples:
        if is_xarray(X) and X.ndim > 2 and self.reader.channel_axis is not None:
            X = list(X)  # each keeps the names of its channels
        rows = rows_of_frame(X, self.reader.columns)
        given, samples = self._read_rows(rows)
        if samples.channel_names is None:
            samples.columns = column_names(X)
        if lost := lost_frames(given):
            samples.doubt, samples.doubted = lost[min(lost)], list(lost)
        elif not self.learned.n_axes:
            asked, is_folded = self.asked_dimensions, self.reader.shape is not None
            doubts = doubtful_layouts(X, given, samples, asked, is_folded)
            samples.doubt = next(doubts, None)
        return samples

    def fit(self, samples: Samples) -> tuple[Self, dict[str, Any]]:
        if samples.doubt:
            raise ValueError(samples.doubt)
        shapes = [array.shape for array in samples]
        plan = self._as_fitted(self._learn_shapes(samples))
        # Only now are the channels and the size of the bank known.
        each_sample(cache(plan._check_shape), shapes)
        if any(each.is_learned for each in plan.views.filtrations):
            levels = plan.views.learn_levels(samples)
            plan = replace(plan, learned=plan.learned._replace(levels=levels))
        return plan, dict(zip(_ATTRIBUTES.values(), plan.learned, strict=True))

    def inspect(self, samples: Samples) -> None:
        learned = self.learned
        if not learned.n_axes and max(map(len, samples)) > 1:
            raise NotFittedError("X has several channels. Call fit before transform.")
        # Only fit refuses, so that no guess stops a model in use.
        if samples.doubted:
            warn(_first_message, samples.doubt, of=samples.doubted)
        elif samples.doubt:
            warn(samples.doubt)
        if learned.common_shape:
            each_sample(self._check_padding, samples)

    def names(self) -> list[str]:
        return self.views.names()

    def solver(self) -> Solver:
        return self.views.diagrams

    def shares_of_task(self, samples: Samples) -> Floats:
        return self.views.shares_of_task(samples, self.max_memory)

    def explain(self, sample: Any, batch: Samples, support: bool) -> Explanation:
        (array,) = batch
        each_sample(partial(self._check_shape, explained=True), [array.shape])
        found = self.views.diagrams(batch, 0)
        index = self.reader.indexer(sample, batch.channel_names)
        cells, blocks = explain_views(self.views, array, found, index, support=support)
        return Explanation(found, cells, Supports(blocks, self.max_memory))

    def _read_rows(self, X: Any) -> tuple[list[Any], Samples]:
        """Return the samples as given, or only the first of a stack, and as read."""
        reader, names = self.reader, self.learned.channel_names
        if is_real_array(X) and X.ndim > 1 and X.size and reader.on_nan == "raise":
            # The first sample stands for all but their values, which one pass checks.
            reader.read_all([X[0]], names, self._check_shape)
            with suppress(ValueError):  # the slow route names the faulty sample
                return [X[0]], reader.read_stack(X)
        given = list_rows(X, self.noun)
        n_axes = self.learned.n_axes
        has_colours = n_axes == [2] if n_axes else any(map(self._has_colours, given))
        if has_colours and not n_axes and reader.channel_axis is None:
            reader = replace(reader, channel_axis=-1)
        if has_colours and reader.channel_axis in (2, -1) and reader.shape is None:
            each_sample(_refuse_grey, given)
        return given, reader.read_all(given, names, cache(self._check_shape))

    def _has_colours(self, sample: Any) -> bool:
        """Return True for a Pillow image, or frames, whose last axis is channels."""
        as_volume = (2 if is_image(sample) else 3) in self.asked_dimensions
        if as_volume or holds_channels(sample):
            return False
        return any(map(is_colour, images_in(sample)))

    def _learn_shapes(self, samples: Samples) -> _Learned:
        shapes = [array.shape for array in samples if array.size] or [(1, 1)]
        learned = _Learned(
            n_axes=sorted({len(shape) - 1 for shape in shapes}),
            n_channels=shapes[0][0],
            channel_axis=samples.channel_axis,
            channel_names=samples.channel_names,
            scales=[],
            columns=samples.columns,
        )
        sees_padding = any(each.sees_padding for each in self.reader.filtrations)
        if self.reader.on_nan == "mask" and sees_padding and len(set(shapes)) == 1:
            learned = learned._replace(
                common_shape=shapes[0][1:], was_padded=any(map(_is_padded, samples))
            )
        if not any(each.kind == "multiscale" for each in self.reader.filtrations):
            return learned
        # One bank cannot serve samples with different numbers of axes.
        alike = [shape[1:] for shape in shapes if len(shape) == len(shapes[0])]
        typical = tuple(map(math.ceil, np.median(alike, axis=0)))
        return learned._replace(
            n_axes=[len(typical)], typical_shape=typical, scales=choose_scales(typical)
        )

    def _check_padding(self, array: Sample) -> None:
        """Refuse masked padding that ends elsewhere than at fit."""
        shape, fitted = array.shape[1:], self.learned.common_shape
        is_other = array.size > 0 and shape != fitted
        if is_other and (self.learned.was_padded or _is_padded(array)):
            raise ValueError(
                f"it has shape {shape}, but those at fit had {fitted}, padding"
                " included. Under on_nan='mask' ramps and sweeps stretch over the"
                " padding, so the features would not compare. Pad as at fit, or pad"
                " with NaN and fit with on_nan='trim_and_mask'."
            )

    def _check_shape(self, shape: tuple[int, ...], *, explained: bool = False) -> None:
        """Refuse a sample, channels first, that is too large or unlike those at fit."""
        if 0 in shape:
            return
        n_axes, n_channels = self.learned.n_axes, self.learned.n_channels
        hint = _MIXED_MODES if 2 in (len(shape) - 1, *n_axes) else ""
        if n_axes and len(shape) - 1 not in n_axes:
            raise ValueError(
                f"it is {len(shape) - 1}-D, but fit saw {n_axes[-1]}-D arrays. Pass a"
                f" single image in a list, [image], or fit again.{hint}"
            )
        if n_axes and shape[0] != n_channels:
            raise ValueError(
                f"it has {shape[0]} channels, but the first sample at fit had"
                f" {n_channels}. Give all samples the same channels.{hint}"
            )
        check_memory(
            self.views.bytes_needed(shape, explained=explained),
            self.max_memory,
            f"{'to be explained, ' * explained}its {math.prod(shape):,} values",
            "Crop or downsample it, take fewer channels or filtrations",
        )


def _first_message(by_sample: dict[int, str]) -> str:
    return by_sample[min(by_sample)]


def _refuse_grey(sample: Any) -> None:
    if has_one_band(sample):
        raise ValueError(f"it is a grey image, but others have colours.{_MIXED_MODES}")


def _is_padded(array: Sample) -> bool:
    """Return True if, in all channels, the last entries along an axis are masked."""
    return array.size > 0 and any(
        (array.take(-1, axis) == np.inf).all() for axis in range(1, array.ndim)
    )
