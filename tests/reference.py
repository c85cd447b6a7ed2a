"""Slow, obvious references and input generators, independent of the package."""

from itertools import combinations

import numpy as np
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment


def all_intervals(bars, layer):
    """Map each set of `layer` overlapping rows to its interval, by brute force."""
    bars = np.asarray(bars, dtype=float).reshape(-1, 2).tolist()
    found = {}
    for rows in combinations(range(len(bars)), layer):
        birth, death = max(bars[r][0] for r in rows), min(bars[r][1] for r in rows)
        if birth < death:
            found[rows] = (birth, death)
    return found


def padded(lengths, k):
    top = np.sort(lengths)[::-1][:k]
    return np.pad(top, (0, k - len(top)))


def brute_top_k(bars, k, layer):
    return padded([d - b for b, d in all_intervals(bars, layer).values()], k)


def enumerate_top_k(bars, k, layer):
    """Grow every overlapping set one bar at a time; quick enough for real diagrams."""
    bars = bars[bars[:, 0] < bars[:, 1]]
    birth, death, last = bars[:, 0], bars[:, 1], np.arange(len(bars))
    for _ in range(layer - 1):
        overlap = (birth[:, None] < bars[:, 1]) & (death[:, None] > bars[:, 0])
        old, last = np.nonzero(overlap & (last[:, None] < np.arange(len(bars))))
        birth, death = (
            np.maximum(birth[old], bars[last, 0]),
            np.minimum(death[old], bars[last, 1]),
        )
    return padded(death - birth, k)


def pair_costs(a, b):
    """Return the cost of each pair of bars, with the diagonal last on both axes."""
    a, b = (np.asarray(bars, float).reshape(-1, 2) for bars in (a, b))
    costs = np.zeros((len(a) + 1, len(b) + 1))
    with np.errstate(invalid="ignore", over="ignore"):
        costs[:-1, :-1] = np.where(a[:, None] == b, 0, abs(a[:, None] - b)).max(axis=2)
        for edge, bars in (costs[:-1, -1], a), (costs[-1, :-1], b):
            edge[:] = np.where(
                bars[:, 0] == bars[:, 1], 0, (bars[:, 1] - bars[:, 0]) / 2
            )
    return costs


def true_bottleneck(a, b):
    """Bisect the costs, with a copy of the diagonal for each bar of the other side."""
    costs = pair_costs(a, b)
    n, m = len(costs) - 1, len(costs.T) - 1
    square = costs[np.ix_(np.arange(n + m).clip(max=n), np.arange(n + m).clip(max=m))]
    values = np.unique(costs)
    while len(values) > 1:
        middle = (len(values) - 1) // 2
        too_dear = square > values[middle]
        fails = too_dear[linear_sum_assignment(too_dear)].any()
        values = values[middle + 1 :] if fails else values[: middle + 1]
    return values[0]


def random_bars(rng, n, mean_length=0.2):
    birth = rng.random(n)
    return np.column_stack([birth, birth + rng.exponential(mean_length, n)])


def sorted_bars(bars):
    return np.array(sorted(np.asarray(bars).tolist())).reshape(-1, 2)


TIED = st.integers(-3, 4).map(float)
SPREAD = st.floats(-1e6, 1e6)
# Near the largest float32, a value stands for infinity.
HUGE = st.floats(-1e307, 1e307).filter(lambda x: not 3.4e38 <= abs(x) <= 3.41e38)
EXTREME = HUGE | st.sampled_from([0.0, -0.0, 5e-324, np.inf, -np.inf])


def diagrams(ends=(TIED, SPREAD), max_size=10):
    def of(values):
        return st.lists(st.tuples(values, values), max_size=max_size)

    return st.one_of(*map(of, ends)).map(
        lambda bars: np.sort(np.reshape(bars, (-1, 2)), axis=1)
    )
