"""Optional dependencies, and workarounds for older versions of the required ones."""

import importlib
from collections.abc import Callable
from functools import wraps
from types import ModuleType
from typing import Any, TypeVar

import pandas as pd
from pandas.api.typing import DataFrameGroupBy

_Class = TypeVar("_Class", bound=type)


def import_optional(module: str, extra: str, purpose: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"{purpose} needs {module.partition('.')[0]}, which could not be imported. "
            f"Install the extra skexterior[{extra}]; in a checkout, run "
            f'pip install ".[{extra}]".'
        ) from error


def keep_series_index(transformer: _Class) -> _Class:
    """Give pandas output the index of a Series, or the keys of a groupby.

    scikit-learn 1.6 drops both. It decorates the class, because scikit-learn
    wraps the methods as the class is made.
    """

    def with_index(method: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(method)
        def wrapper(self: Any, X: Any, *args: Any, **kwargs: Any) -> Any:
            output = method(self, X, *args, **kwargs)
            if isinstance(X, pd.Series) and isinstance(output, pd.DataFrame):
                output.index = X.index
            elif isinstance(X, DataFrameGroupBy) and isinstance(output, pd.DataFrame):
                output.index = pd.Index([key for key, _ in X])
            return output

        return wrapper

    for name in ("transform", "fit_transform"):
        setattr(transformer, name, with_index(getattr(transformer, name)))
    return transformer
