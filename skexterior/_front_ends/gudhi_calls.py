"""Call GUDHI's transformers, and tidy the bars that they return."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from joblib import parallel_config
from sklearn import config_context

from .._diagrams.packed import Packed
from .._utils.typing import Floats


def run_gudhi(estimator: Any, inputs: Iterable[Any]) -> list[list[Floats]]:
    """Return the diagrams of each input, from an estimator of `gudhi.sklearn`."""
    # GUDHI would obey the user's settings: wrap its lists in a frame, and send Dask a
    # method that it cannot unpickle.
    with config_context(transform_output="default"), parallel_config("sequential"):
        return estimator.fit([]).transform(inputs)


def with_length(packed: Packed) -> Packed:
    """Return the diagrams without bars of no length, such as those born at inf."""
    empty = np.flatnonzero(packed.bars[:, 0] == packed.bars[:, 1])
    if len(empty) == 0:
        return packed
    offsets = packed.offsets - np.searchsorted(empty, packed.offsets)
    return Packed(np.delete(packed.bars, empty, axis=0), offsets)
