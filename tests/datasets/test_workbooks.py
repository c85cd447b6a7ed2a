"""Workbooks: stray cells, formulas, and the values that each engine gives."""

import io
from datetime import datetime, time
from zipfile import ZipFile

import pandas as pd
import pytest

from skexterior import InputWarning

from ..io.files import zipped
from .test_molecule_columns import with_column, xlsx
from .test_molecules import SMILES

openpyxl = pytest.importorskip("openpyxl")
xlsxwriter = pytest.importorskip("xlsxwriter")
xlwt = pytest.importorskip("xlwt")
odf_table = pytest.importorskip("odf.table")
odf_text = pytest.importorskip("odf.text")
pytestmark = pytest.mark.filterwarnings("ignore:The xlrd engine is deprecated")

ROWS = with_column([1.5, 2, 3])


def xlsx_with(rows, cells):
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for i, row in enumerate(rows):
            sheet.write_row(i, 0, row)
        for (i, j), value in cells.items():
            sheet.write(i, j, value)
    return file.getvalue()


def xls_with(rows, cells=()):
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("own")
    table = {(i, j): v for i, row in enumerate(rows) for j, v in enumerate(row)}
    for (i, j), value in (table | dict(cells)).items():
        style = "YYYY-MM-DD" if isinstance(value, datetime | time) else "General"
        sheet.write(i, j, value, xlwt.easyxf(num_format_str=style))
    book.save(file)
    return file.getvalue()


def ods_with(rows, runs=()):
    """`runs` holds each further row's repeats, and its texts with their repeats."""
    with pd.ExcelWriter(file := io.BytesIO(), engine="odf") as writer:
        pd.DataFrame(rows).to_excel(writer, header=False, index=False)
        for height, cells in runs:
            row = odf_table.TableRow(numberrowsrepeated=height)
            for text, width in cells:
                cell = odf_table.TableCell(numbercolumnsrepeated=width)
                if text:
                    cell.setAttribute("valuetype", "string")
                    cell.addElement(odf_text.P(text=text))
                row.addElement(cell)
            writer.sheets["Sheet1"].addElement(row)
    return file.getvalue()


STRAY = {
    "xlsx": lambda: xlsx_with(ROWS, {(2**16 - 1, 255): "x"}),
    "xls": lambda: xls_with(ROWS, {(2**16 - 1, 255): "x"}),
    "ods": lambda: ods_with(ROWS, [(2**16 - 5, [("", 1)]), (1, [("", 255), ("x", 1)])]),
}


@pytest.mark.parametrize("form", STRAY)
def test_a_stray_far_cell_is_refused(load, form):
    with pytest.raises(ValueError, match="stray far cell"):
        load(STRAY[form](), target="y")


def test_repeated_cells_count_in_full(load):
    runs = [(2, [("CCO", 2)])]
    frame = load(ods_with([["smiles", "parent"]], runs)).frame
    assert frame.to_numpy().tolist() == [["CCO", "CCO"]] * 2
    repeated = ods_with(ROWS, [(10**6, [("x", 2**14)])])
    shared = xlsx_with([("smiles", "note"), *[("C", "x" * 10**4)] * 200], {})
    for content in repeated, shared:
        with pytest.raises(ValueError, match=r"stray|unpacked, it .*max_bytes"):
            load(content, max_bytes=1e6)


def test_a_lack_of_memory_is_not_blamed_on_the_file(load, monkeypatch):
    def exhausted(*arguments, **options):
        raise MemoryError

    monkeypatch.setattr(openpyxl, "load_workbook", exhausted)
    with pytest.raises(MemoryError):
        load(xlsx(ROWS))


@pytest.mark.parametrize("write", [xlsx, xls_with, ods_with])
def test_values_are_those_of_pandas(load, write):
    rows = [
        ("smiles", "whole", "real", "flag", "day", "text"),
        ("CCO", 10**15, 0.1, True, datetime(2020, 1, 2, 3), "a  b"),
        ("CCN", -2, 1e-7, False, datetime(1999, 12, 31), "c\nd"),
    ]
    content = write(rows)
    theirs = pd.read_excel(io.BytesIO(content))
    assert load(content).frame.to_dict("list") == theirs.to_dict("list")


@pytest.mark.parametrize("write", [xlsx, xls_with])
def test_a_time_of_day_has_no_date(load, write):
    content = write([("smiles", "at"), ("CCO", time(12, 30))])
    assert load(content).frame["at"].tolist() == ["12:30:00"]


@pytest.mark.parametrize("n_rows", [3, 300])
def test_comments_in_a_workbook(load, n_rows):
    rows = [("smiles", "id"), *[("CCO", "a")] * n_rows, ("# CCN", "#2"), ("CCC", "b")]
    for options in {}, {"comment": "#"}:
        assert load(xlsx(rows), **options).frame["id"].to_dict()[n_rows] == "b"
    with pytest.warns(InputWarning, match=rf"molecule \(line {n_rows + 2}\)"):
        load(xlsx(rows), comment=None, on_invalid="drop")
    ids_first = xlsx([row[::-1] for row in rows])
    with pytest.raises(ValueError, match=f"line {n_rows + 2}: .*comment=None"):
        load(ids_first)
    assert load(ids_first, comment="#").molecules[-2:] == ["CCO", "CCC"]


def test_a_comma_among_stored_numbers(load):
    content = xlsx(with_column([1.234, 3, "12,5"]))
    assert load(content, target="y").target.tolist() == [1.234, 3, 12.5]
    with pytest.raises(ValueError, match=r"line 4: '1,250' .*decimal=','"):
        load(xlsx(with_column([1.5, 3, "1,250"])), target="y")


def with_formulas(mode="auto", column=2, **results):
    """Return a workbook with a column of formulas and their results for each name."""
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        book.set_calc_mode(mode)
        book.add_worksheet("cover").write_formula("A9", "=TODAY()")
        sheet = book.add_worksheet("R&D")
        sheet.write_column("A1", ["smiles", *SMILES])
        sheet.write_column("B1", ["none", 0, 0, 0])
        for j, (label, values) in enumerate(results.items(), column):
            sheet.write(0, j, label)
            for i, value in enumerate(values, 1):
                sheet.write_formula(i, j, "=1+1", value=value)
    return file.getvalue()


@pytest.mark.parametrize("mode", ["auto", "manual", "auto_except_tables"])
@pytest.mark.parametrize("stored", [[0, 0, 0], ["", "", ""], [5.5, 0, 0]])
def test_formulas_without_results_are_no_zeros(load, mode, stored):
    with pytest.raises(ValueError, match=r"line [23]: the formula in 'p' was never"):
        load(with_formulas(mode, 27, p=stored), target="p")


def test_openpyxl_stores_no_results(load):
    with pytest.raises(ValueError, match="line 3: the formula in 'Y' was never"):
        load(xlsx(with_column([1, "=1+1", 3])), target="y")
    with pytest.raises(ValueError, match="line 3: the formula in 'smiles' was never"):
        load(xlsx([["smiles"], ["CCO"], ["=A2"]]), on_invalid="drop")
    with pytest.raises(ValueError, match="line 3: the formula in 'y' was never"):
        load(xlsx([[], [None, "smiles", "y"], [None, "CCO", "=1+1"]]), target="y")


def test_formulas_in_other_columns_are_missing_values(load):
    data = load(with_formulas(p=[5.5, 0, 0]), target="none")
    assert data.target.tolist() == [0, 0, 0]
    assert data.frame["p"].isna().tolist() == [False, True, True]


def test_a_row_of_totals_is_left_out(load):
    with pytest.warns(InputWarning, match=r"no target \(line 5\)"):
        data = load(xlsx_with(ROWS, {(4, 1): "=SUM(B2:B4)"}), target="y")
    assert data.target.tolist() == [1.5, 2, 3]


def test_a_legend_is_no_sheet_of_molecules(load):
    legend = [["Column", "Meaning"], ["SMILES", "the structure"]]

    def book(**sheets):
        with pd.ExcelWriter(file := io.BytesIO()) as writer:
            for name, rows in sheets.items():
                pd.DataFrame(rows).to_excel(
                    writer, sheet_name=name, header=False, index=False
                )
        return file.getvalue()

    assert load(book(legend=legend, a=ROWS)).molecules == SMILES
    with pytest.raises(ValueError, match=r"2 sheets hold molecules.* \['a', 'b'\]"):
        load(book(legend=legend, a=ROWS, b=[["smiles"], ["C"]]))


@pytest.mark.parametrize("mode", ["auto", "manual"])
@pytest.mark.parametrize("results", [[3, 1, 2], [0.5, 10, 20], ["a", "b", "c"]])
def test_formulas_give_their_stored_results(load, mode, results):
    assert load(with_formulas(mode, p=results), target="p").target.tolist() == results


def test_zeros_that_excel_calculated_by_hand_are_results(load):
    with ZipFile(io.BytesIO(with_formulas("manual", p=[0, 0, 0]))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    content = zipped(parts | {"xl/calcChain.xml": "<calcChain/>"})
    assert load(content, target="p").target.tolist() == [0, 0, 0]
