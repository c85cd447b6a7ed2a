import gudhi
import numpy as np
import pandas as pd
import polars as pl
import pytest
from gudhi.sklearn.rips_persistence import RipsPersistence
from numpy.testing import assert_allclose, assert_array_equal
from ripser import ripser

from skexterior import TopKExteriorVectorizer, TopKProfileVectorizer

from ..reference import brute_top_k, random_bars


def vectorize(X, **settings):
    return TopKExteriorVectorizer(3, (1, 2), **settings).fit_transform(X)


def expected_row(diagrams):
    return np.hstack(
        [brute_top_k(bars, 3, layer) for bars in diagrams for layer in (1, 2)]
    )


def triples(diagrams):
    return np.vstack(
        [np.c_[bars, np.full(len(bars), d)] for d, bars in enumerate(diagrams)]
    )


def objects(items):
    return np.fromiter(items, object)


def table(diagrams):
    return pd.DataFrame(triples(diagrams), columns=["birth", "death", "dimension"])


FORMS = {
    "list": list,
    "tuple": tuple,
    "object array": objects,
    "nested lists": lambda ds: [bars.tolist() for bars in ds],
    "ripser": lambda ds: {"dgms": ds, "num_edges": 3},
    "dict": lambda ds: dict(reversed(list(enumerate(ds)))),
    "dict by name": lambda ds: {f"H{d}": bars for d, bars in enumerate(ds)},
    "persistence()": lambda ds: [(int(d), (b, e)) for b, e, d in triples(ds).tolist()][
        ::-1
    ],
    "triples": triples,
    "nested triples": lambda ds: triples(ds).tolist(),
    "padded triples": lambda ds: np.r_[
        triples(ds), [[0.5, 0.5, 0], [7.5, 7.5, len(ds) - 1]]
    ],
    "frame": table,
    "R's frame": lambda ds: (
        table(ds).iloc[:, ::-1].set_axis(["Dim", "Death", "BIRTH"], axis=1)
    ),
    "frame with more": lambda ds: table(ds).assign(note="x"),
    "polars frame": lambda ds: pl.DataFrame(table(ds).to_dict("list")),
    "records": lambda ds: table(ds).to_records(index=False),
    "list of frames": lambda ds: [
        pd.DataFrame(bars, columns=["birth", "death"]) for bars in ds
    ],
}
LISTS = {"list", "tuple", "object array", "nested lists", "list of frames"}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    "sizes",
    [
        (1,),
        (2,),
        (3,),
        (2, 2),
        (1, 1),
        (0, 2),
        (2, 0),
        (3, 3, 3),
        (2, 2, 2, 2),
        (1, 0, 1, 1),
        (0, 0, 0, 2),
        (9, 5, 4),
    ],
)
def test_every_form_gives_the_same_row(rng, form, sizes):
    diagrams = [random_bars(rng, n, 1) for n in sizes]
    diagrams[0][:, 0] = 0  # as in H0
    dimensions = None if form in LISTS and not sizes[0] else range(len(sizes))
    row = vectorize([FORMS[form](diagrams)], homology_dimensions=dimensions)[0]
    assert_array_equal(row, expected_row(diagrams))


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_profile(rng, form):
    diagrams = [random_bars(rng, n, 1) for n in (9, 5, 4)]
    rows = TopKProfileVectorizer().fit_transform([diagrams, FORMS[form](diagrams)])
    assert_array_equal(rows[0], rows[1])


def test_real_output_of_gudhi_and_ripser(rng):
    clouds = [rng.random((n, 2)) for n in (30, 40)]
    trees = [gudhi.RipsComplex(points=c).create_simplex_tree(2) for c in clouds]
    expected = vectorize([tree.persistence() for tree in trees])
    assert expected.shape == (2, 12)
    assert expected[:, 6].all()
    assert_allclose(vectorize(RipsPersistence([0, 1]).fit_transform(clouds)), expected)
    assert_allclose(vectorize([ripser(c) for c in clouds]), expected, atol=1e-6)
    assert_allclose(vectorize([ripser(c)["dgms"] for c in clouds]), expected, atol=1e-6)


def test_real_extended_persistence():
    def extended(values):
        tree = gudhi.SimplexTree()
        for edge in [(0, 1), (1, 2), (0, 2), (2, 3), (1, 4)]:
            tree.insert(edge)
        for node, value in enumerate(values):
            tree.assign_filtration([node], value)
        tree.make_filtration_non_decreasing()
        tree.extend_filtration()
        return tree.extended_persistence()

    vectorizer = TopKExteriorVectorizer(1, 1)
    rows = vectorizer.fit_transform([extended([1] * 5), extended([0, 2, 8, 3, 5])])
    assert vectorizer.diagram_names_ == [
        "ordinary_H0",
        "relative_H1",
        "extended+_H0",
        "extended-_H1",
    ]
    assert_allclose(rows, [[0, 0, 0, 0], [5, 3, 8, 8]])


def test_giotto_layout_with_padding():
    X = np.array([[[0, 1, 0], [0, 2, 0], [9, 9, 1]], [[0, 1, 0], [0, 0, 0], [0, 1, 1]]])
    plain = [[[[0, 1], [0, 2]], []], [[[0, 1]], [[0, 1]]]]
    assert_array_equal(vectorize(X, windows=2), vectorize(plain, windows=2))
    assert TopKExteriorVectorizer().fit(X).horizon_ == (0, 2)


EMPTY = [[], (), [[]], np.empty(0), np.empty((1, 0)), np.empty((0, 2))]


@pytest.mark.parametrize(
    "empty", [*EMPTY, {}, np.empty((0, 3)), pd.DataFrame(), [[], [], [], []]], ids=repr
)
def test_empty_samples_give_zeros(empty):
    bars = [[0, 2], [1, 3]]
    for other in (bars, [bars, bars], [(1, (0, 2))]):
        rows = vectorize([empty, other])
        assert not rows[0].any()
        assert_array_equal(rows[1:], vectorize([other]))
        assert not TopKExteriorVectorizer().fit([other]).transform([empty]).any()
    alone = vectorize([empty, empty], windows=2)
    assert alone.size > 0
    assert not alone.any()


@pytest.mark.parametrize("empty", EMPTY, ids=repr)
def test_empty_among_dimensions(empty):
    bars = [[0, 2], [1, 3]]
    assert_array_equal(
        vectorize([[empty, bars, empty]])[0], expected_row([[], bars, []])
    )


@pytest.mark.parametrize("n_samples", [1, 2])
def test_any_dtype_and_layout_works_and_is_left_unchanged(tmp_path, n_samples):
    bars = np.array([[0, 4], [3, 1], [2, np.inf], [1, 120]])
    np.save(tmp_path / "bars.npy", bars)
    frozen = bars.copy()
    frozen.flags.writeable = False
    finite = np.minimum(bars, 120)
    for given in (
        bars.copy(),
        frozen,
        bars.astype("f4"),
        bars.astype("f2"),
        bars.astype(">f8"),
        bars.astype(np.longdouble),
        bars.astype(object),
        finite.astype("u1"),
        finite.astype("i8"),
        np.asfortranarray(bars),
        bars.repeat(2, axis=0)[::2],
        np.load(tmp_path / "bars.npy", mmap_mode="r"),
        np.ma.array(bars),
    ):
        before = given.copy()
        rows = vectorize([given] * n_samples, reversed_bars="flip", margin=0)
        assert_array_equal(rows, [expected_row([np.sort(finite)])] * n_samples)
        assert_array_equal(given, before)


@pytest.mark.parametrize(
    ("sample", "message"),
    [
        (np.array([[0, 1], [np.nan, 1]]), r"bar 1, \(nan, 1.0\), holds NaN"),
        ([[0, 1], [0, None]], "bar 1.*NaN"),
        (
            np.array([[0.0, 1], [3, 2]]),
            "bar 1.*reversed_bars='flip'.*PointCloudPersistence",
        ),
        (np.ones((3, 5)), r"shape \(3, 5\).*PointCloudPersistence"),
        (np.full((3, 3), 0.5), "three columns.*PointCloudPersistence"),
        (
            [[0, 0.5, 1.5], [1, 0.7, 0.9]],
            r"can only be \(dimension, birth, death\).*pd.DataFrame",
        ),
        ([[1, 0, 3]], r"can only be \(dimension, birth, death\)"),
        ([[0, 1, 2], [1, 1, 3]], "could be either.*pd.DataFrame"),
        ([[10, 14, 4], [20, 27, 7]], "the length of each bar"),
        ([[0, 1, 0], [0, np.nan, 1]], "bar 1.*NaN"),
        ([[0, 1], [2]], "differ in length"),
        ([[0, 1], []], "differ in length"),
        ([["0", "1"]], "real numbers"),
        (np.array([["0", 1]], dtype=object), "real numbers"),
        (np.array([[0, 1j]]), "real numbers"),
        (np.array([[2**60, 2**60 + 1]]), r"beyond 2\*\*53"),
        (np.ma.masked_equal([[0.0, 1.0]], 1), "masked"),
        ([(0, (0, 1)), (0, 1)], r"bar 1.*\(dimension, \(birth, death\)\)"),
        ([(0.5, (0, 1))], "dimension 0.5"),
        ([[(0, (0, 1))]] * 3, "3 lists"),
        ({-1: [[0, 1]]}, "cannot label"),
        ({0: [[0, 1]], "H0": [[0, 1]]}, "twice"),
        ({1: [0, 1]}, r"diagram 'H1'.*shape \(2,\)"),
        (pd.DataFrame({"x": [0], "y": [1]}), "'birth' and 'death'"),
        (pd.DataFrame({"birth": [0], "Birth": [0], "death": [1]}), "two columns"),
        ("CCO", "GraphPersistence"),
        (None, r"An empty diagram is \[\]"),
    ],
)
def test_bad_samples_are_named_at_fit_and_transform(sample, message):
    good = np.array([[0.0, 1.0]])
    fitted = TopKExteriorVectorizer().fit([good])
    for method in (TopKExteriorVectorizer().fit, fitted.transform):
        with pytest.raises((TypeError, ValueError), match=f"Sample 1: .*{message}"):
            method([good, sample])


def test_flip_does_not_settle_the_order_of_three_columns():
    with pytest.raises(ValueError, match="could be either"):
        vectorize([[[0, 5, 2]]], reversed_bars="flip")
