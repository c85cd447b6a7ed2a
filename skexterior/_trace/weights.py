"""A model's weights, as one number for each feature of its vectorizer."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from sklearn.feature_selection import SelectorMixin
from sklearn.preprocessing import FunctionTransformer

from .._utils.floats import as_floats
from .._utils.typing import Floats, Ints


def weigh_features(weights: Any, features: pd.Index, steps: list[Any]) -> Floats:
    """Return one weight for each feature.

    Named weights are matched by name. Others are for the columns that the final
    estimator sees, and are followed back through `steps`.
    """
    values, names = _read(weights, features)
    if names is None:
        places = _place_columns(len(values), features, steps)
    else:
        places = _find(names, features)
        if (places < 0).any():
            raise ValueError(
                f"weights names {names[int(places.argmin())]!r}, which is no feature of"
                " the vectorizer. Use its get_feature_names_out()."
            )
    return np.bincount(places, values, len(features)).astype(float)


def _read(weights: Any, features: pd.Index) -> tuple[Floats, list[Any] | None]:
    names = None
    if isinstance(weights, str):
        weights = {weights: 1.0}
    if isinstance(weights, dict):
        weights = pd.Series(weights)
    if isinstance(weights, pd.Series) and not isinstance(weights.index, pd.RangeIndex):
        names = list(weights.index)
    elif hasattr(weights, "base_values"):  # SHAP's, which may make names up
        names, weights = weights.feature_names, weights.values
        if names is not None and (_find(names, features) < 0).all():
            names = None
    elif isinstance(weights, pd.DataFrame) and _find(weights, features).max() >= 0:
        names = list(weights.columns)
    try:
        values = as_floats(weights)
    except TypeError as error:
        remedy = "For several features by name, give dict.fromkeys(names, 1)."
        raise TypeError(f"weights: {error} {remedy}") from None
    if values.ndim == 2 and len(values) == 1:
        values = values[0]
    if values.ndim != 1 or (names is not None and len(names) != len(values)):
        raise ValueError(
            f"weights has shape {values.shape}, but must hold one number a feature."
            " Select one sample and one class, as in explanation[0, :, 1] or coef_[1]."
        )
    if not np.isfinite(values).all():
        raise ValueError("weights holds NaN or infinity. Give 0 for no weight.")
    return values, names


def _place_columns(n_weights: int, features: pd.Index, steps: list[Any]) -> Ints:
    """Return the number of the feature that each unnamed weight belongs to."""
    width = None  # of the final estimator's input, if any step reports it
    if steps and not _passes_columns_on(steps[-1]):
        *steps, final = steps
        width = getattr(final, "n_features_in_", None)
    names, obstacle = features.to_numpy(object), ""
    for step in filter(_may_move_columns, steps):
        try:
            names = step.get_feature_names_out(names)
        except (AttributeError, ValueError):
            obstacle = obstacle or type(step).__name__
            break
        if (_find(names, features) < 0).any():
            obstacle = obstacle or type(step).__name__
    else:
        width, places = len(names), _find(names, features)
        if width == n_weights and (places >= 0).all():
            return places
    if width in (n_weights, None):
        raise ValueError(
            f"{obstacle} mixes or renames the features, or does not name its columns,"
            " so their weights have no place in the sample. Weigh the vectorizer's"
            f" {len(features)} features, and give weights as a Series or dict by its"
            " get_feature_names_out(). For a FunctionTransformer that leaves each"
            " column in its place, set feature_names_out='one-to-one'."
        )
    if n_weights == len(features):
        return np.arange(n_weights)
    other = f" and the model {width}" * (width != len(features))
    raise ValueError(
        f"weights holds {n_weights} numbers, but the vectorizer has {len(features)}"
        f" features{other}. Give one number for each."
    )


def _passes_columns_on(last: Any) -> bool:
    """Return True if the weights are for the last step's output, not its input."""
    is_transformer = hasattr(last, "transform") and not hasattr(last, "predict")
    return is_transformer or isinstance(last, SelectorMixin)


def _may_move_columns(step: Any) -> bool:
    if isinstance(step, FunctionTransformer) and step.feature_names_out is None:
        return not isinstance(step.func, np.ufunc | None)
    return True


def _find(names: Iterable[Any], features: pd.Index) -> Ints:
    """Return the number of each name's feature, or -1. A union's prefix is ignored."""
    places = {feature: place for place, feature in enumerate(features.tolist())}

    def find(name: str) -> int:
        while name and name not in places:
            name = name.partition("__")[2]
        return places.get(name, -1)

    return np.array([find(str(name)) for name in names], np.int64)
