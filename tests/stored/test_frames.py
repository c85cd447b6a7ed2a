"""Frames, columns and functions that a release stored must open in every later one.

Format 1 has columns of dtype object, format 2 packed ones, and format 3 those in a
`DiagramFrame`. Format 4 names the classes by their defining modules. Never
rewrite a file.
"""

import subprocess
import sys
from pathlib import Path

import pytest

FOLDER = Path(__file__).parent

# Each holds the Rips diagrams of a 3 x 4 rectangle, and of one point.
H0 = "{'a': [[0, 3], [0, 3], [0, 4], [0, inf]], 'b': [[0, inf]]}"
H1 = "{'a': [[4, 5]], 'b': []}"


def check_in_a_fresh_process(file, checks):
    """Open the file as `stored`. A pickle must import skexterior by itself."""
    is_parquet = file.endswith("parquet")
    program = f"""
import sys
from math import inf
import pandas as pd
{"import skexterior" if is_parquet else ""}
stored = pd.read_{"parquet" if is_parquet else "pickle"}(sys.argv[1])
import skexterior as sk
def bars_of(column):
    return {{row: bars.tolist() for row, bars in column.items()}}
{checks}
"""
    subprocess.run([sys.executable, "-c", program, FOLDER / file], check=True)


@pytest.mark.parametrize(
    ("file", "kind", "dtype"),
    [
        ("frame-1.pickle", "pd.DataFrame", "object"),
        ("frame-2.pickle", "pd.DataFrame", "diagram"),
        ("frame-2.parquet", "pd.DataFrame", "diagram"),
        ("frame-3.pickle", "sk.DiagramFrame", "diagram"),
        ("frame-4.pickle", "sk.DiagramFrame", "diagram"),
    ],
)
def test_stored_frame_opens_whole(file, kind, dtype):
    checks = f"""
assert type(stored) is {kind}
assert list(stored.dtypes.items()) == [("H0", {dtype!r}), ("H1", {dtype!r})]
assert [bars_of(stored["H0"]), bars_of(stored["H1"])] == [{H0}, {H1}]
rows = sk.TopKExteriorVectorizer(1, 1, margin=0).fit_transform(stored)
assert rows.tolist() == [[5, 1], [5, 0]]
"""
    check_in_a_fresh_process(file, checks)


def test_stored_series_opens_whole():
    checks = f"""
assert type(stored) is sk.DiagramSeries
assert (stored.name, stored.dtype) == ("H0", "diagram")
assert stored.isna().to_dict() == dict(a=False, b=False, c=True)
assert bars_of(stored.dropna()) == {H0}
"""
    check_in_a_fresh_process("series-4.pickle", checks)


def test_stored_function_is_the_public_one():
    check_in_a_fresh_process("function-5.pickle", "assert stored is sk.top_k_lengths")
