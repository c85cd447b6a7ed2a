"""The base class of the estimators whose samples are diagrams."""

from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray
from sklearn.base import TransformerMixin
from sklearn.utils import Tags

from .._utils.estimator import FittedParameters
from .._utils.parameters import check_choice, check_integers, check_n_jobs
from .batch import Batch, has_lost_its_names, read_batch
from .checks import BarRules, Column
from .horizon import check_horizon, check_margin
from .selection import find_unseen_diagrams, refuse_unseen_diagrams, select_diagrams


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
        names = select_diagrams(batch, dimensions)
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
        unseen = find_unseen_diagrams(
            batch, names, dimensions, form_known=self._saw_bars
        )
        if unseen and not self._admits_unseen_diagrams:
            refuse_unseen_diagrams(batch, unseen)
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
