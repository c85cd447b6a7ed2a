"""A heat map of a search over `k` and `layers`."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from sklearn.pipeline import Pipeline

from ._common import axes_or_new, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_grid_search(
    search: Any, *, metric: str = "score", ax: "Axes | None" = None
) -> "Axes":
    """Draw the mean test scores of a search over `k` and `layers` as a heat map.

    A cell shows the standard deviation over the folds too, and the colours reach two of
    those beyond the scores, so that differences within the noise look flat.
    Where other parameters were searched too, a cell shows the best score among them.

    Parameters
    ----------
    search : fitted GridSearchCV, a Pipeline that ends in one, or its ``cv_results_``
        A search over both `k` and `layers` of one vectorizer.
    metric : str, default="score"
        The scorer's name, in a search with several.
    ax : matplotlib Axes, default=None
        Where to draw. None makes a new figure.

    Returns
    -------
    ax : matplotlib Axes
    """
    cells = _best_cells(_check_results(search, metric), metric)
    table = cells["score"].unstack().reindex(cells.index.unique("layers"))
    scores = table.to_numpy(float)
    spreads = cells["spread"].unstack().reindex_like(table).to_numpy(float)

    ax = axes_or_new(ax)
    margin = 2 * cells["spread"].fillna(0).median()
    low, high = cells["score"].min() - margin, cells["score"].max() + margin
    ax.imshow(scores, cmap="Blues", aspect="auto", vmin=low, vmax=high)
    for (row, column), score in np.ndenumerate(scores):
        if not np.isnan(score):
            spread = spreads[row, column]
            ax.text(
                column,
                row,
                f"{score:.3f}" + ("" if np.isnan(spread) else f"\n± {spread:.3f}"),
                ha="center",
                va="center",
                color="white" if score > low + 0.65 * (high - low) else "black",
                weight="bold" if score == np.nanmax(scores) else "normal",
            )
    ax.set_xticks(range(table.shape[1]), map(literal, table.columns))
    ax.set_yticks(range(table.shape[0]), map(literal, table.index))
    ax.set(xlabel="k", ylabel="layers", title=f"Mean test {literal(metric)}")
    return ax


def _check_results(search: Any, metric: str) -> Any:
    while isinstance(search, Pipeline):
        search = search[-1]
    results = getattr(search, "cv_results_", search)
    if not isinstance(results, dict | pd.DataFrame):
        raise ValueError(
            "search must be a fitted search, a Pipeline that ends in one, or its"
            " cv_results_. Call fit first."
        )
    if f"mean_test_{metric}" not in results:
        keys = [key for key in map(str, results) if key.startswith("mean_test_")]
        known = [key.removeprefix("mean_test_") for key in keys]
        raise ValueError(f"metric must be one of {known}, got {metric!r}.")
    return results


def _best_cells(results: Any, metric: str) -> pd.DataFrame:
    """Return the best score, and its spread over the folds, by layers and k."""
    settings = list(results["params"])
    keys = {key for setting in settings for key in setting}
    prefixes = [key[:-1] for key in keys if key.rpartition("__")[2] == "k"]
    prefixes = [prefix for prefix in prefixes if f"{prefix}layers" in keys]
    if len(prefixes) != 1:
        raise ValueError(
            "The search must vary k and layers of one vectorizer, but varies"
            f" {sorted(keys)}."
        )
    k, layers = f"{prefixes[0]}k", f"{prefixes[0]}layers"
    scores = results[f"mean_test_{metric}"]
    spreads = results.get(f"std_test_{metric}", [np.nan] * len(settings))
    cells: dict[tuple[str, Any], tuple[float, float]] = {}
    for setting, score, spread in zip(settings, scores, spreads, strict=True):
        if k in setting and layers in setting:
            cell = ", ".join(map(str, np.ravel(setting[layers]))), setting[k]
            if cell not in cells or score > cells[cell][0] or np.isnan(cells[cell][0]):
                cells[cell] = score, spread
    index = pd.MultiIndex.from_tuples(cells, names=["layers", "k"])
    return pd.DataFrame(list(cells.values()), index, ["score", "spread"])
