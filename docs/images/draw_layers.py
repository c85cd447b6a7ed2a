"""Draw the picture in docs/layers.md.

python docs/images/draw_layers.py docs/images/layers.png
"""

import sys

import matplotlib.pyplot as plt
from matplotlib.cbook import get_sample_data
from sklearn.pipeline import make_pipeline

from skexterior import CubicalPersistence, TopKExteriorVectorizer, bottleneck_matching
from skexterior.plotting import (
    plot_barcode,
    plot_diagram,
    plot_layers,
    plot_matching,
    plot_sources,
)

land = get_sample_data("jacksboro_fault_dem.npz")["elevation"][:120, :120]
diagrams = CubicalPersistence().fit_transform([land, land[::3, ::3]])
hills, coarse = diagrams["H1"]
model = make_pipeline(CubicalPersistence(1), TopKExteriorVectorizer(1, 3)).fit([land])

figure, axes = plt.subplots(2, 3, figsize=(11, 7), layout="constrained")
plot_sources(model, land, "H1_L3_top1", support=True, ax=axes[0, 0])
figure.axes[-1].set_visible(False)  # the colour bar, as there is only one weight
axes[0, 0].set(title="Three hills that coexist longest", xticks=[], yticks=[])
plot_diagram(diagrams.iloc[0], ax=axes[0, 1]).set_title("Basins (H0) and hills (H1)")
plot_barcode(hills, k=1, layer=3, ax=axes[0, 2]).set_title("The bars of those three")
plot_diagram(hills, layer=3, ax=axes[1, 0])
plot_layers(hills, ax=axes[1, 1]).set_title("All layers")
plot_matching(hills, coarse, bottleneck_matching(hills, coarse), ax=axes[1, 2])
axes[1, 2].set_title("The map (a) and a coarser one (b)")
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "layers.png", dpi=90)
