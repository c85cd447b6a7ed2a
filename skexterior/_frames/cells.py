"""One cell of a column of diagrams: its array, its text, and what may be put in it."""

import re
from collections.abc import Iterable
from copy import copy
from typing import Any

import numpy as np
import pandas as pd

from .._diagrams.formats import read_sample
from .._diagrams.names import UNNAMED
from .._diagrams.packed import NO_BARS, Packed
from .._utils.floats import as_floats
from .._utils.samples import each_sample, is_missing
from .._utils.typing import Flags, Floats

_BAR = r"\[\s*([\w.+-]+)[\s,]+([\w.+-]+)\s*\]"
_HINT = (
    "A column holds one (n, 2) array a row, all of one dimension. For values of"
    " another kind, convert it with astype(object)."
)


class Cell(np.ndarray):
    """An (n, 2) array whose `str`, which pandas' writers call, keeps every digit."""

    def __str__(self) -> str:
        return str(self.tolist() if is_bars(self) else np.asarray(self))

    def __repr__(self) -> str:
        return repr(np.asarray(self))

    def __array_wrap__(self, array: Any, *_: Any) -> Any:  # type: ignore[override]
        """Return a result of NumPy as a cell if it is bars, and else as usual."""
        return array.view(Cell) if is_bars(array) else np.asarray(array)[()]

    def __conform__(self, protocol: Any) -> str:
        """Give SQLite the text, and not the raw bytes."""
        return str(self)

    def __reduce_ex__(self, protocol: Any) -> Any:
        """Pickle a plain array, which opens without this package."""
        return np.asarray(self).__reduce_ex__(protocol)


class Boxed:
    """A diagram that pandas takes for a scalar, and not for n rows and two columns."""

    def __init__(self, value: Any) -> None:
        self.cell = as_cell(value)


def is_bars(value: Any) -> bool:
    """Return True if the value is a float64 array of shape (n, 2)."""
    is_floats = isinstance(value, np.ndarray) and value.dtype == np.float64
    return is_floats and value.shape[1:] == (2,)


def is_one_cell(value: Any) -> bool:
    """Return True for one diagram or a scalar, and False for a sequence of those."""
    if isinstance(value, np.ndarray) and value.dtype != object:
        return value.ndim != 3 and not (value.ndim == 1 and pd.isna(value).all())
    if isinstance(value, list | tuple) and value:
        return np.ndim(value[0]) == 1 and len(value[0]) > 0
    return not pd.api.types.is_list_like(value)


def as_cell(value: Any) -> Any:
    """Return a copy of one diagram without a dimension, or NaN if it is missing."""
    if isinstance(value, Boxed):
        return copy(value.cell)
    bars = _read_bars(value, {UNNAMED})
    return np.nan if bars is None else bars.view(Cell).copy()


def read_column(values: Iterable[Any]) -> tuple[Packed, Flags]:
    """Pack diagrams of one dimension, or their text, and flag the missing ones."""
    names: set[str] = set()
    found = each_sample(
        lambda v: _parse(v) if isinstance(v, str) else _read_bars(v, names), values
    )
    missing = np.array([bars is None for bars in found], bool)
    return Packed.of([NO_BARS if bars is None else bars for bars in found]), missing


def _parse(text: str) -> Floats | None:
    """Return the bars in the text of a cell, or None for the text of a gap."""
    if text in ("", "nan"):
        return None
    if not re.fullmatch(rf"\s*\[(?:\s*{_BAR}\s*,?)*+\s*\]\s*", text):
        raise ValueError(
            f"{text!r:.60} is not a whole diagram such as '[[0, 1.5], [2, inf]]'. If"
            " it was abbreviated or cut off, export the frame again with to_parquet."
        )
    return np.array(re.findall(_BAR, text), np.float64).reshape(-1, 2)


def _read_bars(value: Any, names: set[str]) -> Floats | None:
    """Return a diagram's bars, or None for a gap. Its name joins the column's names."""
    if is_missing(value):
        return None
    if pd.api.types.is_scalar(value):
        raise TypeError(f"{value!r:.60} is not a diagram. {_HINT}")
    diagrams = {UNNAMED: as_floats(value)} if is_bars(value) else read_sample(value)
    diagrams = {name: bars for name, bars in diagrams.items() if len(bars)}
    names.update(diagrams)
    if len(names) > 1:
        raise TypeError(f"{list(diagrams)} cannot join this column. {_HINT}")
    return next(iter(diagrams.values()), NO_BARS)
