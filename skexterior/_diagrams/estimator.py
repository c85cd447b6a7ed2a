"""The base class of the estimators of diagrams, and its choice among them."""

from collections.abc import Sequence
from itertools import count, takewhile
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray
from sklearn.base import TransformerMixin
from sklearn.utils import Tags

from .._utils.estimator import FittedParameters
from .._utils.numbering import describe
from .._utils.parameters import check_choice, check_integers, check_n_jobs
from .._utils.typing import Floats
from .batch import Batch, has_lost_its_names, read_batch
from .checks import BarRules, Column
from .horizon import check_horizon, check_margin
from .names import UNNAMED, dimension_of, join, name_of
from .packed import NO_BARS
from .stand_ins import largest_floats_as_infinity

_N_INSPECTED = 100


class DiagramTransformer(TransformerMixin, FittedParameters):
    """A transformer that chooses diagrams at `fit`, and reads the same ones later."""

    homology_dimensions: int | Sequence[int] | None
    infinite: str
    horizon: float | tuple[float, float] | None
    margin: float | None
    reversed_bars: str
    n_jobs: int | None
    max_output_size: float
    diagram_names_: list[str]
    feature_names_in_: NDArray[np.object_]
    _saw_bars: bool

    _infinite_choices: ClassVar[tuple[str, ...]] = ("clip", "drop", "raise")
    _admits_unseen_diagrams: ClassVar[bool] = False  # they then follow those of `fit`

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array = False
        tags.input_tags.three_d_array = True
        return tags

    def _read_for_fit(self, X: Any) -> tuple[list[Column], dict[str, Any]]:
        """Return the chosen diagrams, and the fitted attributes that describe `X`."""
        dimensions, rules = _dimensions(self), self._rules(self)
        check_horizon(self.horizon)
        check_margin(self.margin)
        check_n_jobs(self.n_jobs)
        batch = read_batch(X, flip=rules.flip)
        if batch.n_samples == 0 or not batch.columns:
            raise ValueError(
                "X is empty, but fit needs at least one sample. A single empty diagram "
                "goes in a list: [diagram]."
            )
        if has_lost_its_names(X):
            batch = batch.renamed(_neutral_names(X.shape[1]))
        names = _select_diagrams(batch, dimensions)
        columns = [Column(batch.column(name), rules, name) for name in names]
        return columns, {**_describe_input(batch), "diagram_names_": names}

    def _read_as_at_fit(self, X: Any) -> list[Column]:
        """Return the diagrams of `X` that `fit` chose, in the same order."""
        parameters, names = self._parameters_as_fitted(), self.diagram_names_
        rules = self._rules(parameters)
        batch = read_batch(X, flip=rules.flip)
        if batch.frame_columns is not None:
            present = set(batch.frame_columns)
            expected = getattr(self, "feature_names_in_", ())
            if missing := [name for name in expected if name not in present]:
                raise ValueError(
                    f"X lacks the columns {missing!r:.200}, which were seen at fit. Add"
                    " them."
                )
        elif names == _neutral_names(len(names)):
            batch = _by_position(batch, X, names)
        elif has_lost_its_names(X) and hasattr(self, "feature_names_in_"):
            batch = _by_position(batch, X, list(self.feature_names_in_))
        dimensions = _dimensions(parameters)
        unseen = _find_unseen_diagrams(
            batch, names, dimensions, form_known=self._saw_bars
        )
        if unseen and not self._admits_unseen_diagrams:
            raise ValueError(
                f"{_first_holder(batch, unseen)} holds {_summary(unseen)}, which fit"
                " did not see, so it has no features. Fit on samples that have the same"
                " diagrams, or list the wanted dimensions in homology_dimensions."
            )
        return [Column(batch.column(name), rules, name) for name in [*names, *unseen]]

    def _rules(self, parameters: Any) -> BarRules:
        """Return the rules that `infinite` and `reversed_bars` ask for."""
        infinite = check_choice("infinite", parameters.infinite, self._infinite_choices)
        check_choice("reversed_bars", parameters.reversed_bars, ("raise", "flip"))
        return BarRules(infinite, parameters.reversed_bars == "flip")


def _neutral_names(n_columns: int) -> list[str]:
    return [f"diagram{position}" for position in range(n_columns)]


def _by_position(batch: Batch, X: Any, names: list[str]) -> Batch:
    """Return a batch whose diagrams had no names, under those of `fit`."""
    if has_lost_its_names(X) and X.shape[1] != len(names):
        raise ValueError(
            f"X has {X.shape[1]} columns of diagrams, but fit saw {len(names)}."
        )
    return batch.renamed(names)


def _describe_input(batch: Batch) -> dict[str, Any]:
    """Return the fitted attributes that record the form of the input."""
    learned: dict[str, Any] = {"_saw_bars": any(map(batch.has_bars, batch.columns))}
    if batch.frame_columns is not None:
        learned["n_features_in_"] = len(batch.frame_columns)
        if all(isinstance(label, str) for label in batch.frame_columns):
            learned["feature_names_in_"] = np.array(batch.frame_columns, dtype=object)
    return learned


def _dimensions(parameters: Any) -> tuple[int, ...] | None:
    if parameters.homology_dimensions is None:
        return None
    return check_integers("homology_dimensions", parameters.homology_dimensions, 0)


def _select_diagrams(batch: Batch, dimensions: Sequence[int] | None) -> list[str]:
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


def _find_unseen_diagrams(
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


def _first_holder(batch: Batch, names: list[str]) -> str:
    return describe(batch.column(names[0]).sizes.nonzero()[0][0])


def _summary(names: list[str]) -> str:
    return (
        "one unlabelled diagram"
        if names == [UNNAMED]
        else f"the diagrams {names!r:.200}"
    )
