"""Packed diagrams as Arrow's lists of pairs, which is how Parquet stores them."""

from contextlib import suppress
from typing import Any

import numpy as np

from .._utils.kinds import is_instance
from .._utils.typing import Flags
from .packed import Packed, offsets_of


def to_arrow(packed: Packed, missing: Flags) -> Any:
    """Return an Arrow array with a list of pairs for each diagram, or a null."""
    import pyarrow as pa

    pairs = pa.FixedSizeListArray.from_arrays(pa.array(packed.bars.ravel()), 2)
    return pa.LargeListArray.from_arrays(packed.offsets, pairs, mask=pa.array(missing))


def read_pairs(column: Any) -> tuple[Packed, Flags] | None:
    """Return `from_arrow(column)` for Arrow's lists of float pairs, and else None."""
    if not any(is_instance(column, "pyarrow", k) for k in ("Array", "ChunkedArray")):
        return None
    import pyarrow as pa

    kind = column.type
    for _ in range(2):
        kind = getattr(kind, "value_type", pa.null())
    if pa.types.is_floating(kind):
        # On None the caller reads row by row, and so can name the faulty sample.
        with suppress(ValueError, NotImplementedError):
            return from_arrow(column)
    return None


def from_arrow(array: Any) -> tuple[Packed, Flags]:
    """Return a packed copy of Arrow's lists of pairs, and which of them are null."""
    import pyarrow as pa

    lists = array.cast(pa.large_list(pa.list_(pa.float64(), 2)))
    if isinstance(lists, pa.ChunkedArray):
        lists = lists.combine_chunks()
    pairs = lists.flatten()
    if pairs.null_count:
        raise ValueError("A diagram holds a null in place of a bar. Remove it.")
    bars = np.array(pairs.flatten(), dtype=np.float64).reshape(-1, 2)
    sizes = np.array(lists.value_lengths().fill_null(0), dtype=np.int64)
    return Packed(bars, offsets_of(sizes)), np.array(lists.is_null(), dtype=bool)
