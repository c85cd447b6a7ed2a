"""`explain` and `plot_sources` with whole supports, against critical cells alone."""

from functools import partial

import numpy as np
from matplotlib.figure import Figure
from scipy.ndimage import gaussian_filter
from sklearn.pipeline import make_pipeline
from timing import best_times, figure, header, row

from skexterior import (
    CubicalPersistence,
    GraphPersistence,
    PointCloudPersistence,
    TopKProfileVectorizer,
)
from skexterior.plotting import plot_sources

IMATINIB = "Cc1ccc(NC(=O)c2ccc(CN3CCN(C)CC3)cc2)cc1Nc1nccc(-c2cccnc2)n1"


def _circle(rng: np.random.Generator, n: int) -> np.ndarray:
    angles = rng.uniform(0, 2 * np.pi, n)
    return np.c_[np.cos(angles), np.sin(angles)] + rng.normal(0, 0.1, (n, 2))


def _row(work: str, call: partial, rounds: int) -> None:
    without, with_supports = best_times(
        call, partial(call, support=True), rounds=rounds
    )
    times = figure(1e3 * without), figure(1e3 * with_supports)
    row(work, *times, figure(with_supports / without))


def _draw(*arguments: object, support: bool = False) -> None:
    picture = Figure()
    plot_sources(*arguments, support=support, ax=picture.subplots())
    picture.draw_without_rendering()


def _time_explain() -> None:
    rng = np.random.default_rng(0)
    alpha, rips = PointCloudPersistence("alpha"), PointCloudPersistence("rips")
    for work, front_end, sample in [
        ("alpha, a noisy circle of 5,000 points", alpha, _circle(rng, 5000)),
        ("alpha, 5,000 points in a square", alpha, rng.random((5000, 2))),
        ("alpha, 5,000 points in a cube", alpha, rng.random((5000, 3))),
        ("Rips, a noisy circle of 500 points", rips, _circle(rng, 500)),
        ("Rips, 500 points in a square", rips, rng.random((500, 2))),
        ("Rips, 500 points in a cube", rips, rng.random((500, 3))),
        ('imatinib, `"graph"`', GraphPersistence("graph", nodes=False), IMATINIB),
        ('imatinib, `"chemistry"`', GraphPersistence("chemistry"), IMATINIB),
    ]:
        _row(f"`explain`: {work}", partial(front_end.fit([sample]).explain, sample), 3)


def _time_pictures() -> None:
    image = gaussian_filter(np.random.default_rng(0).random((224, 224)), 1)
    for filtrations, rounds in ("values", 3), ("multiscale", 1):
        steps = CubicalPersistence(filtrations=filtrations), TopKProfileVectorizer()
        model = make_pipeline(*steps).fit([image])
        weights = np.ones(len(model.get_feature_names_out()))
        work = f'`plot_sources`: 224 x 224 pixels, `"{filtrations}"`'
        _row(work, partial(_draw, model, image, weights), rounds)


def compare() -> None:
    header("Work", "Without (ms)", "With supports (ms)", "Ratio")
    _time_explain()
    _time_pictures()
