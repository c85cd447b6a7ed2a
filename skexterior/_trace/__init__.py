"""From a fitted model's features back to the nodes, points or pixels behind them."""

from .sources import Trace, trace, weigh_sources

__all__ = ["Trace", "trace", "weigh_sources"]
