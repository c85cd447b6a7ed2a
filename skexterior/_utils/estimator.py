"""Keep a fitted estimator unchanged until a later `fit` succeeds."""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from types import SimpleNamespace
from typing import Any, ClassVar

from sklearn.frozen import FrozenEstimator

from .._old_pickles import OpensOldPickles, defaults_of
from .kinds import is_sequence


class FittedParameters(OpensOldPickles):
    """Remembers the parameters of the last `fit`, which alone decide a row."""

    # These decide only how the work is done, or whether it is refused.
    _live_parameters: ClassVar[frozenset[str]] = frozenset(
        {
            "n_jobs",
            "verbose",
            "on_invalid",
            "max_memory",
            "max_nodes",
            "max_output_size",
        }
    )
    # What the last fit set. Attributes of a user's subclass are not ours to delete.
    _learned: Sequence[str] = ()

    def _parameters(self, fitted: Mapping[str, Any]) -> SimpleNamespace:
        """Return all parameters, of which those in `fitted` replace the current."""
        kind: Any = type(self)
        names = (name for name in defaults_of(kind) if hasattr(self, name))
        return SimpleNamespace(**{**{n: getattr(self, n) for n in names}, **fitted})

    def _parameters_as_fitted(self) -> SimpleNamespace:
        return self._parameters(getattr(self, "_fitted_parameters", {}))

    def _store_fit(self, parameters: dict[str, Any], learned: dict[str, Any]) -> None:
        """Replace all that the last `fit` set."""
        for name in self._learned:
            self.__dict__.pop(name, None)
        for name, value in learned.items():
            setattr(self, name, value)
        self._fitted_parameters, self._learned = parameters, list(learned)

    def _copy_parameters(self) -> dict[str, Any]:
        """Return the parameters that decide a row, safe from edits in place."""
        return {
            name: _detached(value)
            for name, value in self.get_params(deep=False).items()
            if name not in self._live_parameters
        }


def _detached(value: Any) -> Any:
    """Copy what can be edited in place, but not callables or the labels inside it."""
    if hasattr(value, "__array__"):
        return deepcopy(value)
    if is_sequence(value) and not isinstance(value, range):
        return (tuple if isinstance(value, tuple) else list)(map(_detached, value))
    return value


def unfrozen(step: Any) -> Any:
    """Return the estimator inside a `FrozenEstimator`, and any other step as it is."""
    return unfrozen(step.estimator) if isinstance(step, FrozenEstimator) else step
