"""Warnings of arrays that can be read, but were probably meant otherwise."""

from collections.abc import Sequence
from typing import Any

from numpy.typing import NDArray

from ..._validation import warn


def warn_of_channels(
    arrays: list[NDArray[Any]], asked: Sequence[int], *, is_folded: bool
) -> None:
    """Warn if an axis seems to hold channels, unless the `asked` dimensions deny it."""
    for number, array in enumerate(arrays):
        shape = array.shape[1:]
        if len(shape) == 3 and 2 not in asked and _looks_like_colour(shape):
            meant, read = "a colour image", "a volume"
        elif len(shape) == 2 and 1 not in asked and not is_folded and _is_strip(shape):
            if min(shape) == 1 and asked:  # both readings give the same
                continue
            meant, read = "a series with channels", "an image"
        else:
            continue
        axis = 0 if shape[0] == min(shape) else -1
        warn(
            f"Sample {number}, of shape {shape}, looks like {meant} but is read as"
            f" {read}. Set channel_axis={axis}, or for {read} include {len(shape) - 1}"
            " in homology_dimensions."
        )
        return


def _looks_like_colour(shape: tuple[int, ...]) -> bool:
    """Tell three or four channels, first or last, beside two clearly longer sides."""
    thinnest, next_thinnest, _ = sorted(shape)
    is_outer = thinnest in (shape[0], shape[-1])
    return thinnest in (3, 4) and is_outer and next_thinnest > thinnest + 1


def _is_strip(shape: tuple[int, ...]) -> bool:
    return min(shape) <= 32 and max(shape) >= 5 * max(min(shape), 2)


def warn_of_other_names(own: list[str], wanted: list[str]) -> None:
    warn(
        f"The channels {own!r:.100} are taken by position for {wanted!r:.100}, those of"
        " the first sample at fit. Give all samples the same names, or pass arrays."
    )


def warn_of_empty_columns(arrays: list[NDArray[Any]], asked: Sequence[int]) -> None:
    n_axes = max((array.ndim - 1 for array in arrays if array.size), default=None)
    if n_axes is not None and max(asked) >= n_axes:
        warn(
            f"H{max(asked)} is always empty, as the samples are {n_axes}-D. If they are"
            " flattened images or volumes, set shape. Otherwise leave it out of"
            " homology_dimensions."
        )
