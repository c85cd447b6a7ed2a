"""A sample, shaded where a model's weight falls."""

from collections import defaultdict
from typing import TYPE_CHECKING, Any

from .._front_ends.cubical.plan import CubicalPlan
from .._front_ends.graph.plan import GraphPlan
from .._trace import Trace
from ._common import Shades, Weights, axes_or_new
from ._draw_cloud import cloud_marks, draw_cloud
from ._draw_graph import draw_graph
from ._draw_grid import draw_grid, spacing_of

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
    """Draw a sample, shaded by the weights that `skexterior.weigh_sources` gives.

    Positive weight is red, and negative weight blue. A molecule is drawn by RDKit. A
    graph of up to 40 nodes shows their labels and names. A cloud is shown in its first
    two coordinates, and an image in the proportions of its front end's `spacing`. A
    volume, or an image with channels, is averaged to a plane.

    Parameters
    ----------
    model : fitted Pipeline, or a fitted search or other wrapper around one
        As for `skexterior.trace`.
    sample : one sample of the model's input
        As for `skexterior.trace`.
    weights : array-like, Series or dict by feature name, SHAP Explanation, or str
        A number for each feature, or the name of one, as for
        `skexterior.weigh_sources`.
    support : bool, default=False
        Whether to draw the bars' whole supports in place of their critical cells: loops
        as lines, rings as bonds, and pieces and holes as shading. In a volume, the
        heaviest shading along each line of sight shows.
    front_end : int, default=None
        The one front end of a union to show, as for `skexterior.weigh_sources`.
    ax : matplotlib Axes, default=None
        Where to draw, in 2-D. None makes a new figure.

    Returns
    -------
    ax : matplotlib Axes
    """
    traced = Trace(model, sample, support=support)
    shown = traced.spread_over_one_sample(weights, front_end)
    arrival = shown[0][0]
    totals: Weights = defaultdict(float)
    for each, by_cell in shown:
        is_cloud = not isinstance(each.plan, GraphPlan | CubicalPlan)
        marks = cloud_marks(each, by_cell) if is_cloud else by_cell
        for mark, weight in marks.items():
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
