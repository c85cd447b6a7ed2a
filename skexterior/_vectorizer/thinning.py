"""Read a column of large diagrams once, and keep only its longest bars."""

from dataclasses import replace

import numpy as np

from .._diagrams.checks import Column
from .._diagrams.packed import Packed
from .._kernels.scan import Survey
from .._topk.thinning import Longest, estimate_kept, keep_longest
from .._utils.parallel import run_tasks
from .._utils.typing import Floats

_MAX_KEPT_BARS = 2**24  # 256 MB
_MAX_KEPT_SHARE = 0.25


def thin_column(
    column: Column, n_wanted: int, n_jobs: int | None
) -> tuple[Column, Floats | None]:
    """Return the checked column of the longest bars, and the cut of each diagram.

    If that would not save much, return the column as it is, and None.
    """
    sizes = column.diagrams.sizes
    most = min(_MAX_KEPT_SHARE * sizes.sum(), _MAX_KEPT_BARS)
    if not 0 < n_wanted < most or estimate_kept(sizes, n_wanted) > most:
        return column, None
    tasks = [(part, n_wanted) for part in column.parts(n_jobs)]
    parts = list(run_tasks(_thin_part, tasks, n_jobs, prefer="threads"))
    kept = Packed.concatenate([Packed(part.bars, part.offsets) for part in parts])
    survey = Survey.join(part.survey for part in parts)
    cuts = np.concatenate([part.cuts for part in parts])
    return replace(column, diagrams=kept, survey=survey), cuts


def _thin_part(column: Column, n_wanted: int) -> Longest:
    packed = column.diagrams.pack()
    longest = keep_longest(packed.bars, packed.offsets, n_wanted)
    if column.rules.leave_alone(longest.survey):
        return longest
    packed = replace(column, diagrams=packed).pack()
    return keep_longest(packed.bars, packed.offsets, n_wanted)
