"""The vectorizers that are compared, and the one setting that each may search."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from common import BOUNDED, EITHER_SCALER
from gudhi.representations import Atol, BettiCurve, Landscape, PersistenceImage
from sklearn.cluster import KMeans
from sklearn.pipeline import make_union

from skexterior import TopKExteriorVectorizer, TopKProfileVectorizer

Diagrams = list[np.ndarray]
Transform = Callable[[Any], np.ndarray]

SPACED = 1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256

_PERCENTILES = (0, 10, 25, 50, 75, 90, 100)
_N_STATISTICS = 38
_CLUSTERED_BARS = 20_000  # enough for Atol's centres, and quick to cluster


@dataclass(frozen=True)
class Method:
    fit: Callable[[Any, pd.DataFrame], Transform]
    """From a value of the setting, and diagrams to learn from, to a transform."""
    setting: str
    ladder: tuple[Any, ...]
    start: Any
    offsets: bool = False
    """Whether it gets the diagrams with a random offset for each sample."""
    scalers: tuple[Any, ...] = BOUNDED
    """Those among which the SVM chooses."""


def profile(cuts: int, X: pd.DataFrame) -> Transform:
    return TopKProfileVectorizer(cuts=cuts).fit(X).transform


def exterior(windows: int, X: pd.DataFrame) -> Transform:
    doubling = [2**power for power in range(8)]
    return TopKExteriorVectorizer(2, doubling, windows=windows).fit(X).transform


def fixed_exterior(_: None, X: pd.DataFrame, **settings: Any) -> Transform:
    return TopKExteriorVectorizer(**settings).fit(X).transform


def fixed_profile(_: None, X: pd.DataFrame, **settings: Any) -> Transform:
    return TopKProfileVectorizer(**settings).fit(X).transform


def profile_and_high_layers(_: None, X: pd.DataFrame, **settings: Any) -> Transform:
    steps = TopKProfileVectorizer(**settings), TopKExteriorVectorizer(1, SPACED[1:])
    return make_union(*steps).fit(X).transform


def spaced_ranks(_: None, X: pd.DataFrame) -> Transform:
    """Return the lengths of layer 1 at the ranks that are the layers of `SPACED`."""
    vectorizer = TopKExteriorVectorizer(SPACED[-1], 1).fit(X)
    ranks = np.tile(np.arange(SPACED[-1]) + 1, len(vectorizer.diagram_names_))
    return lambda X: vectorizer.transform(X)[:, np.isin(ranks, SPACED)]


def for_each_diagram(
    fit: Callable[[Any, Diagrams], Transform], value: Any, X: pd.DataFrame
) -> Transform:
    """Fit a peer to each column that holds bars, so that each has its own range."""
    filled = [name for name in X if any(np.diff(bars).any() for bars in X[name])]
    fitted = {name: fit(value, X[name].tolist()) for name in filled}
    return lambda X: np.hstack([f(X[name].tolist()) for name, f in fitted.items()])


def landscape(depth: int, diagrams: Diagrams) -> Transform:
    return Landscape(depth, resolution=100).fit(diagrams).transform


def betti_curve(resolution: int, diagrams: Diagrams) -> Transform:
    return BettiCurve(resolution).fit(diagrams).transform


def image(bandwidth: float, diagrams: Diagrams) -> Transform:
    """Scale births and lengths to the unit square, so that one bandwidth suits both."""
    bars = np.concatenate(diagrams)
    first, last, longest = bars[:, 0].min(), bars[:, 0].max(), np.diff(bars).max()

    def rescale(bars: np.ndarray) -> np.ndarray:
        births = (bars[:, 0] - first) / (last - first or 1)
        return np.column_stack([births, births + (bars[:, 1] - bars[:, 0]) / longest])

    resolution = [20, 20] if last > first else [1, 100]  # all born together
    peer = PersistenceImage(bandwidth, resolution=resolution, im_range=[0, 1, 0, 1])
    peer.fit(diagrams)
    return lambda diagrams: peer.transform(list(map(rescale, diagrams)))


def atol(n_centres: int, diagrams: Diagrams) -> Transform:
    bars = np.random.default_rng(0).permutation(np.concatenate(diagrams))
    bars = bars[:_CLUSTERED_BARS]
    n_distinct = len(np.unique(bars.astype(np.float32), axis=0))
    quantiser = KMeans(min(n_centres, n_distinct), n_init=1, random_state=0)
    return Atol(quantiser).fit([bars]).transform


def summarise(bars: np.ndarray) -> np.ndarray:
    """Return the 38 statistics of Ali et al., arXiv 2212.09703."""
    if len(bars) == 0:
        return np.zeros(_N_STATISTICS)
    births, deaths = bars.T
    values = np.array([births, deaths, (births + deaths) / 2, deaths - births])
    low, *inner, high = np.percentile(values, _PERCENTILES, axis=1)
    spreads = [values.std(axis=1), inner[3] - inner[1], high - low]
    shares = values[3] / values[3].sum()
    overall = [len(bars), -shares @ np.log(shares)]
    return np.concatenate([values.mean(axis=1), *inner, *spreads, overall])


def statistics(share_dropped: float, diagrams: Diagrams) -> Transform:
    lengths = np.diff(np.concatenate(diagrams))
    noise = np.quantile(lengths, share_dropped) if share_dropped else 0
    return lambda diagrams: np.array(
        [summarise(bars[bars[:, 1] - bars[:, 0] > noise]) for bars in diagrams]
    )


def _peer(fit: Callable[..., Transform], *search: Any) -> Method:
    return Method(partial(for_each_diagram, fit), *search, scalers=EITHER_SCALER)


PROFILE = "Profile"
OURS = {
    PROFILE: Method(profile, "cuts", (0, 1, 3, 7, 15, 31, 63, 127), 7),
    "Exterior": Method(exterior, "windows", (1, 2, 4, 8, 16, 32, 64, 128), 8),
}
PEERS = {
    "Landscape": _peer(landscape, "landscapes", (1, 2, 5, 12, 30, 75), 12),
    "Image": _peer(
        image, "bandwidth", (0.003, 0.006, 0.012, 0.025, 0.05, 0.1, 0.2, 0.4, 0.8), 0.05
    ),
    "Betti": _peer(
        betti_curve, "resolution", (6, 12, 25, 50, 100, 200, 400, 800, 1600, 3200), 100
    ),
    "Atol": _peer(atol, "centres", (4, 8, 16, 32, 64, 128, 256, 512), 32),
    "Statistics": _peer(
        statistics, "short bars dropped", (0, 0.25, 0.5, 0.75, 0.9), 0.25
    ),
}
COMPARED = OURS | PEERS


def _untuned(
    fit: Callable[..., Transform], offsets: bool = False, **given: Any
) -> Method:
    return Method(partial(fit, **given), "nothing", (None,), None, offsets)


# From the paper's vector to settings that work, none of them searched.
LADDER = {
    "TopKExteriorVectorizer()": _untuned(fixed_exterior),
    "TopKExteriorVectorizer(windows=8)": _untuned(fixed_exterior, windows=8),
    "TopKExteriorVectorizer(k=64, layers=1, windows=4)": _untuned(
        fixed_exterior, k=64, layers=1, windows=4
    ),
    "TopKProfileVectorizer(blocks=('below', 'above'))": _untuned(
        fixed_profile, blocks=("below", "above")
    ),
    "TopKProfileVectorizer()": _untuned(fixed_profile),
}
ABLATIONS = {
    "profile and layer 2": _untuned(fixed_profile, layers=(1, 2)),
    "profile and high layers": _untuned(profile_and_high_layers),
    "no cuts": _untuned(fixed_profile, cuts=0),
    "no cuts and layer 2": _untuned(fixed_profile, cuts=0, layers=(1, 2)),
    "no cuts and high layers": _untuned(profile_and_high_layers, cuts=0),
    "offsets": _untuned(fixed_profile, offsets=True),
    "offsets and high layers": _untuned(profile_and_high_layers, offsets=True),
    "16 layers": _untuned(fixed_exterior, k=1, layers=SPACED),
    "first 16 ranks": _untuned(fixed_exterior, k=16, layers=1),
    "16 spaced ranks": _untuned(spaced_ranks),
}
# Each pair is a method without higher layers, and one with them.
LAYER_COMPARISONS = [
    ("TopKProfileVectorizer()", "profile and layer 2"),
    ("TopKProfileVectorizer()", "profile and high layers"),
    ("no cuts", "no cuts and layer 2"),
    ("no cuts", "no cuts and high layers"),
    ("offsets", "offsets and high layers"),
    ("first 16 ranks", "16 layers"),
    ("16 spaced ranks", "16 layers"),
]
METHODS = COMPARED | LADDER | ABLATIONS
