import tracemalloc
from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from skexterior import TopKExteriorVectorizer
from skexterior import TopKProfileVectorizer as Vectorizer

from ..reference import (
    TIED,
    all_intervals,
    brute_top_k,
    diagrams,
    enumerate_top_k,
    padded,
    random_bars,
    true_bottleneck,
)

INF = np.inf
SIDES = "below", "above", "before", "after"
BOTH = pytest.mark.parametrize("kind", [TopKExteriorVectorizer, Vectorizer])


def pooled(top):
    means, start, stop = [], 0, 1
    while start < len(top):
        means.append(top[start:stop].mean())
        start, stop = stop, 2 * stop
    return means


def reference(bars, k, layers, cuts, blocks=SIDES, top_k=brute_top_k):
    tops = [top_k(bars, k, layer) for layer in layers]
    for block, c in product(blocks, cuts):
        if block in ("below", "above"):
            clipped = bars.clip(max=c) if block == "below" else bars.clip(min=c)
            tops += [top_k(clipped, k, layer) for layer in layers]
        elif 1 in layers:
            gaps = c - bars[:, 1] if block == "before" else bars[:, 0] - c
            values = np.minimum(bars[:, 1] - bars[:, 0], 2 * gaps)
            tops.append(padded(values[values > 0], k))
    return np.hstack(list(map(pooled, tops)))


@given(
    st.lists(diagrams(), min_size=1, max_size=3),
    st.integers(1, 40),
    st.lists(st.integers(1, 4), min_size=1, max_size=2, unique=True),
    st.lists(TIED, max_size=3).map(sorted),
    st.lists(st.sampled_from(SIDES), min_size=1, unique=True),
)
def test_equals_brute_force(X, k, layers, cuts, blocks):
    assume(1 in layers or {"below", "above"} & set(blocks))
    expected = [reference(bars, k, layers, cuts, blocks) for bars in X]
    vectorizer = Vectorizer(k, layers, cuts=cuts, blocks=blocks)
    assert_allclose(vectorizer.fit_transform(X), expected, rtol=1e-13, atol=1e-300)
    means = vectorizer.explain(X[0]).groupby(level=0, sort=False)["length"].mean()
    assert_array_equal(means.index, vectorizer.get_feature_names_out())
    assert_allclose(means, expected[0], rtol=1e-13, atol=1e-300)


@pytest.mark.parametrize("decimals", [1, 15])
@pytest.mark.parametrize("k", [100, 700, 5000])
def test_large_diagrams_equal_enumeration(rng, decimals, k):
    bars = random_bars(rng, 700).round(decimals)
    vectorizer = Vectorizer(k, (1, 2), cuts=3).fit([bars])
    expected = reference(bars, k, (1, 2), vectorizer.cuts_[0], SIDES, enumerate_top_k)
    assert_allclose(vectorizer.transform([bars])[0], expected, rtol=1e-12)


@pytest.mark.parametrize("seed", range(40))
def test_moves_by_at_most_twice_the_bottleneck_distance(seed):
    rng = np.random.default_rng(seed)
    first = np.r_[random_bars(rng, 25, 0.4), [[rng.random(), INF]]]
    moved = np.sort(first + rng.uniform(-0.03, 0.03, first.shape))
    second = np.r_[moved, random_bars(rng, seed % 4, 0.02)]
    rows = Vectorizer(layers=(1, 2, 3)).fit([first]).transform([first, second])
    distance = true_bottleneck(first, second)
    assert 0 < np.ptp(rows, axis=0).max() <= 2 * distance + 1e-12


@given(diagrams([TIED], 5), diagrams([TIED], 5), st.integers(0, 2**32))
def test_enclosed_bars_move_by_at_most_twice_the_bottleneck_distance(a, b, seed):
    near = np.sort(a + np.random.default_rng(seed).uniform(-0.3, 0.3, a.shape))
    vectorizer = Vectorizer(4, cuts=np.arange(-4, 5, 0.5), blocks=("before", "after"))
    for other in (b, near):
        rows = vectorizer.fit_transform([a, other])
        assert np.ptp(rows, axis=0).max() <= 2 * true_bottleneck(a, other) + 1e-12


def test_one_end_attains_the_bound_before_and_after_a_cut():
    X = [[[-9, -2], [2, 9]], [[-9, -1], [1, 9]]]
    rows = Vectorizer(1, cuts=[0], blocks=("before", "after")).fit_transform(X)
    assert true_bottleneck(*X) == 1
    assert rows.tolist() == [[7, 4, 4], [8, 2, 2]]


def test_enclosed_bars_tell_apart_what_clipped_ones_cannot():
    nested, staggered = [[-9, 9], [1, 3]], [[-9, 9], [0, 2]]
    clipped = Vectorizer(cuts=[0], blocks=("below", "above"))
    assert_array_equal(*clipped.fit_transform([nested, staggered]))
    rows = Vectorizer(cuts=[0], blocks="after").fit_transform([nested, staggered])
    assert rows.tolist() == [[18, 2, 2, 0], [18, 2, 0, 0]]


def test_the_bound_is_attained():
    bars = np.array([[0.0, 4]] * 4)
    rows = Vectorizer(cuts=0).fit_transform([bars, bars + np.array([1, -1])])
    assert rows.tolist() == [[4, 4, 4], [2, 2, 2]]


def test_a_row_depends_neither_on_its_batch_nor_on_the_order_of_bars(rng):
    X = [np.r_[random_bars(rng, n), [[0.5, INF]]] for n in (300, 5, 0, 40_000, 33)]
    X.append(X[0].round(1))
    vectorizer = Vectorizer(layers=(1, 3)).fit(X[:2])
    alone = [
        vectorizer.transform([rng.permutation(np.r_[bars, [[7, 7], [INF, INF]]])])[0]
        for bars in X
    ]
    assert_array_equal(vectorizer.transform(X), alone)


def test_names_run_by_diagram_block_layer_and_bin():
    vectorizer = Vectorizer(6, (2, 1), homology_dimensions=(1, 0))
    names = vectorizer.fit([{1: [[0, 1]]}]).get_feature_names_out().tolist()
    ranks = ["top1", "top2", "top3-4", "top5-6"]
    assert names[:8] == [f"H1_L{layer}_{r}" for layer in (2, 1) for r in ranks]
    assert names[8:65:56] == ["H1_below1_L2_top1", "H1_above1_L2_top1"]
    assert names[120:149:28] == ["H1_before1_L1_top1", "H1_after1_L1_top1"]
    assert (len(names), names[-1]) == (352, "H0_after7_L1_top5-6")


def test_only_layer_1_has_enclosing_blocks():
    X = [[[0, 1]]]
    names = Vectorizer(1, 2, cuts=1).fit(X).get_feature_names_out()
    assert names.tolist() == ["L2_top1", "below1_L2_top1", "above1_L2_top1"]
    with pytest.raises(ValueError, match="Only layer 1 has blocks='after'"):
        Vectorizer(1, 2, blocks="after").fit(X)


class TestLearning:
    @given(st.lists(diagrams(max_size=7), min_size=1, max_size=12))
    def test_k_is_what_nine_in_ten_do_not_exceed(self, X):
        learned = Vectorizer(layers=(1, 2, 3, 5)).fit(X).k_[0]
        for layer, k in zip((1, 2, 3, 5), learned, strict=True):
            counts = np.array([len(all_intervals(bars, layer)) for bars in X])
            assert np.mean(counts <= k) >= 0.9
            assert k == 1 or np.mean(counts < k) < 0.9

    def test_k_is_at_least_1_and_at_most_4096(self):
        sample = {0: [], 1: [[0, 1]] * 5000}
        k = Vectorizer(layers=(1, 2, 2500, 5000, 10**9)).fit([sample]).k_
        assert k.tolist() == [[1] * 5, [4096, 4096, 4096, 1, 1]]

    def test_cuts_and_horizons_are_each_diagrams_own(self):
        sample = {0: [[0, 1], [2, INF], [3, 4], [9, 9]], 1: [[-INF, 20], [10, 30]]}
        vectorizer = Vectorizer(cuts=3).fit([sample])
        assert vectorizer.horizon_.tolist() == [[0, 4], [10, 30]]
        for cuts, ends in zip(
            vectorizer.cuts_, ([0, 1, 2, 4.4, 3, 4], [8, 20, 10, 30]), strict=True
        ):
            assert_array_equal(cuts, np.quantile(ends, [0.25, 0.5, 0.75]))

    def test_huge_lengths_do_not_overflow(self):
        X = [[[-8e307, 8e307]] * 8]
        for layer in (1, 2):
            row = Vectorizer(8, layer, cuts=1).fit_transform(X)[0]
            assert row.tolist()[:12] == [1.6e308] * 4 + [8e307] * 8

    def test_huge_distances_from_a_cut_do_not_overflow(self):
        bars = [[-1.5e308, -1e308], [1e308, 1.5e308]]
        vectorizer = Vectorizer(1, cuts=[-1e308, 1e308], blocks=("before", "after"))
        expected = [5e307, 0, 5e307, 5e307, 0]
        assert_allclose(vectorizer.fit_transform([bars])[0], expected)
        assert_allclose(vectorizer.explain(bars)["length"], expected)


@pytest.mark.parametrize("infinite", ["clip", "drop"])
def test_explain_has_a_row_for_each_interval_of_a_bin(rng, infinite):
    sample = {0: np.r_[[[0.2, INF]], random_bars(rng, 9)], 1: random_bars(rng, 3)}
    vectorizer = Vectorizer(7, (1, 2), cuts=2, infinite=infinite)
    row = vectorizer.fit_transform([sample])[0]
    table = vectorizer.explain(sample)
    means = table.groupby(level=0, sort=False)["length"].mean()
    assert_array_equal(means.index, vectorizer.get_feature_names_out())
    assert_allclose(means, row)
    intervals = all_intervals(sample[1], 1)
    for found in table.loc["H1_L1_top3-4"].iloc[:1].itertuples():
        assert (found.birth, found.death) == intervals[found.members]
    assert len(table.loc["H0_below2_L2_top5-7"]) == 3


def test_explain_gives_the_part_of_an_enclosed_bar_nearest_to_the_cut():
    bars = [[0.1, 0.7], [0, 9], [8, 12], [10.25, 20], [30.1, 30.3]]
    table = (
        Vectorizer(2, cuts=[10], blocks=("before", "after")).fit([bars]).explain(bars)
    )
    assert table[["birth", "death", "members"]].iloc[2:].to_numpy().tolist() == [
        [7, 9, (1,)],
        [0.1, 0.7, (0,)],
        [10.25, 10.75, (3,)],
        [30.1, 30.3, (4,)],
    ]


def test_the_unpooled_top_k_of_a_batch_is_never_held(rng):
    X = [random_bars(rng, 100)] * 500
    vectorizer = Vectorizer(4096, (1, 2)).fit(X[:1])
    vectorizer.transform(X[:1])
    tracemalloc.start()
    vectorizer.transform(X)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 500 * 15 * 4096 * 8 / 20


@pytest.mark.parametrize(
    ("name", "values"),
    {
        "k": [0, 1.5, "3", "all", True, None, 10**30],
        "cuts": [-1, 2.5, [2, 1], [np.nan], [INF], "3", True, None, 10**12],
        "blocks": [
            (),
            "left",
            ["below", "below"],
            [1],
            [["below"]],
            None,
            2,
            {"after"},
        ],
        "layers": [0, (), (1, 1)],
        "horizon": [np.nan, (2, 1)],
        "dtype": [int, np.float16, "nope", None],
    }.items(),
)
def test_bad_parameters_fail_at_fit(name, values):
    for value in values:
        with pytest.raises((TypeError, ValueError), match=rf"\b{name}\b"):
            Vectorizer(**{name: value}).fit([{0: [[0, 1]]}])


def test_sizes_are_limited():
    X = [[[0, 1]]]
    with pytest.raises(ValueError, match=r"3 samples x 29 features.*cuts"):
        Vectorizer(max_output_size=86).fit(X).transform(X * 3)
    with pytest.raises(ValueError, match="before it is pooled"):
        Vectorizer(10**12, 2).fit(X)
    vectorizer = Vectorizer(10**12, cuts=0)
    assert vectorizer.fit_transform(X).tolist() == [[1] + [0] * 40]
    with pytest.raises(ValueError, match="max_output_size"):
        vectorizer.explain(X[0])


@BOTH
def test_float32_is_the_rounded_row(rng, kind):
    X = [random_bars(rng, 20) for _ in range(3)]
    expected = kind().fit_transform(X).astype(np.float32)
    assert_array_equal(kind(dtype=np.float32).fit_transform(X), expected, strict=True)
    with pytest.raises(ValueError, match=r"Sample 1: .*dtype=np.float64"):
        kind(dtype="float32").fit_transform([[[0, 1]], [[0, 1e39]]])


@BOTH
def test_fitted_state_alone_decides_a_row(kind):
    X = [{0: [[0, INF], [3, 1]], 1: [[0, 2]]}]
    vectorizer = kind(reversed_bars="flip", homology_dimensions=0).fit(X)
    row, table = vectorizer.transform(X), vectorizer.explain(X[0])
    vectorizer.set_params(
        k=3,
        layers=2,
        infinite="drop",
        reversed_bars="raise",
        horizon=9,
        homology_dimensions=None,
        dtype=np.float32,
    )
    assert_array_equal(vectorizer.transform(X), row, strict=True)
    pd.testing.assert_frame_equal(vectorizer.explain(X[0]), table)
    with pytest.raises(ValueError, match="reversed"):
        vectorizer.fit(X)


@BOTH
def test_numpy_scalars_are_parameters(rng, kind):
    X = [{1: np.r_[random_bars(rng, 9), [[0, INF]]]}]
    plain = {"k": 3, "layers": 2, "homology_dimensions": 1, "horizon": 2.0}
    plain |= {"infinite": "clip", "n_jobs": 1, "max_output_size": 10**6}
    scalars = {name: np.array([value])[0] for name, value in plain.items()}
    assert_array_equal(kind(**scalars).fit_transform(X), kind(**plain).fit_transform(X))


@BOTH
def test_float32_is_stable_only_up_to_rounding(kind):
    tie, epsilon = 1 + 2.0**-24, 1e-12  # halfway between two float32
    X = [[[0, tie - epsilon / 2]], [[0, tie + epsilon / 2]]]
    low, high = kind(1, 1, dtype=np.float32).fit_transform(X)[:, 0].tolist()
    assert 1e4 * epsilon < high - low <= 2 * epsilon + 2.0**-24 * (low + high)
