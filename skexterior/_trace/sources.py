"""Join the intervals of a sample's features to the cells of their bars."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from operator import attrgetter
from typing import Any

import numpy as np
import pandas as pd

from .._diagrams.names import dimension_of, name_of
from .._front_ends.base import FrontEnd
from .._front_ends.graph.plan import GraphPlan
from .._front_ends.point_cloud.dtm import DistanceToMeasure
from .._front_ends.supports.blocks import check_support
from .._front_ends.supports.cells import Cell, Support, as_cells
from .._utils.parameters import check_integer
from .._utils.typing import Flags, Floats
from .._vectorizer.base import Vectorizer
from .following import Arrival, Diagram, follow_sample, split_at_vectorizer
from .weights import weigh_features

CellWeights = dict[Cell, float]

_CHOOSE_ONE = "Choose one of them with front_end=0, 1, ..."


class Trace:
    """The intervals of one sample's features, joined to the bars of its front ends."""

    def __init__(self, model: Any, sample: Any, *, support: bool = False) -> None:
        self._support = check_support(support)
        before, vectorizer, self._later_steps = split_at_vectorizer(model)
        self.arrivals, diagrams = follow_sample(before, sample, self._support)
        names = _name_diagrams(before[-1], vectorizer, len(diagrams))
        row = np.fromiter((diagram.bars for diagram in diagrams), object)
        self.intervals = vectorizer.explain(pd.Series(row, names))
        self._diagrams = dict(zip(names, diagrams, strict=True))
        self._members = [
            (self._diagrams[name], rows)
            for name, rows in self.intervals[["diagram", "members"]].to_numpy()
        ]

    def sources(self) -> Iterator[tuple[tuple[Cell, Cell], ...]]:
        """Yield the cells of the members of each row of `intervals`."""
        for diagram, rows in self._members:
            yield tuple(diagram.cells[row] for row in rows)

    def supports(self) -> Iterator[tuple[Support, ...]]:
        """Yield the supports of the members of each row of `intervals`."""
        wanted: list[set[int]] = [set() for _ in self.arrivals]
        for diagram, rows in self._members:
            wanted[diagram.arrival].update(diagram.first_row + row for row in rows)
        found = [
            dict(zip(rows, arrival.supports.spell(np.array(rows, int)), strict=True))
            for arrival, rows in zip(self.arrivals, map(sorted, wanted), strict=True)
        ]
        for diagram, rows in self._members:
            yield tuple(found[diagram.arrival][diagram.first_row + row] for row in rows)

    def spread(self, weights: Any) -> list[CellWeights]:
        """Return for each arrival the weight that the features put on each cell.

        Under `support`, each cell of a bar's support bears all of that bar's weight. A
        piece that is the whole sample would show no place, so it keeps its own cells.
        """
        found: list[CellWeights] = [defaultdict(float) for _ in self.arrivals]
        by_bar = [np.zeros(arrival.supports.n_bars) for arrival in self.arrivals]
        for diagram, members in self._weigh_members(weights):
            if self._support:
                rows, shares = members["bar"].to_numpy(), members["share"].to_numpy()
                is_whole = rows == diagram.whole
                parts = diagram.first_row + rows[~is_whole]
                np.add.at(by_bar[diagram.arrival], parts, shares[~is_whole])
                members = members.assign(share=shares * is_whole)
            by_end = _share_among_ends(members, diagram.open_bars)
            for row, side in np.argwhere(by_end).tolist():
                if cell := diagram.cells[row][side]:
                    found[diagram.arrival][cell] += by_end.item(row, side)
        for arrival, shares, by_cell in zip(self.arrivals, by_bar, found, strict=True):
            for cell, weight in arrival.supports.spread(shares).items():
                by_cell[cell] += weight
        return found

    def spread_over_one_sample(
        self, weights: Any, front_end: int | None
    ) -> list[tuple[Arrival, CellWeights]]:
        """Return the chosen arrival with its `spread`, or all if they see the same."""
        found = list(zip(self.arrivals, self.spread(weights), strict=True))
        if front_end is not None:
            return [found[check_integer("front_end", front_end, 0, len(found) - 1)]]
        if not all(map(self.arrivals[0].sees_the_same, self.arrivals[1:])):
            raise ValueError(f"The front ends see different things. {_CHOOSE_ONE}")
        return found

    def _weigh_members(self, weights: Any) -> Iterator[tuple[Diagram, pd.DataFrame]]:
        """Yield each diagram that gets weight, with a row for each member `bar`.

        The intervals of a bin share its weight by length. The rows of an interval hold
        its `share`, and have one number in the index. Under `support`, each member
        stands alone, with an equal part. Under a constant function all cells tie, so
        none of them gets any weight.
        """
        feature, names = self.intervals.index.factorize()
        lengths = self.intervals["length"].to_numpy()
        totals = np.bincount(feature, lengths)
        shares = weigh_features(weights, pd.Index(names), self._later_steps)[feature]
        shares *= lengths / np.where(totals > 0, totals, 1)[feature]
        table = self.intervals.assign(share=shares, bar=self.intervals["members"])
        table = table[shares != 0].reset_index(drop=True)
        if self._support:
            table["share"] /= np.fromiter(map(len, table["bar"]), float)
        table = table.explode("bar", ignore_index=self._support).astype({"bar": int})
        is_constant = dict(zip(self._diagrams, self._find_constant(), strict=True))
        for name, members in table.groupby("diagram", sort=False, observed=True):
            if not is_constant[name]:
                yield self._diagrams[name], members

    def _find_constant(self) -> Iterator[bool]:
        for number, diagrams in groupby(self._diagrams.values(), attrgetter("arrival")):
            yield from self.arrivals[number].find_constant(d.bars for d in diagrams)


def trace(model: Any, sample: Any, *, support: bool = False) -> pd.DataFrame:
    """Follow each feature of one sample back to the cells of its bars.

    The cells are those of the front end's `explain`, with ties broken arbitrarily.

    Parameters
    ----------
    model : fitted Pipeline, or a fitted search or other wrapper around one
        It holds a vectorizer directly behind a front end, or behind a `FeatureUnion` or
        `ColumnTransformer` of them. Other steps may come before and after. Wrappers of
        one model are opened, such as a frozen, calibrated or thresholded one.
    sample : one sample of the model's input
        Where the model selects columns of a DataFrame, a row: ``X.iloc[0]``.
    support : bool, default=False
        Whether to add the column `supports`: for each of `members`, its whole piece,
        loop or hole, as in the column `support` of the front end's `explain`.

    Returns
    -------
    table : DataFrame
        The vectorizer's `explain` table, with the column `sources`: a pair
        ``(born_at, dies_at)`` for each of `members`, in the numbering of the sample as
        it reaches the front end.

    Examples
    --------
    >>> from sklearn.pipeline import make_pipeline
    >>> from skexterior import GraphPersistence, TopKExteriorVectorizer, trace
    >>> steps = GraphPersistence("attribute:mass"), TopKExteriorVectorizer(1, 1)
    >>> table = trace(make_pipeline(*steps).fit(["CCO"]), "NCS")
    >>> table.loc["attribute_mass_extended+_H0_L1_top1", "sources"]
    (((1,), (2,)),)
    """
    found = Trace(model, sample, support=support)
    table = found.intervals.assign(sources=np.fromiter(found.sources(), object))
    if support:
        table["supports"] = np.fromiter(found.supports(), object)
    return table


def weigh_sources(
    model: Any,
    sample: Any,
    weights: Any,
    *,
    support: bool = False,
    front_end: int | None = None,
) -> pd.Series:
    """Spread the weights of a model's features over the cells of one sample.

    The intervals of a feature share its weight by length, and each share goes to the
    cells at which the interval begins and ends. A feature that is 0 weighs on no cell,
    and neither does one whose function is constant on the sample.

    Parameters
    ----------
    model, sample
        As for `trace`.
    weights : array-like, Series or dict by feature name, SHAP Explanation, or str
        A number for each feature: a forest's importance, a linear model's term
        (coefficient times value) or a SHAP value. The name of one feature gives it a
        weight of 1.

        Without names, give one number for each column that the final estimator sees.
        They are followed back through steps that scale, select, reorder or repeat
        columns, but not through one that mixes them, as `PCA` does. If later steps
        change the number of columns, one for each of the vectorizer's will do too.
    support : bool, default=False
        Whether to weigh whole pieces, loops and holes in place of critical cells. All
        members of an interval then get equal parts of its share, and each cell of a
        member's support gets that whole part. A piece that is the whole sample still
        weighs only on its critical cells.
    front_end : int, default=None
        The one front end of a union to weigh, counted from 0. None adds them up, which
        needs them to be of one class and to see the same sample, in the same `shape`.

    Returns
    -------
    weights : Series
        Indexed by the cells of `trace`, which are tuples: ``weights[(3,)]`` is the
        weight of atom 3. A graph or molecule lists all of its nodes first, in order.
        Any other cell is listed only if weight falls on it.

    See Also
    --------
    skexterior.plotting.plot_sources : Draw these weights.

    Examples
    --------
    >>> from sklearn.pipeline import make_pipeline
    >>> from skexterior import GraphPersistence, TopKExteriorVectorizer, weigh_sources
    >>> steps = GraphPersistence("attribute:mass"), TopKExteriorVectorizer(1, 1)
    >>> model = make_pipeline(*steps).fit(["CCO"])
    >>> weigh_sources(model, "NCS", "attribute_mass_extended+_H0_L1_top1").to_dict()
    {(0,): 0.0, (1,): 0.5, (2,): 0.5}
    """
    traced = Trace(model, sample, support=support)
    found = traced.spread_over_one_sample(weights, front_end)
    complexes = [getattr(arrival.plan, "complex", None) for arrival, _ in found]
    if len(found) > 1 and any(isinstance(c, DistanceToMeasure) for c in complexes):
        raise ValueError(
            "The cells of 'dtm' are nodes of its own grid, so they cannot be added to"
            f" those of the other front ends. {_CHOOSE_ONE}"
        )
    plan, graph, _ = found[0][0]
    nodes = plan.reader.nodes(graph) if isinstance(plan, GraphPlan) else []
    totals: CellWeights = defaultdict(float, {(node,): 0.0 for node in nodes})
    for _, by_cell in found:
        for cell, weight in by_cell.items():
            totals[cell] += weight
    cells = pd.Index(as_cells(totals), name="cell")
    return pd.Series(list(totals.values()), cells, dtype=float, name="weight")


def _name_diagrams(source: Any, vectorizer: Vectorizer, n_diagrams: int) -> list[str]:
    """Return the vectorizer's names for the columns of a front end or a union."""
    has_names = hasattr(vectorizer, "feature_names_in_")
    if not has_names and not isinstance(source, FrontEnd):  # a union has dropped them
        if dimension_of(vectorizer.diagram_names_[0]) is None:
            return vectorizer.diagram_names_
        return list(map(name_of, range(n_diagrams)))  # as fitted before 0.6
    try:
        return list(source.get_feature_names_out())
    except AttributeError:  # a step within a branch has none
        return list(vectorizer.feature_names_in_)


def _share_among_ends(members: pd.DataFrame, bars: Floats) -> Floats:
    """Return the weight on both ends of each bar. An infinite end takes none.

    An interval's share goes in equal parts to those ends of its members that are its
    own ends. If it is clipped on both sides, it goes to all of their ends.
    """
    interval, rows = members.index.to_numpy(), members["bar"].to_numpy()
    birth, death, share = members[["birth", "death", "share"]].to_numpy().T

    def count_in_interval(flags: Flags) -> Any:
        return np.bincount(interval, flags.sum(axis=1))[interval]

    ends = bars[rows]
    is_own = (ends == birth[:, None]) | (ends == death[:, None])
    takes = np.where(count_in_interval(is_own)[:, None] > 0, is_own, np.isfinite(ends))
    parts = takes.T * share / np.maximum(count_in_interval(takes), 1)
    return np.column_stack([np.bincount(rows, part, len(bars)) for part in parts])
