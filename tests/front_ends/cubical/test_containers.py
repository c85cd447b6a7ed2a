"""Series and images in the objects and files of other libraries."""

import io
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_array_equal
from PIL import Image
from sklearn.exceptions import NotFittedError
from sklearn.pipeline import make_pipeline, make_union

from skexterior import (
    CubicalPersistence,
    PointCloudPersistence,
    TopKProfileVectorizer,
    trace,
)
from skexterior.plotting import plot_sources

from ..reference import assert_same, finite_ends

INF, NAN = np.inf, np.nan
RING = np.array([[10, 10, 10], [10, 120, 10], [10, 10, 10]], np.uint8)


def diagrams(X, *args, **settings):
    return CubicalPersistence(*args, **settings).fit_transform(X)


def reopened(image, format, **options):
    file = io.BytesIO()
    image.save(file, format, **options)
    return Image.open(file)


@pytest.mark.parametrize("format", ["GIF", "PNG"])
def test_a_grey_palette_is_read_as_its_greys(format):
    image = reopened(Image.fromarray(RING).quantize(2), format)
    assert image.mode == "P"
    assert_same(diagrams([image])["H1"], [[[10, 120]]])
    assert_same(diagrams([[image] * 3], 1, channel_axis=0).iloc[0], [[[10, 120]]] * 3)


def test_masks_survive_inside_lists():
    s = np.ma.masked_equal([3, -999, 4, 0, 2], -999)
    boxed = np.empty(2, object)
    boxed[:] = [s, s]
    expected = [[[0, INF], [3, INF]]] * 2
    for sample in ([s, s], (s, list(s)), boxed, {"x": s, "y": s}):
        assert_same(diagrams([sample], channel_axis=0).iloc[0], expected)
    assert_same(diagrams([[[s], [s]]], 0, channel_axis=0).iloc[0], expected)
    assert_same(diagrams([list(s)])["H0"], expected[:1])


@pytest.mark.parametrize(
    ("make", "axis"),
    [
        (pd.DataFrame, 1),
        (pl.DataFrame, -1),
        (pa.table, 1),
        (lambda columns: pd.DataFrame(columns).T, 0),
        (pd.Series, None),
        (dict, -1),
    ],
)
def test_channels_are_matched_by_name(rng, make, axis):
    x, y = rng.random((2, 9))
    given, swapped = make({"x": x, "y": y}), make({"y": y, "x": x})
    front_end = CubicalPersistence(channel_axis=axis)
    expected = diagrams([[x, y]] * 2, channel_axis=0)
    assert front_end.fit_transform([given, swapped]).equals(expected)
    assert front_end.transform([swapped, swapped]).equals(expected)
    assert front_end.channel_names_ == ["x", "y"]
    own = np.moveaxis([y, x], 0, axis or 0)
    for _, value, entry in finite_ends(front_end.explain(swapped)):
        assert own[entry] == value
    for names, fault in [("yz", "'z'.* new.*'x'"), ("xyz", "new"), ("x", "missing")]:
        other = make(dict.fromkeys(names, x))
        with pytest.raises(ValueError, match=f"Sample 0: its channels .*{fault}"):
            front_end.transform([other])
        with pytest.raises(ValueError, match=f"Sample 1: its channels .*{fault}"):
            front_end.fit([given, other])


@pytest.mark.parametrize("filtrations", ["values", "multiscale"])
def test_padding_is_trimmed(rng, filtrations):
    ragged = [rng.random((2, n)) for n in (40, 25, 0, 33)]
    padded = np.array(
        [np.pad(x, [(0, 0), (0, 40 - x.shape[1])], constant_values=NAN) for x in ragged]
    )
    settings = {"filtrations": filtrations, "channel_axis": 0}
    expected = diagrams(ragged, **settings)
    assert diagrams(padded, on_nan="trim", **settings).equals(expected)
    settings["channel_axis"] = -1
    assert diagrams(padded.swapaxes(1, 2), on_nan="trim", **settings).equals(expected)
    with pytest.raises(ValueError, match=r"Sample 1: .*on_nan='trim'"):
        diagrams(padded, **settings)


def test_a_gap_is_no_padding():
    X = np.array([[3, NAN, 4, 0, NAN]])
    with pytest.raises(ValueError, match=r"NaN at index \(1,\).*on_nan='mask'"):
        diagrams(X, on_nan="trim")
    assert_same(diagrams(X, on_nan="mask")["H0"], [[[0, INF], [3, INF]]])
    assert np.isnan(X).sum() == 2


def test_a_frame_with_a_column_of_series_for_each_channel(rng, ax):
    X = rng.random((3, 2, 9))
    expected = diagrams(X, channel_axis=0)
    nested = pd.DataFrame([{"x": pd.Series(x), "y": pd.Series(y)} for x, y in X])
    lists = {"x": X[:, 0].tolist(), "y": X[:, 1].tolist()}
    for given in nested, pl.DataFrame(lists), pa.table(lists):
        assert diagrams(given).equals(expected)
        assert diagrams(given, channel_axis=-1).equals(expected)
    with pytest.raises(NotFittedError):
        CubicalPersistence(0).transform(nested)

    model = make_pipeline(CubicalPersistence(), TopKProfileVectorizer(1, cuts=0))
    assert_array_equal(model.fit_transform(nested), model.transform(nested[["y", "x"]]))
    row, lowest = nested[["y", "x"]].iloc[0], X[0, 0].argmin()
    assert trace(model, row)["sources"].iloc[0][0][0] == (1, lowest)
    plot_sources(model, row, [1, 0], ax=ax)
    assert ax.collections[0].get_offsets().tolist() == [[lowest, X[0, 0].min()]]


@pytest.mark.parametrize("front_end", [CubicalPersistence(), PointCloudPersistence()])
def test_samples_read_back_from_parquet(rng, tmp_path, front_end):
    X = [rng.random((5, 3)), rng.random((6, 3))]
    pd.DataFrame({"x": [x.tolist() for x in X]}).to_parquet(tmp_path / "x.parquet")
    expected = front_end.fit_transform(X)
    for read in pd.read_parquet, pl.read_parquet:
        assert front_end.transform(read(tmp_path / "x.parquet")).equals(expected)


def test_masked_rows_of_a_cloud_or_a_diagram_are_refused():
    rows = list(np.ma.masked_equal([[0, 1], [-999, 2]], -999))
    for estimator in PointCloudPersistence(), TopKProfileVectorizer():
        with pytest.raises(ValueError, match=r"Sample 0: .*masked"):
            estimator.fit([rows])


def test_sides_of_one_are_not_drawn(ax):
    image = np.arange(12.0).reshape(3, 4, 1) % 7 - (np.arange(12) == 7).reshape(3, 4, 1)
    model = make_pipeline(CubicalPersistence(0), TopKProfileVectorizer(1, cuts=0))
    plot_sources(model.fit([image]), image, [1], ax=ax)
    assert_array_equal(ax.images[0].get_array(), image[..., 0])
    assert ax.collections[0].get_offsets().tolist() == [[3, 1]]


def test_the_signed_bands_of_a_lab_image():
    bands = np.array([[[200, -5, 0], [200, 3, 0], [200, -20, 0]]])
    image = Image.frombytes("LAB", (3, 1), bands.astype(np.uint8).tobytes())
    found = diagrams([image], 0, channel_axis=-1).iloc[0]
    assert_same(found, [[[200, INF]], [[-5, 3], [-20, INF]], [[0, INF]]])


def test_the_channels_of_xarray_are_matched_by_name(rng):
    xarray = pytest.importorskip("xarray")
    values = rng.random((3, 2, 9))
    X = xarray.DataArray(values, {"lead": ["x", "y"]}, ("case", "lead", "time"))
    front_end = CubicalPersistence(channel_axis=0).fit(X)
    expected = diagrams(values, channel_axis=0)
    assert front_end.transform(X.sel(lead=["y", "x"])).equals(expected)
    assert front_end.transform(X.drop_vars("lead")).equals(expected)


def test_the_tensors_of_pyarrow_keep_their_shape(rng):
    X = rng.random((3, 5, 6))
    column = pa.FixedShapeTensorArray.from_numpy_ndarray(X)
    for given in column, pa.chunked_array([column[:1], column[1:]]):
        assert diagrams(given).equals(diagrams(X))
    assert diagrams(pa.table({"x": column, "y": column})).equals(
        diagrams(np.stack([X, X], 1), channel_axis=0)
    )
    kind = pa.fixed_shape_tensor(pa.float64(), (5, 6), permutation=[1, 0])
    turned = pa.ExtensionArray.from_storage(kind, column.storage)
    assert diagrams(turned, channel_axis=0).equals(diagrams(X, channel_axis=-1))


def test_channels_of_unequal_length_are_named_as_the_fault():
    with pytest.raises(ValueError, match=r"Sample 0: its channels .*\(2,\) and \(3,\)"):
        diagrams([{"x": [1, 0, 2], "y": [1, 0]}])


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, pa.table])
@pytest.mark.parametrize("shape", [None, (3, 4)])
def test_columns_are_matched_by_name(rng, make, shape):
    X = pd.DataFrame(rng.random((3, 12))).add_prefix("t")

    def frame(names):
        return make({name: X.get(name, X.t0).to_numpy() for name in names})

    front_end = CubicalPersistence(shape=shape).fit(frame(X))
    expected, shuffled = diagrams(X.to_numpy(), shape=shape), sorted(X)  # t10, then t2
    assert front_end.transform(frame(shuffled)).equals(expected)
    assert front_end.transform([r for _, r in X[shuffled].iterrows()]).equals(expected)
    assert front_end.explain(X[shuffled].iloc[0]).equals(front_end.explain(X.iloc[0]))
    for names, fault in [
        ([*X, "label"], r"\['label'\] are new\."),
        (shuffled[1:], r"\['t0'\] are missing"),
        ([name.upper() for name in X], "are new and .* are missing"),
    ]:
        with pytest.raises(ValueError, match=f"^The columns of X .*{fault}"):
            front_end.transform(frame(names))
        with pytest.raises(ValueError, match=f"^Sample 0: .*{fault}"):
            front_end.explain(pd.Series(0.0, names))
    by_position = diagrams(X[shuffled].to_numpy(), shape=shape)
    assert front_end.transform(X[shuffled].to_numpy()).equals(by_position)
    assert front_end.fit(X.to_numpy()).transform(frame(shuffled)).equals(by_position)


def test_numbered_and_repeated_columns():
    X = pd.DataFrame([[1, 4, 0, 2]])
    front_end = CubicalPersistence().fit(X)
    assert_same(front_end.transform(X[[2, 0, 3, 1]])["H0"], [[[1, 4], [0, INF]]])
    with pytest.raises(ValueError, match="some are repeated"):
        front_end.transform(X[[0, 1, 2, 3, 3]])
    X.columns = list("aabb")
    assert_same(front_end.fit(X).transform(X)["H0"], [[[1, 4], [0, INF]]])
    with pytest.raises(ValueError, match="some are repeated"):
        front_end.transform(X[["b", "a"]])


@pytest.mark.parametrize(
    "make",
    [
        pd.DataFrame,
        lambda X: pd.DataFrame(X, columns=range(1, X.shape[1] + 1)),
        lambda X: pl.DataFrame(X, orient="row"),
    ],
)
def test_default_column_numbers_allow_another_length(rng, make):
    front_end = CubicalPersistence().fit(make(rng.random((2, 9))))
    for X in rng.random((2, 7)), rng.random((2, 12)):
        assert front_end.transform(make(X)).equals(diagrams(X))


def test_a_first_column_of_labels_is_still_noticed(rng):
    table = pd.DataFrame(rng.random((2, 9)))
    with pytest.raises(ValueError, match=r"\['0'\] are new"):
        CubicalPersistence().fit(table.iloc[:, 1:]).transform(table)


def test_a_column_of_samples_and_a_series_with_its_own_index_need_no_names():
    series = [1, 4, 0, 2]
    for X in pd.DataFrame({"a": [series]}), pd.DataFrame([series], columns=[*"abcd"]):
        front_end = CubicalPersistence().fit(X)
        for other in pd.DataFrame({"b": [series]}), [pd.Series(series)]:
            assert_same(front_end.transform(other)["H0"], [[[1, 4], [0, INF]]])


def test_a_row_in_another_order_is_traced_and_drawn_as_at_fit(ax):
    X = pd.DataFrame([[1.0, 4, 0, 2]], columns=[*"abcd"])
    model = make_pipeline(CubicalPersistence(), TopKProfileVectorizer(1, cuts=0)).fit(X)
    row = X[[*"cadb"]].iloc[0]
    assert trace(model, row).equals(trace(model, X.iloc[0]))
    plot_sources(model, row, [1], ax=ax)
    assert ax.lines[0].get_ydata().tolist() == [1, 4, 0, 2]


def test_samples_of_all_kinds_in_one_batch(rng):
    shapes = (7,), (4, 5), (0,), (1, 6), (5, 4), (7,), (3, 3, 3), (9,), (4, 5)
    X = [rng.random(shape) for shape in shapes]
    front_end = CubicalPersistence(filtrations=["values", "smooth:1"])
    for sample, (_, row) in zip(X, front_end.fit_transform(X).iterrows(), strict=True):
        bars = front_end.explain(sample)
        assert_same(
            row, [bars[bars.diagram == n].iloc[:, 2:4].values for n in row.index]
        )


def test_a_row_of_one_image_is_traced_as_that_image(rng):
    X = pd.DataFrame({"image": list(rng.random((3, 4, 5)))})
    model = make_pipeline(CubicalPersistence(), TopKProfileVectorizer(1, cuts=0)).fit(X)
    assert trace(model, X.iloc[0]).equals(trace(model, X.at[0, "image"]))


def union_of(X, *settings):
    union = make_union(*(CubicalPersistence(0, **each) for each in settings))
    steps = union, TopKProfileVectorizer(1, cuts=0)
    return make_pipeline(*steps).set_output(transform="pandas").fit(X)


@pytest.mark.parametrize(
    ("sample", "settings"),
    [
        (np.arange(12.0), [{"shape": (3, 4)}, {"shape": (4, 3)}]),
        (np.arange(12.0), [{}, {"shape": (4, 3)}]),
        ({"x": [0, 1, 2], "y": [3, 4, 5]}, [{"channel_axis": 0}, {"channel_axis": 1}]),
    ],
)
def test_a_union_that_numbers_a_sample_in_two_ways_needs_two_pictures(
    ax, sample, settings
):
    model = union_of([sample], *settings)
    weights = np.ones(len(model.get_feature_names_out()))
    with pytest.raises(ValueError, match="front_end=0"):
        plot_sources(model, sample, weights, ax=ax)
    plot_sources(model, sample, weights, front_end=1, ax=ax)


def test_a_union_over_other_channels_marks_the_same_entries(ax):
    image = np.array([[5.0, 1, 6], [7, 8, 2]])
    model = union_of([image], {}, {"channel_axis": 0})
    plot_sources(model, image, [0, 0, 1], ax=ax)
    assert ax.collections[0].get_offsets().tolist() == [[2, 1]]


def test_a_pickle_of_an_earlier_release_has_every_documented_attribute():
    stored = Path(__file__).parents[2] / "stored" / "CubicalPersistence-2.pickle"
    front_end, *_ = pickle.loads(stored.read_bytes())
    assert (front_end.channel_names_, front_end.scales_) == (None, [])
