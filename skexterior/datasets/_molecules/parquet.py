"""Parquet, which pandas reads: a file, or a folder as Dask and Spark write it."""

import io
import re
from collections.abc import Iterator
from functools import partial
from itertools import accumulate, chain
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import pandas as pd

from ..._text.file import InputFile, check_size, opening
from ..._text.table import Table

_DASK_INDEX = "__null_dask_index__"  # Dask's name for an index without one
_NO_VALUE = "__HIVE_DEFAULT_PARTITION__"


def read_parquet(data: bytes | None, file: InputFile) -> Table:
    """Return a file's `data`, or else the files in its folder, as one table."""
    paths = [file.path] if data is not None else list(_find_files(file.path))
    check_size(sum(path.stat().st_size for path in paths), file.max_bytes)
    parts = [data] if data is not None else [path.read_bytes() for path in paths]
    with opening("Parquet"):
        for size in accumulate(chain.from_iterable(map(_unpacked_sizes, parts))):
            check_size(size, file.max_bytes, "unpacked, it")
        frames = list(map(_read_frame, parts))
    if len({frozenset(frame.columns) for frame in frames}) != 1:
        raise ValueError("it is no folder of Parquet files with the same columns.")
    frame = pd.concat(frames, ignore_index=True)
    labels = list(map(str, frame.columns))
    columns: list[Any] = [column for _, column in frame.items()]
    if data is None:  # a folder such as y=1 gives a column of text
        keys = pd.DataFrame(
            [_read_keys(p.parent.relative_to(file.path)) for p in paths]
        )
        for label in keys.columns.difference(frame.columns, sort=False):
            cells = keys[label].to_numpy(object, na_value="")
            labels.append(label)
            columns.append(cells.repeat(list(map(len, frames))))
    return Table(labels, columns, range(1, len(frame) + 1), range(len(frame)))


def _read_frame(data: bytes) -> pd.DataFrame:
    """Return a file's table, with a named index as columns."""
    import pyarrow.parquet as pq

    # As floats, long integers with gaps would be rounded.
    frame = pq.ParquetFile(io.BytesIO(data)).read().to_pandas(integer_object_nulls=True)
    is_named = any(name not in (None, _DASK_INDEX) for name in frame.index.names)
    return frame.reset_index(drop=not is_named, allow_duplicates=True)


def _unpacked_sizes(data: bytes) -> Iterator[int]:
    """Yield the size of a few rows at a time, as all may share one long text."""
    import pyarrow.parquet as pq

    file = pq.ParquetFile(io.BytesIO(data))
    yield file.metadata.num_rows * file.metadata.num_columns
    paths = [
        c.path
        for c in file.schema
        if c.max_repetition_level or "BYTE" in c.physical_type
    ]
    for batch in file.iter_batches(64, columns=paths):
        for column in batch.columns:
            is_coded = hasattr(column, "dictionary")
            yield (column.dictionary_decode() if is_coded else column).nbytes


def _find_files(folder: Path) -> Iterator[Path]:
    """Yield the files in a folder and below it, with part.2 before part.10."""
    numbered = partial(re.sub, r"\d+", lambda digits: digits[0].zfill(20))
    for path in sorted(folder.iterdir(), key=lambda path: numbered(path.name)):
        if path.name in ("_delta_log", ".hoodie"):
            raise ValueError(
                "its files may hold deleted rows. Save it as plain Parquet."
            )
        if "=" in path.name or not path.name.startswith((".", "_")):
            yield from _find_files(path) if path.is_dir() else [path]


def _read_keys(folder: Path) -> dict[str, str]:
    """Return the values by column that the names in a path such as y=1/z=a give."""
    if re.search(r"=[^/]*/[^=/]*(?:/|$)", name := folder.as_posix()):
        raise ValueError(f"{name!r} may hold a value with a slash. Write that as %2F.")
    pairs = (name.split("=", 1) for name in folder.parts if "=" in name)
    return {unquote(k): "" if v == _NO_VALUE else unquote(v) for k, v in pairs}
