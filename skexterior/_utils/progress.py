"""Progress bar and compilation notice."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from .._compiler.jit import announcing

_Result = TypeVar("_Result")


@contextmanager
def progress_bar(
    title: str, total: int, *, verbose: bool, unit: str = "sample"
) -> Iterator[Callable[[int], object]]:
    """Yield a function that advances the bar by a number of units."""
    if not verbose:
        yield lambda n_done: None
        return
    from tqdm.auto import tqdm  # which imports IPython, where that is at hand

    with tqdm(total=total, desc=title, unit=unit) as bar:
        yield bar.update


def announced(verbose: bool, function: Callable[..., _Result], *args: Any) -> _Result:
    """Call `function`, on whichever worker. If `verbose`, say when it compiles."""
    if not verbose:
        return function(*args)
    with announcing(_write_above_bar):
        return function(*args)


def _write_above_bar(message: str) -> None:
    from tqdm.auto import tqdm

    tqdm.write(message, file=sys.stderr)
