"""Rips filtrations whose points do not enter at 0.

From H1 on, the points' own times do not matter, so Ripser takes the edges. It would
start every bar of H0 at 0, so those come from union-find.
"""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from ..._compiler.jit import kernel, writable
from ..._kernels.forest import find_root
from ..._utils.typing import Floats, Ints
from ..supports.cells import Pairs
from .complex import piece_finder
from .rips import BYTES_A_MATRIX_ENTRY, Rips
from .space import Matrix, Network, Space, least_in_rows, within_reach

_BYTES_A_NEIGHBOUR = 48  # measured

_Item = TypeVar("_Item")


class _WeightedRips(Rips):
    @abstractmethod
    def _weigh(self, cloud: Space) -> tuple[Space, Floats]:
        """Return the values at which the edges enter, and those of the points."""

    def prepare(self, cloud: Space) -> tuple[Floats | None, Any]:
        """Return the bars of H0 and what Ripser takes, each only if it is needed."""
        weighted, births = self._weigh(cloud)
        bars = self._components(weighted, births)[0] if 0 in self.dimensions else None
        return bars, self._holes.prepare(weighted) if any(self.dimensions) else None

    def solve(self, prepared: list[Any]) -> list[list[Floats]]:
        if not any(self.dimensions):
            return [[bars] for bars, _ in prepared]
        holes = self._holes.solve([edges for _, edges in prepared])
        return [
            self._in_order(bars, found)
            for (bars, _), found in zip(prepared, holes, strict=True)
        ]

    def pairs(self, cloud: Space, diagrams: list[Floats]) -> list[Pairs]:
        weighted, births = self._weigh(cloud)
        bars, killers = self._components(weighted, births)
        cells = [((point,), tuple(edge)) for point, edge in enumerate(killers.tolist())]
        holes = [bars for d, bars in zip(self.dimensions, diagrams, strict=True) if d]
        finder = piece_finder(len(cloud), lambda: (killers, bars[:, 1]))
        components = Pairs(bars, cells, finder)
        return self._in_order(components, self._holes.pairs(weighted, holes))

    @property
    def _holes(self) -> Rips:
        return self._plain(tuple(d for d in self.dimensions if d))

    def _components(self, weighted: Space, births: Floats) -> tuple[Floats, Ints]:
        """Return each point's bar, and the edge at which it ends if it does."""
        edges, values = weighted.edges_within(self.threshold)
        killers = killing_edges(edges, values, births)
        dies = killers >= 0
        bars = np.column_stack([births, np.full(len(births), np.inf)])
        ends = np.zeros((len(births), 2), np.int64)
        bars[dies, 1], ends[dies] = values[killers[dies]], edges[killers[dies]]
        return bars, ends

    def _in_order(self, components: _Item, holes: list[_Item]) -> list[_Item]:
        rest = iter(holes)
        return [next(rest) if d else components for d in self.dimensions]


class SimilarityRips(_WeightedRips):
    """An edge enters at minus its similarity, and the nodes before any."""

    def _weigh(self, cloud: Space) -> tuple[Space, Floats]:
        return cloud, np.full(len(cloud), -np.inf)


@dataclass(frozen=True)
class DTMRips(_WeightedRips):
    """Rips weighted by the distance to measure, in the units of GUDHI's DTMRipsComplex.

    Anai et al., "DTM-based filtrations", with p = 1 and all values doubled.
    """

    n_neighbors: int

    # Not max_points, since farthest points would favour the outliers.
    remedy = "Keep a random part of the points, lower threshold or homology_dimensions"

    def _fixed_bytes(self, cloud: Space, n_points: int) -> int:
        a_point = _BYTES_A_NEIGHBOUR * min(self.n_neighbors, n_points)
        if not cloud.is_sparse(self.threshold):
            a_point = BYTES_A_MATRIX_ENTRY * n_points
        return super()._fixed_bytes(cloud, n_points) + a_point * n_points

    def _weigh(self, cloud: Space) -> tuple[Space, Floats]:
        k = min(self.n_neighbors, len(cloud))
        if not cloud.is_sparse(self.threshold):
            distances = cloud.matrix()
            weights = _root_mean_square(least_in_rows(distances, k))
            self._check_entry(weights)
            values = _entry(distances, weights[:, None], weights)
            return _EdgeValues(values), 2 * weights
        # One neighbour beyond half of this reach keeps a point from entering.
        weights = _root_mean_square(cloud.nearest(k, self.threshold * k**0.5))
        if isinstance(cloud, Network):  # elsewhere, inf means beyond the threshold
            self._check_entry(weights)
        edges, lengths = cloud.edges_within(self.threshold)  # none enters sooner
        values = _entry(lengths, *weights[edges.T])
        weighted = Network(len(cloud), *within_reach(edges, values, self.threshold))
        return weighted, 2 * weights

    def _check_entry(self, weights: Floats) -> None:
        """Refuse if more points never enter than could be outliers."""
        if self.strict and (n_lost := np.isinf(weights).sum()) > len(weights) / 10:
            raise ValueError(
                f"{n_lost:,} of its {len(weights):,} points would never enter, as fewer"
                " than n_neighbors points, themselves included, lie at a finite"
                " distance. Lower n_neighbors, or set strict=False to leave them out."
            )


class _EdgeValues(Matrix):
    """A matrix of the edges' values, which is exactly symmetric as it stands."""

    def matrix(self) -> Floats:
        return self.entries


def _root_mean_square(distances: Floats) -> Floats:
    with np.errstate(over="ignore"):  # such a distance stands for "never joined"
        return np.sqrt((distances**2).sum(axis=1) / distances.shape[1])


def _entry(distances: Floats, first: Floats, second: Floats) -> Floats:
    """Return the values of edges, from their lengths and the weights of their ends."""
    values = first + second
    values += distances
    np.maximum(values, 2 * first, out=values)
    return np.maximum(values, 2 * second, out=values)


def killing_edges(edges: Ints, values: Floats, births: Floats) -> Ints:
    """Return for each node the edge that joins it to an older one, or -1 for none."""
    killers = np.full(len(births), -1, np.int64)
    _join_in_order(
        writable(edges.astype(np.int64, copy=False)),
        np.argsort(values),
        writable(births),
        np.arange(len(births), dtype=np.int64),
        killers,
    )
    return killers


@kernel
def _join_in_order(
    edges: Ints, order: Ints, births: Floats, elder: Ints, killers: Ints
) -> None:
    for edge in order:
        old, young = find_root(edges[edge, 0], elder), find_root(edges[edge, 1], elder)
        if births[young] < births[old]:
            old, young = young, old
        if old != young:
            elder[young], killers[young] = old, edge
