"""Recognise series and images that are probably laid out otherwise than they are read.

Each check yields messages that name the likely layout, and what confirms either one.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

import pandas as pd

from ..._utils.kinds import has_frames, is_frame, is_image
from ..._utils.numbering import describe
from .containers import has_one_band, holds_channels, images_in, is_array
from .reading import Samples

_MOST_CHANNELS = 32  # a longer axis is not taken for one of channels

_Shapes = dict[tuple[int, ...], int]  # without channels, each with its first sample


def doubtful_layouts(
    X: Any, given: list[Any], samples: Samples, asked: Sequence[int], is_folded: bool
) -> Iterator[str]:
    """Yield a message for each way in which `X` is probably misread.

    `given` are its samples as they came, `asked` is `homology_dimensions`, and
    `is_folded` says whether `shape` is set.
    """
    shapes: _Shapes = {}
    for number, array in enumerate(samples):
        if array.size:
            shapes.setdefault(array.shape[1:], number)
    if not shapes:
        return
    axis, is_named = samples.channel_axis, holds_channels(given[0])
    if axis is not None:
        yield from _rows_as_channels(given, axis)
    if axis is None or is_named:
        yield from _hidden_channels(given, shapes, asked, is_folded)
    if is_folded:
        return
    if axis and not is_named and not is_frame(given[0]):
        yield from _axis_of_batch(samples[0].shape, axis)
    if _is_panel(X):
        yield (
            "X looks like a panel by case and time, but each row is read as a sample."
            " Pass [case for _, case in X.groupby(level=0)] with channel_axis=1. If"
            " each row is a series, set shape=-1."
        )
    if len(samples) > 1 and all(array.size == 1 for array in samples):
        yield (
            "X is read as samples of one value each (n_features=1). If it is one series"
            " in a column, pass [np.ravel(X)], or cut it into windows with one a row."
            " If single values are meant, set shape=1."
        )
    shape, *other_shapes = shapes
    if not other_shapes and max(asked, default=0) >= len(shape):
        yield (
            f"H{max(asked)} is always empty, as the samples are {len(shape)}-D. Set"
            " shape if they are flattened, and pass a single image or volume in a list."
            " Otherwise leave it out of homology_dimensions, or set shape to that of"
            " one sample to keep the empty column."
        )


def lost_frames(given: list[Any]) -> dict[int, str]:
    """Return a message for each sample with an image whose frames are not all read."""
    found = {}
    for number, sample in enumerate(given):
        images = list(filter(has_frames, images_in(sample)))
        if not images:
            continue
        if (len(images) > 1 and images[0] is images[-1]) or (
            len(given) > 1 and sample is given[0] is given[-1] is images[0]
        ):
            found[number] = (
                f"{describe(number)} repeats one image object, and so the same frame."
                " For all frames, pass PIL.ImageSequence.all_frames(image)."
            )
        elif unread := [image for image in images if image.tell() == 0]:
            found[number] = (
                f"{describe(number)} is an image of {unread[0].n_frames} frames, of"
                " which only the first is read. For all, pass"
                " PIL.ImageSequence.all_frames(image) as the sample. If the first is"
                " meant, pass image.copy()."
            )
    return found


def _rows_as_channels(given: list[Any], axis: int) -> Iterator[str]:
    """Find Pillow images that have no colours along `axis`."""
    for number, image in enumerate(given):
        if has_one_band(image) or (is_image(image) and axis not in (2, -1)):
            yield (
                f"{describe(number)}: the rows or columns of an image are taken for"
                " channels. Leave out channel_axis, or if they are meant, pass"
                " np.asarray(image)."
            )


def _hidden_channels(
    given: list[Any], shapes: _Shapes, asked: Sequence[int], is_folded: bool
) -> Iterator[str]:
    """Find a first or last axis that is short in all samples, beside longer ones."""
    may_be_series = not is_folded and not any(map(images_in, given))
    for n_axes, axis in product(sorted(set(map(len, shapes))), (-1, 0)):
        alike = [shape for shape in shapes if len(shape) == n_axes]
        sides = {shape[axis] for shape in alike}
        if n_axes > 2 and max(sides) <= 4 and (axis == -1 or n_axes == 3):
            meant, read = "a colour image", "a volume"
            found = [s for s in alike if sorted(s)[-2] > max(s[axis], 3) + 1]
        elif n_axes == 2 and len(sides) == 1 and may_be_series:
            meant, read = "a series with channels", "an image"
            found = [s for s in alike if _is_strip(s[axis], s[~axis])]
        else:
            continue
        remedy = f"Set channel_axis={axis}"
        if holds_channels(given[0]):
            remedy = "Give each array its own front end in a ColumnTransformer"
        for shape in found:
            # With one channel, both readings give the same bars.
            if shape[axis] > 1 and n_axes - 1 not in asked:
                yield (
                    f"{describe(shapes[shape])}, of shape {shape}, looks like {meant}"
                    f" but is read as {read}. {remedy}, or for {read} include"
                    f" {n_axes - 1} in homology_dimensions."
                )


def _is_strip(short: int, long: int) -> bool:
    return short <= _MOST_CHANNELS and long >= 5 * max(short, 2)


def _axis_of_batch(shape: tuple[int, ...], axis: int) -> Iterator[str]:
    """Find a `channel_axis` that counts the axes of X. `shape` has channels first."""
    if 0 < axis < len(shape) and _is_strip(shape[axis], shape[0]):
        yield (
            f"channel_axis={axis} gives {shape[0]} channels, as it counts the axes of"
            f" one sample, not those of X. For {shape[axis]} channels, set {axis - 1}."
            f" If {shape[0]} are meant, set {axis - len(shape)}."
        )


def _is_panel(X: Any) -> bool:
    """Return True for a frame of numbers whose rows are the time steps of its cases."""
    if not isinstance(X, pd.DataFrame) or not isinstance(X.index, pd.MultiIndex):
        return False
    if X.index.nlevels == 1 or any(map(is_array, X.iloc[0])):
        return False
    steps, n_cases = X.index.levels[-1], X.index.droplevel(-1).nunique()
    name = str(steps.name).lower()
    if n_cases == len(X):
        return False
    is_time = steps.dtype.kind in "mM" or re.search("time|date|step", name)
    if is_time and X.shape[1] <= _MOST_CHANNELS:
        return True
    are_trials = not is_time and re.search("trial|epoch|run|rep|session", name)
    return not are_trials and len(X) / n_cases > X.shape[1]
