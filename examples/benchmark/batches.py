"""`PersistenceFeatures` against the Pipeline: memory, time and a second worker."""

import threading
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np
import psutil
from sklearn.datasets import load_sample_images
from sklearn.pipeline import make_pipeline
from timing import best_times, figure, header, row

from skexterior import (
    CubicalPersistence,
    GraphPersistence,
    PersistenceFeatures,
    TopKProfileVectorizer,
)
from skexterior.datasets import load_molecules


def _series(n_samples: int) -> tuple[tuple[Any, Any], np.ndarray]:
    walks = np.random.default_rng(0).normal(size=(n_samples, 1000)).cumsum(axis=1)
    front_end = CubicalPersistence(filtrations="multiscale")
    return (front_end, TopKProfileVectorizer(cuts=2)), walks


def _photos(n_samples: int) -> tuple[tuple[Any, Any], np.ndarray]:
    """Return the steps, and crops of scikit-learn's two photos."""
    photos = load_sample_images().images
    corners = np.random.default_rng(0).integers(0, (200, 400), (n_samples, 2))
    crops = [
        photos[i % 2][y : y + 224, x : x + 224] for i, (y, x) in enumerate(corners)
    ]
    front_end = CubicalPersistence(filtrations="multiscale", channel_axis=-1)
    return (front_end, TopKProfileVectorizer(cuts=2)), np.array(crops)


def _molecules(data: Path) -> tuple[tuple[Any, Any], list[str]]:
    smiles = load_molecules(data / "smiles/HIV.csv", on_invalid="drop").molecules
    return (GraphPersistence("chemistry"), TopKProfileVectorizer(cuts=0)), smiles


def _peak_during(call: Callable[[], Any]) -> tuple[Any, int]:
    """Return the result, and the largest resident memory seen every 5 ms."""
    process, done, seen = psutil.Process(), threading.Event(), [0]

    def watch() -> None:
        while not done.wait(0.005):
            seen[0] = max(seen[0], process.memory_info().rss)

    threading.Thread(target=watch, daemon=True).start()
    result = call()
    done.set()
    return result, seen[0]


def _megabytes(make: Callable[[int], Any], n_samples: int) -> list[object]:
    steps, X = make(n_samples)
    features = PersistenceFeatures(*steps)
    features.fit_transform(X[:1])
    before = psutil.Process().memory_info().rss
    _, in_fit = _peak_during(partial(features.fit, X))
    output, in_transform = _peak_during(partial(features.transform, X))
    diagrams = features.front_end_.transform(X[:10]).memory_usage().sum() / 10
    sizes = (
        diagrams,
        output.nbytes,
        in_fit - before,
        in_transform - before - output.nbytes,
    )
    return [len(features.sample_indices_), *(figure(size / 1e6) for size in sizes)]


def measure_memory() -> None:
    header(
        "Samples",
        "Learned from",
        "Diagrams of one (MB)",
        "Features (MB)",
        "Peak of `fit` (MB)",
        "Peak of `transform` (MB)",
    )
    cases = [(_series, n, "series of 1,000") for n in (500, 5000)]
    for make, n_samples, noun in cases + [(_photos, n, "photos") for n in (20, 200)]:
        with ProcessPoolExecutor(1, get_context("spawn")) as new_process:
            found = new_process.submit(_megabytes, make, n_samples).result()
        row(f"{n_samples:,} {noun}", *found)


def _control() -> float:
    """Return the speed-up that a second thread gives to NumPy's sort just now."""
    arrays = np.random.default_rng(0).random((40, 200_000))
    with ThreadPoolExecutor(2) as pool:
        two, one = best_times(
            lambda: list(pool.map(np.sort, arrays)), lambda: list(map(np.sort, arrays))
        )
    return one / two


def _race(
    work: str, steps: tuple[Any, Any], X: Any, rounds: int, workers: bool
) -> None:
    models = [make_pipeline(*steps), PersistenceFeatures(*steps)]
    models += [PersistenceFeatures(*steps, n_jobs=2)] * workers
    models[0].fit_transform(X[: len(X) // 20 + 1])  # compiles
    calls = (partial(model.fit_transform, X) for model in models)
    pipeline, one, *two = best_times(*calls, rounds=rounds)
    gains = [f"{one / two[0]:.2f}x", f"{_control():.2f}x"] if two else ["", ""]
    row(work, figure(pipeline), figure(one), f"{one / pipeline:.2f}x", *gains)


def compare(data: Path | None) -> None:
    """`data` holds smiles/HIV.csv. Without it, the molecules are left out."""
    header(
        "`fit_transform` of",
        "Pipeline (s)",
        "Ours (s)",
        "Ratio",
        "Gain of `n_jobs=2`",
        "Control",
    )
    _race("500 series", *_series(500), rounds=3, workers=False)
    _race("5,000 series", *_series(5000), rounds=1, workers=False)
    _race("20 photos", *_photos(20), rounds=1, workers=False)
    _race("80 photos", *_photos(80), rounds=1, workers=True)
    if data is not None:
        _race("HIV's molecules", *_molecules(data), rounds=1, workers=True)
