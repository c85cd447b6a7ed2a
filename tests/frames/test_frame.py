"""Frames of diagrams are edited as docs/front-ends.md says, and lose no edit."""

import io
import pickle
from contextlib import nullcontext

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from numpy.testing import assert_array_equal

from skexterior import (
    DiagramArray,
    DiagramFrame,
    DiagramSeries,
    PointCloudPersistence,
    TopKExteriorVectorizer,
)

from .test_array import NEW, plain

CLOUDS = [[[0, 0], [3, 0], [3, 4], [0, 4]], [[0, 0], [1, 0], [1, 1], [0, 1]], [[0, 0]]]
IS_PANDAS_3 = int(pd.__version__.split(".")[0]) >= 3


@pytest.fixture
def frame():
    return PointCloudPersistence().transform(CLOUDS)


def run(program, frame):
    """Run statements on `f`, and give `out`, or else `f`."""
    names = {"f": frame, "D": NEW.copy(), "E": NEW[:0], "np": np, "pd": pd}
    exec(program, names)
    return names.get("out", names["f"])


D, E = NEW.tolist(), []
# Each replaces the first row's H0 and H1, or keeps the one that is None.
ASSIGNMENTS = {
    "f.at[0, 'H1'] = D": (None, D),
    "f.iat[0, 1] = E": (None, E),
    "f.loc[0, 'H1'] = D": (None, D),
    "f.loc[0, 'H1'] = D[:2]": (None, D[:2]),
    "f.loc[0, 'H1'] = D.tolist()": (None, D),
    "f.loc[0, 'H1'] = E": (None, E),
    "f.iloc[0, 1] = D[:1]": (None, D[:1]),
    "f.loc[0, 'H1'] *= 2": (None, [[8, 10]]),
    "f.loc[0] = [D, E]": (D, E),
    "f.iloc[0] = D[:2], D[1:]": (D[:2], D[1:]),
    "f.loc[0] = {'H1': D, 'H0': E}": (E, D),
    "f.loc[0] = f.loc[2, ['H1', 'H0']]": ([[0, np.inf]], E),
    "f.iloc[0] = f.loc[2, ['H1', 'H0']]": (E, [[0, np.inf]]),
    "f.loc[0, ['H1']] = [D]": (None, D),
    "f.loc[f.index == 0, 'H1'] = D": (None, D),
    "f.loc[[0], 'H1'] = [D]": (None, D),
    "f.loc[0, lambda f: f.columns[1]] = D": (None, D),
}
OF_ONE_ROW = list(ASSIGNMENTS)[:-3]


@pytest.mark.parametrize("program", ASSIGNMENTS)
def test_an_assignment_replaces_its_cells_by_copies(frame, program):
    expected = plain(frame.to_numpy())
    for column, bars in enumerate(ASSIGNMENTS[program]):
        if bars is not None:
            expected[0][column] = bars
    run(f"{program}; D[:] = 0", frame)
    assert plain(frame.to_numpy()) == expected
    assert list(frame.dtypes) == ["diagram"] * 2


@pytest.mark.parametrize("indexer", ["", ".at", ".iat", ".loc", ".iloc"])
def test_a_column_takes_a_diagram_too(frame, indexer):
    column = run(f"out = f['H1'].copy(); out{indexer}[1] = D", frame)
    assert column.array.equals(DiagramArray([[[4, 5]], NEW, []]))


@pytest.mark.parametrize("row", [1, 9])
def test_a_row_may_be_new_and_hold_other_values(frame, row):
    frame["y"] = "a"
    frame.loc[row] = [NEW, [], "b"]
    assert plain(list(frame.loc[row])) == [D, E, "b"]
    assert list(frame.dtypes)[:2] == ["diagram"] * 2


def test_a_row_may_have_two_levels(frame):
    frame.index = pd.MultiIndex.from_tuples([("a", 1), ("a", 2), ("b", 1)])
    frame.loc["a", 2] = [NEW, NEW]
    frame.loc[("a", 2), "H1"] = NEW[:0]
    assert plain(list(frame.iloc[1])) == [D, E]


def test_other_columns_are_assigned_as_in_pandas(frame):
    frame["other"] = pd.Series([0, "a", None])
    frame.loc(axis=1)["y"] = [1, 2, 3]
    frame.loc[0, ["y", "z"]] = [7, 8]
    frame.at[0, "other"] = NEW
    assert frame.at[0, "other"] is NEW
    assert plain(frame[["y", "z"]].to_numpy()) == [[7, 8], [2, None], [3, None]]


@pytest.mark.parametrize(
    "program",
    [
        "f.at[0, 'H1'] = 0",
        "f.iat[0, 1] = 'a'",
        "f.loc[0, 'H1'] = np.ones((3, 3))",
        "f.loc[:, 'H0'] = f['H0'].map(len)",
        "f.loc[[0, 1], 'H0'] = [D, 0]",
        "f.loc[0] = [D, 0]",
        "f.loc[9] = 0",
        "f.loc[9, 'H0'] = 0",
        "column = f['H0']; column[9] = 0",
        "f.reindex([5]).fillna(0)",
    ],
)
def test_what_is_no_diagram_is_refused_and_changes_nothing(frame, program):
    before = frame.copy()
    with pytest.raises(TypeError, match=r"astype\(object\)"):
        run(program, frame)
    assert frame.equals(before)


def test_str_len_counts_the_bars(frame):
    assert plain(list(frame["H0"].reindex([0, 2, 5]).str.len())) == [4, 1, None]


@pytest.mark.parametrize(
    "derive",
    [
        lambda f: pd.concat([f, f], ignore_index=True),
        lambda f: f.iloc[[0, 2]].copy(),
        lambda f: f.add_prefix("a"),
        lambda f: f.assign(label="a"),
        lambda f: f["H0"].to_frame(),
        lambda f: pickle.loads(pickle.dumps(f)),
        lambda f: DiagramFrame(pd.read_parquet(io.BytesIO(f.to_parquet()))),
    ],
)
def test_derived_frames_behave_alike(frame, derive):
    derived = derive(frame)
    derived.iloc[0, 0] = NEW
    assert_array_equal(derived.iloc[0, 0], NEW)
    assert type(derived.iloc[:, 0]) is DiagramSeries


def test_results_without_diagrams_are_plain(frame):
    assert type(frame.map(len)) is type(frame.astype(object)) is pd.DataFrame
    assert type(frame.assign(y=1)["y"]) is type(frame["H0"].map(len)) is pd.Series


@pytest.mark.parametrize(
    "take",
    ["f.at[1, 'H0']", "f.iloc[1]['H0']", "f.loc[1].H0", "list(f['H0'])[1]"],
)
@pytest.mark.parametrize(
    "meanwhile",
    [
        "pass",
        "f.at[0, 'H0'] = D",
        "f.loc[0, 'H0'] = D",
        "f.loc[0] = [D, E]",
    ],
)
def test_a_write_to_a_diagram_reaches_the_frame(frame, take, meanwhile):
    bars = run(f"out = {take}", frame)
    run(meanwhile, frame)
    repr(frame), pickle.dumps(frame), frame.copy()
    TopKExteriorVectorizer().fit(frame)
    bars[:] = [0, 7]
    assert frame.at[1, "H0"].tolist() == [[0, 7]] * 4


@pytest.mark.parametrize("rows", [[0], [0, 1]])
def test_copies_of_an_edited_frame_are_its_own(frame, rows):
    frame = frame.iloc[rows].copy()
    frame.at[0, "H0"] = NEW
    for other in frame.copy(), frame.iloc[[0, 0]], pd.concat([frame, frame]), frame.T:
        other.iat[0, 0][:] = 0
    DiagramArray([frame.at[0, "H0"]])[0][:] = 0
    assert_array_equal(frame.at[0, "H0"], NEW)


@pytest.mark.parametrize("program", OF_ONE_ROW)
def test_an_assignment_reads_no_other_row(frame, program, monkeypatch):
    """So a loop of them takes linear time."""
    frame = pd.concat([frame] * 9, ignore_index=True)
    frame.loc[3] = [NEW, NEW]

    def only_for_a_row(method):
        def checked(array, *args, **kwargs):
            assert len(array) <= frame.shape[1]
            return method(array, *args, **kwargs)

        return checked

    for name in "__iter__", "_diagrams", "isna", "take":
        method = getattr(DiagramArray, name)
        monkeypatch.setattr(DiagramArray, name, only_for_a_row(method))
    run(program, frame)


def test_a_row_of_another_length_is_refused(frame):
    with pytest.raises(ValueError, match="Length of values"):
        frame.loc[0] = [NEW, NEW, NEW]


@pytest.fixture
def copy_on_write():
    option = "mode.copy_on_write", True
    with nullcontext() if IS_PANDAS_3 else pd.option_context(*option):
        yield


@pytest.mark.parametrize(
    "program",
    [
        "f['H0'][0] = D",
        "f['H0'].iloc[0] = D",
        "f[:1].loc[0, 'H0'] = D",
    ],
)
def test_a_lost_chained_assignment_is_warned_of(copy_on_write, frame, program):
    before = frame.copy()
    with pytest.warns(pd.errors.ChainedAssignmentError):
        run(program, frame)
    assert frame.equals(before)


def test_an_assignment_to_a_named_column_is_not_warned_of(copy_on_write, frame):
    column = run("out = f['H0']; out[0] = D; out.iloc[1] = D", frame)
    assert column.array[:2].equals(DiagramArray([NEW, NEW]))


@pytest.mark.skipif(IS_PANDAS_3, reason="It always copies on write.")
def test_without_copy_on_write_a_chained_assignment_reaches_the_frame(frame):
    with pd.option_context("mode.copy_on_write", False):
        assert_array_equal(run("f['H0'][0] = D", frame).at[0, "H0"], NEW)


@pytest.mark.parametrize(
    "program",
    [
        "out = f.reindex([5]).fillna(D)['H1']",
        "out = f.reindex([5]).fillna({'H1': D})['H1']",
        "out = f['H1'].reindex([5]).fillna(D)",
        "f = f.reindex([5]); f.fillna(D, inplace=True); out = f['H1']",
    ],
)
def test_gaps_are_filled_with_a_diagram(frame, program):
    assert run(program, frame).array.equals(DiagramArray([NEW]))


def test_each_filled_gap_has_bars_of_its_own(frame):
    filled = frame.reindex([5, 6]).fillna(NEW)
    filled.at[5, "H0"][:] = 0
    assert_array_equal(filled.at[6, "H0"], NEW)


def test_a_diagram_fills_no_other_column(frame):
    filled = frame.assign(y=1).reindex([5]).fillna(NEW[:0])
    assert plain(list(filled.loc[5])) == [E, E, None]


class TestPacking:
    TABLE = {"persistence": [3, 5], "birth": [1, 2]}  # noqa: RUF012

    @pytest.mark.parametrize("kind", [dict, pd.DataFrame, pl.DataFrame, pa.table])
    def test_reads_a_table_by_its_names(self, kind):
        assert DiagramArray([kind(self.TABLE)])[0].tolist() == [[1, 4], [2, 7]]

    def test_so_does_assignment(self, frame):
        frame.at[0, "H0"] = pd.DataFrame(self.TABLE)
        assert frame.at[0, "H0"].tolist() == [[1, 4], [2, 7]]

    def test_mixes_no_dimensions(self):
        assert DiagramArray([[(1, (0, 2))], []])[0].tolist() == [[0, 2]]
        with pytest.raises(TypeError, match=r"Sample 1: .*'H0'"):
            DiagramArray([[(1, (0, 2))], [(0, (0, 2))]])

    @pytest.mark.parametrize(
        "read", [pd.read_parquet, lambda path: pl.read_parquet(path).to_pandas()]
    )
    def test_takes_parquet_without_metadata(self, frame, tmp_path, read):
        pq.write_table(pa.table(frame), tmp_path / "bare", store_schema=False)
        assert read(tmp_path / "bare").astype("diagram").equals(frame)


@pytest.mark.parametrize("index", [range(3), list("abc")])
def test_the_vectorizers_take_a_pyarrow_table(frame, index):
    expected = TopKExteriorVectorizer().fit_transform(frame)
    lists = {name: [bars.tolist() for bars in frame[name]] for name in frame}
    for table in pa.table(frame.set_axis(index)), pa.table(lists):
        assert_array_equal(TopKExteriorVectorizer().fit_transform(table), expected)


def test_a_faulty_row_of_a_pyarrow_table_is_named():
    with pytest.raises(ValueError, match="Sample 1, diagram 'H0'"):
        TopKExteriorVectorizer().fit(pa.table({"H0": [[[0.0, 1]], [[0.0, 1, 2, 3]]]}))
