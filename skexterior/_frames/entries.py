"""Reading the values that users put into a column of diagrams, one for each row."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._diagrams.columns import names_bars
from .._diagrams.formats import Diagrams, read_sample
from .._diagrams.names import UNNAMED
from .._diagrams.packed import NO_BARS
from .._utils.floats import as_floats
from .._utils.kinds import column_labels, is_frame
from .._utils.samples import each_sample, is_missing
from .._utils.typing import Floats

Entry = Floats | None
"""What a column holds in one row: an (n, 2) array, or None where it is missing."""

_OTHER_VALUES_HINT = (
    "A column holds one diagram a row, of shape (n, 2). For values of another kind,"
    " convert it with astype(object)."
)


class BoxedDiagram:
    """A diagram that pandas takes for a scalar, and not for n rows and two columns."""

    def __init__(self, bars: Floats) -> None:
        self.bars = bars


def as_scalar(value: Any) -> Any:
    """Return a 2-D array of numbers in a `BoxedDiagram`, and any other value as is."""
    is_numeric = isinstance(value, np.ndarray) and value.dtype.kind in "iuf"
    return BoxedDiagram(value) if is_numeric and value.ndim == 2 else value


def is_plain_diagram(value: Any) -> bool:
    """Return True if the value is a float64 array of shape (n, 2)."""
    is_floats = isinstance(value, np.ndarray) and value.dtype == np.float64
    return is_floats and value.shape[1:] == (2,)


def is_one_entry(value: Any) -> bool:
    """Return True for one diagram or a scalar, and False for a sequence of those."""
    if isinstance(value, np.ndarray) and value.dtype != object:
        return value.ndim != 3 and not (value.ndim == 1 and np.isnan(value).all())
    if isinstance(value, list | tuple) and value:
        return np.ndim(value[0]) == 1 and len(value[0]) > 0
    return not pd.api.types.is_list_like(value)


def as_entry(value: Any) -> Entry:
    """Return a diagram without a dimension as a new array, or None if it is missing."""
    diagrams = _read_diagrams(value)
    if diagrams is None:
        return None
    if diagrams.keys() - {UNNAMED}:
        raise TypeError(f"{_OTHER_VALUES_HINT} Got the diagrams {list(diagrams)}.")
    return diagrams.get(UNNAMED, NO_BARS).copy()


def read_entries(values: Iterable[Any]) -> list[Entry]:
    """Return the bars of samples that all hold the same one diagram, such as H1.

    The arrays may be the user's own.
    """
    name = None

    def read(value: Any) -> Entry:
        nonlocal name
        if not (diagrams := _read_diagrams(value)):
            return None if diagrams is None else NO_BARS
        name = next(iter(diagrams)) if name is None else name
        if list(diagrams) != [name]:
            raise TypeError(
                f"it holds the diagrams {list(diagrams)}, which need columns of"
                f" their own. {_OTHER_VALUES_HINT}"
            )
        return diagrams[name]

    return each_sample(read, values)


def _read_diagrams(value: Any) -> Diagrams | None:
    """Return the non-empty diagrams in a value by name, or None if it is missing."""
    if is_plain_diagram(value):
        return {UNNAMED: as_floats(value)} if len(value) else {}
    if isinstance(value, BoxedDiagram):
        return _read_diagrams(value.bars)
    if is_missing(value):
        return None
    try:
        diagrams = read_sample(value)
    except (TypeError, ValueError):
        labels = column_labels(value) if is_frame(value) else []
        if isinstance(value, Mapping) or names_bars(labels):
            raise
        bars = as_floats(value)  # such as a table without names
        if bars.size > 0 and bars.shape[1:] != (2,):
            raise TypeError(f"{_OTHER_VALUES_HINT} Got shape {bars.shape}.") from None
        diagrams = {UNNAMED: bars.reshape(-1, 2)}
    return {name: bars for name, bars in diagrams.items() if len(bars)}
