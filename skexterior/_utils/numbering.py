"""Name a sample by its position in the user's `X`, also within a batch."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from .typing import Ints


class Part(NamedTuple):
    """Some of the samples of the user's `X`."""

    places: Ints
    n_samples_in_all: int


_part: ContextVar[Part | None] = ContextVar("part", default=None)


def current_part() -> Part | None:
    return _part.get()


@contextmanager
def numbered_as(part: Part | None) -> Iterator[None]:
    """Let the block's errors and warnings number its samples as `part` does."""
    token = _part.set(part)
    try:
        yield
    finally:
        _part.reset(token)


def place_of(sample: int) -> int:
    """Return the place in the user's `X` of a sample of the batch at hand."""
    part = _part.get()
    if part is None or sample >= len(part.places):  # a user's step may add samples
        return sample
    return int(part.places[sample])


def describe(sample: int | None, name: str = "") -> str:
    """Return the words that locate a fault. `sample` is None for a lone diagram."""
    if sample is None:
        return f"Diagram {name!r}" if name else "The diagram"
    place = f"Sample {place_of(sample)}"
    return f"{place}, diagram {name!r}" if name else place
