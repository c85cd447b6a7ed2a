"""Compute and explain the diagrams of point clouds and weighted networks."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from types import SimpleNamespace
from typing import Any, Self

import numpy as np
from sklearn.utils import check_scalar

from ..._diagrams.names import name_of
from ..._diagrams.packed import NO_BARS, Packed
from ..._utils.dependencies import import_optional
from ..._utils.parameters import check_choice, check_integer, check_integers, check_real
from ..._utils.samples import each_sample
from ..._utils.typing import Floats, Ints
from ..gudhi_calls import with_length
from ..plan import Explanation, Plan, Solver, Workers, list_rows
from ..supports.blocks import Block, Supports
from ..supports.cells import (
    Cell,
    Cells,
    SupportFinder,
    as_cells,
    finite_cells,
    match_pairs,
)
from ..supports.runs import Runs
from .alpha import Alpha
from .complex import Complex
from .dtm import DistanceToMeasure, check_bounds
from .metrics import Metric, check_metric
from .reading import point_names, read_space
from .rips import Rips
from .space import Network, Space
from .weighted_rips import DTMRips, SimilarityRips

_LARGEST_FIELD = 46337  # GUDHI's limit
_BOOLS = bool, np.bool_


@dataclass(frozen=True)
class PointCloudPlan(Plan):
    complex: Complex[Any]
    metric: Metric
    weight: str | None
    max_points: int | None
    end: float  # of the bars that outlive the threshold
    is_fitted: bool

    noun = "point cloud"

    @classmethod
    def of(
        cls, parameters: SimpleNamespace, learned: Mapping[str, Any], workers: Workers
    ) -> Self:
        weight, max_points = parameters.weight, parameters.max_points
        if max_points is not None:
            max_points = check_integer("max_points", max_points, 1)
        if not isinstance(weight, str | None):
            raise TypeError(
                f"weight must name an edge attribute or be None, got {weight!r}."
            )
        metric = check_metric(parameters.metric)
        chosen = _complex(parameters, metric)
        ends = check_scalar(parameters.end_at_threshold, "end_at_threshold", _BOOLS)
        end = chosen.threshold if ends else math.inf
        is_fitted = "_fitted_parameters" in learned
        return cls(workers, chosen, metric, weight, max_points, end, is_fitted)

    def read(self, X: Any) -> list[Space]:
        if not isinstance(self.complex, DistanceToMeasure):  # not all grids need it
            import_optional("gudhi", "gudhi", "PointCloudPersistence")
        return each_sample(self._read_one, list_rows(X, self.noun))

    def inspect(self, samples: list[Space]) -> None:
        """Refuse a threshold for similarities whose sign was probably forgotten."""
        threshold = self.complex.threshold
        is_doubtful = self.metric == "similarity" and 0 < threshold < np.inf
        if is_doubtful and self.complex.strict and not self.is_fitted:
            lengths = (cloud.edges_within(np.inf)[1] for cloud in samples)
            if not any((each > 0).any() for each in lengths):
                raise ValueError(
                    f"threshold={threshold:g} cuts nothing, as it is in the units of"
                    " the negated output and no similarity is negative. To keep those"
                    f" of at least {threshold:g}, set threshold={-threshold:g}. To keep"
                    " all, set strict=False."
                )

    def names(self) -> list[str]:
        return list(map(name_of, self.complex.dimensions))

    def solver(self) -> Solver:
        return self._solve

    def shares_of_task(self, samples: list[Any]) -> Floats:
        """Aim at tasks of some tens of milliseconds."""
        sizes = np.array(list(map(len, samples)), float)
        if isinstance(self.complex, DistanceToMeasure):
            widths = np.array([cloud.points.shape[1] for cloud in samples])
            return (float(self.complex.resolution) ** widths + sizes) / 50_000
        return (sizes + 1) ** 2 / 100_000

    def explain(self, sample: Any, batch: list[Space], support: bool) -> Explanation:
        found = self._diagrams(batch, 0)
        parts = list(self._explain_diagrams(sample, batch[0], found.diagrams()))
        cells = [pair for own, _ in parts for pair in own]
        blocks = [block for _, block in parts if support]
        supports = Supports(blocks, self.complex.max_memory)
        return Explanation(self._ended(found), cells, supports)

    def subsample(self, cloud: Space) -> tuple[Any, Ints]:
        """Return the points that `max_points` keeps, and their rows."""
        if self._n_kept(cloud) == len(cloud):
            return cloud, np.arange(len(cloud))
        rows = cloud.farthest_points(self._n_kept(cloud))
        return cloud.take(rows), rows

    def _read_one(self, sample: Any) -> Space:
        cloud = read_space(sample, self.metric, self.weight, self.complex.strict)
        if len(cloud) == 0:
            return cloud
        if isinstance(cloud, Network) and self._n_kept(cloud) < len(cloud):
            raise ValueError(
                "max_points would keep the nodes that no edge joins. Set it to"
                " None, or use metric='shortest_path'."
            )
        self.complex.check(cloud, self._n_kept(cloud))
        return cloud

    def _n_kept(self, cloud: Space) -> int:
        return min(len(cloud), self.max_points or len(cloud))

    def _solve(self, clouds: list[Space], first: int) -> Packed:
        return self._ended(self._diagrams(clouds, first))

    def _diagrams(self, clouds: list[Space], first: int) -> Packed:
        """Return the diagrams. Bars that outlive the threshold are still infinite."""

        def prepare(cloud: Space) -> Any:
            return (
                self.complex.prepare(self.subsample(cloud)[0]) if len(cloud) else None
            )

        prepared = each_sample(prepare, clouds, first)
        found = iter(self.complex.solve([x for x in prepared if x is not None]))
        no_diagrams = [NO_BARS] * len(self.complex.dimensions)
        rows = [next(found) if len(cloud) else no_diagrams for cloud in clouds]
        packed = Packed.of(
            [bars for column in zip(*rows, strict=True) for bars in column]
        )
        bars = self.complex.cut(packed.bars)
        bars = np.where(bars[:, :1] < self.end, bars, np.inf)  # born too late to last
        return with_length(Packed(bars, packed.offsets))

    def _ended(self, found: Packed) -> Packed:
        return Packed(np.minimum(found.bars, self.end), found.offsets)

    def _explain_diagrams(
        self, sample: Any, whole: Space, diagrams: list[Floats]
    ) -> Iterator[tuple[list[tuple[Cell, Cell]], Block]]:
        """Yield the critical cells and the supports of each diagram."""
        if not any(map(len, diagrams)):
            return
        cloud, rows = self.subsample(whole)
        (found,) = each_sample(partial(self.complex.pairs, diagrams=diagrams), [cloud])
        names, own_rows = point_names(sample, self.metric, len(whole)), rows.tolist()

        def name(cell: Iterable[int]) -> Cell:
            if isinstance(self.complex, DistanceToMeasure):
                return tuple(cell)
            return tuple(names[row] for row in sorted(own_rows[i] for i in cell))

        def find(finder: SupportFinder, *arguments: Any) -> tuple[Runs, Cells]:
            runs, cells = finder(*arguments)
            return runs, as_cells(map(name, cells.tolist()))

        for bars, pairs in zip(diagrams, found, strict=True):
            ends = match_pairs(bars, pairs._replace(bars=self.complex.cut(pairs.bars)))
            own = [(name(born), name(dies)) for born, dies in finite_cells(bars, ends)]
            if finder := pairs.find_supports:
                yield own, Block(len(bars), partial(find, finder, bars, ends))
            else:
                yield own, Block.of(own)


def _complex(p: SimpleNamespace, metric: Metric) -> Complex[Any]:
    """Check the parameters `p` of all complexes, and return the chosen one."""
    check_choice("complex", p.complex, ("rips", "alpha", "dtm", "dtm_rips"))
    if p.complex in ("alpha", "dtm") and metric not in ("auto", "euclidean"):
        raise ValueError(
            f"metric={p.metric!r} needs complex='rips'; {p.complex} is Euclidean."
        )
    if p.complex == "dtm_rips" and metric == "similarity":
        raise ValueError(
            "metric='similarity' needs complex='rips'. For 'dtm_rips', turn the"
            " similarities into distances, and set metric='precomputed'."
        )
    lowest = -math.inf if metric == "similarity" else 0
    shared: dict[str, Any] = {
        "dimensions": check_integers("homology_dimensions", p.homology_dimensions, 0),
        "threshold": check_real("threshold", p.threshold, lowest, finite=False),
        "field": _check_field(p.homology_coeff_field),
        "max_memory": check_real("max_memory", p.max_memory, 1, finite=False),
        "strict": check_scalar(p.strict, "strict", _BOOLS),
    }
    grid: dict[str, Any] = {
        "n_neighbors": check_integer("n_neighbors", p.n_neighbors, 1),
        "resolution": check_integer("resolution", p.resolution, 2),
        "bounds": check_bounds(p.bounds),
    }
    if metric == "similarity":
        return SimilarityRips(**shared, metric=metric)
    if p.complex == "rips":
        return Rips(**shared, metric=metric)
    if p.complex == "dtm_rips":
        return DTMRips(**shared, metric=metric, n_neighbors=grid["n_neighbors"])
    if p.complex == "alpha":
        return Alpha(**shared)
    return DistanceToMeasure(**shared, **grid)


def _check_field(value: Any) -> int:
    prime = check_integer("homology_coeff_field", value, 2, _LARGEST_FIELD)
    if any(prime % factor == 0 for factor in range(2, math.isqrt(prime) + 1)):
        raise ValueError(f"homology_coeff_field must be a prime, got {prime}.")
    return prime
