"""Ordinary input that is easy to misread: iterators, padding and large integers."""

import io
import tracemalloc

import h5py
import networkx as nx
import nibabel
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import tables
from PIL import Image, ImageSequence
from rdkit import Chem

from skexterior import (
    CubicalPersistence,
    GraphPersistence,
    PointCloudPersistence,
    TopKExteriorVectorizer,
    top_k_lengths,
)


def as_lists(diagrams):
    return diagrams.map(lambda bars: sorted(bars.tolist())).to_numpy().tolist()


def three_frames():
    frames = [np.pad([[peak]], 1).astype(np.uint8) for peak in (9, 18, 27)]
    first, *others = map(Image.fromarray, frames)
    first.save(file := io.BytesIO(), "TIFF", save_all=True, append_images=others)
    return Image.open(file)


class TestIterators:
    def test_each_frame_of_an_image_is_its_own_sample(self):
        frames = ImageSequence.Iterator(three_frames())
        found = CubicalPersistence(1).fit_transform(frames)
        assert as_lists(found) == [[[[0, 9]]], [[[0, 18]]], [[[0, 27]]]]

    @pytest.mark.parametrize(
        "form",
        [
            lambda bars: bars,
            lambda bars: bars[:1],
            lambda bars: {"H0": bars},
            lambda bars: [bars],
            lambda bars: pd.DataFrame(bars, columns=["birth", "death"], copy=False),
        ],
    )
    def test_buffers_that_are_filled_again(self, form):
        def diagrams():
            buffers = np.zeros((2, 1, 2))
            for death in range(1, 6):
                buffers[death % 2, 0, 1] = death
                yield form(buffers[death % 2])

        found = TopKExteriorVectorizer(1, 1).fit_transform(diagrams())
        assert found.ravel().tolist() == [1, 2, 3, 4, 5]

    @pytest.mark.parametrize(
        "wrap",
        [
            Image.fromarray,
            memoryview,
            lambda buffer: pl.Series(buffer.ravel()),
            lambda buffer: pl.DataFrame({"value": buffer.ravel()}),
            lambda buffer: pa.array(buffer.ravel()),
        ],
    )
    def test_new_objects_around_one_buffer(self, wrap):
        def samples():
            buffer = np.zeros((2, 2), np.uint8)
            for value in (1, 2, 3):
                buffer[:] = value
                yield wrap(buffer)

        found = CubicalPersistence(0).fit_transform(samples())
        assert [bars[0, 0] for bars in found["H0"]] == [1, 2, 3]

    def test_the_advice_on_the_frames_of_a_gif_works(self):
        volume = np.random.default_rng(0).integers(0, 200, (3, 4, 4), np.uint8)
        first, *others = map(Image.fromarray, volume)
        first.save(file := io.BytesIO(), "GIF", save_all=True, append_images=others)
        frames = ImageSequence.all_frames(Image.open(file))
        with pytest.raises(ValueError, match=r"Sample 0: .*modes.*convert\('L'\)"):
            CubicalPersistence().fit([frames])
        grey = [frame.convert("L") for frame in frames]
        found, expected = as_lists(CubicalPersistence().fit_transform([grey, volume]))
        assert found == expected

    def test_a_list_a_graph_and_a_molecule_that_grow(self):
        def growing(sample, grow):
            for size in range(1, 4):
                grow(sample, size)
                yield sample

        def add_atom(molecule, size):
            molecule.AddBond(0, molecule.AddAtom(Chem.Atom(6)), Chem.BondType.SINGLE)

        bars = growing([[0, 0]], lambda bars, size: bars[0].__setitem__(1, size))
        assert TopKExteriorVectorizer(1, 1).fit_transform(bars).T.tolist() == [
            [1, 2, 3]
        ]
        front_end = GraphPersistence("degree")
        expected = front_end.fit_transform([nx.star_graph(n) for n in (1, 2, 3)])
        for stars in (
            growing(nx.Graph(), lambda graph, size: graph.add_edge(0, size)),
            growing(Chem.RWMol(Chem.MolFromSmiles("C")), add_atom),
        ):
            assert as_lists(front_end.transform(stars)) == as_lists(expected)

    def test_a_callable_still_gets_the_users_own_graph(self):
        values = {nx.path_graph(n): range(n) for n in (2, 3)}
        front_end = GraphPersistence(lambda graph: values[graph])
        assert len(front_end.fit_transform(iter(values))) == 2
        assert len(front_end.transform(iter([next(iter(values))] * 3))) == 3

    def test_nodes_of_hdf5_files_are_not_asked_to_copy_themselves(self, tmp_path):
        with h5py.File(tmp_path / "bars.h5", "w") as file:
            file["a/H0"], file["b/H0"] = [[0, 1.0]], [[0, 2.0]]
            found = TopKExteriorVectorizer(1, 1).fit_transform(iter(file.values()))
        assert found.tolist() == [[1], [2]]
        with tables.open_file(tmp_path / "series.h5", "w") as file:
            nodes = iter([file.create_array("/", "a", np.array([1.0, 4, 0]))])
            found = CubicalPersistence().fit_transform(nodes)
        assert as_lists(found) == [[[[0, np.inf], [1, 4]]]]

    def test_rows_of_a_memory_map_stay_on_disk_unless_one_is_refilled(self, tmp_path):
        X = np.memmap(tmp_path / "X", float, "w+", shape=(100, 10_000))
        tracemalloc.start()
        CubicalPersistence().fit(iter(X))
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        assert peak < X.nbytes / 5
        row = X[0, :1]
        found = CubicalPersistence(shape=1).fit_transform(
            row.fill(n) or row for n in (1, 2)
        )
        assert as_lists(found) == [[[[1, np.inf]]], [[[2, np.inf]]]]

    def test_a_data_set_that_can_only_be_indexed(self):
        class DataSet:
            def __len__(self):
                return 2

            def __getitem__(self, row):
                return [row]

        found = CubicalPersistence(shape=1).fit_transform(DataSet())
        assert as_lists(found) == [[[[0, np.inf]]], [[[1, np.inf]]]]


class TestPadding:
    @pytest.fixture
    def gappy(self, rng):
        X = rng.normal(size=(6, 40))
        X[:, [0, 7, 8, 30]] = np.nan
        return X

    def padded(self, X, width):
        return np.pad(X, [(0, 0), (0, width - X.shape[1])], constant_values=np.nan)

    def test_trim_and_mask_sees_no_padding(self, gappy):
        masking = CubicalPersistence(filtrations="multiscale", on_nan="mask")
        both = CubicalPersistence(filtrations="multiscale", on_nan="trim_and_mask")
        expected = masking.fit_transform(gappy)
        assert both.fit_transform(self.padded(gappy, 50)).equals(expected)
        assert both.transform(self.padded(gappy, 200)).equals(expected)

    @pytest.mark.parametrize(("at_fit", "later"), [(50, 100), (40, 50), (50, 40)])
    def test_mask_refuses_another_padded_width(self, gappy, at_fit, later):
        front_end = CubicalPersistence(filtrations="ramp:1", on_nan="mask")
        front_end.fit_transform(self.padded(gappy, at_fit))
        front_end.transform(self.padded(gappy, at_fit))
        message = rf"Sample 0: .*\({later},\).*\({at_fit},\).*'trim_and_mask'"
        with pytest.raises(ValueError, match=message):
            front_end.transform(self.padded(gappy, later))

    def test_but_not_where_the_width_is_true_or_cannot_matter(self, gappy):
        ramp = CubicalPersistence(filtrations="ramp:1", on_nan="mask").fit(gappy)
        assert len(ramp.transform(gappy[:, :20])) == 6
        for name in "values", "smooth:2":
            plain = CubicalPersistence(filtrations=name, on_nan="mask")
            expected = plain.fit_transform(gappy)
            assert plain.transform(self.padded(gappy, 99)).equals(expected)


class TestImages:
    @pytest.mark.parametrize("wrap", [lambda x: x, lambda x: [x], lambda x: {"t1": x}])
    def test_a_nifti_image_names_its_array(self, wrap):
        scan = nibabel.Nifti1Image(np.zeros((3, 3, 3)), np.eye(4))
        with pytest.raises(TypeError, match=r"Sample 0: .*get_fdata\(\)"):
            CubicalPersistence().fit([wrap(scan)])

    @pytest.mark.parametrize(
        ("sample", "advice"),
        [("cat.png", "load files"), ((np.eye(3), 1), "a sample and its label")],
    )
    def test_paths_and_labelled_pairs_are_named(self, sample, advice):
        with pytest.raises((TypeError, ValueError), match=f"Sample 0: .*{advice}"):
            CubicalPersistence().fit([sample])


@pytest.mark.parametrize(
    "series",
    [
        [0, pd.NA, 1, 0, pd.NA],
        np.array([0, pd.NA, 1, 0, pd.NA]),
        pd.Series([False, None, True, False, None], dtype="boolean"),
    ],
)
def test_the_missing_value_of_pandas_is_nan(series):
    front_end = CubicalPersistence(on_nan="trim_and_mask")
    with_nan = [0, np.nan, 1, 0, np.nan]
    found, expected = as_lists(front_end.fit_transform([series, with_nan]))
    assert found == expected
    with pytest.raises(ValueError, match=r"Sample 0: it holds NaN at index \(1,\)"):
        CubicalPersistence().fit([series])


def test_channels_that_end_apart_are_told_to_trim_and_mask():
    X = [[[1, 2, 0, 4, np.nan], [1, 2, 0, np.nan, np.nan]]]
    with pytest.raises(ValueError, match=r"'trim_and_mask' .* channels that end apart"):
        CubicalPersistence(on_nan="trim", channel_axis=0).fit(X)
    front_end = CubicalPersistence(on_nan="trim_and_mask", channel_axis=0)
    assert len(front_end.fit_transform(X)) == 1


class TestIntegersAmongFloats:
    """Times in nanoseconds, say, beside an infinite end or a column of floats."""

    T = 17 * 10**17  # float64 holds it, but not T + 100
    FORMS = (
        list,
        lambda rows: np.array(rows, object),
        lambda rows: [np.array(row) for row in rows],
        lambda rows: [[np.array(x)[()] for x in row] for row in rows],
    )
    FRAMES = (
        pd.DataFrame,
        lambda columns: pd.DataFrame(columns, dtype=object),
        lambda columns: pd.DataFrame(columns).convert_dtypes(),
        pl.DataFrame,
        pa.table,
    )

    @pytest.mark.parametrize("form", FORMS)
    @pytest.mark.parametrize("sign", [1, -1])
    @pytest.mark.parametrize(
        "kind", [TopKExteriorVectorizer, PointCloudPersistence, CubicalPersistence]
    )
    def test_rows_are_refused(self, kind, sign, form):
        rows = [[sign * self.T, sign * self.T + 100], [0.5, 1.5]]
        with pytest.raises(ValueError, match=r"^Sample 1: .*beyond 2\*\*53"):
            kind().fit([[[0, 1], [0, 2]], form(rows)])

    @pytest.mark.parametrize("frame", FRAMES)
    def test_frames_are_refused(self, frame):
        table = frame({"time": [self.T, self.T + 100], "height": [0.5, 1.5]})
        for front_end, X, sample in [
            (PointCloudPersistence(), [table], 0),
            (CubicalPersistence(channel_axis=1), [table], 0),
            (CubicalPersistence(), table, 1),
        ]:
            with pytest.raises(ValueError, match=rf"^Sample {sample}: .*2\*\*53"):
                front_end.fit(X)

    def test_an_infinite_bar_does_not_hide_them(self):
        bars = [[self.T, self.T + 100], [self.T, np.inf]]
        columns = {"birth": [0, 0], "death": [self.T + 100, np.inf]}
        for diagram in bars, [(0, bar) for bar in bars], columns:
            with pytest.raises(ValueError, match=r"beyond 2\*\*53"):
                top_k_lengths(diagram, 2, 1)

    def test_nor_does_a_fractional_weight(self):
        graph = nx.Graph([(0, 1, {"weight": self.T + 100}), (1, 2, {"weight": 0.5})])
        with pytest.raises(ValueError, match=r"beyond 2\*\*53"):
            PointCloudPersistence(metric="precomputed").fit([graph])

    def test_what_float64_holds_is_read(self):
        bars = [[self.T, self.T + 512], [0.5, np.inf], [0, 1e300]]
        assert top_k_lengths(bars, 3, 1).tolist() == [np.inf, 1e300, 512]
