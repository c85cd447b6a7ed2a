"""The sublevel sets of the distance to measure, on a grid."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from ..._diagrams.packed import NO_BARS
from ..._utils.floats import as_floats
from ..._utils.limits import check_memory
from ..._utils.typing import Floats, Ints
from ..grids.diagrams import grid_bytes, grid_diagrams, grid_pairs
from ..grids.regions import grid_regions, has_regions
from ..supports.cells import Cell, Pairs, SupportFinder
from ..supports.runs import Runs, Spend
from .complex import Complex
from .metrics import Cloud
from .reading import LARGEST_COORDINATE

_MOST_COORDINATES = 3
_BLOCK = 2**16  # distances to neighbours held at a time

# A far outlier's own distance to measure exceeds both of these.
_TIMES_THE_MEDIAN = 5
_SHARE_OF_THE_BOX = 1 / 3

_FEW_CELLS = 4  # across these, a circle's loop loses a quarter of its length
_USUAL_STEPS = 47  # a lower resolution than the default is the user's own choice
_FEWEST_POINTS = 20  # of a shape; fewer form one by chance
_MOST_SHAPES = 5  # more clumps than this are the dots of a larger figure
_CLOSE_UP = 16  # the resolution at which some of the points are searched for a shape

Bounds = Floats | Literal["auto"] | None


def check_bounds(bounds: Any) -> Bounds:
    """Return "auto", None, a row (low, high) a coordinate, or one pair for all."""
    if bounds is None or (isinstance(bounds, str) and bounds == "auto"):
        return None if bounds is None else "auto"
    try:
        box = as_floats(bounds)
    except (TypeError, ValueError):
        box = np.empty(0)
    shapes = [(2,)] + [(n + 1, 2) for n in range(_MOST_COORDINATES)]
    is_finite = box.shape in shapes and np.abs(box).max() <= LARGEST_COORDINATE
    if not is_finite or (box[..., 0] > box[..., 1]).any():
        raise ValueError(
            "bounds must be 'auto', None, or a finite (low, high) for each of up to"
            f" three coordinates or for all, got {bounds!r}."
        )
    return box


@dataclass(frozen=True)
class DistanceToMeasure(Complex[Cloud]):
    n_neighbors: int
    resolution: int
    bounds: Bounds

    remedy = "Lower resolution"

    def check(self, cloud: Cloud, n_points: int) -> None:
        width, box = cloud.points.shape[1], self.bounds
        if width > _MOST_COORDINATES:
            raise ValueError(
                f"it has {width} coordinates, but complex='dtm' lays a grid in at most"
                " three. Project it, or use complex='dtm_rips'."
            )
        if isinstance(box, np.ndarray) and box.shape[:-1] not in ((), (width,)):
            raise ValueError(
                f"it has {width} coordinates, but bounds has {len(box)}. Give"
                " one (low, high) for each."
            )
        self._check_grid(width, explained=False)

    def axes(self, cloud: Cloud) -> list[Floats]:
        """Return the grid's places along each coordinate."""
        points = cloud.points
        if isinstance(self.bounds, np.ndarray):
            box = np.broadcast_to(self.bounds, (points.shape[1], 2))
            return _axes_around(box.T, self.resolution)
        if self.bounds == "auto":
            # With one neighbour, each point would measure 0.
            own = _measure(points, points, max(self.n_neighbors, 2))
            points, own = self._without_far_outliers(points, own)
            if self.strict:
                self._check_steps(points, own)
        return _axes_around(points, self.resolution)

    def prepare(self, cloud: Cloud) -> Floats:
        return _measure_on_grid(cloud.points, self.axes(cloud), self.n_neighbors)

    def solve(self, prepared: list[Floats]) -> list[list[Floats]]:
        return grid_diagrams(prepared, self.dimensions)

    def pairs(self, cloud: Cloud, diagrams: list[Floats]) -> list[Pairs]:
        self._check_grid(cloud.points.shape[1], explained=True)
        grid = self.prepare(cloud)
        found = zip(self.dimensions, grid_pairs(grid, self.dimensions), strict=True)
        entered = self.cut(grid)
        return [p._replace(find_supports=_region_finder(entered, d)) for d, p in found]

    def _check_steps(self, points: Floats, own: Floats) -> None:
        """Refuse a grid on which most dense points form a few tiny shapes."""
        step = _width(points) / max(self.resolution - 1, _USUAL_STEPS)
        n_dense = np.count_nonzero(own < step)
        fewest = max(_FEWEST_POINTS, n_dense / _MOST_SHAPES)
        n_lost = sum(
            len(rows)
            for rows in _small_clumps(points, own, step)
            if len(rows) >= fewest and self._has_shape(points[rows], own[rows])
        )
        if n_lost > max(0.6 * n_dense, len(points) / 10):
            raise ValueError(
                f"its grid is too coarse: {n_lost:,} of its points form shapes that"
                f" span a few steps of {step:.2g}. Set bounds around the part that"
                " matters, raise resolution, or use complex='dtm_rips', which needs no"
                " grid. To keep this grid, set strict=False."
            )

    def _without_far_outliers(
        self, points: Floats, own: Floats
    ) -> tuple[Floats, Floats]:
        """Return the other points and their `own` distances to measure.

        Each outlier that goes shrinks the box, which may expose the next. Sparse points
        that enclose a hole, as a ring beside a dense clump does, are no outliers.
        """
        usual = _TIMES_THE_MEDIAN * np.median(own)
        while (is_far := own > max(usual, _SHARE_OF_THE_BOX * _width(points))).any():
            if self._longest_bar(points[own > usual], 1) > _width(points) / 20:
                break
            points, own = points[~is_far], own[~is_far]
        return points, own

    def _has_shape(self, points: Floats, own: Floats) -> bool:
        """Return True if a clump has holes or parts."""
        points, _ = self._without_far_outliers(points, own)
        return self._longest_bar(points, 0) > _width(points) / 10

    def _longest_bar(self, points: Floats, lowest: int) -> float:
        """Return the longest finite length from dimension `lowest` on, in close-up."""
        n_neighbors = max(self.n_neighbors, _FEWEST_POINTS // 2)
        if len(points) <= n_neighbors:  # the distance to measure is then convex
            return 0
        grid = _measure_on_grid(points, _axes_around(points, _CLOSE_UP), n_neighbors)
        (diagrams,) = grid_diagrams([grid], tuple(range(grid.ndim)))
        lengths = np.diff(np.vstack([NO_BARS, *diagrams[lowest:]]))
        return float(lengths.max(where=lengths < np.inf, initial=0))

    def _check_grid(self, width: int, *, explained: bool) -> None:
        needed = grid_bytes(
            [self.resolution] * width, dimensions=self.dimensions, explained=explained
        )
        what = f"the {self.resolution**width:,} cells of its grid"
        check_memory(needed, self.max_memory, what, self.remedy)


def _measure(points: Floats, places: Floats, n_neighbors: int) -> Floats:
    """Return the distance to the measure of `points` at each of `places`."""
    tree, k = KDTree(points), min(n_neighbors, len(points))
    step, values = _BLOCK // k + 1, []
    for start in range(0, len(places), step):
        distances = np.reshape(tree.query(places[start : start + step], k)[0], (-1, k))
        values.append(np.sqrt(np.mean(distances**2, axis=1)))
    return np.concatenate(values)


def _measure_on_grid(points: Floats, axes: list[Floats], n_neighbors: int) -> Floats:
    grid = np.stack(np.meshgrid(*axes, indexing="ij", copy=False), axis=-1)
    nodes = grid.reshape(-1, len(axes))
    return _measure(points, nodes, n_neighbors).reshape(grid.shape[:-1])


def _axes_around(points: Floats, resolution: int) -> list[Floats]:
    ends = zip(points.min(axis=0), points.max(axis=0), strict=True)
    return [
        np.linspace(low, high, resolution if low < high else 1) for low, high in ends
    ]


def _width(points: Floats) -> float:
    return float(np.ptp(points, axis=0).max())


def _small_clumps(points: Floats, own: Floats, step: float) -> Iterator[Ints]:
    """Yield the rows of each group of dense points that spans only a few cells."""
    rows = np.flatnonzero(own < step)
    if len(rows) == 0:
        return
    cells = np.rint((points[rows] - points.min(axis=0)) / step).astype(np.intp)
    is_occupied = np.zeros(cells.max(axis=0) + 1, bool)
    is_occupied[tuple(cells.T)] = True
    labels = ndimage.label(is_occupied, np.ones([3] * is_occupied.ndim))[0]
    groups = labels[tuple(cells.T)]
    for group, box in enumerate(ndimage.find_objects(labels), 1):
        if max(labels[box].shape) <= _FEW_CELLS:
            yield rows[groups == group]


def _region_finder(grid: Floats, dimension: int) -> SupportFinder | None:
    """Return the finder for a grid's pieces or holes, or None for other bars."""

    def find(
        bars: Floats, ends: Sequence[tuple[Cell, Cell]], spend: Spend
    ) -> tuple[Runs, Ints]:
        regions = grid_regions(grid, dimension, bars, ends)
        return regions(), np.indices(grid.shape).reshape(grid.ndim, -1).T

    return find if has_regions(grid, dimension) else None
