"""A packed column of diagrams, as a pandas extension array."""

import sys
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandas.api.extensions import (  # type: ignore[attr-defined]
    ExtensionArray,
    ExtensionDtype,
    ExtensionScalarOpsMixin,
    no_default,
    register_extension_dtype,
    take,
)
from pandas.api.indexers import check_array_indexer

from .._diagrams.arrow import from_arrow, read_pairs, to_arrow
from .._diagrams.packed import Loose, Packed, offsets_of
from .._utils.input_warnings import warn
from .._utils.kinds import is_integer, is_sequence
from .._utils.samples import is_missing
from .._utils.typing import Flags, Floats
from .callers import is_called_from
from .entries import as_entry, as_scalar, is_one_entry, is_plain_diagram
from .storage import Storage

_PICKLE_FORMAT = 2  # of a column: 1 had object dtype, and 3 changed only the frame
_PANDAS_CONTAINERS = (pd.Series, pd.Index, pd.DataFrame)


@register_extension_dtype
class DiagramDtype(ExtensionDtype):
    """The pandas dtype, named "diagram", of a column of (n, 2) arrays."""

    name = "diagram"
    type = np.ndarray
    na_value = np.nan
    base = "S"  # pandas infers bytes from this, and so allows `.str.len()`

    @classmethod
    def construct_array_type(cls) -> Any:
        return DiagramArray

    def __from_arrow__(self, array: Any) -> "DiagramArray":
        return DiagramArray._wrap(Storage(*from_arrow(array)))

    def __repr__(self) -> str:
        return "DiagramDtype()"


class DiagramArray(ExtensionArray, ExtensionScalarOpsMixin):
    """A pandas column of diagrams, held as one array of bars with offsets.

    The front ends return frames of these. Each row holds an (n, 2) array, or NaN
    where pandas has left a gap.

    Parameters
    ----------
    diagrams : sequence of diagrams
        Each is an (n_bars, 2) array, or one diagram in another form that the
        vectorizers read. They are copied. ``frame.astype("diagram")`` does the same
        for each column.

    Examples
    --------
    >>> import pandas as pd
    >>> from skexterior import DiagramArray
    >>> pd.Series(DiagramArray([[[0, 6], [1, 5]], []]))
    0    [[0, 6], [1, 5]]
    1                  []
    dtype: diagram
    """

    _readonly = False
    _is_monotonic_increasing = _is_monotonic_decreasing = False  # `merge` reads them

    def __init__(self, diagrams: Sequence[Any]) -> None:
        if isinstance(diagrams, DiagramArray):
            self._hold(diagrams._storage.copy())
        elif pairs := read_pairs(diagrams):
            self._hold(Storage(*pairs))
        else:
            self._hold(Storage.copy_of(diagrams))

    def _hold(self, storage: Storage) -> None:
        self._storage = storage
        if len(storage) == 0:
            _register_with_dask()

    @classmethod
    def _wrap(cls, storage: Storage) -> Self:
        array = cls.__new__(cls)
        array._hold(storage)
        return array

    @classmethod
    def _from_sequence(
        cls, scalars: Any, *, dtype: Any = None, copy: bool | None = None
    ) -> Self:
        # pandas passes `copy` for a user's data, and leaves it out where it regroups
        # diagrams, as into a row. A write to those must reach the frame.
        return cls._wrap(Storage.view_of(scalars)) if copy is None else cls(scalars)

    @classmethod
    def _from_scalars(cls, scalars: Any, *, dtype: Any = None) -> Self:
        """Pack the results of a function such as `map`, if they are float diagrams."""
        present = [item for item in scalars if not is_missing(item)]
        if not present or not all(map(is_plain_diagram, present)):
            raise TypeError("The values are not diagrams.")
        return cls(scalars)

    @classmethod
    def _concat_same_type(cls, to_concat: Sequence[Self]) -> Self:
        return cls._wrap(Storage.concatenate([array._storage for array in to_concat]))

    @property
    def dtype(self) -> DiagramDtype:
        return _DTYPE

    @property
    def nbytes(self) -> int:
        return self._storage.nbytes

    def __len__(self) -> int:
        return len(self._storage)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._storage.to_list())

    def __getitem__(self, key: Any) -> Any:
        if type(key) is int and 0 <= key < len(self):  # fast, for loops over rows
            return self._storage.get(key)
        if _adds_an_axis(key):
            return self._read_only_objects()[key]
        key = self._check_key(key)
        if is_integer(key):
            return self._storage.get(key)
        if not isinstance(key, slice):
            return self.take(np.flatnonzero(key) if key.dtype == bool else key)
        rows = range(len(self))[key]
        if rows.step != 1:
            return self.take(np.arange(rows.start, rows.stop, rows.step))
        part = self._wrap(self._storage.part(slice(rows.start, rows.start + len(rows))))
        part._readonly = self._readonly
        return part

    def __setitem__(self, key: Any, value: Any) -> None:
        if self._readonly:
            raise ValueError("Cannot modify read-only array")
        key = self._check_key(key)
        is_itself = isinstance(value, DiagramArray) and value._storage is self._storage
        if is_itself and isinstance(key, slice) and key == slice(None):
            return  # `loc` ends with this, which must be quick and keep the arrays
        rows = [key] if is_integer(key) else np.arange(len(self))[key].tolist()
        if not isinstance(value, ExtensionArray) and (
            is_integer(key) or is_one_entry(value)
        ):
            entry = as_entry(value) if rows else None
            entries = [None if entry is None else entry.copy() for _ in rows]
        else:
            entries = list(map(as_entry, value))
        if len(entries) != len(rows):
            raise ValueError(
                f"cannot set {len(rows)} rows to a sequence of length {len(entries)}."
            )
        self._storage.set(rows, entries)

    def _check_key(self, key: Any) -> Any:
        """Return the key as a non-negative integer, a slice or an array."""
        if isinstance(key, tuple):  # pandas may index a column as if it were 2-D
            (key,) = [part for part in key if part is not Ellipsis] or [Ellipsis]
        if key is Ellipsis:
            return slice(None)
        if is_integer(key):
            if not -len(self) <= key < len(self):
                raise IndexError(
                    f"index {key} is out of bounds for axis 0 with size {len(self)}"
                )
            return int(key) % len(self)
        if not (isinstance(key, slice) or pd.api.types.is_list_like(key)):
            raise IndexError(
                "only integers, slices (`:`), ellipsis (`...`), numpy.newaxis (`None`)"
                " and integer or boolean arrays are valid indices"
            )
        return check_array_indexer(self, key)

    def isna(self) -> Flags:
        return self._storage.missing.copy()

    def copy(self) -> Self:
        return self._wrap(self._storage.copy())

    def fillna(self, value: Any = None, *args: Any, **kwargs: Any) -> Self:
        return super().fillna(as_scalar(value), *args, **kwargs)

    def _pad_or_backfill(self, *, limit_area: Any = None, **kwargs: Any) -> Self:
        # pandas 2 warns if `fillna` is overridden and this documented hook is not.
        return super()._pad_or_backfill(limit_area=limit_area, **kwargs)  # type: ignore[misc]

    def shift(self, periods: int = 1, fill_value: Any = None) -> Self:
        return super().shift(periods, as_scalar(fill_value))

    def take(
        self, indices: Any, *, allow_fill: bool = False, fill_value: Any = None
    ) -> Self:
        # Row -1 stands for the fill value, which is appended.
        rows: Any = np.arange(len(self))
        rows = take(rows, indices, allow_fill=allow_fill, fill_value=-1)
        storage = self._storage
        if rows.min(initial=0) < 0:
            storage = Storage.concatenate([storage, Storage([as_entry(fill_value)])])
        return self._wrap(storage.take(rows % max(len(storage), 1)))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        if copy is False:
            raise ValueError(
                "Unable to avoid copy while creating an array of diagrams."
            )
        return np.fromiter(self, object, len(self)).astype(dtype or object, copy=False)

    def _read_only_objects(self) -> NDArray[np.object_]:
        """Return a read-only object array, as an assignment to it would be lost."""
        objects = self.__array__()
        objects.flags.writeable = False
        return objects

    def _as_object_series(self) -> pd.Series:
        return pd.Series(self.__array__(), dtype=object, copy=False)

    def _reduce(
        self, name: str, *, skipna: bool = True, keepdims: bool = False, **kwargs: Any
    ) -> Any:
        result = getattr(self._as_object_series(), name)(skipna=skipna, **kwargs)
        return np.fromiter([result], object) if keepdims else result

    def _accumulate(self, name: str, *, skipna: bool = True, **kwargs: Any) -> Any:
        return getattr(self._as_object_series(), name)(
            skipna=skipna, **kwargs
        ).to_numpy(copy=True)

    def astype(self, dtype: Any, copy: bool = True) -> Any:
        # `to_csv` calls `str` on each diagram, which would abbreviate a long one.
        # Overriding the method would not help a plain frame with this dtype.
        if is_called_from("pandas.core.indexes.base", "get_values_for_csv"):
            with np.printoptions(threshold=sys.maxsize):
                return np.array(list(map(str, self)), object)
        if pd.api.types.pandas_dtype(dtype).kind == "U":
            return np.array(list(map(str, self)), dtype)
        return super().astype(dtype, copy)

    @property
    def T(self) -> Any:
        """A view of the column, which has only one axis."""
        # HDFStore writes `values.T`, and takes no extension array of another library.
        if is_called_from("pandas.io.pytables", "write_array"):
            return self.__array__()
        return self[:]

    def __eq__(self, other: Any) -> Any:  # type: ignore[override]
        """Compare whole diagrams, row by row."""
        if isinstance(other, _PANDAS_CONTAINERS):
            return NotImplemented
        is_list = is_sequence(other) or type(other) is type(self)
        if not is_list or is_one_entry(other):
            other = [other] * len(self)
        pairs = zip(self, other, strict=True)
        return np.array([np.array_equal(*pair) for pair in pairs], dtype=bool)

    def to_numpy(
        self, dtype: Any = None, copy: bool = False, na_value: Any = no_default
    ) -> NDArray[Any]:
        return super().to_numpy(dtype, True, na_value)  # there is no array to share

    def __neg__(self) -> Self:
        return type(self)([-bars for bars in self])

    def value_counts(self, dropna: bool = True) -> pd.Series:
        codes, uniques = self.factorize(use_na_sentinel=dropna)
        counts = np.bincount(codes[codes >= 0], minlength=len(uniques))
        return pd.Series(counts, index=pd.Index(uniques), name="count")

    def unique(self) -> Self:
        return self[~self.duplicated()]

    def duplicated(self, keep: Any = "first") -> Flags:
        return pd.Index(self._values_for_factorize()[0]).duplicated(keep)

    def _values_for_factorize(self) -> tuple[NDArray[np.object_], Any]:
        keys = np.full(len(self), np.nan, dtype=object)
        diagrams = self._storage.packed.diagrams()
        for row in np.flatnonzero(~self.isna()):
            keys[row] = (diagrams[row] + 0.0).tobytes()  # adding turns -0.0 into 0.0
        return keys, np.nan

    @classmethod
    def _from_factorized(cls, values: Any, original: Any) -> Self:
        return cls(
            [
                np.frombuffer(key).reshape(-1, 2) if isinstance(key, bytes) else None
                for key in values
            ]
        )

    def _explode(self) -> tuple[Any, Any]:
        """Return all bars and each row's count. An empty diagram counts as one NaN."""
        bars = self._as_object_series().explode().to_numpy(copy=True)
        return bars, np.maximum(self._storage.diagrams.sizes, 1)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_str_"):  # what the `.str` accessor calls
            return getattr(pd.arrays.NumpyExtensionArray(self.__array__()), name)
        if not name.startswith("_") and callable(getattr(np.ndarray, name, None)):
            return getattr(self._read_only_objects(), name)  # as in `.values.reshape`
        raise AttributeError(f"'DiagramArray' object has no attribute {name!r}")

    def _formatter(self, boxed: bool = False) -> Callable[[Any], str]:
        return _summary

    def _values_for_json(self) -> NDArray[np.object_]:
        if np.isinf(self._storage.packed.bars).any():
            warn(
                "JSON has no infinity, so the infinite ends of bars are written as"
                " null. Use to_parquet, which keeps them."
            )
        return self.__array__()

    def __arrow_array__(self, type: Any = None) -> Any:
        array = to_arrow(self._storage.packed, self._storage.missing)
        return array if type is None else array.cast(type)

    def _complete_diagrams(self) -> Packed | Loose | None:
        """Return the diagrams for the estimators, or None if one is missing."""
        return self._storage.diagrams if self._storage.is_complete else None

    def __getstate__(self) -> tuple[int, Floats, NDArray[np.integer]]:
        """Return the format, the bars and each diagram's size, or -1 if missing."""
        packed = self._storage.packed
        sizes = np.where(self._storage.missing, -1, packed.sizes)
        narrow = np.min_scalar_type(-1 - sizes.max(initial=0))
        return _PICKLE_FORMAT, packed.bars, sizes.astype(narrow)

    def __setstate__(self, state: tuple[int, Floats, NDArray[np.integer]]) -> None:
        version, bars, sizes = state
        if version != _PICKLE_FORMAT:
            raise ValueError(
                f"These diagrams are stored in format {version}. Upgrade skexterior."
            )
        packed = Packed(np.asarray(bars), offsets_of(sizes.clip(0).astype(np.int64)))
        self._hold(Storage(packed, np.asarray(sizes < 0)))


DiagramArray._add_arithmetic_ops()  # type: ignore[attr-defined]
_DTYPE = DiagramDtype()


def _adds_an_axis(key: Any) -> bool:
    """Return True for a key such as ``[:, None]``, whose result is no column."""
    if isinstance(key, tuple):
        return any(map(_adds_an_axis, key))
    return key is None or getattr(key, "ndim", 1) > 1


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
    extensions = sys.modules.get("dask.dataframe.extensions")
    if dispatch := getattr(extensions, "make_array_nonempty", None):
        dispatch.register(DiagramDtype, lambda _: DiagramArray([[[0, 1]], [[0, 2]]]))
