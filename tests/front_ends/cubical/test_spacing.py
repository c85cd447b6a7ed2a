"""Entries that are no cubes."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy.spatial.distance import cdist
from sklearn.pipeline import make_pipeline

from skexterior import CubicalPersistence, TopKProfileVectorizer

from ..reference import assert_same, cubical_diagrams

CASES = [((12,), (0.25,)), ((6, 7), (0.5, 1.25)), ((3, 4, 3), (3, 0.5, 1))]


def diagrams_of(sample, filtrations, spacing, **settings):
    front_end = CubicalPersistence(filtrations=filtrations, spacing=spacing, **settings)
    return front_end.fit_transform([sample]).iloc[0].tolist()


def places_of(shape, spacing):
    return np.argwhere(np.ones(shape)) * spacing


def test_a_hollow_ball_in_thick_slices():
    radius = np.linalg.norm(np.mgrid[-15:16, -15:16, -15:16], axis=0)
    ball = (radius >= 6) & (radius <= 10)

    def void(ball, spacing):
        (bars,) = diagrams_of(ball, "distance", spacing, homology_dimensions=2)
        return bars[np.argmax(bars[:, 1] - bars[:, 0])].tolist()

    assert void(ball[::3], None) == [-1, 2]
    assert void(ball[::3], (3, 1, 1)) == [-2, 6]
    assert void(ball, None) == pytest.approx([-2, 6], abs=0.3)


@pytest.mark.parametrize(("shape", "spacing"), CASES, ids=str)
def test_binary_shapes_equal_brute_force(rng, shape, spacing):
    ink, places = rng.random(shape) < 0.6, places_of(shape, spacing)
    apart = np.where(ink.ravel()[:, None] != ink.ravel(), cdist(places, places), np.inf)
    direction = np.arange(-1, len(shape) - 1) * 2
    heights = places @ direction / np.linalg.norm(direction)
    sweeps = {
        "height:" + ",".join(map(str, direction)): heights - heights.min(),
        "radial": cdist(places, [places.mean(axis=0)]),
        "radial:" + ",".join("1" * len(shape)): cdist(places, [spacing]),
    }
    expected = cubical_diagrams(apart.min(axis=1).reshape(shape) * np.where(ink, -1, 1))
    for values in sweeps.values():
        swept = np.where(ink, values.reshape(shape), values.max() + min(spacing))
        expected += cubical_diagrams(swept)
    assert_same(diagrams_of(ink, ["distance", *sweeps], spacing), expected)


@pytest.mark.parametrize(("shape", "spacing"), CASES, ids=str)
def test_smoothing_weighs_by_true_distance(rng, shape, spacing):
    array, reach, scale = rng.random(shape), 12, 0.6
    padded = np.pad(array, reach, mode="edge")
    places = places_of(shape, spacing) + np.multiply(spacing, reach)
    distances = cdist(places, places_of(padded.shape, spacing))
    weights = np.exp(-(distances**2) / (2 * scale**2))
    smooth = (weights @ padded.ravel() / weights.sum(axis=1)).reshape(shape)
    found = diagrams_of(array, f"smooth:{scale}", spacing)
    assert_same(found, cubical_diagrams(smooth), 1e-5)


def test_derivatives_are_per_step_of_the_finest_axis(rng):
    image, spacing = rng.random((7, 8)), (1.5, 0.5)
    padded = np.pad(image, 1, mode="edge")
    down, right = (0.5 * slope[1:-1, 1:-1] for slope in np.gradient(padded, *spacing))
    curvature = np.diff(padded[:, 1:-1], 2, axis=0) / 1.5**2 * 0.5**2 / 4
    expected = [bars for f in (down, right, curvature) for bars in cubical_diagrams(f)]
    entries = ["derivative:1,0:0", "derivative:0,1:0", "derivative:2,0:0"]
    assert_same(diagrams_of(image, entries, spacing), expected)


def test_a_mask_is_filled_from_the_entry_that_is_truly_nearest():
    image = np.array([[np.inf, np.inf, 1], [5, 5, 5]])
    seen = []
    diagrams_of(image, lambda array: seen.append(array) or array, (3, 1))
    assert seen[-1].tolist() == [[1, 1, 1], [5, 5, 5]]


@pytest.mark.parametrize("spacing", [(3, 1), (0.01, 0.02), (0.5, 40)], ids=str)
@pytest.mark.parametrize("orders", ["1,0", "0,1", "2,0", "1,2"])
def test_the_bound_holds_at_any_spacing(rng, spacing, orders):
    scale = min(spacing) / 2
    entries = [f"smooth:{scale}", *(f"derivative:{orders}:{s}" for s in (0, scale))]
    front_end = CubicalPersistence(filtrations=entries, spacing=spacing)
    X = rng.normal(0, 0.1, (10, 9, 8))
    model = make_pipeline(front_end, TopKProfileVectorizer(cuts=3)).fit(X)
    moved = model.transform(X + rng.choice([-1, 1], X.shape)) - model.transform(X)
    assert 0.5 < np.abs(moved).max() <= 2 + 1e-12


def test_what_does_not_depend_on_spacing(rng):
    image, entries = rng.random((6, 7)), ["values", "ramp:1,2", np.sqrt]
    assert_same(
        diagrams_of(image, entries, (3, 1)), diagrams_of(image, entries, None), 0
    )


def test_channels_and_flat_samples_have_no_step(rng):
    image = rng.random((5, 6, 2))
    settings = {"shape": image.shape, "channel_axis": -1}
    found = diagrams_of(image.ravel(), "smooth:2", np.float32([3, 1]), **settings)
    expected = [diagrams_of(image[..., c], "smooth:2", (3, 1)) for c in (0, 1)]
    assert_same(found, expected[0] + expected[1], 0)


@pytest.mark.parametrize("form", [pd.Series, pd.Index, pl.Series])
def test_spacing_and_shape_may_come_from_a_table(rng, form):
    image = rng.random((5, 6))
    found = diagrams_of(image.ravel(), "smooth:2", form([3, 1]), shape=form([5, 6]))
    assert_same(found, diagrams_of(image, "smooth:2", (3, 1)), 0)


@pytest.mark.parametrize("spacing", [(1, 1), (0.3, 0.3), (2, np.float32(1.9999999))])
def test_the_bank_takes_equal_steps_and_stays_in_entries(rng, spacing):
    image = np.ma.masked_greater(rng.random((16, 16)), 0.9)
    found = diagrams_of(image, ["multiscale", "smooth:0.7"], spacing)
    bank = diagrams_of(image, "multiscale", None)
    assert_same(found, bank + diagrams_of(image, "smooth:0.7", spacing), 0)


def test_explain_names_entries_by_index():
    front_end = CubicalPersistence(0, filtrations="distance", spacing=[2.5])
    bars = front_end.fit([[0, 1, 1, 1, 0]]).explain([0, 1, 1, 1, 0])
    assert bars[["birth", "born_at"]].to_numpy().tolist() == [[-5, (2,)]]


@pytest.mark.parametrize(
    ("spacing", "filtrations", "message"),
    [
        ((3, 1), "multiscale", "Resample"),
        ((3, 1), ["values", "multiscale"], "Resample"),
        ((1, 1, 1), "multiscale", "it is 2-D, but spacing is for 3-D"),
        ([(3, 1), (2, 1)], "distance", "spacing must be a number"),
        (np.ones((5, 2)), "distance", "spacing must be a number"),
        (pd.Series([(3, 1), (2, 1)]), "distance", "spacing must be a number"),
        (pd.DataFrame(np.ones((5, 2))), "distance", "spacing must be a number"),
        ((3, 1, 1), "values", "ample 0.* it is 2-D, but spacing is for 3-D"),
        (3, "distance", "spacing is for 1-D"),
        ((), "distance", "a positive number for each axis"),
        ((1, 0), "distance", "a positive number for each axis"),
        ((1, -1), "distance", "a positive number for each axis"),
        ((1, 1e200), "distance", "a positive number for each axis"),
        ((1, np.nan), "distance", "spacing cannot be nan"),
        ("3,1", "distance", "spacing must be a number"),
        ((1, 1e-6), "smooth:2", "'smooth2' smooths over more than 10,000 entries"),
    ],
)
def test_faulty_spacing(spacing, filtrations, message):
    with pytest.raises((TypeError, ValueError), match=message):
        diagrams_of(np.eye(4), filtrations, spacing)
