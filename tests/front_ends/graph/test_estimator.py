import gudhi
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from rdkit import Chem
from scipy import sparse
from scipy.linalg import expm
from sklearn.pipeline import make_pipeline

from skexterior import GraphPersistence, TopKExteriorVectorizer

from ...reference import sorted_bars

DRUGS = [
    "CC(=O)Oc1ccccc1C(=O)O",
    "Cn1cnc2c1c(=O)n(C)c(=O)n2C",
    "[Na+].[O-]C(=O)c1ccccc1",
    "C12C3C4C1C5C2C3C45",
]


def plain_gudhi(graph, values):
    """One function at a time, on its real values."""
    tree = gudhi.SimplexTree()
    for node, value in zip(graph, values, strict=True):
        tree.insert([node], value)
    for u, v in graph.edges:
        tree.insert([u, v], max(values[u], values[v]))
    tree.extend_filtration()
    return [
        [sorted(bar) for _, bar in part]
        for part in tree.extended_persistence(min_persistence=1e-9)
    ]


def vectors(X, **settings):
    return make_pipeline(
        GraphPersistence(**settings), TopKExteriorVectorizer(3, windows=3)
    ).fit_transform(X)


@pytest.mark.parametrize("seed", range(12))
def test_equals_gudhi_on_independently_computed_functions(seed):
    rng = np.random.default_rng(seed)
    graph = nx.gnm_random_graph(14, 8 + seed, seed)  # with isolated nodes and rings
    labels, charges = rng.choice(["C", "N"], 14), rng.integers(-2, 3, 14)
    nx.set_node_attributes(graph, dict(enumerate(labels)), "label")
    nx.set_node_attributes(graph, dict(enumerate(charges)), "charge")
    heat = expm(-2 * nx.normalized_laplacian_matrix(graph).toarray())
    degree = np.array([d for _, d in graph.degree])
    functions = [
        degree,
        [max(nx.shortest_path_length(graph, node).values()) for node in graph],
        heat.diagonal(),
        heat @ (labels == "N"),
        np.zeros(14),
        heat @ ((labels == "C") & (degree == 2)),
        charges,
        list(nx.closeness_centrality(graph).values()),
    ]
    front_end = GraphPersistence(
        [
            "degree",
            "eccentricity",
            "hks:2",
            "heat:2",
            "site_heat:2",
            "attribute:charge",
            nx.closeness_centrality,
        ],
        labels=["N", "unseen"],
        sites=[("C", 2)],
    )
    found = front_end.fit_transform([graph]).iloc[0]
    expected = [part for values in functions for part in plain_gudhi(graph, values)]
    for ours, theirs in zip(found, expected, strict=True):
        assert (ours[:, 0] < ours[:, 1]).all()
        assert gudhi.bottleneck_distance(ours, np.reshape(theirs, (-1, 2)), 0) < 1e-8
    assert list(found.index[::4].str.removesuffix("_ordinary_H0")) == [
        "degree",
        "eccentricity",
        "hks2",
        "heat2_from_N",
        "heat2_from_unseen",
        "heat2_from_C_deg2",
        "attribute_charge",
        "closeness_centrality",
    ]


def test_values_are_exact_beside_a_huge_outlier():
    row = (
        GraphPersistence(lambda _: [0.1, 1, 0.3, 1e30])
        .fit_transform([nx.path_graph(4)])
        .iloc[0]
    )
    assert {name: bars.tolist() for name, bars in row.items()} == {
        "function0_ordinary_H0": [[0.3, 1]],
        "function0_relative_H1": [[0.3, 1]],
        "function0_extended+_H0": [[0.1, 1e30]],
        "function0_extended-_H1": [],
    }


def test_every_form_gives_the_same_vector():
    molecule = Chem.MolFromSmiles(DRUGS[0])
    matrix, symbols = (
        Chem.GetAdjacencyMatrix(molecule),
        [a.GetSymbol() for a in molecule.GetAtoms()],
    )
    graph = nx.relabel_nodes(nx.Graph(matrix), lambda i: f"atom {i}")
    nx.set_node_attributes(graph, dict(zip(graph, symbols, strict=True)), "element")
    untidy = nx.MultiGraph(graph)
    untidy.add_edges_from([("atom 0", "atom 0"), ("atom 0", "atom 1")])
    edge_list = {
        "n_nodes": len(matrix),
        "edges": np.argwhere(matrix),
        "node_labels": np.array(symbols),
    }
    labelled = [DRUGS[0], f" {DRUGS[0]}\n", molecule, graph, untidy, edge_list]
    rows = vectors(labelled, filtrations="graph", label_key="element")
    assert_array_equal(rows, [rows[0]] * len(labelled))
    bare = [
        molecule,
        matrix,
        matrix.tolist(),
        matrix > 0,
        0.5 * matrix + np.eye(len(matrix)),
        pd.DataFrame(matrix),
        sparse.csr_matrix(matrix),
        sparse.coo_array(matrix),
    ]
    rows = vectors(bare, filtrations="graph", labels=0, sites=0)
    assert_array_equal(rows, [rows[0]] * len(bare))


@pytest.mark.parametrize("smiles", DRUGS)
def test_spelling_and_node_order_do_not_matter(smiles):
    molecule = Chem.MolFromSmiles(smiles)
    spellings = [
        *Chem.MolToRandomSmilesVect(molecule, 6, randomSeed=1),
        Chem.MolToSmiles(molecule, kekuleSmiles=True),
    ]
    expected = vectors([smiles])
    for spelling in spellings:
        assert_allclose(vectors([spelling]), expected, atol=1e-9)


def test_graphs_with_nothing_to_see_give_empty_diagrams():
    front_end = GraphPersistence("graph", labels=0, sites=0, nodes=False).fit(DRUGS)
    X = [
        "C",
        "[Na+].[Cl-]",
        "c1ccccc1",
        nx.empty_graph(3),
        nx.Graph(),
        [],
        [[1]],
        nx.cycle_graph(5),
    ]
    assert not front_end.transform(X).map(len).to_numpy().any()


def test_a_salt_has_the_bars_of_its_parts():
    front_end = GraphPersistence("graph", nodes=False).fit(DRUGS)
    first, second, salt = front_end.transform(
        ["CC(=O)O", "NCc1ccccc1", "CC(=O)O.NCc1ccccc1.[Na+]"]
    ).to_numpy()
    for a, b, both in zip(first, second, salt, strict=True):
        assert gudhi.bottleneck_distance(np.r_[a, b], both, 0) < 1e-9


def test_vocabulary_is_the_commonest_and_may_be_empty():
    front_end = GraphPersistence("graph", labels=2, sites=2).fit(["OCCN", "CCC"])
    assert (front_end.labels_, front_end.sites_) == (["C", "N"], [("C", 2), ("C", 1)])
    unlabelled = GraphPersistence()
    assert unlabelled.fit_transform([nx.path_graph(3)]).shape == (1, 25)
    assert unlabelled.labels_ == []
    with pytest.raises(ValueError, match="need node labels"):
        GraphPersistence("heat:1").fit([nx.path_graph(3)])


def test_attributes_of_molecules_and_of_edge_lists():
    column = "attribute_charge_extended+_H0"
    assert GraphPersistence("attribute:charge").fit_transform(["C[N+](=O)[O-]"]).loc[
        0, column
    ].tolist() == [[-1, 1]]
    graph = {"n_nodes": 2, "edges": [[0, 1]], "node_attributes": [[0, 7], [0, 5]]}
    assert sorted_bars(
        GraphPersistence("attribute:1").fit_transform([graph]).iloc[0, 2]
    ).tolist() == [[5, 7]]


@pytest.mark.parametrize(
    "bad", ["C1CC", "c1cccc1", "CC O", "CCé", "", None, np.nan, pd.NA], ids=repr
)
def test_invalid_molecules(bad, capfd):
    X = pd.Series(["CCO", bad, "CCN"], dtype=object)
    with pytest.raises(ValueError, match=r"Sample 1: .*on_invalid='empty'") as error:
        GraphPersistence().fit(X)
    assert str(bad) in str(error.value)
    with pytest.warns(UserWarning, match=r"1 sample is.*\{1: "):
        diagrams = GraphPersistence(
            ("eccentricity", "heat:1", "attribute:mass"), on_invalid="empty"
        ).fit_transform(X)
    assert diagrams.map(len).any(axis=1).tolist() == [True, False, True]
    assert capfd.readouterr().err == ""


def test_real_smiles_stay_aligned(data):
    smiles = pd.read_csv(data / "smiles/BBBP.csv")["smiles"]
    with pytest.warns(UserWarning, match="^11 samples are"):
        assert (
            len(GraphPersistence("degree", on_invalid="empty").fit_transform(smiles))
            == 2050
        )


@pytest.mark.parametrize(
    ("filtrations", "graph", "message"),
    [
        ("degree", nx.DiGraph([(0, 1)]), "to_undirected"),
        ("degree", [[0, 1], [0, 0]], "not symmetric"),
        ("degree", np.ones((2, 3)), "square"),
        ("degree", [0, 1], "in a list"),
        ("degree", [[0, np.nan], [np.nan, 0]], "NaN"),
        ("degree", 7, "not a graph"),
        ("degree", {"n_nodes": 2, "edges": [[0, 2]]}, "from 0 to 1"),
        (
            "degree",
            {"n_nodes": 2, "edges": [], "node_labels": [1]},
            "1 labels for 2 nodes",
        ),
        ("hks:1", sparse.coo_array((10**9, 10**9)), "max_nodes=5,000"),
        ("attribute:mass", nx.path_graph(2), "no node attribute 'mass'"),
        (lambda _: [1], "CC", "one finite number"),
        (lambda _: {0: 1}, "CC", "one finite number"),
    ],
)
def test_bad_graphs_are_named(filtrations, graph, message):
    with pytest.raises((TypeError, ValueError), match=f"Sample 1: .*{message}"):
        GraphPersistence(filtrations).fit(["C", graph])


@pytest.mark.parametrize(
    "X",
    ["CCO", nx.path_graph(3), Chem.MolFromSmiles("CC"), np.eye(3)],
    ids=lambda X: type(X).__name__,
)
def test_a_single_graph_is_told_to_come_in_a_list(X):
    with pytest.raises((TypeError, ValueError), match="in a list"):
        GraphPersistence().fit(X)


@pytest.mark.parametrize(
    "settings",
    [
        {"filtrations": ()},
        {"filtrations": "hks"},
        {"filtrations": "hks:-1"},
        {"filtrations": ["degree", 3]},
        {"filtrations": ["hks:1", "hks:1.0"]},
        {"labels": "C"},
        {"labels": ["C", "C"], "filtrations": "graph"},
        {"strict": "no"},
        {"sites": ["C"]},
        {"on_invalid": "skip"},
        {"max_nodes": 0},
    ],
    ids=repr,
)
def test_bad_parameters(settings):
    with pytest.raises((TypeError, ValueError), match=next(iter(settings))):
        GraphPersistence(**settings).fit(["CC"])


def test_large_graphs_work_without_dense_functions():
    diagrams = GraphPersistence("degree").fit_transform([nx.star_graph(6000)])
    assert diagrams.loc[0, "degree_ordinary_H0"].tolist() == [[1, 6000]] * 5999


def test_processes_agree_with_one_core():
    assert_array_equal(vectors(DRUGS, n_jobs=2), vectors(DRUGS))


class TestAuto:
    @pytest.mark.parametrize("form", [str, Chem.MolFromSmiles, lambda text: [text]])
    def test_molecules_get_their_chemistry(self, form):
        front_end = GraphPersistence()
        found = front_end.fit_transform(list(map(form, DRUGS)))
        assert front_end.filtrations_ == ["chemistry", "ionisation"]
        assert found.equals(
            GraphPersistence(front_end.filtrations_).fit_transform(DRUGS)
        )

    def test_benzene_is_seen(self):
        assert vectors(["c1ccccc1", *DRUGS])[0].any()

    def test_regular_graphs_are_told_apart(self):
        X = [nx.cycle_graph(5), nx.complete_graph(5), nx.empty_graph(5)]
        assert GraphPersistence().fit(X).filtrations_ == ["graph"]
        rows = vectors(X)
        assert rows.any(axis=1).all()
        assert len(np.unique(rows, axis=0)) == 3

    def test_it_is_settled_at_each_fit_and_not_later(self):
        front_end = GraphPersistence(["auto", "hks:2"]).fit(DRUGS)
        with pytest.raises(ValueError, match=r"Sample 0: .*filtrations='graph'"):
            front_end.transform([nx.path_graph(3)])
        assert front_end.fit([nx.path_graph(3)]).filtrations_ == ["graph", "hks:2"]
        assert front_end.transform(DRUGS).shape == (4, 30)

    def test_a_graph_among_molecules_is_refused(self):
        with pytest.raises(ValueError, match=r"Sample 0: .*filtrations='graph'"):
            GraphPersistence().fit([nx.path_graph(3), "CCO"])

    def test_missing_samples_have_no_say(self):
        with pytest.warns(UserWarning, match="1 sample is"):
            front_end = GraphPersistence(on_invalid="empty").fit([None, "CCO"])
        assert front_end.filtrations_ == ["chemistry", "ionisation"]
