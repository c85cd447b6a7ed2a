"""Exact, 2-Lipschitz Top-K exterior-power vectors of persistence diagrams."""

from ._functions import (
    count_intervals,
    exterior_barcode,
    iter_intervals,
    top_k_intervals,
    top_k_lengths,
)
from ._vectorizer import TopKExteriorVectorizer

__version__ = "0.1.0"

__all__ = [
    "TopKExteriorVectorizer",
    "count_intervals",
    "exterior_barcode",
    "iter_intervals",
    "top_k_intervals",
    "top_k_lengths",
]
