"""A sample as it reaches a front end, and what differs between the kinds of data."""

from collections.abc import Iterable
from typing import Any, NamedTuple, cast

import joblib
import numpy as np
from numpy.typing import NDArray

from .._front_ends.cubical.plan import CubicalPlan
from .._front_ends.graph.plan import GraphPlan
from .._front_ends.plan import Plan
from .._front_ends.point_cloud.dtm import DistanceToMeasure
from .._front_ends.supports.blocks import Supports
from .._front_ends.supports.cells import Cell
from .._utils.typing import Floats


class Arrival(NamedTuple):
    """The sample as it reaches one front end, with that front end's plan."""

    plan: Plan
    sample: Any
    supports: Supports  # of its bars there; empty unless asked for

    @property
    def has_own_grid(self) -> bool:
        """Whether the cells are nodes of a grid around a cloud, and not its points."""
        return isinstance(getattr(self.plan, "complex", None), DistanceToMeasure)

    def nodes(self) -> list[Cell]:
        """Return the cells of a graph's nodes, in order. Other samples have none."""
        if not isinstance(self.plan, GraphPlan):
            return []
        return [(node,) for node in self.plan.reader.nodes(self.sample)]

    def find_constant(self, diagrams: Iterable[Floats]) -> list[bool]:
        """Return for each diagram whether its function is constant on the sample."""
        plan = self.plan
        if isinstance(plan, GraphPlan):  # both ends of every bar are nodes' values
            return list(map(_is_constant, diagrams))
        if (
            isinstance(plan, CubicalPlan)
            and (arrays := plan.read([self.sample]))[0].size
        ):
            functions = (values for *_, values in plan.views.stacks(arrays, [0]))
            flags = list(map(_is_constant, functions))
            return [flag for flag in flags for _ in plan.views.dimensions]
        return [False for _ in diagrams]

    def read_grid(self) -> tuple[NDArray[Any], int | None]:
        """Return the array that the cells index, and the axis of its channels."""
        reader = cast(CubicalPlan, self.plan).reader
        (array,), axis = reader.read_all([self.sample]), reader.axis_of(self.sample)
        if axis is None or array.size == 0:
            return array.reshape(array.shape[1:]), None
        return np.moveaxis(array, 0, axis), axis

    def sees_the_same(self, other: "Arrival") -> bool:
        """Return True if another front end of this class gets the same sample."""
        if type(self.plan) is not type(other.plan):
            return False
        if isinstance(self.plan, CubicalPlan):  # each may fold it differently
            return np.array_equal(self.read_grid()[0], other.read_grid()[0])
        if self.sample is other.sample:
            return True
        # Each branch of a union takes its own view of a row of an array or a frame.
        is_array = hasattr(self.sample, "__array__")
        return is_array and joblib.hash(self.sample) == joblib.hash(other.sample)


def _is_constant(values: Floats) -> bool:
    finite = values[np.isfinite(values)]
    return bool((finite == finite[:1]).all())
