"""Small calls of the public interface that reach every kernel."""

import networkx as nx
import numpy as np

import skexterior as sk


def run_everything(X, graphs, series, clouds):
    """Return a list of arrays."""
    found = [
        vectorizer.fit_transform(X)
        for vectorizer in (
            sk.TopKExteriorVectorizer(5, (1, 2, 3), windows=2),
            sk.TopKExteriorVectorizer(5, 1),
            sk.TopKExteriorVectorizer(70, (1, 3, 17)),
            sk.TopKProfileVectorizer(cuts=2),
        )
    ]
    found.append(sk.TopKExteriorVectorizer(1, 1).fit_transform([np.vstack(X * 9)]))
    for layer in (1, 2, 4):
        found += sk.top_k_intervals(X[0], 50, layer)
        intervals, multiplicities = sk.distinct_intervals(X[1], layer, k=50)
        found += [intervals, multiplicities.astype(float)]
    finite = [bars[np.isfinite(bars).all(axis=1)] for bars in X]
    found.append(sk.BottleneckDistance().fit_transform(finite))
    found.append(sk.bottleneck_matching(*finite[:2]))
    found.append(sk.WassersteinDistance().fit_transform(finite))
    found.append(sk.wasserstein_matching(*finite[:2], order=2))
    graph_front_end = sk.GraphPersistence(["attribute:f", "eccentricity"])
    for frame in (
        graph_front_end.fit_transform(graphs),
        sk.CubicalPersistence().fit_transform(series),
        sk.CubicalPersistence((0, 2)).fit_transform([np.resize(series, (4, 5, 3))]),
        sk.PointCloudPersistence("dtm_rips").fit_transform(clouds),
    ):
        found += frame.to_numpy().ravel().tolist()
    found.append(np.array(graph_front_end.explain(graphs[0])["born_at"].tolist()))
    for front_end, sample in (
        (graph_front_end, graphs[0]),
        (sk.CubicalPersistence(0), series[0]),
    ):
        supports = front_end.explain(sample, support=True)["support"]
        found.append(
            np.array([i for cells in supports for cell in cells for i in cell])
        )
    return found


def run_heat(graphs):
    front_end = sk.GraphPersistence(["hks:3", "diffuse:f:3"], nodes=True)
    frame = front_end.fit_transform(graphs).filter(like="_nodes")
    return np.concatenate(frame.to_numpy().ravel())


def draw_samples(seed, n):
    """Draw inputs of about `n` items, with ties, both zeros and every scale."""
    rng = np.random.default_rng(seed)

    def draw(*shape):
        tied = rng.choice([-2, -1, -0.0, 0.0, 1, 2], shape)
        scaled = rng.normal(size=shape) * 10.0 ** rng.integers(-320, 300, shape)
        return [tied, scaled, rng.normal(size=shape)][seed % 3]

    X = [np.sort(draw(size, 2)) for size in (n, n // 2, 0)]
    X[1][::5, 1] = np.inf
    graphs = [nx.gnm_random_graph(size, 2 * size, seed) for size in (n, 5)]
    for graph in graphs:
        nx.set_node_attributes(graph, dict(enumerate(draw(len(graph)))), "f")
    return X, graphs, draw(3, n), rng.integers(0, 5, (2, 15, 2)).astype(float)
