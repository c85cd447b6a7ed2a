"""What the pictures share."""

from typing import TYPE_CHECKING, Any

from .._validation import import_optional

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_TICKS = 24


def axes_or_new(ax: "Axes | None") -> "Axes":
    if ax is not None:
        return ax
    pyplot = import_optional("matplotlib.pyplot", "plot", "skexterior.plotting")
    return pyplot.subplots(layout="constrained")[1]


def literal(value: Any) -> str:
    """Keep matplotlib from reading a user's text as mathematics."""
    return str(value).replace("$", r"\$")
