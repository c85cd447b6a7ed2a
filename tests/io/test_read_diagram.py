import os

import gudhi
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_equal

from skexterior import TopKExteriorVectorizer
from skexterior.io import read_diagram

from .files import npy, traced

INF = np.inf
BARS = [[0, 1.5], [-0.25, INF], [2.5, 3]]
BY_DIMENSION = {0: BARS[:2], 1: BARS[2:]}
ENDS = ["birth", "death"]
CSV = "dimension,birth,death\n0,0,1.5\n0,-0.25,inf\n1,2.5,3\n"
GUDHI = "0 0 1.5\n0 -0.25 inf\n1 2.5 3\n"


@pytest.mark.parametrize(
    "text",
    [
        GUDHI,
        (
            "# a comment, with 1 2 3\n0.000000 0 1.5 # more\n\n0.000000\t-0.25  "
            " inf\n#\n1.000000 2.5 3."
        ),
        (
            "The complex contains 5 simplices \n   and has dimension 3 \n2  0 0 1.5 \n2"
            "  0 -0.25 inf \n2  1 2.5 3 \n"
        ),
        "Birth and death times\n3 0 0 1.5\n3 0 -0.25 inf\n3 1 2.5 3\n",
        GUDHI.replace(".", ","),
        "# birth death dimension\n0 1.5 0\n-0.25 inf 0\n2.5 3 1\n",
        (
            "value range: [0,3]\ndistance matrix with 3 points\npersistence intervals"
            " in dim 0:\n [0,1.5)\n [-0.25, )\npersistence intervals in dim 1:\n"
            " [2.5e0,3)\n"
        ),
        CSV,
        CSV.upper(),
        CSV.replace(",", ";\x1f"),
        CSV.replace(",", "\t"),
        CSV.replace(",", ", "),
        CSV.replace(",", ";").replace(".", ","),
        CSV.replace(",", "\t").replace(".", ","),
        CSV.replace("\n", ",\n"),
        CSV.replace("\n", "\n,,\n\n"),
        CSV.replace("\n", "\r\n"),
        CSV.replace("\n", "\r"),
        CSV.replace("inf", "\N{INFINITY}").replace("-", "\N{MINUS SIGN}"),
        "sep=,\nRun 7; torus,,\n2026-01-05,,\n\n" + CSV,
        CSV.partition("\n")[2],
        "# a long preamble\n" * 300 + GUDHI,
        "0,1.5,0\n-0.25,inf,0\n2.5,3,1\n",
        '"","dimension","Birth","Death"\n"1",0,0,1.5\n"2",0,-0.25,Inf\n"3",1,2.5,3\n',
        '"dimension" "Birth" "Death"\n"1" 0 0 1.5\n"2" 0 -0.25 Inf\n"3" 1 2.5 3\n',
        'note,death,birth,dim\n"a, b","1,5",0,0\nc,inf,"-0,25",0\n,3,"2,5",1\n',
    ],
)
def test_with_dimensions(read, text):
    assert_equal(read(text), BY_DIMENSION)


@pytest.mark.parametrize(
    "text",
    [
        "0 1.5\n-0.25 inf\n2.5 3",
        "Persistence diagram\n0 1.5\n-0.25 inf\n2.5 3",
        "0,1.5\n-0.25,inf\n2.5,3",
        "0;1,5\n-0,25;Inf\n2,5;3",
        '"","V1","V2"\n"1",0,1.5\n"2",-0.25,Inf\n"3",2.5,3',
        pd.DataFrame(BARS).to_csv(),
        pd.DataFrame(BARS, columns=["birth", "death"]).to_csv(),
    ],
)
def test_without_dimensions(read, text):
    found = read(text)
    assert isinstance(found, np.ndarray)
    assert_equal(found, BARS)


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "utf-32", "cp1252"])
def test_text_is_utf_8_unless_its_encoding_is_given(read, encoding):
    text = f"Données à 5°\n{CSV}"
    with pytest.raises(ValueError, match="Give encoding="):
        read(text.encode(encoding))
    assert_equal(read(text.encode(encoding), encoding=encoding), BY_DIMENSION)
    assert_equal(read(CSV.encode("utf-8-sig")), BY_DIMENSION)


@pytest.mark.parametrize("text", ['0.5,"1,234.5"', "0,5;1.234,5", "0.5\t1,234.5"])
def test_both_marks_in_a_number_are_unambiguous(read, text):
    assert_equal(read(text), [[0.5, 1234.5]])


@pytest.mark.parametrize("space", " \xa0\u2009\u202f")
@pytest.mark.parametrize("header", ["", "birth;death\n"])
def test_spaces_may_set_thousands_apart(read, space, header):
    text = header + "1 000;1 250,65\n-2 000,5;3\n".replace(" ", space)
    assert_equal(read(text), [[1000, 1250.65], [-2000.5, 3]])


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize("names", ["1", "123", "3789", "abc"])
def test_row_names_of_r(read, names, delimiter):
    rows = "".join(f"{name},0.5,7.5\n" for name in names)
    short, padded = (f"birth,death{end}\n{rows}" for end in ("", ","))
    bars = [[0.5, 7.5]] * len(names)
    assert_equal(read(short.replace(",", delimiter)), bars)
    with pytest.raises(ValueError, match=r"could be row names.*columns="):
        read(padded.replace(",", delimiter))
    assert_equal(read(padded, columns=[None, "birth", "death"]), bars)


def test_empty_files_and_dimensions(read):
    assert (
        read("").shape
        == read("# nothing\n").shape
        == read("birth,death\n").shape
        == (0, 2)
    )
    assert read("dim,birth,death\n") == {}
    assert read("persistence intervals in dim 2:\n")[2].shape == (0, 2)


@pytest.mark.parametrize(
    ("text", "argument", "value", "expected"),
    [
        (
            "0,1,3\n",
            "columns",
            ["birth", "death", "dimension"],
            {3: [[0, 1]]},
        ),
        ("birth lifetime\n0 2\n", "columns", ["birth", "death"], [[0, 2]]),
        ("# birth lifetime\n0 2\n", "columns", ["birth", "death"], [[0, 2]]),
        ("start,end\n0,2\n", "columns", ["birth", "death"], [[0, 2]]),
        ("birth,lifetime\n0,2\n", "columns", ["birth", "death"], [[0, 2]]),
        (
            "".join(f"{i},0.5,1.5\n" for i in range(4)),
            "columns",
            [None, "birth", "death"],
            [[0.5, 1.5]] * 4,
        ),
        (
            "0 0.5 1.5 1\n",
            "columns",
            [None, "birth", "death", "dimension"],
            {1: [[0.5, 1.5]]},
        ),
        ("0,1\n2,5\n3,9\n", "header", True, [[2, 5], [3, 9]]),
        ("0,0.5,2.5\n1,1.5,3.5\n", "columns", [None, *ENDS], [[0.5, 2.5], [1.5, 3.5]]),
        ("5,0.5,2.5\n2,1.5,3.5\n", "columns", [None, *ENDS], [[0.5, 2.5], [1.5, 3.5]]),
        ("0,7,2\n1,5,3\n", "columns", ["dim", *ENDS], {0: [[7, 2]], 1: [[5, 3]]}),
        ("0 7 2\n0 5 3\n", "columns", ["dim", *ENDS], {0: [[7, 2], [5, 3]]}),
        ("10,14,4\n20,27,7\n", "columns", [*ENDS, None], [[10, 14], [20, 27]]),
        ("0 0.5 0.5\n0 inf inf\n", "columns", [*ENDS, None], [[0, 0.5], [0, INF]]),
        ("0.5,1.5,300\n", "columns", [*ENDS, "dim"], {300: [[0.5, 1.5]]}),
        (
            "sample,dimension,birth,death\na,0,1,2\na,1,3,4\nb,0,5,6\n",
            "columns",
            [None, "dimension", *ENDS],
            {0: [[1, 2], [5, 6]], 1: [[3, 4]]},
        ),
        ("-3 -2\n0 -1\n", "infinite_death", -1, [[-3, -2], [0, INF]]),
        ("0,1\n0.5,2.0\n", "header", True, [[0.5, 2]]),
        ("0,1\n0.5,2.0\n", "header", False, [[0, 1], [0.5, 2]]),
        ("0\t1,234\n", "decimal", ",", [[0, 1.234]]),
        ("0\t1,234\n", "decimal", ".", [[0, 1234]]),
        ("0,5;1.234\n", "decimal", ",", [[0.5, 1234]]),
    ],
)
def test_an_ambiguous_file_names_the_argument_that_settles_it(
    read, text, argument, value, expected
):
    with pytest.raises(ValueError, match=f"{argument}="):
        read(text)
    assert_equal(read(text, **{argument: value}), expected)


@pytest.mark.parametrize(
    ("text", "line"),
    [
        (GUDHI + "1 2\n", 4),
        ("1 2\n" + GUDHI, 1),
        (GUDHI + "\n\nthe end\n", 6),
        (GUDHI + "1 nan 2\n", 4),
        (",1\n2,3\n", 1),
        (GUDHI + "1 1_0 30\n", 4),
        ("0 O.5 1\n" + GUDHI, 1),
        ("0.5x 1.5y\n0 1\n", 1),
        ("0 one two\n" + GUDHI, 1),
        ("NA,NA\n0,2\n", 1),
        (CSV + "1,2,\n", 5),
        (CSV + "#N/A,1,2\n", 5),
        (CSV + "1,2,3,4\n", 5),
        (CSV + CSV, 5),
        ("0,2,3\n" + CSV, 2),
        ("birth,death\n0,1,5\n0,2,5\n", 2),
        ("birth,death\nabc,def\n0,1\n", 2),
        ("no bars here\n", 1),
        ("persistence intervals in dim 0:\n [0,1)\n [0,x)\n", 3),
        ("persistence intervals in dim 0:\n" * 2, 2),
        (" [0,1)\npersistence intervals in dim 1:\n", 1),
    ],
)
def test_a_bad_row_is_reported_with_its_line(read, text, line):
    with pytest.raises(ValueError, match=f"bars: line {line}: "):
        read(text)


@pytest.mark.parametrize(
    "options",
    [
        {"columns": ["birth"]},
        {"columns": ["birth", "death", "x"]},
        {"columns": ["birth", "death"]},
        {"header": 3},
        {"decimal": ";"},
        {"encoding": "hex"},
        {"infinite_death": "-1"},
        {"max_bytes": 0},
    ],
    ids=repr,
)
def test_bad_arguments(read, options):
    with pytest.raises(ValueError, match=next(iter(options))):
        read(GUDHI, **options)


def test_a_dimension_is_a_whole_number(read):
    with pytest.raises(ValueError, match=r"bars: bar 3 has dimension 1\.5"):
        read(CSV + "1.5,2,3\n")


def test_columns_that_locate_or_measure_a_bar_number_no_samples(read):
    text = "birth;death;x1;birth cell;middle\n0;1;5;7;0,5\n0;1;5;7;0,5\n1;2;6;8;1,5\n"
    assert_equal(read(text), [[0, 1], [0, 1], [1, 2]])


def test_the_limit_holds_for_plain_files(read):
    for content in CSV.encode(), npy(BARS):
        assert len(read(content, max_bytes=len(content))) > 0
        with pytest.raises(ValueError, match="max_bytes"):
            read(content, max_bytes=len(content) - 1)


@pytest.mark.parametrize("kind", [np.float64, np.int64, np.float32])
@pytest.mark.parametrize("width", [2, 3])
def test_an_array_takes_twice_its_size_as_doubles(tmp_path, rng, width, kind):
    table = rng.integers([99, 99, 3][:width], size=(10**5, width)).astype(kind)
    np.save(tmp_path / "bars.npy", table)
    _, peak = traced(read_diagram, tmp_path / "bars.npy")
    assert peak < 2.1 * 8 * table.size


def test_npy(tmp_path):
    def through_file(array):
        np.save(tmp_path / "bars.npy", array)
        return read_diagram(tmp_path / "bars.npy")

    assert_equal(through_file(np.float32(BARS)), BARS)
    assert_equal(through_file(np.c_[BARS, [0, 0, 1]]), BY_DIMENSION)
    assert_equal(through_file(np.c_[[0, 0, 1], BARS]), BY_DIMENSION)
    assert_equal(
        through_file(pd.DataFrame(BARS, columns=["birth", "death"]).to_records()), BARS
    )
    assert through_file([]).shape == (0, 2)
    for array, message in [
        (np.array([{}]), "array of numbers"),
        ([[0, 1, 2]], "either outer column"),
        (np.ones((2, 2, 2)), "shape"),
        ([[0, np.nan]], "'nan' is not a number"),
        ([[10, 14, 4], [20, 27, 7]], "persistence"),
    ]:
        with pytest.raises(ValueError, match=message):
            through_file(array)


@pytest.mark.skipif(not os.path.isdir("/dev/fd"), reason="pipes have no path")
def test_a_pipe():
    source, sink = os.pipe()
    with os.fdopen(source):
        with os.fdopen(sink, "w") as file:
            file.write(GUDHI)
        assert_equal(read_diagram(f"/dev/fd/{source}"), BY_DIMENSION)


def test_real_files(data):
    paths = [*data.glob("diagrams/gudhi/*"), *data.glob("diagrams/ripser/*")]
    assert len(paths) == 10
    found = {path.name: read_diagram(path) for path in paths}
    for path in paths:
        if path.suffix in ("", ".pers"):
            ours = found[path.name]
            theirs = gudhi.read_persistence_intervals_grouped_by_dimension(str(path))
            assert_equal(
                ours if isinstance(ours, dict) else {-1: ours},
                {d: np.array(bars) for d, bars in theirs.items()},
            )
    spheres = [found["sphere_3_192.gudhi.out.txt"], found["sphere_3_192.gpu.barcodes"]]
    assert [len(bars) for bars in spheres[0].values()] == [192, 53, 1]
    assert sum(map(len, found["dragon1000.gpu.barcodes"].values())) == 1311
    rows = TopKExteriorVectorizer(
        50, (1, 2, 3), homology_dimensions=(0, 1)
    ).fit_transform(spheres)
    assert_allclose(*rows, atol=2e-6)  # the tools round differently
