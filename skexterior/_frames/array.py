"""A packed column of diagrams, as a pandas extension array."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandas.api import extensions
from pandas.api.types import is_integer, is_list_like

from .._diagrams.arrow import from_arrow, read_pairs, to_arrow
from .._diagrams.packed import NO_BARS, Loose, Packed, offsets_of
from .._utils.samples import is_missing
from .._utils.typing import Flags, Floats
from .cells import Boxed, Cell, as_cell, is_bars, is_one_cell, read_column

_PICKLE_FORMAT = 2  # of a column; formats 3 and 4 changed only the frame around it


@extensions.register_extension_dtype
class DiagramDtype(extensions.ExtensionDtype):
    """The pandas dtype, named "diagram", of a column of (n, 2) arrays."""

    name = "diagram"
    type = np.ndarray
    na_value = np.nan

    @classmethod
    def construct_array_type(cls) -> Any:
        return DiagramArray

    def __from_arrow__(self, array: Any) -> "DiagramArray":
        return DiagramArray._wrap(*from_arrow(array))

    def __repr__(self) -> str:
        return "DiagramDtype()"


class DiagramArray(extensions.ExtensionArray):
    """A pandas column of diagrams, held as one array of bars with offsets.

    The front ends return frames of these. Each row holds an (n, 2) array, or NaN
    where pandas has left a gap.

    Parameters
    ----------
    diagrams : sequence of diagrams
        Each is an (n_bars, 2) array, another form that the vectorizers read, or the
        text of an export. They are copied, as by ``frame.astype("diagram")``.

    Examples
    --------
    >>> import pandas as pd
    >>> from skexterior import DiagramArray
    >>> pd.Series(DiagramArray([[[0, 6], [1, 5]], []]))
    0    [[0, 6], [1, 5]]
    1                  []
    dtype: diagram
    """

    dtype = DiagramDtype()
    _readonly = False

    def __init__(self, diagrams: Iterable[Any]) -> None:
        if isinstance(diagrams, DiagramArray):
            packed, missing = diagrams._diagrams().pack(), diagrams.isna()
        else:
            packed, missing = read_pairs(diagrams) or read_column(diagrams)
        self._hold(Packed(packed.bars.copy(), packed.offsets), missing)

    def _hold(self, packed: Packed, missing: Any = None) -> None:
        gaps = () if missing is None else np.flatnonzero(missing)
        self._packed = packed
        # The cell or NaN that stands in for a packed row. So an assignment touches no
        # other row, and a cell that the user holds stays the column's.
        self._replaced: dict[int, Any] = dict.fromkeys(gaps, np.nan)
        if len(packed) == 0:
            _register_with_dask()

    @classmethod
    def _wrap(cls, packed: Packed, missing: Any = None) -> Self:
        array = cls.__new__(cls)
        array._hold(packed, missing)
        return array

    @classmethod
    def _from_sequence(
        cls, scalars: Any, *, dtype: Any = None, copy: bool | None = None
    ) -> Self:
        # pandas passes `copy` for a user's data, and leaves it out where it regroups
        # cells, as into a row. A write to those must reach the frame.
        if copy is None and all(type(v) is Cell and is_bars(v) for v in scalars):
            array = cls._wrap(Packed.empty(len(scalars)))
            array._replaced.update(enumerate(scalars))
            return array
        return cls(scalars)

    _from_sequence_of_strings = _from_sequence

    @classmethod
    def _from_scalars(cls, scalars: Any, *, dtype: Any = None) -> Self:
        """Pack the results of a function such as `map`, if they are float diagrams."""
        present = [item for item in scalars if not is_missing(item)]
        if not present or not all(map(is_bars, present)):
            raise TypeError("The values are not diagrams.")
        return cls(scalars)

    @classmethod
    def _concat_same_type(cls, to_concat: Sequence[Self]) -> Self:
        packed = Packed.concatenate([array._diagrams().pack() for array in to_concat])
        return cls._wrap(packed, np.concatenate([array.isna() for array in to_concat]))

    def _diagrams(self) -> Packed | Loose:
        """Return the diagrams without a copy. A missing one is empty."""
        if not self._replaced:
            return self._packed
        return Loose.of([NO_BARS if cell is np.nan else cell for cell in self])

    def _complete_diagrams(self) -> Packed | Loose | None:
        """Return the diagrams for the estimators, or None if one is missing."""
        return None if self._replaced and self.isna().any() else self._diagrams()

    @property
    def nbytes(self) -> int:
        """The size when packed: 16 bytes a bar, and 8 an offset."""
        return 16 * int(self._diagrams().sizes.sum()) + 8 * (len(self) + 1)

    def __len__(self) -> int:
        return len(self._packed)

    def __iter__(self) -> Iterator[Any]:
        cells = Packed(self._packed.bars.view(Cell), self._packed.offsets).diagrams()
        return map(self._replaced.get, range(len(self)), cells)

    def __getitem__(self, key: Any) -> Any:
        rows, replaced = self._rows(key), self._replaced
        if isinstance(rows, int):
            return replaced.get(rows, self._packed.diagram(rows).view(Cell))
        if not isinstance(rows, range) or rows.step != 1:
            return self.take(rows)
        view = self._wrap(self._packed)
        view._replaced, view._readonly = replaced, self._readonly
        if len(rows) < len(self):  # only a view of all rows sees later assignments
            view._hold(self._packed.part(slice(rows.start, rows.start + len(rows))))
            kept = replaced.keys() & rows if replaced else ()
            view._replaced = {row - rows.start: replaced[row] for row in kept}
        return view

    def __setitem__(self, key: Any, value: Any) -> None:
        if self._readonly:
            raise ValueError("Cannot modify read-only array")
        rows = self._rows(key)
        is_all = isinstance(key, slice) and key == slice(None)
        if isinstance(rows, int):
            rows, value = [rows], [value]
        elif is_all and getattr(value, "_replaced", None) is self._replaced:
            return  # `loc` ends with this, which must be quick and keep the cells
        elif is_one_cell(value):
            value = [value] * len(rows)
        if len(value) != len(rows):
            raise ValueError(f"Cannot set {len(rows)} rows to {len(value)} diagrams.")
        self._replaced |= dict(zip(rows, map(as_cell, value), strict=True))

    def _rows(self, key: Any) -> Any:
        """Return the rows that a key selects, as an integer, a range or an array."""
        if isinstance(key, tuple):  # pandas may index a column as if it were 2-D
            (key,) = [part for part in key if part is not Ellipsis] or [Ellipsis]
        if is_integer(key) and -len(self) <= key < len(self):
            return int(key) % len(self)
        if key is Ellipsis or isinstance(key, slice):
            return range(len(self))[slice(None) if key is Ellipsis else key]
        return np.arange(len(self))[pd.api.indexers.check_array_indexer(self, key)]

    def isna(self) -> Flags:
        missing = np.zeros(len(self), bool)
        missing[[row for row, cell in self._replaced.items() if cell is np.nan]] = True
        return missing

    def copy(self) -> Self:
        return type(self)(self)

    def fillna(self, value: Any = None, *args: Any, **kwargs: Any) -> Self:
        value = Boxed(value) if is_list_like(value) and is_one_cell(value) else value
        return super().fillna(value, *args, **kwargs)

    def _pad_or_backfill(self, *, limit_area: Any = None, **kwargs: Any) -> Self:
        # pandas 2 warns if `fillna` is overridden and this documented hook is not.
        return super()._pad_or_backfill(limit_area=limit_area, **kwargs)  # type: ignore[misc]

    def take(
        self, indices: Any, *, allow_fill: bool = False, fill_value: Any = None
    ) -> Self:
        rows: Any = np.arange(len(self))
        rows = extensions.take(rows, indices, allow_fill=allow_fill, fill_value=-1)
        if rows.min(initial=0) < 0:  # row -1 stands for the fill value
            extended = self._concat_same_type([self, type(self)([fill_value])])
            return extended.take(rows % len(extended))
        taken = self._wrap(self._packed.take(rows))
        for new in np.flatnonzero(np.isin(rows, list(self._replaced))):
            taken[new] = self._replaced[rows[new]]
        return taken

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        if copy is False:
            raise ValueError("Unable to avoid copy while creating an array of cells.")
        return np.fromiter(self, object, len(self)).astype(dtype or object, copy=False)

    def astype(self, dtype: Any, copy: bool = True) -> Any:
        if pd.api.types.pandas_dtype(dtype).kind == "U":  # `str` in pandas 2
            return np.array(list(map(str, self)), object)
        return super().astype(dtype, copy)

    def __eq__(self, other: Any) -> Any:  # type: ignore[override]
        """Compare whole diagrams, row by row."""
        if isinstance(other, pd.Series | pd.Index | pd.DataFrame):
            return NotImplemented
        others = [other] * len(self) if is_one_cell(other) else other
        pairs = zip(self, others, strict=True)
        return np.array([np.array_equal(*pair) for pair in pairs], dtype=bool)

    def __mul__(self, factor: float) -> Self:
        """Scale all bars, as the `transformer_weights` of a union do."""
        packed = self._diagrams().pack()
        bars = packed.bars * float(factor)
        return self._wrap(Packed(bars, packed.offsets), self.isna())

    def duplicated(self, keep: Any = "first") -> Flags:
        return pd.Index(self._values_for_json()).duplicated(keep)

    def value_counts(self, dropna: bool = True) -> pd.Series:
        return pd.Index(self._values_for_json()).value_counts(dropna=dropna)

    def _explode(self) -> tuple[Any, Any]:
        """Return all bars and each row's count. An empty diagram counts as one NaN."""
        bars = pd.Series(self.to_numpy(), dtype=object).explode().to_numpy(copy=True)
        return bars, np.maximum(self._diagrams().sizes, 1)

    def _formatter(self, boxed: bool = False) -> Callable[[Any], str]:
        return _summary

    def _values_for_json(self) -> NDArray[np.object_]:
        """Return each diagram's text, as pandas rounds numbers and drops infinity."""
        return np.array([c if is_missing(c) else str(c) for c in self], dtype=object)

    def __arrow_array__(self, type: Any = None) -> Any:
        array = to_arrow(self._diagrams().pack(), self.isna())
        return array if type is None else array.cast(type)

    def __getstate__(self) -> tuple[int, Floats, NDArray[np.integer]]:
        """Return the format, the bars and each diagram's size, or -1 if missing."""
        packed = self._diagrams().pack()
        sizes = np.where(self.isna(), -1, packed.sizes)
        narrow = np.min_scalar_type(-1 - sizes.max(initial=0))
        return _PICKLE_FORMAT, packed.bars, sizes.astype(narrow)

    def __setstate__(self, state: tuple[int, Floats, NDArray[np.integer]]) -> None:
        version, bars, sizes = state
        if version != _PICKLE_FORMAT:
            raise ValueError(f"Upgrade skexterior to read frames of format {version}.")
        packed = Packed(np.asarray(bars), offsets_of(sizes.clip(0).astype(np.int64)))
        self._hold(packed, sizes < 0)


def _summary(bars: Any) -> str:
    """Return the short text that stands for a diagram in a printed frame."""
    if not isinstance(bars, np.ndarray):
        return "NaN"
    shown = [f"[{birth:.4g}, {death:.4g}]" for birth, death in bars[:2].tolist()]
    if len(bars) > 2:
        shown[1] = f"... {len(bars):,} bars"
    return f"[{', '.join(shown)}]"


def _register_with_dask() -> None:
    """Register the dummy rows on which Dask, if it is in use, tries a computation.

    Importing Dask would be slow, and it may be imported after us. But it always makes
    an empty column before it asks for those rows, so each empty column calls this.
    """
    registry = sys.modules.get("dask.dataframe.extensions")
    if dispatch := getattr(registry, "make_array_nonempty", None):
        dispatch.register(DiagramDtype, lambda _: DiagramArray([[[0, 1]], [[0, 2]]]))
