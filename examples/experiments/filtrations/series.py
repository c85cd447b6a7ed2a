"""Accuracy and speed on sets of the UCR archive."""

import json
import subprocess
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from common import markdown_table, run_missing

from . import peers
from .features import CONTROL, OURS, PLAIN, Quantiles, multiscale, values_alone


def _files(data: Path, part: str) -> list[Path]:
    return sorted((data / "ucr" / part).glob("*.npz"))


def _ask_peers(python: str, what: str, files: list[Path]) -> list[Any]:
    output = subprocess.check_output([python, peers.__file__, what, *files], text=True)
    return json.loads(output.splitlines()[-1])


def accuracies(file: Path) -> dict[str, float]:
    data = dict(np.load(file))
    methods = {
        OURS: multiscale(),
        CONTROL: Quantiles(),
        PLAIN: values_alone("sublevel"),
    }
    return {name: peers.ridge_accuracy(each, data) for name, each in methods.items()}


def report(data: Path, python: str, out: Path, n_jobs: int) -> str:
    scores = {}
    for part in ("development", "fresh"):
        files = _files(data, part)
        ours = run_missing(
            accuracies, {f: out / f"{f.stem}.json" for f in files}, n_jobs
        )
        theirs = run_missing(
            lambda _, files=files: _ask_peers(python, "accuracy", files),
            {part: out / f"peers-{part}.json"},
            n_jobs=1,
        )
        rows = [a | b for a, b in zip(ours.values(), theirs[part], strict=True)]
        scores[part] = 100 * pd.DataFrame(rows, index=[file.stem for file in files])
    published = pd.read_csv(data / "ucr/fresh/published.csv", index_col=0).dropna()
    scores["fresh, peers as published"] = scores["fresh"].loc[published.index]
    scores["fresh, peers as published"].update(100 * published)
    summary = [
        [f"{name}, {len(table)} sets", *_means_and_leads(table)]
        for name, table in scores.items()
    ]
    fresh = scores["fresh"].round(1)
    by_set = markdown_table(["Set", *fresh], fresh.itertuples())
    return f"{markdown_table(['Sets', *fresh], summary)}\n{by_set}"


def _means_and_leads(table: pd.DataFrame) -> list[str]:
    """Give each mean, and our lead over it with its standard error over the sets."""
    leads = table.rsub(table[OURS], axis=0)
    return [
        f"{table[name].mean():.1f}"
        + (name != OURS) * f" ({leads[name].mean():+.1f} ± {leads[name].sem():.1f})"
        for name in table
    ]


def race(data: Path, python: str) -> str:
    files = _files(data, "development")
    sets = [dict(np.load(file)) for file in files]
    rounds = [  # in turns, so that both meet the same noise
        (
            [peers.seconds_a_series(multiscale(), each) for each in sets],
            _ask_peers(python, "seconds", files),
        )
        for _ in range(3)
    ]
    ours, theirs = np.min(rounds, axis=0)
    ratios = ours / theirs
    row = [
        f"{1e3 * ours.mean():.2f}",
        f"{1e3 * theirs.mean():.2f}",
        f"{ours.sum() / theirs.sum():.1f}x",
        f"{ratios.min():.1f}x to {ratios.max():.1f}x",
    ]
    return markdown_table(["Ours (ms)", "MiniRocket (ms)", "Ratio", "By set"], [row])
