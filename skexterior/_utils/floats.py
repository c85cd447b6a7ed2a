"""Converting users' values to float64, and refusing what that would misread."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.sparse import issparse

from .kinds import column_labels, is_frame, is_instance
from .typing import Floats

MAX_EXACT = 2**53
"""Beyond this, float64 does not hold every integer."""


def loaded(value: Any) -> Any:
    """Return another library's array as NumPy's, and any other value as it is.

    It keeps the mask of a lazy array, as of Dask or netCDF4, which `np.asarray` drops.
    """
    is_numpy = isinstance(value, np.ndarray | np.generic)
    if is_numpy or not hasattr(value, "dtype") or issparse(value):
        return value
    if is_instance(value, "dask.array", "Array"):
        return np.asanyarray(value.compute())
    if hasattr(value, "__array__"):
        return np.asanyarray(value)
    return np.asanyarray(value[:]) if getattr(value, "shape", ()) else value


def as_floats(values: Any) -> Floats:
    """Return real numbers as float64, refusing what the conversion would misread."""
    array = _as_numbers(loaded(values))
    if array.dtype.kind in "iu" and array.size > 0:
        is_inexact = max(int(array.max()), -int(array.min())) > MAX_EXACT
    else:
        is_inexact = rounds_integers(values, array)
    if is_inexact:
        raise ValueError(
            "it holds integers beyond 2**53, which float64 would round. Subtract an "
            "offset, or convert them to float yourself."
        )
    return array.astype(np.float64, copy=False)


def _as_numbers(values: Any) -> NDArray[Any]:
    if _holds_rows(values):
        values = list(map(as_floats, values))
    elif np.ma.is_masked(values):
        raise ValueError("it has masked values. Remove those rows.")
    try:
        array = np.asarray(values)
    except ValueError:
        of_pair = " If it is a sample and its label, pass the sample alone."
        raise ValueError(
            "its rows differ in length. Give every row the same columns."
            + (of_pair if len(values) == 2 else "")
        ) from None
    if array.dtype == object and not any(
        isinstance(item, str | bytes) for item in array.flat
    ):
        with suppress(TypeError, ValueError, OverflowError):
            return np.where(pd.isna(array), np.nan, array).astype(np.float64)
    if array.dtype.kind not in "biuf" and array.size > 0:
        raise TypeError(
            f"it holds values of type {array.dtype}. Convert them to real numbers."
        )
    return array


def rounds_integers(values: Any, array: NDArray[Any]) -> bool:
    """Return True if `array`, made of integers among other numbers, has changed one."""
    if array.dtype != np.float64 or _holds_floats(values):
        return False
    large = array[(array >= MAX_EXACT) | (array <= -MAX_EXACT)]
    if large.size == 0 or np.isinf(large).all():
        return False
    return any(n != float(n) for n in _integers_in(values))


def _holds_floats(values: Any) -> bool:
    return getattr(getattr(values, "dtype", None), "kind", None) == "f"


def _integers_in(values: Any) -> Iterator[int]:
    """Yield the integers in nested containers, before any conversion to one type."""
    if isinstance(values, pd.DataFrame):
        values = [column for _, column in values.items()]
    elif is_frame(values):
        values = [values[label] for label in column_labels(values)]
    if isinstance(values, list | tuple):
        yield from chain.from_iterable(map(_integers_in, values))
    elif not _holds_floats(values):
        items = np.asarray(values, object).flat
        yield from (int(n) for n in items if isinstance(n, int | np.integer))


def _holds_rows(values: Any) -> bool:
    """Return True for rows that NumPy would unmask, or not stack, as from Parquet."""
    if isinstance(values, list | tuple):
        kinds = set(map(type, values)) - {float, list, tuple, np.ndarray}
        return any(hasattr(kind, "__len__") for kind in kinds)
    dtype = getattr(values, "dtype", None)
    holds_objects = isinstance(dtype, np.dtype) and dtype.kind == "O"
    if not holds_objects or values.ndim != 1 or np.ma.is_masked(values):
        return False
    return any(isinstance(row, np.ndarray | list | tuple) for row in values)


def lengths_of(bars: Floats) -> Floats:
    """Return death minus birth, with no warning where that is NaN or overflows."""
    with np.errstate(invalid="ignore", over="ignore"):
        return bars[:, 1] - bars[:, 0]


def as_square_floats(values: Any) -> Floats:
    """Do `as_floats`, putting a frame's labelled columns in the order of its rows."""
    matrix = as_floats(values)
    if not isinstance(values, pd.DataFrame) or matrix.shape[0] != matrix.shape[1]:
        return matrix
    # As text, since a CSV file gives back numbered rows but named columns.
    rows, columns = (pd.Index(list(map(str, labels))) for labels in values.axes)
    if rows.equals(columns) or not columns.is_unique or set(rows) != set(columns):
        return matrix
    # Rows numbered in another order may stand over columns that were never labelled.
    return min(matrix[:, columns.get_indexer(rows)], matrix, key=_oddness)


def _oddness(matrix: Floats) -> tuple[bool, bool]:
    """Return whether the matrix is asymmetric, and whether its diagonal varies."""
    diagonal = matrix.diagonal()
    return not np.allclose(matrix, matrix.T), not np.allclose(diagonal, diagonal[0])
