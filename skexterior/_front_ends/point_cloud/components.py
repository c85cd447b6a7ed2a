"""The former place of `killing_edges`."""

from .weighted_rips import killing_edges

__all__ = ["killing_edges"]
