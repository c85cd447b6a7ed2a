"""Pictures of barcodes, Top-K vectors and grid searches. Needs ``skexterior[plot]``."""

import re
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ._core.jit import Floats
from ._core.scan import as_records, finite_range
from ._functions import top_k_intervals
from ._intake.packing import check_diagram
from ._validation import check_integer, import_optional

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["plot_barcode", "plot_grid_search", "plot_profiles"]

_MAX_MARKED = 100
_MAX_GUIDED = 12
_MAX_TICKS = 24


def _axes(ax: "Axes | None") -> "Axes":
    if ax is not None:
        return ax
    pyplot = import_optional("matplotlib.pyplot", "plot", "skexterior.plotting")
    return pyplot.subplots(layout="constrained")[1]


def _literal(value: Any) -> str:
    """Keep matplotlib from reading a user's text as mathematics."""
    return str(value).replace("$", r"\$")


def plot_barcode(
    diagram: Any, k: int = 3, layer: int = 2, *, ax: "Axes | None" = None
) -> "Axes":
    """Draw a barcode, with the Top-K intervals of a layer below and their bars marked.

    Each interval has a colour, and is drawn in it again on each of its member bars.
    Arrows mark infinite ends.

    Parameters
    ----------
    diagram : array-like of shape (n_bars, 2)
        Births and deaths.
    k : int, default=3
        The number of intervals to mark, at most 100.
    layer : int, default=2
        The number of bars that make an interval.
    ax : matplotlib Axes, default=None
        Where to draw. None makes a new figure.

    Returns
    -------
    ax : matplotlib Axes
    """
    bars = check_diagram(diagram)
    intervals, members = top_k_intervals(
        bars, check_integer("k", k, 1, _MAX_MARKED), layer
    )
    ax = _axes(ax)
    low, high = finite_range(as_records(bars))
    low, high = (low, high) if low <= high else (0.0, 1.0)
    margin = 0.08 * (high - low or 1)
    edges = low - margin, high + margin

    # Members get a full row each. In a crowd, the other bars share a fixed height.
    rows = np.flatnonzero(bars[:, 1] > bars[:, 0])
    rows = rows[np.lexsort((-bars[rows, 1], bars[rows, 0]))]
    marked = np.isin(rows, members)
    crowded = len(rows) + len(intervals) > _MAX_TICKS
    thin = min(1, max(marked.sum(), 10) / max((~marked).sum(), 1)) if crowded else 1
    heights = np.where(marked, 1, thin)
    level = np.zeros(len(bars))
    level[rows] = heights.cumsum() - heights / 2
    top_levels = heights.sum() + 1.5 + np.arange(len(intervals))
    bottom = heights.sum() + 1.5 + len(intervals)

    _draw(ax, bars[rows[~marked]], level[rows[~marked]], 0.6 * thin, "0.75", edges)
    _draw(ax, bars[rows[marked]], level[rows[marked]], 0.7, "0.3", edges)
    shares = np.bincount(members.ravel(), minlength=len(bars))
    drawn = np.zeros(len(bars))
    for rank, (interval, group) in enumerate(zip(intervals, members, strict=True)):
        colour = f"C{(0, 1, 2, 3, 4, 5, 6, 8, 9)[rank % 9]}"  # the seventh is grey
        _draw(ax, interval[None], top_levels[[rank]], 0.7, colour, edges)
        stripe = 0.5 / shares[group]
        stripe_level = level[group] - 0.25 + (drawn[group] + 0.5) * stripe
        _draw(
            ax,
            np.tile(interval.clip(*edges), (layer, 1)),
            stripe_level,
            stripe,
            colour,
            edges,
        )
        drawn[group] += 1
        if len(intervals) <= _MAX_GUIDED:
            ax.vlines(
                interval[np.isfinite(interval)],
                level[group].min(),
                top_levels[rank],
                colour,
                ":",
                lw=1,
                zorder=0,
            )

    ticks = {} if crowded else {level[row]: f"bar {row}" for row in rows}
    if crowded:
        ticks[heights.sum() / 2] = f"{len(rows):,} bars"
    step = -(-len(intervals) // int(max(1, _MAX_TICKS * len(intervals) / bottom))) or 1
    for rank in range(0, len(intervals), step):
        ticks[top_levels[rank]] = (
            f"top {rank + 1}: {intervals[rank, 1] - intervals[rank, 0]:.3g}"
        )
    ax.set_yticks(list(ticks), list(ticks.values()))
    ax.tick_params(axis="y", length=0)
    ax.axhline(heights.sum() + 0.5, color="0.5", lw=0.8)
    what = "bars" if layer == 1 else f"overlaps of {layer} bars"
    title = (
        f"Layer {layer}: the longest {what}"
        if len(intervals)
        else f"Layer {layer} is empty"
    )
    ax.set(
        xlim=(edges[0] - margin / 3, edges[1] + margin / 3),
        ylim=(bottom - 0.25, -0.25),
        xlabel="filtration value",
        title=title,
    )
    return ax


def _draw(
    ax: "Axes",
    bars: Floats,
    levels: Floats,
    height: Any,
    colour: str,
    edges: tuple[float, float],
) -> None:
    from matplotlib.collections import PolyCollection

    left, right = bars.clip(*edges).T
    top, bottom = levels - height / 2, levels + height / 2
    corners = np.stack([left, top, right, top, right, bottom, left, bottom], axis=1)
    # The outline keeps bars thinner than a pixel visible.
    ax.add_collection(
        PolyCollection(list(corners.reshape(-1, 4, 2)), color=colour, lw=0.3)
    )
    for side, marker in enumerate("<>"):
        if (infinite := np.isinf(bars[:, side])).any():
            ax.plot(
                [edges[side]] * infinite.sum(),
                levels[infinite],
                marker,
                color=colour,
                ms=12,
                mec="white",
            )


def plot_profiles(
    features: Any, y: Any, *, feature_names: Any = None, ax: "Axes | None" = None
) -> "Axes":
    """Draw each class's median Top-K vector, with a band between the quartiles.

    Parameters
    ----------
    features : array-like or DataFrame of shape (n_samples, n_features)
        The vectorizer's output, or some of its columns.
    y : array-like of shape (n_samples,)
        The class of each sample.
    feature_names : array-like of str, default=None
        From ``get_feature_names_out()``; None takes a DataFrame's columns. They split
        the picture into one profile for each diagram, window and layer.
    ax : matplotlib Axes, default=None
        Where to draw. None makes a new figure.

    Returns
    -------
    ax : matplotlib Axes
    """
    values, classes = np.asarray(features, dtype=float), np.asarray(y)
    if values.ndim != 2 or classes.shape != values.shape[:1] or values.size == 0:
        raise ValueError(
            f"features has shape {values.shape} and y has shape {classes.shape}. Give"
            " one row of features and one class for each sample."
        )
    names = (
        getattr(features, "columns", None) if feature_names is None else feature_names
    )
    if names is not None and len(names) != values.shape[1]:
        raise ValueError(
            f"There are {len(names)} feature_names for {values.shape[1]} columns. Give"
            " one each."
        )
    blocks: dict[str, list[int]] = {}
    for column in range(values.shape[1]):
        block = "" if names is None else re.sub(r"(_top)?\d+$", "", str(names[column]))
        blocks.setdefault(block, []).append(column)

    ax = _axes(ax)
    codes, labels = pd.factorize(classes, sort=True, use_na_sentinel=False)
    handles = []
    for code in range(len(labels)):
        lower, median, upper = np.quantile(
            values[codes == code], [0.25, 0.5, 0.75], axis=0
        )
        for columns in blocks.values():
            x = np.add(columns, 1)
            ax.fill_between(
                x, lower[columns], upper[columns], color=f"C{code}", alpha=0.2
            )
            (line,) = ax.plot(x, median[columns], ".-", color=f"C{code}", ms=4)
        handles.append(line)
    legend = ax.legend(handles, [" "] * len(labels), title="class")
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(_literal(label))  # set late, or a leading "_" would hide it
    if list(blocks) != [""]:
        shown = list(blocks.items())[:: -(-len(blocks) // _MAX_TICKS)]
        centres = [np.mean(columns) + 1 for _, columns in shown]
        ax.set_xticks(
            centres,
            [_literal(block) for block, _ in shown],
            rotation=90 * (len(shown) > 6),
        )
    ax.set(
        xlabel="features, longest first in each block",
        ylabel="length (median, quartiles)",
    )
    return ax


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

    ax = _axes(ax)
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
    ax.set_xticks(range(table.shape[1]), map(_literal, table.columns))
    ax.set_yticks(range(table.shape[0]), map(_literal, table.index))
    ax.set(xlabel="k", ylabel="layers", title=f"Mean test {_literal(metric)}")
    return ax
