import pytest
from numpy.testing import assert_equal

from skexterior import GraphPersistence
from skexterior.datasets import load_tudataset


def load(folder, files, encoding="utf-8"):
    for name, text in files.items():
        (folder / name).write_bytes(text.encode(encoding))
    return load_tudataset(folder)


@pytest.mark.parametrize(
    ("encoding", "end"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-8", " \r")]
)
def test_labels_attributes_and_isolated_nodes(tmp_path, toy_files, encoding, end):
    data = load(
        tmp_path,
        {name: (text + "\n").replace("\n", end) for name, text in toy_files.items()},
        encoding,
    )
    assert (data.name, data.target.tolist()) == ("TOY", [1, -1, 1])
    assert [(graph.n_nodes, len(graph.edges)) for graph in data.graphs] == [
        (3, 6),
        (1, 0),
        (3, 2),
    ]
    assert_equal(
        dict(data.graphs[2]),
        {
            "n_nodes": 3,
            "edges": [[0, 1], [1, 0]],
            "node_labels": [0, 1, 3],
            "node_attributes": [[4.5, -4], [5.5, -5], [6.5, -6]],
            "edge_labels": [2, 2],
            "edge_attributes": None,
        },
    )
    assert GraphPersistence(labels=2).fit(data.graphs).labels_ == [0, 1]


def test_regression_target(tmp_path, toy_files):
    del toy_files["TOY_graph_labels.txt"]
    assert load(
        tmp_path, toy_files | {"TOY_graph_attributes.txt": "0.5\n1\n2\n"}
    ).target.tolist() == [0.5, 1, 2]


@pytest.mark.parametrize(
    ("part", "text", "line"),
    [
        ("A", "1, 2\n2, x\n", 2),
        ("A", "1, 2\n2\n", 2),
        ("A", "1, 2\n\n2, 1\n", 2),
        ("A", "1, 2\n7, 8\n", 2),
        ("A", "0, 1\n", 1),
        ("A", "1, 2\n3, 4\n", 2),
        ("graph_indicator", "0\n1\n", 1),
        ("graph_indicator", "1\n1\n99999999999\n", 3),
        ("graph_labels", "1\n1\n", 3),
        ("node_labels", "0\n" * 8, 8),
        ("node_labels", "0\n0.5\n", 2),
        ("node_attributes", "0, 1\n0, nan\n", 2),
    ],
)
def test_a_fault_names_its_file_and_line(tmp_path, toy_files, part, text, line):
    with pytest.raises(ValueError, match=f"TOY_{part}.txt: line {line}: "):
        load(tmp_path, toy_files | {f"TOY_{part}.txt": text})


def test_missing_files(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"NAME_A\.txt"):
        load_tudataset(tmp_path)
    with pytest.raises(FileNotFoundError, match="TOY_graph_indicator"):
        load(tmp_path, {"TOY_A.txt": ""})


@pytest.mark.parametrize(
    ("name", "size"),
    {
        "MUTAG": 188,
        "PTC_MR": 344,
        "BZR": 405,
        "COX2": 467,
        "DHFR": 756,
        "NCI1": 4110,
    }.items(),
)
def test_real_data_sets(data, name, size):
    dataset = load_tudataset(data / "tu" / name)
    assert len(dataset.graphs) == len(dataset.target) == size
    isolated = sum(
        graph.n_nodes - len(set(graph.edges.flat)) for graph in dataset.graphs
    )
    assert isolated == (428 if name == "NCI1" else 0)


def parts(**texts):
    return {f"T_{part}.txt": text for part, text in texts.items()}


def test_graphs_without_nodes(tmp_path):
    files = parts(A="1, 2\n", graph_indicator="1\n1\n3\n", node_labels="4\n5\n6\n")
    with pytest.raises(ValueError, match=r"line 3: .*give each a label"):
        load(tmp_path, files)
    data = load(tmp_path, parts(graph_labels="7\n8\n9\n"))
    assert [graph.node_labels.tolist() for graph in data.graphs] == [[4, 5], [], [6]]
    assert data.target.tolist() == [7, 8, 9]
    assert len(GraphPersistence().fit_transform(data.graphs)) == 3
    assert len(load(tmp_path, parts(graph_labels="7\n8\n9\n0\n")).graphs) == 4
    with pytest.raises(ValueError, match="ends at graph 2, but 4 have labels"):
        load(tmp_path, parts(graph_indicator="1\n1\n2\n"))


def test_nodes_numbered_within_each_graph(tmp_path):
    files = parts(A="1, 2\n2, 3\n1, 2\n", graph_indicator="1\n1\n1\n2\n2\n")
    with pytest.raises(ValueError, match=r"T_A\.txt: all edges are in the first"):
        load(tmp_path, files)


def test_a_temporal_data_set_is_refused(tmp_path):
    files = parts(A="1, 2\n", graph_indicator="1\n1\n", node_labels="0, 0\n0, 0, 7, 1")
    with pytest.raises(ValueError, match=r"node_labels\.txt: line 2: .* 2 wide"):
        load(tmp_path, files)
