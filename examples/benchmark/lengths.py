"""`fit_transform` of a list of diagrams, against GUDHI's `PersistenceLengths`."""

import tracemalloc
from functools import partial

import numpy as np
from gudhi.representations import PersistenceLengths
from numpy.testing import assert_array_equal
from timing import best_times, figure, header, paper_batch, row

from skexterior import TopKExteriorVectorizer, TopKProfileVectorizer

SIZES = 30, 300, 10**3, 10**4, 10**5, 10**6
MOST_BARS, MOST_DIAGRAMS = 4_000_000, 20_000


def _time_ratio(X: list[np.ndarray], k: int, layers: tuple[int, ...] = (1,)) -> str:
    ours = partial(TopKExteriorVectorizer(k, layers).fit_transform, X)
    theirs = partial(PersistenceLengths(k).fit_transform, X)
    if np.isfinite(X[0]).all():  # GUDHI does not clip
        assert_array_equal(ours()[:, :k], theirs())
    our_time, their_time = best_times(ours, theirs, rounds=9)
    return f"{our_time / their_time:.2f}"


def _cost_of_four_blocks(X: list[np.ndarray]) -> str:
    profiles = TopKProfileVectorizer(), TopKProfileVectorizer(blocks=("below", "above"))
    calls = (partial(profile.fit_transform, X) for profile in profiles)
    four, two = best_times(*calls, rounds=3)
    return f"{four / two:.2f}"


def _extra_megabytes(X: list[np.ndarray], k: int) -> str:
    tracemalloc.start()
    output = TopKExteriorVectorizer(k, 1).fit_transform(X)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return figure((peak - output.nbytes) / 1e6)


def _with_infinite_bar(X: list[np.ndarray]) -> list[np.ndarray]:
    return [np.vstack([bars[1:], [0, np.inf]]) for bars in X]


def compare() -> None:
    batches = [paper_batch(min(MOST_BARS // n, MOST_DIAGRAMS), n, 0.2) for n in SIZES]
    header("Our time over GUDHI's, by bars a diagram", *map("{:,}".format, SIZES))
    for k in 10, 100, 1000:
        row(f"k = {k:,}", *(_time_ratio(X, k) for X in batches))
    infinite = list(map(_with_infinite_bar, batches))
    for k in 10, 100:
        row(f"k = {k}, an infinite bar in each", *(_time_ratio(X, k) for X in infinite))
    row("The same at our defaults", *(_time_ratio(X, 10, (1, 2)) for X in infinite))
    row("k = 16, our layers 1 to 3", *(_time_ratio(X, 16, (1, 2, 3)) for X in batches))
    row("Our profile, over its own two blocks", *map(_cost_of_four_blocks, infinite))
    megabytes = (_extra_megabytes(X, 100) for X in batches)
    row("Our peak MB beyond input and output, k = 100", *megabytes)
