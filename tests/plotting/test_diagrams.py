"""The pictures of diagrams, of their matchings and of their layers."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest
from gudhi.wasserstein import wasserstein_distance
from numpy.testing import assert_array_equal

from skexterior import CubicalPersistence, bottleneck_matching
from skexterior.io import read_diagram
from skexterior.plotting import plot_barcode, plot_diagram, plot_layers, plot_matching

from ..reference import all_intervals, brute_top_k, random_bars

H0, H1 = [[0, 2.5], [0, 4.5]], [[1.5, 3.5]]
TRIPLES = np.array([[0, 2.5, 0], [0, 4.5, 0], [1.5, 3.5, 1]])
FRAME = pd.DataFrame({"H0": [H0, H1], "H1": [H1, H0]}).astype("diagram")


def points(ax):
    return [sorted(each.get_offsets().tolist()) for each in ax.collections]


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def dashed(ax):
    return [line for line in ax.lines if line.get_linestyle() == "--"]


@pytest.mark.parametrize(
    "sample",
    [
        [H0, H1],
        {1: H1, 0: H0},
        {"dgms": [H0, H1]},
        [(1, (1.5, 3.5)), (0, (0, 2.5)), (0, (0, 4.5))],
        TRIPLES,
        TRIPLES[None],
        pd.DataFrame(TRIPLES, columns=["birth", "death", "dimension"]),
        FRAME.iloc[0],
        FRAME.iloc[[0]],
    ],
)
def test_a_sample_in_any_form(ax, sample):
    assert plot_diagram(sample, ax=ax) is ax
    assert points(ax) == [H0, H1]
    assert legend(ax) == ["H0", "H1"]
    assert len(plot_barcode(sample).get_yticks()) == 4


def test_what_read_diagram_returns(ax, tmp_path):
    (tmp_path / "bars.csv").write_text("dimension,birth,death\n0,0,2\n2,1,3\n")
    sample = read_diagram(tmp_path / "bars.csv")
    assert legend(plot_diagram(sample, ax=ax)) == ["H0", "H2"]
    assert plot_barcode(sample).get_yticklabels()[-1].get_text() == "H2, bar 0"


@pytest.mark.parametrize("plot", [plot_diagram, plot_barcode])
@pytest.mark.parametrize("samples", [FRAME, FRAME["H1"], np.stack([TRIPLES] * 2)])
def test_several_samples_are_refused(plot, samples):
    with pytest.raises(ValueError, match="Select"):
        plot(samples)


@pytest.mark.parametrize("layer", [1, 2, 3])
def test_larger_points_have_more_copies(ax, rng, layer):
    bars = random_bars(rng, 30, 0.5).round(1)
    copies = Counter(all_intervals(bars, layer).values())
    (drawn,) = plot_diagram(bars, layer=layer, ax=ax).collections
    area = dict(zip(map(tuple, drawn.get_offsets()), drawn.get_sizes(), strict=True))
    assert area.keys() == copies.keys()
    for a, b in zip(area, list(area)[1:], strict=False):
        assert np.sign(area[a] - area[b]) == np.sign(copies[a] - copies[b])
    assert legend(ax)[-1] == f"{max(copies.values())} copies"


def test_more_copies_than_a_float_holds(ax):
    plot_diagram([[0, 1]] * 2000, layer=1000, ax=ax)
    assert legend(ax)[-1] == "2.0e+600 copies"


def test_a_layer_of_too_many_points_says_what_is_drawn(ax):
    plot_diagram(np.c_[:400, 400:800], layer=2, ax=ax)
    assert len(ax.collections[0].get_offsets()) == 50_000
    assert ax.get_title() == "Layer 2: the 50,000 longest intervals"


def test_infinite_ends_lie_on_their_lines(ax):
    plot_diagram([[0, np.inf], [-np.inf, 5]], ax=ax)
    across, upright = dashed(ax)
    top, left = across.get_ydata()[0], upright.get_xdata()[0]
    assert points(ax) == [[[left, 5], [0, top]]]
    assert ax.get_xlim()[0] < left < 0 < 5 < top < ax.get_ylim()[1]


@pytest.mark.parametrize("bars", [[], [[1, 1]], [[1e20, np.inf]], [[-np.inf, np.inf]]])
@pytest.mark.filterwarnings("error:Attempting to set identical")
def test_diagrams_without_a_range(ax, bars):
    for ax_ in plot_diagram(bars, ax=ax), plot_layers(bars), plot_barcode(bars):
        assert np.isfinite(ax_.axis()).all()


def test_many_diagrams_get_a_short_legend_and_names_stay_text(ax):
    names = [r"$\bad$", "_hidden", *map(str, range(38))]
    plot_diagram(dict.fromkeys(names, H1), ax=ax)
    assert points(ax) == [H1] * 40
    assert legend(ax) == [r"\$\bad\$", *names[1:15], "and 25 more"]


def test_a_matching_joins_partners_or_goes_to_the_diagonal(ax):
    a, b = [[0, 6], [1, 2], [0, np.inf]], [[5, 5.5], [0, 8], [1, np.inf]]
    assert plot_matching(a, b, bottleneck_matching(a, b), ax=ax) is ax
    top = dashed(ax)[0].get_ydata()[0]
    assert [line.tolist() for line in ax.collections[2].get_segments()] == [
        [[0, 6], [0, 8]],
        [[1, 2], [1.5, 1.5]],
        [[0, top], [1, top]],
        [[5.25, 5.25], [5, 5.5]],
    ]


def test_a_wasserstein_matching_of_gudhi(ax):
    a, b = np.array([[0.0, 6], [1, 2]]), np.array([[0.0, 7]])
    plot_matching(a, b, wasserstein_distance(a, b, matching=True)[1], ax=ax)
    lines = sorted(line.tolist() for line in ax.collections[2].get_segments())
    assert lines == [[[0, 6], [0, 7]], [[1, 2], [1.5, 1.5]]]


@pytest.mark.parametrize(
    ("a", "matching"), [([], []), ([], [[-1, -1]]), (H1, [[0, -1]])]
)
def test_a_matching_with_an_empty_diagram(ax, a, matching):
    plot_matching(a, [], matching, ax=ax)
    assert len(ax.collections[2].get_segments()) == len(a)


@pytest.mark.parametrize("matching", [[[0, 1]], [[-2, 0]], [[0.0, 0.0]], [0, 0], None])
def test_a_matching_of_other_diagrams_is_refused(matching):
    with pytest.raises(ValueError, match="a row of a, which has 2 bars"):
        plot_matching(H0, H1, matching)


def test_layers_end_at_the_last_that_is_not_empty(ax, rng):
    bars = random_bars(rng, 12, 0.5)
    layers = [layer for layer in range(1, 13) if all_intervals(bars, layer)]
    assert plot_layers(bars, k=3, ax=ax) is ax
    assert list(ax.lines[0].get_xdata()) == layers
    drawn = np.transpose([line.get_ydata() for line in ax.lines])
    assert_array_equal(drawn, [brute_top_k(bars, 3, layer) for layer in layers])


def test_an_infinite_length_lies_on_its_line(ax):
    plot_layers(CubicalPersistence().fit_transform([[0, 5, 1]]).iloc[0, 0], ax=ax)
    infinity, line = ax.lines
    assert list(line.get_ydata()) == [infinity.get_ydata()[0], 4]


def test_thousands_of_layers_are_thinned(ax):
    (line,) = plot_layers(np.c_[[0] * 3000, 1:3001], ax=ax).lines
    layers, lengths = line.get_data()
    assert len(layers) < 2000
    assert layers[-1] == 3000
    assert_array_equal(lengths, 3001 - layers)
