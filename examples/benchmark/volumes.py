"""Volumes against CubicalRipser, and the multiscale bank against LBP and a release.

Run as a script, it prints the bank's seconds for volumes, with whichever skexterior
Python finds.
"""

import os
import subprocess
import sys
from functools import partial
from importlib.util import find_spec
from itertools import product
from pathlib import Path

import numpy as np
from numpy.testing import assert_array_equal
from scipy.ndimage import gaussian_filter
from sklearn.pipeline import Pipeline, make_pipeline
from timing import best_times, figure, race, race_header, row

from skexterior import CubicalPersistence, TopKProfileVectorizer, precompile


def _against_cubical_ripser(kind: str, volume: np.ndarray) -> None:
    import cripser

    theirs = partial(cripser.compute_ph, volume, filtration="T")
    whole = partial(theirs, maxdim=2)
    ours = partial(CubicalPersistence((0, 2)).fit_transform, [volume])
    ours_whole = partial(CubicalPersistence().fit_transform, [volume])

    def shortcuts() -> np.ndarray:
        return np.vstack([theirs(maxdim=0), theirs(top_dim=True)])

    for table in whole(), shortcuts():
        for dimension, bars in zip((0, 2), ours().iloc[0], strict=True):
            births = table[table[:, 0] == dimension, 1]
            assert_array_equal(np.sort(bars[:, 0]), np.sort(births))
    work = f"H0 and H2 of a {kind} volume of 64³"
    race(work, ours, "CubicalRipser, `maxdim=2`", whole, rounds=5)
    race("The same", ours, "its `maxdim=0` and `top_dim=True`", shortcuts, rounds=5)
    race("The same with H1", ours_whole, "its `maxdim=2`", whole, rounds=5)


def _fitted_bank(X: np.ndarray, dimensions: tuple[int, ...]) -> Pipeline:
    front_end = CubicalPersistence(dimensions, filtrations="multiscale")
    return make_pipeline(front_end, TopKProfileVectorizer(cuts=2)).fit(X)


def _seconds_for_volumes() -> float:
    noise = np.random.default_rng(0).random((4, 28, 28, 28))
    X = gaussian_filter(noise, (0, 1, 1, 1))
    return best_times(partial(_fitted_bank(X, (0, 2)).transform, X), rounds=3)[0]


def _against_release(release: Path) -> None:
    command = [sys.executable, __file__]
    environment = os.environ | {"PYTHONPATH": str(release.resolve())}
    theirs = float(subprocess.check_output(command, env=environment))
    work = "4 volumes of 28³ to multiscale features, H0 and H2"
    ours = _seconds_for_volumes()
    times = figure(1e3 * ours), figure(1e3 * theirs)
    row(work, f"release {release.name}", *times, f"{figure(theirs / ours)}x faster")


def _against_local_binary_patterns() -> None:
    from skimage.data import camera
    from skimage.feature import local_binary_pattern
    from skimage.util import view_as_blocks

    X = view_as_blocks(camera()[:448, :448], (224, 224)).reshape(4, 224, 224)

    def histograms(neighbours: tuple[int, ...]) -> None:
        for image, (radius, n) in product(X, enumerate(neighbours, 1)):
            codes = local_binary_pattern(image, n, radius, "uniform")
            np.bincount(codes.astype(int).ravel())

    ours = partial(_fitted_bank(X, (0, 1)).transform, X)
    work = "4 photographs of 224 x 224 to multiscale features"
    for neighbours in (8, 8, 8), (8, 16, 24):
        against = "LBP at three radii, of {}, {} and {} points".format(*neighbours)
        race(work, ours, against, partial(histograms, neighbours), rounds=5)
        work = "The same"


def compare(release: Path | None) -> None:
    """Print the rows whose baselines are at hand. `release` is an older checkout."""
    race_header()
    if find_spec("cripser"):
        noise = np.random.default_rng(0).random((64, 64, 64))
        _against_cubical_ripser("smooth", gaussian_filter(noise, 3))
        _against_cubical_ripser("noisy", noise)
    if release is not None:
        _against_release(release)
    if find_spec("skimage"):
        _against_local_binary_patterns()


if __name__ == "__main__":
    precompile()
    print(_seconds_for_volumes())
