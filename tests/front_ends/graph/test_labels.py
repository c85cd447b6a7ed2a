"""Where node labels are found, and which are refused."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from skexterior import GraphPersistence, InputWarning

# Ethanol, as PyG's from_smiles and OGB's smiles2graph give it.
OF_PYG = [[6, 0, 4, 5, h, 0, 4, 0, 0] for h in (3, 2)] + [[8, 0, 2, 5, 1, 0, 4, 0, 0]]
OF_OGB = [[5, 0, 4, 5, h, 0, 2, 0, 0] for h in (3, 2)] + [[7, 0, 2, 5, 1, 0, 2, 0, 0]]
ONE_HOT = np.eye(3)[[0, 0, 2]]


def path(labels, key="label"):
    graph = nx.path_graph(len(labels))
    nx.set_node_attributes(graph, dict(enumerate(labels)), key)
    return graph


def arrays(labels, key="x"):
    edges = np.array(nx.path_graph(len(labels)).to_directed().edges, int).reshape(-1, 2)
    return {"num_nodes": len(labels), "edge_index": edges.T, key: np.array(labels)}


def diagrams(X, **settings):
    return GraphPersistence(**settings).fit_transform(X)


@pytest.mark.parametrize("form", [path, arrays])
@pytest.mark.parametrize("key", ["x", "node_feat"])
class TestNodeFeatures:
    @pytest.mark.parametrize(
        ("rows", "labels"),
        [
            (ONE_HOT, [0, 0, 2]),
            (ONE_HOT * [[0], [1], [1]], [None, 0, 2]),
            (ONE_HOT > 0, [0, 0, 2]),
            (np.eye(9)[[3, 3, 8]], [3, 3, 8]),
            ([[4], [4], [-1]], [4, 4, -1]),
            ([1.0, 1.0, 0.0], [1, 1, 0]),
            (["C", "C", "O"], "CCO"),
            (OF_PYG, [6, 6, 8]),
            (OF_OGB, [5, 5, 7]),
        ],
    )
    def test_they_stand_for_labels(self, form, key, rows, labels):
        expected = diagrams([path(labels)])
        assert f"heat1_from_{labels[2]}_nodes" in expected
        assert diagrams([form(rows, key)]).equals(expected)
        assert diagrams([form(rows, key)], label_key=key).equals(expected)

    @pytest.mark.parametrize(
        "rows",
        [
            np.column_stack([[0.3, 1.2, 0], ONE_HOT]),  # as under use_node_attr=True
            np.column_stack([[3, 1, 0], ONE_HOT]),
            [[0.5], [1], [2]],
            [[np.nan], [1], [2]],
            [[2, -1], [0, 1], [1, 0]],
            np.ones((3, 9)),
        ],
    )
    def test_other_rows_are_refused(self, form, key, rows):
        X = [form(rows, key)]
        for label_key in ("auto", key):
            with pytest.raises(ValueError, match=f"Sample 0: its '{key}'.*key=None"):
                diagrams(X, label_key=label_key)
        assert diagrams(X, label_key=None).equals(diagrams([nx.path_graph(3)]))
        assert diagrams(X, filtrations="degree").shape == (1, 4)

    def test_rows_stay_whole_where_labels_names_rows(self, form, key):
        found = diagrams([form(ONE_HOT, key)], labels=[(0, 0, 1)], sites=0)
        expected = diagrams([path("CCO")], labels=["O"], sites=0)
        assert found.set_axis(expected.columns, axis=1).equals(expected)


def test_label_wins_over_x_unless_it_is_the_class_of_the_graph():
    both = arrays(ONE_HOT) | {"label": [7, 7, 7]}
    assert GraphPersistence().fit([both]).labels_ == [7]
    X = [arrays(rows) | {"label": [7]} for rows in (ONE_HOT, ONE_HOT[:1])]
    assert GraphPersistence().fit(X).labels_ == [0, 2]


def test_coordinates_are_no_labels():
    graph = path([0.5, 1, 2], "x")
    nx.set_node_attributes(graph, 0, "y")
    assert GraphPersistence().fit([graph, path(ONE_HOT, "pos")]).labels_ == []


@pytest.mark.parametrize("graph", [path("CO"), arrays([0, 1], "node_labels"), "CO"])
def test_a_key_that_no_graph_has_is_refused(graph):
    with pytest.raises(
        ValueError, match="No graph has labels under label_key='elemnt'"
    ):
        GraphPersistence("graph", label_key="elemnt").fit([graph])


KINDS = {
    "text": path("CCO"),
    "numbers": path([6, 6, 8]),
    "one-hot rows of 3": arrays(ONE_HOT),
    "one-hot rows of 2": arrays(np.eye(2)),
    "PyG's atom features": arrays(OF_PYG),
    "OGB's atom features": arrays(OF_OGB),
    "missing": nx.parse_gml(nx.generate_gml(path("CO"))),
}


@pytest.mark.parametrize("fitted", list(KINDS)[:-1])
def test_labels_of_another_kind_are_refused(fitted):
    front_end = GraphPersistence().fit([KINDS[fitted]])
    for other in KINDS.keys() - {fitted}:
        message = f"Sample 1: its labels are {other}, but those .* are {fitted},"
        for method in (front_end.transform, GraphPersistence().fit):
            with pytest.raises(ValueError, match=message):
                method([KINDS[fitted], KINDS[other]])


def test_a_molecule_without_carbon_suits_its_own_makers_features():
    water = arrays([[7, 0, 2, 5, 2, 0, 2, 0, 0]])
    assert GraphPersistence().fit([water, arrays(OF_OGB)]).labels_ == [5, 7]


def test_without_strict_they_give_off_no_heat():
    front_end = GraphPersistence().fit([path("CCO")]).set_params(strict=False)
    with pytest.warns(InputWarning, match="Sample 0: its labels are numbers"):
        found = front_end.transform([path([6, 6, 8])])
    assert found.equals(front_end.transform([path("SSS")]))


@pytest.mark.parametrize("settings", [{"labels": [6, 8]}, {"sites": [(6, 1)]}])
def test_listed_labels_must_be_of_the_kind_in_x(settings):
    with pytest.raises(ValueError, match=r"labels and sites name \[6.* are text"):
        GraphPersistence("graph", **settings).fit(["CCO"])


@pytest.mark.parametrize("filtrations", ["auto", "graph"])
def test_unseen_labels_are_no_fault_even_alone(filtrations):
    front_end = GraphPersistence(filtrations).fit(["CCO"])
    beside_others = front_end.transform(["BrBr", "CCO"])
    assert front_end.transform(["BrBr"]).equals(beside_others[:1])


class Tensor:
    """Hashed by identity, as that of PyTorch is."""

    def __init__(self, values):
        self.tolist = values.copy


@pytest.mark.parametrize(
    "form", [lambda x: [x], lambda x: [*x, float("nan")], pd.Series, Tensor]
)
def test_labels_that_hold_numbers_compare_by_value(form):
    graph = path([form(row) for row in ONE_HOT.tolist()])
    assert len(GraphPersistence().fit([graph]).labels_) == 2


def test_an_unhashable_label_names_its_sample():
    with pytest.raises(TypeError, match=r"Sample 1: .*unhashable"):
        GraphPersistence().fit([path("C"), path([{"element": "C"}])])


def test_the_defaults_of_a_graphml_file():
    graph = nx.path_graph(3)
    graph.graph["node_default"] = {"label": "C", "mass": 12}
    graph.nodes[2].update(label="O", mass=16)
    whole = path("CCO")
    nx.set_node_attributes(whole, {0: 12, 1: 12, 2: 16}, "mass")
    X = [nx.parse_graphml("".join(nx.generate_graphml(graph)))]
    front_end = GraphPersistence(["heat:1", "attribute:mass"])
    assert front_end.fit_transform(X).equals(front_end.fit_transform([whole]))
