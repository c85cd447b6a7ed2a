"""Dicts of edges, and the graphs of OGB and PyTorch Geometric.

PyG is no dependency. Its tests run on stand-ins, and on the real classes if installed.
"""

from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from sklearn.pipeline import make_pipeline

from skexterior import (
    GraphPersistence,
    InputWarning,
    PersistenceFeatures,
    TopKProfileVectorizer,
    trace,
)
from skexterior.plotting import plot_sources

FILTRATIONS = ["degree", "heat:1", "site_heat:1", "attribute:q", "diffuse:q:2"]
PAIR = {"num_nodes": 2, "edge_index": [[0, 1], [1, 0]]}
EDGE = {"n_nodes": 2, "edges": [[0, 1]]}


class Tensor:
    """As one that has a gradient or is on a GPU, it cannot be made an array."""

    def __init__(self, values):
        self.shape, self.ndim, self.tolist = values.shape, values.ndim, values.tolist
        self.detach = lambda: self

    def to_sparse(self):
        return SimpleNamespace(
            shape=self.shape, layout="torch.sparse_coo", detach=None, tolist=None
        )

    def __getitem__(self, row):
        return Tensor(np.array(self.tolist()[row]))

    def __array__(self, *args, **options):
        raise RuntimeError("Can't call numpy() on this tensor.")


class Data:
    def __init__(self, **fields):
        self.to_dict = lambda: fields

    edge_index = property(lambda self: self.to_dict().get("edge_index"))
    num_nodes = property(lambda self: self.to_dict()["x"].shape[0])


class Batch(Data):
    """As PyG's, it gives back the graphs that it was made of, even after an edit."""

    @classmethod
    def from_data_list(cls, graphs):
        def joined(name):
            parts = [np.array(graph.to_dict()[name].tolist()) for graph in graphs]
            return Tensor(np.concatenate(parts, axis=int(name == "edge_index")))

        sizes = [graph.num_nodes for graph in graphs]
        fields = {name: joined(name) for name in graphs[0].to_dict()}
        batch = cls(**fields, batch=Tensor(np.arange(len(sizes)).repeat(sizes)))
        batch.num_graphs, batch.to_data_list = len(graphs), lambda: graphs
        return batch

    def __setitem__(self, name, values):
        self.to_dict()[name] = values


class HeteroData:
    def to_homogeneous(self):
        return Data()


@pytest.fixture(params=["stand-in", "real"])
def pyg(request):
    if request.param == "stand-in":
        return SimpleNamespace(
            Data=Data, Batch=Batch, HeteroData=HeteroData, tensor=Tensor
        )
    real = pytest.importorskip("torch_geometric.data")
    torch = pytest.importorskip("torch")

    def tensor(values):
        return torch.tensor(values, requires_grad=values.dtype.kind == "f")

    return SimpleNamespace(
        Data=real.Data, Batch=real.Batch, HeteroData=real.HeteroData, tensor=tensor
    )


@pytest.fixture
def graphs(rng):
    graphs = [
        nx.gnm_random_graph(n, m, 0) for n, m in [(9, 12), (7, 3), (2, 1), (1, 0)]
    ]
    for graph in graphs:
        for node in graph.nodes.values():
            node.update(x=np.eye(3)[rng.integers(3)], q=rng.random())
    return graphs


def arrays_of(graph):
    return {
        "edge_index": np.array(graph.to_directed().edges, int).reshape(-1, 2).T,
        "x": np.array([x for _, x in graph.nodes(data="x")]),
        "q": np.array([[q] for _, q in graph.nodes(data="q")]),
    }


def as_data(graph, pyg):
    return pyg.Data(**{name: pyg.tensor(a) for name, a in arrays_of(graph).items()})


def diagrams(X):
    return GraphPersistence(FILTRATIONS).fit_transform(X)


def test_dicts_give_the_diagrams_of_networkx(graphs):
    of_ogb = [{"num_nodes": len(g), "edge_feat": None, **arrays_of(g)} for g in graphs]
    of_edges = [
        {"n_nodes": len(graph), "edges": list(graph.edges)}
        | {name: nx.get_node_attributes(graph, name) for name in "xq"}
        for graph in graphs
    ]
    of_lists = [{k: np.asarray(v).tolist() for k, v in g.items()} for g in of_ogb]
    for X in (of_ogb, of_edges, of_lists, [SimpleNamespace(**g) for g in of_ogb]):
        assert diagrams(X).equals(diagrams(graphs))


def test_data_gives_the_diagrams_of_networkx(graphs, pyg):
    X = [as_data(graph, pyg) for graph in graphs]
    for form in (X, [[data] for data in X], pyg.Batch.from_data_list(X)):
        assert diagrams(form).equals(diagrams(graphs))


def test_data_is_batched_traced_and_drawn(graphs, pyg, ax):
    X = [as_data(graph, pyg) for graph in graphs]
    steps = GraphPersistence(FILTRATIONS), TopKProfileVectorizer(cuts=0)
    model = make_pipeline(*steps)
    expected = model.fit_transform(graphs)
    assert_array_equal(PersistenceFeatures(*steps, n_jobs=2).fit_transform(X), expected)
    assert trace(model, X[0], support=True).equals(
        trace(model, graphs[0], support=True)
    )
    plot_sources(model, X[0], expected[0], ax=ax)


def test_a_batch_is_not_one_graph_and_one_graph_is_no_batch(graphs, pyg):
    X = [as_data(graph, pyg) for graph in graphs]
    front_end = GraphPersistence("degree").fit(X)
    for batch in map(pyg.Batch.from_data_list, [X, X[:1]]):
        with pytest.raises(ValueError, match=r"Sample 1: .*batch.to_data_list"):
            front_end.transform([X[0], batch])
        with pytest.raises(ValueError, match="not one graph"):
            front_end.explain(batch)
    with pytest.raises(TypeError, match="in a list"):
        front_end.transform(X[0])
    with pytest.raises(TypeError, match="X is one graph"):
        PersistenceFeatures(front_end, TopKProfileVectorizer()).fit(X[0])


def test_a_callable_or_a_table_may_give_any_tensor(pyg):
    values = np.array([3.0, 1, 2, 5, 4])

    def bars(function, sample):
        front_end = GraphPersistence(function, nodes=True)
        return front_end.fit_transform([sample]).iloc[0, -1][:, 1].tolist()

    table = EDGE | {"node_attributes": pyg.tensor(values[:4].reshape(2, 2))}
    assert sorted(bars("attribute:1", table)) == [1, 5]
    assert sorted(bars(lambda _: pyg.tensor(values[:2]), PAIR)) == [1, 3]
    assert sorted(bars(lambda _: pyg.tensor(values), "[H]/N=C(/C)F")) == [1, 2, 4, 5]


def test_a_sparse_tensor_is_named(pyg):
    sparse = pyg.tensor(np.eye(2)).to_sparse()
    of_networkx = nx.path_graph(2)
    nx.set_node_attributes(of_networkx, sparse, "x")
    for graph in (PAIR | {"x": sparse}, PAIR | {"x": [0, 1], "q": sparse}, of_networkx):
        with pytest.raises(TypeError, match=r"Sample 0: .*sparse tensor.*to_dense"):
            diagrams([graph])


def test_masked_values_are_refused_where_they_are_used():
    def span(function, sample):
        front_end = GraphPersistence(function)
        return front_end.fit_transform([sample]).iloc[0, 2].tolist()

    def masking(atom):
        return lambda _: np.ma.masked_equal(np.arange(5), atom)

    graph = EDGE | {"node_attributes": np.ma.masked_equal([[1, 2], [3, -99]], -99)}
    imine = "[H]/N=C(/C)F"  # whose hydrogen is no node
    assert span("attribute:0", graph) == [[1, 3]]
    assert span(masking(0), imine) == [[1, 4]]
    for function, sample in [("attribute:1", graph), (masking(2), imine)]:
        with pytest.raises(ValueError, match="Sample 0: it has masked values"):
            span(function, sample)


def test_a_heterogeneous_graph_is_named(pyg):
    with pytest.raises(TypeError, match=r"Sample 0: .*data\.to_homogeneous"):
        diagrams([pyg.HeteroData()])
    with pytest.raises(TypeError, match="X is one graph"):
        diagrams(pyg.HeteroData())


def test_data_from_junk_smiles_is_invalid(pyg):
    shapes = {"x": (0, 9), "edge_index": (2, 0)}
    empty = {name: pyg.tensor(np.empty(shape, int)) for name, shape in shapes.items()}
    X = [pyg.Data(**empty), pyg.Data(**empty, smiles="junk"), PAIR | {"smiles": "CC"}]
    with pytest.raises(ValueError, match=r"Sample 1: .*'junk'.*on_invalid='empty'"):
        GraphPersistence("degree").fit(X)
    with pytest.warns(InputWarning) as caught:
        GraphPersistence("degree", on_invalid="empty").fit(X)
    assert [each.message.samples for each in caught] == [[1]]


@pytest.mark.parametrize(
    ("name", "edit"),
    [
        ("edge_index", lambda edges: np.hstack([edges, [[0, 1], [1, 0]]])),
        ("edge_index", lambda edges: edges[:, :-2]),
        ("x", lambda x: np.vstack([x, x[:1]])),
        ("q", lambda q: q[1:]),
        ("batch", np.zeros_like),
        ("label", lambda _: np.arange(19)),
    ],
)
def test_a_batch_that_was_edited_is_refused(graphs, pyg, name, edit):
    batch = pyg.Batch.from_data_list([as_data(graph, pyg) for graph in graphs])
    before = batch.to_dict().get(name)
    batch[name] = pyg.tensor(
        edit(before if before is None else np.array(before.tolist()))
    )
    with pytest.raises(ValueError, match=r"X is a Batch .*before they are collated"):
        diagrams(batch)


def test_a_batch_may_gain_an_array_that_is_not_read(graphs, pyg):
    batch = pyg.Batch.from_data_list([as_data(graph, pyg) for graph in graphs])
    batch["predicted"] = pyg.tensor(np.ones(4))
    assert diagrams(batch).equals(diagrams(graphs))


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        (PAIR | {"edge_index": [[0], [1]]}, "one direction only.*ToUndirected"),
        (PAIR | {"edge_index": [[0, 0], [1, 1]]}, "one direction only"),
        (PAIR | {"edge_index": [[0, 1], [1, 0], [0, 0]]}, "transpose"),
        (PAIR | {"edge_index": [[0, 1], [1]]}, r"shape \(2, m\)"),
        (PAIR | {"edge_index": [0, 1]}, r"shape \(2, m\)"),
        (PAIR | {"edge_index": None}, "no edge_index.*ToSparseTensor"),
        (PAIR | {"edge_index": [[0, 2], [2, 0]]}, "from 0 to 1"),
        (PAIR | {"edge_index": [[0, 0.5], [0.5, 0]]}, "node numbers"),
        (PAIR | {"edge_index": np.ma.masked_equal([[0, 1], [1, 0]], 0)}, "are masked"),
        (EDGE | {"edges": np.ma.masked_equal([[0, 1]], 0)}, "are masked"),
        (PAIR | {"batch": [0, 1]}, "not one graph"),
        (SimpleNamespace(**PAIR, index_select=None), "the data set itself"),
        ({"edge_index": [[], []]}, "num_nodes must be an integer"),
        ((PAIR, np.array([1])), r"dataset\.graphs"),
        ({"num_nodes": 2, "edges": []}, "n_nodes and edges"),
        ({"n_nodes": 3, "edges": [[0, 1, 2], [1, 2, 0]]}, "one pair a row"),
        ({"n_nodes": 2, "edges": [[0], [1]]}, "one pair a row"),
        (PAIR | {"x": [0, 1, 2]}, "3 labels for 2 nodes under 'x'"),
        (PAIR | {"x": {1: "C", 2: "N"}}, "'x' has the key 2, which is no node"),
        (PAIR, "no node attribute 'q'"),
        (PAIR | {"q": np.eye(2)}, "2 columns.*callable"),
        (PAIR | {"q": [1]}, "one finite number for each of its 2"),
    ],
)
def test_bad_graphs_are_named(graph, message):
    with pytest.raises((TypeError, ValueError), match=f"Sample 1: .*{message}"):
        diagrams([PAIR | {"x": [0, 1], "q": [0, 1]}, graph])


@pytest.mark.parametrize("graph", [PAIR, {"n_nodes": 2, "edges": [[0, 1], [1, 0]]}])
class TestLabels:
    def test_other_fields_are_none(self, graph):
        others = {"edge_labels": [0, 1], "node_attributes": np.eye(2), "name": "CO"}
        for label in (1, "on", np.array([1])):  # the class of the whole graph
            front_end = GraphPersistence().fit([graph | others | {"label": label}])
            assert front_end.labels_ == []

    @pytest.mark.parametrize(
        "labels",
        [
            "CN",
            {1: "N", 0: "C"},
            {"a": "C", "b": "N"}.values(),
            nx.path_graph("CN").nodes,
        ],
    )
    def test_they_may_be_in_any_container(self, graph, labels):
        front_end = GraphPersistence("heat:1", labels=["C"], nodes=True)
        X = [graph | {"node_labels": labels}]
        hottest = front_end.fit(X).explain(X[0]).sort_values("death").iloc[-1]
        assert hottest["dies_at"] == (0,)
        assert hottest["death"] == pytest.approx((1 + np.exp(-2)) / 2)


def labels_of(graph, **settings):
    return GraphPersistence(**settings).fit([graph]).labels_


def test_beside_edge_index_the_key_that_is_named_wins_over_node_labels():
    graph = PAIR | {"node_labels": [1, 1], "label": [2, 2], "x": [3, 3]}
    assert labels_of(graph) == [1]
    assert labels_of(graph | {"node_labels": None}) == [2]
    assert labels_of(graph, label_key="x") == [3]


def test_beside_edges_node_labels_win_over_any_key():
    graph = EDGE | {"node_labels": [1, 1], "label": [2, 2], "x": [3, 3], "y": 0}
    for label_key in ("label", "auto", "node_labels", None):
        assert labels_of(graph, label_key=label_key) == [1]
    with pytest.raises(ValueError, match="Sample 0: its 'x' is not read"):
        labels_of(graph, label_key="x")
    assert labels_of(graph | {"node_labels": None}, label_key="x") == [3]


def test_as_many_classes_as_nodes_do_not_become_labels():
    graph = EDGE | {"label": [0, 1]}
    with pytest.raises(ValueError, match=r"its 'label' is not read.*label_key=None"):
        labels_of(graph)
    assert labels_of(graph, label_key=None) == []
    assert labels_of(graph, filtrations="degree") == []
