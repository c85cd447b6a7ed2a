"""The core and the vectorizer against enumeration, NumPy and GUDHI."""

import heapq
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import islice, product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from gudhi.representations import Landscape
from numpy.testing import assert_array_equal
from timing import (
    best_times,
    figure,
    header,
    paper_bars,
    paper_batch,
    race,
    race_header,
    row,
)

from skexterior import (
    CubicalPersistence,
    PointCloudPersistence,
    TopKExteriorVectorizer,
    TopKProfileVectorizer,
    count_intervals,
    distinct_intervals,
    iter_intervals,
    top_k_lengths,
)
from skexterior.datasets import make_orbits
from skexterior.io import read_diagram

K = 10_000


def python_enumeration(bars: np.ndarray, k: int) -> list[float]:
    """The paper's baseline: sweep over the overlapping pairs, then select by heap."""
    alive: list[float] = []
    lengths: list[float] = []
    for birth, death in sorted(bars.tolist()):
        alive = [end for end in alive if end > birth]
        lengths += [(death if death < end else end) - birth for end in alive]
        alive.append(death)
    return heapq.nlargest(k, lengths)


def numpy_enumeration(bars: np.ndarray, k: int) -> np.ndarray:
    birth, death = bars[np.argsort(bars[:, 0])].T.copy()
    following = np.arange(1, len(bars) + 1)
    counts = np.maximum(np.searchsorted(birth, death) - following, 0)
    later = np.arange(counts.sum()) - np.repeat(
        counts.cumsum() - counts - following, counts
    )
    lengths = np.minimum(np.repeat(death, counts), death[later]) - birth[later]
    return np.sort(np.partition(lengths, -k)[-k:])[::-1]


def paper() -> None:
    header(
        "M",
        "L",
        "Layer size",
        "Ours (ms)",
        "Python (ms)",
        "Speed-up",
        "NumPy (ms)",
        "Speed-up",
    )
    for n, mean_length in ((3000, 0.05), (5000, 0.03)):
        bars = paper_bars(n, mean_length)
        calls = [
            partial(f, bars, K)
            for f in (top_k_lengths, python_enumeration, numpy_enumeration)
        ]
        for baseline in calls[1:]:
            assert_array_equal(calls[0](), baseline())
        ours, *theirs = best_times(*calls)
        cells = [
            cell for t in theirs for cell in (figure(1e3 * t), f"{figure(t / ours)}x")
        ]
        row(
            f"{n:,}",
            mean_length,
            f"{count_intervals(bars):,}",
            figure(1e3 * ours),
            *cells,
        )


def compare() -> None:
    race_header()
    _large_diagrams()
    _batches()
    _profiles()
    _reading()


def _large_diagrams() -> None:
    for exponent in (6, 7):
        bars = paper_bars(10**exponent, 0.05)
        for layer in (2, 3):
            ours, one_pass = (
                partial(top_k_lengths, bars, K, layer),
                partial(np.subtract, bars[:, 1], bars[:, 0]),
            )
            race(
                f"10^{exponent} bars, K=10^4, layer {layer}",
                ours,
                "`death - birth`",
                one_pass,
            )

    births = np.random.default_rng(0).random(10**6) / 2
    bars = np.column_stack([births, births + 1])
    ordered = bars[np.argsort(births)]
    assert top_k_lengths(bars, K)[0] == (ordered[:-1, 1] - ordered[1:, 0]).max()
    race(
        "10^6 bars [x, x+1), K=10^4",
        partial(top_k_lengths, bars, K),
        "`np.argsort`",
        partial(np.argsort, births),
    )

    bars = paper_bars(10**6, 0.05)
    race(
        "First 1,000 of `iter_intervals`, 10^6 bars, layer 3",
        lambda: list(islice(iter_intervals(bars, 3), 1000)),
        "`np.argsort`",
        partial(np.argsort, bars[:, 0].copy()),
        rounds=5,
    )


def layers(data: Path | None) -> None:
    """Time `distinct_intervals` on the paper's bars, and on the holes of a texture."""
    race_header()
    for exponent, mean_length in product((4, 5, 6), (0.01, 0.05, 0.3)):
        bars = paper_bars(10**exponent, mean_length)
        race(
            f"The 1,000 longest of layer 30, 10^{exponent} bars, L={mean_length}",
            partial(distinct_intervals, bars, 30, k=1000),
            "`np.sort` of the births",
            partial(np.sort, bars[:, 0].copy()),
            rounds=7,
        )
    if data is None:
        return
    with np.load(data / "images/outex.npz") as file:
        bars = CubicalPersistence(1).transform(file["images"][:1]).loc[0, "H1"]
    print(f"\nWhole layers of {len(bars)} bars from Outex:\n")
    header("Layer", "Intervals", "Distinct", "Ours (ms)")
    for layer in 2, 20, 200:
        whole_layer = partial(distinct_intervals, bars, layer)
        copies = whole_layer().multiplicities
        assert copies.sum() == count_intervals(bars, layer)
        (seconds,) = best_times(whole_layer)
        row(layer, f"{copies.sum():.2g}", f"{len(copies):,}", figure(1e3 * seconds))


def _batches() -> None:
    def transform(X: Any, **settings: int) -> partial[np.ndarray]:
        return partial(
            TopKExteriorVectorizer(16, (1, 2, 3), **settings).fit(X).transform, X
        )

    small = paper_batch(20_000, 30, 0.2)
    ours, work = transform(small), "20,000 diagrams of 30 bars"
    race(
        work,
        ours,
        "`Landscape()`",
        partial(Landscape().fit(small).transform, small),
        rounds=3,
    )
    race(
        "The same, packed", transform(pd.Series(small, dtype="diagram")), "a list", ours
    )
    race("The same, 6 windows", transform(small, windows=6), "no windows", ours)

    huge = [paper_bars(10**6, 0.05)]
    alone = transform(huge)
    mixed = transform(small[:10_000] + huge + small[10_000:])
    race(
        "The same, with 10^6 bars in their midst",
        mixed,
        "the two apart",
        lambda: (ours(), alone()),
    )

    medium = paper_batch(5000, 200, 0.2)
    assert_array_equal(transform(medium, n_jobs=2)(), transform(medium)())
    race(
        "5,000 diagrams of 200 bars, `n_jobs=2`",
        transform(medium, n_jobs=2),
        "`n_jobs=1`",
        transform(medium),
        rounds=40,
    )
    halves = np.random.default_rng(0).random((2, 200_000))
    with ThreadPoolExecutor(2) as pool:
        race(
            "Control: `np.sort` of two arrays in two threads",
            lambda: list(pool.map(np.sort, halves)),
            "one thread",
            lambda: list(map(np.sort, halves)),
            rounds=40,
        )
    windowed = transform(medium, windows=6)
    race(
        "The same, 6 windows, `n_jobs=2`",
        transform(medium, windows=6, n_jobs=2),
        "`n_jobs=1`",
        windowed,
    )
    race("The same, 6 windows, one thread", windowed, "no windows", transform(medium))


def _profiles() -> None:
    clouds, _ = make_orbits(40, 1000, random_state=0)
    orbits = PointCloudPersistence("alpha", 1).transform(clouds)["H1"].tolist()
    for X in (orbits, paper_batch(5000, 25, 0.2)):
        n_bars = figure(np.mean(list(map(len, X))))
        race(
            f"`TopKProfileVectorizer()`, {len(X):,} diagrams of {n_bars} bars",
            partial(TopKProfileVectorizer().fit(X).transform, X),
            "`Landscape()`",
            partial(Landscape().fit(X).transform, X),
            rounds=7,
        )


def _reading() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for exponent in (5, 6):
            path = Path(folder, "bars.txt")
            np.savetxt(path, paper_bars(10**exponent, 0.05))
            assert_array_equal(read_diagram(path), np.loadtxt(path))
            race(
                f"`read_diagram`, 10^{exponent} bars",
                partial(read_diagram, path),
                "`np.loadtxt`",
                partial(np.loadtxt, path),
                rounds=2,
            )
