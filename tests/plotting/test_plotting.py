import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import same_color, to_hex
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline, make_union

from skexterior import CubicalPersistence, TopKExteriorVectorizer, TopKProfileVectorizer
from skexterior.plotting import (
    plot_barcode,
    plot_diagram,
    plot_grid_search,
    plot_layers,
    plot_matching,
    plot_profiles,
    plot_sources,
)

from ..reference import random_bars


def spans(ax, colour):
    """List the horizontal extents of the rectangles of one colour."""
    drawn = [
        c
        for c in ax.collections
        if len(c.get_facecolor()) and same_color(c.get_facecolor()[0], colour)
    ]
    return sorted(
        (p.vertices[:, 0].min(), p.vertices[:, 0].max())
        for c in drawn
        for p in c.get_paths()
    )


def texts(labels):
    return [label.get_text() for label in labels]


def test_barcode_marks_intervals_and_members(ax):
    assert plot_barcode([[0, 6], [1, 5], [7, 8]], ax=ax) is ax
    assert spans(ax, "C0") == [(1, 5)] * 3  # below, and on both members
    assert spans(ax, "0.3") == [(0, 6), (1, 5)]
    assert spans(ax, "0.75") == [(7, 8)]
    assert texts(ax.get_yticklabels()) == ["bar 0", "bar 1", "bar 2", "top 1: 4"]


@pytest.mark.parametrize("n", [0, 1, 3000])
@pytest.mark.parametrize("infinite", [[], [[0, np.inf]], [[-np.inf, np.inf]] * 2])
def test_barcode_draws_every_bar_inside_the_axes(ax, rng, n, infinite):
    plot_barcode(np.r_[random_bars(rng, n), np.reshape(infinite, (-1, 2))], k=40, ax=ax)
    drawn = spans(ax, "0.3") + spans(ax, "0.75")
    assert len(drawn) == n + len(infinite)
    low, high = ax.get_xlim()
    assert all(low < left <= right < high for left, right in drawn)
    assert len(ax.get_yticks()) <= 26


def test_barcode_stacks_the_diagrams_of_a_sample(ax):
    plot_barcode({0: [[0, 6], [1, 5]], 1: [[2, 4], [3, 9]], r"$\a$": []}, ax=ax)
    assert spans(ax, "C0") == [(1, 5)] * 3 + [(3, 4)] * 3
    assert texts(ax.get_yticklabels()) == [
        *("H0, bar 0", "H0, bar 1", "H0, top 1: 4"),
        *("H1, bar 0", "H1, bar 1", "H1, top 1: 1"),
        r"\$\a\$, 0 bars",
    ]
    assert ax.get_ylim()[0] > max(ax.get_yticks())


def test_profiles_show_medians_and_keep_text_as_text(ax):
    X = [{r"$\bad$": [[0, length], [0, 1]]} for length in (2, 3, 7, 10)]
    features = TopKExteriorVectorizer(2).set_output(transform="pandas").fit_transform(X)
    assert plot_profiles(features, ["_a"] * 3 + [r"x$\oops$"], ax=ax) is ax
    assert [list(line.get_ydata()) for line in ax.lines] == [
        [3, 1],
        [1, 0],
        [10, 1],
        [1, 0],
    ]
    assert texts(ax.get_legend().get_texts()) == ["_a", r"x\$\oops\$"]
    with pytest.raises(ValueError, match="one class for each sample"):
        plot_profiles(features, [0], ax=ax)


def test_grid_search_shows_the_best_score_of_each_cell(ax):
    scores = {
        (10, (1, 2), 2): 0.9,
        (10, (1, 2), 4): 0.7,
        (2, (1, 2), 2): 0.6,
        (2, 1, 2): 0.5,
        (10, 1, 2): np.nan,
    }
    params = [
        dict(zip(["top__k", "top__layers", "top__windows"], key, strict=True))
        for key in scores
    ]
    results = {"params": params, "mean_test_score": list(scores.values())}
    assert plot_grid_search(results, ax=ax) is ax
    assert ax.images[0].get_array().tolist() == [[0.6, 0.9], [0.5, None]]
    assert (texts(ax.get_xticklabels()), texts(ax.get_yticklabels())) == (
        ["2", "10"],
        ["1, 2", "1"],
    )
    for search, message in [
        (GridSearchCV(TopKExteriorVectorizer(), {}), "fit first"),
        ({"params": [{"k": 1}], "mean_test_score": [1]}, "k and layers"),
        ({"params": params, "mean_test_auc": []}, "auc"),
    ]:
        with pytest.raises(ValueError, match=message):
            plot_grid_search(search, ax=ax)


def test_profiles_keep_the_bins_of_a_block_together(ax):
    vectorizer = TopKProfileVectorizer(6, cuts=1).set_output(transform="pandas")
    plot_profiles(vectorizer.fit_transform([[[0, 1]] * 6]), [0], ax=ax)
    assert texts(ax.get_xticklabels()) == ["L1"] + [
        f"{block}1_L1" for block in ("below", "above", "before", "after")
    ]
    assert [len(line.get_xdata()) for line in ax.lines] == [4] * 5


@pytest.mark.parametrize(("noise", "looks_flat"), [(0.02, True), (0.0001, False)])
def test_a_search_within_its_noise_looks_flat(ax, noise, looks_flat):
    results = {
        "params": [{"k": k, "layers": 1} for k in (4, "auto")],
        "mean_test_score": [0.901, 0.905],
        "std_test_score": [noise] * 2,
    }
    plot_grid_search(results, ax=ax)
    assert (np.ptp(ax.images[0].norm([0.901, 0.905])) < 0.1) == looks_flat
    assert texts(ax.texts)[0] == f"0.901\n± {noise:.3f}"


CYCLES = plt.cycler(color="rgb"), plt.cycler(color="rgb") * plt.cycler(ls=["-", ":"])


@pytest.mark.parametrize("style", [{}, *({"axes.prop_cycle": each} for each in CYCLES)])
def test_no_two_classes_look_alike(ax, style):
    with plt.rc_context(style):
        plot_profiles(np.ones((60, 2)), range(60), ax=ax)
        looks = {(to_hex(x.get_color()), x.get_ls(), x.get_marker()) for x in ax.lines}
    assert len(looks) == 60


def test_profiles_take_names_by_position(ax):
    names = pd.Series(["H0_L1_top1", "H1_L1_top1", "H2_L1_top1"])[:0:-1]
    plot_profiles(np.eye(2), [0, 1], feature_names=names, ax=ax)
    assert texts(ax.get_xticklabels()) == ["H2_L1", "H1_L1"]


def model_of(sample, front_end):
    model = make_pipeline(front_end, TopKExteriorVectorizer(2, 1))
    return model.set_output(transform="pandas").fit([sample])


def drawn_size(ax):
    """Return the width and the height of the image on the screen."""
    ax.figure.canvas.draw()
    return np.abs(ax.images[0].get_window_extent().size)


@pytest.mark.parametrize("support", [False, True])
@pytest.mark.parametrize(
    ("shape", "spacing", "channel_axis"),
    [
        ((12, 12, 4), (1, 1, 3), None),
        ((4, 12, 12), (3, 1, 1), None),
        ((6, 12, 1), (2, 1, 9), None),
        ((6, 2, 12), (1, 0.5), 1),
    ],
)
@pytest.mark.filterwarnings("ignore:spacing=.* only in pictures")
def test_a_square_scan_is_drawn_square(ax, rng, shape, spacing, channel_axis, support):
    scan = rng.random(shape)
    settings = {"spacing": spacing, "channel_axis": channel_axis}
    model = model_of(scan, CubicalPersistence(range(len(spacing)), **settings))
    plot_sources(model, scan, model.get_feature_names_out()[0], support=support, ax=ax)
    width, height = drawn_size(ax)
    assert width == pytest.approx(height)


def test_any_front_end_of_a_union_may_give_the_spacing(ax, rng):
    image, smooth = rng.random((6, 12)), {"filtrations": "smooth:1", "spacing": (4, 1)}
    model = model_of(
        image, make_union(CubicalPersistence(), CubicalPersistence(**smooth))
    )
    plot_sources(model, image, np.ones(8), ax=ax)
    width, height = drawn_size(ax)
    assert height == pytest.approx(2 * width)


def test_the_name_of_a_feature_shows_that_feature(ax):
    series = [3, 1, 4, 0, 6]
    model = model_of(series, CubicalPersistence())
    plot_sources(model, series, "H0_L1_top2", ax=ax)
    assert sorted(ax.collections[0].get_offsets().tolist()) == [[1, 1], [2, 4]]
    with pytest.raises(ValueError, match="'H9', which is no feature"):
        plot_sources(model, series, "H9", ax=ax)


def test_axes_in_three_dimensions_are_refused_before_anything_is_drawn(ax):
    space = ax.figure.add_subplot(projection="3d")
    model = model_of([1, 4, 0], CubicalPersistence())
    for plot, *arguments in [
        (plot_sources, model, [1, 4, 0], [1, 1]),
        (plot_profiles, np.eye(2), [0, 1]),
        (plot_barcode, [[0, 1]]),
        (plot_diagram, [[0, 1]]),
        (plot_layers, [[0, 1]]),
        (plot_matching, [[0, 1]], [], [[0, -1]]),
    ]:
        with pytest.raises(TypeError, match="ax is 3-D"):
            plot(*arguments, ax=space)
    assert not space.has_data()
