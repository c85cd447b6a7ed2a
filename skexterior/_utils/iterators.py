"""Copy the items of an iterator that may reuse one object for all of them."""

from collections.abc import Iterable, Iterator
from copy import copy
from typing import Any

import numpy as np
from scipy.sparse import issparse

from .kinds import is_image, is_instance

_NUMBERS = {int, float, bool, np.float64}
_NOTHING: Any = object()


def as_yielded(items: Iterable[Any]) -> Iterator[Any]:
    """Yield each item as it was when it came, once the next has been seen.

    Arrays are copied, as they may be views of one buffer. A graph, a molecule, an image
    file or a memory map is replaced by its copy only if it comes again: a copy can lose
    attributes, and all the maps together may be larger than memory.
    """
    last = last_copy = waiting = _NOTHING
    for item in items:
        is_repeat = item is last
        if waiting is not _NOTHING:
            yield last_copy if is_repeat else waiting
        last, last_copy = item, item.copy() if is_image(item) else _snapshot(item)
        waiting = last_copy if is_repeat or _is_plain_data(item) else item
    if waiting is not _NOTHING:
        yield waiting


def has_frames(value: Any) -> bool:
    """Return True for a Pillow image of several frames, such as a GIF or a TIFF."""
    # The further frames of a camera's JPEG are previews or depth maps.
    is_photo = is_image(value) and value.format == "MPO"
    return is_image(value) and not is_photo and getattr(value, "n_frames", 1) > 1


def _is_plain_data(item: Any) -> bool:
    if isinstance(item, np.memmap) or is_instance(item, "PIL.ImageFile", "ImageFile"):
        return False
    is_array = hasattr(item, "shape") or hasattr(item, "to_pylist")
    return is_array or is_image(item) or isinstance(item, list | tuple | dict)


def _snapshot(value: Any) -> Any:
    """Return a copy that no later change to `value` reaches."""
    if isinstance(value, np.memmap) and not value.flags.writeable:
        return value  # which may be larger than memory
    if isinstance(value, list | tuple):
        is_flat = set(map(type, value)) <= _NUMBERS
        items = value if is_flat else map(_snapshot, value)
        return tuple(items) if isinstance(value, tuple) else list(items)
    if isinstance(value, dict):
        return {key: _snapshot(item) for key, item in value.items()}
    if has_frames(value) and value.tell() == 0:
        first = value.copy()
        first.n_frames = value.n_frames  # so that the others are not lost in silence
        return first
    if hasattr(value, "detach") and hasattr(value, "clone"):  # a tensor of PyTorch
        return value.clone()
    # These may wrap NumPy's memory, which their own copies would share.
    if isinstance(value, memoryview):
        return np.array(value)
    if hasattr(value, "to_pylist") and hasattr(value, "take"):  # pyarrow
        return value.take(np.arange(len(value)))
    if any(is_instance(value, "polars", kind) for kind in ("Series", "DataFrame")):
        return value[np.arange(len(value))]
    # Not all that has `copy` is in memory: that of an HDF5 node writes to its file.
    if hasattr(value, "__copy__") or issparse(value) or hasattr(value, "is_directed"):
        return value.copy() if hasattr(value, "copy") else copy(value)
    return value
