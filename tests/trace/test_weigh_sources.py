"""Where the weights of features fall."""

import re

import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.pipeline import make_pipeline, make_union

import skexterior
from skexterior import (
    CubicalPersistence,
    GraphPersistence,
    PointCloudPersistence,
    TopKExteriorVectorizer,
    TopKProfileVectorizer,
    top_k_lengths,
    trace,
    weigh_sources,
)
from skexterior.plotting import plot_sources

from ..conftest import ROOT

either_way = pytest.mark.parametrize("support", [False, True])


def longest(front_end, *samples, layer=1):
    return make_pipeline(front_end, TopKExteriorVectorizer(1, layer)).fit(list(samples))


def test_a_molecule_lists_every_atom_and_then_the_bonds_with_weight():
    model = longest(GraphPersistence("attribute:mass"), "CO")
    ring = "attribute_mass_extended-_H1_L1_top1"
    found = weigh_sources(model, "CC1CO1", {ring: -2}, support=True)
    assert list(found.index[:4]) == [(0,), (1,), (2,), (3,)]
    assert found[found != 0].to_dict() == {(1, 2): -2, (2, 3): -2, (1, 3): -2}
    assert weigh_sources(model, "CC1CO1", ring)[(3,)] == 0.5


def test_nodes_keep_their_names():
    graph = nx.path_graph([(0, 1), "b", 7])
    model = longest(GraphPersistence(lambda _: [0, 1, 2]), graph)
    found = weigh_sources(model, graph, [0, 0, 4, 0])
    assert found.to_dict() == {((0, 1),): 2, ("b",): 0, (7,): 2}


def test_a_union_adds_up_and_the_picture_shows_the_sum(ax, rng):
    series, weights = rng.random(20), rng.normal(size=6)
    union = make_union(CubicalPersistence(), CubicalPersistence(direction="superlevel"))
    model = make_pipeline(union, TopKExteriorVectorizer(3, 1)).fit([series])
    total = weigh_sources(model, series, weights)
    parts = [weigh_sources(model, series, weights, front_end=n) for n in (0, 1)]
    assert_allclose([part.sum() for part in parts], weights.reshape(2, 3).sum(axis=1))
    assert total.sum() == pytest.approx(weights.sum())
    marks = plot_sources(model, series, weights, ax=ax).collections[0]
    drawn = dict(zip(zip(marks.get_offsets()[:, 0]), marks.get_sizes(), strict=True))
    assert drawn == pytest.approx(dict(8 + 140 * total.abs() / total.abs().max()))


def test_nodes_of_a_grid_are_not_added_to_edges_of_a_cloud():
    angles = np.linspace(0, 2 * np.pi, 60, endpoint=False)
    circle = np.c_[np.cos(angles), np.sin(angles)]
    dtm = PointCloudPersistence("dtm", 1, resolution=21)
    model = longest(make_union(PointCloudPersistence("alpha", 1), dtm), circle)
    with pytest.raises(ValueError, match="front_end=0"):
        weigh_sources(model, circle, [1, 1])
    assert weigh_sources(model, circle, [1, 1], front_end=1).sum() == 1


def test_a_higher_layer_shades_every_member(ax):
    image = np.zeros((3, 9))
    image[1, 1::2] = 5, 7, 9, 1
    model = longest(CubicalPersistence(1), image, layer=3)
    found = weigh_sources(model, image, [6], support=True)
    assert found.to_dict() == {(1, 1): 2, (1, 3): 2, (1, 5): 2}
    plot_sources(model, image, [6], support=True, ax=ax)
    assert_array_equal(ax.images[1].get_array()[..., 1] < 1, image > 1)


def test_a_member_that_is_the_whole_sample_keeps_its_cell():
    series = [3, 0, 5, 1, 2, 6]
    model = longest(CubicalPersistence(), series, layer=2)
    found = weigh_sources(model, series, [2], support=True)
    assert found.to_dict() == {(1,): 1, (3,): 1, (4,): 1}


@either_way
def test_heat_from_an_absent_atom_shades_nothing(support):
    model = longest(GraphPersistence("chemistry"), "CCO", "CC(F)(F)F")
    feature = "heat1_from_O_deg1_h1_nodes_L1_top1"
    assert trace(model, "CCCC").loc[feature, "length"] > 0
    assert not weigh_sources(model, "CCCC", feature, support=support).any()
    assert weigh_sources(model, "CCCO", feature, support=support)[(3,)] == 1


@either_way
def test_a_constant_channel_shades_nothing(support):
    front_end = CubicalPersistence(channel_axis=0, direction="both")
    series = np.array([[2, 2, 2, 2], [1, 2, 3, 4]])  # each has one bar, an infinite one
    model = longest(front_end, series)
    assert model.transform([series]).all()
    found = weigh_sources(model, series, [1, 2, 3, 4], support=support)
    assert found.to_dict() == {(1, 0): 3, (1, 3): 4}


@either_way
@pytest.mark.parametrize("image", [np.ones((5, 5)), np.empty((0, 0))])
def test_a_blank_image_has_no_sources(support, image):
    model = longest(CubicalPersistence(), np.eye(5))
    assert weigh_sources(model, image, [1, 1], support=support).empty


@pytest.mark.parametrize("block", ["below", "above", "before", "after"])
def test_a_blocks_weight_falls_on_the_entries_that_move_it(rng, ax, block):
    series = rng.random(40)
    profile = TopKProfileVectorizer(4, cuts=3, blocks=[block], infinite="drop")
    model = make_pipeline(CubicalPersistence(), profile).fit([series])
    (row,), names = model.transform([series]), model.get_feature_names_out()
    slopes = (model.transform(series + 1e-8 * np.eye(40)) - row).T / 1e-8
    assert_allclose(trace(model, series).groupby(level=0).length.mean()[names], row)
    moved = [
        (name, np.flatnonzero(abs(slope) > 0.01))
        for name, slope in zip(names, slopes, strict=True)
        if block in name and "-" not in name and slope.any()
    ]
    assert len(moved) >= 3
    for name, entries in moved:
        assert set(weigh_sources(model, series, name).index) == set(zip(entries))
    assert weigh_sources(model, series, name, support=True).max() == 1
    marks = plot_sources(model, series, name, ax=ax).collections[0].get_offsets()
    assert set(marks[:, 0]) == set(entries)


def test_the_manuals_gradient_equals_finite_differences(rng):
    page = (ROOT / "docs/layers.md").read_text("utf-8")
    recipe = {"sk": skexterior}
    exec(re.findall(r"```python\n(.*?)```", page, re.DOTALL)[-1], recipe)

    def overlaps(images):
        holes = CubicalPersistence(1).fit_transform(images)["H1"]
        return np.array([top_k_lengths(bars, 1, 3)[0] for bars in holes])

    steps = 1e-7 * np.eye(100).reshape(100, 10, 10)
    for image in rng.random((5, 10, 10)):
        gradient = np.zeros((10, 10))
        born, dies = recipe["critical_pixels"](image)
        gradient[born], gradient[dies] = -1, 1
        slopes = (overlaps(image + steps) - overlaps(image - steps)) / 2e-7
        assert_allclose(slopes.reshape(10, 10), gradient, atol=1e-6)
    before, after = overlaps([np.random.default_rng(0).random((8, 8)), recipe["image"]])
    assert after > before + 0.5


@pytest.mark.parametrize("support", [False, True])
@pytest.mark.parametrize("feature", ["H0_L1_top1", "H1_L1_top1"])
def test_a_bar_ended_by_a_threshold_weighs_as_an_infinite_one(feature, support):
    rectangle = [[0, 0], [3, 0], [3, 4], [0, 4]]

    def weights(ends):
        front_end = PointCloudPersistence(threshold=4.5, end_at_threshold=ends)
        model = make_pipeline(front_end, TopKExteriorVectorizer(1, 1)).fit([rectangle])
        return weigh_sources(model, rectangle, feature, support=support).to_dict()

    assert weights(ends=True) == weights(ends=False)
    assert sum(weights(ends=True).values()) >= 1
