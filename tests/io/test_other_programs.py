"""The conventions of Perseus, CubicalRipser, DIPHA and R, and formats not read."""

import bz2
import gzip
import io
import lzma
import pickle
import struct

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_equal

from skexterior import TopKExteriorVectorizer
from skexterior.io import read_diagram

from .files import dipha, npy, zipped

INF = np.inf
LARGEST = np.finfo(float).max
SPLIT = {0: [[0.5, 2], [0.25, INF]], 1: [[1, 1.5]]}
MERGED = [*SPLIT[0], *SPLIT[1]]
ROWS = "0,0.5,2\n0,0.25,inf\n1,1,1.5\n"
FLAGSER = (
    "# persistence intervals in dimension 0\n [0.5, 2)\n [0.25, )\n"
    "# persistence intervals in dimension 1\n [1, 1.5)\n\n# Betti numbers:\n"
)


def vectorize(sample):
    return TopKExteriorVectorizer(2, 1).fit_transform([sample])


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("1 3\n2 5\n1 -1\n", {}, [[1, 3], [2, 5], [1, INF]]),
        ("0 0 -1\n1 1 2\n", {}, {0: [[0, INF]], 1: [[1, 2]]}),
        ("-3 -1\n0 2\n", {}, [[-3, -1], [0, 2]]),
        ("-1 -1\n", {}, [[-1, -1]]),
        ("5 2\n3 -1\n", {}, [[5, 2], [3, -1]]),
        ("1 -1\n", {"infinite_death": None}, [[1, -1]]),
        ("-3 -1\n-1 0\n", {"infinite_death": -1}, [[-3, INF], [-1, 0]]),
        ("0 99999\n1 -1\n", {"infinite_death": 99999}, [[0, INF], [1, -1]]),
        ("0,0,1.79769e+308\n", {}, {0: [[0, INF]]}),
        ("-1.798e308 1e300\n0 3.40282e+38\n", {}, [[-INF, 1e300], [0, INF]]),
        (f"0 {LARGEST}\n", {"infinite_death": None}, [[0, LARGEST]]),
    ],
)
def test_stand_ins_for_infinity(read, text, options, expected):
    assert_equal(read(text, **options), expected)


@pytest.mark.parametrize("n_coordinates", [6, 8])
def test_cubical_ripser(read, rng, n_coordinates):
    bars = np.nan_to_num(np.loadtxt(io.StringIO(ROWS), delimiter=","))
    table = np.c_[bars, rng.integers(50, size=(3, n_coordinates))]
    text = "\n".join(",".join(f"{value:g}" for value in row) for row in table)
    assert_equal(read(text), SPLIT)
    assert_equal(read(npy(table)), SPLIT)
    assert read(npy(table[:0])) == {}
    for sample in (table, [table]):
        with pytest.raises(ValueError, match=r"Sample 0.*cripser\.to_gudhi_diagrams"):
            vectorize(sample)
    with pytest.raises(ValueError, match="columns="):
        read(npy(table + 0.5))


@pytest.mark.parametrize("name", ["betti", "dims", "homology_group", "Betti Number"])
@pytest.mark.parametrize("prefix", ["", "H"])
def test_other_names_of_the_dimension(read, name, prefix):
    rows = "".join(prefix + row for row in ROWS.splitlines(keepends=True))
    text = f"{name},birth,death\n{rows}"
    assert_equal(read(text), SPLIT)
    assert_equal(vectorize(pd.read_csv(io.StringIO(text))), vectorize(SPLIT))


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("part", [0, 0, 1, 1]),
        ("order", [1, 2, 3]),
        ("", [0, 0, 1]),
        ("q", [0, 1]),
        ("sample", ["a", "b"]),
        ("k", [9, 30, 30]),
    ],
)
def test_a_column_that_may_be_the_dimension_is_refused(read, name, values):
    text = pd.DataFrame({name: values, "birth": 0.5, "death": 2.0}).to_csv(index=False)
    with pytest.raises(ValueError, match=f"'{name or 'column 1'}' .*columns="):
        read(text)
    assert len(read(text, columns=[None, "birth", "death"])) == len(values)


@pytest.mark.parametrize(
    "heading",
    ["# dim {}", "#H{}", "# Dimension: {} (2 bars)", "# --- homology dim={} ---"],
)
def test_blocks(read, heading):
    h0, h1, h2 = map(heading.format, range(3))
    text = f"# up to dim 2\n{h0}\n0.5 2\n0.25 inf\n\n{h1}\n1 1.5\n{h2}\n"
    assert_equal(read(text), SPLIT | {2: np.empty((0, 2))})
    assert_equal(
        read(f"{h0}\n{h1}\n1 2\n3 4\n"), {0: np.empty((0, 2)), 1: [[1, 2], [3, 4]]}
    )
    assert_equal(read(f"{h1}\n1 2\n"), [[1, 2]])


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("", "# dim 1"),
        ("# dim 0", "# now the loops, H1"),
        ("Components:", "# Loops:"),
        ("# 0-dimensional", "# 1-dimensional"),
        ("# 0", "# 1"),
        ("", "#Dgm1"),
        ("# H₀", "# H₁"),
        ("# k=0", "# k=1"),
        ("# torus", "# sphere"),
    ],
)
def test_unclear_blocks_are_not_merged_silently(read, first, second):
    text = f"{first}\n0.5 2\n0.25 inf\n{second}\n1 1.5\n"
    with pytest.raises(ValueError, match=f"line 4: '{second}' could .*comment='#'"):
        read(text)
    assert_equal(read(text, comment="#"), MERGED)


@pytest.mark.parametrize("block", ["# H0\n0 2\n# H1\n1 3\n", "0 0 2.5\n1 1 3.5\n"])
def test_blocks_of_samples_are_not_merged_silently(read, block):
    text = f"# sample A\n{block}# sample B\n{block}"
    with pytest.raises(ValueError, match=r"or sample.*comment='#'"):
        read(text)
    assert list(map(len, read(text, comment="#").values())) == [2, 2]


def test_an_unknown_heading_among_known_ones_is_refused(read):
    with pytest.raises(ValueError, match="line 3: '# loops' could start"):
        read("# dim 0\n0 1\n# loops\n1 2\n# dim 2\n2 3\n")
    with pytest.raises(ValueError, match="line 3: '# loops:' could start"):
        read("persistence intervals in dim 0:\n [0,1)\n# loops:\n [1,2)\n")


def test_notes_that_head_nothing_pass_in_silence(read):
    notes = "# 3 4\n# ---\n# Note: x\n"
    text = f"# dim 0\n0.5 2\n{notes}0.25 inf\n# dim 1\n# birth death\n1 1.5\n# end"
    assert_equal(read(text), SPLIT)
    assert len(read("# A simple diagram\n0 2\n# Another comment\n1 3\n")) == 2
    ripser = "persistence intervals in dim 0:\n [0,1)\n# [0, )\n [1,2)\n# end\n"
    assert_equal(read(ripser), {0: [[0, 1], [1, 2]]})


WRITERS = {
    "spaces": "0 1\n{} {}\n".format,
    "semicolons": "0;2\n{},0;{},0\n".format,
    "ripser": "persistence intervals in dim 0:\n [{},{})\n".format,
}


def last_bar(diagram):
    return (diagram[0] if isinstance(diagram, dict) else diagram)[-1].tolist()


@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
def test_integers_are_not_rounded(read, write):
    for bar in [(2**53, 2**53 + 1), (-(2**53) - 1, 0)]:
        with pytest.raises(ValueError, match=r"line 2: '-?9007199254740993.*2\*\*53"):
            read(write(*bar))
    assert last_bar(read(write(2**60, 10**23))) == [2**60, 1e23]
    assert last_bar(read(write(1, 10**17 - 1), infinite_death=10**17 - 1)) == [1, INF]


def test_a_long_integer_in_an_ignored_column_does_no_harm(read):
    assert_equal(
        read(f"id,birth,death\n{2**60 + 1},0,1\n{2**60},1,2"), [[0, 1], [1, 2]]
    )


@pytest.mark.parametrize("kind", [np.int64, np.uint64])
def test_the_largest_integer_is_infinite(read, kind):
    top = np.iinfo(kind).max
    files = [write(1, top) for write in WRITERS.values()]
    for content in [*files, f"1 {top:g}", npy(np.array([[1, top]], kind))]:
        assert last_bar(read(content)) == [1, INF]
        assert last_bar(read(content, infinite_death=None))[1] == pytest.approx(
            top, 1e-5
        )
    assert last_bar(read(f"{-(2**63)} 1")) == [-INF, 1]
    with pytest.raises(ValueError, match=r"2\*\*53"):
        read(npy(np.array([[2**53 + 1, top]], kind)))


@pytest.mark.parametrize("delimiter", [" ", ",", "\t", ";"])
@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (
            [[10, 50, 0], [20, 40, 0], [60, 90, 1]],
            {0: [[10, 50], [20, 40]], 1: [[60, 90]]},
        ),
        ([[0.5, 1.5, 1]], {1: [[0.5, 1.5]]}),
        ([[50, 10, 0]], {0: [[50, 10]]}),
        ([[0, 50, 10]], {0: [[50, 10]]}),
        ([[-1, 5, 0]], {0: [[-1, 5]]}),
    ],
)
def test_the_values_place_the_dimension(read, delimiter, rows, expected):
    text = io.StringIO()
    np.savetxt(text, rows, delimiter=delimiter)
    assert_equal(read(text.getvalue()), expected)


def test_gudhis_layout_settles_a_tie(read):
    assert_equal(read("0 1 3\n1 2 4\n"), {0: [[1, 3]], 1: [[2, 4]]})
    with pytest.raises(ValueError, match="either outer column"):
        read("1 3 0\n1 -1 0\n")


def test_birth_and_persistence(read):
    text = "dimension,Birth,Persistence\n0,0.5,1.5\n0,0.25,Inf\n1,1,0.5\n"
    assert_equal(read(text), SPLIT)
    assert_equal(read(text.replace(",", " ")), SPLIT)
    assert_equal(vectorize(pd.read_csv(io.StringIO(text))), vectorize(SPLIT))
    assert_equal(
        read("birth,lifetime\n1,2", columns=["birth", "persistence"]), [[1, 3]]
    )
    assert_equal(read("birth,persistence,death\n1,7,2"), [[1, 2]])
    for row in ("2,-1", "-inf,inf"):
        with pytest.raises(ValueError, match=r"bar 0 .* give no death"):
            read(f"birth,persistence\n{row}")


def test_diagrams_may_still_be_named_birth_and_persistence():
    assert vectorize({"birth": [[0, 1]], "persistence": [[0, 2]]}).size == 4


def test_dipha(read):
    assert_equal(read(dipha([(1, 1, 1.5), (0, 0.5, 2), (-1, 0.25, 9)])), SPLIT)
    assert_equal(
        read(dipha([(-3, 1, np.nan), (0, 0, LARGEST)])), {0: [[0, INF]], 2: [[1, INF]]}
    )
    assert read(dipha([])) == {}


PACKERS = {
    ".GZ": gzip.compress,
    ".bz2": bz2.compress,
    ".xz": lzma.compress,
    ".zip": lambda content: zipped({"bars": content}),
}


@pytest.mark.parametrize("suffix", PACKERS)
def test_archives(read, suffix):
    for content in (ROWS.encode(), npy(np.loadtxt(io.StringIO(ROWS), delimiter=","))):
        content += b"\n" * 1000
        packed = PACKERS[suffix](content)
        assert_equal(read(packed, suffix, max_bytes=len(content)), SPLIT)
        with pytest.raises(ValueError, match=r"unpacked, it .*max_bytes"):
            read(packed, suffix, max_bytes=len(content) - 1)
        with pytest.raises(ValueError, match="archive"):
            read(packed[:-9], suffix)
        with pytest.raises(ValueError, match="suffix"):
            read(packed, "")


REFUSED = {
    "no outer column": "0,10,50\n-1,5,99999\n1,20,40\n",
    "states 1,000,000,000,000 bars": dipha([(0, 0, 1)], count=10**12),
    "states -1 bars": dipha([], count=-1),
    "DIPHA's diagram": dipha([])[:20],
    "type 7.*Run DIPHA": dipha([], kind=7),
    "holds NaN": dipha([(0, np.nan, 1)]),
    r"batch.*np\.load": npy(np.ones((2, 2, 3))),
    "holds objects": npy(np.array([{}])),
    r"formats read are text, \.npy": pickle.dumps([[0, 1]]),
    "not real numbers": npy([["0", "1"]]),
    "array of numbers": npy(np.ones((1, 2))).replace(
        b"(1, 2), }" + b" " * 12, b"(1000000000000, 2), }"
    ),
}
NOT_READ = {
    "JSON": '{"0": [[0, 1], [0, 2]]}',
    "indented JSON": "[\n  [\n    0,\n    1\n  ]\n]",
    "JavaPlex": "Dimension: 0\n[0.0, 1.0)\n[0.0, infinity)\n",
    "Flagser": FLAGSER,
    "PHAT": "2\n1 2\n3 4\n",
    "binary PHAT": struct.pack("<5q", 2, 1, 2, 3, 4),
    "npz": npy([[0, 1]], np.savez),
    "pickle": pickle.dumps([[0, 1]]),
}


@pytest.mark.parametrize("kind", NOT_READ)
def test_other_formats_give_no_bars(read, kind):
    with pytest.raises(ValueError, match="bars: "):
        read(NOT_READ[kind], "")


@pytest.mark.parametrize("message", REFUSED)
def test_a_refusal_says_what_the_file_seems_to_be(read, message):
    with pytest.raises(ValueError, match=f"bars: .*{message}"):
        read(REFUSED[message])


def test_a_title_may_look_like_another_format(read):
    assert_equal(read('{"run": "a"}\n' + ROWS), SPLIT)


@pytest.mark.parametrize(
    ("name", "counts", "infinite"),
    [
        ("perseus/output_0.txt", [56], [1]),
        ("perseus/klein_with_dimensions.txt", [9, 19, 1], [1, 2, 1]),
        ("cubicalripser/rand4d.csv", [89, 113, 40, 3], [1, 0, 0, 0]),
        ("dipha/explicit.diagram", [16, 1], [1, 0]),
        ("dipha/sphere_3_0.8.diagram", [32, 6, 1], [1, 0, 1]),
        ("r/birth_persistence.csv", [100, 13], [0, 0]),
    ],
)
def test_real_files(data, name, counts, infinite):
    found = read_diagram(data / "diagrams" / name)
    parts = list(found.values()) if isinstance(found, dict) else [found]
    assert list(map(len, parts)) == counts
    assert [np.isinf(bars).sum() for bars in parts] == infinite
    assert all((bars[:, 0] <= bars[:, 1]).all() for bars in parts)


def test_a_real_file_of_the_old_cubical_ripser(data):
    with pytest.raises(ValueError, match=r"no outer column.* from -1 to"):
        read_diagram(data / "diagrams/cubicalripser/old_2dim.csv")
