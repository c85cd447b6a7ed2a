"""All that a fitted vectorizer does in one call, fixed before the call starts."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import accumulate, compress, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._diagrams.checks import Column, Horizon
from .._diagrams.horizon import complete_horizon
from .._diagrams.packed import Packed
from .._kernels.scan import Survey
from .._topk.thinning import Longest, estimate_kept, keep_longest
from .._utils.parallel import run_tasks
from .._utils.typing import Floats
from .layout import Layout

_Block = NDArray[np.floating]
Kernel = Callable[[Packed, Layout], Floats]
"""From checked, finite bars to one row of features for each diagram."""

_MAX_KEPT_BARS = 2**24  # 256 MB


class _Chunk(NamedTuple):
    """One task: a run of samples of one diagram."""

    column: Column
    layout: Layout
    kernel: Kernel
    dtype: np.dtype

    def compute(self, horizon: Horizon | None) -> tuple[_Block | None, Survey]:
        """Return the features, or None if they need a horizon, and the survey."""
        column = self.column.checked()
        _, survey = column.check()
        if horizon is None and survey.n_infinite:
            return None, survey
        return self._cast(self.kernel(column.pack(horizon), self.layout)), survey

    def _cast(self, features: Floats) -> _Block:
        if self.dtype == np.float64:
            return features
        too_long = features.max(axis=1) > np.finfo(self.dtype).max
        if too_long.any():
            raise ValueError(
                f"{self.column.describe(int(too_long.argmax()))}: a length is too large"
                f" for {self.dtype}. Rescale the bars, or set dtype=np.float64."
            )
        return features.astype(self.dtype)


@dataclass(frozen=True)
class VectorizerPlan:
    """The features of each diagram, and how to compute them."""

    layouts: list[Layout]
    kernel: Kernel
    dtype: np.dtype
    n_jobs: int | None
    check_shape: Callable[[int, int], None]  # refuses too many samples and features
    n_longest: int  # the bars of a diagram that usually settle its features; 0 for all

    @property
    def width(self) -> int:
        return sum(layout.width for layout in self.layouts)

    @property
    def names_size(self) -> int:
        """The words of 8 bytes that the names of the features take."""
        return sum(layout.width * layout.name_size for layout in self.layouts)

    def check_size(self, n_samples: int) -> None:
        self.check_shape(n_samples, self.width)

    def vectorize(self, columns: list[Column]) -> _Block:
        """Return one row of features a sample, from one column a layout."""
        thinned, cuts = self._thin(columns)
        out, chunks = self._cut(thinned)
        self._fill(chunks, [chunk.layout.horizon for _, chunk in chunks])
        self._settle(out, columns, cuts)
        return out

    def vectorize_learning_horizon(
        self, columns: list[Column], estimator: Any
    ) -> tuple[_Block, Horizon]:
        """Return the features, and the horizon that the same pass learns.

        The layouts' horizons are ignored. Chunks with infinite bars wait for it.
        """
        thinned, cuts = self._thin(columns)
        out, chunks = self._cut(thinned)
        surveys = self._fill(chunks, [None] * len(chunks))
        horizon = complete_horizon(estimator, surveys)
        waiting = list(compress(chunks, (each.n_infinite for each in surveys)))
        self._fill(waiting, [horizon] * len(waiting))
        layouts = [layout._replace(horizon=horizon) for layout in self.layouts]
        replace(self, layouts=layouts)._settle(out, columns, cuts)
        return out, horizon

    def _thin(self, columns: list[Column]) -> tuple[list[Column], list[Floats | None]]:
        self.check_size(len(columns[0].diagrams))
        found = [_thin_column(each, self.n_longest, self.n_jobs) for each in columns]
        return [column for column, _ in found], [cuts for _, cuts in found]

    def _settle(
        self, out: _Block, columns: list[Column], all_cuts: list[Floats | None]
    ) -> None:
        """Use all bars for the samples in which one that was left out may count."""
        parts = zip(self._views(out), self.layouts, columns, all_cuts, strict=True)
        for view, layout, column, cuts in parts:
            if cuts is None:
                continue
            k = layout.bin_ends[0][-1]
            rows = np.flatnonzero(view[:, k - 1 :: k].min(axis=1) < cuts)
            if len(rows):
                plan = replace(self, layouts=[layout], n_longest=0)
                view[rows] = plan.vectorize([column.select(rows)])

    def _views(self, out: _Block) -> list[_Block]:
        """Return the columns of the output that belong to each layout."""
        ends = accumulate((layout.width for layout in self.layouts), initial=0)
        return [out[:, start:stop] for start, stop in pairwise(ends)]

    def _cut(self, columns: list[Column]) -> tuple[_Block, list[tuple[_Block, _Chunk]]]:
        """Return an empty output, and each chunk beside its view of that."""
        out = np.empty((len(columns[0].diagrams), self.width), self.dtype)
        # Many columns keep the workers busy without being cut for them.
        n_jobs = self.n_jobs if len(columns) < 16 else 1
        chunks = []
        parts = zip(self._views(out), self.layouts, columns, strict=True)
        for view, layout, column in parts:
            costs = column.diagrams.sizes * len(layout.windows) + float(layout.n_ranks)
            for rows in column.split(costs, n_jobs):
                chunk = _Chunk(column.part(rows), layout, self.kernel, self.dtype)
                chunks.append((view[rows], chunk))
        return out, chunks

    def _fill(
        self, chunks: list[tuple[_Block, _Chunk]], horizons: list[Horizon | None]
    ) -> list[Survey]:
        """Write the features of the chunks to their views, and return their surveys."""
        tasks = [(c, horizon) for (_, c), horizon in zip(chunks, horizons, strict=True)]
        results = run_tasks(_Chunk.compute, tasks, self.n_jobs, prefer="threads")
        surveys: list[Survey] = []
        for features, survey in results:  # zip would keep the last features alive
            view, _ = chunks[len(surveys)]
            if features is not None:
                view[:] = features
            surveys.append(survey)
            del features  # or the next chunk may not fit in the memory of this one
        return surveys


def _thin_column(
    column: Column, n_wanted: int, n_jobs: int | None
) -> tuple[Column, Floats | None]:
    """Return the checked column of the longest bars, and the cut of each diagram.

    If that would not save much, return the column as it is, and None.
    """
    sizes = column.diagrams.sizes
    if not 0 < 4 * n_wanted < sizes.sum():
        return column, None
    # It pays sooner with infinite bars, which programs mostly list first or last.
    first = column.diagrams.diagram(0)
    share = 1 / 4 if np.isinf(first[:1]).any() or np.isinf(first[-1:]).any() else 1 / 8
    if estimate_kept(sizes, n_wanted) > min(share * sizes.sum(), _MAX_KEPT_BARS):
        return column, None
    tasks = [(part, n_wanted) for part in column.parts(n_jobs)]
    parts = list(run_tasks(_thin_part, tasks, n_jobs, prefer="threads"))
    kept = Packed.concatenate([Packed(part.bars, part.offsets) for part in parts])
    survey = Survey.join(part.survey for part in parts)
    cuts = np.concatenate([part.cuts for part in parts])
    return replace(column, diagrams=kept, survey=survey), cuts


def _thin_part(column: Column, n_wanted: int) -> Longest:
    packed = column.pack_as_given()
    longest = keep_longest(packed.bars, packed.offsets, n_wanted)
    if column.rules.leave_alone(longest.survey):
        return longest
    packed = replace(column, diagrams=packed).pack()
    return keep_longest(packed.bars, packed.offsets, n_wanted)
