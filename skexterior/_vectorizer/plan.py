"""All that a fitted vectorizer does in one call, fixed before the call starts."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._diagrams.checks import Column, Horizon
from .._diagrams.horizon import complete_horizon
from .._diagrams.packed import Loose, Packed
from .._kernels.scan import Survey
from .._utils.input_warnings import warnings_once
from .._utils.limits import check_output_size
from .._utils.parallel import run_tasks, split_by_cost
from .._utils.typing import Floats
from .layout import Layout

_Block = NDArray[np.floating]
Kernel = Callable[[Packed, Layout], Floats]
"""From checked, finite bars to one row of features for each diagram."""

# Bars and Top-K values in one call of the kernel: few enough to stay in the
# processor's cache and to let Ctrl-C through, enough to hide Python's overhead.
_CHUNK_COST = 2**18
_IN_PLACE = 2**15  # from this many bars, a call of its own costs less than a copy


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


class SizeLimit(NamedTuple):
    """`max_output_size`, and the parameter that sets the number of blocks."""

    max_output_size: Any
    blocks_parameter: str

    def check(self, n_samples: int, width: int) -> None:
        check_output_size(
            n_samples * width,
            self.max_output_size,
            f"{n_samples:,} samples x {width:,} features",
            f"Lower k, take fewer layers, {self.blocks_parameter} or"
            " homology_dimensions, transform fewer samples at a time",
        )


@dataclass(frozen=True)
class VectorizerPlan:
    """The features of each diagram, and how to compute them."""

    layouts: list[Layout]
    kernel: Kernel
    dtype: np.dtype
    n_jobs: int | None
    limit: SizeLimit

    @property
    def width(self) -> int:
        return sum(layout.width for layout in self.layouts)

    def check_size(self, n_samples: int) -> None:
        self.limit.check(n_samples, self.width)

    def vectorize(self, columns: list[Column]) -> _Block:
        """Return one row of features a sample, from one column a layout."""
        out, chunks = self._cut(columns)
        with warnings_once():
            self._fill(chunks, [chunk.layout.horizon for _, chunk in chunks])
        return out

    def vectorize_learning_horizon(
        self, columns: list[Column], estimator: Any
    ) -> tuple[_Block, Horizon]:
        """Return the features, and the horizon that the same pass learns.

        The layouts' horizons are ignored. Chunks with infinite bars are read twice.
        """
        out, chunks = self._cut(columns)
        with warnings_once():
            surveys = self._fill(chunks, [None] * len(chunks))
            horizon = complete_horizon(estimator, surveys)
            waiting = list(compress(chunks, (each.n_infinite for each in surveys)))
            self._fill(waiting, [horizon] * len(waiting))
        return out, horizon

    def _cut(self, columns: list[Column]) -> tuple[_Block, list[tuple[_Block, _Chunk]]]:
        """Return an empty output, and each chunk beside its view of that."""
        n_samples = len(columns[0].diagrams)
        self.check_size(n_samples)
        out = np.empty((n_samples, self.width), self.dtype)
        # Many columns keep the workers busy without being cut for them.
        n_jobs = self.n_jobs if len(columns) < 16 else 1
        chunks, stop = [], 0
        for column, layout in zip(columns, self.layouts, strict=True):
            start, stop = stop, stop + layout.width
            costs = column.diagrams.sizes * len(layout.windows) + float(layout.n_ranks)
            if isinstance(column.diagrams, Loose):
                costs[column.diagrams.sizes >= _IN_PLACE] += _CHUNK_COST
            for rows in split_by_cost(costs, _CHUNK_COST, n_jobs):
                chunk = _Chunk(column.part(rows), layout, self.kernel, self.dtype)
                chunks.append((out[rows, start:stop], chunk))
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
