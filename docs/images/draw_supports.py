"""Draw the picture in README.md and docs/explaining.md.

python docs/images/draw_supports.py docs/images/supports.png
"""

import sys

import matplotlib.pyplot as plt
import numpy as np
from scipy.ndimage import zoom
from sklearn.datasets import load_digits
from sklearn.pipeline import make_pipeline

from skexterior import (
    CubicalPersistence,
    GraphPersistence,
    PointCloudPersistence,
    TopKExteriorVectorizer,
)
from skexterior.plotting import plot_sources

rng = np.random.default_rng(0)
angles = rng.uniform(0, 2 * np.pi, 260)
loops = np.c_[np.cos(angles), np.sin(angles)]
loops[170:] = 0.5 * loops[170:] + [1.3, -0.8]
cloud = loops + rng.normal(0, 0.06, loops.shape)
eight = zoom(16 - load_digits().images[8], 8, mode="nearest", grid_mode=True)
ticlopidine = "Clc1ccccc1CN1CCc2sccc2C1"

panels = {
    "A loop in a point cloud": (PointCloudPersistence("alpha"), cloud),
    "A hole in an image": (CubicalPersistence(), eight),
    "A ring in a molecule": (GraphPersistence("attribute:mass"), ticlopidine),
}
figure = plt.figure(figsize=(9, 3), layout="constrained")
parts = figure.subfigures(1, 3, width_ratios=[5, 4, 6])
for part, (title, (front_end, sample)) in zip(parts, panels.items(), strict=True):
    longest = TopKExteriorVectorizer(k=1, layers=1, homology_dimensions=1)
    model = make_pipeline(front_end, longest).fit([sample])
    feature = model.get_feature_names_out()[-1]
    plot_sources(
        model, sample, feature, support=True, ax=part.subplots()
    ).set_axis_off()
    part.axes[-1].set_visible(False)  # the colour bar, as there is only one weight
    part.suptitle(title)
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "supports.png", dpi=100)
