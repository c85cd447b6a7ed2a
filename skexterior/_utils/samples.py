"""Listing the samples of a batch, and naming a faulty one."""

from collections import deque
from collections.abc import Callable, Iterable, Mapping, Set, ValuesView
from itertools import repeat
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.typing import DataFrameGroupBy
from scipy.sparse import issparse

from .floats import loaded
from .input_warnings import warnings_once
from .iterators import as_yielded
from .kinds import column_labels, is_frame, is_instance
from .numbering import describe

# No sample can change while these are listed.
_ITERATORS: tuple[type, ...] = type(iter([])), type(iter(())), repeat
_HOLD_THEIR_SAMPLES = list, tuple, np.ndarray, ValuesView, deque, *_ITERATORS


def is_missing(value: Any) -> bool:
    return pd.api.types.is_scalar(value) and pd.isna(value)


def are_texts(samples: Iterable[Any]) -> bool:
    """Return True if the samples are worth sending to other processes.

    Other samples take as long to pickle as to read, and may lose their properties.
    """
    return all(isinstance(sample, str) or is_missing(sample) for sample in samples)


def list_samples(X: Any, noun: str) -> list[Any]:
    """List the samples of `X` by position. `noun` says in errors what a sample is."""
    if is_frame(X):
        labels = column_labels(X)
        if len(labels) != 1:
            raise ValueError(
                f"X is a DataFrame of {len(labels)} columns, but one row must hold one "
                f"{noun}. Select the column, or pass a single {noun} in a list."
            )
        X = X[labels[0]]
    if isinstance(X, DataFrameGroupBy):
        return _list_groups(X)
    if hasattr(X, "to_pylist"):
        return _list_arrow(X)
    if hasattr(X, "to_list"):
        return X.to_list()
    if issparse(X):
        raise TypeError(
            f"X is a sparse matrix, but must be a list with one {noun} a sample."
        )
    if hasattr(X, "__array__"):
        X = np.asanyarray(loaded(X))[()]
    is_indexed = hasattr(X, "__getitem__") and hasattr(X, "__len__")
    if is_indexed and not isinstance(X, Iterable):  # as the data sets of PyTorch are
        return list(as_yielded(X[i] for i in range(len(X))))
    is_one = isinstance(X, str | bytes | Mapping | Set)
    if is_one or is_instance(X, "networkx", "Graph") or not isinstance(X, Iterable):
        raise TypeError(
            f"X must be a list, array or Series of samples, got {type(X).__name__}. "
            f"Pass a single {noun} in a list: [{noun.split()[-1]}]."
        )
    return list(X if isinstance(X, _HOLD_THEIR_SAMPLES) else as_yielded(X))


def _list_groups(groups: Any) -> list[Any]:
    """List the frames of a pandas groupby, in its order."""
    if groups.ngroup().isna().any():
        raise ValueError(
            "Some rows of the table belong to no group, as their key is missing. Give"
            " them a key, or drop them."
        )
    return [frame for _, frame in groups]


def _list_arrow(column: Any) -> list[Any]:
    """List a column of pyarrow, folding the tensors that it gives flat."""
    cells = column.to_pylist()
    kind: Any = getattr(column, "type", None)
    if not is_instance(kind, "pyarrow", "FixedShapeTensorType"):
        return cells
    axes = kind.permutation or range(len(kind.shape))
    return [cell and np.reshape(cell, kind.shape).transpose(axes) for cell in cells]


def located(error: Exception, place: str) -> Exception:
    """Return a copy of the error with the place of the fault in front."""
    kind = TypeError if isinstance(error, TypeError) else ValueError
    return kind(f"{place}: {error}")


def each_sample(
    function: Callable[[Any], Any],
    samples: Iterable[Any],
    first: int = 0,
    name: str = "",
) -> list[Any]:
    """Map `function` over samples, naming the sample in its errors and warnings."""
    results = []
    with warnings_once() as doubts:
        for number, sample in enumerate(samples, first):
            doubts.sample = number
            try:
                results.append(function(sample))
            except (TypeError, ValueError) as error:
                raise located(error, describe(number, name)) from error
    return results


def as_batch_of_one(sample: Any, *, is_row: bool) -> Any:
    """Wrap a sample in a list, or give a row of a DataFrame as a frame."""
    if not is_row:
        return [sample]
    if isinstance(sample, pd.Series):
        return sample.to_frame().T.infer_objects()
    if len(sample) != 1:
        raise ValueError(f"Give one sample, not {len(sample)}. Select a row.")
    return sample
