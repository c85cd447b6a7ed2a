"""Each column keeps its own label, its type and its values."""

import io
from datetime import datetime
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from rdkit import Chem, rdBase

from skexterior import InputWarning

from .test_molecules import SMILES, as_sdf

pa = pytest.importorskip("pyarrow")
pq = pytest.importorskip("pyarrow.parquet")
openpyxl = pytest.importorskip("openpyxl")


def csv(rows):
    lines = (",".join("" if v is None else str(v) for v in row) for row in rows)
    return "\n".join(lines) + "\n"


def xlsx(rows=None, hidden=(), **sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, content in (sheets or {"own": rows}).items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = dict(hidden).get(title, "visible")
        for row in content:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


def parquet(rows):
    """Write as other programs do, without pandas' notes on the types."""
    buffer = io.BytesIO()
    columns = {column[0]: column[1:] for column in zip(*rows, strict=True)}
    pq.write_table(pa.table({k: list(v) for k, v in columns.items()}), buffer)
    return buffer.getvalue()


def sdf(rows):
    return as_sdf([row[1] for row in rows[1:]])


def with_column(values):
    return [("smiles", "Y"), *zip(SMILES, values, strict=True)]


@pytest.mark.parametrize("write", [csv, xlsx])
@pytest.mark.parametrize("structure", ["Structure", "SMILES"])
@pytest.mark.parametrize("n_unnamed", [1, 2])
def test_unnamed_last_columns_shift_no_label(load, write, structure, n_unnamed):
    rows = [
        ["No", structure, "IC50", *[None] * n_unnamed],
        [1, "CCO", 1.5, *[0.1] * n_unnamed],
        [2, "CCCN", 2.5, *[0.2] * n_unnamed],
    ]
    data = load(write(rows), target="IC50")
    assert (data.molecules, data.target.tolist()) == (["CCO", "CCCN"], [1.5, 2.5])
    assert list(data.frame) == ["No", structure, "IC50", *[""] * n_unnamed]


@pytest.mark.parametrize(
    "text",
    [
        "No,Structure,IC50\n1,CCO,1.5,0.1\n2,CCCN,2.5,0.2\n",
        "No,Structure,IC50,\n1,CCO,1,5,\n2,CCCN,2,5,\n",
        "No,Input,IC50,\n1,CCO,1.5,\n2,CCN,2,5,\n3,CCC,3.5,\n",
    ],
)
def test_a_field_too_many_is_neither_a_row_name_nor_an_unnamed_column(load, text):
    with pytest.raises(ValueError, match=r"line [23]: .* fields, but the table has"):
        load(text, target="IC50")


@pytest.mark.parametrize(
    "content",
    [
        "id,Input,y\n1,a,CCO,1.5\n2,b,CCCN,2.5\n",
        "smiles,mol,y\n1,CCO,7,1.5\n2,CCCN,8,2.5\n",
        "id,smiles,y,\n1,a,CCO,1.5\n2,b,CCCN,2.5\n",
        xlsx([["smiles", "y"], [1, "CCO", 1.5], [2, "CCCN", 2.5]]),
    ],
    ids=range(4),
)
def test_row_names_of_r_are_still_recognised(load, content):
    data = load(content, target="y")
    assert (data.molecules, data.target.tolist()) == (["CCO", "CCCN"], [1.5, 2.5])


def padded_by_a_spreadsheet(header):
    """Return the rows of R's write.table, whose header lacks the row names' label."""
    columns = {"y": [1.5, 2.5], "name": ["ethanol", "propylamine"]}
    fields = [columns.get(label, ["CCO", "CCCN"]) for label in header]
    return [[*header, None], *map(list, zip([1, 2], *fields, strict=True))]


@pytest.mark.parametrize("write", [csv, xlsx])
@pytest.mark.parametrize(
    "header", ["Structure y", "y Structure", "name mol y", "Input y", "y smiles name"]
)
def test_a_padded_header_is_shifted_if_nothing_else_fits(load, write, header):
    data = load(write(padded_by_a_spreadsheet(header.split())), target="y")
    assert (data.molecules, data.target.tolist()) == (["CCO", "CCCN"], [1.5, 2.5])
    assert list(data.frame) == ["", *header.split()]


@pytest.mark.parametrize("write", [csv, xlsx])
@pytest.mark.parametrize("header", ["Structure name y", "y Input", "Input name y"])
def test_smiles_settles_a_padded_header_that_fits_either_way(load, write, header):
    content = write(padded_by_a_spreadsheet(header.split()))
    with pytest.raises(ValueError, match="holds R's row names") as seen:
        load(content, target="y")
    advice = str(seen.value).partition("smiles='")[2].partition("'")[0]
    assert load(content, target="y", smiles=advice).target.tolist() == [1.5, 2.5]


@pytest.mark.parametrize("first", ["molecule", "smiles_id"])
def test_smiles_confirms_a_header_of_full_width(load, first):
    text = f"{first},Input,y,\n1,CCO,1.5,0.1\n2,CCCN,2.5,0.2\n"
    with pytest.raises(ValueError, match="else give smiles='Input'"):
        load(text, target="y")
    assert load(text, target="y", smiles="input").target.tolist() == [1.5, 2.5]


def test_a_padded_header_gives_no_other_columns_values(load):
    text = "id,compound,y,z,\n1,a,CCO,1.5,10\n2,b,CCCN,2.5,20\n"
    with pytest.raises(ValueError, match="smiles='compound'"):
        load(text, target="z")
    assert load(text, target="z", smiles="compound").target.tolist() == [10, 20]


def test_a_note_beside_row_names_shifts_nothing_back(load):
    text = "y,canonical_smiles,,\n1,1.5,CCO,note\n2,2.5,CCCN,\n"
    assert load(text, target="y").target.tolist() == [1.5, 2.5]


@pytest.mark.parametrize("dtype", ["float32", "Float32", "float32[pyarrow]"])
def test_a_target_of_single_precision_shows_no_false_digits(load, dtype):
    frame = pd.DataFrame({"smiles": ["CCO", "CCN"], "y": [1.1, 2.2]})
    data = load(frame.astype({"y": dtype}).to_parquet(), target="y")
    assert data.target.tolist() == [1.1, 2.2]


def test_a_target_of_half_precision_is_not_rounded_again(load):
    frame = pd.DataFrame({"smiles": ["CCO"], "y": np.array([65504], np.float16)})
    pytest.importorskip("pyarrow", "15")  # the first to write float16
    assert load(frame.to_parquet(), target="y").target.tolist() == [65504]


@pytest.mark.parametrize("write", ["to_parquet", "to_csv"])
@pytest.mark.parametrize("smiles", [None, "smiles"])
def test_an_index_that_repeats_a_column_is_no_second_candidate(load, write, smiles):
    frame = pd.DataFrame({"smiles": ["CCO", "CCN"]}).set_index("smiles", drop=False)
    assert load(getattr(frame, write)(), smiles=smiles).molecules == ["CCO", "CCN"]


def test_targets_of_booleans_with_a_gap_are_floats(load):
    text = "smiles,a,b\nCCO,True,False\nCCN,,True\n"
    target = load(text, target=pd.Series(["a", "b"])).target
    assert target.dtype == float
    assert_array_equal(target, [[1, 0], [np.nan, 1]])


@pytest.mark.parametrize("decimal", [None, ".", ","])
@pytest.mark.parametrize("write", [parquet, xlsx])
def test_the_decimal_mark_does_not_touch_typed_numbers(load, write, decimal):
    content = write(with_column(map(Decimal, ["1.234", "-2.500", "1000"])))
    expected = [1.234, -2.5, 1000]
    assert load(content, target="y", decimal=decimal).target.tolist() == expected
    assert load(content, decimal=decimal).frame["Y"].tolist() == expected


@pytest.mark.parametrize("write", [csv, sdf, parquet, xlsx])
@pytest.mark.parametrize(
    "codes", [["00123", "0123", "456"], ["01", "02", "other"], ["01.1", "1.1", "2"]]
)
def test_leading_zeros_survive(load, write, codes):
    content = write(with_column(codes))
    assert load(content).frame["Y"].tolist() == codes
    assert load(content, target="y").target.tolist() == codes


@pytest.mark.parametrize("write", [csv, sdf, parquet, xlsx])
def test_numbers_stored_as_text_are_still_a_numeric_target(load, write):
    content = write(with_column(["07.5", "0", " 0.25"]))
    assert load(content, target="y").target.tolist() == [7.5, 0, 0.25]
    content = write(with_column(["050", "50", "120"]))
    target = load(content, target="y", target_type="numbers").target
    assert (target.tolist(), target.dtype.kind) == ([50, 50, 120], "i")
    assert load(content, target_type="numbers").frame["Y"][0] == "050"


@pytest.mark.parametrize("write", [parquet, xlsx])
def test_classes_stored_as_text_do_not_merge(load, write):
    classes = ["1.1", "1.10", "1.2"]
    content = write(with_column(classes))
    assert load(content, target="y").target.tolist() == classes
    assert load(content).frame["Y"].tolist() == classes
    numbers = load(content, target="y", target_type="numbers").target
    assert numbers.tolist() == [1.1, 1.1, 1.2]


def test_parquet_keeps_its_types_as_pandas_does(load):
    table = pd.DataFrame(
        {
            "bit": np.uint8([0, 1, 1, 0]),
            "id": ["7", "8", "9", "10"],
            "smiles": ["CCO", "oops", "CCN", "CCC"],
            "weight": np.float32([1.1, 2, np.nan, 4]),
            "whole": [1.0, 2, 3, 1e300],
            "count": pd.array([1, 2, None, 4], "Int8"),
            "day": pd.date_range("2020-01-01", periods=4),
            "blob": [b"\xff\0", b"", b"a", None],
            "flag": [True, False, True, True],
        }
    )
    content = table.to_parquet()
    with pytest.warns(InputWarning, match=r"molecule \(line 2\)"):
        frame = load(content, on_invalid="drop").frame
    expected = pd.read_parquet(io.BytesIO(content)).drop(1).rename_axis("row")
    pd.testing.assert_frame_equal(frame, expected, check_exact=True)


def test_long_integers_with_gaps_are_not_rounded(load):
    frame = load(parquet(with_column([2**60 + 1, None, -(2**60)]))).frame
    assert frame["Y"].dropna().tolist() == [2**60 + 1, -(2**60)]
    empty = pd.DataFrame({"smiles": SMILES, "n": pd.array([None] * 3, "Int64")})
    assert load(empty.to_parquet()).frame["n"].isna().all()


def test_missing_values_and_blank_rows_in_parquet(load):
    rows = [("smiles", "a", "b"), ("CCO", -999, "n.d."), [None] * 3, ("CCN", 5, "x")]
    frame = load(parquet(rows), missing=["-999.0", "n.d."], on_invalid="keep").frame
    assert frame[["a", "b"]].dropna(how="all").to_numpy().tolist() == [[5, "x"]]
    with pytest.raises(ValueError, match="no rows"):
        load(pd.DataFrame({"smiles": []}).to_parquet())


def test_a_workbook_keeps_its_dates(load):
    days = [datetime(2020, 1, 2), None, datetime(2021, 3, 4, 5)]
    column = load(xlsx([["Own set"], *with_column(days)])).frame["Y"]
    assert column.dropna().to_dict() == {0: days[0], 2: days[2]}
    assert column.dtype.kind == "M"


OLD, NEW = with_column([1, 2, 3]), with_column([4, 5, 6])


@pytest.mark.parametrize("hidden", [{}, {"old": "hidden"}])
def test_one_of_several_sheets_of_molecules_must_be_named(load, hidden):
    content = xlsx(old=OLD, new=NEW, hidden=hidden)
    with pytest.raises(ValueError, match=r"sheet= one of \['old', 'new'\]"):
        load(content, target="y")
    assert load(content, target="y", sheet="new").target.tolist() == [4, 5, 6]


@pytest.mark.parametrize("place", list(np.ndindex(4, 3)), ids=str)
def test_a_note_beside_a_workbooks_table(load, place):
    row, gap = place
    rows = [[n or "No", *fields] for n, fields in enumerate(with_column([1.5, 2, 3]))]
    rows[row] += [*[None] * gap, "measured twice, see report"]
    data = load(xlsx(rows), target="y")
    assert (data.molecules, data.target.tolist()) == (SMILES, [1.5, 2, 3])


@pytest.mark.parametrize("write", [csv, xlsx])
def test_a_header_of_two_rows(load, write):
    rows = [[1, "CCO", 1.5, 10], [2, "CCCN", 2.5, 20]]
    groups, labels = (
        ["Compound", None, "Activity", None],
        ["ID", "SMILES", "IC50", "Ki"],
    )
    assert load(write([groups, labels, *rows]), target="Ki").target.tolist() == [10, 20]
    content = write([[*labels[:2], *groups[2:]], [None, None, *labels[2:]], *rows])
    with pytest.raises(ValueError, match="header_rows="):
        load(content, target="Ki")
    data = load(content, target="Activity Ki", header_rows=[0, 1])
    assert data.target.tolist() == [10, 20]


@pytest.mark.parametrize("number", ["", "25 "])
@pytest.mark.parametrize(
    "value",
    [
        "> 10 <approx>",
        ">10 <approx>",
        "a\n \nb",
        "a\n\t\nb\n \nc",
        " \n5",
        "> 10",
        "$$$$ dear",
        "a\n$$$$$\nb",
    ],
)
def test_sd_values_are_those_of_rdkit(load, number, value):
    block = Chem.MolToMolBlock(Chem.MolFromSmiles("CCO"))
    text = f"{block}> {number}<a>\n{value}\n\n> {number}<b>\nx\n\n$$$$\n"
    supplier = Chem.SDMolSupplier()
    supplier.SetData(text)
    theirs, data = next(supplier), load(text)
    assert list(data.frame) == ["name", *theirs.GetPropNames()] == ["name", "a", "b"]
    assert str(data.frame.at[0, "a"]) == theirs.GetProp("a").strip() == value.strip()
    assert data.molecules[0].GetPropsAsDict() == theirs.GetPropsAsDict()


def test_an_sd_title_is_no_field(load):
    assert list(load("> <x>" + as_sdf("123")).frame) == ["name", "Y"]


@pytest.mark.parametrize("write", [csv, parquet, xlsx])
def test_users_say_that_the_target_holds_classes(load, write):
    classes = ["1", "2", "4", "8", "16", ">16"]
    content = write([("smiles", "MIC"), *(("CCO", name) for name in classes)])
    with pytest.raises(ValueError, match=r"'>16'.*target_type='classes'"):
        load(content, target="mic")
    data = load(content, target="mic", target_type="classes")
    assert data.target.tolist() == data.frame["MIC"].tolist() == classes


def test_the_type_of_the_target_overrules_its_values(load):
    text = csv(with_column(["1.1", "1.10", "2"]))
    target = load(text, target="y", target_type="classes").target
    assert target.tolist() == ["1.1", "1.10", "2"]
    with pytest.raises(ValueError, match="line 3: the target '2A'"):
        load(csv(with_column(["1", "2A", "3"])), target="y", target_type="numbers")


@pytest.mark.parametrize("write", [csv, parquet, xlsx])
def test_several_targets_with_gaps(load, write):
    rows = [("a", "b", "smiles"), (1, None, "CCO"), (None, None, "CC"), (0, 1, "CCN")]
    content = write(rows)
    with pytest.warns(InputWarning, match="1 with no target"):
        data = load(content, target=["B", "a"])
    assert data.molecules == ["CCO", "CCN"]
    assert data.target.dtype == float
    assert_array_equal(data.target, [[np.nan, 1], [1, 0]])
    with pytest.warns(InputWarning, match="1 with no target"):
        assert load(content, target=data.frame.columns[:1]).target.tolist() == [
            [1],
            [0],
        ]


@pytest.mark.parametrize(
    "options", [{"target": []}, {"target": ["Y", 1]}, {"target_type": "text"}], ids=str
)
def test_bad_targets(load, options):
    with pytest.raises((TypeError, ValueError), match=f"{next(iter(options))} must"):
        load(csv(OLD), **options)


def test_the_molecules_left_out_are_those_that_rdkit_refuses(load):
    rng = np.random.default_rng(0)
    parts = ["c", "n", "N", "O", "=", "[nH]", "[n+]", "[c-]", "s", "[H]", "[Fe]", ":"]
    seeds = ["Cc1ccc2ccoc2c1N(=O)=O", "O=C1NC=CC(F)=C1Cl", "FC=CC(N)Cn1ccnc1"]
    texts = ["C:N(~O)=O", "CN(=O)=[H+]", "Oc1(O)[Fe](Br)c[o+]c2cc(Br)cnc12"]
    for seed in seeds * 200:
        i, n_replaced = rng.integers(1, len(seed)), rng.integers(2)
        texts.append(seed[:i] + rng.choice(parts) + seed[i + n_replaced :])
    with rdBase.BlockLogs():
        valid = list(filter(Chem.MolFromSmiles, texts))
    with pytest.warns(InputWarning, match="no valid molecule"):
        assert load("\n".join(["smiles", *texts]), on_invalid="drop").molecules == valid


def test_the_error_for_a_header_of_several_rows_says_to_join_them(load):
    table = pd.DataFrame({"smiles": SMILES * 2, "ic50": 1.5})
    text = table.groupby("smiles").agg(["mean", "std"]).to_csv()
    with pytest.raises(ValueError, match="give header_rows="):
        load(text, target="ic50 mean")


def test_a_target_of_words_alone_is_not_said_to_hold_numbers(load):
    with pytest.raises(ValueError, match=r"'a' is not a number\. "):
        load("smiles,y\nCCO,a\nCCN,b\n", target="y", target_type="numbers")
