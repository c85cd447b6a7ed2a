"""Folders of Parquet files, and the limit on what a Parquet file unpacks to."""

import io
import subprocess
import sys
from decimal import Decimal

import pandas as pd
import pytest

from skexterior import InputWarning
from skexterior.datasets import load_molecules

pa = pytest.importorskip("pyarrow")
pq = pytest.importorskip("pyarrow.parquet")

TABLE = pd.DataFrame(
    {
        "smiles": ["C" * (n + 1) for n in range(24)],
        "y": range(24),
        "code": ["007", "a b/c=%"] * 12,
        "fold": [2, 10, 2] * 8,
    }
)


def write(path, **columns):
    path.parent.mkdir(parents=True, exist_ok=True)
    pq.write_table(pa.table(columns), path)


@pytest.mark.parametrize("index", [None, "id"])
def test_a_folder_from_dask_keeps_the_order_of_its_rows(tmp_path, index):
    dd = pytest.importorskip("dask.dataframe")
    table = TABLE.rename_axis(index)
    dd.from_pandas(table, npartitions=12).to_parquet(tmp_path, write_metadata_file=True)
    frame = load_molecules(tmp_path).frame
    assert frame.to_dict() == table.reset_index(drop=index is None).to_dict()


def test_the_names_of_folders_are_columns(tmp_path):
    TABLE.to_parquet(tmp_path, partition_cols=["code", "fold"])
    data = load_molecules(tmp_path, target="fold")
    assert data.target.tolist() == [TABLE.fold[len(m) - 1] for m in data.molecules]
    assert data.frame.sort_values("y").to_dict("list") == TABLE.to_dict("list")


@pytest.mark.parametrize("target", [None, "code"])
def test_names_of_folders_that_are_equal_as_numbers_stay_apart(tmp_path, target):
    table = TABLE.assign(code=["1.1", "1.10"] * 12)
    table.to_parquet(tmp_path, partition_cols=["code"])
    frame = load_molecules(tmp_path, target=target).frame
    assert frame.sort_values("y").to_dict("list") == table.to_dict("list")


def test_a_value_is_not_cut_at_a_slash_in_its_folder(tmp_path):
    write(tmp_path / "y=wt" / "part.0.parquet", smiles=["CCO"])
    write(tmp_path / "y=wt" / "mut" / "part.0.parquet", smiles=["CCN"])  # as in Dask
    with pytest.raises(ValueError, match=r"'y=wt/mut' .*%2F"):
        load_molecules(tmp_path)
    (tmp_path / "y=wt" / "mut").rename(tmp_path / "y=wt%2Fmut")
    assert load_molecules(tmp_path, target="y").target.tolist() == ["wt", "wt/mut"]


def test_a_range_of_ids_is_not_given_to_rows_in_another_order(tmp_path):
    table = TABLE.set_axis(pd.RangeIndex(100, 124, name="id"))
    table.to_parquet(tmp_path, partition_cols=["fold"])  # which loses each row's id
    frame = load_molecules(tmp_path).frame
    assert frame.sort_values("y").to_dict("list") == TABLE.to_dict("list")


def test_each_file_keeps_its_own_range_of_ids(tmp_path):
    table = TABLE.set_axis(pd.RangeIndex(100, 124, name="id"))
    table.iloc[10:].to_parquet(tmp_path / "a")
    table.iloc[:10].to_parquet(tmp_path / "b")
    frame = load_molecules(tmp_path).frame
    assert frame.sort_values("y").to_dict("list") == table.reset_index().to_dict("list")


def test_a_folder_as_spark_writes_it(tmp_path):
    name = "part-00000-df27de8e.c000.snappy.parquet"
    write(tmp_path / "_y=1" / name, smiles=["CCO"], note=[None], n=[1])
    write(tmp_path / "_y=2" / name, smiles=["CCN"], note=["a"], n=[2.5])
    write(
        tmp_path / "_y=__HIVE_DEFAULT_PARTITION__" / name,
        smiles=["C"],
        note=["b"],
        n=[3],
    )
    (tmp_path / "_SUCCESS").touch()
    (tmp_path / "_y=1" / f".{name}.crc").write_bytes(b"crc\0")
    with pytest.warns(InputWarning, match=r"1 with no target \(line 3\)"):
        data = load_molecules(tmp_path, target="_y")
    assert (data.molecules, data.target.tolist()) == (["CCO", "CCN"], [1, 2])
    assert data.frame["note"].dropna().to_dict() == {1: "a"}
    assert data.frame["n"].tolist() == [1, 2.5]


@pytest.mark.parametrize(
    ("add", "message"),
    [
        (
            lambda f: (f / "b.csv").write_text("smiles\nC\n"),
            "cannot be read as Parquet",
        ),
        (
            lambda f: write(f / "b", smiles=["C"], y=[1], z=[1]),
            "the same columns",
        ),
        (lambda f: (f / "_delta_log").mkdir(), "deleted rows"),
        (lambda f: (f / "a").unlink(), "no folder of Parquet files"),
    ],
)
def test_a_folder_that_is_not_one_table(tmp_path, add, message):
    write(tmp_path / "a", smiles=["CCO"], y=[1])
    add(tmp_path)
    with pytest.raises(ValueError, match=message):
        load_molecules(tmp_path)


def test_the_limit_holds_for_a_folder_as_a_whole(tmp_path):
    for name in "abc":
        write(tmp_path / f"{name}.pq", smiles=["C"] * 400, note=["x" * 100] * 400)
    assert len(load_molecules(tmp_path / "a.pq", max_bytes=1e5).molecules) == 400
    with pytest.raises(ValueError, match=r"unpacked, it .*max_bytes"):
        load_molecules(tmp_path, max_bytes=1e5)


def copies(form, n):
    """Return a small file of `n` molecules, each with one value of 10,000 bytes."""
    text, options = "x" * 10_000, {}
    value, kind = {
        "large text": (text, pa.large_string()),
        "categories": (text, pa.dictionary(pa.int32(), pa.string())),
        "JSON": (text, getattr(pa, "json_", pa.string)()),
        "fixed bytes": (text.encode(), pa.binary(len(text))),
        "lists": ([text[:100]] * 100, None),
        "structs": ({"a": 1, "b": text}, None),
        "maps": ([(text, 1)], pa.map_(pa.string(), pa.int8())),
        "lists of numbers": ([0] * len(text), pa.list_(pa.int8())),
    }.get(form, (text, None))
    if form == "deltas":
        encoding = {"a.b": "DELTA_BYTE_ARRAY"}
        options = {"use_dictionary": False, "column_encoding": encoding}
    column = pa.array([value], kind).take([0] * n)
    table, file = pa.table({"smiles": ["C"] * n, "a.b": column}), io.BytesIO()
    pq.write_table(table, file, compression="zstd", **options)
    return file.getvalue()


FORMS = ["text", "large text", "categories", "JSON", "deltas", "fixed bytes"]
FORMS += ["lists", "structs", "maps", "lists of numbers"]


@pytest.mark.parametrize("form", FORMS)
def test_copies_of_a_value_count_in_full(load, form):
    content = copies(form, 100)
    assert load(content, max_bytes=1.1e6).frame.shape == (100, 2)
    with pytest.raises(ValueError, match=r"unpacked, it .*max_bytes"):
        load(content, max_bytes=0.9e6)


# A fresh process, as pyarrow's peak of memory cannot be reset.
PEAK = """
import sys, pyarrow, pytest
from skexterior.datasets import load_molecules

for path in sys.argv[1:]:
    with pytest.raises(ValueError, match="unpacked, it"):
        load_molecules(path, max_bytes=1e6)
print(pyarrow.default_memory_pool().max_memory())
"""


def test_copies_are_refused_before_they_are_made(tmp_path):
    for form in FORMS:
        (tmp_path / f"{form}.parquet").write_bytes(copies(form, 4000))  # 40 MB
    command = [sys.executable, "-c", PEAK, *tmp_path.iterdir()]
    assert int(subprocess.check_output(command)) < 12e6


def test_measuring_copes_with_gaps_and_row_groups(load):
    columns = {
        "smiles": ["CCO", "CCN", "CCC"],
        "none": pa.array([None] * 3, pa.string()),
        "nested": [[{"a": ["x"], "b": 1}], None, [{"a": None, "b": 2}]],
        "price": [Decimal("1.5"), None, Decimal("2")],
    }
    table = pa.table(columns)
    with pq.ParquetWriter(file := io.BytesIO(), table.schema) as writer:
        for rows in table[:1], table[:0], table[1:]:
            writer.write_table(rows)
    assert load(file.getvalue()).molecules == columns["smiles"]
