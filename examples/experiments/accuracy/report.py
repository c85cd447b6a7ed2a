"""The tables and the plot of the accuracy experiment."""

from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd
from common import markdown_table
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter
from scipy.stats import gmean

from .methods import COMPARED, LADDER, LAYER_COMPARISONS, OURS, PEERS, PROFILE
from .search import CLASSIFIERS
from .tasks import ORBIT5K

_FULL_NAMES = {
    "Profile": "TopKProfileVectorizer",
    "Exterior": "TopKExteriorVectorizer",
    "Image": "PersistenceImage",
    "Betti": "BettiCurve",
    "Statistics": "38 statistics",
}
# These keep the labels of close points apart.
_LABELLED_LEFT = ("Landscape", "Image")
_LABEL_HEIGHTS = {"Exterior": -12, "Landscape": 0, "Atol": -7, "Image": 0}


def _accuracies(scores: pd.DataFrame, classifier: str) -> pd.DataFrame:
    """Return the mean over folds, by task and method."""
    rows = scores[(scores["classifier"] == classifier) & (scores["task"] != ORBIT5K)]
    return rows.pivot_table("accuracy", "task", "method", sort=False)


def _gain(differences: pd.Series) -> str:
    error = f" ± {differences.sem():.1f}" if len(differences) > 1 else ""
    return f"{differences.mean():+.1f}{error}"


def _accuracy_section(scores: pd.DataFrame, classifier: str) -> str:
    table = _accuracies(scores, classifier)[list(COMPARED)]
    rows = [
        [name, *(f"**{x:.1f}**" if x == row.max() else f"{x:.1f}" for x in row)]
        for name, row in [*table.iterrows(), ("Mean", table.mean())]
    ]
    rival = table[list(PEERS)].mean().idxmax()
    lead = _gain(table[PROFILE] - table[rival])
    n_first = (table[PROFILE] >= table.max(axis=1)).sum()
    return (
        f"## Accuracy with the {classifier}\n\n"
        f"{markdown_table(['Task', *table], rows)}\n"
        f"{PROFILE} minus the best peer, {rival}, is {lead}."
        f" It is first on {n_first} of {len(table)} tasks.\n"
    )


def _cost_section(scores: pd.DataFrame, times: pd.DataFrame) -> str:
    seconds = times.groupby("method")["seconds"].agg(gmean)
    scores = scores[(scores["classifier"] == "SVM") & (scores["task"] != ORBIT5K)]
    rows = []
    for name, method in COMPARED.items():
        searches = scores[scores["method"] == name]
        at_end = searches["value"].isin([method.ladder[0], method.ladder[-1]])
        rows.append(
            [
                name,
                f"{method.setting}: {', '.join(map(str, method.ladder))}",
                f"{searches['tried'].mean():.1f}",
                f"{(searches['value'] != method.start).mean():.0%}",
                f"{at_end.mean():.0%}",
                f"{searches['width'].median():,.0f}",
                f"{float(f'{1e6 * seconds[name]:.2g}'):,g}",
                f"{float(f'{seconds[name] / seconds[PROFILE]:.2g}'):g}",
            ]
        )
    header = ["Method", "Searched", "Values tried", "Left the start", "At an end"]
    header += ["Median width", "µs a sample", f"Times {PROFILE}'s"]
    return f"## Search, width and time\n\n{markdown_table(header, rows)}"


def _ladder_section(scores: pd.DataFrame) -> str:
    means = [_accuracies(scores, classifier).mean() for classifier in CLASSIFIERS]
    rows = [[f"`{call}`", *(f"{mean[call]:.1f}" for mean in means)] for call in LADDER]
    return f"## Without a search\n\n{markdown_table(['Settings', *CLASSIFIERS], rows)}"


def _layers_section(scores: pd.DataFrame) -> str:
    rows = []
    for without, with_layers in LAYER_COMPARISONS:
        for classifier in CLASSIFIERS:
            table = _accuracies(scores, classifier)
            gains = table[with_layers] - table[without]
            means = (
                f"{name}: {table[name].mean():.1f}" for name in (without, with_layers)
            )
            ends = (
                f"{gains[task]:+.1f}, {task}"
                for task in (gains.idxmin(), gains.idxmax())
            )
            rows.append([classifier, *means, _gain(gains), *ends])
    header = ["Classifier", "Without", "With", "Gain", "Least", "Most"]
    return f"## What higher layers add\n\n{markdown_table(header, rows)}"


def _neighbours_section(neighbours: pd.DataFrame) -> str:
    rows = [*neighbours.round(1).itertuples(), ["Mean", *neighbours.mean().round(1)]]
    return f"## One neighbour\n\n{markdown_table(['Task', *neighbours], rows)}"


def _orbit5k_section(scores: pd.DataFrame) -> str:
    rows = [
        [
            method,
            f"{splits['accuracy'].mean():.1f} ± {splits['accuracy'].std():.1f}",
            f"{splits['width'].median():,.0f}",
        ]
        for method, splits in scores.groupby("method", sort=False)
    ]
    return f"## {ORBIT5K}\n\n{markdown_table(['Method', 'SVM', 'Median width'], rows)}"


def write_report(
    scores: pd.DataFrame, times: pd.DataFrame, neighbours: pd.DataFrame
) -> str:
    sections = []
    is_orbit5k = scores["task"] == ORBIT5K
    if not is_orbit5k.all():
        sections += [_accuracy_section(scores, name) for name in CLASSIFIERS]
        sections.append(_ladder_section(scores))
        sections += [_cost_section(scores, times), _layers_section(scores)]
        sections.append(_neighbours_section(neighbours))
    if is_orbit5k.any():
        sections.append(_orbit5k_section(scores[is_orbit5k]))
    return "\n".join(sections)


def draw(scores: pd.DataFrame, times: pd.DataFrame, path: Path) -> None:
    seconds = times.groupby("method")["seconds"].agg(gmean)
    figure, axes = plt.subplots(
        1, 2, figsize=(9, 3.8), sharex=True, sharey=True, layout="constrained"
    )
    for ax, classifier in zip(axes, CLASSIFIERS, strict=True):
        table = _accuracies(scores, classifier)
        for method in COMPARED:
            place = (1e6 * seconds[method], table[method].mean())
            colour = "C3" if method in OURS else "0.3"
            ax.plot(*place, "o", color=colour)
            label = _FULL_NAMES.get(method, method)
            side, gap = ("right", -6) if method in _LABELLED_LEFT else ("left", 6)
            style = {"textcoords": "offset points", "ha": side, "color": colour}
            ax.annotate(label, place, (gap, _LABEL_HEIGHTS.get(method, -3)), **style)
        ax.set(title=f"With the {classifier}", xscale="log")
        ax.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
        ax.xaxis.set_major_formatter(StrMethodFormatter("{x:,g}"))
        ax.xaxis.set_minor_formatter(NullFormatter())
        ax.margins(0.2, 0.1)
        ax.grid(alpha=0.25)
        ax.spines[["top", "right"]].set_visible(False)
    axes[0].set_ylabel(f"mean accuracy on {len(table)} tasks (%)")
    figure.supxlabel("µs to vectorize a sample (geometric mean)", fontsize="medium")
    figure.savefig(path, dpi=120)
    plt.close(figure)
