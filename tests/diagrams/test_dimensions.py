"""Diagrams whose dimension is known only by their position."""

import numpy as np
import pytest
from gudhi.sklearn.cubical_persistence import CubicalPersistence as GudhiCubical
from gudhi.sklearn.rips_persistence import RipsPersistence
from numpy.testing import assert_array_equal
from sklearn.pipeline import make_union

from skexterior import BottleneckDistance, CubicalPersistence, TopKExteriorVectorizer

each_kind = pytest.mark.parametrize(
    "kind", [TopKExteriorVectorizer, BottleneckDistance]
)


@each_kind
def test_lists_that_start_at_h1_are_refused(rng, kind):
    X = RipsPersistence([1, 2]).fit_transform(rng.random((5, 40, 3)))
    with pytest.raises(ValueError, match=r"start at H0.*dict\(zip\(\[1, 2\]"):
        kind(homology_dimensions=1).fit(X)
    labelled = [dict(zip([1, 2], sample, strict=True)) for sample in X]
    assert_array_equal(
        kind(homology_dimensions=1).fit_transform(labelled),
        kind().fit_transform([sample[0] for sample in X]),
    )
    assert_array_equal(kind().fit_transform(X), kind().fit_transform(labelled))


@pytest.mark.parametrize("change", ["none", "clipped", "superlevel", "finite rips"])
def test_lists_that_start_at_h0_are_taken(rng, change):
    X = GudhiCubical([0, 1]).fit_transform(1 + rng.random((5, 9, 9)))
    if change == "clipped":
        X = [[bars.clip(max=2) for bars in sample] for sample in X]
    elif change == "superlevel":
        X = [[-bars for bars in sample] for sample in X]
    elif change == "finite rips":
        X = RipsPersistence([0, 1]).fit_transform(rng.random((5, 20, 2)))
        X = [[bars[np.isfinite(bars[:, 1])] for bars in sample] for sample in X]
    vectorizer = TopKExteriorVectorizer(reversed_bars="flip")
    expected = vectorizer.fit_transform([sample[1] for sample in X])
    vectorizer.set_params(homology_dimensions=1)
    assert_array_equal(vectorizer.fit_transform(X), expected)


class TestUnion:
    @pytest.fixture
    def outputs(self, rng):
        """The same diagrams as an array without names, and as a frame."""
        images = rng.random((4, 7, 7))
        union = make_union(CubicalPersistence(1), CubicalPersistence(0))
        array = union.fit_transform(images)
        return array, union.set_output(transform="pandas").fit_transform(images)

    def test_nameless_columns_get_neutral_names(self, outputs):
        array, frame = outputs
        vectorizer = TopKExteriorVectorizer(1, 1)
        expected = vectorizer.fit_transform(frame)
        assert_array_equal(vectorizer.transform(array), expected)
        assert_array_equal(vectorizer.fit_transform(array), expected)
        assert vectorizer.diagram_names_ == ["diagram0", "diagram1"]
        assert_array_equal(vectorizer.transform(array), expected)
        assert_array_equal(vectorizer.explain(array[2])["length"], expected[2])

    @each_kind
    def test_nameless_columns_have_no_dimension(self, outputs, kind):
        array, frame = outputs
        with pytest.raises(ValueError, match=r"set_output\(transform='pandas'\)"):
            kind(homology_dimensions=1).fit(array)
        assert kind(homology_dimensions=1).fit(frame).diagram_names_ == [
            frame.columns[0]
        ]

    @each_kind
    def test_another_number_of_columns_is_refused(self, outputs, kind):
        array, _ = outputs
        with pytest.raises(ValueError, match="1 columns of diagrams, but fit saw 2"):
            kind().fit(array).transform(array[:, :1])
