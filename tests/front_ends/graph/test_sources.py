"""Graphs that could be read as something else."""

import io

import joblib
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from rdkit import Chem
from scipy import sparse
from sklearn.base import clone
from sklearn.model_selection import cross_val_score
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline

from skexterior import GraphPersistence, TopKExteriorVectorizer

SMILES = ["CCO", "CC(=O)N", "c1ccccc1O"]


def bars(graph, *args, **settings):
    row = GraphPersistence(*args, **settings).fit_transform([graph]).iloc[0]
    return [diagram.tolist() for diagram in row]


@pytest.mark.parametrize(
    ("sample", "message"),
    [
        ("CC\nO", "several lines"),
        ("CC\rO", "several lines"),
        ("CC\0O", "cannot parse"),
        ("CCO ethanol", "followed by a name"),
        ("CCO\tethanol", "followed by a name"),
        ("InChI=1S/CH4/h1H4", "cannot parse the SMILES 'InChI="),
        (Chem.MolToMolBlock(Chem.MolFromSmiles("CC")), "several lines"),
        (Chem.Mol(), "no atoms"),
    ],
)
def test_what_is_no_molecule_is_invalid(sample, message):
    with pytest.raises(ValueError, match=f"Sample 1: .*{message}.*on_invalid"):
        GraphPersistence().fit(["C", sample])
    with pytest.warns(UserWarning, match="1 sample is"):
        GraphPersistence(on_invalid="empty").fit(["C", sample])


def test_a_bare_networkx_graph_is_not_a_list_of_smiles():
    with pytest.raises(TypeError, match="in a list"):
        GraphPersistence().fit(nx.Graph([("C", "N"), ("N", "O")]))


@pytest.mark.parametrize("edges", [[(0, 1), (1, 2)], [(0, 1), (2, 3)], [(0, 1)] * 3])
def test_a_list_of_edges_is_not_a_matrix(edges):
    with pytest.raises(ValueError, match=r"Sample 0: .*nx.Graph\(edges\)"):
        GraphPersistence().fit([edges])


def test_an_array_that_may_be_edges_is_refused():
    with pytest.raises(ValueError, match=r"Sample 1: .*list of edges.*A != 0"):
        GraphPersistence().fit([[(0, 1), (1, 0)], np.array([[0, 1], [1, 2]])])


@pytest.mark.parametrize("parse", [str, Chem.MolFromSmiles])
@pytest.mark.parametrize("contain", [list, np.array])
def test_a_table_of_one_column_acts_as_a_frame(parse, contain):
    X = contain([[parse(text)] for text in SMILES])
    expected = GraphPersistence().fit_transform(SMILES)
    assert GraphPersistence().fit_transform(X).equals(expected)


class TestValuesByNode:
    GRAPH = nx.Graph([(2, 0), (0, 1)])
    VALUES = pd.Series({0: 5, 1: 0, 2: 1})

    def test_a_series_acts_as_a_dict(self):
        found = bars(self.GRAPH, lambda _: self.VALUES)
        assert found == bars(self.GRAPH, lambda _: self.VALUES.to_dict())
        assert found == [[[1, 5]], [], [[0, 5]], []]

    def test_a_series_of_other_labels_is_refused(self):
        def other(_):
            return self.VALUES.set_axis([7, 8, 9])

        with pytest.raises(ValueError, match=r"Sample 0: .*Index it by node"):
            bars(self.GRAPH, other)
        with pytest.warns(UserWarning, match=r"Sample 0: .*Index it by node"):
            found = bars(self.GRAPH, other, strict=False)
        assert found == bars(self.GRAPH, lambda _: [5, 0, 1])

    def test_views_of_networkx_act_as_dicts(self):
        assert bars(self.GRAPH, nx.degree) == bars(self.GRAPH, "degree")

    def test_a_reused_array_is_copied(self):
        buffer = np.zeros(2)

        def size(graph):
            buffer[1] = graph.graph["size"]
            return buffer

        X = [nx.Graph([(0, 1)], size=n) for n in (1, 2)]
        found = GraphPersistence(size).fit_transform(X)["size_extended+_H0"]
        assert np.vstack(found).tolist() == [[0, 1], [0, 2]]

    @pytest.mark.parametrize("names", [[0, 1, 2, 3], list("abcd")])
    def test_the_columns_of_a_frame_go_by_label(self, names):
        graph = nx.relabel_nodes(nx.path_graph(4), dict(enumerate(names)))
        frame = nx.to_pandas_adjacency(graph).iloc[:, ::-1]
        saved = pd.read_csv(io.StringIO(frame.to_csv()), index_col=0)
        assert bars(frame, "degree") == bars(saved, "degree") == bars(graph, "degree")
        shuffled = frame.iloc[:, [1, 3, 0, 2]]
        assert bars(shuffled, pd.DataFrame.sum) == bars(graph, "degree")


def as_edge_index(matrix):
    edges = np.array(np.nonzero(matrix))
    return {
        "num_nodes": len(matrix),
        "edge_index": edges,
        "edge_weight": matrix[*edges],
    }


@pytest.mark.parametrize("form", [np.array, sparse.csr_array, nx.Graph, as_edge_index])
class TestWeights:
    @pytest.mark.parametrize("n_nodes", [3, 4, 20])
    def test_a_full_weighted_matrix_is_refused(self, form, n_nodes, rng):
        full = form(np.corrcoef(rng.random((n_nodes, 9))))
        with pytest.raises(ValueError, match=r"Most samples .*'similarity'.*strict"):
            GraphPersistence().fit([nx.path_graph(3), full, full])
        with pytest.warns(UserWarning, match="complete graph"):
            assert bars(full, strict=False) == bars(nx.complete_graph(n_nodes))

    def test_the_bond_orders_of_a_triangle_are_taken(self, form):
        orders = Chem.GetAdjacencyMatrix(Chem.MolFromSmiles("C1=CC1"), useBO=True)
        assert bars(form(orders)) == bars(nx.cycle_graph(3))


def test_some_weighted_cliques_among_other_graphs_are_taken():
    club = nx.karate_club_graph()
    X = [nx.ego_graph(club, node) for node in club]
    front_end = GraphPersistence("degree", nodes=True)
    found = front_end.fit_transform(X)
    assert found.equals(front_end.transform([nx.Graph(list(g.edges)) for g in X]))
    assert nx.density(X[7]) == 1
    assert front_end.transform(X[7:8]).equals(found[7:8].reset_index(drop=True))


def test_a_callable_may_use_the_weights_of_a_full_matrix():
    weights = np.array([[0, 4, 5], [4, 0, 7], [5, 7, 0]])
    assert bars(weights, lambda matrix: matrix.sum(axis=0))[2] == [[9, 12]]


@pytest.mark.parametrize("missing", [pd.NA, pd.NaT, np.nan, None], ids=repr)
def test_a_missing_label_is_none(missing):
    graph = nx.path_graph(2)
    nx.set_node_attributes(graph, {0: "C", 1: missing}, "label")
    edge_list = {"n_nodes": 2, "edges": [[0, 1]], "node_labels": ["C", missing]}
    assert GraphPersistence().fit([graph, edge_list]).labels_ == ["C"]


class TestAtomPropertiesInPickles:
    @pytest.fixture
    def molecules(self):
        molecules = [Chem.MolFromSmiles("CCO") for _ in range(8)]
        for number, molecule in enumerate(molecules):
            for atom in molecule.GetAtoms():
                atom.SetDoubleProp("q", atom.GetIdx() * (1 + number % 2))
        return molecules

    def test_the_error_names_the_remedy(self, molecules):
        with pytest.raises(ValueError, match="SetDefaultPickleProperties"):
            GraphPersistence("attribute:q").fit([Chem.Mol(molecules[0].ToBinary())])

    def test_the_remedy_serves_memory_and_processes(self, molecules, tmp_path, request):
        before = Chem.GetDefaultPickleProperties()
        request.addfinalizer(lambda: Chem.SetDefaultPickleProperties(before))
        Chem.SetDefaultPickleProperties(Chem.PropertyPickleOptions.AllProps)
        steps = GraphPersistence("attribute:q"), TopKExteriorVectorizer(1, 1)
        model = make_pipeline(*steps, memory=str(tmp_path))
        assert [model.fit_transform([m]).max() for m in molecules[:2]] == [2, 4]
        model = make_pipeline(*steps, KNeighborsClassifier(1))
        assert cross_val_score(model, molecules, [0, 1] * 4, cv=2, n_jobs=2).min() == 1


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_shared_memory_may_be_required(n_jobs):
    with joblib.parallel_config(require="sharedmem"):
        found = GraphPersistence(n_jobs=n_jobs).fit_transform(SMILES)
    assert found.equals(GraphPersistence().fit_transform(SMILES))


def test_workers_name_the_sample():
    X = ["CCO"] * 450 + ["C1C"]
    with pytest.raises(ValueError, match="Sample 450: RDKit"):
        GraphPersistence(n_jobs=2).fit(X)
    with pytest.warns(UserWarning, match=r"\{450: 'C1C'\}"):
        GraphPersistence(n_jobs=2, on_invalid="empty").fit(X)


@pytest.mark.parametrize(
    ("filtration", "name"),
    [("heat:1", "labels"), ("site_heat:1", "sites"), ("type_heat:1", "atom_types")],
)
def test_numpy_scalars_are_parameters(filtration, name):
    plain = {"filtrations": filtration, name: 2, "hydrogens": "remove"}
    plain |= {"nodes": True, "max_nodes": 9, "max_memory": 1e6, "n_jobs": 1}
    plain |= {"label_key": "label", "on_invalid": "raise", "verbose": False}
    scalars = {name: np.array([value])[0] for name, value in plain.items()}
    found = GraphPersistence(**scalars).fit_transform(SMILES)
    assert found.equals(GraphPersistence(**plain).fit_transform(SMILES))


def test_fitted_state_alone_decides_a_row():
    filtrations = ["degree", "heat:1"]
    front_end = GraphPersistence(filtrations)
    expected = front_end.fit_transform(SMILES)
    filtrations.append("hks:1")
    front_end.set_params(filtrations="eccentricity", nodes=True, label_key="other")
    assert front_end.transform(SMILES).equals(expected)
    assert_array_equal(front_end.get_feature_names_out(), expected.columns)
    assert clone(front_end).fit_transform(SMILES).shape == (3, 5)
    assert front_end.transform([]).shape == (0, expected.shape[1])


class TestExplain:
    def test_ends_are_the_values_at_the_named_nodes(self, rng):
        graph = nx.relabel_nodes(nx.gnm_random_graph(30, 40, 0), lambda n: ("n", -n))
        nx.set_node_attributes(graph, {n: rng.integers(9) for n in graph}, "f")
        front_end = GraphPersistence(["attribute:f", "degree"], nodes=True)
        row = front_end.fit_transform([graph]).iloc[0]
        table = front_end.explain(graph)
        assert len(table) == row.map(len).sum()
        for bar in table.itertuples():
            value = graph.degree if "degree" in bar.diagram else graph.nodes(data="f")
            birth = value[bar.born_at[0]] if bar.born_at else -np.inf
            assert row[bar.diagram][bar.bar].tolist() == [birth, value[bar.dies_at[0]]]
            assert (bar.birth, bar.death) == (birth, value[bar.dies_at[0]])

    def test_atoms_have_the_numbers_that_rdkit_gives(self):
        front_end = GraphPersistence("attribute:mass").fit(["CC"])
        table = front_end.explain("[H]/N=C/S").set_index("diagram")
        whole = table.loc["attribute_mass_extended+_H0"]
        assert (whole["born_at"], whole["dies_at"]) == ((2,), (3,))

    def test_a_graph_without_bars_has_no_rows(self):
        assert GraphPersistence(nodes=False).fit(SMILES).explain("C").shape == (0, 6)
