"""List the samples of a batch, and name the one at which a function fails."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Set, ValuesView
from copy import copy
from itertools import repeat
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.typing import DataFrameGroupBy
from scipy.sparse import issparse

from .floats import loaded
from .input_warnings import warnings_once
from .kinds import column_labels, has_frames, is_frame, is_image, is_instance
from .numbering import describe

# No sample can change while these are listed.
_ITERATORS: tuple[type, ...] = type(iter([])), type(iter(())), repeat
_HOLD_THEIR_SAMPLES = list, tuple, np.ndarray, ValuesView, deque, *_ITERATORS
_NUMBERS = {int, float, bool, np.float64}
_NOTHING: Any = object()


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
        if X.ngroup().isna().any():
            raise ValueError(
                "Some rows of the table belong to no group, as their key is missing."
                " Give them a key, or drop them."
            )
        return [frame for _, frame in X]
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


def _list_arrow(column: Any) -> list[Any]:
    """List a column of pyarrow, folding the tensors that it gives flat."""
    cells = column.to_pylist()
    kind: Any = getattr(column, "type", None)
    if not is_instance(kind, "pyarrow", "FixedShapeTensorType"):
        return cells
    axes = kind.permutation or range(len(kind.shape))
    return [cell and np.reshape(cell, kind.shape).transpose(axes) for cell in cells]


def as_yielded(items: Iterable[Any]) -> Iterator[Any]:
    """Yield each item as it was when it came, once the next has been seen.

    Arrays are copied, as they may be views of one buffer. A graph, a molecule, an image
    file or a memory map is replaced by its copy only if it comes again: a copy can lose
    attributes, and all the maps together may be larger than memory.
    """
    last = last_copy = waiting = _NOTHING
    for item in items:
        is_repeat = item is last
        if waiting is not _NOTHING:
            yield last_copy if is_repeat else waiting
        last, last_copy = item, item.copy() if is_image(item) else _snapshot(item)
        waiting = last_copy if is_repeat or _is_plain_data(item) else item
    if waiting is not _NOTHING:
        yield waiting


def _is_plain_data(item: Any) -> bool:
    if isinstance(item, np.memmap) or is_instance(item, "PIL.ImageFile", "ImageFile"):
        return False
    is_array = hasattr(item, "shape") or hasattr(item, "to_pylist")
    return is_array or is_image(item) or isinstance(item, list | tuple | dict)


def _snapshot(value: Any) -> Any:
    """Return a copy that no later change to `value` reaches."""
    if isinstance(value, np.memmap) and not value.flags.writeable:
        return value  # which may be larger than memory
    if isinstance(value, list | tuple):
        is_flat = set(map(type, value)) <= _NUMBERS
        items = value if is_flat else map(_snapshot, value)
        return tuple(items) if isinstance(value, tuple) else list(items)
    if isinstance(value, dict):
        return {key: _snapshot(item) for key, item in value.items()}
    if has_frames(value) and value.tell() == 0:
        first = value.copy()
        first.n_frames = value.n_frames  # so that the others are not lost in silence
        return first
    if hasattr(value, "detach") and hasattr(value, "clone"):  # a tensor of PyTorch
        return value.clone()
    # These may wrap NumPy's memory, which their own copies would share.
    if isinstance(value, memoryview):
        return np.array(value)
    if hasattr(value, "to_pylist") and hasattr(value, "take"):  # pyarrow
        return value.take(np.arange(len(value)))
    if any(is_instance(value, "polars", kind) for kind in ("Series", "DataFrame")):
        return value[np.arange(len(value))]
    # Not all that has `copy` is in memory: that of an HDF5 node writes to its file.
    if hasattr(value, "__copy__") or issparse(value) or hasattr(value, "is_directed"):
        return value.copy() if hasattr(value, "copy") else copy(value)
    return value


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
    with warnings_once() as held:
        for number, sample in enumerate(samples, first):
            held.sample = number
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
