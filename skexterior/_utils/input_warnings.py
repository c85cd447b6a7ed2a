"""Reporting input that can be read, but was probably meant otherwise."""

import inspect
import sys
import warnings
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .numbering import current_part, place_of

_LIBRARIES = ("skexterior.", "sklearn.", "joblib.", "contextlib")

SAMPLE = "{sample}"
"""Begins a message within `each_sample`, and stands for "Sample 3" or the like."""

Message = str | Callable[[dict[int, Any]], str]
"""A text, or a picklable function that words it from all the samples concerned."""


class InputWarning(UserWarning):
    """Warning that input was read, but was probably meant otherwise.

    Its message names the cause and the remedy.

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


class _Doubt(NamedTuple):
    message: Message
    samples: dict[int, Any]  # by their place in X
    is_of_all: bool = False
    is_of_input: bool = True

    def warning(self) -> UserWarning:
        if self.is_of_input:
            return InputWarning(self.text(), samples=self.samples)
        return UserWarning(self.text())

    def text(self) -> str:
        if callable(self.message):
            return self.message(dict(sorted(self.samples.items())))
        if self.message.startswith(SAMPLE):
            name = f"Sample {min(self.samples)}" if self.samples else "The sample"
            return name + self.message.removeprefix(SAMPLE)
        return self.message


@dataclass
class Doubts:
    """Warnings that are held back: one for each line of ours that calls `warn`."""

    by_line: dict[Hashable, _Doubt] = field(default_factory=dict)
    sample: int | None = None  # the one that is being read

    def drop_partial(self, n_samples: int) -> None:
        """Drop the warnings about all of X that hold for only some of its samples."""
        self.by_line = {
            line: doubt
            for line, doubt in self.by_line.items()
            if not doubt.is_of_all or len(doubt.samples) >= n_samples
        }

    def report(self) -> None:
        """Pass the warnings to the enclosing block, or else to the user's line."""
        if (outer := _held.get()) is not None:
            for line, doubt in self.by_line.items():
                outer.by_line.setdefault(line, doubt).samples.update(doubt.samples)
            return
        for doubt in self.by_line.values():
            frame, level = inspect.currentframe(), 1
            while frame and frame.f_globals.get("__name__", "").startswith(_LIBRARIES):
                frame, level = frame.f_back, level + 1
            warnings.warn(doubt.warning(), stacklevel=level)


_held: ContextVar[Doubts | None] = ContextVar("doubts", default=None)


def warn(message: Message, value: Any = None, *, of: Iterable[int] = ()) -> None:
    """Issue an `InputWarning` of the sample being read, or `of` some of the batch.

    A `Message` function gets `value` for each.
    """
    held, caller = _held.get(), sys._getframe(1)
    numbers = of if not held or held.sample is None else [held.sample]
    samples = dict.fromkeys(map(place_of, numbers), value)
    line = caller.f_globals["__name__"], caller.f_lineno
    Doubts({line: _Doubt(message, samples)}).report()


def warn_of_all(message: str) -> None:
    """Do `warn` for a statement about all of X, which each part of it must bear out."""
    part, caller = current_part(), sys._getframe(1)
    samples = dict.fromkeys(part.places.tolist()) if part else {}
    doubt = _Doubt(message, samples, is_of_all=True)
    Doubts({(caller.f_globals["__name__"], caller.f_lineno): doubt}).report()


def warn_of_parameter(message: str) -> None:
    """Issue a plain `UserWarning`. A block that holds warnings gives each text once."""
    Doubts({message: _Doubt(message, {}, is_of_input=False)}).report()


@contextmanager
def holding_warnings() -> Iterator[Doubts]:
    """Hold back the block's warnings, for the caller to report or to drop."""
    doubts = Doubts()
    token = _held.set(doubts)
    try:
        yield doubts
    finally:
        _held.reset(token)


@contextmanager
def warnings_once() -> Iterator[Doubts]:
    """Issue the block's warnings if it succeeds, each kind only once."""
    with holding_warnings() as doubts:
        yield doubts
    doubts.report()
