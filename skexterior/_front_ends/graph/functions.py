"""Choose the heat sources, and compute the vertex functions and their diagrams."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from ..._diagrams.names import EXTENDED_PARTS, join, name_of
from ..._diagrams.packed import Packed
from ..._utils.kinds import is_sequence
from ..._utils.numbering import describe
from ..._utils.typing import Floats, Ints
from .adjacency import eccentricities
from .extended import Persistence, extended_persistence
from .filtrations import FunctionFamily, Vocabulary
from .heat import HeatKernel
from .reading import Graphs, Words

_PARTS = [join(part, name_of(dimension)) for part, dimension in EXTENDED_PARTS]


@dataclass(frozen=True)
class VertexFunctions:
    """The fitted functions. They hold no callable, and can be sent to any worker."""

    filtrations: list[FunctionFamily]
    vocabulary: Vocabulary
    with_nodes: bool

    def names(self) -> list[str]:
        vocabulary = self.vocabulary
        return [name for f in self.filtrations for name in f.function_names(vocabulary)]

    def diagram_names(self) -> list[str]:
        parts = _PARTS + ["nodes"] * self.with_nodes
        return [f"{name}_{part}" for name in self.names() for part in parts]

    def diagrams(self, graphs: Graphs, first: int) -> Packed:
        bars, offsets, _ = self.persistence(graphs, first)
        return Packed(bars, offsets)

    def persistence(self, graphs: Graphs, first: int = 0) -> Persistence:
        values = np.ascontiguousarray(np.vstack(self._evaluate(graphs)))
        if np.isinf(values).any():  # heat gathers at nodes of high degree
            node, function = np.argwhere(np.isinf(values.T))[0]
            graph = np.searchsorted(graphs.adjacency.node_offsets, node, "right") - 1
            raise ValueError(
                f"{describe(first + int(graph))}: {self.names()[function]} is too large"
                " for float64. Rescale the attribute."
            )
        return extended_persistence(
            graphs.adjacency, values, with_nodes=self.with_nodes
        )

    def _evaluate(self, graphs: Graphs) -> list[Floats]:
        """Return the rows of values of each filtration."""
        heat = self._heat(graphs)
        rows = []
        for place, filtration in enumerate(self.filtrations):
            if filtration.kind == "degree":
                rows.append(graphs.adjacency.degrees.astype(float))
            elif filtration.kind == "eccentricity":
                rows.append(eccentricities(graphs.adjacency))
            elif filtration.time:
                rows.append(heat[place])
            else:
                rows.append(graphs.values[filtration.given_as])
        return rows

    def _heat(self, graphs: Graphs) -> dict[int, Floats]:
        """Evaluate the timed filtrations, by place, in one pass for each time."""
        signatures: dict[int, float] = {}
        diffusions: dict[float, list[int]] = defaultdict(list)
        for place, filtration in enumerate(self.filtrations):
            if filtration.kind == "hks":
                signatures[place] = filtration.time
            elif filtration.time:
                diffusions[filtration.time].append(place)
        if not (signatures or diffusions):
            return {}
        kernel = HeatKernel(graphs.adjacency, max([*signatures.values(), *diffusions]))
        found: dict[int, Floats] = {}
        if signatures:
            rows = kernel.signatures(list(signatures.values()))
            found.update(zip(signatures, rows, strict=True))
        for time, places in diffusions.items():
            pairs = [self._sources(self.filtrations[p], graphs) for p in places]
            rows = kernel.diffuse(np.vstack([sources for sources, _ in pairs]), time)
            ends = np.cumsum([0, *(len(sources) for sources, _ in pairs)])
            for place, (_, scale), (a, b) in zip(
                places, pairs, pairwise(ends), strict=True
            ):
                with np.errstate(over="ignore"):
                    found[place] = scale * rows[a:b]
        return found

    def _sources(
        self, filtration: FunctionFamily, graphs: Graphs
    ) -> tuple[Floats, Floats | float]:
        """Return rows of initial heat that are at most 1, and the factor taken out."""
        labels, sites, atom_types = self.vocabulary
        if filtration.kind == "diffuse":
            values = graphs.values[filtration.given_as]
            scale = _largest_in_graph(values, graphs)
            return (values / scale)[None], scale
        if filtration.kind == "heat":
            marks = np.arange(len(labels))[:, None] == _find(graphs.labels, labels)
        elif filtration.kind == "type_heat":
            places = _find(graphs.atom_types, atom_types)
            marks = np.arange(len(atom_types))[:, None] == places
        else:
            labels = list(dict.fromkeys(label for label, _ in sites))
            wanted = np.reshape([(labels.index(s), d) for s, d in sites], (-1, 2, 1))
            marks = wanted[:, 0] == _find(graphs.labels, labels)
            marks &= wanted[:, 1] == graphs.adjacency.degrees
        return marks.astype(float), 1.0


def _largest_in_graph(values: Floats, graphs: Graphs) -> Floats:
    """Return for each node the largest magnitude in its graph, or 1 if that is 0."""
    starts = graphs.adjacency.node_offsets[:-1]
    largest = np.maximum.reduceat(np.append(np.abs(values), 0), starts)
    return np.where(largest > 0, largest, 1).repeat(graphs.adjacency.sizes)


def _find(words: Words, vocabulary: Sequence[Hashable]) -> Ints:
    """Return each word's place in the vocabulary, or -1."""
    place_of = {word: place for place, word in enumerate(vocabulary)}
    codes, distinct = pd.factorize(words)  # None gets the code -1
    return np.array([place_of.get(word, -1) for word in [*distinct, None]])[codes]


def learn_vocabulary(
    graphs: Graphs, labels: Any, sites: Any, atom_types: Any
) -> Vocabulary:
    """Choose the labels, sites and atom types that serve as heat sources."""
    pairs = Counter(zip(graphs.labels, graphs.adjacency.degrees.tolist(), strict=True))
    site_counts = {site: n for site, n in pairs.items() if site[0] is not None}
    return Vocabulary(
        _choose(labels, Counter(graphs.labels)),
        [(label, int(degree)) for label, degree in _choose(sites, site_counts)],
        _choose(atom_types, Counter(graphs.atom_types)),
    )


def _choose(setting: Any, counts: dict[Any, int]) -> list[Any]:
    """Return the listed words, or the commonest, with ties broken by spelling."""
    if is_sequence(setting):
        return list(setting)
    words = [word for word in counts if word is not None]
    return sorted(words, key=lambda word: (-counts[word], repr(word)))[:setting]
