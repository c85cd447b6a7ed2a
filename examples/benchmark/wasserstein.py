"""Wasserstein distances, against the faster of GUDHI with POT and Hera.

Hera runs at its default, which allows an error of 1%.
"""

import multiprocessing
import sys
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import gudhi.hera
import gudhi.wasserstein
import numpy as np
import pandas as pd
from numpy.testing import assert_allclose
from scipy.stats import gmean
from skimage.data import astronaut, camera
from timing import best_times, figure, header, row

from skexterior import (
    CubicalPersistence,
    WassersteinDistance,
    WassersteinNeighbors,
    wasserstein_distance,
)

sys.path.append(str(Path(__file__).parents[1] / "experiments"))

from accuracy.tasks import TASKS, compute_task

Pair = tuple[np.ndarray, np.ndarray]

ORDERS = 1, 2
PEERS = {
    "POT": gudhi.wasserstein.wasserstein_distance,
    "Hera": gudhi.hera.wasserstein_distance,
}
ERRORS = {"POT": 1e-6, "Hera": 0.011}
PATIENCE = 60  # seconds, after which a peer is stopped on a single pair
PATIENCE_IN_A_TASK = 3  # Hera does not return on some small pairs
MOST_BARS_FOR_POT = 5000  # it holds the cost of every pair of bars
SAMPLED_BARS, MOST_SAMPLES, MOST_PAIRS = 20_000, 400, 40


def _seconds(call: Callable[[], object]) -> float:
    """Return the best time of a call. A short one gets three chances."""
    (seconds,) = best_times(call, rounds=1)
    return min(seconds, *best_times(call, rounds=2)) if seconds < 0.1 else seconds


def _run_peer(name: str, pairs: list[Pair], order: int) -> tuple[float, list[float]]:
    found = [0.0] * len(pairs)

    def run() -> None:
        found[:] = [PEERS[name](*pair, order=order) for pair in pairs]

    return best_times(run, rounds=1)[0], found


def _time_peer(
    name: str, samples: list[list[Pair]], order: int, patience: float
) -> list[float]:
    """Return the seconds for each pair of samples, or NaN where it was stopped."""
    times: list[float] = []
    while len(times) < len(samples):
        with multiprocessing.Pool(1) as pool:
            pool.apply(_run_peer, (name, [(np.array([[0.0, 1]]),) * 2], order))
            for pairs in samples[len(times) :]:
                task = pool.apply_async(_run_peer, (name, pairs, order))
                try:
                    seconds, found = task.get(patience)
                except multiprocessing.TimeoutError:
                    times.append(np.nan)
                    break
                ours = [wasserstein_distance(*pair, order=order) for pair in pairs]
                assert_allclose(found, ours, rtol=ERRORS[name], atol=1e-9)
                times.append(seconds)
    return times


def _fastest_peer(
    samples: list[list[Pair]], order: int, patience: float = PATIENCE
) -> tuple[str, float]:
    """Return the faster peer, and its mean seconds for the pairs that it finished."""
    means, n_bars = {}, max(len(bars) for pair in samples[0] for bars in pair)
    for name in PEERS if n_bars <= MOST_BARS_FOR_POT else ["Hera"]:
        times = pd.Series(_time_peer(name, samples, order, patience))
        if times.count():
            n_stopped = times.isna().sum()
            means[name + (f", {n_stopped} stopped" if n_stopped else "")] = times.mean()
    return min(means.items(), key=lambda item: item[1], default=("neither", patience))


def _measure_task(X: pd.DataFrame, order: int) -> tuple[float, str, float, float]:
    """Return our seconds a pair, the peer, our gain on it, and that of 5 neighbours."""
    n_bars = X.map(len).sum(axis=1).mean()
    some = X.sample(
        min(int(SAMPLED_BARS / n_bars), MOST_SAMPLES, len(X)), random_state=0
    )
    matrix = partial(WassersteinDistance(order=order).fit_transform, some)
    ours = _seconds(matrix) / (len(some) * (len(some) - 1) / 2)

    cells = some.map(lambda bars: bars[bars[:, 0] < bars[:, 1]]).to_numpy()
    couples = zip(cells[: 2 * MOST_PAIRS : 2], cells[1::2], strict=False)
    samples = [list(zip(*couple, strict=True)) for couple in couples]
    peer, theirs = _fastest_peer(samples, order, PATIENCE_IN_A_TASK)

    # The neighbours are sought among all samples, whose matrix needs half of each row.
    search = WassersteinNeighbors(order=order).fit(X)
    a_query = _seconds(partial(search.transform, some)) / len(some)
    return ours, peer, theirs / ours, ours * (len(X) - 1) / 2 / a_query


def _all_pairs(data: Path) -> None:
    gain = "5 neighbours: times as fast as our matrix"
    header("All pairs", "Order", "Ours (µs a pair)", "Peer", "Times as fast", gain)
    ratios: dict[int, list[list[float]]] = {order: [] for order in ORDERS}
    for name in TASKS:
        X = compute_task(name, data).diagrams
        for order in ORDERS:
            ours, peer, *gains = _measure_task(X, order)
            ratios[order].append(gains)
            row(name, order, figure(1e6 * ours), peer, *map(figure, gains))
    for order in ORDERS:
        row("Geometric mean", order, "", "", *map(figure, gmean(ratios[order])))


def _hard_pairs() -> None:
    families = {
        "born together": lambda rng: np.c_[np.zeros(1000), rng.random(1000)],
        "equal lengths": lambda rng: rng.random((1000, 1)) + np.array([0, 1]),
        "a far square": lambda rng: rng.random((1000, 2)) + np.array([0, 10]),
    }
    header("1,000 bars: times as fast, in 3 draws", *(f"Order {p}" for p in ORDERS))
    for name, draw in families.items():
        pairs = [(draw(rng), draw(rng)) for rng in map(np.random.default_rng, range(3))]
        ratios = ([_speed_up(pair, order) for pair in pairs] for order in ORDERS)
        row(name, *(f"{figure(min(r))} to {figure(max(r))}" for r in ratios))


def _speed_up(pair: Pair, order: int) -> float:
    ours = _seconds(partial(wasserstein_distance, *pair, order=order))
    return _fastest_peer([[pair]], order)[1] / ours


def _photos() -> None:
    noise = np.random.default_rng(0).normal(size=camera().shape)
    images = [camera(), astronaut().mean(axis=2), camera() + noise]
    first, *others = CubicalPersistence(1).transform(images)["H1"]
    header("H1 of photos", "Bars", "Order", "Ours (s)", "Bytes a bar", "Times as fast")
    names = "unrelated", "with noise of 1 grey level"
    for name, other in zip(names, others, strict=True):
        for order in ORDERS:
            ours = partial(wasserstein_distance, first, other, order=order)
            seconds = _seconds(ours)
            tracemalloc.start()
            ours()
            a_bar = tracemalloc.get_traced_memory()[1] / (len(first) + len(other))
            tracemalloc.stop()
            peer, theirs = _fastest_peer([[(first, other)]], order)
            ratio = ("over " if peer == "neither" else "") + figure(theirs / seconds)
            bars = f"{len(first):,} and {len(other):,}"
            row(name, bars, order, figure(seconds), figure(a_bar), ratio)


def compare(data: Path | None) -> None:
    """`data` holds the accuracy experiment's sets. Without it, they are left out."""
    if data is not None:
        _all_pairs(data)
        print()
    _hard_pairs()
    print()
    _photos()
