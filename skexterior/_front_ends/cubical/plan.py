"""Reading, solving and explaining series, images and volumes."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from types import SimpleNamespace
from typing import Any, NamedTuple, Self

import numpy as np
from sklearn.exceptions import NotFittedError

from ..._utils.input_warnings import holding_warnings, warnings_once
from ..._utils.kinds import column_labels, is_frame
from ..._utils.limits import check_memory
from ..._utils.numbering import place_of
from ..._utils.parameters import check_choice, check_integers, check_real
from ..._utils.samples import each_sample
from ..._utils.typing import Floats
from ..plan import Explanation, Plan, Solver, Workers, list_rows
from ..supports.blocks import Supports
from .containers import (
    holds_channels,
    is_real_array,
    is_xarray,
    rows_of_frame,
    warn_of_repeated_frames,
)
from .doubts import (
    is_padded,
    warn_of_channel_axis,
    warn_of_channels,
    warn_of_empty_columns,
    warn_of_order,
    warn_of_padding,
    warn_of_single_values,
)
from .explanation import explain_views
from .filtrations import VALUES, choose_scales, multiscale_bank
from .reading import ArrayReader, Samples
from .views import Views

_GREY_AMONG_COLOUR = " If grey and colour images are mixed, use image.convert('RGB')."


class _Learned(NamedTuple):
    """What `fit` learns. The defaults hold before it, and for older pickles."""

    n_axes: Sequence[int] = ()
    n_channels: int = 1
    channel_names: list[str] | None = None
    scales: Sequence[float] = ()
    typical_shape: tuple[int, ...] = ()
    levels: Floats | None = None
    columns: Sequence[str] = ()  # of a frame of time steps or pixels
    common_shape: tuple[int, ...] = ()  # of all samples, if they had one
    was_padded: bool = False


_PUBLIC = "n_axes", "n_channels", "channel_names", "scales"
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
        return cls(
            workers,
            ArrayReader.of(parameters),
            () if asked is None else check_integers("homology_dimensions", asked, 0),
            check_choice("direction", parameters.direction, directions),
            check_real("max_memory", parameters.max_memory, 1, finite=False),
            _Learned(**{f: learned[a] for f, a in _ATTRIBUTES.items() if a in learned}),
        )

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

    def unused_parameters(self) -> dict[str, str]:
        # A callable gets masked entries filled from the nearest, by spacing.
        filters = self.reader.filtrations
        if any(f.is_binary or f.scale or f.orders or f.function for f in filters):
            return {}
        users = "filtrations that smooth, differentiate or measure distance"
        return {"spacing": f"{users}, and otherwise only in pictures"}

    def read(self, X: Any) -> Samples:
        if self.learned.columns:
            warn_of_order(X, self.learned.columns)
        if is_xarray(X) and X.ndim > 2 and self.reader.channel_axis is not None:
            X = list(X)  # each keeps the names of its channels
        samples = self._read_rows(rows_of_frame(X))
        if is_frame(X) and samples.channel_names is None:
            samples.columns = list(map(str, column_labels(X)))
        return samples

    def fit(self, samples: Samples) -> tuple[Self, dict[str, Any]]:
        shapes = [array.shape for array in samples]
        plan = replace(self, learned=self._learn_shapes(samples))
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
        if self.reader.shape is None:
            warn_of_single_values(samples)
        if self.asked_dimensions:
            warn_of_empty_columns(samples, self.asked_dimensions)
        if learned.common_shape:
            with warnings_once():
                warn_of_padding(samples, learned.common_shape, learned.was_padded)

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

    def _read_rows(self, X: Any) -> Samples:
        if is_real_array(X) and X.ndim > 1 and X.size and self.reader.on_nan == "raise":
            # The first sample stands for all but their values, which one pass checks.
            with holding_warnings() as doubts:
                self._read_list([X[0]])
            for doubt in doubts.by_line.values():
                doubt.samples.update(dict.fromkeys(map(place_of, range(len(X)))))
            doubts.report()
            with suppress(ValueError):  # the slow route names the faulty sample
                return self.reader.read_stack(X)
        return self._read_list(list_rows(X, self.noun))

    def _read_list(self, samples: list[Any]) -> Samples:
        reader, names = self.reader, self.learned.channel_names
        warn_of_repeated_frames(samples)
        arrays = reader.read_all(samples, names, cache(self._check_shape))
        if not samples or holds_channels(samples[0]):
            return arrays
        if reader.channel_axis is None:
            is_folded = reader.shape is not None
            with warnings_once():
                warn_of_channels(arrays, self.asked_dimensions, is_folded=is_folded)
        elif reader.shape is None:
            warn_of_channel_axis(samples[0], arrays[0], reader.channel_axis)
        return arrays

    def _learn_shapes(self, samples: Samples) -> _Learned:
        shapes = [array.shape for array in samples if array.size] or [(1, 1)]
        learned = _Learned(
            n_axes=sorted({len(shape) - 1 for shape in shapes}),
            n_channels=shapes[0][0],
            channel_names=samples.channel_names,
            scales=[],
            columns=samples.columns,
        )
        sees_padding = self.reader.filtrations != [VALUES]
        if self.reader.on_nan == "mask" and sees_padding and len(set(shapes)) == 1:
            learned = learned._replace(
                common_shape=shapes[0][1:], was_padded=any(map(is_padded, samples))
            )
        if not any(each.kind == "multiscale" for each in self.reader.filtrations):
            return learned
        # One bank cannot serve samples with different numbers of axes.
        alike = [shape[1:] for shape in shapes if len(shape) == len(shapes[0])]
        typical = tuple(map(math.ceil, np.median(alike, axis=0)))
        return learned._replace(
            n_axes=[len(typical)], typical_shape=typical, scales=choose_scales(typical)
        )

    def _check_shape(self, shape: tuple[int, ...], *, explained: bool = False) -> None:
        """Refuse a sample, channels first, that is too large or unlike those at fit."""
        if 0 in shape:
            return
        n_axes, n_channels = self.learned.n_axes, self.learned.n_channels
        may_be_images = 2 in (len(shape) - 1, *n_axes)
        hint = _GREY_AMONG_COLOUR if may_be_images else ""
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
