"""The header, the comments and the delimiter of a table of molecules."""

import io

import pandas as pd
import pytest
from rdkit import Chem

from skexterior import InputWarning

from .test_molecule_columns import csv, xlsx
from .test_molecules import CSV, SMILES

TABLE = pd.DataFrame({"id": ["# 1", "2a", "# 3"], "smiles": SMILES, "y": [1, 2, 3]})


@pytest.mark.parametrize("comment", ["auto", "#", "//", None])
@pytest.mark.parametrize("delimiter", ",\t")
@pytest.mark.parametrize("note", ["a\n# b\nc", "first\n# of runs: 3", "a\n// b,CCO"])
def test_a_quoted_field_holds_no_comment(load, note, delimiter, comment):
    text = TABLE.assign(id=note).to_csv(sep=delimiter, index=False)
    data = load(text, comment=comment)
    assert (data.molecules, data.frame["id"].tolist()) == (SMILES, [note] * 3)


def test_a_quoted_field_between_spaces_is_not_cut(load):
    frame = load('smiles y note\nCCO 1 "first\n# of runs: 3"\nCCN 2 a\n').frame
    assert frame["note"].tolist() == ["first\n# of runs: 3", "a"]


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize(
    ("delimiter", "start"), [(",", "# "), ("\t", "# "), (" ", "#")]
)
def test_an_id_may_look_like_a_comment(load, delimiter, start, header):
    table = TABLE.assign(id=[f"{start}1", "2a", f"{start}3"])
    text = table.to_csv(sep=delimiter, index=False, header=header)
    with pytest.raises(ValueError, match=f"line {1 + header}: .*comment=None"):
        load(text)
    assert load(text, comment="#").molecules == SMILES[1:2]
    assert load(text, comment=None).frame.to_numpy().tolist() == table.values.tolist()


def test_the_error_for_a_table_of_such_ids_names_the_argument(load):
    with pytest.raises(ValueError, match=r"no rows.*comment=None"):
        load(TABLE.assign(id="# 1").to_csv(index=False))


def test_slashes_start_comments_in_some_smi_files(load):
    text = "// own set\nCCO a\n//CCCl b\nCC#N c\n  // checked\nc1ccccc1 d // e\n"
    data = load(text, comment="//")
    assert data.molecules == SMILES
    assert data.frame["name"].to_dict() == {0: "a", 1: "c", 2: "d // e"}
    assert load("// smiles,y\nCCO,1\n", comment="//", target="y").target.tolist() == [1]


@pytest.mark.parametrize("delimiter", ":^\t")
def test_a_given_delimiter(load, delimiter):
    table = TABLE.assign(id="from; CCCCCCCCCCCC; by us")
    text = table.to_csv(sep=delimiter, index=False)
    frame = load(text, delimiter=delimiter).frame
    assert frame.to_dict("list") == table.to_dict("list")


@pytest.mark.parametrize("target", [None, "y"])
def test_the_error_for_an_unknown_delimiter_names_the_argument(load, target):
    with pytest.raises(ValueError, match="delimiter="):
        load(TABLE.assign(id="a").to_csv(sep="^", index=False), target=target)


def test_a_given_tab_is_the_only_delimiter(load):
    with pytest.warns(InputWarning, match=r"molecule \(line 2\)"):
        data = load("CCO\ta\nCC N\tb\nCCC\tc\n", delimiter="\t", on_invalid="drop")
    assert data.molecules == ["CCO", "CCC"]


def test_a_table_may_hold_molfiles(load):
    block = "title" + Chem.MolToMolBlock(Chem.MolFromSmiles("C")).rstrip()
    data = load(TABLE.assign(id=block).to_csv(index=False), ".csv")
    assert (data.molecules, data.frame["id"].tolist()) == (SMILES, [block] * 3)


@pytest.mark.parametrize("write", ["to_csv", "to_excel"])
def test_the_header_of_three_rows_that_pandas_writes(load, write):
    table = pd.DataFrame({"smiles": SMILES * 2, "ic50": range(6), "ki": range(6, 12)})
    table = table.groupby("smiles").agg(["min", "max"])
    getattr(table, write)(file := io.BytesIO())
    with pytest.raises(ValueError, match="header_rows="):
        load(file.getvalue(), target="ki max")
    data = load(file.getvalue(), target="ki max", header_rows=[0, 1, 2])
    assert data.molecules == table.index.tolist()
    assert data.target.tolist() == table["ki", "max"].tolist()
    assert list(data.frame) == ["smiles", *map(" ".join, table.columns)]
    assert data.frame.index.tolist() == [0, 1, 2]


@pytest.mark.parametrize("write", [csv, xlsx])
@pytest.mark.parametrize("n_blank", [0, 300])
def test_a_given_header_overrules_a_title_with_molecules(load, write, n_blank):
    title = [["smiles", "y"], ["CCCCCCCl", '"a standard'], *[[None]] * n_blank]
    content = write([*title, ["Input", 10], ["CCO", 1], ["CCN", 2]])
    data = load(content, header_rows=len(title), target="10")
    assert data.frame.to_dict("list") == {"Input": ["CCO", "CCN"], "10": [1, 2]}


@pytest.mark.parametrize("write", [csv, xlsx])
def test_users_say_that_there_is_no_header(load, write):
    content = write([["pending", "title"], ["CCO", "a"], ["CCN", "b"]])
    data = load(content, header_rows=[], on_invalid="keep")
    assert data.molecules == ["pending", "CCO", "CCN"]


@pytest.mark.parametrize("write", [csv, xlsx])
def test_a_label_spreads_only_over_those_below_it(load, write):
    rows = [["smiles", None, "Ki", None], [None, "IC50", 1, 2], ["CCO", 5, 6, 7]]
    frame = load(write(rows), header_rows=(0, 1)).frame
    assert list(frame) == ["smiles", "IC50", "Ki 1", "Ki 2"]


def test_a_title_above_a_given_header_is_no_lost_row(load):
    data = load("control,CCCl\nid,smiles\na,CCO\n", header_rows=1)
    assert data.molecules == ["CCO"]


@pytest.mark.parametrize("header_rows", [None, 0])
@pytest.mark.parametrize(
    ("header", "labels"),
    [("# of rings,smiles", ["# of rings", "smiles"]), ("# y,smiles", ["y", "smiles"])],
)
def test_a_label_may_start_with_the_mark(load, header, labels, header_rows):
    text = f"{header}\n1,C1CC1\n0,CCO\n"
    data = load(text, header_rows=header_rows, target=labels[0])
    assert (list(data.frame), data.target.tolist()) == (labels, [1, 0])


def test_a_given_header_may_be_a_comment(load):
    data = load("# Input y\n# by hand\nCCO 1\n", header_rows=0, target="y")
    assert data.frame.to_dict("list") == {"Input": ["CCO"], "y": [1]}


@pytest.mark.parametrize("write", [csv, xlsx])
@pytest.mark.parametrize("row", [1, 3, 10**12])
def test_a_given_header_must_hold_labels(load, write, row):
    content = write([["smiles"], [None], ["CCO"]])
    with pytest.raises(ValueError, match="header_rows= names an empty row"):
        load(content, header_rows=row)


@pytest.mark.parametrize(
    "options",
    [
        {"header_rows": -1},
        {"header_rows": True},
        {"header_rows": [0, "1"]},
        {"delimiter": ""},
        {"delimiter": r"\t"},
        {"delimiter": "\n"},
        {"comment": ""},
        {"comment": "C"},
        {"comment": False},
    ],
    ids=str,
)
def test_bad_arguments(load, options):
    with pytest.raises((TypeError, ValueError), match=f"{next(iter(options))} must"):
        load(CSV, **options)


@pytest.mark.parametrize("delimiter", ",\t")
@pytest.mark.parametrize("name", ['"b" acid', '"b" '])
def test_text_may_follow_a_closed_quote(load, name, delimiter):
    text = f"smiles,name,y\nCCO,{name},1\nCCN,c,2\n".replace(",", delimiter)
    assert load(text, target="y").target.tolist() == [1, 2]


def test_stray_quotes_between_tabs_swallow_no_rows(load):
    with pytest.raises(ValueError, match="line 2: a quotation mark"):
        load('smiles\tname\ty\nCCO\t"a\t1\nCCN\tb\t2\nCCC\tc"\t3\n', target="y")


def test_a_marked_row_without_a_molecule_is_no_comment(load):
    with pytest.raises(ValueError, match=r"line 2: .*comment=None"):
        load("id,smiles,y\n#a,,1\nb,CCN,0\n")


@pytest.mark.parametrize("error", ["#WERT!", "#NV", "#¡VALOR!", "#DIV/0!", "#NOM?"])
def test_a_spreadsheet_error_in_any_language_is_no_class_or_comment(load, error):
    with pytest.warns(InputWarning, match=r"no target \(line 3\)"):
        data = load(f"y;smiles\na;CCO\n{error};CCN\nb;CCC\n", target="y")
    assert data.target.tolist() == ["a", "b"]


@pytest.mark.parametrize("form", ["{}%", "{} nM", "{} ± 0.1", ">{}"])
def test_measurements_with_a_unit_or_a_bound_are_no_classes(load, form):
    values = [form.format(1), form.format(2.5)]
    text = pd.DataFrame({"smiles": SMILES[:2], "y": values}).to_csv()
    with pytest.raises(ValueError, match="target_type='classes'"):
        load(text, target="y")
    assert load(text, target="y", target_type="classes").target.tolist() == values


def test_row_names_may_start_with_a_digit(load):
    text = '"smiles" "y"\n"2-propanol" "CC(C)O" 1\n"64-17-5" "CCO" 2\n'
    assert load(text, target="y").target.tolist() == [1, 2]


def test_the_suffix_that_pandas_suggests_for_parquet(load):
    pytest.importorskip("pyarrow")
    content = TABLE.to_parquet(compression="gzip")
    assert load(content, ".parquet.gzip").molecules == SMILES
    with pytest.raises(ValueError, match=r"formats read are .*\.parquet"):
        load(content, ".feather")
