"""
Series
======

Classify noisy series by their peaks, wherever in time those lie.
"""

import matplotlib.pyplot as plt
import numpy as np
from sklearn.ensemble import RandomForestClassifier
from sklearn.model_selection import train_test_split
from sklearn.pipeline import make_pipeline

from skexterior import CubicalPersistence, TopKProfileVectorizer
from skexterior.plotting import plot_sources

# Each series has two or three peaks, at random times.
rng = np.random.default_rng(0)
time = np.arange(200)
y = 2 + np.arange(200) % 2
X = rng.normal(0, 0.08, (len(y), len(time)))
for series, n_peaks in zip(X, y, strict=True):
    for centre in rng.choice(np.arange(20, 200, 25), n_peaks, replace=False):
        series += rng.uniform(0.7, 1.3) * np.exp(-(((time - centre) / 5) ** 2))
X_train, X_test, y_train, y_test = train_test_split(X, y, random_state=0)

# A 2-D array is one series a row. The bank filters it at every scale, and under
# superlevel sets each peak of each filtered series is a bar.
forest = RandomForestClassifier(random_state=0)
model = make_pipeline(
    CubicalPersistence(filtrations="multiscale", direction="superlevel"),
    TopKProfileVectorizer(cuts=2),
    forest,
)
print(f"Accuracy: {model.fit(X_train, y_train).score(X_test, y_test):.2f}")

# With supports, the weight shades whole peaks and not only their critical entries.
figure, ax = plt.subplots(figsize=(10, 3.5), layout="constrained")
plot_sources(
    model, X_test[y_test.argmax()], forest.feature_importances_, support=True, ax=ax
)
ax.set_title("The forest's importances on a series of three peaks")
figure.savefig("plot_series.png", dpi=90)
