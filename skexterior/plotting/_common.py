"""Helpers that several pictures share."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._diagrams.batch import batch_of_one, read_batch
from .._diagrams.checks import BarRules, Column
from .._utils.dependencies import import_optional
from .._utils.typing import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_TICKS = 24
LEGEND_ROWS = 15

Weights = dict[Any, float]


def axes_or_new(ax: "Axes | None") -> "Axes":
    """Return the axes to draw on, which are those of a new figure if `ax` is None."""
    if getattr(ax, "name", None) == "3d":
        raise TypeError(
            "ax is 3-D, but the picture is drawn in a plane. Pass axes without"
            " projection='3d'."
        )
    if ax is not None:
        return ax
    pyplot = import_optional("matplotlib.pyplot", "plot", "skexterior.plotting")
    return pyplot.subplots(layout="constrained")[1]


def read_diagrams(sample: Any) -> dict[str, Floats]:
    """Return the checked diagrams of one sample by name, from any form that we read."""
    is_of_giotto = tuple(getattr(sample, "shape", ()))[2:] == (3,)
    is_column = isinstance(sample, pd.Series) and sample.index.dtype.kind != "O"
    X = sample if is_column or is_of_giotto else batch_of_one(sample)
    batch = read_batch(X, flip=False)
    if batch.n_samples != 1:
        raise ValueError(f"This is a batch of {batch.n_samples} samples. Select one.")
    return {
        name: Column(diagrams, BarRules(), name, first_sample=None).pack().bars
        for name, diagrams in batch.columns.items()
    }


def edges_around(diagrams: Iterable[Floats]) -> tuple[float, float]:
    """Return the places at which to draw -inf and inf, just past all finite values."""
    ends = np.concatenate([bars.ravel() for bars in diagrams])
    finite = ends[np.isfinite(ends)]
    low, high = (finite.min(), finite.max()) if len(finite) else (0.0, 1.0)
    margin = 0.08 * (high - low or abs(high) or 1)
    return low - margin, high + margin


def add_legend(
    ax: "Axes", handles: Sequence[Any], labels: Iterable[Any], **options: Any
) -> None:
    """Add a legend whose labels stay text, even if they begin with an underscore."""
    options.setdefault("ncols", -(-len(handles) // LEGEND_ROWS))
    legend = ax.legend(handles, [" "] * len(handles), **options)
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(literal(label))


def colour_turn(number: int) -> int:
    """Return how often the colour of this number has occurred before it."""
    from matplotlib.colors import to_rgba

    colours = [to_rgba(f"C{each}") for each in range(number + 1)]
    return colours.count(colours[-1]) - 1


class Shades:
    """Colours for weights: white for 0, red for more and blue for less."""

    def __init__(self, weights: Iterable[float]) -> None:
        from matplotlib.cm import ScalarMappable
        from matplotlib.colors import LinearSegmentedColormap, Normalize

        values = np.array(list(weights))
        self._largest = np.abs(values).max(initial=0) or 1.0
        is_signed = bool((values < 0).any())
        # Light enough at both ends for black text to be read on them.
        colours = ["#3f88d4"] * is_signed + ["white", "#ee4b35"]
        self.mappable = ScalarMappable(
            Normalize(-self._largest * is_signed, self._largest),
            LinearSegmentedColormap.from_list("weight", colours),
        )

    def colour(self, weight: float) -> tuple[float, float, float]:
        red, green, blue, _ = map(float, self.mappable.to_rgba(np.array(weight)))
        return red, green, blue

    def tints(self, weights: Floats) -> Floats:
        """Return translucent colours, as RGBA, that look like `colour` on white."""
        colours = np.array(self.mappable.to_rgba(np.sign(weights) * self._largest))
        colours[..., 3] = self.strength(weights)
        return colours

    def strength(self, weights: Any) -> Any:
        """Return the size of weights as a share of the largest."""
        return abs(weights) / self._largest


def lightest_first(weights: Weights) -> tuple[list[Any], Floats]:
    """Return the marks and their weights, so that the heaviest are drawn on top."""
    marks = sorted(weights, key=lambda mark: abs(weights[mark]))
    return marks, np.array([weights[mark] for mark in marks], float)


def literal(value: Any) -> str:
    """Return a user's text, escaped so that matplotlib sees no mathematics in it."""
    return str(value).replace("$", r"\$")
