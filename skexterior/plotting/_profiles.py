"""Top-K vectors by class."""

import re
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ._common import MAX_TICKS, add_legend, axes_or_new, colour_turn, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_RANKS = r"(_top\d+-|_top)?\d+$"
# These tell classes apart once the colours have run out.
_DASHES, _MARKERS = ("-", "--", ":", "-."), ".s^xDv+"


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
        the picture into one profile for each diagram, block and layer.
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
    for column, name in enumerate([""] * values.shape[1] if names is None else names):
        blocks.setdefault(re.sub(_RANKS, "", str(name)), []).append(column)

    ax = axes_or_new(ax)
    codes, labels = pd.factorize(classes, sort=True, use_na_sentinel=False)
    handles = []
    for code in range(len(labels)):
        quartiles = np.quantile(values[codes == code], [0.25, 0.5, 0.75], axis=0)
        colour, turn = f"C{code}", colour_turn(code)
        dashes, marker = _DASHES[turn % len(_DASHES)], _MARKERS[turn % len(_MARKERS)]
        for columns in blocks.values():
            x, (lower, median, upper) = np.add(columns, 1), quartiles[:, columns]
            ax.fill_between(x, lower, upper, color=colour, alpha=0.2)
            (line,) = ax.plot(x, median, color=colour, ls=dashes, marker=marker, ms=4)
        handles.append(line)
    add_legend(ax, handles, labels, title="class")
    if list(blocks) != [""]:
        shown = list(blocks.items())[:: -(-len(blocks) // MAX_TICKS)]
        centres = [np.mean(columns) + 1 for _, columns in shown]
        ax.set_xticks(
            centres,
            [literal(block) for block, _ in shown],
            rotation=90 * (len(shown) > 6),
        )
    ax.set(
        xlabel="features, longest first in each block",
        ylabel="length (median, quartiles)",
    )
    return ax
