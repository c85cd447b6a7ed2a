"""Every text export keeps every bar and digit, and is read back."""

import io
import json
import sqlite3
from contextlib import closing

import numpy as np
import pandas as pd
import pytest

from skexterior import DiagramArray, DiagramFrame

from .test_array import NEW, plain

LIMITS = [[1700000001, 1700000004], [1e-11, 0.1 + 0.2], [5e-324, 1.7e308]]
ROWS = [
    np.arange(1428).reshape(714, 2) / 7,
    np.array([*LIMITS, [-np.inf, np.inf]]),
    np.empty((0, 2)),
    np.nan,
]
ORIENTS = ["columns", "index", "records", "split", "table", "values"]


@pytest.fixture(params=[DiagramFrame, pd.DataFrame])
def frame(request):
    return request.param({"H0": DiagramArray(ROWS), "y": range(len(ROWS))})


def assert_reads_back(column):
    assert plain(list(column.astype("diagram"))) == plain(ROWS)


def through_excel(table):
    table.to_excel(file := io.BytesIO(), index=False)
    return pd.read_excel(file)


def test_csv(frame):
    text = frame.to_csv()
    assert_reads_back(pd.read_csv(io.StringIO(text))["H0"])
    assert_reads_back(pd.read_csv(io.StringIO(frame["H0"].to_csv()))["H0"])
    typed = pd.read_csv(io.StringIO(text), index_col=0, dtype={"H0": "diagram"})
    assert typed.equals(frame)


@pytest.mark.parametrize(
    "derive",
    [
        lambda f: f.astype(object),
        lambda f: f[["H0"]].map(lambda bars: bars * 1),
        lambda f: f.T.T,
    ],
)
def test_cells_stay_whole_in_a_column_of_objects(frame, derive):
    assert_reads_back(pd.read_csv(io.StringIO(derive(frame).to_csv()))["H0"])


@pytest.mark.parametrize("orient", ORIENTS)
def test_json(frame, orient):
    text = frame.to_json(orient=orient)
    assert_reads_back(pd.read_json(io.StringIO(text), orient=orient).iloc[:, 0])


@pytest.mark.parametrize("orient", ["index", "records", "split"])
def test_json_of_a_column(orient):
    text = DiagramFrame({"H0": DiagramArray(ROWS)})["H0"].to_json(orient=orient)
    assert_reads_back(pd.read_json(io.StringIO(text), orient=orient, typ="series"))


def test_json_of_objects_has_lists_of_numbers():
    column = pd.Series([NEW[:2]], dtype="diagram").astype(object)
    assert json.loads(column.to_json()) == {"0": [[1, 2], [3, 4]]}


@pytest.mark.parametrize("kind", [str, "string"])
def test_astype(frame, kind):
    texts = frame.astype(kind)["H0"]
    assert texts[1].startswith("[[1700000001.0, 1700000004.0], [1e-11, 0.3000")
    assert_reads_back(texts)


@pytest.mark.parametrize("dtype", [str, "diagram"])
def test_sql(frame, dtype):
    with closing(sqlite3.connect(":memory:")) as database:
        frame.astype({"H0": dtype}).to_sql("diagrams", database)
        assert_reads_back(pd.read_sql("SELECT H0 FROM diagrams", database)["H0"])


def test_excel(frame):
    assert_reads_back(through_excel(frame)["H0"])


class TestTheLimitOfExcel:
    # Each bar takes 12 characters, and each 10.0 in place of 1.0 one more.
    @pytest.fixture
    def full(self):
        bars = np.ones((2730, 2))
        bars[:7, 1] = 10
        return DiagramFrame({"H0": DiagramArray([bars]), "y": 1}, index=["a"])

    def test_a_full_cell_is_written(self, full):
        texts = through_excel(full["H0"])["H0"]
        assert len(texts[0]) == 32_767
        assert texts.astype("diagram").array.equals(full["H0"].array)

    def test_a_longer_one_is_refused_before_the_file_is_made(self, full, tmp_path):
        full.at["a", "H0"][7, 1] = 10
        for table in full, full["H0"]:
            with pytest.raises(ValueError, match=r"2,730 bars.*'a' of 'H0'.*parquet"):
                table.to_excel(tmp_path / "long.xlsx")
        assert not list(tmp_path.iterdir())
        full.to_excel(tmp_path / "labels.xlsx", columns=["y"])
        assert list(pd.read_excel(tmp_path / "labels.xlsx", index_col=0)) == ["y"]


def test_the_text_of_numpy_is_read_too():
    assert plain(list(DiagramArray([str(NEW), str(NEW[:0])]))) == [NEW.tolist(), []]


@pytest.mark.parametrize(
    "text",
    [
        str(ROWS[0]),  # abbreviated
        str(ROWS[0].tolist())[:999],
        "[[1, 2], ... 3 bars]",
        "[[1, 2], [3, 4]",
        "[[1, 2, 3]]",
        "[[1, a]]",
    ],
    ids=range(6),
)
def test_text_that_is_no_whole_diagram_is_refused(text):
    with pytest.raises(ValueError, match="Sample 1"):
        pd.Series(["[]", text]).astype("diagram")


@pytest.mark.filterwarnings("ignore::pandas.errors.PerformanceWarning")
@pytest.mark.filterwarnings("ignore:.*pickle")
@pytest.mark.parametrize("columns", ["H0", ["H0"], ["H0", "y"]], ids=str)
def test_hdf(tmp_path, columns):
    table = DiagramFrame({"H0": DiagramArray(ROWS), "y": 1})[columns]
    table.to_hdf(tmp_path / "frame.h5", key="diagrams")
    assert plain(pd.read_hdf(tmp_path / "frame.h5")) == plain(table)
