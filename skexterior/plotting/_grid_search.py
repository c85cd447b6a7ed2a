"""A heat map of a search over `k` and `layers`."""

import re
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ._common import axes_or_new, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_grid_search(
    search: Any, *, metric: str = "score", ax: "Axes | None" = None
) -> "Axes":
    """Draw the mean test scores of a search over `k` and `layers` as a heat map.

    Where other parameters were searched too, a cell shows the best score among them.

    Parameters
    ----------
    search : fitted GridSearchCV, or its ``cv_results_``
        A search over both `k` and `layers` of one vectorizer.
    metric : str, default="score"
        The scorer's name, in a search with several.
    ax : matplotlib Axes, default=None
        Where to draw. None makes a new figure.

    Returns
    -------
    ax : matplotlib Axes
    """
    results: Any = getattr(search, "cv_results_", search)
    if not isinstance(results, dict | pd.DataFrame):
        raise ValueError(
            "search must be a fitted search or its cv_results_. Call fit first."
        )
    if f"mean_test_{metric}" not in results:
        known = [
            key.removeprefix("mean_test_")
            for key in map(str, results)
            if key.startswith("mean_test_")
        ]
        raise ValueError(f"metric must be one of {known}, got {metric!r}.")
    settings = list(results["params"])
    keys = {key for setting in settings for key in setting}
    prefixes = [
        key[:-6]
        for key in keys
        if re.search("(^|__)layers$", key) and f"{key[:-6]}k" in keys
    ]
    if len(prefixes) != 1:
        raise ValueError(
            "The search must vary k and layers of one vectorizer, but varies"
            f" {sorted(keys)}."
        )
    k, layers = f"{prefixes[0]}k", f"{prefixes[0]}layers"
    cells = pd.DataFrame(
        [
            (setting[k], ", ".join(map(str, np.ravel(setting[layers]))), score)
            for setting, score in zip(
                settings, results[f"mean_test_{metric}"], strict=True
            )
            if k in setting and layers in setting
        ],
        columns=["k", "layers", "score"],
    )
    table = (
        cells.groupby(["layers", "k"])["score"]
        .max()
        .unstack()
        .reindex(cells["layers"].unique())
    )
    scores = table.to_numpy(float)

    ax = axes_or_new(ax)
    image = ax.imshow(scores, cmap="Blues", aspect="auto")
    for (row, column), score in np.ndenumerate(scores):
        if not np.isnan(score):
            colour = "white" if score > np.mean(image.get_clim()) else "black"
            weight = "bold" if score == np.nanmax(scores) else "normal"
            ax.text(
                column,
                row,
                f"{score:.3f}",
                ha="center",
                va="center",
                color=colour,
                weight=weight,
            )
    ax.set_xticks(range(table.shape[1]), map(literal, table.columns))
    ax.set_yticks(range(table.shape[0]), map(literal, table.index))
    ax.set(xlabel="k", ylabel="layers", title=f"Mean test {literal(metric)}")
    return ax
