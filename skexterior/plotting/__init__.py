"""Pictures of barcodes, Top-K vectors and grid searches. Needs ``skexterior[plot]``."""

from ._barcode import plot_barcode
from ._grid_search import plot_grid_search
from ._profiles import plot_profiles

__all__ = ["plot_barcode", "plot_grid_search", "plot_profiles"]
