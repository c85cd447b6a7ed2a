import gzip
import io
import tracemalloc
import zipfile

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from rdkit import Chem

from skexterior import GraphPersistence
from skexterior.datasets import load_molecules

from ..io.files import zipped

SMILES = ["CCO", "CC#N", "c1ccccc1"]
CSV = "id,smiles,y\na,CCO,1.5\nb,CC#N,-2\nc,c1ccccc1,0.25\n"
FAULTY = "smiles,y\nCCO,1\nC1C,0\n\n,1\nCC,NA\nCCC,\nCN,nan\nCC O,1\nCCN,0.0\n"


def as_sdf(targets):
    buffer = io.StringIO()
    with Chem.SDWriter(buffer) as writer:
        for i, (text, y) in enumerate(zip(SMILES, targets, strict=True)):
            molecule = Chem.MolFromSmiles(text)
            molecule.SetProp("_Name", f"m{i}" if i else "")
            if y is not None:
                molecule.SetProp("Y", y)
            writer.write(molecule)
    return buffer.getvalue()


TABLES = {
    "plain": CSV,
    "tabs": CSV.replace(",", "\t"),
    "spaces": CSV.replace(",", " "),
    "bars": CSV.replace(",", "|"),
    "padded": CSV.replace(",", " , "),
    "decimal commas": CSV.replace(",", ";").replace(".", ","),
    "trailing separators": CSV.replace("\n", ",\n"),
    "blank rows": CSV.replace("\n", "\r\r\n") + ",,\n",
    "declared": "sep=;\n" + CSV.replace(",", ";"),
    "title": "List of SMILES; set B,,\nExported,2026-01-05,\n,,\n" + CSV,
    "title, no known name": "Series C\n" + CSV.replace("smiles", "compound"),
    "comments": "# smiles, by hand\n" + CSV + "# end\n",
    "commented header": "# " + CSV,
    "numbered": CSV.replace("id", "#"),
    "upper case": CSV.replace("smiles,y", "Canonical_SMILES,Y"),
    "typeset": CSV.replace("-", "\N{MINUS SIGN}"),
    "quotes": CSV.replace("a,", '"a,\n\n""CC""",').replace("b,", '5" #2,'),
    "R": '"smiles" "y"\n"1" "CCO" 1.5\n"2" "CC#N" -2\n"3" "c1ccccc1" 0.25\n',
    "utf-8 mark": CSV.encode("utf-8-sig"),
    "gzip": gzip.compress(CSV.encode(), mtime=0),
    "zip": zipped({"a/own.csv": CSV, "__MACOSX/a/._own.csv": "", "README": ""}),
}


@pytest.mark.parametrize("form", TABLES)
def test_tables_as_people_save_them(load, form):
    data = load(TABLES[form], target="y")
    assert data.molecules == SMILES
    assert data.target.tolist() == [1.5, -2, 0.25]
    assert data.frame.index.tolist() == [0, 1, 2]


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("CCO\nCC#N\nc1ccccc1\n", None),
        ("Canonical SMILES\nCCO\nCC#N\nc1ccccc1", None),
        ("CCO a, b\nCC#N vitamin C\nc1ccccc1\n", ["a, b", "vitamin C", ""]),
        ("CCO\ta b\nCC#N c\nc1ccccc1\td\n", ["a b", "c", "d"]),
        ("SMILES Name \nCCO a b\nCC#N x\nc1ccccc1 y\n", ["a b", "x", "y"]),
        ("# my set\nCCO,a\nCC#N,b\nc1ccccc1,d\n", ["a", "b", "d"]),
    ],
)
def test_smi(load, text, names):
    data = load(text)
    assert (data.molecules, data.target) == (SMILES, None)
    assert data.frame.shape == (3, 2 if names else 1)
    if names:
        assert data.frame.iloc[:, 1].fillna("").tolist() == names


def test_extended_smiles_keep_their_extension(load):
    text = "C[C@H](N)O |&1:1,r|"
    assert load(f"{text} a\n{text} b\n").molecules == [text] * 2


@pytest.mark.parametrize("first", ["wrong a", "Input,a", "Input,N"])
def test_a_first_row_without_a_molecule_or_a_known_label_is_unclear(load, first):
    text = f"{first}\nCCO{first[-2]}0\n"
    with pytest.raises(ValueError, match=r"line 1: .*header_rows=0.*header_rows=\[\]"):
        load(text, on_invalid="keep")
    assert load(text, header_rows=0).molecules == ["CCO"]
    assert load(text, header_rows=[], on_invalid="keep").molecules == [
        first[:-2],
        "CCO",
    ]


def test_a_faulty_first_smiles_is_no_header(load):
    assert load("C1C\nCCO\n", on_invalid="keep").molecules == ["C1C", "CCO"]


def test_unusable_rows_are_counted_and_leave_gaps(load):
    with pytest.warns(UserWarning, match="left out 6 of 8 rows") as caught:
        data = load(FAULTY, target="y", on_invalid="drop")
    (warning,) = caught
    assert warning.filename == load.__code__.co_filename
    assert str(warning.message).endswith(
        "3 with no target (lines 6, 7, 8); 3 with no valid molecule (lines 3, 5, 9)."
    )
    assert (data.molecules, data.target.tolist()) == (["CCO", "CCN"], [1, 0])
    assert data.frame.index.tolist() == [0, 7]


def test_invalid_molecules_may_be_refused_or_kept(load):
    with pytest.raises(ValueError, match=r"line 3: .*'C1C'.*lines 3, 5, 9.*drop.*keep"):
        load(FAULTY)
    with pytest.warns(UserWarning, match="3 of 8 rows: 3 with no target"):
        data = load(FAULTY, target="y", on_invalid="keep")
    assert data.molecules == ["CCO", "C1C", None, "CC O", "CCN"]
    with pytest.warns(UserWarning, match="3"):
        diagrams = GraphPersistence(on_invalid="empty").fit_transform(data.molecules)
    assert len(diagrams) == 5


@pytest.mark.parametrize(
    ("cells", "expected", "kind"),
    [
        ("1 1.0 0", [1, 1, 0], "i"),
        ("1 1e-3 2", [1, 0.001, 2], "f"),
        ("TRUE false True", [True, False, True], "b"),
        ("None Na mild", ["None", "Na", "mild"], "O"),
        ("\xe9 e\u0301 a", ["\xe9", "\xe9", "a"], "O"),
        (f"{2**60} {2**60 + 1} 1", [str(2**60), str(2**60 + 1), "1"], "O"),
    ],
)
def test_targets(load, cells, expected, kind):
    rows = map(",".join, zip(SMILES, cells.split(), strict=True))
    data = load("\n".join(["smiles,y", *rows]), target="Y")
    assert (data.target.tolist(), data.target.dtype.kind) == (expected, kind)
    assert data.frame["y"].tolist() == expected
    assert data.target.flags.writeable


def test_an_ambiguous_number_stops_only_the_target(load):
    text = "smiles\ty\nCCO\t1,234\n"
    assert load(text).frame["y"].tolist() == ["1,234"]
    with pytest.raises(ValueError, match=r"line 2.*decimal="):
        load(text, target="y")
    assert load(text, target="y", decimal=",").target.tolist() == [1.234]


def test_the_column_of_smiles_is_found_or_asked_for(load):
    text = "reactant,product,flag\nCCO,CC=O,1\nCCN,CC#N,0\n"
    with pytest.raises(ValueError, match=r"\['reactant', 'product'\].*smiles="):
        load(text, target="flag")
    assert load(text, smiles="PRODUCT").molecules == ["CC=O", "CC#N"]
    assert load(text.replace("product", "mol")).molecules == ["CC=O", "CC#N"]
    assert load("compound,SI\nCCO,1\n", target="si").molecules == ["CCO"]


def test_a_code_page_is_not_guessed(load):
    content = "smiles,y\nCCO,да\n".encode("cp1251")
    with pytest.raises(ValueError, match="encoding="):
        load(content)
    assert load(content, target="y", encoding="cp1251").target.tolist() == ["да"]
    assert load(CSV.encode("utf-16"), encoding="utf-16").molecules == SMILES


@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_sdf(load, end):
    data = load(as_sdf(["1", "0", "1.0"]).replace("\n", end), target="y")
    assert list(map(Chem.MolToSmiles, data.molecules)) == SMILES
    assert data.target.tolist() == [1, 0, 1]
    assert data.frame["name"].fillna("").tolist() == ["", "m1", "m2"]
    assert len(GraphPersistence().fit_transform(data.molecules)) == 3


def test_sdf_with_unusable_records(load):
    text = as_sdf([None, "0", "1"]).replace(" N  ", " F  ")
    line = text.split("\n").index("m1") + 1
    with pytest.warns(UserWarning, match=rf"no target.*molecule \(line {line}\)"):
        assert load(text, target="y", on_invalid="drop").frame.index.tolist() == [2]
    with pytest.raises(ValueError, match=f"line {line}: .*'m1'"):
        load(text, on_invalid="raise")
    data = load(text, on_invalid="keep")
    assert data.molecules[1] is None
    assert_array_equal(data.frame["Y"], [np.nan, 0, 1])


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "no rows"),
        ("smiles,y\n", {}, "no rows"),
        ("a,z\n1,2\n", {"target": "z"}, "no column holds"),
        (CSV, {"target": "z"}, r"target= one of \['id', 'smiles', 'y'\]"),
        (CSV, {"smiles": "y", "on_invalid": "drop"}, "no row is usable"),
        (CSV.replace("id", "y"), {"target": "y"}, "each of the columns"),
        (CSV + "d,CC,>10\n", {"target": "y"}, "line 5: the target '>10'"),
        ("smiles,y\nC,1.5\nN,(2)\nCO,(3)", {"target": "y"}, "line 3: the target"),
        ("smiles,y\nCCO,1,5\nCCN,2,5\n", {}, "line 2: .* 3 fields"),
        (CSV + "d,e,CC,1\n", {}, "line 5: .* 4 fields"),
        (CSV.replace("b,", '"b,'), {}, "line 3: a quotation mark"),
        (CSV, {"max_bytes": 20}, "max_bytes"),
        (CSV, {"encoding": "hex"}, "not hex text"),
        (CSV, {"on_invalid": "skip"}, "on_invalid must"),
        (gzip.compress(CSV.encode())[:-9], {}, "cannot be read"),
        (zipped({"a.csv": CSV, "b.csv": CSV}), {}, "2 files"),
        (zipped({"xl/a.xml": ""}), {}, "workbook"),
        (zipped({"a.csv": CSV}, zipfile.ZIP_BZIP2), {}, "rare method"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_refusals(load, content, options, message):
    with pytest.raises(ValueError, match=message):
        load(content, **options)


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped({"a": data})])
def test_an_inflating_archive_is_refused_before_memory_is_taken(load, pack):
    content = pack(b"C\n" * 10**7)
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match="max_bytes"):
            load(content, max_bytes=1.9e7)
        assert tracemalloc.get_traced_memory()[1] < 8e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("name", "column", "target"),
    [
        ("smiles/BBBP.csv", "smiles", "BBBP"),
        ("smiles/HIV.csv", "smiles", "activity"),
        ("smiles/Lipophilicity.csv", "smiles", "exp"),
        ("smiles/bace.csv", "mol", "Class"),
        ("ogb/freesolv/mol.csv.gz", "smiles", "expt"),
    ],
)
def test_real_tables_agree_with_pandas(data, name, column, target):
    ours = load_molecules(data / name, target=target, on_invalid="keep")
    theirs = pd.read_csv(data / name)
    assert ours.molecules == theirs[column].tolist()
    assert ours.target.tolist() == pytest.approx(theirs[target].tolist())
    pd.testing.assert_frame_equal(
        ours.frame, theirs, check_dtype=False, check_names=False
    )


def test_other_real_files(data):
    folder = data / "smiles"
    with pytest.warns(UserWarning, match="86 with no target"):
        table = load_molecules(folder / "chembl_from_r.csv", target="x.ro5.violations")
    assert set(table.target) == {0, 1, 2, 3}
    assert load_molecules(folder / "chembl.smi").frame.shape == (592, 2)
    theirs = list(Chem.SDMolSupplier(str(folder / "bzr.sdf")))
    ours = load_molecules(folder / "bzr.sdf", target="activity")
    assert ours.target.tolist() == [m.GetDoubleProp("ACTIVITY") for m in theirs]


def test_the_invalid_rows_of_bbbp_are_dropped_only_on_request(data):
    with pytest.raises(ValueError, match="11 with no valid molecule"):
        load_molecules(data / "smiles/BBBP.csv")
