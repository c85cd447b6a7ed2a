"""The frame and the series that take a diagram where pandas takes a scalar."""

from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_list_like, is_scalar

from .._diagrams.packed import Packed
from .array import DiagramArray, DiagramDtype
from .cells import Boxed, Cell, as_cell, is_one_cell

_EXCEL_CELL = 32_767  # characters
_PLAIN: Any = pd.DataFrame()


def _indexer(name: str) -> Any:
    """Return the property `loc`, `iloc`, `at` or `iat`, which assigns diagrams."""

    class Indexer(type(getattr(pd.Series(), name))):  # type: ignore[misc]
        def __setitem__(self, key: Any, value: Any) -> None:
            if self.obj.ndim == 2 and self.axis is None:
                key, value = _frame_assignment(self.obj, name, key, value)
            elif self.obj.ndim == 1 and self.obj.dtype == "diagram":
                is_new = name in ("loc", "at") and _is_row(key) and key not in self.obj
                value = as_cell(value) if is_new else _column_value(key, value)
            super().__setitem__(key, value)

    return property(lambda table: Indexer(name, table), doc=f"See `DataFrame.{name}`.")


def _frame_assignment(frame: Any, name: str, key: Any, value: Any) -> tuple[Any, Any]:
    """Return a key and a value in which pandas cannot take bars for rows."""
    is_pair = isinstance(key, tuple) and len(key) == 2
    if name == "loc" and frame.index.nlevels > 1 and is_pair and is_scalar(key[1]):
        is_pair = key[1] in frame.columns  # or else it is the row's second level
    rows, columns = key if is_pair else (key, slice(None))
    columns = columns(frame) if callable(columns) else columns
    try:
        dtypes = getattr(frame.dtypes, name)[columns]
    except (KeyError, IndexError):  # a new column, or a key that pandas will refuse
        return key, value
    if isinstance(dtypes, DiagramDtype):
        return key, _column_value(rows, value)
    is_row = _is_row(rows) and getattr(value, "ndim", 1) < 2
    if not (is_row and isinstance(dtypes, pd.Series) and any(dtypes == "diagram")):
        return key, value
    by_position = name == "iloc" and isinstance(value, pd.Series)
    row = pd.Series(list(value) if by_position else value, dtypes.index, object)
    pairs = zip(row, dtypes == "diagram", strict=True)
    items = [Boxed(item) if is_diagram else item for item, is_diagram in pairs]
    return (rows, columns), items[0] if len(items) == 1 else np.fromiter(items, object)


def _column_value(rows: Any, value: Any) -> Any:
    """Return a value for rows of one column as a scalar, or as a column of diagrams."""
    if isinstance(value, pd.Series):
        return value.astype(DiagramDtype())
    is_one = is_scalar(rows) or is_one_cell(value)
    return Boxed(value) if is_one else DiagramArray(value)


def _is_row(key: Any) -> bool:
    return is_scalar(key) or (isinstance(key, tuple) and all(map(is_scalar, key)))


def _adopting(construct: Any) -> Any:
    """Wrap a constructor of pandas, to give our class to results that hold diagrams."""

    def adopt(*args: Any, **kwargs: Any) -> Any:
        table = construct(*args, **kwargs)
        if any(isinstance(block.values, DiagramArray) for block in table._mgr.blocks):
            table.__class__ = DiagramSeries if table.ndim == 1 else DiagramFrame
        return table

    return staticmethod(adopt)


class _SharedMethods:
    """The methods that the frame and the series both override."""

    loc, iloc = map(_indexer, ["loc", "iloc"])

    def _for_diagrams(self: Any, argument: Any) -> Any:
        """Return an argument of `fillna` or `astype` that spares the other columns."""
        if self.ndim == 1:
            return argument
        return dict.fromkeys(self.columns[self.dtypes == "diagram"], argument)

    def fillna(self, value: Any = None, **kwargs: Any) -> Any:
        """Fill gaps as pandas does. A diagram fills only the columns of diagrams."""
        if is_list_like(value) and is_one_cell(value):
            value = self._for_diagrams(Boxed(value))
        return super().fillna(value, **kwargs)  # type: ignore[misc]

    def to_excel(self: Any, *args: Any, columns: Any = None, **kwargs: Any) -> None:
        """Write a sheet as pandas does, but refuse a diagram that Excel would cut."""
        frame = pd.DataFrame(self)
        for label, column in (frame if columns is None else frame[[*columns]]).items():
            for row, bars in column.items():
                if isinstance(bars, Cell) and len(str(bars)) > _EXCEL_CELL:
                    raise ValueError(
                        f"The {len(bars):,} bars in row {row!r} of {label!r} exceed"
                        f" Excel's {_EXCEL_CELL:,} characters a cell. Use to_parquet."
                    )
        frame.to_excel(*args, columns=columns, **kwargs)

    def to_hdf(self: Any, *args: Any, **kwargs: Any) -> None:
        """Write to HDF5 as pandas does, with the diagrams as objects."""
        self.astype(self._for_diagrams(object)).to_hdf(*args, **kwargs)


class DiagramFrame(_SharedMethods, pd.DataFrame):  # type: ignore[misc]
    """A DataFrame whose `loc`, `iloc` and `fillna` take a diagram for one value.

    The front ends return one, and a frame that is derived from it is one as long as it
    has a column of dtype "diagram". The arguments are those of DataFrame, so
    ``DiagramFrame(pd.read_parquet(path))`` wraps a plain frame without copying it.

    Examples
    --------
    >>> from skexterior import DiagramFrame
    >>> frame = DiagramFrame({"H0": [[[0, 6]], None]}, dtype="diagram")
    >>> frame.loc[1, "H0"] = [[1, 2], [1, 5]]
    >>> frame
                     H0
    0          [[0, 6]]
    1  [[1, 2], [1, 5]]
    """

    _constructor, _constructor_sliced = map(_adopting, [pd.DataFrame, pd.Series])
    # Without this, pandas would build each selected column twice.
    _constructor_sliced_from_mgr = _adopting(_PLAIN._constructor_sliced_from_mgr)

    def transpose(self, *args: Any, **kwargs: Any) -> Any:
        """Swap rows and columns, and copy the bars."""
        return super().transpose(*args, **kwargs).copy()


class DiagramSeries(_SharedMethods, pd.Series):  # type: ignore[misc]
    """A column or a row of a `DiagramFrame`. The arguments are those of Series."""

    at, iat = map(_indexer, ["at", "iat"])
    _constructor, _constructor_expanddim = map(_adopting, [pd.Series, pd.DataFrame])

    def to_json(self: Any, *args: Any, **kwargs: Any) -> Any:
        """Write each diagram as its text, which pandas 2 does only for a frame."""
        texts = pd.Series(self.array._values_for_json(), self.index, name=self.name)
        return texts.to_json(*args, **kwargs)

    @property
    def str(self) -> Any:  # type: ignore[override]
        """pandas' methods for sequences in cells: ``.str.len()`` counts the bars."""
        return pd.Series(self, dtype=object).str


def as_frame(names: list[str], columns: list[Packed], index: Any) -> pd.DataFrame:
    """Return a `DiagramFrame` of the packed columns, without copying them."""
    arrays = [DiagramArray._wrap(column) for column in columns]
    if index is None:
        index = pd.RangeIndex(len(columns[0]) if columns else 0)
    # The constructor would check each column, at several times the cost.
    return DiagramFrame._from_arrays(  # type: ignore[attr-defined]
        arrays, names, index.view(), verify_integrity=False
    )
