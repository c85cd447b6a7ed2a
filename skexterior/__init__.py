"""Exact, 2-Lipschitz Top-K exterior-power vectors of persistence diagrams."""

from . import datasets, io, plotting  # noqa: F401  (not in __all__: `io` would shadow)
from ._diagrams.array import DiagramArray, DiagramDtype
from ._diagrams.frame import DiagramFrame, DiagramSeries
from ._front_ends.cubical import CubicalPersistence
from ._front_ends.graph import GraphPersistence
from ._front_ends.point_cloud import PointCloudPersistence
from ._functions import (
    count_intervals,
    exterior_barcode,
    iter_intervals,
    top_k_intervals,
    top_k_lengths,
)
from ._trace import trace
from ._vectorizer import TopKExteriorVectorizer, TopKProfileVectorizer

__version__ = "0.2.0"

__all__ = [
    "CubicalPersistence",
    "DiagramArray",
    "DiagramDtype",
    "DiagramFrame",
    "DiagramSeries",
    "GraphPersistence",
    "PointCloudPersistence",
    "TopKExteriorVectorizer",
    "TopKProfileVectorizer",
    "count_intervals",
    "exterior_barcode",
    "iter_intervals",
    "top_k_intervals",
    "top_k_lengths",
    "trace",
]

# Pickles name a class by its module, and only this one is meant to last.
for _public in map(globals().get, __all__):
    if isinstance(_public, type):
        _public.__module__ = __name__
