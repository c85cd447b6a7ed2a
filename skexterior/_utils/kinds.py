"""Recognise the objects of other libraries without importing them."""

import sys
from collections.abc import Sequence
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd


def is_integer(value: Any) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def is_instance(value: Any, module: str, kind: str) -> bool:
    """Check a type without importing its optional package."""
    return isinstance(value, getattr(sys.modules.get(module), kind, ()))


def is_frame(value: Any) -> bool:
    """Return True for a data frame of pandas or polars, or a table of pyarrow."""
    return hasattr(type(value), "columns") and hasattr(value, "shape")


def column_labels(frame: Any) -> list[Any]:
    """Return a frame's column labels, without those that hold a pandas index."""
    if isinstance(frame, pd.DataFrame):
        return frame.columns.tolist()
    if not hasattr(frame, "column_names"):
        return list(frame.columns)
    index = (frame.schema.pandas_metadata or {}).get("index_columns", [])
    return [label for label in frame.column_names if label not in index]


def is_image(value: Any) -> bool:
    return is_instance(value, "PIL.Image", "Image")


def has_frames(value: Any) -> bool:
    """Return True for a Pillow image of several frames, such as a GIF or a TIFF."""
    # The further frames of a camera's JPEG are previews or depth maps.
    is_photo = is_image(value) and value.format == "MPO"
    return is_image(value) and not is_photo and getattr(value, "n_frames", 1) > 1


def is_scan(value: Any) -> bool:
    """Return True for a NIfTI or similar image of nibabel."""
    return is_instance(value, "nibabel.dataobj_images", "DataobjImage")


def refuse_one_pyg_graph(X: Any) -> None:
    """Refuse a Data or HeteroData of PyG, whose arrays would pass for samples."""
    is_of_pyg = hasattr(type(X), "edge_index") or hasattr(type(X), "to_homogeneous")
    if is_of_pyg and not hasattr(X, "to_data_list"):
        raise TypeError("X is one graph. Pass it in a list: [graph].")


def is_sequence(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Sequence) and not isinstance(value, str | bytes)
