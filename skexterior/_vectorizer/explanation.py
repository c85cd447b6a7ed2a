"""The table of `explain`: the interval at each rank of each feature."""

import numpy as np
import pandas as pd

from .._topk.counts import count_up_to
from .._topk.intervals import longest
from .._topk.windows import enclosed_parts
from .._utils.limits import check_output_size
from .._utils.typing import Floats, Ints
from .layout import Layout

# In words of 8 bytes, as `max_output_size` counts, and at the peak.
_WORDS_A_ROW, _WORDS_A_MEMBER = 28, 8


def tabulate_intervals(
    layouts: list[Layout], diagrams: list[Floats], max_output_size: float
) -> pd.DataFrame:
    """Explain the features of one sample, whose bars are checked and finite."""
    n_rows = sum(layout.n_ranks for layout in layouts)
    check_output_size(
        sum(map(_count_words, layouts, diagrams)),
        max_output_size,
        f"the memory of {n_rows:,} rows of intervals, in words of 8 bytes",
        "Lower k, take fewer layers or diagrams",
    )
    ends, layers = np.full((n_rows, 2), np.nan), np.empty(n_rows, np.int64)
    lengths, members = np.zeros(n_rows), np.empty(n_rows, object)
    members.fill(())
    start = 0
    for layout, bars in zip(layouts, diagrams, strict=True):
        for block, layer, bin_ends in layout.top_ks():
            k = bin_ends[-1]
            top, intervals, rows = _longest(bars, layout, block, layer, k)
            found = slice(start, start + len(rows))  # the rest is padding
            lengths[found], ends[found] = top, intervals
            layers[start : start + k] = layer
            members[found] = np.fromiter(map(tuple, rows.tolist()), object, len(rows))
            start += k
    diagram_names = pd.Index([layout.diagram for layout in layouts])
    columns = {
        "diagram": diagram_names.repeat([layout.n_ranks for layout in layouts]),
        "layer": layers,
        "birth": ends[:, 0],
        "death": ends[:, 1],
        "length": lengths,
        "members": members,
    }
    return pd.DataFrame(columns, index=_feature_of_each_row(layouts), copy=False)


def _count_words(layout: Layout, bars: Floats) -> int:
    offsets = np.array([0, len(bars)])
    n_members = sum(  # a block has no more intervals than the whole line
        layout.count_blocks(layer)
        * layer
        * count_up_to(bars, offsets, layer, ends[-1]).item()
        for layer, ends in layout.by_layer()
    )
    of_rows = layout.n_ranks * (_WORDS_A_ROW + layout.name_size)
    return of_rows + n_members * _WORDS_A_MEMBER


def _longest(
    bars: Floats, layout: Layout, block: int, layer: int, k: int
) -> tuple[Floats, Floats, Ints]:
    """Return the lengths, ends and members of a block's `k` longest intervals."""
    window = layout.windows[block]
    if layer > 1:
        intervals, members = longest(bars.clip(*window), k, layer)
        return intervals[:, 1] - intervals[:, 0], intervals, members
    if layout.encloses(block):
        parts, lengths = enclosed_parts(bars, *window)
    else:
        parts = bars.clip(*window)
        lengths = parts[:, 1] - parts[:, 0]
    # A sort starts far sooner than the search.
    rows = np.argsort(-lengths, kind="stable")[: min(k, np.count_nonzero(lengths))]
    return lengths[rows], parts[rows], rows[:, None]


def _feature_of_each_row(layouts: list[Layout]) -> pd.Index:
    bins = (feature for layout in layouts for feature in layout.features())
    features = np.fromiter(bins, [("name", object), ("size", np.int64)])
    return pd.Index(features["name"].repeat(features["size"]))
