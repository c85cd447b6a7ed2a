"""Requests that are too large are refused before the work that they would take."""

import tracemalloc

import numpy as np
import pytest

from skexterior import TopKExteriorVectorizer, TopKProfileVectorizer, exterior_barcode
from skexterior._topk.counts import count_exactly

NESTED = np.c_[-np.arange(1, 101), np.arange(1, 101)]


def test_the_lengths_before_pooling_are_limited_under_a_learned_k():
    profile = TopKProfileVectorizer(cuts=10**5, layers=2)
    with pytest.raises(ValueError, match=r"819,204,096 .* k=4096, before it is pooled"):
        profile.fit([NESTED])
    assert profile.set_params(layers=1).fit([NESTED]).k_ == 100


@pytest.mark.parametrize(
    ("kind", "name"),
    [
        (TopKExteriorVectorizer, "layers"),
        (TopKExteriorVectorizer, "homology_dimensions"),
        (TopKExteriorVectorizer, "windows"),
        (TopKProfileVectorizer, "layers"),
        (TopKProfileVectorizer, "cuts"),
    ],
)
@pytest.mark.parametrize("stop", [10**7, 10**15])  # the second could never be listed
def test_a_huge_range_is_refused_unread(kind, name, stop):
    with pytest.raises(ValueError, match=f"{name} holds more than 1,000,000 entries"):
        kind(**{name: range(1, stop)}).fit([NESTED])


def test_a_huge_layer_is_not_counted_to_its_end():
    bars = np.tile([0.0, 1.0], (10**6, 1))
    assert 10**30 < count_exactly(bars, 50_000, enough=10**30) < 10**40
    with pytest.raises(ValueError, match=r"at least 10\^30 values"):
        exterior_barcode(bars, 50_000)


@pytest.mark.parametrize("method", ["fit_transform", "transform"])
def test_too_many_names_are_refused_before_the_features_take_memory(method):
    vectorizer = TopKExteriorVectorizer(10**8).set_output(transform="pandas")
    vectorizer.fit([[[0, 1]]])
    tracemalloc.start()
    with pytest.raises(ValueError, match=r"names.*max_output_size"):
        getattr(vectorizer, method)([[[0, 1]]])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10**8
    assert vectorizer.k == 10**8


def test_an_array_needs_no_names():
    vectorizer = TopKExteriorVectorizer(10**8).fit([[[0, 1]]])
    assert vectorizer.transform([]).shape == (0, 2 * 10**8)


def test_a_bar_that_the_horizon_makes_too_long_is_refused():
    vectorizer = TopKExteriorVectorizer(horizon=(-1e308, 1e308))
    with pytest.raises(ValueError, match=r"Sample 1: .*too long for float64"):
        vectorizer.fit_transform([[[0, 1]], [[-np.inf, np.inf]]])


@pytest.mark.parametrize("method", ["fit_transform", "transform"])
def test_a_diagram_of_too_many_bars_is_refused_before_it_is_copied(method):
    huge = np.broadcast_to([0.0, 1.0], (2**31, 2))
    vectorizer = TopKExteriorVectorizer().fit([NESTED])
    with pytest.raises(ValueError, match="Sample 1 has more than 2,147,483,647 bars"):
        getattr(vectorizer, method)([np.ones((1, 2)), huge])
