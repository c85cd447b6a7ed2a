"""Our classes are ordinary subclasses of those of pandas."""

import io
import pickle
import pydoc

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from picklescan.scanner import scan_pickle_bytes

import skexterior
from skexterior import DiagramFrame, DiagramSeries


@pytest.fixture
def frame():
    return DiagramFrame({"H0": [[[0, 6]], []]}, dtype="diagram")


def test_a_plain_frame_equals_ours(frame):
    stored = pd.read_parquet(io.BytesIO(frame.to_parquet()))
    assert type(stored) is pd.DataFrame
    assert stored.equals(frame)
    assert_frame_equal(pd.DataFrame(frame), stored)


@pytest.mark.parametrize("name", ["", ".datasets", ".io", ".plotting"])
def test_help_works_on_every_module(name):
    module = pydoc.locate(skexterior.__name__ + name)
    text = pydoc.plain(pydoc.render_doc(module))
    assert all(public in text for public in module.__all__)


@pytest.mark.parametrize(
    ("ours", "plain"), [(DiagramFrame, pd.DataFrame), (DiagramSeries, pd.Series)]
)
def test_python_tells_the_classes_apart(ours, plain):
    assert ours != plain
    assert isinstance(ours(), plain)
    assert not isinstance(plain(), ours)


def test_a_pickle_adds_only_our_public_classes_to_those_of_a_plain_frame(frame):
    def scan(table):
        data = pickle.dumps([table, table["H0"], table.iloc[0]])
        result = scan_pickle_bytes(io.BytesIO(data), "frame.pickle")
        assert not result.scan_err
        return result.issues_count, {(g.module, g.name) for g in result.globals}

    frame.at[1, "H0"] = [[1, 2]]
    plain_issues, plain_names = scan(pd.DataFrame({"H0": [1.0, 2.0]}))
    issues, names = scan(frame)
    assert issues <= plain_issues
    assert {name for name in names - plain_names if "numpy" not in name[0]} == {
        ("skexterior._frames.array", "DiagramArray"),
        ("skexterior._frames.frame", "DiagramFrame"),
        ("skexterior._frames.frame", "DiagramSeries"),
    }
