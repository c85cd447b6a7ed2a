"""Choosing diagrams at `fit`, and checking that a later batch has the same."""

from collections.abc import Sequence

from .._utils.input_warnings import warn
from .._utils.numbering import describe
from .batch import Batch
from .names import UNNAMED, dimension_of, name_of


def select_diagrams(batch: Batch, dimensions: Sequence[int] | None) -> list[str]:
    """Return the names of the diagrams of `dimensions`, in order. None takes all."""
    if dimensions is None:
        return list(batch.columns)
    found = {name: dimension_of(name) for name in batch.columns}
    if all(d is None for d in found.values()) and any(map(batch.has_bars, found)):
        raise ValueError(
            "homology_dimensions is set, but the diagrams in X carry no dimension."
            " Leave it at None, or give each sample as {dimension: bars}."
        )
    return [
        name
        for dimension in dimensions
        for name in [n for n, d in found.items() if d == dimension]
        or [name_of(dimension)]
    ]


def check_unfitted_diagrams(
    batch: Batch,
    fitted: list[str],
    dimensions: Sequence[int] | None,
    *,
    form_known: bool,
) -> None:
    """Warn of, or refuse, wanted diagrams that `fit` did not see.

    `form_known` is false after a fit on empty samples alone, which fit any form.
    """
    new = [
        name for name in batch.columns if name not in fitted and batch.has_bars(name)
    ]
    if new and form_known and [UNNAMED] in (new, fitted):
        sample = batch.column(new[0]).sizes.nonzero()[0][0]
        raise ValueError(
            f"{describe(sample)} holds {_summary(new)}, but the estimator was fitted"
            f" on {_summary(fitted)}. Give samples in the form used at fit."
        )
    if dimensions is not None:
        new = [name for name in new if not name or dimension_of(name) in dimensions]
    if new:
        warn(
            f"X holds {_summary(new)}, not seen at fit and so left out. Fit on samples "
            "that have the same, or set homology_dimensions."
        )


def _summary(names: list[str]) -> str:
    return (
        "one unlabelled diagram"
        if names == [UNNAMED]
        else f"the diagrams {names!r:.200}"
    )
