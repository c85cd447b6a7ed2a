import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse

from skexterior import TopKExteriorVectorizer

from ..diagrams.test_formats import expected_row, objects, vectorize
from ..reference import random_bars

CONTAINERS = {
    "tuple": tuple,
    "generator": iter,
    "object array": objects,
    "3-D array": np.array,
    "3-D object array": lambda X: np.array(X, dtype=object),
    "series": lambda X: pd.Series(X, index=[7, 7, 0]),
    "frame": lambda X: pd.DataFrame({"a": X}, index=list("xyz")),
    "polars frame": lambda X: pl.DataFrame({"a": [bars.tolist() for bars in X]}),
    "4-D array": lambda X: np.array(X)[:, None],
}


@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize("n_bars", [1, 2, 3])
def test_every_container_gives_the_same_rows(rng, container, n_bars):
    X = [random_bars(rng, n_bars, 1) for _ in range(3)]
    assert_array_equal(
        vectorize(CONTAINERS[container](X)), [expected_row([bars]) for bars in X]
    )


def test_frame_columns_are_matched_by_name(rng):
    X = pd.DataFrame([{"b": random_bars(rng, 4), "a": [random_bars(rng, 4)] * 2}])
    vectorizer = TopKExteriorVectorizer().fit(X)
    assert vectorizer.diagram_names_ == ["b", "a_H0", "a_H1"]
    assert_array_equal(vectorizer.transform(X[["a", "b"]]), vectorizer.transform(X))
    with pytest.raises(ValueError, match=r"lacks the columns \['b'\]"):
        vectorizer.transform(X[["a"]])


def test_a_row_of_a_frame_keeps_its_names():
    X = pd.DataFrame([{"H1": np.array([[0, 1.0]]), "H2": np.array([[0, 5.0]])}])
    vectorizer = TopKExteriorVectorizer(1, 1, homology_dimensions=1).fit(X)
    assert vectorizer.transform([X.iloc[0], X.astype("diagram").iloc[0]]).tolist() == [
        [1],
        [1],
    ]


def test_fit_on_empty_samples_fixes_no_form():
    vectorizer = TopKExteriorVectorizer(1, 1).fit([[], []])
    assert vectorizer.transform([[[0, 2]]]) == 2
    with pytest.raises(ValueError, match="which fit did not see"):
        vectorizer.transform([[(0, (0, 2))]])


@pytest.mark.parametrize(
    "X", [[], np.empty((0, 5, 2)), pd.Series([], dtype=object)], ids=repr
)
def test_empty_batch(X):
    assert TopKExteriorVectorizer().fit([[[0, 1]]]).transform(X).shape == (0, 20)
    with pytest.raises(ValueError, match="at least one sample"):
        TopKExteriorVectorizer().fit(X)


def test_the_sample_is_named_across_chunks_and_threads(rng):
    X = [random_bars(rng, 1000) for _ in range(400)]
    vectorizer = TopKExteriorVectorizer(n_jobs=2).fit(X)
    X[377][5, 1] = np.nan
    for method in (vectorizer.transform, vectorizer.fit):
        with pytest.raises(ValueError, match="Sample 377: bar 5,"):
            method(X)


@pytest.mark.parametrize(
    "X",
    [
        np.array([[0, 1], [1, 2]]),
        [[0, 1], [1, 2]],
        np.array([[0, 1, 0]]),
        [(0, (0, 1)), (1, (0, 2))],
        {"dgms": [np.ones((1, 2))]},
        pd.DataFrame({"birth": [0], "death": [1]}),
    ],
    ids=repr,
)
def test_a_single_diagram_is_told_to_come_in_a_list(X):
    with pytest.raises((TypeError, ValueError), match="in a list"):
        vectorize(X)


@pytest.mark.parametrize(
    "X", [None, 3, np.array(3), "bars.csv", sparse.eye(2)], ids=repr
)
def test_what_holds_no_samples_is_refused(X):
    with pytest.raises(TypeError, match="must be a list"):
        vectorize(X)
