import tracemalloc

import gudhi
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from sklearn.base import clone

from skexterior import TopKExteriorVectorizer as Vectorizer

from ..reference import (
    TIED,
    brute_top_k,
    diagrams,
    enumerate_top_k,
    random_bars,
    true_bottleneck,
)

INF = np.inf


@given(
    st.lists(diagrams(), min_size=1, max_size=4),
    st.integers(1, 40),
    st.lists(st.integers(1, 6), min_size=1, unique=True),
)
def test_equals_brute_force(X, k, layers):
    expected = [
        np.hstack([brute_top_k(bars, k, layer) for layer in layers]) for bars in X
    ]
    assert_array_equal(Vectorizer(k, layers).fit_transform(X), expected, strict=True)


def test_explain_takes_a_row_or_a_table_of_bars_from_pyarrow():
    row, bars = pa.table({"H0": [[[1, 4]]]}), pa.table({"birth": [1], "death": [4]})
    for X, sample in (row, row), ([bars], bars):
        assert Vectorizer(1, 1).fit(X).explain(sample)["length"].tolist() == [3]


def test_real_diagrams_equal_enumeration(data):
    paths = [
        *(data / "diagrams/gudhi").glob("*.pers"),
        data / "diagrams/gudhi/file_with_diagram",
    ]
    assert len(paths) == 7
    for path in paths:
        for bars in gudhi.read_persistence_intervals_grouped_by_dimension(
            str(path)
        ).values():
            layers = (1, 2, 3) if len(bars) < 300 else (1, 2)
            vectorizer = Vectorizer(300, layers, horizon=50, reversed_bars="flip")
            clean = np.minimum(np.sort(bars), 50)
            expected = np.hstack(
                [enumerate_top_k(clean, 300, layer) for layer in layers]
            )
            assert_array_equal(vectorizer.fit_transform([bars])[0], expected)


def test_columns_run_by_diagram_window_layer_rank():
    vectorizer = Vectorizer(2, (2, 1), homology_dimensions=(1, 0), windows=[3])
    sample = {0: [[0, 1]], 1: [[0, 5], [2, 9]]}
    row = vectorizer.set_output(transform="pandas").fit_transform([sample]).iloc[0]
    assert list(row.index[:5]) == [
        "H1_L2_top1",
        "H1_L2_top2",
        "H1_L1_top1",
        "H1_L1_top2",
        "H1_w1_L2_top1",
    ]
    assert row.index[-1] == "H0_w2_L1_top2"
    assert (
        row.tolist()
        == [3, 0, 7, 5, 1, 0, 3, 1, 2, 0, 6, 2] + [0, 0, 1, 0] * 2 + [0] * 4
    )


def test_a_row_depends_on_its_own_bars_alone(rng):
    X = [
        np.r_[random_bars(rng, n), [[0.5, INF]]]
        for n in (5, 70_000, 0, 300, 200_000, 9)
    ]
    vectorizer = Vectorizer(5, (1, 3, 20), windows=3).fit(X[:1])
    alone = [
        vectorizer.transform([rng.permutation(np.r_[bars, [[7, 7], [INF, INF]]])])[0]
        for bars in X
    ]
    assert_array_equal(vectorizer.transform(X), alone)


class TestInfiniteBars:
    def test_clip_moves_only_infinite_ends_a_margin_past_the_horizon(self):
        vectorizer = Vectorizer(4, 1).fit([[[10, 40], [20, INF], [90, 90]]])
        assert (vectorizer.horizon_, vectorizer.margin_) == ((10, 40), 3)
        sample = [[0, 100], [20, INF], [-INF, 20], [-INF, INF]]
        assert vectorizer.transform([sample]).tolist() == [[100, 36, 23, 13]]

    def test_a_bar_at_or_beyond_a_learned_horizon_is_as_long_as_the_margin(self):
        vectorizer = Vectorizer(5, 1).fit([[[0, 10]]])
        sample = [[10, INF], [50, INF], [-INF, 0], [-INF, -7]]
        assert vectorizer.transform([sample]).tolist() == [[1, 1, 1, 1, 0]]

    def test_a_horizon_without_width_has_a_margin_of_one(self):
        vectorizer = Vectorizer(2, 1)
        assert vectorizer.fit_transform([[[3, INF]]]).tolist() == [[1, 0]]
        assert vectorizer.margin_ == 1

    @pytest.mark.parametrize(
        ("settings", "expected"),
        [
            ({"horizon": 20}, [20, 10, 3]),
            ({"horizon": (0, 20)}, [20, 10, 1]),
            ({"margin": 5}, [15, 10, 6]),
            ({"margin": 0}, [10, 10, 1]),
        ],
    )
    def test_only_a_learned_end_gets_the_margin(self, settings, expected):
        X = [[[0, 10], [0, INF], [-INF, 1]]]
        vectorizer = Vectorizer(3, 1, **settings)
        assert vectorizer.fit_transform(X).tolist() == [expected]
        vectorizer.set_params(horizon=None, margin=99)  # these wait for the next fit
        assert vectorizer.transform(X).tolist() == [expected]

    def test_the_margin_keeps_the_bound(self, rng):
        vectorizer = Vectorizer(6, (1, 2, 3)).fit([[[0.3, 0.7]]])
        for _ in range(200):
            a = random_bars(rng, 6)
            a[:2, 1], a[1:3, 0] = INF, -INF
            b = np.sort(a + rng.uniform(-0.1, 0.1, a.shape))
            change = abs(np.subtract(*vectorizer.transform([a, b]))).max()
            assert change <= 2 * true_bottleneck(a, b) + 1e-12

    @pytest.mark.parametrize("dtype", [np.float32, np.float64])
    @pytest.mark.parametrize("infinite", ["clip", "drop"])
    def test_the_largest_float_is_infinity(self, dtype, infinite):
        bars = np.array([[0, 10], [2, INF], [-INF, 4]], dtype)
        vectorizer = Vectorizer(3, infinite=infinite)
        expected = vectorizer.fit_transform([bars])
        for X in [np.nan_to_num(bars)], [np.nan_to_num(bars).tolist()] * 2:
            assert_array_equal(vectorizer.fit_transform(X)[:1], expected)
            assert_array_equal(vectorizer.transform(X)[:1], expected)

    def test_a_bar_beyond_a_given_horizon_has_no_length(self):
        assert (
            not Vectorizer(horizon=(0, 1)).fit_transform([[[2, INF], [-INF, -1]]]).any()
        )

    @pytest.mark.parametrize(
        ("horizon", "expected"), [(7, (1, 7)), (0, (0, 0)), ((-1, 3), (-1, 3))]
    )
    def test_given_horizon(self, horizon, expected):
        assert Vectorizer(horizon=horizon).fit([[[1, 4]]]).horizon_ == expected

    def test_drop(self):
        assert Vectorizer(2, 1, infinite="drop").fit_transform(
            [[[0, INF], [1, 2], [-INF, 0]]]
        ).tolist() == [[1, 0]]

    def test_raise(self):
        with pytest.raises(
            ValueError, match=r"Sample 1, diagram 'H0': bar 1.*infinite='clip'"
        ):
            Vectorizer(infinite="raise").fit([{0: [[0, 1]]}, {0: [[0, 1], [0, INF]]}])

    def test_superlevel_diagrams_flip(self):
        vectorizer = Vectorizer(2, 1, reversed_bars="flip")
        assert vectorizer.fit_transform([[[10, -INF], [4, 0]]]).tolist() == [[11, 4]]


class TestDimensions:
    def test_a_missing_dimension_is_empty(self):
        vectorizer = Vectorizer(1, 1, homology_dimensions=(0, 2))
        assert vectorizer.fit_transform([{0: [[0, 1]], 1: [[0, 5]]}, {}]).tolist() == [
            [1, 0],
            [0, 0],
        ]
        assert vectorizer.transform([{2: [[0, 3]], 3: [[0, 4]]}]).tolist() == [[0, 3]]

    def test_a_new_dimension_is_refused(self):
        vectorizer = Vectorizer(1, 1).fit([{0: [[0, 1]]}])
        assert vectorizer.transform([{0: [[0, 2]], 1: []}]).tolist() == [[2]]
        with pytest.raises(ValueError, match=r"Sample 1 .*H1.*homology_dimensions"):
            vectorizer.transform([{}, {0: [[0, 2]], 1: [[0, 5]]}])

    def test_names_ending_in_a_dimension_are_selected(self):
        sample = {"a_H0": [[0, 1]], "a_H1": [[0, 2]], "b_H1": [[0, 3]]}
        assert Vectorizer(homology_dimensions=1).fit([sample]).diagram_names_ == [
            "a_H1",
            "b_H1",
        ]

    def test_unlabelled_diagrams_have_no_dimension(self):
        with pytest.raises(ValueError, match="carry no dimension"):
            Vectorizer(homology_dimensions=1).fit([[[0, 1]]])

    @pytest.mark.parametrize("order", [1, -1])
    def test_labelled_and_unlabelled_do_not_mix(self, order):
        first, second = [[[0, 1]], {0: [[0, 1]]}][::order]
        with pytest.raises(ValueError, match="form used at fit"):
            Vectorizer().fit([first]).transform([second])
        with pytest.raises(ValueError, match="in one form"):
            Vectorizer().fit([first, second])


class TestWindows:
    @given(
        diagrams(),
        st.lists(TIED, min_size=1, max_size=3).map(sorted),
        st.integers(1, 4),
    )
    def test_equal_brute_force_on_clipped_bars(self, bars, cuts, layer):
        bounds = [(-INF, INF), *zip([-INF, *cuts], [*cuts, INF], strict=True)]
        expected = np.hstack(
            [brute_top_k(bars.clip(*window), 6, layer) for window in bounds]
        )
        assert_array_equal(
            Vectorizer(6, layer, windows=cuts).fit_transform([bars])[0], expected
        )

    def test_large_diagram_equals_its_clipped_copies(self, rng):
        bars = random_bars(rng, 20_000, 0.01)
        clipped = [
            bars,
            bars.clip(None, 0.3),
            bars.clip(0.3, 0.31),
            bars.clip(0.31, None),
        ]
        expected = Vectorizer(50, (1, 3)).fit_transform(clipped).ravel()
        assert_array_equal(
            Vectorizer(50, (1, 3), windows=[0.3, 0.31]).fit_transform([bars])[0],
            expected,
        )

    def test_cuts_are_quantiles_of_the_ends_weighted_by_length(self, rng):
        X = [{0: random_bars(rng, 50), 1: 10 + random_bars(rng, 50)} for _ in range(4)]
        vectorizer = Vectorizer(windows=5).fit(X)
        vectorizer.transform([{0: [[-9, 90]]}])
        for dimension, cuts in enumerate(vectorizer.cuts_):
            bars = np.vstack([sample[dimension] for sample in X])
            weights = np.diff(bars).repeat(2, axis=1) / (2 * np.diff(bars).sum())
            for share, cut in zip([0.2, 0.4, 0.6, 0.8], cuts, strict=True):
                assert weights[bars < cut].sum() < share <= weights[bars <= cut].sum()

    def test_degenerate_cuts_keep_width_and_names(self, rng):
        usual = Vectorizer(windows=4).fit([[random_bars(rng, 9), random_bars(rng, 9)]])
        degenerate = Vectorizer(windows=4)
        assert degenerate.fit_transform([[[[0, 1]], []]]).shape == (1, 200)
        assert_array_equal(
            degenerate.get_feature_names_out(), usual.get_feature_names_out()
        )


class TestExplain:
    @pytest.mark.parametrize("infinite", ["clip", "drop"])
    @pytest.mark.parametrize("windows", [None, 3, [0.5, 0.5]])
    def test_agrees_with_transform_and_with_the_bars(self, rng, infinite, windows):
        sample = {
            0: np.r_[[[0.2, INF], [3, 3]], random_bars(rng, 9)][:, ::-1],
            2: random_bars(rng, 3),
        }
        vectorizer = Vectorizer(
            4,
            (3, 1, 2),
            windows=windows,
            infinite=infinite,
            reversed_bars="flip",
            homology_dimensions=(0, 1, 2),
        )
        row = vectorizer.fit_transform([sample])[0]
        table = vectorizer.explain(sample)
        assert_array_equal(table.index, vectorizer.get_feature_names_out())
        assert_array_equal(table["length"], row)
        for name, feature in table.iterrows():
            assert len(feature["members"]) == (
                feature["layer"] if feature["length"] else 0
            )
            if feature["length"]:
                bars = np.sort(sample[int(feature["diagram"][1])])[
                    list(feature["members"])
                ]
                birth, death = (
                    bars[:, 0].max(),
                    min(bars[:, 1].min(), vectorizer.horizon_[1] + vectorizer.margin_),
                )
                assert birth <= feature["birth"] < feature["death"] <= death
                assert "_w" in name or (feature["birth"], feature["death"]) == (
                    birth,
                    death,
                )

    def test_takes_a_row_of_a_frame(self, rng):
        X = pd.DataFrame(
            [{"a": random_bars(rng, 3), "b": random_bars(rng, 3)} for _ in range(2)]
        )
        vectorizer = Vectorizer(2)
        row = vectorizer.fit_transform(X)[1]
        for sample in (X.iloc[1], X.iloc[[1]], dict(X.iloc[1])):
            assert_array_equal(vectorizer.explain(sample)["length"], row)
        with pytest.raises(ValueError, match="one sample"):
            vectorizer.explain(X)

    def test_takes_a_table_of_bars(self):
        sample = pd.DataFrame({"birth": [0, 1], "death": [2, 3]})
        assert Vectorizer(1, 2).fit([sample]).explain(sample)["members"].tolist() == [
            (0, 1)
        ]


@pytest.mark.parametrize(
    ("name", "values"),
    {
        "k": [0, 1.5, "3", True, None],
        "layers": [0, (), (1, 1), (1, 2.0), "12", None, [[1]], 10**30],
        "homology_dimensions": [-1, (), (0, 0), "H1"],
        "windows": [0, 2.5, [], [2, 1], [np.nan], [INF], "3", True, 10**12],
        "infinite": ["keep", None],
        "horizon": [np.nan, INF, (2, 1), (1, 2, 3), "1", (None, 1)],
        "margin": [-1, np.nan, INF, "1"],
        "reversed_bars": ["abs", True],
        "n_jobs": [0, 1.5],
        "max_output_size": [0, None],
    }.items(),
)
def test_bad_parameters_fail_at_fit(name, values):
    for value in values:
        vectorizer = Vectorizer(**{name: value})
        with pytest.raises((TypeError, ValueError), match=rf"\b{name}\b"):
            vectorizer.fit([{0: [[0, 1]]}])


def test_output_size_is_limited_and_adjustable():
    with pytest.raises(ValueError, match=r"Lower k.*layers.*windows.*max_output_size"):
        Vectorizer(10**12).fit([[[0, 1]]])
    vectorizer = Vectorizer(10, 1, max_output_size=29).fit([[[0, 1]]])
    with pytest.raises(ValueError, match="3 samples x 10 features"):
        vectorizer.transform([[]] * 3)
    assert vectorizer.set_params(max_output_size=30).transform([[]] * 3).size == 30


def test_width_is_fixed_at_fit():
    vectorizer = Vectorizer(2).fit([[[0, 1]]]).set_params(k=5, layers=1, windows=3)
    assert vectorizer.transform([[]]).shape == (1, 4)


def test_features_that_fit_as_numbers_are_refused_as_a_table_and_as_names():
    vectorizer = Vectorizer(400_000_000, 1).fit([[[0, 1]]])
    with pytest.raises(ValueError, match=r"400,000,000 rows.*max_output_size"):
        vectorizer.explain([[0, 1]])
    with pytest.raises(ValueError, match=r"names.*max_output_size"):
        vectorizer.get_feature_names_out()
    small = Vectorizer(10, 1, max_output_size=10).set_output(transform="pandas")
    assert small.fit_transform([[[0, 1]]]).shape == (1, 10)


@pytest.mark.parametrize(("layer", "n_bars"), [(1, 3), (1, 5000), (2, 900), (40, 900)])
def test_explain_keeps_to_max_output_size(rng, layer, n_bars):
    sample = {
        "a_name_as_long_as_those_of_graphs": rng.random((n_bars, 2)) + np.array([0, 2])
    }
    vectorizer = Vectorizer(5000, layer).fit([sample])
    vectorizer.explain(sample)  # compiles
    tracemalloc.start()
    vectorizer.explain(sample)
    values = tracemalloc.get_traced_memory()[1] // 8
    tracemalloc.stop()
    with pytest.raises(ValueError, match="max_output_size"):
        vectorizer.set_params(max_output_size=values).explain(sample)
    assert (
        len(vectorizer.set_params(max_output_size=4 * values).explain(sample)) == 5000
    )


class TestOnePass:
    @pytest.fixture
    def X(self, rng):
        X = [random_bars(rng, n) for n in [3000] * 200 + [50_000, 0, 7]]
        X[0][0, 1], X[150][9, 0], X[200][5] = np.inf, -np.inf, (0.5, np.inf)
        X[-1][0] = -3, 40  # the horizon comes last
        return X

    @pytest.mark.parametrize("n_jobs", [1, 2])
    @pytest.mark.parametrize("layers", [1, (1, 2)])
    def test_infinite_bars_wait_for_the_horizon(self, X, layers, n_jobs):
        vectorizer = Vectorizer(3, layers, margin=1, n_jobs=n_jobs)
        found = vectorizer.fit_transform(X)
        assert vectorizer.horizon_ == (-3, 40)
        clipped = [bars.clip(-4, 41) for bars in X]
        assert_array_equal(found, clone(vectorizer).fit(clipped).transform(clipped))
        assert found[0, 0] == 41 - X[0][0, 0]

    def test_a_late_fault_is_named_and_leaves_no_fit(self, X):
        X[200][49_999, 0] = np.nan
        vectorizer = Vectorizer(3, 1)
        with pytest.raises(ValueError, match="Sample 200: bar 49999,"):
            vectorizer.fit_transform(X)
        assert not hasattr(vectorizer, "horizon_")
