"""Exact bottleneck and Wasserstein distances, bounded by the sorted lengths.

Read `sorting.py` and `pairs.py` first. The estimators, and the search for neighbours in
`nearest.py`, know a distance only as a `Metric`.

The bottleneck distance is the least *threshold* that some matching stays within. At a
threshold, only the *long* bars, whose half length exceeds it, need a partner.
`longest_first.py` starts from the paper's Theorem 5 and settles most pairs of diagrams.
`crowded.py` settles the rest, on the tree of `boxes.py`.

The Wasserstein distance adds up the costs of `costs.py`. `assignment.py` finds the
cheapest matching, and `wasserstein.py` runs it, or a quicker method where it can.
"""

from .functions import (
    bottleneck_distance,
    bottleneck_matching,
    wasserstein_distance,
    wasserstein_matching,
)
from .matrix import BottleneckDistance, WassersteinDistance
from .neighbors import BottleneckNeighbors, WassersteinNeighbors

__all__ = [
    "BottleneckDistance",
    "BottleneckNeighbors",
    "WassersteinDistance",
    "WassersteinNeighbors",
    "bottleneck_distance",
    "bottleneck_matching",
    "wasserstein_distance",
    "wasserstein_matching",
]
