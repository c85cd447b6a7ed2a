"""
What the higher layers see
==========================

The task is constructed for them. The classes have bars of the same lengths, and each
sample lies at a random place on the line. They differ only in how much their two long
bars overlap.
"""

import matplotlib.pyplot as plt
import numpy as np
from sklearn.ensemble import RandomForestClassifier
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline

from skexterior import TopKProfileVectorizer
from skexterior.plotting import plot_barcode

rng = np.random.default_rng(0)
y = np.arange(200) % 2
diagrams = []
for overlaps_much in y:
    lengths = np.r_[rng.uniform(2, 2.5, 2), rng.exponential(0.15, 6)]
    births = np.r_[0, 0.4 if overlaps_much else 1.5, rng.uniform(0, 3, 6)]
    diagrams.append(rng.uniform(0, 1000) + np.c_[births, births + lengths])

scores = {}
for layers in [(1,), (1, 2)]:
    forest = RandomForestClassifier(random_state=0)
    model = make_pipeline(TopKProfileVectorizer(layers=layers), forest)
    scores[f"layers={layers}"] = cross_val_score(model, diagrams, y, cv=3).mean()
    print(f"Accuracy with layers={layers}: {scores[f'layers={layers}']:.2f}")

figure, axes = plt.subplots(1, 3, figsize=(12, 3.6), layout="constrained")
for label in (0, 1):
    plot_barcode(diagrams[label], k=1, layer=2, ax=axes[label])
    axes[label].set_title(f"Class {label}, and its longest overlap")
axes[2].bar(list(scores), list(scores.values()))
axes[2].set(title="Accuracy", ylim=(0, 1))
figure.savefig("plot_layers.png", dpi=90)
