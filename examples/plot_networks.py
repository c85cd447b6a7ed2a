"""
Weighted networks
=================

Tell Les Misérables from copies with shuffled weights, and see which ties matter.
"""

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
from sklearn.ensemble import RandomForestClassifier
from sklearn.model_selection import train_test_split
from sklearn.pipeline import make_pipeline

from skexterior import PointCloudPersistence, TopKProfileVectorizer
from skexterior.plotting import plot_sources

# A weight counts how often two characters appear together (Knuth, The Stanford
# GraphBase). Both classes have the same edges, so only the weights tell them apart.
novel = nx.les_miserables_graph()
counts = [count for _, _, count in novel.edges(data="weight")]
rng = np.random.default_rng(0)
y = np.arange(120) % 2
graphs = []
for is_real in y:
    noisy = rng.poisson(counts if is_real else rng.permutation(counts))
    graph = novel.copy()
    nx.set_edge_attributes(graph, dict(zip(novel.edges, noisy, strict=True)), "weight")
    graphs.append(graph)
X_train, X_test, y_train, y_test = train_test_split(graphs, y, random_state=0)

# Large weights mean close characters, so they enter first.
front_end = PointCloudPersistence(metric="similarity")
print(front_end.explain(novel).nsmallest(3, "death")[["death", "dies_at"]])

forest = RandomForestClassifier(random_state=0)
model = make_pipeline(front_end, TopKProfileVectorizer(), forest).fit(X_train, y_train)
print(f"Accuracy: {model.score(X_test, y_test):.2f}")

figure, ax = plt.subplots(figsize=(7, 5), layout="constrained")
plot_sources(model, novel, forest.feature_importances_, ax=ax)
ax.set_title("Les Misérables: critical edges")
figure.savefig("plot_networks.png", dpi=90)
