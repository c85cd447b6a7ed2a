"""Exact, 2-Lipschitz Top-K exterior-power vectors of persistence diagrams."""

# These three are not in __all__, as `io` would shadow Python's own.
from . import datasets as datasets
from . import io as io
from . import plotting as plotting
from ._distances import (
    BottleneckDistance,
    BottleneckNeighbors,
    WassersteinDistance,
    WassersteinNeighbors,
    bottleneck_distance,
    bottleneck_matching,
    wasserstein_distance,
    wasserstein_matching,
)
from ._features import PersistenceFeatures
from ._frames.array import DiagramArray, DiagramDtype
from ._frames.frame import DiagramFrame, DiagramSeries
from ._front_ends.cubical import CubicalPersistence
from ._front_ends.graph import GraphPersistence
from ._front_ends.point_cloud import PointCloudPersistence
from ._functions import (
    count_intervals,
    distinct_intervals,
    exterior_barcode,
    iter_intervals,
    top_k_intervals,
    top_k_lengths,
)
from ._old_pickles import alias_moved_modules as _alias_moved_modules
from ._precompile import precompile
from ._trace import trace, weigh_sources
from ._utils.input_warnings import InputWarning
from ._vectorizer import TopKExteriorVectorizer, TopKProfileVectorizer

__version__ = "0.6.0"

__all__ = [
    "BottleneckDistance",
    "BottleneckNeighbors",
    "CubicalPersistence",
    "DiagramArray",
    "DiagramDtype",
    "DiagramFrame",
    "DiagramSeries",
    "GraphPersistence",
    "InputWarning",
    "PersistenceFeatures",
    "PointCloudPersistence",
    "TopKExteriorVectorizer",
    "TopKProfileVectorizer",
    "WassersteinDistance",
    "WassersteinNeighbors",
    "bottleneck_distance",
    "bottleneck_matching",
    "count_intervals",
    "distinct_intervals",
    "exterior_barcode",
    "iter_intervals",
    "precompile",
    "top_k_intervals",
    "top_k_lengths",
    "trace",
    "wasserstein_distance",
    "wasserstein_matching",
    "weigh_sources",
]

_alias_moved_modules()
