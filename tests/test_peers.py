"""The equalities with persim and GUDHI that docs/other-libraries.md states."""

import gudhi
import numpy as np
import persim
import pytest
from gudhi import representations
from gudhi import sklearn as gudhi_sklearn
from gudhi.representations import DiagramSelector, DimensionSelector, PersistenceLengths
from gudhi.wasserstein import wasserstein_distance
from numpy.testing import assert_allclose, assert_array_equal
from persim import PersistenceImager, PersistenceLandscaper, PersLandscapeExact
from ripser import ripser
from sklearn.compose import make_column_transformer

import skexterior as sk
from skexterior import (
    CubicalPersistence,
    PointCloudPersistence,
    TopKExteriorVectorizer,
    TopKProfileVectorizer,
    top_k_lengths,
)

CLOUDS = np.random.default_rng(0).random((4, 60, 2))
IMAGES = np.random.default_rng(0).random((4, 9, 11))


@pytest.fixture(scope="module")
def samples():
    return [ripser(cloud)["dgms"] for cloud in CLOUDS]


def longest_lengths(bars, n_layers):
    """Return the longest length of each layer from 1 to `n_layers`."""
    return top_k_lengths(bars, k=1, layer=range(1, n_layers + 1)).ravel()


def in_order(bars):
    return np.array(sorted(bars.tolist()))


class TestPersim:
    def test_a_layers_longest_length_is_twice_the_exact_peak(self, samples):
        for dgms in samples:
            landscapes = PersLandscapeExact(dgms, hom_deg=1).critical_pairs
            peaks = [max(height for _, height in points) for points in landscapes]
            assert len(peaks) > 2
            lengths = longest_lengths(dgms[1], len(peaks) + 1)
            assert_allclose(lengths, 2 * np.array([*peaks, 0]))

    def test_the_landscaper_finds_that_peak_to_a_step_of_its_grid(self, samples):
        for dgms in samples:
            landscaper = PersistenceLandscaper(hom_deg=1)
            peaks = landscaper.fit_transform(dgms).max(axis=1)
            step = (landscaper.stop - landscaper.start) / (landscaper.num_steps - 1)
            halves = longest_lengths(dgms[1], len(peaks)) / 2
            assert 0 < np.abs(peaks - halves).max() <= step

    def test_the_imager_and_the_profile_take_the_same_samples(self, samples):
        loops = [dgms[1] for dgms in samples]
        images = PersistenceImager(pixel_size=0.02).fit_transform(loops)
        rows = TopKProfileVectorizer(homology_dimensions=1).fit_transform(samples)
        assert len(rows) == len(images) == len(samples)
        assert_array_equal(rows, TopKProfileVectorizer().fit_transform(loops))

    def test_its_distances(self, samples):
        a, b = samples[0][1], samples[1][1]
        assert_allclose(sk.bottleneck_distance(a, b), persim.bottleneck(a, b))
        ours = sk.wasserstein_distance(a, b, internal_p=2)
        assert_allclose(ours, persim.wasserstein(a, b))


class TestGudhi:
    @pytest.fixture
    def diagrams(self):
        return gudhi_sklearn.RipsPersistence([0, 1]).fit_transform(CLOUDS)

    @pytest.mark.parametrize("dimension", [0, 1])
    def test_its_selectors_and_lengths(self, diagrams, dimension):
        selected = DimensionSelector(dimension).fit_transform(diagrams)
        finite = DiagramSelector(use=True).fit_transform(selected)
        ours = TopKExteriorVectorizer(
            5, layers=1, homology_dimensions=dimension, infinite="drop"
        )
        expected = PersistenceLengths(5).fit_transform(finite)
        assert_array_equal(ours.fit_transform(diagrams), expected)

    def test_its_distances(self, diagrams):
        a, b, *_ = loops = [sample[1] for sample in diagrams]
        assert_allclose(
            sk.bottleneck_distance(a, b), gudhi.bottleneck_distance(a, b, 0)
        )
        expected = wasserstein_distance(a, b, order=2)
        assert_allclose(sk.wasserstein_distance(a, b, order=2), expected)
        for name in "BottleneckDistance", "WassersteinDistance":
            ours, theirs = (
                getattr(library, name)().fit_transform(loops)
                for library in (sk, representations)
            )
            assert_allclose(ours, theirs, rtol=0.01, atol=1e-12)  # Hera's own error

    @pytest.mark.parametrize("name", ["PersistenceImage", "SlicedWassersteinKernel"])
    def test_its_vectorizers_and_kernels_take_a_column(self, diagrams, name):
        step = getattr(representations, name)()
        expected = step.fit_transform([sample[1] for sample in diagrams])
        frame = PointCloudPersistence().fit_transform(CLOUDS)
        found = make_column_transformer((step, "H1")).fit_transform(frame)
        assert_allclose(found, expected)

    @pytest.mark.parametrize(
        ("theirs", "ours", "X"),
        [
            (gudhi_sklearn.RipsPersistence, PointCloudPersistence(), CLOUDS),
            (gudhi_sklearn.CechPersistence, PointCloudPersistence("alpha"), CLOUDS),
            (gudhi_sklearn.CubicalPersistence, CubicalPersistence(), IMAGES),
        ],
        ids=["rips", "alpha", "cubical"],
    )
    def test_its_front_ends(self, theirs, ours, X):
        expected = theirs([0, 1]).fit_transform(X)
        for row, diagrams in zip(
            ours.fit_transform(X).to_numpy(), expected, strict=True
        ):
            for found, bars in zip(row, diagrams, strict=True):
                assert_allclose(in_order(found), in_order(bars))
