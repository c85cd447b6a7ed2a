"""Large diagrams are solved on their longest bars, which must change nothing."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from skexterior import TopKExteriorVectorizer
from skexterior._topk.thinning import keep_longest

from ..reference import enumerate_top_k, random_bars

N = 1500


def misleading(rng):
    """Return bars of which all are long, but those that the guess of a cut looks at."""
    bars = random_bars(rng, N) + np.array([0, 1])
    n_sampled = 2 * int(N**0.5)
    bars[(np.arange(n_sampled) * (N / n_sampled)).astype(int)] = 0, 0.001
    return bars


FAMILIES = {
    "random": lambda rng: random_bars(rng, N),
    "sorted": lambda rng: np.sort(random_bars(rng, N), axis=0),
    "equal": lambda rng: np.tile([1.0, 2.0], (N, 1)),
    "integers": lambda rng: np.sort(rng.integers(0, 6, (N, 2))).astype(float),
    "long ones apart": lambda rng: np.r_[
        np.arange(2.0, 802).reshape(-1, 2), random_bars(rng, N, 0.01)
    ],
    "mostly empty": lambda rng: np.r_[np.ones((N, 2)), random_bars(rng, 3)],
    "mostly infinite": lambda rng: np.c_[rng.random(N), np.full(N, np.inf)],
    "misleading": misleading,
}


def reference(bars, low, high, margin):
    birth, death = bars.T
    birth = np.where(birth == -np.inf, np.minimum(low, death) - margin, birth)
    death = np.where(death == np.inf, np.maximum(high, birth) + margin, death)
    return np.hstack([enumerate_top_k(np.c_[birth, death], 5, n) for n in (1, 2)])


@pytest.mark.parametrize("family", FAMILIES)
def test_equals_enumeration(rng, family):
    X = [FAMILIES[family](rng), random_bars(rng, 7), random_bars(rng, 0)]
    X[0][1:3] = [0.5, np.inf], [-np.inf, 0.1]
    ends = np.vstack([bars[bars[:, 0] < bars[:, 1]] for bars in X])
    horizon = ends[np.isfinite(ends)].min(), ends[np.isfinite(ends)].max()
    expected = np.array([reference(bars, *horizon, 0.25) for bars in X])
    for n_jobs, dtype in (1, np.float64), (2, np.float32):
        vectorizer = TopKExteriorVectorizer(5, margin=0.25, n_jobs=n_jobs, dtype=dtype)
        assert_array_equal(vectorizer.fit_transform(X), expected.astype(dtype))
        assert vectorizer.horizon_ == horizon
        frame = pd.DataFrame({"": pd.Series(X, dtype="diagram")})
        assert_array_equal(vectorizer.transform(frame), expected.astype(dtype))


@pytest.mark.parametrize("family", FAMILIES)
def test_few_bars_are_kept_and_none_left_out_exceeds_the_cut(rng, family):
    bars = FAMILIES[family](rng)
    kept, _, (cut,), _ = keep_longest(bars, np.array([0, len(bars)]), 20)
    assert len(kept) < len(bars) / 2
    assert (np.diff(kept) > cut).sum() == (np.diff(bars) > cut).sum()


def test_the_rules_apply_to_short_bars_too(rng):
    X = [random_bars(rng, N) for _ in range(3)]
    clean = TopKExteriorVectorizer(5).fit_transform(X)
    flipped = [bars[:, ::-1] for bars in X]
    vectorizer = TopKExteriorVectorizer(5, reversed_bars="flip", infinite="drop")
    assert_array_equal(vectorizer.fit_transform(flipped), clean)
    infinite = [np.r_[bars, [[0, np.inf]]] for bars in X]
    assert_array_equal(vectorizer.fit_transform(infinite), clean)
    X[2][700] = 0.5, 0.4999
    with pytest.raises(ValueError, match="Sample 2: bar 700,"):
        TopKExteriorVectorizer(5).fit_transform(X)
