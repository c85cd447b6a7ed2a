"""Warn of samples that need attention, once for all batches and workers."""

import inspect
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

from .numbering import place_of

_LIBRARIES = ("skexterior.", "sklearn.", "joblib.", "contextlib")

Message = str | Callable[[dict[int, Any]], str]
"""A text, or a picklable function that words it from all the samples concerned."""


class InputWarning(UserWarning):
    """Warning about samples that need attention, such as invalid molecules.

    Its message names the cause and the remedy. Doubtful input, which could be read in
    two ways, is refused with an error instead.

    Attributes
    ----------
    samples : list of int
        The ascending positions in `X` of all samples that it concerns, though the
        message may name only the first. It is empty for a warning about a file, or
        about the form of `X` as a whole. In a search or cross-validation, `X` is the
        fold.

    Notes
    -----
    Warnings reach the caller from the workers of this library, but not from the
    processes of scikit-learn, as under ``FeatureUnion(n_jobs=2)``. To catch them, set
    `n_jobs` on the front ends or on `PersistenceFeatures` instead.

    Examples
    --------
    >>> import warnings
    >>> from skexterior import InputWarning
    >>> warnings.simplefilter("error", InputWarning)
    """

    def __init__(self, *args: object, samples: Iterable[int] = ()) -> None:
        super().__init__(*args)
        self.samples = sorted(samples)


@dataclass(frozen=True)
class _AboutFirst:
    """A message that names the first of the samples concerned."""

    text: str

    def __call__(self, samples: dict[int, Any]) -> str:
        return f"Sample {min(samples)}: {self.text}"


@dataclass
class HeldWarnings:
    """Warnings that are held back: for each message, its samples by position in X."""

    by_message: dict[Message, dict[int, Any]] = field(default_factory=dict)
    sample: int | None = None  # the one that is being read

    def report(self) -> None:
        """Pass the warnings to the enclosing block, or else to the user's line."""
        for message, samples in self.by_message.items():
            if (outer := _held.get()) is not None:
                outer.by_message.setdefault(message, {}).update(samples)
                continue
            in_order = dict(sorted(samples.items()))
            text = message(in_order) if callable(message) else message
            frame, level = inspect.currentframe(), 1
            while frame and frame.f_globals.get("__name__", "").startswith(_LIBRARIES):
                frame, level = frame.f_back, level + 1
            warnings.warn(InputWarning(text, samples=samples), stacklevel=level)


_held: ContextVar[HeldWarnings | None] = ContextVar("held", default=None)


def warn(message: Message, value: Any = None, *, of: Iterable[int] = ()) -> None:
    """Issue an `InputWarning` about the samples `of`, or the one in `each_sample`.

    That one is named in front of a text. A function gets `value` for each sample.
    """
    if (held := _held.get()) and held.sample is not None:
        of = [held.sample]
        message = message if callable(message) else _AboutFirst(message)
    HeldWarnings({message: dict.fromkeys(map(place_of, of), value)}).report()


@contextmanager
def holding_warnings() -> Iterator[HeldWarnings]:
    """Hold back the block's warnings, for the caller to report or to drop."""
    token = _held.set(held := HeldWarnings())
    try:
        yield held
    finally:
        _held.reset(token)


@contextmanager
def warnings_once() -> Iterator[HeldWarnings]:
    """Issue the block's warnings if it succeeds, each message only once."""
    with holding_warnings() as held:
        yield held
    held.report()
