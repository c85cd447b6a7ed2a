"""Open the pickles of earlier releases, so that a fitted estimator keeps its rows.

Every migration is here. Each sets ordinary parameters and fitted attributes, so no
other code knows that a pickle is old.
"""

import inspect
import re
import sys
from collections.abc import Callable
from copy import deepcopy
from functools import lru_cache
from typing import Any

import numpy as np
from sklearn.base import BaseEstimator

State = dict[str, Any]

# Modules that pickles name, and a public module that has their names today.
# List a package that is gone too, or the first load in a process fails.
_MOVED_MODULES = {
    "skexterior._utils.doubts": "skexterior",
}

# What an estimator did before it had a parameter, where today's default differs.
_FORMER_VALUES: dict[str, State] = {
    "PointCloudPersistence": {
        "bounds": None,
        "end_at_threshold": False,
        "strict": False,
    },
    "DiagramTransformer": {"margin": 0},
    "GraphPersistence": {"label_key": "label", "hydrogens": "keep", "strict": False},
    "TopKProfileVectorizer": {"blocks": ("below", "above")},
}


def alias_moved_modules() -> None:
    """Let pickle find the public names under the modules that once defined them."""
    for old, new in _MOVED_MODULES.items():
        sys.modules[old] = sys.modules[new]


class OpensOldPickles(BaseEstimator):
    """Base class that brings a pickled estimator up to date."""

    def __setstate__(self, state: State) -> None:
        super().__setstate__(_migrate(type(self), dict(state)))


def _migrate(kind: type, state: State) -> State:
    """Return the state with all that its class has gained since it was stored."""
    lineage = [base.__name__ for base in kind.__mro__ if _is_ours(base)]
    defaults = dict(defaults_of(kind))
    for name in lineage:
        defaults |= _FORMER_VALUES.get(name, {})
    added = {name: value for name, value in defaults.items() if name not in state}
    state |= added
    attributes = [name for name in state if name.endswith("_")]
    if "FittedParameters" not in lineage:
        return state
    if not attributes and "_fitted_parameters" not in state:
        return state

    if "_learned" not in state:  # formats 1 and 2
        state["_learned"] = attributes
        state["_fitted_parameters"] = _parameters_of_fit(kind, state)
    live = kind._live_parameters  # type: ignore[attr-defined]
    state["_fitted_parameters"] = {
        **{name: value for name, value in added.items() if name not in live},
        **state["_fitted_parameters"],
    }
    before = set(state)
    for name in lineage:
        if name in _MIGRATIONS:
            attribute, migrate = _MIGRATIONS[name]
            if attribute in state:
                migrate(state)
    state["_learned"] = [*state["_learned"], *(n for n in state if n not in before)]
    return state


def _parameters_of_fit(kind: Any, state: State) -> State:
    """Return a copy of them. Format 1 has none, and format 2 shares their lists."""
    fitted = state.get("_fitted_parameters", {})
    return {
        name: deepcopy(fitted.get(name, state[name]))
        for name in defaults_of(kind)
        if name not in kind._live_parameters
    }


def _is_ours(kind: type) -> bool:
    return kind.__module__.startswith("skexterior.")


@lru_cache
def defaults_of(kind: type) -> State:
    """Return the defaults of a class, and of its bases, which a subclass may hide."""
    return {
        name: parameter.default
        for base in reversed(kind.__mro__)
        for name, parameter in inspect.signature(base.__init__).parameters.items()  # type: ignore[misc]
        if parameter.default is not parameter.empty
    }


def _migrate_diagram_transformer(state: State) -> None:
    shape = np.shape(state["horizon_"])[:-1]  # the profile has one for each diagram
    state.setdefault("margin_", np.zeros(shape) if shape else 0.0)


def _migrate_vectorizer(state: State) -> None:
    """Keep leaving out the dimensions that `fit` did not see, as before format 6."""
    fitted = state["_fitted_parameters"]
    if "margin_" not in state and fitted["homology_dimensions"] is None:
        found = [re.search(r"(?:^|_)H(\d+)$", name) for name in state["diagram_names_"]]
        if all(found):
            fitted["homology_dimensions"] = sorted({int(m[1]) for m in found if m})


def _migrate_profile(state: State) -> None:
    state.setdefault("_blocks", state["_fitted_parameters"]["blocks"])


def _migrate_graphs(state: State) -> None:
    state.setdefault("atom_types_", [])  # format 1 has none
    fitted = state["_fitted_parameters"]
    if isinstance(fitted["label_key"], list):  # format 2 made a list of a tuple
        fitted["label_key"] = tuple(fitted["label_key"])
    given = fitted["filtrations"]
    is_one = isinstance(given, str) or callable(given)
    state.setdefault("filtrations_", [given] if is_one else list(given))
    state.setdefault("_decodes_rows", False)  # a row of x was one label, as a tuple
    state.setdefault("_label_kinds", [])  # not recorded, so any kind is read


def _migrate_cubical(state: State) -> None:
    state.setdefault("channel_names_", None)
    state.setdefault("scales_", [])
    if "channel_axis_" not in state:  # before format 6
        state["channel_axis_"] = state["_fitted_parameters"]["channel_axis"]
        state["_palette_as_indices"] = True
        state["_common_shape"] = ()  # another padded width is read, not refused
        if len(state.get("_columns", ())) == 1:  # it held the samples, not time steps
            state["_columns"] = []


# By class or base class: an attribute that every fit has set, and the migration.
# That of a subclass runs first.
_MIGRATIONS: dict[str, tuple[str, Callable[[State], None]]] = {
    "DiagramTransformer": ("horizon_", _migrate_diagram_transformer),
    "Vectorizer": ("horizon_", _migrate_vectorizer),
    "TopKProfileVectorizer": ("cuts_", _migrate_profile),
    "GraphPersistence": ("labels_", _migrate_graphs),
    "CubicalPersistence": ("n_axes_", _migrate_cubical),
}
