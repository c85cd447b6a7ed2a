"""From a fitted model's features back to the nodes, points or pixels behind them."""

from .sources import Trace, trace
from .views import View

__all__ = ["Trace", "View", "trace"]
