"""
Diagrams that you already have
==============================

Classify persistence diagrams. A diagram is an (n, 2) array of births and deaths. The
output of GUDHI, ripser.py and giotto-tda goes in as it is, and
`skexterior.io.read_diagram` reads their files.
"""

import matplotlib.pyplot as plt
import numpy as np
from sklearn.ensemble import RandomForestClassifier
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline

from skexterior import TopKProfileVectorizer
from skexterior.plotting import plot_diagram, plot_profiles

# The classes have bars of the same lengths, which are born early or late.
rng = np.random.default_rng(0)
y = np.array(["early", "late"] * 60)
diagrams = []
for label in y:
    births = rng.beta(*((2, 3) if label == "early" else (3, 2)), rng.integers(10, 20))
    diagrams.append(np.c_[births, births + rng.exponential(0.15, len(births))])

vectorizer = TopKProfileVectorizer(cuts=1)
model = make_pipeline(vectorizer, RandomForestClassifier(random_state=0))
print(f"Accuracy: {cross_val_score(model, diagrams, y, cv=3).mean():.2f}")

features = vectorizer.set_output(transform="pandas").fit_transform(diagrams)
figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
plot_diagram({"early": diagrams[0], "late": diagrams[1]}, ax=left)
plot_profiles(features, y, ax=right).set_title("Only the cut tells the classes apart")
figure.savefig("plot_diagrams.png", dpi=90)
