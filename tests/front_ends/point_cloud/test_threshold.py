"""Bars that outlive the threshold end there."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from sklearn.pipeline import make_pipeline

from skexterior import PointCloudPersistence, TopKExteriorVectorizer, trace
from skexterior.plotting import plot_sources

from ..reference import assert_same

ANGLES = np.linspace(0, 2 * np.pi, 30, endpoint=False)
CIRCLE = np.c_[np.cos(ANGLES), np.sin(ANGLES)]
CLOUD = np.random.default_rng(0).random((40, 2))
CASES = [
    ({"complex": "rips"}, CLOUD),
    ({"complex": "alpha"}, CLOUD),
    ({"complex": "dtm", "n_neighbors": 2, "resolution": 15}, CLOUD),
    ({"complex": "dtm_rips", "n_neighbors": 2}, CLOUD),
    ({"metric": "similarity"}, np.corrcoef(CLOUD.reshape(16, 5))),
]


def test_near_circles_get_near_lengths():
    front_end = PointCloudPersistence("rips", 1, threshold=1)
    model = make_pipeline(front_end, TopKExteriorVectorizer(1, 1))
    model.fit([0.3 * CIRCLE, 2 * CIRCLE])
    radii = np.array([0.570, 0.572, 0.577, 0.578, 0.6])
    expected = np.minimum(3**0.5 * radii, 1) - 2 * np.sin(np.pi / 30) * radii
    assert_allclose(model.transform([r * CIRCLE for r in radii]).ravel(), expected)


@pytest.mark.parametrize(("settings", "sample"), CASES)
def test_bars_are_those_of_the_whole_filtration_up_to_the_threshold(settings, sample):
    whole = PointCloudPersistence(**settings).transform([sample]).iloc[0]
    assert whole["H1"].size
    for end in whole["H1"][:3].ravel():
        front_end = PointCloudPersistence(**settings, threshold=end, strict=False)
        expected = [np.minimum(bars, end)[bars[:, 0] < end] for bars in whole]
        assert_same(front_end.transform([sample]).iloc[0], expected, 0)
        table = front_end.explain(sample)
        assert_same([table[["birth", "death"]].to_numpy()], [np.vstack(expected)], 0)


@pytest.mark.parametrize(("settings", "sample"), CASES)
def test_ended_bars_keep_their_cells_and_supports(ax, settings, sample):
    loops = PointCloudPersistence(**settings).transform([sample]).loc[0, "H1"]
    end = loops[np.diff(loops).argmax()].mean()
    front_end = PointCloudPersistence(**settings, threshold=end, end_at_threshold=False)
    bars = front_end.explain(sample, support=True)
    front_end.set_params(end_at_threshold=True)
    expected = bars.assign(death=bars["death"].clip(upper=end))
    assert_frame_equal(front_end.explain(sample, support=True), expected)

    model = make_pipeline(front_end, TopKExteriorVectorizer(40, 1)).fit([sample])
    table = trace(model, sample, support=True)
    traced = {
        (row.diagram, *row.members): row.supports
        for row in table.itertuples()
        if row.members
    }
    ended = bars[bars["death"] == np.inf]
    assert set(ended["diagram"]) == {"H0", "H1"}
    for bar in ended.itertuples():
        assert traced[bar.diagram, bar.bar] == (bar.support,)
    for support in False, True:
        plot_sources(model, sample, np.ones(len(table)), support=support, ax=ax)
