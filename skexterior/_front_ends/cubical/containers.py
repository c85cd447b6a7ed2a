"""Convert the objects that hold series and images to arrays. A mask becomes inf."""

import reprlib
from collections.abc import Mapping, Sequence
from itertools import islice
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.sparse import issparse

from ..._utils.floats import as_floats, loaded, rounds_integers
from ..._utils.kinds import (
    column_labels,
    is_frame,
    is_image,
    is_instance,
    is_scan,
    is_sequence,
)
from ..._utils.samples import list_samples
from ..._utils.typing import Floats


def is_real_array(value: Any) -> bool:
    """Return True for an array of numbers that is neither masked nor a matrix."""
    return type(value) in (np.ndarray, np.memmap) and value.dtype.kind in "biuf"


def is_xarray(value: Any) -> bool:
    return is_instance(value, "xarray", "DataArray")


def column_names(X: Any) -> list[str]:
    """Return a frame's column names, or none if one column holds the samples."""
    labels = column_labels(X) if is_frame(X) else []
    return list(map(str, labels)) if len(labels) > 1 else []


def match_names(own: list[str], wanted: Sequence[str], noun: str) -> list[int]:
    """Return the position in `own` of each wanted name, and refuse other names.

    Default numbers that start alike are no names, so such series may differ in length.
    """
    are_numbers = _counts_up(own) and _counts_up(wanted) and own[0] == wanted[0]
    if are_numbers or own == list(wanted):
        return list(range(len(own)))
    places = {name: place for place, name in enumerate(own)}
    if len(places) == len(own) == len(wanted) and places.keys() == set(wanted):
        return [places[name] for name in wanted]
    new = sorted(places.keys() - set(wanted))
    missing = [name for name in wanted if name not in places]
    faults = [f"{reprlib.repr(new)} are new"] * bool(new)
    faults += [f"{reprlib.repr(missing)} are missing"] * bool(missing)
    raise ValueError(
        f"{noun} must have the names that fit saw first, but"
        f" {' and '.join(faults) or 'some are repeated'}. Select or rename them, or"
        " pass arrays to go by position."
    )


def _counts_up(names: Sequence[str]) -> bool:
    """Return True for the column numbers of pandas or polars, from 0 or from 1."""
    numbers = [name.removeprefix("column_") for name in names]
    first = int(numbers[:1] == ["1"])  # a column of labels may have been dropped
    return bool(names) and numbers == [str(first + i) for i in range(len(names))]


def rows_of_frame(X: Any, columns: Sequence[str]) -> Any:
    """Return a frame of numbers as an array, and one of series as rows of channels.

    It is put in the order of `columns`, if there are any.
    """
    if not (own := column_names(X)):
        return X
    if not isinstance(X, pd.DataFrame):
        X = pd.DataFrame({label: _values_of(X[label]) for label in column_labels(X)})
    if columns and own != columns:
        X = X.iloc[:, match_names(own, columns, "The columns of X")]
    typed = X.infer_objects()
    others = [name for name, dtype in typed.dtypes.items() if dtype.kind not in "biuf"]
    if not others:
        values = typed.to_numpy()
        if values.dtype == object:
            values = typed.to_numpy(float, na_value=np.nan)
        # As objects, integers that float64 would round are refused by sample.
        return X.to_numpy(object) if rounds_integers(X, values) else values
    if len(others) == X.shape[1] and all(map(is_array, X.iloc[:1].to_numpy().flat)):
        return [row for _, row in X.iterrows()]
    raise TypeError(
        f"X holds one series a row, but its column {others[0]!r} is not numeric. Drop"
        " it, or select only the columns that hold arrays."
    )


def in_order(sample: Any, columns: Sequence[str]) -> Any:
    """Return a frame's row in the order of `columns`, and any other sample as it is."""
    if not columns or not isinstance(sample, pd.Series):
        return sample
    own = list(map(str, sample.index))
    if sample.index.inferred_type != "string" and set(own).isdisjoint(columns):
        return sample  # a series with an index of its own
    return sample.iloc[match_names(own, columns, "its entries")]


def _values_of(column: Any) -> Any:
    values = np.asarray(column)
    holds_numbers = values.ndim == 1 and values.dtype != object
    return values if holds_numbers else list_samples(column, "channel")


def is_array(value: Any) -> bool:
    return is_sequence(value) or is_image(value) or bool(getattr(value, "shape", ()))


def holds_channels(sample: Any) -> bool:
    """Return True for a dict or a Series of arrays, such as a nested frame's row."""
    if isinstance(sample, pd.Series):
        return sample.dtype.kind == "O" and any(map(is_array, sample.iloc[:1]))
    return isinstance(sample, Mapping)


def channel_names(sample: Any, channel_axis: int | None) -> list[str] | None:
    """Return the labels along a sample's channels, if it has distinct ones."""
    if holds_channels(sample):
        labels = sample.keys()
    elif is_frame(sample) and channel_axis in (1, -1):
        labels = column_labels(sample)
    elif isinstance(sample, pd.DataFrame) and channel_axis in (0, -2):
        labels = sample.index
    elif is_xarray(sample) and channel_axis is not None:
        labels = sample.indexes.get(sample.dims[channel_axis], ())
    else:
        return None
    names = list(map(str, labels))
    return names if 0 < len(set(names)) == len(names) else None


def as_array(
    sample: Any, channel_axis: int | None, palette_as_indices: bool
) -> NDArray[Any]:
    """Return one sample as an array of real numbers."""
    if is_xarray(sample):
        sample = sample.to_numpy()
    if is_real_array(sample) and sample.ndim:
        return sample
    if isinstance(sample, str | PathLike):
        raise TypeError(
            f"it is the text or path {sample!r:.60}. Pass its real numbers, or load"
            " files in a step before the front end, such as a FunctionTransformer."
        )
    if issparse(sample):
        raise TypeError("it is a sparse matrix. Make it dense.")
    if holds_channels(sample):
        channels = [_convert(each, palette_as_indices) for _, each in sample.items()]
        if len(shapes := sorted({channel.shape for channel in channels})) > 1:
            raise ValueError(
                f"its channels have the shapes {shapes[0]} and {shapes[-1]}. Pad them"
                " alike with inf, or give each a front end in a ColumnTransformer."
            )
        return np.moveaxis(as_floats(channels), 0, channel_axis or 0)
    if is_image(sample):
        return _pixels(sample, palette_as_indices, has_channels=channel_axis in (2, -1))
    array = _convert(sample, palette_as_indices)
    if array.ndim == 0:
        raise ValueError(
            "it is a single value. X holds one entry a sample: pass a single series in"
            " a list, [series], and a long table as a list of its groups."
        )
    return array


def masked_as_inf(values: Any) -> Floats:
    """Return the values as float64, with inf for the entries that a mask hides."""
    values = loaded(values)
    return np.where(np.ma.getmask(values), np.inf, as_floats(np.ma.filled(values, 0)))


def _convert(values: Any, palette_as_indices: bool) -> NDArray[Any]:
    """Convert nested lists part by part, as NumPy would drop the parts' masks."""
    values = loaded(values)
    if isinstance(values, np.ma.MaskedArray):
        return masked_as_inf(values)
    if is_scan(values):
        raise TypeError(
            "it is a NIfTI or similar image. Pass image.get_fdata(), and if its voxels"
            " are no cubes, set spacing=image.header.get_zooms()[:3]."
        )
    if is_image(values):
        return as_floats(_pixels(values, palette_as_indices, has_channels=False))
    holds_objects = is_sequence(values) and getattr(values, "dtype", "O") == "O"
    kinds = set(map(type, values)) if holds_objects else ()
    if not all(issubclass(kind, int | float | np.number | np.bool_) for kind in kinds):
        parts = [_convert(part, palette_as_indices) for part in values]
        if all(map(is_image, values)):
            _check_frames(values, parts)
        return as_floats(parts)
    return as_floats(values)


def _check_frames(frames: Any, pixels: list[NDArray[Any]]) -> None:
    if len({array.shape[2:] for array in pixels}) > 1:
        modes = sorted({frame.mode for frame in frames})
        raise ValueError(
            f"its frames have the modes {modes}, as those of a GIF may. Bring them to"
            " one, as in [frame.convert('L') for frame in frames]."
        )


def images_in(sample: Any) -> list[Any]:
    """Return the Pillow images that a sample is or holds, as frames or channels."""
    if is_real_array(sample):
        return []
    if is_image(sample):
        return [sample]
    if holds_channels(sample):
        sample = [channel for _, channel in sample.items()]
    holds_objects = is_sequence(sample) and getattr(sample, "dtype", "O") == "O"
    if not holds_objects or not any(map(is_array, islice(sample, 1))):
        return []
    return [image for part in sample for image in images_in(part)]


def has_one_band(sample: Any) -> bool:
    """Return True for a Pillow image that cannot give colours."""
    return is_image(sample) and sample.mode != "P" and len(sample.getbands()) == 1


def is_colour(image: Any) -> bool:
    """Return True for a Pillow image of several bands, or with a palette of colours."""
    if image.mode not in ("P", "PA"):
        return len(image.getbands()) > 1
    colours = _colours(image)
    return bool((colours != colours[..., :1]).any())


def _colours(image: Any) -> NDArray[Any]:
    return np.asarray(image.convert("RGBA"))[..., :3]


def _pixels(
    image: Any, palette_as_indices: bool, *, has_channels: bool
) -> NDArray[Any]:
    """Return the values that a Pillow image shows."""
    if image.mode == "LAB":  # a and b are signed, but come as unsigned bytes
        bands = np.asarray(image)
        return np.dstack([bands[..., 0], bands[..., 1:].view(np.int8)])
    if image.mode not in ("P", "PA"):
        return np.asarray(image)
    if has_channels:
        return _colours(image)
    if not is_colour(image):
        return _colours(image)[..., 0]
    return np.asarray(image) if palette_as_indices else _colours(image)
