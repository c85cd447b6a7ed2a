"""The files that chemists have: each is read rightly, or refused with its cause."""

import io
import sys
import tarfile

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from rdkit import Chem

from skexterior import GraphPersistence

from .test_molecules import CSV, SMILES, as_sdf


def with_targets(cells):
    return "smiles;y\n" + "".join(f"CCO;{cell}\n" for cell in cells)


SDF = as_sdf(["0", "1", "2"])
JOINED = {
    "spaces after separators": SDF.replace("$$$$", "$$$$ \t"),
    "blank lines after separators": SDF.replace("$$$$\n", "$$$$\n\n"),
    "no last separator": SDF.removesuffix("$$$$\n"),
}


@pytest.mark.parametrize("form", JOINED)
def test_each_sd_record_keeps_its_own_label(load, form):
    data = load(JOINED[form], target="y")
    assert list(map(Chem.MolToSmiles, data.molecules)) == SMILES
    assert data.target.tolist() == [0, 1, 2]
    assert [molecule.GetProp("Y") for molecule in data.molecules] == ["0", "1", "2"]
    assert data.frame["name"].tolist()[1:] == ["m1", "m2"]


@pytest.mark.parametrize("title", ['{"id": 1}', "<html>", "@<TRIPOS>MOLECULE"])
def test_an_sd_title_may_look_like_another_format(load, title):
    assert load(title + SDF).frame.at[0, "name"] == title


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SDF.replace("$$$$\n", "").replace(" V2000", ""), r"line \d+: .*\$\$\$\$"),
        (SDF.replace("$$$$\n", "", 1), "line 1: .*two molecules"),
        (SDF[: SDF.index("M  END")] + SDF[SDF.index("m1") :], "two molecules"),
        (SDF.replace("\n1\n", "\n1\n> <id>\nA\n"), "'Y' has no empty line"),
        (as_sdf(["0", "1\n2", "1"]), r"line \d+: .*several values"),
        (SDF.replace("$$$$", "> <Y>\n0\n\n$$$$"), "several values"),
        (as_sdf(["120", ">10000", "35"]), "the target '>10000'"),
    ],
    ids=range(7),
)
def test_unclear_sd_records_are_refused(load, text, message):
    with pytest.raises(ValueError, match=message):
        load(text, target="y")


def test_an_sd_files_hydrogens_and_atom_properties_can_be_kept(load):
    block = Chem.MolToMolBlock(Chem.AddHs(Chem.MolFromSmiles("O")))
    text = f"{block}> <atom.dprop.q>\n-0.8 0.4 0.4\n\n$$$$\n"
    assert load(text).molecules[0].GetNumAtoms() == 1
    molecules = load(text, keep_hydrogens=True).molecules
    front_end = GraphPersistence("attribute:q", nodes=True, hydrogens="keep")
    diagrams = front_end.fit_transform(molecules)
    assert diagrams.at[0, "attribute_q_nodes"][:, 1].tolist() == [-0.8, 0.4, 0.4]


def test_sd_records_with_fields_of_their_own(load):
    block = Chem.MolToMolBlock(Chem.MolFromSmiles("C"))
    data = load("".join(f"{block}> <f{i}>\n{i}\n\n$$$$\n" for i in range(30)))
    expected = np.where(np.eye(30), np.arange(30), np.nan)
    assert_array_equal(data.frame.iloc[:, 1:], expected)


def test_a_nearly_empty_table_counts_in_full(load):
    block = Chem.MolToMolBlock(Chem.MolFromSmiles("C"))
    records = "".join(f"{block}> <f{i}>\n{i}\n\n$$$$\n" for i in range(400))
    for text in records, "smiles" + ",x" * 400 + "\nCCO" * 400:
        with pytest.raises(ValueError, match=r"as a full table, it .*max_bytes"):
            load(text, max_bytes=len(text))


@pytest.mark.parametrize(
    ("cells", "line"),
    [
        (["120", ">10000", "35", "4700"], 3),
        (["1", "2", "2", "<= 1"], 5),
        (["\N{GREATER-THAN OR EQUAL TO}10", ">10", "<1", "5"], 2),
        (["120", "35 nM", "4700"], 3),
        (["120", "35", "n.d."], 4),
        (["5", "10", "20 uM"], 4),
        (["5", "12 00", "7000"], 3),
        (["1 250,65", "2 000", "n.d."], 4),
        (["about 5", "1", "7"], 2),
        (["inactive", "10.6", "inactive", "inactive", "4.76"], 2),
        (["NA", "10.6", ">30"], 4),
        (["1", "2", "4", "8", ">8"] * 3, 6),
        (["1E5", "120", "3500", "n.d."], 5),
    ],
)
def test_text_among_measurements_is_an_error(load, cells, line):
    with pytest.raises(ValueError, match=f"line {line}: the target .*missing="):
        load(with_targets(cells), target="y")


@pytest.mark.parametrize(
    "cells",
    [["<10", "10-100", ">100", "None"], ["None", "mild"], ["3A4", "2E1", "2D6"]],
)
def test_classes_may_look_like_numbers(load, cells):
    assert load(with_targets(cells), target="y").target.tolist() == cells


@pytest.mark.parametrize(
    "cells", [["1", "2A", "3"], ["0", "1", "?"] * 2, ["Active", "active."]]
)
def test_classes_that_could_be_faults_need_their_type(load, cells):
    with pytest.raises(ValueError, match=r"line \d: .*target_type='classes'"):
        load(with_targets(cells), target="y")
    data = load(with_targets(cells), target="y", target_type="classes")
    assert data.target.tolist() == cells


def test_numbers_with_the_wrong_decimal_mark_are_no_classes(load):
    with pytest.raises(ValueError, match="'1,5' is not a number"):
        load(with_targets(["1,5", "2,5"]), target="y", decimal=".")


@pytest.mark.parametrize("target_type", ["auto", "classes"])
def test_na_among_classes_could_be_one(load, target_type):
    text = with_targets(["DA", "NA", "5-HT"])
    with pytest.raises(ValueError, match=r"line 3: .*missing=\[\].*missing='NA'"):
        load(text, target="y", target_type=target_type)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["None", "10.6", "None", "None", "4.76"], [10.6, 4.76]),
        (["120", "None", "35"], [120, 35]),
        (["True", "None", "False"], [True, False]),
    ],
)
def test_none_among_numbers_is_missing(load, cells, expected):
    with pytest.warns(UserWarning, match="with no target"):
        assert load(with_targets(cells), target="y").target.tolist() == expected


@pytest.mark.parametrize("space", " \xa0\u2007\u2009\u202f")
@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1 250,65", "3,5", "-12 345 678"], [1250.65, 3.5, -12345678]),
        (["1 250,650", "\N{MINUS SIGN}2 000,5"], [1250.65, -2000.5]),
        (["1 000", "2 000"] * 2, [1000, 2000] * 2),
        (["1 250.65", "7"], [1250.65, 7]),
    ],
)
def test_spaces_may_set_thousands_apart(load, cells, expected, space):
    text = with_targets(cells).replace(" ", space)
    assert load(text, target="y").target.tolist() == expected
    assert load(text.replace(";", "\t"), target="y").target.tolist() == expected


def test_such_spaces_stay_in_classes_and_other_columns(load):
    text = with_targets(["100 200", "300 400"])
    assert load(text).frame["y"].tolist() == ["100 200", "300 400"]
    assert load(text, target="y", target_type="classes").target[0] == "100 200"


def test_a_web_export_of_chembl(load):
    text = (
        '"Molecule ChEMBL ID";"Molecular Weight";"Smiles";"Standard Type";'
        '"Standard Relation";"Standard Value";"Assay Type"\n'
        '"CHEMBL1";"46.07";"CCO";"IC50";"\'=\'";"120.0";"B"\n'
        '"CHEMBL2";"None";"CC#N";"IC50";"None";"None";"B"\n'
        '"CHEMBL3";"None";"c1ccccc1";"IC50";"\'=\'";"4.125";"F"\n'
    )
    with pytest.warns(UserWarning, match=r"1 with no target \(line 3\)"):
        data = load(text, target="standard value")
    assert (data.molecules, data.target.tolist()) == (SMILES[::2], [120, 4.125])
    assert_array_equal(data.frame["Molecular Weight"], [46.07, np.nan])


def test_users_say_what_is_missing(load):
    text = with_targets(["A", "NA", "-999"])
    data = load(text, target="y", missing=[], target_type="classes")
    assert data.target.tolist() == ["A", "NA", "-999"]
    with pytest.warns(UserWarning, match="line 4"):
        assert load(text, target="y", missing="-999").target.tolist() == ["A", "NA"]
    assert load(as_sdf(["A", "NA", "A"]), target="y", missing=()).target[1] == "NA"
    with pytest.raises(TypeError, match="missing must"):
        load(text, missing=[-999])


@pytest.mark.parametrize("missing", ["-999", "-999.0"])
def test_a_missing_number_is_missing_in_any_spelling(load, missing):
    parquet = pd.DataFrame({"smiles": SMILES, "y": [1.5, -999, -9990]}).to_parquet()
    texts = map(
        with_targets, [["1.5", "-999.000", "-9990"], ["1,5", "-999,0", "-9990"]]
    )
    for content in (parquet, *texts):
        with pytest.warns(UserWarning, match="1 with no target"):
            data = load(content, target="y", missing=missing)
        assert data.target.tolist() == [1.5, -9990]


@pytest.mark.parametrize(
    "cells",
    [
        ["70000000000000000", "1.5", "120"],
        ["70000000000000000", "1", "0"],
        ["-7" + "0" * 30, "2"],
        ["12345678901234567", "1.5"],
    ],
)
def test_long_numbers_are_numbers(load, cells):
    target = load(with_targets(cells), target="y").target
    assert target.tolist() == list(map(float, cells))


@pytest.mark.parametrize("delimiter", [",", "\t", ";"])
@pytest.mark.parametrize(
    "codes", ["B B F", "N N Y", "IC50 IC50 Ki", "II III I", "B2 C3 F10", "CNS " * 3]
)
def test_codes_are_not_molecules(load, codes, delimiter):
    rows = [("assay_type", "value"), *zip(codes.split(), "123", strict=True)]
    with pytest.raises(
        ValueError, match=r"no column holds .*\['assay_type', 'value'\]"
    ):
        load("\n".join(map(delimiter.join, rows)), header_rows=0)
    with pytest.raises(ValueError, match="no column holds"):
        load("\n".join(row[0] for row in rows), header_rows=0)


def test_single_atoms_are_molecules_where_that_is_said(load):
    assert load("drug,y\nO,1\nCO,2\n").molecules == ["O", "CO"]
    assert load("solvent,y\nO,1\nCO,2\n").molecules == ["O", "CO"]
    assert load("gas,y\n" + "C,1\nCC,2\n" * 3, target="y").molecules == ["C", "CC"] * 3
    assert load("kind,y\nB,1\nF,2\n", smiles="kind").molecules == ["B", "F"]
    assert load("mol,y\nB,1\nF,2\n").molecules == load("B\nF\n").molecules == ["B", "F"]


@pytest.mark.parametrize(
    ("top", "rest", "labels"),
    [
        ("Compound\tActivity", "\t1.5", ["Compound", "Activity"]),
        ("Compound Activity", " 1.5", ["Compound", "Activity"]),
        ("Compound\tSeries", "\tx", ["Compound", "Series"]),
        ("Compound,a,,b", ",x,,y,", ["Compound", "a", "", "b"]),
        ("Compound", "", ["Compound"]),
        ("Compound,a,,b", ",1,2,3", ["Compound", "a", "", "b"]),
        ("0,1", ",1.5", ["0", "1"]),
        ("0", "", ["0"]),
        ("Compound,0.1,10", ",1,2", ["Compound", "0.1", "10"]),
        ("#Own set v1, 2020", "", ["smiles"]),
        ("#Own set v1, 2020", " x", ["smiles", "name"]),
        ("#Own set v1, 2020", ",1", ["smiles", "name"]),
        ("#Own set; v1\tdraft", "\tx", ["smiles", "name"]),
        ("smiles,y\n#CCCl,0\n#checked, twice, by us", ",1", ["smiles", "y"]),
    ],
)
def test_a_header_or_comment_is_no_molecule(load, top, rest, labels):
    data = load("\n".join([top, *(smiles + rest for smiles in SMILES)]))
    assert data.molecules == SMILES
    assert data.frame.columns.tolist() == labels
    assert data.frame.index.tolist() == [0, 1, 2]


def test_a_numbered_row_is_no_comment_though_its_smiles_is_faulty(load):
    with pytest.raises(ValueError, match=r"line 3: .*comment=None"):
        load("id,smiles\n1,CCO\n#2,oops\n3,CCN\n")


@pytest.mark.parametrize(
    ("text", "names", "values"),
    [
        ("CCO m1 8.05\nCCN m2 7\n", ["m1", "m2"], [8.05, 7]),
        ("CCO\tethyl alcohol\t8\nCCN\tm2\t-7\n", ["ethyl alcohol", "m2"], [8, -7]),
        ("CCO m1 active\nCCN m2 inactive\n", ["m1", "m2"], ["active", "inactive"]),
    ],
)
def test_the_activity_in_a_smi_file(load, text, names, values):
    data = load(text, target="column_3")
    assert (data.frame.iloc[:, 1].tolist(), data.target.tolist()) == (names, values)
    with pytest.raises(ValueError, match=r"target= one of .*'column_3'"):
        load(text, target="activity")


@pytest.mark.parametrize("row", ["CCN m2", "CCN ethyl amine 7"])
def test_values_between_spaces_need_rows_of_one_length(load, row):
    with pytest.raises(ValueError, match=r"line \d: the row has \d fields"):
        load(f"CCO m1 8.05\n{row}\n", target="column_3")


TABLE = pd.DataFrame(
    {"id": ["a", "b", "c"], "smiles": SMILES, "y": [1.234, -2, 0.25], "n": [1, None, 3]}
)


def workbook(**sheets):
    pytest.importorskip("openpyxl")
    buffer = io.BytesIO()
    with pd.ExcelWriter(buffer, engine="openpyxl") as writer:
        for name, frame in sheets.items():
            frame.to_excel(writer, sheet_name=name, index=False, startrow=2)
            writer.sheets[name]["A1"] = "Own set"
    return buffer.getvalue()


BINARY = {
    "parquet": TABLE.to_parquet,
    "indexed": TABLE.set_index("id").to_parquet,
    "narrow types": TABLE.astype({"y": "f4", "n": "Int8", "id": "category"}).to_parquet,
    "excel": lambda: workbook(own=TABLE),
}


@pytest.mark.parametrize("decimal", [None, ","])
@pytest.mark.parametrize("form", BINARY)
def test_parquet_and_excel(load, form, decimal):
    data = load(BINARY[form](), target="Y", decimal=decimal)
    assert data.molecules == SMILES
    is_narrow = form == "narrow types"
    expected = TABLE.astype({"n": "Int8", "id": "category"}) if is_narrow else TABLE
    pd.testing.assert_frame_equal(
        data.frame, expected, check_names=False, check_exact=True
    )


@pytest.mark.parametrize("form", BINARY)
def test_damaged_parquet_and_excel(load, form):
    with pytest.raises(ValueError, match="cannot be read"):
        load(BINARY[form]()[:-30])


def test_bytes_and_lists_in_parquet(load):
    bits = list(range(2048))
    data = load(pd.DataFrame({"smiles": [b"CCO"], "bits": [bits]}).to_parquet())
    assert (data.molecules, list(data.frame.at[0, "bits"])) == (["CCO"], bits)


def test_the_sheets_of_a_workbook(load):
    content = workbook(one=TABLE, two=TABLE.assign(y=[120, ">10000", 35]))
    with pytest.raises(ValueError, match=r"sheet= one of \['one', 'two'\]"):
        load(content, target="y")
    with pytest.raises(ValueError, match="line 5: the target '>10000'"):
        load(content, target="y", sheet="Two")
    with pytest.raises(ValueError, match="sheet= one of"):
        load(content, sheet="three")


def test_a_cover_sheet_is_passed_over_and_rows_count_as_in_pandas(load):
    own = TABLE.reindex([0, 9, 1, 2])
    content = workbook(cover=pd.DataFrame({"assay": ["B"]}), own=own)
    data = load(content)
    theirs = pd.read_excel(io.BytesIO(content), "own", header=2).dropna(how="all")
    assert (data.molecules, list(data.frame.index)) == (SMILES, list(theirs.index))


def test_a_missing_engine_is_named(load, monkeypatch):
    content = workbook(own=TABLE)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ImportError, match="openpyxl"):
        load(content)


def test_parquet_and_excel_are_measured_unpacked(load):
    long = pd.DataFrame({"smiles": ["C"] * 20_000})
    for content in (long.to_parquet(), workbook(own=long[:2000])):
        with pytest.raises(ValueError, match=r"unpacked, it .*max_bytes"):
            load(content, max_bytes=len(content))


def tarred(text):
    buffer, member = io.BytesIO(), tarfile.TarInfo("own.csv")
    member.size = len(text)
    with tarfile.open(fileobj=buffer, mode="w") as archive:
        archive.addfile(member, io.BytesIO(text.encode()))
    return buffer.getvalue()


FOREIGN = {
    ".mol2": "# by hand\n@<TRIPOS>MOLECULE\nm\n1 0\n@<TRIPOS>ATOM\n1 C 0 0 0 C.3\n",
    ".tar": tarred(CSV),
    ".pdb": Chem.MolToPDBBlock(Chem.MolFromSmiles("CCO")),
    ".xyz": "2\nCO\nC 0.0 0.0 0.0\nO 0.0 0.0 1.13\n",
    ".rxn": "$RXN\n\n\n\n  1  0\n$MOL\n" + SDF,
    ".json": TABLE.to_json(orient="records"),
    ".html": "<!DOCTYPE html>\n<html>Not found</html>\n",
    ".tsv": "inchi\ty\nInChI=1S/CH4/h1H4\t1\n",
    ".txt": SDF,
}


@pytest.mark.parametrize("on_invalid", ["raise", "drop", "keep"])
@pytest.mark.parametrize("suffix", FOREIGN)
def test_other_formats_give_no_molecules(load, suffix, on_invalid):
    with pytest.raises(ValueError, match=f"own{suffix}: "):
        load(FOREIGN[suffix], suffix, on_invalid=on_invalid)
