"""
Finding similar diagrams
========================

Retrieve tiles of like texture from two photos by the bottleneck distance, without any
label. The picture matches the holes of one tile with those of its nearest neighbour.
"""

import matplotlib.pyplot as plt
import numpy as np
from sklearn.datasets import load_sample_images

from skexterior import (
    BottleneckNeighbors,
    CubicalPersistence,
    bottleneck_distance,
    bottleneck_matching,
)
from skexterior.plotting import plot_matching

TILE = 165

photos = np.mean(load_sample_images().images, axis=3)[:, :416]
tiles = photos.reshape(2, 13, 32, 20, 32).swapaxes(2, 3).reshape(-1, 32, 32)
diagrams = CubicalPersistence().fit_transform(tiles)
nearest = BottleneckNeighbors(1).fit(diagrams).kneighbors(return_distance=False)[:, 0]
photo = np.repeat([0, 1], len(tiles) // 2)
print(f"Neighbours from the same photo: {np.mean(photo[nearest] == photo):.2f}")

figure, axes = plt.subplots(1, 3, figsize=(12, 4), layout="constrained")
rows = [TILE, nearest[TILE]]
a, b = diagrams["H1"].iloc[rows]
for ax, row, title in zip(axes, rows, ["a: a tile", "b: its neighbour"], strict=False):
    ax.imshow(tiles[row], cmap="gray", vmin=0, vmax=255)
    ax.set(title=title, xticks=[], yticks=[])
plot_matching(a, b, bottleneck_matching(a, b), ax=axes[2])
axes[2].set_title(f"Their holes, at a distance of {bottleneck_distance(a, b):.1f}")
figure.savefig("plot_distances.png", dpi=90)
