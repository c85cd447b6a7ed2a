"""Follow one sample through a model's steps, to the bars of its front ends."""

import math
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple, cast

import joblib
import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn.compose import ColumnTransformer
from sklearn.pipeline import FeatureUnion, Pipeline
from sklearn.utils import _safe_indexing
from sklearn.utils.validation import check_is_fitted

from .._features import PersistenceFeatures
from .._front_ends.base import FrontEnd, explain_sample, plan_of
from .._front_ends.cubical.plan import CubicalPlan
from .._front_ends.graph.plan import GraphPlan
from .._front_ends.plan import Plan, list_rows
from .._front_ends.supports.blocks import Block, Supports
from .._front_ends.supports.cells import Cell
from .._utils.kinds import is_frame, is_instance
from .._utils.samples import as_batch_of_one
from .._utils.typing import Floats
from .._vectorizer.base import Vectorizer

# Wrappers that pass X on as it is. An `estimator_` alone does not tell one: that of
# `RFE` sees other features, and that of a forest is never fitted.
_WRAPPERS = [
    ("sklearn.frozen", "FrozenEstimator", "estimator"),
    ("sklearn.compose", "TransformedTargetRegressor", "regressor_"),
    ("sklearn.model_selection", "FixedThresholdClassifier", "estimator"),  # if prefit
    ("sklearn.model_selection", "FixedThresholdClassifier", "estimator_"),
    ("sklearn.model_selection", "TunedThresholdClassifierCV", "estimator_"),
    ("sklearn.semi_supervised", "SelfTrainingClassifier", "estimator_"),
    ("sklearn.multiclass", "OneVsRestClassifier", "estimators_"),
    ("sklearn.multioutput", "MultiOutputClassifier", "estimators_"),
    ("sklearn.multioutput", "MultiOutputRegressor", "estimators_"),
]


class Arrival(NamedTuple):
    """The sample as it reaches one front end, with that front end's plan."""

    plan: Plan
    sample: Any
    supports: Supports  # of its bars there; empty unless asked for

    def find_constant(self, diagrams: Iterable[Floats]) -> list[bool]:
        """Return for each diagram whether its function is constant on the sample."""
        plan = self.plan
        if isinstance(plan, GraphPlan):  # both ends of every bar are nodes' values
            return list(map(_is_constant, diagrams))
        if (
            isinstance(plan, CubicalPlan)
            and (arrays := plan.read([self.sample]))[0].size
        ):
            functions = (values for *_, values in plan.views.stacks(arrays, [0]))
            flags = list(map(_is_constant, functions))
            return [flag for flag in flags for _ in plan.views.dimensions]
        return [False for _ in diagrams]

    def read_grid(self) -> tuple[NDArray[Any], int | None]:
        """Return the array that the cells index, and the axis of its channels."""
        reader = cast(CubicalPlan, self.plan).reader
        (array,), axis = reader.read_all([self.sample]), reader.axis_of(self.sample)
        if axis is None or array.size == 0:
            return array.reshape(array.shape[1:]), None
        return np.moveaxis(array, 0, axis), axis

    def sees_the_same(self, other: "Arrival") -> bool:
        """Return True if another front end of this class gets the same sample."""
        if type(self.plan) is not type(other.plan):
            return False
        if isinstance(self.plan, CubicalPlan):  # each may fold it differently
            return np.array_equal(self.read_grid()[0], other.read_grid()[0])
        if self.sample is other.sample:
            return True
        # Each branch of a union takes its own view of a row of an array or a frame.
        is_array = hasattr(self.sample, "__array__")
        return is_array and joblib.hash(self.sample) == joblib.hash(other.sample)


def _is_constant(values: Floats) -> bool:
    finite = values[np.isfinite(values)]
    return bool((finite == finite[:1]).all())


class Diagram(NamedTuple):
    """One column of the vectorizer's input, and where its bars are born and die."""

    arrival: int
    first_row: int  # among all bars of that arrival
    bars: Floats
    cells: list[tuple[Cell, Cell]]
    open_bars: Floats  # with inf for a death at no cell, such as at a threshold
    whole: int | None  # the row of the bar whose piece is the whole sample


def split_at_vectorizer(model: Any) -> tuple[list[Any], Vectorizer, list[Any]]:
    """Return the steps before the vectorizer, the vectorizer and those after it."""
    steps = _list_steps(model)
    for place, step in enumerate(steps):
        if place > 0 and isinstance(step, Vectorizer):
            return steps[:place], step, steps[place + 1 :]
    raise TypeError(
        "model must be a fitted Pipeline, or a fitted search over one, with a front end"
        f" and then a vectorizer; got {model!r:.100}. Where a union or an ensemble"
        " holds such Pipelines, pass one of them, such as its estimators_[0] or"
        " calibrated_classifiers_[0].estimator."
    )


def _list_steps(model: Any) -> list[Any]:
    """Flatten Pipelines and wrappers, leaving out what does nothing to a new sample."""
    if (inner := _only_model_in(model)) is not None:
        return _list_steps(inner)
    if isinstance(model, PersistenceFeatures):
        check_is_fitted(model)
        return [*_list_steps(model.front_end_), model.vectorizer_]
    if isinstance(model, Pipeline):
        return [inner for _, step in model.steps for inner in _list_steps(step)]
    is_sampler = hasattr(model, "fit_resample")  # of imbalanced-learn, for fit alone
    return [] if model is None or isinstance(model, str) or is_sampler else [model]


def _only_model_in(model: Any) -> Any:
    """Return the fitted model to which a wrapper passes X, or None."""
    inner = getattr(model, "best_estimator_", None)
    if hasattr(model, "calibrated_classifiers_"):
        inner = [fold.estimator for fold in model.calibrated_classifiers_]
    for module, kind, attribute in _WRAPPERS:
        if is_instance(model, module, kind):
            inner = getattr(model, attribute, inner)
    if isinstance(inner, list):  # the folds of a frozen model are all the same
        return inner[0] if all(each is inner[0] for each in inner) else None
    return inner


def follow_sample(
    steps: list[Any], sample: Any, support: bool
) -> tuple[list[Arrival], list[Diagram]]:
    """Return the sample's arrivals at the front ends, and its diagrams by column.

    A model does not record what held its samples, and a step such as ``X / 255`` takes
    only some containers, so each that suits the sample is tried in turn.
    """
    errors = []
    for X in _batches_of_one(sample, steps[0]):
        arrivals: list[Arrival] = []
        try:
            return arrivals, list(_follow(steps, X, 1.0, arrivals, support))
        except (TypeError, ValueError, AttributeError, LookupError) as error:
            errors.append(error)
    raise errors[0]


def _batches_of_one(sample: Any, step: Any) -> Iterator[Any]:
    """Yield the sample in each container that suits it, the likeliest first."""
    if isinstance(sample, pd.Series) or is_frame(sample):
        if hasattr(step, "feature_names_in_") and not isinstance(step, FrontEnd):
            yield as_batch_of_one(sample, is_row=True)
            return  # in any other, the step would go by position
        if sample.shape in ((1,), (1, 1)):  # a cell of a frame
            yield as_batch_of_one(sample, is_row=True)
        yield [sample]
        if isinstance(sample, pd.Series) or len(sample) == 1:
            yield as_batch_of_one(sample, is_row=True)
    else:
        if isinstance(sample, np.ndarray) and not isinstance(sample, np.matrix):
            yield sample[None].copy()  # a step may work in place
        yield [sample]
    yield pd.Series(np.fromiter([sample], object))


def _follow(
    steps: list[Any], X: Any, scale: float, arrivals: list[Arrival], support: bool
) -> Iterator[Diagram]:
    """Yield the diagrams that the steps compute, and extend `arrivals` on the way."""
    for step in steps[:-1]:
        X = step.transform(X)
    last = steps[-1] if steps else None
    if isinstance(last, FrontEnd):
        plan = plan_of(last)
        sample = _only_sample(plan, X)
        table, supports = _explain(last, sample, support)
        arrivals.append(Arrival(plan, sample, supports))
        yield from _split(table, last.get_feature_names_out(), len(arrivals) - 1, scale)
    elif isinstance(last, FeatureUnion | ColumnTransformer):
        weights = last.transformer_weights or {}
        for name, branch, part in _branches(last, X):
            weight = 1.0 if weights.get(name) is None else weights[name]
            inner = _list_steps(branch)
            yield from _follow(inner, part, scale * weight, arrivals, support)
    else:
        source = type(last).__name__ if steps else "'passthrough'"
        raise TypeError(
            f"The vectorizer gets its diagrams from {source}, which cannot tell where"
            " they come from. Put a front end, or a union of them, directly before it."
        )


def _branches(union: Any, X: Any) -> Iterator[tuple[str, Any, Any]]:
    """Yield each transformer that adds columns, with its name and its input."""
    if isinstance(union, FeatureUnion):
        yield from ((n, b, X) for n, b in union.transformer_list if b != "drop")
        return
    if isinstance(X, list):
        X = np.array(X, dtype=object)
    for name, branch, columns in union.transformers_:
        place = union.output_indices_[name]
        if place.stop > place.start:
            yield name, branch, _select(X, columns, union)


def _select(X: Any, columns: Any, union: ColumnTransformer) -> Any:
    """Return the columns that the union selects. Positions count those at its fit."""
    if isinstance(X, pd.DataFrame) and hasattr(union, "feature_names_in_"):
        header = pd.DataFrame(columns=union.feature_names_in_)
        chosen = _safe_indexing(header, columns, axis=1)
        return X[chosen.name if chosen.ndim == 1 else chosen.columns]
    return _safe_indexing(X, columns, axis=1)


def _only_sample(plan: Plan, X: Any) -> Any:
    if isinstance(X, pd.DataFrame) and X.shape[1] > 1:  # a row keeps its names
        samples = [row for _, row in X.iterrows()]
    elif is_frame(X) and X.shape[1] > 1:
        samples = [pd.Series(row, X.columns) for row in X.rows()]
    else:
        samples = list_rows(X, plan.noun)
    if len(samples) != 1:
        raise ValueError(
            f"The steps before {plan.workers.title} turn one sample into"
            f" {len(samples)}. Pass the Pipeline from there on, and one of those."
        )
    return samples[0]


def _explain(
    front_end: FrontEnd, sample: Any, support: bool
) -> tuple[pd.DataFrame, Supports]:
    """Return the table of a front end's `explain`, and its supports if asked for."""
    if getattr(front_end.explain, "__func__", None) is FrontEnd.explain:
        return explain_sample(plan_of(front_end), sample, support)
    if not support:  # a subclass has its own `explain`
        return front_end.explain(sample), Supports([], math.inf)
    table = front_end.explain(sample, support=True)
    return table, Supports([Block.of(table["support"].tolist())], math.inf)


def _split(
    table: pd.DataFrame, names: Any, arrival: int, scale: float
) -> Iterator[Diagram]:
    """Yield the diagrams in a table of `explain`."""
    sizes = table["diagram"].value_counts().reindex(names, fill_value=0).to_numpy()
    bars = scale * table[["birth", "death"]].to_numpy()
    cells = list(zip(table["born_at"].tolist(), table["dies_at"].tolist(), strict=True))
    opened = bars.copy()
    opened[[not dies_at for _, dies_at in cells], 1] = np.inf
    spans = pairwise([0, *sizes.cumsum().tolist()])
    for name, (first, stop) in zip(names, spans, strict=True):
        rows = slice(first, stop)
        never_joins = (opened[rows, 1] == np.inf) | name.endswith("extended+_H0")
        is_one_piece = name.endswith("H0") and never_joins.sum() == 1
        whole = int(never_joins.argmax()) if is_one_piece else None
        yield Diagram(arrival, first, bars[rows], cells[rows], opened[rows], whole)
