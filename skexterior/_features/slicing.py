"""Take samples out of `X`, which may be far too large to read whole."""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from itertools import chain, islice
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import issparse

from .._utils.kinds import (
    column_labels,
    is_frame,
    is_instance,
    is_integer,
    is_scan,
    refuse_one_pyg_graph,
)
from .._utils.samples import are_texts, as_yielded, list_samples
from .._utils.typing import Ints


def count_samples(X: Any) -> int:
    """Return the number of samples, and refuse an `X` that cannot be sliced."""
    refuse_one_pyg_graph(X)
    is_one = isinstance(X, str | bytes | Mapping | Set) or issparse(X)
    if not (is_one or is_scan(X) or is_instance(X, "networkx", "Graph")):
        if _takes_slices(X) and (shape := getattr(X, "shape", ())):
            if is_integer(shape[0]):
                return int(shape[0])
            raise TypeError(
                "X must be of known length. For a Dask array call"
                " X.compute_chunk_sizes(). For a Dask frame, fit on X.head() and pass"
                " transform to X.map_partitions."
            )
        if hasattr(X, "__getitem__") and hasattr(X, "__len__"):
            return len(X)
    raise TypeError(
        f"X must be a sequence, an array or a frame of known length, got"
        f" {type(X).__name__}. Pass a single sample in a list, and an iterator as"
        " list(X), with a copy of each item if it reuses one, or as a sequence that"
        " loads sample i in __getitem__."
    )


def take(X: Any, rows: Ints) -> Any:
    """Return the samples at the ascending `rows`, in a container like `X`."""
    if isinstance(X, pd.DataFrame | pd.Series):
        return X.iloc[rows]
    if not _takes_slices(X):
        return list(_one_by_one(X, rows))
    runs = np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1)
    parts = [X[int(run[0]) : int(run[-1]) + 1] for run in runs if len(run)] or [X[:0]]
    if len(parts) == 1:
        return parts[0]
    if any(isinstance(part, np.ma.MaskedArray) for part in parts):
        return np.ma.concatenate(parts)
    if isinstance(parts[0], np.ndarray):
        return np.concatenate(parts)
    if isinstance(parts[0], list):  # as PyTables gives, of an array made from a list
        return list(chain.from_iterable(parts))
    return X.take(rows) if hasattr(X, "to_pylist") else X[rows]


def take_each(X: Any, batches: Sequence[Ints]) -> Iterator[Any]:
    """Yield the samples of each batch. Loading one cannot change the one before."""
    if _takes_slices(X):
        return (take(X, rows) for rows in batches)
    samples = _one_by_one(X, chain(*batches))
    return (list(islice(samples, len(rows))) for rows in batches)


def holds_text(X: Any) -> bool:
    """Return True if `X` is one column of text, such as SMILES or paths."""
    if is_frame(X):
        return len(labels := column_labels(X)) == 1 and holds_text(X[labels[0]])
    if isinstance(X, np.ndarray):
        return X.dtype.kind in "OU" and are_texts(X.flat)
    return _is_in_memory(X) and are_texts(list_samples(X, "sample"))


def _is_in_memory(X: Any) -> bool:
    is_column = hasattr(X, "to_list") or hasattr(X, "to_pylist")
    return isinstance(X, list | tuple | np.ndarray) or is_column or is_frame(X)


def _takes_slices(X: Any) -> bool:
    """Return True for an array or a table. A data set class may have a shape too."""
    if is_frame(X) or hasattr(X, "to_pylist"):
        return True
    return hasattr(X, "shape") and (hasattr(X, "dtype") or not hasattr(X, "__len__"))


def _one_by_one(X: Any, rows: Iterable[Any]) -> Iterator[Any]:
    return _load(X, rows) if _is_in_memory(X) else as_yielded(_load(X, rows))


def _load(X: Any, rows: Iterable[Any]) -> Iterator[Any]:
    for row in map(int, rows):
        try:
            yield X[row]
        except Exception as error:
            error.add_note(f"This was raised while sample {row} of X was loaded.")
            raise
