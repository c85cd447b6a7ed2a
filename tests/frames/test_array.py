"""Packed frames do what frames of dtype object do."""

import itertools
import pickle

import joblib
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from sklearn.compose import make_column_transformer
from sklearn.pipeline import make_pipeline, make_union

from skexterior import (
    DiagramArray,
    PointCloudPersistence,
    TopKExteriorVectorizer,
    TopKProfileVectorizer,
)
from skexterior._diagrams import checks
from skexterior._diagrams.packed import Packed, join_chunks

from ..reference import random_bars

NEW = np.array([[1.0, 2], [3, 4], [5, np.inf]])


@pytest.fixture
def objects(rng):
    rows = [[random_bars(rng, n), random_bars(rng, 4 - n)] for n in (2, 0, 1, 4, 3)]
    return pd.DataFrame(
        {
            name: pd.Series(column)
            for name, column in zip(["H0", "H1"], zip(*rows, strict=True), strict=True)
        }
    ).set_axis(list("abcde"))


@pytest.fixture
def packed(objects):
    return objects.astype("diagram")


def plain(value):
    if isinstance(value, pd.DataFrame | pd.Series):
        return [list(map(list, value.axes)), plain(value.to_numpy())]
    if isinstance(value, np.ndarray | list | tuple):
        return list(map(plain, value))
    return None if pd.isna(value) else value


def assign(frame, accessor, key, value):
    getattr(frame, accessor)[key] = value
    return frame


def scale_in_place(frame):
    frame.loc["a", "H0"][:] *= 2
    return frame


USES = {
    "value": lambda f: [f.loc["a", "H0"], f.iloc[-1, 1], f.at["b", "H0"]],
    "row": lambda f: f.iloc[2],
    "rows": lambda f: [f.iloc[[3, 0, 3]], f.iloc[1:4], f.iloc[::-2], f.iloc[4:2]],
    "mask": lambda f: f.loc[f["H0"].map(len) > 1],
    "at": lambda f: assign(f, "at", ("b", "H1"), NEW),
    "at, one bar": lambda f: assign(f, "at", ("b", "H1"), NEW[:1]),
    "at, no bar": lambda f: assign(f, "at", ("a", "H1"), NEW[:0]),
    "iat": lambda f: assign(f, "iat", (-1, 0), NEW),
    "loc, gap": lambda f: assign(f, "loc", ("b", "H1"), np.nan),
    "loc, rows": lambda f: assign(
        f, "loc", (["a", "c"], "H0"), pd.Series({"c": NEW, "a": NEW[1:]})
    ),
    "in place": scale_in_place,
    "map": lambda f: [f.map(len), f.map(np.sqrt), f.map(lambda bars: bars[:, 0])],
    "map keeps types": lambda f: f.map(np.isinf).map(lambda bars: bars.dtype.name),
    "apply": lambda f: [f.apply(lambda r: r["H1"].sum(), axis=1), f["H0"].apply(len)],
    "concat": lambda f: [pd.concat([f, f[["H1"]]]), pd.concat([f, f], axis=1)],
    "sample": lambda f: f.sample(7, replace=True, random_state=0),
    "reindex": lambda f: f.reindex(list("ez")).isna(),
    "transpose": lambda f: f.T,
    "to_numpy": lambda f: f.to_numpy(),
    "vstack": lambda f: [np.vstack(f["H0"]), np.concatenate(f["H0"].values)],
    "explode": lambda f: [f.explode("H0"), f["H1"].explode()],
    "melt": lambda f: f.melt(),
    "pickle": lambda f: pickle.loads(pickle.dumps(f.reindex(list("dzb")))),
}


@pytest.mark.parametrize("use", USES)
def test_acts_as_an_object_column_does(objects, packed, use):
    assert plain(USES[use](packed)) == plain(USES[use](objects))


def test_assignment_reaches_the_vectorizer_and_no_copy(objects, packed):
    before, value = packed.copy(), NEW.copy()
    for frame in (objects, packed):
        frame.at["b", "H1"] = value
    vectorizer = TopKProfileVectorizer()
    expected = vectorizer.fit_transform(objects)
    value[:] = 0
    assert_array_equal(vectorizer.fit_transform(packed), expected)
    assert len(before.at["b", "H1"]) == 4


def test_a_column_holds_only_diagrams(packed):
    with pytest.raises(TypeError, match=r"Sample 1: .*\(n, 2\).*astype\(object\)"):
        DiagramArray([NEW, np.ones((2, 3))])
    with pytest.raises(TypeError, match="Sample 1, diagram 'H0': nan is not a diagram"):
        TopKExteriorVectorizer().fit(packed.reindex(list("az")))


@pytest.mark.parametrize("n_rows", [2, 3, 4])  # 3 is also the number of bars
def test_a_column_fills_its_gaps_with_a_whole_diagram(n_rows):
    column = DiagramArray([None] + [[]] * (n_rows - 1))
    expected = DiagramArray([NEW] + [[]] * (n_rows - 1))
    assert column.fillna(NEW).equals(expected)


def test_equal_diagrams_are_counted_together():
    column = pd.Series(DiagramArray([NEW, [[0, 1]], NEW, None, [[0, 1]], []]))
    assert column.duplicated().tolist() == [False, False, True, False, True, False]
    assert column.value_counts(sort=False).tolist() == [2, 2, 1]


def test_prints_the_first_bar_and_the_count():
    column = pd.Series(DiagramArray([NEW, NEW[2:], None]))
    assert column.to_string().split("\n") == [
        "0    [[1, 2], ... 3 bars]",
        "1              [[5, inf]]",
        "2                     NaN",
    ]


@pytest.mark.parametrize("rows", [list("abcde"), list("dzb"), list("z"), []], ids=repr)
def test_goes_to_parquet_and_back(packed, tmp_path, rows):
    packed.at["d", "H1"] = NEW
    frame = packed.reindex(rows)
    frame.to_parquet(tmp_path / "diagrams.parquet", row_group_size=2)
    back = pd.read_parquet(tmp_path / "diagrams.parquet")
    assert list(back.dtypes) == ["diagram"] * 2
    assert plain(back) == plain(frame)


def test_the_hash_is_that_of_the_bars(packed):
    column = packed["H0"].array
    assert joblib.hash(column[1:3]) == joblib.hash(column.take([1, 2]))
    assert joblib.hash(column[:2]) != joblib.hash(column.take([1, 0]))


@pytest.mark.parametrize("size", [127, 128, 255, 256, 32_767, 32_768])
def test_pickles_keep_sizes_at_the_limits_of_their_integers(size):
    column = DiagramArray([np.ones((size, 2)), None, NEW])
    assert pickle.loads(pickle.dumps(column)).equals(column)


@pytest.mark.parametrize("kind", [TopKExteriorVectorizer, TopKProfileVectorizer])
def test_vectorizers_never_cut_a_packed_column_into_rows(
    objects, packed, monkeypatch, kind
):
    expected = [kind().fit_transform(X) for X in (objects, objects["H1"])]
    monkeypatch.delattr(Packed, "diagrams")
    monkeypatch.delattr(Packed, "diagram")
    assert_array_equal(kind().fit_transform(packed), expected[0])
    for column in (packed["H1"], packed["H1"].array):
        assert_array_equal(kind().fit_transform(column), expected[1])


def test_vectorizers_read_a_list_of_cells_at_once(packed, monkeypatch):
    expected = TopKExteriorVectorizer().fit_transform(packed["H0"])
    monkeypatch.delattr("skexterior._diagrams.batch.read_sample")
    found = TopKExteriorVectorizer().fit_transform(list(packed["H0"]))
    assert_array_equal(found, expected)


def test_a_cell_computes_and_pickles_as_a_plain_array():
    cell = DiagramArray([NEW])[0]
    assert type(cell.min()) is np.float64
    assert type(cell.max(axis=0)) is type(np.isinf(cell)) is np.ndarray
    assert (repr(cell), str(cell[:, 0])) == (repr(NEW), str(NEW[:, 0]))
    assert type(pickle.loads(pickle.dumps(cell))) is np.ndarray


def test_slices_of_an_edited_column_hold_the_edits():
    column, rows = DiagramArray([[[0, n]] for n in range(4)]), [None, [], NEW.tolist()]
    column[1:] = rows
    rows.insert(0, [[0, 0]])
    for key in itertools.product([None, 1, 3, 9], [None, 0, 2], [1, 2, -1]):
        assert plain(list(column[slice(*key)])) == rows[slice(*key)]


def test_a_later_format_is_refused():
    _, *state = DiagramArray([NEW]).__getstate__()
    with pytest.raises(ValueError, match="Upgrade skexterior"):
        DiagramArray([]).__setstate__((3, *state))


def test_fit_transform_checks_a_bar_once(monkeypatch):
    calls, survey = [], checks.survey
    monkeypatch.setattr(checks, "survey", lambda b: calls.append(b) or survey(b))
    TopKExteriorVectorizer(windows=3).fit_transform([NEW] * 3)
    assert len(calls) == 1


def test_a_column_too_long_to_hold_gives_the_same(rng, monkeypatch):
    X = [np.r_[random_bars(rng, 9), NEW][:, ::-1] for _ in range(4)]
    vectorizer = TopKProfileVectorizer(reversed_bars="flip")
    expected = vectorizer.fit_transform(X)
    monkeypatch.setattr("skexterior._vectorizer.base._MAX_HELD_BARS", 0)
    assert_array_equal(vectorizer.fit_transform(X), expected)


class TestJoinedFrontEnds:
    @pytest.fixture(params=["union", "columns"])
    def joined(self, request, rng):
        X = pd.DataFrame({"cloud": list(rng.random((3, 40, 3)))})
        front_end = PointCloudPersistence("alpha", (1, 2))
        if request.param == "union":
            return make_union(front_end), X
        return make_column_transformer((front_end, "cloud")), X

    def test_keep_their_names_under_set_output(self, joined):
        step, X = joined
        vectorizer = TopKExteriorVectorizer(1, 1, homology_dimensions=1)
        model = make_pipeline(step, vectorizer).set_output(transform="pandas")
        found = model.fit_transform(X)
        rings = PointCloudPersistence("alpha", 1).transform(X)["H1"]
        assert found.to_dict("list") == {
            "pointcloudpersistence__H1_L1_top1": [np.diff(b).max() for b in rings]
        }

    def test_are_told_to_set_it(self, joined):
        step, X = joined
        model = make_pipeline(step, TopKExteriorVectorizer(homology_dimensions=1))
        with pytest.raises(ValueError, match="set_output"):
            model.fit(X)


class TestOtherSpellingsOfInfinity:
    def test_minus_one_is_taken_for_perseus(self):
        with pytest.raises(ValueError, match=r"Sample 0: bar 2.*Perseus") as error:
            TopKExteriorVectorizer().fit([[[1, 3], [2, 5], [1, -1]], [[-3, -2]]])
        assert "flip" not in str(error.value)

    @pytest.mark.parametrize("other", [[-3, -1], [5, 2], [0, -2]])
    def test_unless_other_bars_speak_against_it(self, other):
        with pytest.raises(ValueError, match="reversed_bars='flip'"):
            TopKExteriorVectorizer().fit([[[1, -1], other]])

    @pytest.mark.parametrize("largest", [np.finfo(float).max, 1.79769e308])
    def test_the_largest_float_is_infinity(self, largest):
        found, expected = (
            TopKExteriorVectorizer().fit_transform([[[0, 1]], [[0, death]]])
            for death in (largest, np.inf)
        )
        assert_array_equal(found, expected)


@pytest.mark.parametrize(
    "sizes", [[0, 0, 0], [1, 50, 0, 900], [900, 0, 1, 1], [7] * 40]
)
def test_chunks_of_any_sizes_join_into_columns(rng, sizes):
    rows = [[random_bars(rng, n), random_bars(rng, 2)] for n in sizes]
    columns = join_chunks(map(Packed.of, rows), 2, len(rows))
    for found, expected in zip(columns, zip(*rows, strict=True), strict=True):
        assert plain(found.diagrams()) == plain(expected)
        assert len(found.bars) == found.offsets[-1]
