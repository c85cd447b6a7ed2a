import pickle
import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage
from scipy.spatial.distance import cdist
from sklearn.base import clone
from sklearn.datasets import load_digits
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import RidgeClassifierCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from skexterior import CubicalPersistence, TopKProfileVectorizer, trace
from skexterior._front_ends.base import plan_of
from skexterior._front_ends.cubical.filters import Stack
from skexterior.plotting import plot_sources

from ..reference import assert_same, cubical_diagrams, explained, finite_ends

INF = np.inf


def diagrams_of(sample, filtrations, **settings):
    front_end = CubicalPersistence(filtrations=filtrations, **settings)
    return front_end.fit_transform([sample]).iloc[0].tolist()


def multiscale(**settings):
    front_end = CubicalPersistence(filtrations="multiscale", **settings)
    return make_pipeline(front_end, TopKProfileVectorizer(cuts=3))


def blurred(array, scale):
    """Weigh every entry of a widely padded array by its distance."""
    reach = int(7 * scale) + 1
    places = np.argwhere(np.ones(array.shape)) + reach
    padded = np.pad(array, reach, mode="edge")
    weights = np.exp(-(cdist(places, np.argwhere(padded < INF)) ** 2) / (2 * scale**2))
    return (weights @ padded.ravel() / weights.sum(axis=1)).reshape(array.shape)


def slope(array, axis):
    inner = (slice(1, -1),) * array.ndim
    return np.gradient(np.pad(array, 1, mode="edge"), axis=axis)[inner]


@pytest.mark.parametrize("shape", [(30,), (7, 8), (4, 5, 3)], ids=str)
def test_smoothing_and_slopes(rng, shape):
    array, last = rng.random(shape), "0," * (len(shape) - 1) + "1"
    found = diagrams_of(array, ["smooth:0.8", f"derivative:{last}:0.8"])
    smooth = blurred(array, 0.8)
    expected = cubical_diagrams(smooth) + cubical_diagrams(slope(smooth, -1))
    assert_same(found, expected, 1e-6)


def test_higher_and_mixed_derivatives(rng):
    image = rng.integers(0, 99, (7, 8)).astype(np.uint8)
    padded = np.pad(image.astype(float), [(1, 1), (0, 0)], mode="edge")
    expected = cubical_diagrams(slope(np.diff(padded, 2, axis=0) / 4, 1))
    assert_same(diagrams_of(image, "derivative:2,1:0"), expected, 0)


def test_a_ramp_spans_four_deviations_of_the_training_values(rng):
    X, new = rng.normal(5, 3, (4, 5, 6)), rng.random((7, 4))
    front_end = CubicalPersistence(filtrations=["ramp:0,-1", "ramp:3,4"]).fit(X)
    down, right = np.meshgrid(
        np.linspace(-2, 2, 7), np.linspace(-2, 2, 4), indexing="ij"
    )
    expected = cubical_diagrams(new - X.std() * right)
    expected += cubical_diagrams(new + X.std() * (0.6 * down + 0.8 * right))
    assert_same(front_end.transform([new]).iloc[0].tolist(), expected)


@pytest.mark.parametrize("shape", [(12,), (6, 7), (3, 3, 3)], ids=str)
@pytest.mark.parametrize("inside", [True, np.uint8(255), -0.5])
def test_binary_shapes_equal_brute_force(rng, shape, inside):
    ink = rng.random(shape) < 0.6
    places = np.argwhere(np.ones(shape))
    apart = np.where(ink.ravel()[:, None] != ink.ravel(), cdist(places, places), INF)
    direction = np.arange(-1, len(shape) - 1) * 2
    heights = places @ direction / np.linalg.norm(direction)
    sweeps = {
        "height:" + ",".join(map(str, direction)): heights - heights.min(),
        "radial": cdist(places, [places.mean(axis=0)]),
        "radial:" + ",".join("1" * len(shape)): cdist(places, [[1] * len(shape)]),
    }
    expected = cubical_diagrams(apart.min(axis=1).reshape(shape) * np.where(ink, -1, 1))
    for values in sweeps.values():
        swept = np.where(ink, values.reshape(shape), values.max() + 1)
        expected += cubical_diagrams(swept)
    assert_same(diagrams_of(ink * inside, ["distance", *sweeps]), expected)


def test_shapes_without_a_boundary():
    assert_same(diagrams_of(np.zeros((3, 3)), "distance"), [[], []])
    assert_same(diagrams_of(np.ones((3, 3)), "distance"), [[[-INF, INF]], []])
    masked = np.ma.masked_equal([0, 1, 1, 9, 1], 9)  # a mask is no boundary
    assert_same(diagrams_of(masked, "distance"), [[[-2, INF], [-4, INF]]])


def test_a_callable_gets_a_copy_of_each_channel(rng):
    def median(array):
        array[:] = ndimage.median_filter(array, 3)
        return array

    image = rng.random((2, 6, 7))
    before = image.copy()
    found = diagrams_of(image, [median, "values"], channel_axis=0)
    views = [view for c in before for view in (ndimage.median_filter(c, 3), c)]
    assert_same(found, [bars for view in views for bars in cubical_diagrams(view)], 0)
    assert_array_equal(image, before)


def test_a_callable_may_mask_entries():
    found = diagrams_of([3, 9, 4, 0], lambda x: np.ma.masked_greater(x, 5))
    assert_same(found, [[[0, INF], [3, INF]]], 0)


def test_a_mask_is_an_end_for_the_filters_and_never_enters(rng):
    series, filtrations = rng.random(20), ["smooth:2", np.sqrt]
    found = diagrams_of([INF, *series, INF, INF], filtrations, direction="both")
    assert_same(found, diagrams_of(series, filtrations, direction="both"))
    assert_same(diagrams_of([INF] * 3, filtrations), [[], []])


def test_names():
    def names(sample, filtrations, **settings):
        front_end = CubicalPersistence(0, filtrations=filtrations, **settings)
        return front_end.fit_transform([sample]).columns.tolist()

    assert names([1, 2], ["values"]) == ["H0"]
    assert names(
        np.eye(3),
        ("values", "smooth:1.5", "derivative:0,2:1", "ramp:1,-1", "height:0,1"),
    ) == [
        "values_H0",
        "smooth1.5_H0",
        "derivative_0_2_scale1_H0",
        "ramp_1_-1_H0",
        "height_0_1_H0",
    ]
    assert names(np.eye(3), lambda x: x, channel_axis=0, direction="both")[:3] == [
        "channel0_function0_sublevel_H0",
        "channel0_function0_superlevel_H0",
        "channel1_function0_sublevel_H0",
    ]
    bank = names(np.arange(64), "multiscale")
    assert len(set(bank)) == len(bank) == 9 + 4 * 11
    assert {"scale0_order_0_H0", "scale8_order_2_ramp_-1_H0"} < set(bank)
    assert len(names(np.eye(14), "multiscale")) == 2 * 9 + 3 * 11
    assert len(names(np.ones((7, 7, 7)), "multiscale")) == 2 * 7 + 2 * 15


def test_fit_learns_the_scales_from_the_median_size():
    front_end = CubicalPersistence(filtrations="multiscale")
    assert front_end.fit([np.arange(n) for n in (3, 70, 9000)]).scales_ == [1, 2, 4, 8]
    assert front_end.fit(np.ones((1, 28, 28))).scales_ == [0.7, 1.4, 2.8, 5.6]
    assert front_end.fit([[5]]).scales_ == front_end.fit([[]]).scales_ == [1]
    with pytest.raises(NotFittedError):
        CubicalPersistence(0, filtrations="multiscale").transform([[1, 2]])


def test_sides_of_one_change_no_feature(rng):
    X = rng.random((6, 12, 12))
    settings = {"homology_dimensions": (0, 1)}
    expected = multiscale(**settings).fit_transform(X)
    assert_allclose(multiscale(**settings).fit_transform(X[..., None]), expected)


def test_the_gradient_and_the_laplacian(rng):
    image = rng.random((6, 7))
    views = plan_of(CubicalPersistence(filtrations="multiscale").fit([image])).views
    names = "scale0.7_gradient", "scale0.7_laplacian", "scale0_negated"
    stack = Stack([image], [0])
    found = {f.name: stack.filtered(f)[0] for f in views.filtrations}
    smooth = blurred(image, 0.7)
    gradient = np.hypot(slope(smooth, 0), slope(smooth, 1)) / np.sqrt(2)
    expected = gradient, ndimage.laplace(smooth, mode="nearest") / 8, -image
    assert_allclose([found[name] for name in names], expected, atol=1e-6)


def test_coarse_scales_are_gaussian_smoothing():
    series = np.sin(np.arange(1024) / 40) * np.hanning(1024) ** 4
    table = CubicalPersistence(filtrations="multiscale").fit([series])
    (member,) = [
        f for f in plan_of(table).views.filtrations if f.name == "scale32_order_0"
    ]
    views = plan_of(table).views._replace(
        filtrations=[member._replace(ramps=((),), has_comb=False)], levels=None
    )
    ((_, stride, stack),) = views.stacks([series[None]], [0])
    assert_allclose(stack[0], blurred(series, 32)[::stride], atol=1e-5)


def samples_of(rng, shape):
    """Give arrays of two sizes, some with masks."""
    X = [rng.normal(size=np.add(shape, n % 2)).cumsum(axis=-1) for n in range(6)]
    for array in X[:2]:
        array[rng.random(array.shape) < 0.2] = INF
    return X


@pytest.mark.parametrize("shape", [(70,), (15, 14), (6, 7, 6)], ids=str)
@pytest.mark.parametrize("delta", [1e-3, 0.3, 50])
def test_no_feature_moves_by_more_than_twice_the_values(rng, shape, delta):
    X = samples_of(rng, shape)
    model = multiscale(direction="both").fit(X)
    features, largest = model.transform(X), 0
    for step in (1, 2, 5):  # stripes excite the derivatives most
        moved = [
            x + delta * (-1) ** (np.indices(x.shape) // step).sum(axis=0) for x in X
        ]
        largest = max(largest, np.abs(model.transform(moved) - features).max())
    assert min(delta, 1) / 10 < largest <= 2 * delta * (1 + 1e-9)


def test_the_weights_of_each_linear_filter_sum_to_at_most_one():
    impulses = list(np.eye(80)[:, None])
    views = plan_of(CubicalPersistence(filtrations="multiscale").fit(np.eye(80))).views
    stacks = views._replace(levels=None).stacks(impulses, range(80))
    sums = [np.abs(stack).sum(axis=0).max() for *_, stack in stacks]
    assert max(sums) == pytest.approx(1)


@pytest.mark.parametrize("shape", [(70,), (15, 14)], ids=str)
def test_a_row_depends_on_its_own_sample_alone(rng, shape):
    X = [*samples_of(rng, shape), []]
    model = multiscale(n_jobs=2)
    expected = model.fit_transform(X)
    model = pickle.loads(pickle.dumps(model))
    assert_array_equal(np.vstack([model.transform([x]) for x in X]), expected)


def test_each_channel_learns_its_own_levels(rng):
    X = rng.random((8, 2, 40)) * [[1], [1000]]
    expected = np.hstack([multiscale().fit_transform(X[:, c]) for c in range(2)])
    assert_array_equal(multiscale(channel_axis=0).fit_transform(X), expected)


@pytest.mark.parametrize("size", [0, 5e-324, 1e-160, 1e150])
def test_extreme_training_values_give_finite_features(rng, size):
    model = multiscale().fit(size * rng.choice([-1, 1], (4, 20)))
    assert np.isfinite(model.transform(1e150 * rng.choice([-1, 1], (4, 20)))).all()


def test_multiscale_sees_what_the_values_alone_cannot():
    X, y = load_digits(return_X_y=True)

    def score(features):
        model = make_pipeline(features, StandardScaler(), RidgeClassifierCV([1e2]))
        return model.fit(X[:400], y[:400]).score(X[400:700], y[400:700])

    bank = multiscale(shape=(8, 8))
    values = clone(bank).set_params(cubicalpersistence__filtrations="values")
    assert score(bank) > 0.8 > 0.4 > score(values)


def test_explain_names_the_entries_of_the_filtered_sample(rng):
    image = rng.random((6, 7, 2))
    front_end = CubicalPersistence(filtrations="smooth:1", channel_axis=-1)
    for _, value, (*pixel, channel) in finite_ends(explained(front_end, image)):
        assert blurred(image[..., channel], 1)[*pixel] == pytest.approx(value, abs=1e-6)


def test_coarse_scales_lead_back_to_the_samples_own_entries(ax):
    images = np.zeros((2, 48, 48))
    images[0, 30:35, 6:11] = images[1, 6:11, 30:35] = -1
    model = multiscale().set_params(topkprofilevectorizer__horizon=9).fit(images)
    feature = "scale5.6_order_0_0_H0_L1_top1"
    assert trace(model, images[0]).loc[feature, "sources"] == (((32, 8), ()),)
    plot_sources(model, images[0], {feature: 1}, ax=ax)
    assert ax.collections[0].get_offsets().tolist() == [[8, 32]]


@pytest.mark.parametrize("shape", [(70,), (15, 14), (6, 7, 6)], ids=str)
def test_explain_never_names_a_masked_entry(rng, shape):
    sample = samples_of(rng, shape)[0]
    table = explained(CubicalPersistence(filtrations="multiscale"), sample)
    assert all(sample[entry] < INF for *_, entry in finite_ends(table))


@pytest.mark.parametrize(
    "filtrations",
    [
        *("", "smooth", "smooth:0", "smooth:1,2", "smooth:nan", "smooth:1e9"),
        *("derivative:1", "derivative:0:1", "derivative:1.5:1", "derivative:9:1"),
        *("derivative:1:-1", "ramp", "ramp:0,0", "ramp:inf", "height", "radial:x"),
        *("values:1", None, 3, [], ["smooth:1", "smooth:1.0"], [["values"]]),
    ],
    ids=repr,
)
def test_bad_filtrations(filtrations):
    with pytest.raises(ValueError, match="filtrations"):
        CubicalPersistence(filtrations=filtrations).fit([[0, 1]])


@pytest.mark.parametrize(
    ("filtrations", "sample", "message"),
    [
        ("ramp:1", np.eye(2), "it is 2-D, but the filtration 'ramp_1'"),
        ("multiscale", np.eye(2), "it is 2-D, but fit saw 1-D"),
        ("distance", [0, 1, 2], "both 1.0 and 2.0.*Threshold"),
        ("smooth:1", [0, -INF], "-inf, but only values up to"),
        ("ramp:1", [INF, 1e200], r"1e\+200, but only values up to"),
        (lambda x: x[:2], [0, 1, 2], r"'function0' gave \(2,\)"),
        (lambda x: np.where(x > 1, np.nan, x), [0, 2], "'function0' gave NaN"),
    ],
)
def test_samples_that_cannot_be_filtered_are_named(filtrations, sample, message):
    with pytest.raises(ValueError, match=f"Sample 1: .*{message}"):
        CubicalPersistence(filtrations=filtrations).fit_transform([[0, 1], sample])


@pytest.mark.parametrize(
    ("shape", "settings"),
    [
        ((400, 400, 100), {"channel_axis": -1}),
        ((380, 380), {"direction": "both"}),
        ((200, 200), {"filtrations": "multiscale"}),
        ((20_000,), {"filtrations": "multiscale"}),
    ],
)
def test_the_guard_counts_every_view(shape, settings):
    X = [np.broadcast_to(0.0, shape)]
    with pytest.raises(ValueError, match=r"Sample 0: .*max_memory=8e\+06"):
        CubicalPersistence(max_memory=8e6, **settings).fit(X)


@pytest.mark.parametrize("shape", [(20_000,), (150, 150)], ids=str)
def test_memory_beyond_the_result_stays_within_the_guard(rng, shape):
    X, limit = rng.random((12, *shape)), 3e7
    front_end = CubicalPersistence(filtrations="multiscale", max_memory=limit)
    front_end.fit_transform(X[:1])  # compiles
    tracemalloc.start()
    result = front_end.fit_transform(X).memory_usage().sum()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak - 1.1 * result < limit
