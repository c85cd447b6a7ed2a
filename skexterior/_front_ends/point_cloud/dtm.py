"""The sublevel sets of the distance to measure, on a grid."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from ..._utils.floats import as_floats
from ..._utils.input_warnings import SAMPLE, warn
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
_FEW_STEPS = 3
_LARGE_BOX = 10  # times the width of the bulk; a normal sample's is about 5


def check_bounds(bounds: Any) -> Floats | None:
    """Return a row (low, high) for each coordinate, or one flat pair for all."""
    if bounds is None:
        return None
    try:
        box = as_floats(bounds)
    except (TypeError, ValueError):
        box = np.empty(0)
    shapes = [(2,)] + [(n + 1, 2) for n in range(_MOST_COORDINATES)]
    is_finite = box.shape in shapes and np.abs(box).max() <= LARGEST_COORDINATE
    if not is_finite or (box[..., 0] > box[..., 1]).any():
        raise ValueError(
            "bounds must be a finite (low, high) for each of up to three coordinates,"
            f" or one for all, got {bounds!r}."
        )
    return box


@dataclass(frozen=True)
class DistanceToMeasure(Complex[Cloud]):
    n_neighbors: int
    resolution: int
    bounds: Floats | None

    remedy = "Lower resolution"

    def check(self, cloud: Cloud, n_points: int) -> None:
        width = cloud.points.shape[1]
        if width > _MOST_COORDINATES:
            raise ValueError(
                f"it has {width} coordinates, but complex='dtm' lays a grid in at most"
                " three. Project it, or use complex='dtm_rips'."
            )
        if self.bounds is not None and self.bounds.shape[:-1] not in ((), (width,)):
            raise ValueError(
                f"it has {width} coordinates, but bounds has {len(self.bounds)}. Give"
                " one (low, high) for each."
            )
        self._check_grid(width, explained=False)

    def inspect(self, cloud: Cloud) -> None:
        """Warn if the grid is coarse for the half of the points nearest the median."""
        offsets = np.abs(cloud.points - np.median(cloud.points, axis=0))
        bulk = 2 * np.median(offsets, axis=0).max()
        box = max(axis[-1] - axis[0] for axis in self.axes(cloud))
        step = box / (self.resolution - 1)
        if 0 < bulk < min(_FEW_STEPS * step, box / _LARGE_BOX):
            warn(
                f"{SAMPLE} lies mostly within a few cells of the grid, whose box is far"
                " larger, so its shape is lost. Set bounds around the bulk of the"
                " points, or use complex='dtm_rips', which needs no grid."
            )

    def axes(self, cloud: Cloud) -> list[Floats]:
        """Return the grid's places along each coordinate."""
        points = cloud.points
        box = self.bounds
        if box is None:
            box = np.column_stack([points.min(axis=0), points.max(axis=0)])
        return [
            np.linspace(low, high, self.resolution if low < high else 1)
            for low, high in np.broadcast_to(box, (points.shape[1], 2))
        ]

    def prepare(self, cloud: Cloud) -> Floats:
        """Return the distance to measure at each node of the grid."""
        points, axes = cloud.points, self.axes(cloud)
        grid = np.stack(np.meshgrid(*axes, indexing="ij", copy=False), axis=-1)
        nodes = grid.reshape(-1, len(axes))
        tree, k = KDTree(points), min(self.n_neighbors, len(points))
        values = []
        for block in np.array_split(
            nodes, min(len(nodes) * k // _BLOCK + 1, len(nodes))
        ):
            distances = np.reshape(tree.query(block, k)[0], (-1, k))
            values.append(np.sqrt(np.mean(distances**2, axis=1)))
        return np.concatenate(values).reshape(grid.shape[:-1])

    def solve(self, prepared: list[Floats]) -> list[list[Floats]]:
        return grid_diagrams(prepared, self.dimensions)

    def pairs(self, cloud: Cloud, diagrams: list[Floats]) -> list[Pairs]:
        self._check_grid(cloud.points.shape[1], explained=True)
        grid = self.prepare(cloud)
        found = zip(self.dimensions, grid_pairs(grid, self.dimensions), strict=True)
        entered = self.cut(grid)
        return [p._replace(find_supports=_region_finder(entered, d)) for d, p in found]

    def _check_grid(self, width: int, *, explained: bool) -> None:
        needed = grid_bytes(
            [self.resolution] * width, dimensions=self.dimensions, explained=explained
        )
        what = f"the {self.resolution**width:,} cells of its grid"
        check_memory(needed, self.max_memory, what, self.remedy)


def _region_finder(grid: Floats, dimension: int) -> SupportFinder | None:
    """Return the finder for a grid's pieces or holes, or None for other bars."""

    def find(
        bars: Floats, ends: Sequence[tuple[Cell, Cell]], spend: Spend
    ) -> tuple[Runs, Ints]:
        regions = grid_regions(grid, dimension, bars, ends)
        return regions(), np.indices(grid.shape).reshape(grid.ndim, -1).T

    return find if has_regions(grid, dimension) else None
