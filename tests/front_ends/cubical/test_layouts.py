"""Layouts that are probably misread: `fit` refuses them, and its advice works."""

import numpy as np
import pandas as pd
import pytest
from PIL import Image, ImageSequence

from skexterior import CubicalPersistence, InputWarning

from ..reference import assert_same, cubical_diagrams
from .test_containers import INF, RING, diagrams, reopened

COLOURS = np.dstack([RING, RING // 2, 0 * RING])


def refused(message):
    return pytest.raises(ValueError, match=message)


def of_each(channels):
    return [bars for channel in channels for bars in cubical_diagrams(channel)]


class TestArrays:
    @pytest.mark.parametrize("form", [np.array, list, np.ndarray.tolist])
    @pytest.mark.parametrize(
        ("shape", "axis", "meant"),
        [
            ((3, 20), 0, "series with channels"),
            ((20, 3), -1, "series with channels"),
            ((5, 5, 3), -1, "colour image"),
            ((3, 5, 5), 0, "colour image"),
            ((5, 5, 2), -1, "colour image"),
            ((1, 5, 5, 3), -1, "colour image"),
        ],
    )
    def test_channels_need_an_axis_or_the_top_dimension(
        self, rng, form, shape, axis, meant
    ):
        X, top = rng.random((2, *shape)), len(shape) - 1
        with refused(f"^Sample 0, .*{meant}.*channel_axis={axis},.* include {top}"):
            CubicalPersistence().fit(form(X))
        by_channel = diagrams(form(X), channel_axis=axis).iloc[0]
        assert_same(by_channel, of_each(np.moveaxis(X[0], axis, 0)))
        assert_same(diagrams(form(X), range(top + 1)).iloc[0], cubical_diagrams(X[0]))

    @pytest.mark.parametrize(
        "shapes", [[(3, 8), (3, 90)], [(6, 6), (6, 6, 3)], [(3, 3, 4), (9, 7, 3)]]
    )
    def test_samples_of_unequal_size_do_not_hide_them(self, shapes):
        with refused("^Sample 1, .*channel_axis"):
            CubicalPersistence().fit(list(map(np.zeros, shapes)))

    @pytest.mark.parametrize("shapes", [[(2, 40), (9, 9)], [(3, 9, 9), (8, 9, 9)]])
    def test_one_thin_sample_among_others_is_no_layout(self, rng, shapes):
        X = list(map(rng.random, shapes))
        front_end = CubicalPersistence().fit(X)
        assert_same(front_end.transform(X[:1]).iloc[0], cubical_diagrams(X[0]))

    def test_a_series_of_one_channel_has_the_same_bars_as_an_image(self, rng):
        X = rng.random((2, 1, 50))
        assert diagrams(X)["H0"].equals(diagrams(X[:, 0])["H0"])

    def test_without_any_fit_they_get_a_warning(self, rng):
        with pytest.warns(InputWarning, match="series with channels"):
            CubicalPersistence(0).transform(rng.random((2, 3, 50)))

    @pytest.mark.parametrize("shape", [(3, 50), (3, 16, 16)])
    def test_a_channel_axis_that_counts_the_axes_of_x(self, rng, shape):
        X, meant = rng.random((2, *shape)), 1 - len(shape)
        with refused(f"3 channels, set 0.*set {meant}"):
            diagrams(X, channel_axis=1)
        assert CubicalPersistence(channel_axis=meant).fit(X).n_channels_ == shape[1]

    @pytest.mark.parametrize(("X", "top"), [([RING.ravel()], 1), ([RING] * 3, 2)])
    def test_flat_images_and_a_volume_outside_a_list(self, X, top):
        with refused(f"H{top} is always empty.*Set shape"):
            diagrams(X, (0, top))
        assert_same(diagrams(X, top, shape=X[0].shape).iloc[0], [[]])

    @pytest.mark.parametrize("form", [np.array, np.ndarray.tolist, np.atleast_3d])
    def test_a_series_in_a_column(self, form):
        X = form(np.array([[1.0], [4], [0], [2]]))
        with refused("samples of one value each.*np.ravel.*shape=1"):
            diagrams(X)
        assert_same(diagrams([np.ravel(X)])["H0"], [[[1, 4], [0, INF]]])
        assert len(diagrams(X, shape=1)) == 4

    def test_single_values_pass_alone_among_series_or_after_fit(self):
        for X in [[3]], [[3], [1, 2], [4]]:
            found = CubicalPersistence().fit(X).transform([[3], [4]])
            assert_same(found["H0"], [[[3, INF]], [[4, INF]]])


class TestRowsWithTwoLevels:
    def frame(self, steps, n_columns, name=None):
        index = pd.MultiIndex.from_product([["a", "b"], steps], names=[None, name])
        values = np.random.default_rng(0).random((len(index), n_columns))
        return pd.DataFrame(values, index)

    @pytest.mark.parametrize(
        ("steps", "n_columns", "name"),
        [
            (range(9), 3, None),
            (range(4), 6, "timepoints"),
            (range(4), 6, "report_date"),
            (pd.date_range("2020", periods=4), 6, None),
        ],
    )
    def test_a_panel_is_refused(self, steps, n_columns, name):
        panel = self.frame(steps, n_columns, name)
        with refused("panel.*groupby.*shape=-1"):
            diagrams(panel)
        cases = [case for _, case in panel.groupby(level=0)]
        stack = panel.to_numpy().reshape(2, -1, n_columns)
        assert diagrams(cases, channel_axis=1).equals(diagrams(stack, channel_axis=-1))
        assert_same(diagrams(panel, shape=-1)["H0"], diagrams(panel.values)["H0"])

    def test_so_is_one_of_a_single_column(self):
        with refused("single value.*groups"):
            diagrams(self.frame(range(9), 1))

    def test_a_few_days_of_long_rows_are_series(self):
        X = self.frame(pd.date_range("2020", periods=3), 50, "date")
        assert_same(diagrams(X)["H0"], diagrams(X.to_numpy())["H0"])

    @pytest.mark.parametrize(("n_rows", "name"), [(5, None), (5, "x"), (99, "trial")])
    def test_trials_of_subjects_are_series(self, n_rows, name):
        X = self.frame(range(n_rows), 20, name)
        assert_same(diagrams(X)["H0"], diagrams(X.to_numpy())["H0"])


class TestPillow:
    @pytest.mark.parametrize("mode", ["RGB", "RGBA", "LA", "CMYK", "P"])
    def test_colours_are_channels(self, mode):
        image = Image.fromarray(COLOURS)
        image = (
            reopened(image.quantize(2), "PNG") if mode == "P" else image.convert(mode)
        )
        bands = COLOURS if mode == "P" else np.asarray(image)
        expected = of_each(np.moveaxis(bands, -1, 0).astype(float))
        front_end = CubicalPersistence()
        assert_same(front_end.fit_transform([image]).iloc[0], expected)
        assert front_end.channel_axis_ == -1
        assert_same(front_end.transform([bands]).iloc[0], expected)
        assert front_end.explain(image).equals(front_end.explain(bands))

    def test_also_in_a_list_of_frames(self):
        found = diagrams([[Image.fromarray(COLOURS)] * 2])
        assert found.equals(diagrams([[COLOURS] * 2], channel_axis=-1))

    def test_asking_for_h2_reads_a_volume(self):
        found = diagrams([Image.fromarray(COLOURS)], range(3)).iloc[0]
        assert_same(found, cubical_diagrams(COLOURS.astype(float)))

    @pytest.mark.parametrize("form", [Image.fromarray, np.asarray])
    def test_a_colour_image_cannot_be_one_channel(self, form):
        with refused("^Sample 0, .*ColumnTransformer"):
            diagrams([dict.fromkeys("ab", form(np.tile(COLOURS, (2, 2, 1))))])

    def test_a_wide_grey_image_is_an_image(self, rng):
        pixels = rng.integers(0, 256, (32, 160), np.uint8)
        assert diagrams([Image.fromarray(pixels)]).equals(diagrams([pixels], (0, 1)))
        assert diagrams([{"a": Image.fromarray(pixels)}]).shape == (1, 2)

    @pytest.mark.parametrize("axis", [None, -1])
    @pytest.mark.parametrize("modes", [("RGB", "L"), ("L", "RGB"), ("L", "P")])
    def test_grey_and_colour_do_not_mix(self, modes, axis):
        images = [Image.fromarray(COLOURS).convert(mode) for mode in modes]
        with refused(r"^Sample \d: it is a grey image.*convert\('RGB'\)"):
            diagrams(images, channel_axis=axis)
        with refused(r"^Sample 0: .*convert\('RGB'\)"):
            CubicalPersistence().fit(images[:1]).transform(images[1:])

    def test_a_grey_image_after_a_fit_on_colours(self):
        front_end = CubicalPersistence().fit([Image.fromarray(COLOURS)])
        with refused("^Sample 0: it is a grey image"):
            front_end.transform([Image.fromarray(RING)])

    @pytest.mark.parametrize(("mode", "axis"), [("L", -1), ("L", 0), ("RGB", 0)])
    def test_rows_are_no_channels(self, mode, axis):
        image = Image.fromarray(RING).convert(mode)
        with refused("rows or columns of an image.*np.asarray"):
            diagrams([image], channel_axis=axis)
        assert len(diagrams([np.asarray(image)], channel_axis=axis)) == 1


class TestFrames:
    def opened(self, format="TIFF"):
        first, second = Image.fromarray(RING), Image.fromarray(RING * 2)
        return reopened(first, format, save_all=True, append_images=[second])

    @pytest.mark.parametrize("format", ["TIFF", "GIF", "PNG"])
    @pytest.mark.parametrize("wrap", [lambda x: x, lambda x: [x], lambda x: {"a": x}])
    def test_further_ones_are_refused_at_fit(self, wrap, format):
        with refused("^Sample 0 .*2 frames.*all_frames.*copy"):
            diagrams(wrap(self.opened(format)) for _ in range(2))

    def test_the_advice_works(self):
        assert_same(diagrams([self.opened().copy()])["H1"], [[[10, 120]]])
        found = diagrams([ImageSequence.all_frames(self.opened())])
        assert found.equals(diagrams([[RING, RING * 2]]))

    def test_after_fit_they_get_a_warning(self):
        front_end = CubicalPersistence().fit([RING])
        with pytest.warns(InputWarning, match="^Sample 1 .*2 frames") as caught:
            found = front_end.transform([RING, self.opened(), self.opened()])
        assert [each.message.samples for each in caught] == [[1, 2]]
        assert_same(found["H1"], [[[10, 120]]] * 3)

    @pytest.mark.parametrize("wrap", [lambda frames: frames, lambda frames: [frames]])
    def test_a_list_of_one_object_is_refused(self, wrap):
        with refused("same frame.*all_frames"):
            diagrams(wrap(list(ImageSequence.Iterator(self.opened()))))

    def test_the_preview_in_a_cameras_jpeg_is_no_frame(self):
        photo = self.opened("MPO")
        assert photo.n_frames == 2
        assert diagrams([photo]).equals(diagrams([np.asarray(photo)]))
