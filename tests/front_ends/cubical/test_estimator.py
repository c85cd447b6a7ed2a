import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
from gudhi.sklearn.cubical_persistence import CubicalPersistence as GudhiCubical
from scipy import sparse
from sklearn import config_context
from sklearn.datasets import load_digits
from sklearn.exceptions import NotFittedError
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline

from skexterior import CubicalPersistence, TopKExteriorVectorizer
from skexterior._front_ends.gudhi_calls import run_gudhi

from ..reference import assert_same, cubical_diagrams, explained, finite_ends

INF = np.inf
RING = [[1, 1, 1], [1, 5, 1], [1, 0, 1]]
# GUDHI has a route of its own for each of one, two and more rows or columns.
SHAPES = [(1,), (2,), (15,), (1, 1), (1, 6), (2, 6), (6, 2), (3, 3), (6, 7)]
SHAPES += [(1, 1, 1), (4, 1, 5), (3, 3, 3), (2, 2, 2, 2)]


def diagrams_of(sample, *args, **settings):
    front_end = CubicalPersistence(*args, **settings)
    return front_end.fit_transform([sample]).iloc[0].tolist()


def assert_frames_equal(found, expected):
    assert list(found.columns) == list(expected.columns)
    assert_same(found.to_numpy().ravel(), expected.to_numpy().ravel(), 0)


def arrays_of(rng, shape):
    yield from (rng.normal(size=shape), np.zeros(shape), np.full(shape, INF))
    for values in ([0, 1], [-1, 0, 1, 2], [0, 1, 2, INF], [0, INF], [-INF, 0, 1, INF]):
        yield from rng.choice(values, (2, *shape))


@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_both_directions_equal_brute_force(rng, shape):
    for array in arrays_of(rng, shape):
        negated = np.where(array == INF, INF, -array)
        expected = cubical_diagrams(array) + cubical_diagrams(negated)
        assert_same(diagrams_of(array, direction="both"), expected, 0)


def test_columns():
    def names(sample, *args, **settings):
        front_end = CubicalPersistence(*args, **settings)
        columns = list(front_end.fit_transform([sample]).columns)
        assert columns == list(front_end.get_feature_names_out())
        return " ".join(columns)

    assert names([1, 2]) == names([]) == "H0"
    assert names(RING) == names(RING, direction="superlevel") == "H0 H1"
    assert names([RING] * 3) == "H0 H1 H2"
    assert names([1, 2], (3, 0), shape=-1) == "H3 H0"
    assert names(RING, 1, direction="both") == "sublevel_H1 superlevel_H1"
    assert names(RING, channel_axis=0) == "channel0_H0 channel1_H0 channel2_H0"


@pytest.mark.parametrize(
    "dtype", ["bool", "uint8", "int8", "uint64", ">i4", "float16", "float32", "object"]
)
def test_every_dtype_is_negated_as_a_number(rng, dtype):
    image = rng.integers(0, 256, (6, 6)) * rng.integers(0, 2, (6, 6))
    image[0, 0] = 128  # the int8 without a negative
    image = image.astype(dtype)
    found = diagrams_of(image, direction="superlevel")
    assert_same(found, cubical_diagrams(-image.astype(float)), 0)
    assert found[0].dtype == np.float64


def test_masked_arrays_mask():
    masked = np.ma.masked_equal(RING, 5)
    expected = [[[0, INF]], [[1, INF]], [[-1, INF]], [[0, INF]]]
    assert_same(diagrams_of(masked, direction="both"), expected)
    stack = np.ma.masked_invalid([[0, np.nan, 1]])
    assert_same(CubicalPersistence().fit_transform(stack)["H0"], [[[0, INF], [1, INF]]])


def test_containers_of_series_agree_and_input_is_unchanged(rng):
    X = rng.integers(0, 9, (5, 12)).astype(float)
    X.flags.writeable = False
    front_end = CubicalPersistence(direction="both", n_jobs=2)
    expected = front_end.fit_transform(X)
    frame = pd.DataFrame(X, index=list("edcba"))
    for given in (
        list(X),
        X.tolist(),
        np.asfortranarray(X),
        frame,
        frame.astype("Int64"),
        frame.astype(object),
        pl.DataFrame(X),
        pl.DataFrame({"series": X.tolist()}),
        pd.Series(list(X)),
        pd.DataFrame({"series": list(X)}),
        [pd.Series(row) for row in X],
    ):
        assert_frames_equal(front_end.fit_transform(given), expected)
    assert list(front_end.transform(frame).index) == list("edcba")
    assert front_end.transform([]).shape == (0, 2)


def test_ragged_and_empty_samples_keep_their_place(rng):
    X = [rng.random((4, 5)), [], rng.random((7, 3))[::-1], np.full((3, 3), INF), [2, 1]]
    found = CubicalPersistence().fit_transform(X).to_numpy()
    for row, sample in zip(found, X, strict=True):
        expected = cubical_diagrams(np.atleast_2d(sample)) if len(sample) else [[], []]
        assert_same(row, expected)


def test_flat_digits_are_folded_and_classified():
    digits = load_digits(as_frame=True)
    rows = digits.target.isin([0, 1, 8]).to_numpy()
    X, y = digits.data[rows][:150], digits.target[rows][:150]
    images = digits.images[rows][:150]
    expected = CubicalPersistence().fit_transform(images)
    for shape, given in (((8, 8), X), ([-1, 8], X.to_numpy()), ((8, 8), images)):
        found = CubicalPersistence(shape=shape).fit_transform(given)
        assert_frames_equal(found, expected)
    front_end = CubicalPersistence(direction="superlevel", shape=(8, 8))
    model = make_pipeline(front_end, TopKExteriorVectorizer(2), KNeighborsClassifier())
    assert model.fit(X[:100], y[:100]).score(X[100:], y[100:]) > 0.8


@pytest.mark.parametrize("axis", [0, 1, 2, -1])
def test_each_channel_has_its_own_diagrams(rng, axis):
    channels = rng.random((3, 6, 7))
    image = np.moveaxis(channels, 0, axis)
    expected = [bars for channel in channels for bars in cubical_diagrams(channel)]
    assert_same(diagrams_of(image, channel_axis=axis), expected)
    flat = diagrams_of(image.ravel(), shape=image.shape, channel_axis=axis)
    assert_same(flat, expected)
    front_end = CubicalPersistence(shape=image.shape, channel_axis=axis)
    stack = np.stack([-image.ravel(), image.ravel()])
    assert_same(front_end.fit_transform(stack).iloc[1].tolist(), expected)


def test_the_fit_decides_the_columns():
    with pytest.raises(NotFittedError):
        CubicalPersistence().transform([RING])
    assert CubicalPersistence(1).transform([RING]).shape == (1, 1)

    front_end = CubicalPersistence().fit([RING])
    expected = front_end.transform([RING])
    front_end.set_params(direction="both", channel_axis=0, homology_dimensions=0)
    assert_frames_equal(
        pickle.loads(pickle.dumps(front_end)).transform([RING]), expected
    )
    with pytest.raises(ValueError, match=r"Sample 0: it is 1-D.*2-D.*\[image\]"):
        front_end.transform(np.array(RING))
    assert front_end.fit_transform([RING]).shape == (1, 6)
    with pytest.raises(ValueError, match="Sample 1: it has 2 channels"):
        front_end.transform([RING, RING[:2]])
    with pytest.raises(ValueError, match="Sample 1: it has 3 channels"):
        front_end.fit([RING[:2], RING])


@pytest.mark.parametrize(
    ("settings", "sample", "message"),
    [
        ({}, [[0, -INF], [np.nan, 1]], r"NaN at index \(1, 0\)"),
        ({}, np.array([[0, 1], [np.nan, 1]]).T, r"NaN at index \(0, 1\)"),
        ({"shape": (2, 2)}, [0, 1, np.nan, 1], r"NaN at index \(1, 0\)"),
        ({"channel_axis": 1}, [[0, 1], [np.nan, 1]], r"NaN at index \(1, 0\)"),
        ({}, [0, None], r"NaN at index \(1,\)"),
        ({}, 3, r"\[series\]"),
        ({}, np.float64(3), r"\[series\]"),
        ({}, "cat.png", "real numbers"),
        ({}, np.array([1j, 2]), "real numbers"),
        ({}, np.array([2**60, 2**60 + 1]), "would round"),
        ({}, [[0, 1], [1]], "differ in length"),
        ({}, sparse.eye(2), "sparse"),
        ({"shape": (2, 2)}, [0, 1, 2], "not a flattened array"),
        ({"shape": (2, -1)}, np.ones((3, 2)), "not a flattened array"),
        ({"channel_axis": 0}, [0, 1], "axes of one sample"),
        ({"channel_axis": 2}, RING, "axes of one sample"),
        ({}, np.broadcast_to(0.0, (10**6, 10**6)), "downsample.*max_memory"),
        ({}, np.broadcast_to(0, (300,) * 3), "27,000,000 values"),
    ],
)
def test_bad_samples_are_named(settings, sample, message):
    with pytest.raises((TypeError, ValueError), match=f"Sample 1: .*{message}"):
        CubicalPersistence(**settings).fit([[], sample])


def test_a_fault_deep_in_a_stack_is_named():
    X = np.zeros((5, 3, 3))
    X[3, 2, 1] = np.nan
    with pytest.raises(ValueError, match=r"Sample 3: .*NaN at index \(2, 1\)"):
        CubicalPersistence().fit(X)
    with pytest.raises(ValueError, match=r"Sample 1: .*would round"):
        CubicalPersistence().fit(np.array([[0, 1], [0, -(2**60)]]))


def test_bad_frames_are_explained():
    frame = pd.DataFrame({"a": [1, 2], "b": pd.array([3, None], "Int64")})
    with pytest.raises(ValueError, match=r"Sample 1: .*NaN at index \(1,\)"):
        CubicalPersistence().fit(frame)
    with pytest.raises(TypeError, match="'label' is not numeric"):
        CubicalPersistence().fit(frame.assign(label="x"))


@pytest.mark.parametrize(
    "settings",
    [
        {"homology_dimensions": -1},
        {"direction": "up"},
        {"on_nan": "drop"},
        {"shape": (0, 3)},
        {"shape": (-1, -1)},
        {"shape": (3.0, 3)},
        {"shape": ()},
        {"channel_axis": True},
        {"max_memory": None},
        {"n_jobs": 0},
    ],
    ids=repr,
)
def test_bad_parameters(settings):
    with pytest.raises((TypeError, ValueError), match=next(iter(settings))):
        CubicalPersistence(**settings).fit([RING])


def test_numpy_scalars_as_parameters(rng):
    image = rng.random((20, 20, 2))
    found = diagrams_of(
        image.ravel(),
        np.uint8(1),
        direction=np.str_("both"),
        shape=np.array([20, 20, 2], np.uint8),
        channel_axis=np.int8(-1),
        max_memory=np.float32(1e9),
    )
    assert_same(found, diagrams_of(image, 1, direction="both", channel_axis=-1))


def test_threads_and_the_progress_bar_keep_the_order(rng, capsys):
    X = rng.random((40, 30, 2))
    settings = {"direction": "both", "channel_axis": -1}
    found = CubicalPersistence(**settings, n_jobs=2, verbose=True).fit_transform(X)
    assert "40/40" in capsys.readouterr().err
    assert_frames_equal(found, CubicalPersistence(**settings).fit_transform(X))


@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_explain_names_pixels_that_hold_the_ends(rng, shape):
    for array in arrays_of(rng, shape):
        table = explained(CubicalPersistence(direction="both"), array)
        for name, value, pixel in finite_ends(table):
            assert array[pixel] == (value if name.startswith("sub") else -value)


def test_explain_pairs_equal_values_rightly():
    # Two bars [1, 5), either side of the lowest valley. Crossed, they would be wrong.
    table = explained(CubicalPersistence(), [1, 5, 0, 5, 1])
    cells = set(zip(table["born_at"], table["dies_at"], strict=True))
    assert cells == {((0,), (1,)), ((4,), (3,)), ((2,), ())}


@pytest.mark.parametrize("axis", [0, 1, -1])
def test_explain_indexes_the_folded_sample_with_its_channels(rng, axis):
    image = rng.random((5, 6, 7))
    front_end = CubicalPersistence(shape=image.shape, channel_axis=axis)
    for name, value, pixel in finite_ends(explained(front_end, image.ravel())):
        assert image[pixel] == value
        assert name.startswith(f"channel{pixel[axis]}_")


def test_explain_of_nothing_and_of_too_much(rng):
    assert explained(CubicalPersistence(), []).shape == (0, 6)
    image = rng.random((100, 100))
    front_end = CubicalPersistence(max_memory=1e6).fit([image])
    with pytest.raises(ValueError, match=r"to be explained.*max_memory"):
        front_end.explain(image)


def test_gudhi_is_called_without_the_users_output_setting(rng):
    images = rng.random((3, 5, 5))
    with config_context(transform_output="pandas"):
        found = run_gudhi(GudhiCubical([0, 1]), iter(images))
    for diagrams, image in zip(found, images, strict=True):
        assert_same(diagrams, cubical_diagrams(image))
