"""Warnings of arrays that can be read, but were probably meant otherwise."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._utils.input_warnings import warn, warn_of_all
from ..._utils.kinds import column_labels, is_frame, is_image
from ..._utils.numbering import current_part, describe


def warn_of_channels(
    arrays: list[NDArray[Any]], asked: Sequence[int], *, is_folded: bool
) -> None:
    """Warn if an axis seems to hold channels, unless the `asked` dimensions deny it."""
    for number, array in enumerate(arrays):
        shape = array.shape[1:]
        if len(shape) > 2 and len(shape) - 1 not in asked and _looks_like_colour(shape):
            meant, read = "a colour image", "a volume"
        elif len(shape) == 2 and 1 not in asked and not is_folded and _is_strip(shape):
            if min(shape) == 1 and asked:  # both readings give the same
                continue
            meant, read = "a series with channels", "an image"
        else:
            continue
        axis = 0 if shape[0] <= shape[-1] and len(shape) < 4 else -1
        warn(
            f"{describe(number)}, of shape {shape}, looks like {meant} but is read as"
            f" {read}. Set channel_axis={axis}, or for {read} include {len(shape) - 1}"
            " in homology_dimensions.",
            of=[number],
        )


def _looks_like_colour(shape: tuple[int, ...]) -> bool:
    """Return True for a first or last side of 2 to 4, beside two longer sides."""
    channels = shape[-1] if len(shape) > 3 else min(shape[0], shape[-1])
    return channels in (2, 3, 4) and sorted(shape)[-2] > max(channels, 3) + 1


def _is_strip(shape: tuple[int, ...]) -> bool:
    return min(shape) <= 32 and max(shape) >= 5 * max(min(shape), 2)


def warn_of_channel_axis(sample: Any, array: NDArray[Any], axis: int) -> None:
    """Warn if the first axis of `array`, which was `axis`, seems to be no channels."""
    if is_image(sample) and (array.ndim == 2 or axis not in (2, -1)):
        warn(
            f"channel_axis={axis} takes the rows or columns of an image for channels."
            " Leave it out for grey images, and set -1 for colours. If rows or columns"
            " are meant, pass np.asarray(image)."
        )
    if axis <= 0 or array.size == 0 or is_frame(sample):
        return
    taken, before = len(array), array.shape[axis]
    if taken > before and _is_strip((taken, before)):
        warn(
            f"channel_axis={axis} gives {taken} channels, as it counts the axes of one"
            f" sample, not those of X. For {before} channels, set {axis - 1}. If"
            f" {taken} are meant, set {axis - array.ndim}."
        )


def warn_of_order(X: Any, fitted: Sequence[str]) -> None:
    """Warn of a frame, or a row of one, whose columns had another order at fit."""
    if is_frame(X):
        labels = column_labels(X)
    elif isinstance(X, list) and X and isinstance(X[0], pd.Series):
        labels = X[0].index.tolist()
    else:
        return
    names = list(map(str, labels))
    shared = set(names) & set(fitted)
    if [n for n in names if n in shared] != [n for n in fitted if n in shared]:
        warn(
            "The columns of X are in another order than at fit, and are read as they"
            " stand. Put them in that order, or if this one is meant, pass an array."
        )


def warn_of_other_names(own: list[str], wanted: list[str]) -> None:
    warn(
        f"The channels {own!r:.100} are taken by position for {wanted!r:.100}, those of"
        " the first sample at fit. Give all samples the same names, or pass arrays."
    )


def warn_of_empty_columns(arrays: list[NDArray[Any]], asked: Sequence[int]) -> None:
    n_axes = max((array.ndim - 1 for array in arrays if array.size), default=None)
    if n_axes is not None and max(asked) >= n_axes:
        warn_of_all(
            f"H{max(asked)} is always empty, as the samples are {n_axes}-D. If they are"
            " flattened images or volumes, set shape. Otherwise leave it out of"
            " homology_dimensions."
        )


def warn_of_single_values(arrays: list[NDArray[Any]]) -> None:
    """Warn of several samples of one value each, as a series in a column gives."""
    part = current_part()
    n_samples = part.n_samples_in_all if part else len(arrays)
    if n_samples > 1 and all(array.size == 1 for array in arrays):
        warn_of_all(
            f"X is read as {n_samples:,} samples of one value each. If it is one series"
            " in a column, pass [np.ravel(X)], or cut it into windows with one a row."
            " If single values are meant, set shape=1."
        )


def is_padded(array: NDArray[Any]) -> bool:
    """Return True if, in all channels, the last entries along an axis are masked."""
    return array.size > 0 and any(
        (array.take(-1, axis) == np.inf).all() for axis in range(1, array.ndim)
    )


def warn_of_padding(
    arrays: list[NDArray[Any]], fitted: tuple[int, ...], was_padded: bool
) -> None:
    """Warn of masked padding that ends elsewhere than at fit."""
    for number, array in enumerate(arrays):
        shape = array.shape[1:]
        if array.size and shape != fitted and (was_padded or is_padded(array)):
            warn(
                f"{describe(number)} has shape {shape}, but those at fit had {fitted},"
                " padding included. Under on_nan='mask' the ramps stretch over the"
                " padding, so the features do not compare. Pad as at fit, or pad with"
                " NaN and fit with on_nan='trim_and_mask'.",
                of=[number],
            )
