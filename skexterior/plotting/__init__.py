"""Pictures of diagrams, vectors, searches and samples. Needs ``skexterior[plot]``."""

from ._barcode import plot_barcode
from ._diagram import plot_diagram, plot_layers, plot_matching
from ._grid_search import plot_grid_search
from ._profiles import plot_profiles
from ._sources import plot_sources

__all__ = [
    "plot_barcode",
    "plot_diagram",
    "plot_grid_search",
    "plot_layers",
    "plot_matching",
    "plot_profiles",
    "plot_sources",
]
