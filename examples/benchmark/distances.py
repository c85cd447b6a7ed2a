"""Bottleneck distances, against the faster of GUDHI and Hera."""

import multiprocessing
import sys
import tracemalloc
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import pairwise
from pathlib import Path

import gudhi.hera
import numpy as np
import pandas as pd
from numpy.testing import assert_allclose
from scipy.stats import gmean
from skimage.data import astronaut, camera
from sklearn.datasets import load_sample_images
from timing import best_times, figure, header, paper_bars, row

from skexterior import (
    BottleneckDistance,
    BottleneckNeighbors,
    CubicalPersistence,
    PointCloudPersistence,
    bottleneck_distance,
)
from skexterior.datasets import make_orbits

sys.path.append(str(Path(__file__).parents[1] / "experiments"))

from accuracy.tasks import TASKS, compute_task

Pair = tuple[np.ndarray, np.ndarray]

PEERS = {
    "GUDHI": gudhi.bottleneck_distance,  # may miss the last bits
    "GUDHI, e=0": partial(gudhi.bottleneck_distance, e=0),  # faster on small diagrams
    "Hera": partial(gudhi.hera.bottleneck_distance, delta=0),
}
PATIENCE = 60  # seconds, after which a peer is stopped
SAMPLED_PAIRS = 100
MOST_BARS_AT_E_0 = 2000  # it lists all pairs of bars


def _run_peer(name: str, pairs: list[Pair]) -> tuple[float, list[float]]:
    found = []

    def run() -> None:
        found.append([PEERS[name](*pair) for pair in pairs])

    (seconds,) = best_times(run, rounds=1)
    if seconds < 1:  # a short run gets as many chances as ours
        seconds = min(seconds, *best_times(run, rounds=2))
    return seconds, found[0]


def _fastest_peer(pairs: list[Pair]) -> tuple[str, float]:
    """Return the fastest peer and its seconds, and check our values by Hera's."""
    times, n_bars = {}, max(len(bars) for pair in pairs for bars in pair)
    for name in PEERS:
        if name == "GUDHI, e=0" and n_bars > MOST_BARS_AT_E_0:
            continue
        with multiprocessing.Pool(1) as pool:
            try:
                times[name], found = pool.apply_async(_run_peer, (name, pairs)).get(
                    PATIENCE
                )
            except multiprocessing.TimeoutError:
                continue
        if name == "Hera":
            assert_allclose(found, [bottleneck_distance(*pair) for pair in pairs])
    return min(times.items(), key=lambda item: item[1], default=("neither", PATIENCE))


def _all_pairs(data: Path) -> None:
    header("All pairs", "Samples", "Bars", "Ours (µs a pair)", "Peer", "Times as fast")
    ratios = []
    for name in TASKS:
        X = compute_task(name, data).diagrams
        (seconds,) = best_times(
            partial(BottleneckDistance().fit_transform, X), rounds=3
        )
        ours = seconds / (len(X) * (len(X) - 1) / 2)
        rng, cells = np.random.default_rng(0), X.to_numpy()
        some = (rng.choice(len(X), 2, replace=False) for _ in range(SAMPLED_PAIRS))
        pairs = [pair for i, j in some for pair in zip(cells[i], cells[j], strict=True)]
        peer, theirs = _fastest_peer(pairs)
        ratios.append(theirs / SAMPLED_PAIRS / ours)
        n_bars = figure(X.map(len).sum(axis=1).mean())
        row(name, f"{len(X):,}", n_bars, figure(1e6 * ours), peer, figure(ratios[-1]))
    row("Geometric mean", "", "", "", "", figure(gmean(ratios)))


def _hard_families(n: int, seed: int) -> dict[str, Pair]:
    rng = np.random.default_rng(seed)

    def twice(draw: Callable[[], np.ndarray]) -> Pair:
        return draw(), draw()

    bars, far = paper_bars(n, 0.2, seed), np.array([0, 10])
    return {
        "a noisy copy": (bars, np.sort(rng.normal(bars, 0.01))),
        "equal lengths": twice(lambda: rng.random((n, 1)) + np.array([0, 1])),
        "a square far from the diagonal": twice(lambda: rng.random((n, 2)) + far),
        "born together": twice(lambda: np.c_[np.zeros(n), 1 + rng.random(n)]),
        "nine tight clusters": twice(
            lambda: rng.normal(rng.integers(0, 3, (n, 2)), 0.01) + far
        ),
    }


def _shifted_copies(n: int, seed: int) -> dict[str, Pair]:
    rng = np.random.default_rng(seed)
    bars = rng.random((n, 2)) + np.array([0, 5])
    return {
        "a far square, shifted": (bars, bars + 0.1),
        "the same with noise": (bars, rng.normal(bars + 0.1, 0.001)),
    }


def growth() -> None:
    """Print our own times for ten times the bars, as the peers would take too long."""
    header("One hard pair: seconds a draw", "5,000 bars", "50,000 bars", "Ratio")
    times: dict[str, list[float]] = {}
    for size, n in enumerate([5000, 50_000]):
        for seed in range(3):
            families = _hard_families(n, seed) | _shifted_copies(n, seed)
            for family, pair in families.items():
                (seconds,) = best_times(partial(bottleneck_distance, *pair), rounds=1)
                times.setdefault(family, [0, 0])[size] += seconds / 3
    for family, (small, large) in times.items():
        row(family, figure(small), figure(large), figure(large / small))


def white_noise() -> None:
    header("All pairs of H0 of noise", "Ours (µs a pair)", "Peer", "Times as fast")
    rng = np.random.default_rng(0)
    for name, draw in {"uniform": rng.random, "normal": rng.standard_normal}.items():
        X = CubicalPersistence(0).transform(draw((100, 500)))
        run = partial(BottleneckDistance().fit_transform, X)
        ours = best_times(run, rounds=3)[0] / (100 * 99 / 2)
        pairs = list(pairwise(map(np.asarray, X["H0"])))
        peer, theirs = _fastest_peer(pairs)
        row(name, figure(1e6 * ours), peer, figure(theirs / len(pairs) / ours))


def _speed_up(pair: Pair) -> float:
    (ours,) = best_times(partial(bottleneck_distance, *pair), rounds=3)
    return _fastest_peer([pair])[1] / ours


def _hard_pairs() -> None:
    header("One hard pair: times as fast, in 3 draws", "1,000 bars", "5,000 bars")
    draws = [[_hard_families(n, seed) for seed in range(3)] for n in (1000, 5000)]
    for family in draws[0][0]:
        ratios = ([_speed_up(each[family]) for each in of_size] for of_size in draws)
        row(family, *(f"{figure(min(r))} to {figure(max(r))}" for r in ratios))


def _photo_pairs() -> Iterator[tuple[str, Pair]]:
    """Yield pairs of diagrams, each of two photos put together."""
    first = np.vstack([camera(), astronaut().mean(axis=2)])
    second = np.vstack(load_sample_images().images).mean(axis=2)
    noise = np.random.default_rng(0).normal(size=first.shape)
    for name, other in {
        "unrelated": second,
        "with noise of 1 grey level": first + noise,
        "with noise of 0.05": first + 0.05 * noise,
    }.items():
        yield name, tuple(CubicalPersistence(1).transform([first, other])["H1"])


def _photos() -> None:
    header("H1 of photos", "Bars", "Ours (ms)", "Bytes a bar", "Peer", "Times as fast")
    for name, pair in _photo_pairs():
        (ours,) = best_times(partial(bottleneck_distance, *pair), rounds=3)
        tracemalloc.start()
        bottleneck_distance(*pair)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        peer, theirs = _fastest_peer([pair])
        sizes = list(map(len, pair))
        ratio = ("over " if peer == "neither" else "") + figure(theirs / ours)
        bars = " and ".join(map("{:,}".format, sizes))
        row(name, bars, figure(1e3 * ours), figure(peak / sum(sizes)), peer, ratio)


def _orbits() -> None:
    clouds, _ = make_orbits(1000, 1000, random_state=0)
    X: pd.DataFrame = PointCloudPersistence("alpha", 1).transform(clouds)
    arrays = np.random.default_rng(0).random((400, 200_000))
    with ThreadPoolExecutor(2) as pool:
        calls = [
            partial(kind(n_jobs=n_jobs).fit_transform, X)
            for kind in (BottleneckDistance, BottleneckNeighbors)
            for n_jobs in (1, 2)
        ]
        calls += [
            lambda each=each: list(each(lambda a: np.sort(a)[0], arrays))
            for each in (map, pool.map)
        ]
        times = np.reshape(best_times(*calls, rounds=5), (3, 2))
    header(
        "5,000 orbits", "Seconds", "Times as fast as the matrix", "Gain of 2 threads"
    )
    names = "the matrix", "5 neighbours of each", "control: `np.sort`"
    gains = "", figure(times[0, 0] / times[1, 0]), ""
    for name, (one, two), gain in zip(names, times, gains, strict=True):
        row(name, figure(one), gain, f"{one / two:.2f}")


def compare(data: Path | None) -> None:
    """`data` holds the accuracy experiment's sets. Without it, they are left out."""
    if data is not None:
        _all_pairs(data)
        print()
    _hard_pairs()
    print()
    _photos()
    print()
    _orbits()
