"""Reach the front ends inside Pipelines and unions."""

from copy import copy
from typing import Any

from sklearn.base import clone
from sklearn.compose import ColumnTransformer
from sklearn.frozen import FrozenEstimator
from sklearn.pipeline import FeatureUnion, Pipeline

from .._front_ends.base import FrontEnd
from .._utils.estimator import FittedParameters

_FITTED_STEPS = {
    Pipeline: "steps",
    FeatureUnion: "transformer_list",
    ColumnTransformer: "transformers_",
}


def unfrozen(step: Any) -> Any:
    """Return the estimator inside a `FrozenEstimator`, and any other step as it is."""
    return unfrozen(step.estimator) if isinstance(step, FrozenEstimator) else step


def unions_in(estimator: Any) -> list[Any]:
    """Return the unions at any depth of `estimator`, itself included."""
    return _find(estimator, FeatureUnion | ColumnTransformer)


def clone_for_batches(front_end: Any) -> Any:
    """Return a clone that shows no bar, and whose unions stay in the calling thread.

    Frozen steps are the user's own objects even in a clone, so they stay as they are.
    """
    front_end = clone(front_end)
    frozen = {id(step.estimator) for step in _find(front_end, FrozenEstimator)}
    for step in _find(front_end, FrontEnd):
        if id(step) not in frozen:
            step.verbose = False
    for union in unions_in(front_end):
        if id(union) not in frozen:
            union.n_jobs = 1  # its workers would number samples from 0
    return front_end


def with_live_parameters(fitted: Any, given: Any) -> Any:
    """Return a shallow copy of `fitted` with the limits that `given` has by now.

    As in a Pipeline, `max_memory`, `on_invalid` and the like may be set after `fit`.
    """
    if type(fitted) is not type(given):
        return fitted
    if isinstance(fitted, FittedParameters):
        fitted = copy(fitted)
        for name in (fitted._live_parameters - {"verbose"}) & vars(given).keys():
            setattr(fitted, name, getattr(given, name))
    for kind, attribute in _FITTED_STEPS.items():
        if isinstance(fitted, kind):
            fitted, by_name = copy(fitted), given.get_params()
            steps = [
                (name, with_live_parameters(step, by_name.get(name)), *columns)
                for name, step, *columns in getattr(fitted, attribute)
            ]
            setattr(fitted, attribute, steps)
    return fitted


def _find(estimator: Any, kind: Any) -> list[Any]:
    inner = estimator.get_params().values() if hasattr(estimator, "get_params") else ()
    return [each for each in (estimator, *inner) if isinstance(each, kind)]
