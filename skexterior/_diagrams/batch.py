"""Read `X` as one column for each name of a diagram."""

from collections.abc import Sequence
from functools import partial
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pandas.api.extensions import ExtensionArray

from .._utils.kinds import column_labels, is_frame, is_sequence
from .._utils.numbering import describe, place_of
from .._utils.samples import as_batch_of_one, each_sample, list_samples
from .arrow import read_pairs
from .columns import names_bars
from .formats import Diagrams, lists_diagrams, read_sample
from .names import UNNAMED, in_order, join, name_of
from .packed import NO_BARS, Loose, Packed

Columns = dict[str, Packed | Loose]


class Batch(NamedTuple):
    """The diagrams of `X` by name, and what `fit` needs to know of its form."""

    n_samples: int
    columns: Columns
    frame_columns: list[Any] | None = None
    listed: Sequence[str] = ()  # the prefixes of names that come from a position

    def column(self, name: str) -> Packed | Loose:
        if name in self.columns:
            return self.columns[name]
        return Packed.empty(self.n_samples)

    def renamed(self, names: Sequence[str]) -> "Batch":
        """Return the batch with `names` in place of H0, H1 and so on."""
        new = {name_of(position): name for position, name in enumerate(names)}
        columns = {new.get(name, name): each for name, each in self.columns.items()}
        return Batch(self.n_samples, columns)

    def has_bars(self, name: str) -> bool:
        return bool(self.column(name).sizes.any())


def read_batch(X: Any, *, flip: bool) -> Batch:
    """Read the samples of `X`. Packed columns and arrays of floats are not copied."""
    if is_frame(X):
        return _read_frame(X, flip)
    if (diagrams := diagrams_of(X)) is not None:
        return Batch(len(diagrams), {UNNAMED: diagrams})
    samples = list_samples(X, "diagram")
    columns = _read_samples(samples, UNNAMED, flip, getattr(X, "ndim", None) == 3)
    return Batch(len(samples), columns, listed=[UNNAMED] if _are_lists(samples) else [])


def batch_of_one(sample: Any) -> Any:
    """Return `X` of one sample. That may be a row of a frame, or a table of bars."""
    is_row = isinstance(sample, pd.Series)
    if is_frame(sample) and sample.shape[0] > 0:
        is_row = is_sequence(np.asarray(sample[column_labels(sample)[0]])[0])
    return as_batch_of_one(sample, is_row=is_row)


def _are_lists(samples: list[Any]) -> bool:
    """Return True if the samples, by the first few, are lists of diagrams."""
    return any(map(lists_diagrams, samples[:8]))


def diagrams_of(column: Any) -> Packed | Loose | None:
    """Return the diagrams of a column of dtype "diagram" or of Arrow's lists of pairs.

    Return None for any other column, and for one with missing values.
    """
    array = column.array if isinstance(column, pd.Series) else column
    if isinstance(array, ExtensionArray) and array.dtype.name == "diagram":
        return array._complete_diagrams()  # type: ignore[attr-defined]
    if (pairs := read_pairs(array)) is None:
        return None
    packed, missing = pairs
    return None if missing.any() else packed


def has_lost_its_names(X: Any) -> bool:
    """Return True for a 2-D array of diagrams, as a FeatureUnion makes of frames."""
    is_table = isinstance(X, np.ndarray) and X.ndim == 2 and X.size > 0
    return is_table and getattr(X[0, 0], "ndim", 0) == 2


def _read_frame(frame: Any, flip: bool) -> Batch:
    labels = column_labels(frame)
    if len(set(labels)) < len(labels):
        raise ValueError(
            f"X has columns of the same name, {labels!r:.200}. Rename them."
        )
    if (
        names_bars(labels)
        and len(frame)
        and np.isscalar(np.asarray(frame[labels[0]])[0])
    ):
        raise ValueError(
            "X is a table with a row for each bar, but needs one for each sample. If a"
            " column such as 'sample' tells the samples apart, pass"
            " table.groupby('sample'), or table.partition_by('sample') in polars. Pass"
            " a single sample in a list."
        )
    if isinstance(frame, pd.DataFrame):  # a Series for each would be most of the cost
        arrays = frame._iter_column_arrays()  # type: ignore[operator]
    else:
        arrays = (frame[label] for label in labels)
    columns: Columns = {}
    listed = []
    for label, array in zip(labels, arrays, strict=True):
        name = name_of(label)
        if (diagrams := diagrams_of(array)) is not None:
            found: Columns = {name: diagrams}
        else:
            samples = list_samples(frame[label], "diagram")
            found = _read_samples(samples, name, flip, stacked=False)
            listed += [name] if _are_lists(samples) else []
        if not columns.keys().isdisjoint(found):
            clash = next(name for name in found if name in columns)
            raise ValueError(
                f"Two columns of X give the diagram {clash!r}. Rename one."
            )
        columns |= found
    ordered = {name: columns[name] for name in in_order(columns)}
    return Batch(len(frame), ordered, labels, listed)


def _are_plain(samples: list[Any]) -> bool:
    """Return True if all are (n, 2) arrays of floats, with no loop in Python."""
    return (
        all(map(_is_unmasked_array, set(map(type, samples))))
        and all(shape[1:] == (2,) for shape in set(map(attrgetter("shape"), samples)))
        and all(dtype.kind == "f" for dtype in set(map(attrgetter("dtype"), samples)))
    )


def _is_unmasked_array(kind: type) -> bool:
    return issubclass(kind, np.ndarray) and not issubclass(kind, np.ma.MaskedArray)


def _read_samples(
    samples: list[Any], prefix: str, flip: bool, stacked: bool
) -> Columns:
    if _are_plain(samples):
        return {prefix: Loose.of(samples)}
    read_one = partial(read_sample, flip=flip, stacked=stacked)
    read = each_sample(read_one, samples, name=prefix)
    return {
        join(prefix, name): Loose.of([each.get(name, NO_BARS) for each in read])
        for name in _collect_names(read)
    }


def _collect_names(read: list[Diagrams]) -> list[str]:
    """Return the names of all diagrams. Empty samples count only if all are empty."""
    filled = [i for i, diagrams in enumerate(read) if any(map(len, diagrams.values()))]
    first_seen: dict[str, int] = {}
    for number in filled or range(len(read)):
        for name in read[number]:
            first_seen.setdefault(name, number)
    unnamed = first_seen.pop(UNNAMED, None)
    if filled and first_seen and unnamed is not None:
        name, number = next(iter(first_seen.items()))
        raise ValueError(
            f"{describe(unnamed)} is one unlabelled diagram, but sample"
            f" {place_of(number)} has the diagram {name!r}. Give all samples in one"
            " form, such as {dimension: bars}."
        )
    return in_order(first_seen) or [UNNAMED]
