"""The header, the comments and the delimiter of a table of bars."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_equal

BARS = [[0, 3], [1, 4], [2, 5]]
ENDS = ["birth", "death"]


@pytest.mark.parametrize("delimiter", " ,\t;")
@pytest.mark.parametrize("start", ["", "# ", "Own bars of a torus\n"])
def test_a_promised_header_of_words_takes_no_bar(read, delimiter, start):
    np.savetxt(file := io.StringIO(), BARS, "%d", delimiter)
    text = f"{start}start{delimiter}end\n{file.getvalue()}"
    assert_equal(read(text, header=True, columns=ENDS), BARS)
    with pytest.raises(ValueError, match=r"start', 'end'\].*columns="):
        read(text, header=True)


@pytest.mark.parametrize("delimiter", " ,")
@pytest.mark.parametrize("start", ["", "# "])
def test_comments_may_follow_a_promised_header(read, delimiter, start):
    np.savetxt(file := io.StringIO(), BARS, "%d", delimiter, header="torus\nin mm or m")
    text = f"{start}start{delimiter}end\n{file.getvalue()}"
    assert_equal(read(text, header=True, columns=ENDS), BARS)


@pytest.mark.parametrize("delimiter", " ,")
@pytest.mark.parametrize("title", ["", "Torus\n", "# bars of a torus\n"])
def test_a_header_of_numbers_below_a_title(read, delimiter, title):
    text = title + pd.DataFrame(BARS).to_csv(sep=delimiter, index=False)
    assert_equal(read(text, header=True), BARS)


@pytest.mark.parametrize("top", ["# start end", "My bars"])
def test_a_promised_header_that_could_be_either_line_is_refused(read, top):
    text = f"{top}\n0 1\n1 4\n2 5\n"
    with pytest.raises(ValueError, match=r"line 2: .*header=False"):
        read(text, header=True)
    assert_equal(read(text, header=False), [[0, 1], *BARS[1:]])


@pytest.mark.parametrize("note", ["a\n# dim 1\nc", "first\n# of runs: 3", "a\n,\n"])
@pytest.mark.parametrize("order", [[*ENDS, "note"], ["note", *ENDS]])
def test_a_quoted_field_holds_no_comment(read, note, order):
    table = pd.DataFrame(BARS, columns=ENDS).assign(note=note)[order]
    assert_equal(read(table.to_csv(index=False)), BARS)


@pytest.mark.parametrize("name", ["# 1", "#1"])
def test_a_name_may_look_like_a_comment(read, name):
    text = f"{name},0,3\nb,1,4\nc,2,5\n"
    columns = [None, *ENDS]
    with pytest.raises(ValueError, match=r"line 1: .*comment='#'.*comment=None"):
        read(text, columns=columns)
    assert_equal(read(f"run {text}", columns=columns), BARS)
    assert_equal(read(text, columns=columns, comment=None), BARS)
    assert_equal(read(text, columns=columns, comment="#"), BARS[1:])


def test_a_table_of_such_names_is_not_empty_without_a_word(read):
    text = "id,birth,death\n# 1,0,3\n# 2,1,4\n# 3,2,5\n"
    with pytest.raises(ValueError, match=r"line 2: .*comment=None"):
        read(text)
    assert_equal(read(text, comment=None), BARS)


@pytest.mark.parametrize("mark", ["//", "%", "#"])
def test_other_marks_of_comments(read, mark):
    blocks = "# dim 0\n0 3 # a note\n# 7 8\n# dim 1\n1 4\n".replace("#", mark)
    assert_equal(read(blocks, comment=mark), {0: BARS[:1], 1: BARS[1:2]})
    assert_equal(read(f"{mark} death birth\n3 0\n", comment=mark), BARS[:1])
    ripser = f"persistence intervals in dim 1:\n [0,3)\n{mark} [1,4)\n"
    assert_equal(read(ripser, comment=mark), {1: BARS[:1]})
    for text in blocks, ripser:
        with pytest.raises(ValueError, match=r"line \d"):
            read(text, comment=None)


@pytest.mark.parametrize("delimiter", ":^\t\N{BROKEN BAR}")
@pytest.mark.parametrize("header", [True, False])
def test_a_given_delimiter(read, delimiter, header):
    table = pd.DataFrame(BARS, columns=ENDS).assign(note="a; b, 1 2")
    text = table.to_csv(sep=delimiter, index=False, header=header)
    assert_equal(read(text, delimiter=delimiter, columns=[*ENDS, None]), BARS)
    plain = table[ENDS].to_csv(sep=delimiter, index=False, header=header)
    for content in plain, f"sep=,\n{plain}{delimiter}\n":
        assert_equal(read(content, delimiter=delimiter), BARS)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("birth:death\n0:3\n1:4\n2:5\n", {"delimiter": ":"}),
        ("0 3\n1 4\n2 5\n% done\n", {"comment": "%"}),
    ],
)
def test_an_error_names_the_argument_that_helps(read, text, options):
    with pytest.raises(ValueError, match=f"{next(iter(options))}="):
        read(text)
    assert_equal(read(text, **options), BARS)


def test_named_labels_above_a_bar_like_pandas_header(read):
    bars = [[0, 1], [0.5, 2.5]]
    for top in "birth death", "# birth death":
        assert_equal(read(f"{top}\n0 1\n0.5 2.5\n", header=True), bars)


@pytest.mark.parametrize("header", [None, True])
@pytest.mark.parametrize("names", ["123", "257", ["2-a", "[1,]", "64-17-5"]])
def test_r_writes_row_names_between_spaces(read, names, header):
    rows = "".join(f'"{n}" {b} {d}\n' for n, (b, d) in zip(names, BARS, strict=True))
    for labels in '"V1" "V2"', "V1 V2":
        assert_equal(read(f"{labels}\n{rows}", header=header), BARS)
    with pytest.raises(ValueError, match="columns="):
        read(f'"b" "d"\n{rows}', header=header)
    assert_equal(read(f'"b" "d"\n{rows}', columns=[None, *ENDS]), BARS)


@pytest.mark.parametrize("delimiter", " ,\t")
@pytest.mark.parametrize("start", ["", "# ", "# columns: "])
@pytest.mark.parametrize("gap", [" ", ",", ", ", " (nm) "])
def test_labels_need_not_have_the_delimiter_of_the_bars(read, delimiter, start, gap):
    rows = "3 0.5\n4 1\n".replace(" ", delimiter)
    assert_equal(read(f"{start}birth{gap}persistence\n{rows}"), [[3, 3.5], [4, 5]])
    assert_equal(read(f"{start}Death{gap}Birth\n{rows}"), [[0.5, 3], [1, 4]])
    with pytest.raises(ValueError, match="columns="):
        read(f"{start}start{gap}length\n{rows}")


@pytest.mark.parametrize("bars", [[[0.5, 1.5], [0.25, np.inf]], [[0, 1.0], [2, 3.5]]])
def test_the_header_of_pandas_above_floats_between_spaces(read, bars):
    text = pd.DataFrame(bars).to_csv(sep=" ", index=False)
    with pytest.raises(ValueError, match="header=True"):
        read(text)
    assert_equal(read(text, header=True), bars)


@pytest.mark.parametrize("labels", ["", "birth death\n"])
@pytest.mark.parametrize(
    "title",
    [
        "3D torus",
        "# length 2",
        "100 points on a circle",
        "Torus with 500 points, seed 3",
    ],
)
def test_a_title_may_hold_numbers(read, title, labels):
    assert_equal(read(f"{title}\n{labels}0 3\n1 4\n2 5\n"), BARS)


def test_an_index_that_repeats_is_refused_beside_unnamed_columns(read):
    with pytest.raises(ValueError, match=r"'column 1' .*groupby.*columns="):
        read(pd.DataFrame(BARS, index=[0, 0, 1]).to_csv())


def test_attributes_of_bars_number_no_samples(read):
    table = pd.DataFrame(BARS, columns=ENDS).assign(
        dim=[0, 0, 1],
        is_long=[True, False, True],
        label=["H0", "H0", "H1"],
        bx=[1, 2, 1],
    )
    assert_equal(read(table.to_csv()), {0: BARS[:2], 1: BARS[2:]})
