"""The steps through which a fitted model passes a sample, out of their wrappers."""

from typing import Any

from sklearn.pipeline import Pipeline
from sklearn.utils.validation import check_is_fitted

from .._features import PersistenceFeatures
from .._utils.kinds import is_instance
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


def split_at_vectorizer(model: Any) -> tuple[list[Any], Vectorizer, list[Any]]:
    """Return the steps before the vectorizer, the vectorizer and those after it."""
    steps = list_steps(model)
    for place, step in enumerate(steps):
        if place > 0 and isinstance(step, Vectorizer):
            return steps[:place], step, steps[place + 1 :]
    for step in steps[:1]:
        if hasattr(step, "calibrated_classifiers_"):
            raise _holds_several(step, "calibrated_classifiers_[0].estimator")
        if any(isinstance(s, Pipeline) for s in getattr(step, "estimators_", ())):
            raise _holds_several(step, "estimators_[0]")
    raise TypeError(
        "model must be a fitted Pipeline, or a fitted search over one, with a front end"
        f" and then a vectorizer; got {model!r:.100}. Where a union or another"
        " estimator holds such a Pipeline, pass that part."
    )


def list_steps(model: Any) -> list[Any]:
    """Flatten Pipelines and wrappers, leaving out what does nothing to a new sample."""
    if (inner := _only_model_in(model)) is not None:
        return list_steps(inner)
    if isinstance(model, PersistenceFeatures):
        check_is_fitted(model)
        return [*list_steps(model.front_end_), model.vectorizer_]
    if isinstance(model, Pipeline):
        return [inner for _, step in model.steps for inner in list_steps(step)]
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


def _holds_several(model: Any, attribute: str) -> TypeError:
    return TypeError(
        f"The {type(model).__name__} holds several fitted models, each with features of"
        f" its own. Pass one of them, such as its {attribute}."
    )
