"""Taking one sample through a model's steps, to the bars of its front ends."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from sklearn.compose import ColumnTransformer
from sklearn.pipeline import FeatureUnion
from sklearn.utils import _safe_indexing

from .._front_ends.base import FrontEnd, explain_sample, plan_of
from .._front_ends.plan import Plan, list_rows
from .._front_ends.supports.blocks import Block, Supports
from .._front_ends.supports.cells import Cell
from .._utils.kinds import is_frame
from .._utils.samples import as_batch_of_one
from .._utils.typing import Floats
from .arrivals import Arrival
from .steps import list_steps


class Diagram(NamedTuple):
    """One column of the vectorizer's input, and where its bars are born and die."""

    arrival: int
    first_row: int  # among all bars of that arrival
    bars: Floats
    cells: list[tuple[Cell, Cell]]
    open_bars: Floats  # with inf for a death at no cell, such as at a threshold
    whole: int | None  # the row of the bar whose piece is the whole sample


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
            inner = list_steps(branch)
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
        whole = _only_component(name, opened[rows])
        yield Diagram(arrival, first, bars[rows], cells[rows], opened[rows], whole)


def _only_component(name: str, bars: Floats) -> int | None:
    """Return the row of the one piece that joins no other, if there is just one."""
    if not name.endswith("H0"):
        return None
    rows = np.flatnonzero((bars[:, 1] == np.inf) | name.endswith("extended+_H0"))
    return int(rows[0]) if len(rows) == 1 else None
