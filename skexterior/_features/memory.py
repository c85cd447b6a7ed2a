"""Estimate the memory that samples and their diagrams take, and how many fit."""

import math
import sys
from typing import Any

import numpy as np
import pandas as pd
from sklearn.pipeline import Pipeline

from .._diagrams.batch import read_batch
from .._front_ends.budget import check_room
from .._utils.estimator import unfrozen
from .._utils.input_warnings import holding_warnings
from .._utils.kinds import is_image
from .._utils.numbering import numbered_as
from .._utils.typing import Ints
from .slicing import take

_BYTES_A_BAR = 16
_FEW_SAMPLES = 20  # fewer than these say little about the others
_LARGEST_BATCH = 2000  # so that the progress bar moves and workers end together
# Shares of the budget, as samples differ and the steps need room to work.
_FILL_OF_SUBSET, _FILL_OF_BATCH = 0.8, 0.5


def bytes_of_bars(diagrams: Any) -> Ints:
    """Return the size of each sample's diagrams."""
    with holding_warnings():  # the vectorizer will report the same
        columns = read_batch(diagrams, flip=True).columns.values()
    return _BYTES_A_BAR * np.sum([column.sizes for column in columns], axis=0)


def bytes_taken(X: Any, rows: Ints) -> float:
    """Estimate what it takes to load one of these samples, or to copy it from `X`."""
    # The arrays of HDF5, Zarr and Dask have chunks, and are loaded even from a list.
    if isinstance(X, list | tuple) and not hasattr(X[0], "chunks"):
        return 0
    return float(np.mean([_size_of(take(X, row)) for row in _probes(rows)[:, None]]))


def bytes_made(front_end: Any, X: Any, rows: Ints) -> float:
    """Estimate the size of one of these samples after a Pipeline's loading steps."""
    if not isinstance(pipeline := unfrozen(front_end), Pipeline):
        return 0
    rows = _probes(rows)
    samples, largest = take(X, rows), 0
    with numbered_as(rows), holding_warnings():
        for _, step in pipeline.steps[:-1]:
            if step not in (None, "passthrough"):
                samples = step.transform(samples)
                largest = max(largest, _size_of(samples))
    return largest / len(rows)


def check_loading(X: Any, rows: Ints, made: float) -> None:
    """Refuse to load more samples at once than the machine can hold."""
    is_view = isinstance(X, np.ndarray) and len(rows) == len(X)
    a_sample = made + (0 if is_view else bytes_taken(X, rows))
    check_room(len(rows) * a_sample, f"Loading {len(rows):,} samples")


def subset_size(sizes: Ints, n_samples: int, budget: float) -> int:
    """Return the number of samples to fit on, if some had diagrams of these sizes."""
    if n_samples * sizes.mean() <= budget:
        return n_samples
    return int(_FILL_OF_SUBSET * budget / sizes.mean())


def room_for_others(sizes: Ints, n_samples: int, budget: float) -> float:
    """Return the bytes that a subset leaves, or -1 if the rest surely needs more."""
    if len(sizes) < _FEW_SAMPLES:
        # Scales learned from a few large samples give more bars than a fit on all.
        return 2 * budget - sizes.sum()
    low_mean = sizes.mean() - 3 * sizes.std() / math.sqrt(len(sizes))
    return -1 if n_samples * low_mean > 2 * budget else budget - sizes.sum()


def batch_size(bytes_a_sample: float, budget: float) -> int:
    fitting = _FILL_OF_BATCH * budget / max(bytes_a_sample, 1)
    return int(np.clip(fitting, 1, _LARGEST_BATCH))


def _probes(rows: Ints) -> Ints:
    return rows[:: len(rows) // 3 + 1]


def _size_of(value: Any) -> int:
    if isinstance(value, list | tuple | dict):
        return sum(map(_size_of, value.values() if isinstance(value, dict) else value))
    if is_image(value):
        return 4 * value.width * value.height
    if isinstance(value, pd.DataFrame):  # its own count includes shared arrays
        return 8 * value.size
    return int(value.nbytes) if hasattr(value, "nbytes") else sys.getsizeof(value)
