"""Choose diagrams at `fit`, and check that a later batch has the same."""

from collections.abc import Sequence
from itertools import count, takewhile
from typing import NoReturn

import numpy as np

from .._utils.numbering import describe
from .._utils.typing import Floats
from .batch import Batch
from .names import UNNAMED, dimension_of, join, name_of
from .packed import NO_BARS
from .stand_ins import largest_floats_as_infinity

_N_INSPECTED = 100


def select_diagrams(batch: Batch, dimensions: Sequence[int] | None) -> list[str]:
    """Return the names of the diagrams of `dimensions`, in order. None takes all."""
    if dimensions is None:
        return list(batch.columns)
    for prefix in batch.listed:
        _check_lists_start_at_h0(batch, prefix)
    found = {name: dimension_of(name) for name in batch.columns}
    if all(d is None for d in found.values()) and any(map(batch.has_bars, found)):
        raise ValueError(
            "homology_dimensions is set, but the diagrams in X carry no dimension."
            " Leave it at None, or give each sample as {dimension: bars}. If X comes"
            " from a FeatureUnion or a ColumnTransformer, keep its names with"
            " set_output(transform='pandas') on that step."
        )
    return [
        name
        for dimension in dimensions
        for name in [n for n, d in found.items() if d == dimension]
        or [name_of(dimension)]
    ]


def _check_lists_start_at_h0(batch: Batch, prefix: str) -> None:
    """Refuse lists of diagrams if the first is plainly no H0 in most samples."""
    names = (join(prefix, name_of(dimension)) for dimension in count())
    first_samples = slice(0, _N_INSPECTED)
    columns = [
        batch.columns[name].part(first_samples).pack().diagrams()
        for name in takewhile(batch.columns.__contains__, names)
    ]
    samples = [each for each in zip(*columns, strict=True) if any(map(len, each))]
    if 2 * sum(_may_be_h0(*sample) for sample in samples) < len(samples):
        raise ValueError(
            "homology_dimensions takes a diagram's place in its list for its dimension,"
            " but the lists in X do not seem to start at H0. Label each sample's"
            " diagrams, as in dict(zip([1, 2], sample)) after RipsPersistence([1, 2]),"
            " or dict(enumerate(sample)) if they do start at H0."
        )


def _may_be_h0(first: Floats, *others: Floats) -> bool:
    """Return True if all bars of `first` are born at 0, or the oldest outlives all.

    The oldest component never dies, though its bar may have been clipped or removed.
    """
    if len(first) == 0:
        return False
    births, deaths = np.sort(largest_floats_as_infinity(first)).T
    last = deaths[births == births.min()].max(initial=-np.inf)
    if not births.any() or np.isinf([births.min(), last]).any():
        return True
    ends = np.concatenate([NO_BARS, *others])
    ends = ends[np.isfinite(ends)]
    return len(ends) > 0 and births.min() <= ends.min() and ends.max() <= last


def find_unseen_diagrams(
    batch: Batch,
    fitted: list[str],
    dimensions: Sequence[int] | None,
    *,
    form_known: bool,
) -> list[str]:
    """Return the names of the diagrams that are wanted, but that `fit` did not see.

    `form_known` is false after a fit on empty samples alone, which fit any form.
    """
    new = [
        name for name in batch.columns if name not in fitted and batch.has_bars(name)
    ]
    if new and form_known and [UNNAMED] in (new, fitted):
        raise ValueError(
            f"{_first_holder(batch, new)} holds {_summary(new)}, but the estimator was"
            f" fitted on {_summary(fitted)}. Give samples in the form used at fit."
        )
    if dimensions is None:
        return new
    return [name for name in new if not name or dimension_of(name) in dimensions]


def refuse_unseen_diagrams(batch: Batch, names: list[str]) -> NoReturn:
    raise ValueError(
        f"{_first_holder(batch, names)} holds {_summary(names)}, which fit did not see,"
        " so it has no features. Fit on samples that have the same diagrams, or list"
        " the dimensions that you want in homology_dimensions."
    )


def _first_holder(batch: Batch, names: list[str]) -> str:
    return describe(batch.column(names[0]).sizes.nonzero()[0][0])


def _summary(names: list[str]) -> str:
    return (
        "one unlabelled diagram"
        if names == [UNNAMED]
        else f"the diagrams {names!r:.200}"
    )
