"""A sample, shaded where a model's weight falls."""

from collections import defaultdict
from typing import TYPE_CHECKING, Any

import joblib
import numpy as np

from .._front_ends.cubical.plan import CubicalPlan
from .._front_ends.graph.plan import GraphPlan
from .._trace import Arrival, Trace
from .._utils.parameters import check_integer
from ._common import Shades, Weights, axes_or_new
from ._draw_cloud import cloud_marks, draw_cloud
from ._draw_graph import draw_graph
from ._draw_grid import draw_grid, read_grid, spacing_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_sources(
    model: Any,
    sample: Any,
    weights: Any,
    *,
    support: bool = False,
    front_end: int | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw a sample, shaded by the weight of the features that its cells make.

    A molecule is drawn by RDKit with its atoms shaded, a graph with its nodes, a cloud
    with its critical simplices, and a series or an image with its critical entries.
    An image has the proportions of its front end's `spacing`, and a volume is averaged
    along its first axis.

    The intervals of a feature share its weight by length, and each share goes to the
    cells at which the interval begins and ends. A feature that is 0 shades nothing.

    Parameters
    ----------
    model : fitted Pipeline, or a fitted search or other wrapper around one
        As for `skexterior.trace`.
    sample : one sample of the model's input
        The same.
    weights : array-like, Series or dict by feature name, SHAP Explanation, or str
        For each feature: a forest's importance, a linear model's term (coefficient
        times value) or a SHAP value. Negative weight is blue. Without names they are
        for the columns that the final estimator sees, which are followed back through
        scalers, selectors and reorderings, or else for all the vectorizer's features.
        Columns that mix features, as those of `PCA` do, cannot be followed. The name of
        one feature gives it a weight of 1.
    support : bool, default=False
        Whether to draw the bars' whole supports in place of their critical cells: loops
        as lines, rings as bonds, and pieces and holes as shading. Each cell then shows
        the sum of the weights of all bars whose support holds it. A piece that is the
        whole sample is still shown by its critical cells.
    front_end : int, default=None
        The one front end of a union to show, counted from 0. None shows them all,
        which needs them to be of one class and to see the same sample, in the
        same `shape`.
    ax : matplotlib Axes, default=None
        Where to draw, in 2-D. None makes a new figure.

    Returns
    -------
    ax : matplotlib Axes
    """
    if isinstance(weights, str):
        weights = {weights: 1.0}
    found = Trace(model, sample, support=support)
    shown = _select(
        list(zip(found.arrivals, found.spread(weights), strict=True)), front_end
    )
    arrival = shown[0][0]
    totals: Weights = defaultdict(float)
    for each, by_cell in shown:
        for mark, weight in _marks(each, by_cell).items():
            totals[mark] += weight
    ax, shades = axes_or_new(ax), Shades(totals.values())
    if isinstance(arrival.plan, GraphPlan):
        draw_graph(ax, arrival, totals, shades)
    elif isinstance(arrival.plan, CubicalPlan):
        spacing = spacing_of(each for each, _ in shown)
        draw_grid(ax, arrival, totals, shades, support, spacing)
    else:
        draw_cloud(ax, arrival, totals, shades, support)
    ax.figure.colorbar(shades.mappable, ax=ax, label="weight", shrink=0.8)
    return ax


def _marks(arrival: Arrival, weights: Weights) -> Weights:
    if isinstance(arrival.plan, GraphPlan | CubicalPlan):
        return weights
    return cloud_marks(arrival, weights)


def _select(
    arrivals: list[tuple[Arrival, Weights]], front_end: int | None
) -> list[tuple[Arrival, Weights]]:
    if front_end is not None:
        return [arrivals[check_integer("front_end", front_end, 0, len(arrivals) - 1)]]
    if not all(_see_the_same(arrival, arrivals[0][0]) for arrival, _ in arrivals[1:]):
        raise ValueError(
            f"The {len(arrivals)} front ends see different things, which need a picture"
            " each. Choose one with front_end=0, 1, ..."
        )
    return arrivals


def _see_the_same(arrival: Arrival, other: Arrival) -> bool:
    """Return True if the cells of two arrivals number the same things."""
    if type(arrival.plan) is not type(other.plan):
        return False
    if isinstance(arrival.plan, CubicalPlan):  # each may fold it differently
        return np.array_equal(read_grid(arrival)[0], read_grid(other)[0])
    if arrival.sample is other.sample:
        return True
    # Each branch of a union takes its own view of a row of an array or a frame.
    is_array = hasattr(arrival.sample, "__array__")
    return is_array and joblib.hash(arrival.sample) == joblib.hash(other.sample)
