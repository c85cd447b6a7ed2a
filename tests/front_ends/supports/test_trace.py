"""Supports through `trace` and `plot_sources`."""

import tracemalloc
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal
from sklearn.pipeline import make_pipeline, make_union

from skexterior import (
    CubicalPersistence,
    GraphPersistence,
    PointCloudPersistence,
    TopKExteriorVectorizer,
    TopKProfileVectorizer,
    trace,
)
from skexterior._trace import Trace
from skexterior.plotting import plot_sources

ANGLES = np.linspace(0, 2 * np.pi, 20, endpoint=False)
CIRCLE = np.c_[np.cos(ANGLES), np.sin(ANGLES)]
NOISE = np.random.default_rng(0).random((12, 14))
CASES = [
    (PointCloudPersistence(threshold=0.4), NOISE.reshape(-1, 3)),
    (PointCloudPersistence("dtm", n_neighbors=2, resolution=9), NOISE.reshape(-1, 2)),
    (CubicalPersistence(filtrations="multiscale"), NOISE),
    (CubicalPersistence(channel_axis=1, direction="both"), NOISE[:, :2]),
    (CubicalPersistence(range(3)), NOISE.reshape(4, 6, 7)),
    (GraphPersistence(["hks:1", "degree"], nodes=True), "OC1CC1c1ccc2ccccc2c1.CCN"),
    (GraphPersistence("hks:1"), nx.gnm_random_graph(12, 20, 0)),
]


def longest(front_end, sample, k=1):
    return make_pipeline(front_end, TopKExteriorVectorizer(k, 1)).fit([sample])


@pytest.mark.parametrize(("front_end", "sample"), CASES)
def test_each_member_gets_the_support_of_its_bar(front_end, sample):
    model = make_pipeline(front_end, TopKExteriorVectorizer(2, (1, 2))).fit([sample])
    table = trace(model, sample, support=True)
    assert_frame_equal(table.drop(columns="supports"), trace(model, sample))
    bars = front_end.explain(sample, support=True).set_index(["diagram", "bar"])
    of_bar = bars["support"].to_dict()
    for row in table.itertuples():
        assert row.supports == tuple(of_bar[row.diagram, bar] for bar in row.members)


@pytest.mark.parametrize(("front_end", "sample"), CASES)
def test_a_cell_bears_the_weights_of_all_supports_around_it(rng, ax, front_end, sample):
    model = longest(front_end, sample, k=3)
    table = trace(model, sample, support=True)
    bars = front_end.explain(sample)
    lasting = ~bars["dies_at"].map(bool) | bars["diagram"].str.contains(
        "+", regex=False
    )
    lasting = bars[lasting & bars["diagram"].str.endswith("H0")]
    wholes = lasting.drop_duplicates("diagram", keep=False)[["diagram", "bar"]]
    wholes = set(wholes.itertuples(index=False, name=None))
    weights, expected = rng.normal(size=len(table)), Counter()
    for place, row in enumerate(table.itertuples()):
        if row.members and (row.diagram, *row.members) not in wholes:
            expected.update(dict.fromkeys(row.supports[0], weights[place]))
        else:
            weights[place] = 0
    (found,) = Trace(model, sample, support=True).spread(weights)
    assert found == pytest.approx(dict(expected))
    assert plot_sources(model, sample, weights, support=True, ax=ax) is ax
    plot_sources(model, sample, 0 * weights, support=True, ax=ax)


def test_a_piece_that_is_the_whole_sample_is_shown_by_its_cells():
    series = [3, 0, 5, 1, 2, 6]
    found = Trace(longest(CubicalPersistence(), series, 2), series, support=True)
    assert found.spread([7, 2]) == [{(1,): 7, (3,): 2, (4,): 2}]


def test_each_front_end_of_a_union_keeps_its_own_rows():
    alpha, rips = PointCloudPersistence("alpha"), PointCloudPersistence("rips", 1)
    model = longest(make_union(alpha, rips).set_output(transform="pandas"), CIRCLE)
    sizes = [len(s) for (s,) in trace(model, CIRCLE, support=True)["supports"]]
    assert sizes == [20, 20, 20]


class Shifted(CubicalPersistence):
    def explain(self, sample):
        table = super().explain(sample)
        return table.assign(born_at=[(i + 100,) for (i,) in table["born_at"]])


class Labelled(CubicalPersistence):
    def explain(self, sample, *, support=False):
        table = super().explain(sample, support=support)
        return table.assign(support=[(("here",),)] * len(table))


def test_subclasses_that_override_explain():
    series = [0, 5, 1, 2, 6]

    def traced(kind, **options):
        return trace(longest(kind(), series, 2), series, **options).iloc[1]

    assert traced(Labelled, support=True)["supports"] == ((("here",),),)
    assert traced(Shifted)["sources"] == (((102,), (1,)),)
    with pytest.raises(TypeError, match=r"Shifted\.explain.* argument 'support'"):
        traced(Shifted, support=True)


def test_a_loop_is_drawn_as_lines(ax):
    model = longest(PointCloudPersistence("alpha", 1), CIRCLE)
    plot_sources(model, CIRCLE, [1], support=True, ax=ax)
    lines = np.array(ax.collections[1].get_segments())
    assert_allclose(
        np.linalg.norm(lines[:, 0] - lines[:, 1], axis=1), [0.313] * 20, 0.01
    )


def test_a_hole_of_dtm_is_shaded_inside_the_cloud(ax):
    model = longest(PointCloudPersistence("dtm", 1, n_neighbors=1), CIRCLE)
    plot_sources(model, CIRCLE, [1], support=True, ax=ax)
    corners = np.array([path.vertices[:4] for path in ax.collections[2].get_paths()])
    assert np.linalg.norm(corners, axis=2).max() < 1.05
    assert 2 < np.ptp(corners, axis=1).prod(axis=1).sum() < np.pi


def test_a_ring_is_drawn_as_bonds(ax):
    model = longest(GraphPersistence("attribute:mass"), "c1ccncc1")
    red_pixels = []
    for support in False, True:
        plot_sources(model, "c1ccncc1", [0, 0, 0, 1], support=support, ax=ax)
        red, green = np.moveaxis(ax.images[-1].get_array(), 2, 0)[:2]
        red_pixels.append(np.argwhere(red > green + 0.3))
    spans = [np.ptp(pixels, axis=0) for pixels in red_pixels]
    assert spans[1].min() > 1.2 * spans[0].min()


def test_a_hole_of_an_image_is_shaded(ax):
    image = np.zeros((6, 8))
    image[1:3, 2:6] = 1
    plot_sources(longest(CubicalPersistence(1), image), image, [1], support=True, ax=ax)
    assert_array_equal(ax.images[1].get_array()[..., 1] < 1, image)


def test_a_piece_of_a_series_is_a_band(ax):
    series = [0, 5, 1, 2, 6]
    model = longest(CubicalPersistence(), series, 2)
    plot_sources(model, series, [0, 1], support=True, ax=ax)
    bands = sorted(band.tolist() for band in ax.collections[0].get_segments())
    assert bands == [[[1.5, 3], [2, 1], [2.5, 1.5]], [[2.5, 1.5], [3, 2], [3.5, 4]]]


def test_a_picture_does_not_spell_out_nested_supports(ax):
    steps = np.arange(5000.0)
    series = np.column_stack([-steps, steps + 1]).ravel()  # 200 MB of supports
    front_end = CubicalPersistence(0, max_memory=2e7)
    model = make_pipeline(front_end, TopKProfileVectorizer(4096)).fit([series])
    weights = np.ones(len(model.get_feature_names_out()))
    with pytest.raises(ValueError, match="max_memory"):
        trace(model, series, support=True)
    plot_sources(model, series[:9], weights, support=True, ax=ax)  # imports
    tracemalloc.start()
    plot_sources(model, series, weights, support=True, ax=ax)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 5e7
