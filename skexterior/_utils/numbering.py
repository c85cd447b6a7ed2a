"""Name a sample by its position in the user's `X`, also within a batch."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from .typing import Ints

# The positions in the user's `X` of the batch at hand, if it is only a part of `X`.
_places: ContextVar[Ints | None] = ContextVar("places", default=None)


def current_places() -> Ints | None:
    return _places.get()


@contextmanager
def numbered_as(places: Ints | None) -> Iterator[None]:
    """Let the block's errors and warnings call its sample i ``places[i]``."""
    token = _places.set(places)
    try:
        yield
    finally:
        _places.reset(token)


def place_of(sample: int) -> int:
    """Return the place in the user's `X` of a sample of the batch at hand."""
    places = _places.get()
    if places is None or sample >= len(places):  # a user's step may add samples
        return sample
    return int(places[sample])


def describe(sample: int | None, name: str = "") -> str:
    """Return the words that locate a fault. `sample` is None for a lone diagram."""
    if sample is None:
        return f"Diagram {name!r}" if name else "The diagram"
    place = f"Sample {place_of(sample)}"
    return f"{place}, diagram {name!r}" if name else place
