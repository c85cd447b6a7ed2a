"""Small files of the binary formats."""

import io
import struct
import tracemalloc
import zipfile

import numpy as np


def npy(array, save=np.save):
    buffer = io.BytesIO()
    save(buffer, array)
    return buffer.getvalue()


def dipha(rows, count=None, kind=2):
    header = struct.pack("<3q", 8067171840, kind, len(rows) if count is None else count)
    return header + b"".join(struct.pack("<qdd", *row) for row in rows)


def zipped(files, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return buffer.getvalue()


def suffix_of(content):
    """Return the suffix under which users would keep these bytes."""
    if content.startswith(b"PK"):
        is_ods, is_xlsx = b"mimetype" in content[:60], b"xl/" in content
        return ".ods" if is_ods else ".xlsx" if is_xlsx else ".zip"
    starts = {b"PAR1": ".parquet", b"\xd0\xcf": ".xls", b"\x1f\x8b": ".gz"}
    found = (suffix for start, suffix in starts.items() if content.startswith(start))
    return next(found, ".sdf" if b"M  END" in content else "")


def save(path, content, suffix=None):
    content = content.encode() if isinstance(content, str) else bytes(content)
    path = path.with_suffix(suffix_of(content) if suffix is None else suffix)
    path.write_bytes(content)
    return path


def traced(function, *arguments, **options):
    """Return the result of a call, and its peak of memory in bytes."""
    tracemalloc.start()
    try:
        return function(*arguments, **options), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
