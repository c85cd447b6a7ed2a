"""
Images
======

Classify handwritten digits, and shade the pixels that decide.
"""

import matplotlib.pyplot as plt
from sklearn.datasets import load_digits
from sklearn.linear_model import RidgeClassifier
from sklearn.model_selection import train_test_split
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import QuantileTransformer

from skexterior import CubicalPersistence, TopKProfileVectorizer
from skexterior.plotting import plot_sources

X, y = load_digits(return_X_y=True)
X_train, X_test, y_train, y_test = train_test_split(X, y, random_state=0)

# Each row is a flattened image. The bank's ramps let the bars see where the ink lies.
model = make_pipeline(
    CubicalPersistence(filtrations="multiscale", shape=(8, 8)),
    TopKProfileVectorizer(cuts=2),
    QuantileTransformer(n_quantiles=10),  # bounded, so no new image can blow it up
    RidgeClassifier(alpha=10),
)
print(f"Accuracy: {model.fit(X_train, y_train).score(X_test, y_test):.2f}")

# A feature's term in the score of a class is its coefficient times its distance from
# the usual value.
usual = model[:-1].transform(X_train).mean(axis=0)
figure, axes = plt.subplots(1, 2, figsize=(9, 3.6), layout="constrained")
for digit, ax in zip([0, 8], axes, strict=True):
    image = X_test[y_test == digit][0]
    terms = model[-1].coef_[digit] * (model[:-1].transform([image])[0] - usual)
    plot_sources(model, image, terms, support=True, ax=ax)
    ax.set(title=f"The pixels that speak for {digit}", xticks=[], yticks=[])
figure.savefig("plot_images.png", dpi=90)
