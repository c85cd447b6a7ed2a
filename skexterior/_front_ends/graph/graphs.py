"""Graphs as arrays, once they have been read."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._diagrams.packed import offsets_of
from ..._utils.typing import Floats, Ints
from .adjacency import Adjacency

Words = NDArray[np.object_]


class Form(NamedTuple):
    """How a sample was given. None stands for what it does not show."""

    is_molecule: bool
    label_key: Hashable
    labels: str | None  # their kind
    hydrogens: str | None
    is_full_and_weighted: bool


class Graph(NamedTuple):
    """One simple graph. Each edge is two arcs, and the arcs are sorted by tail."""

    tails: Ints
    heads: Ints
    labels: Sequence[Hashable]  # by node; None where it has none
    atom_types: Sequence[str | None]  # the same, or empty if none are needed
    values: dict[str, Floats]  # the functions that came with the sample
    form: Form


@dataclass(frozen=True)
class Graphs:
    """Graphs joined end to end. Labels, atom types and values run by node."""

    adjacency: Adjacency
    labels: Words
    atom_types: Words
    values: dict[str, Floats]
    forms: Sequence[Form] = ()  # by graph; a slice has none

    @classmethod
    def of(cls, graphs: Sequence[Graph]) -> "Graphs":
        tails, heads, labels, atom_types, values, forms = zip(*graphs, strict=True)
        nodes = offsets_of(np.array(list(map(len, labels))))
        first_nodes = nodes[:-1].repeat(list(map(len, tails)))
        degrees = np.bincount(np.concatenate(tails) + first_nodes, minlength=nodes[-1])
        all_heads = np.concatenate(heads, dtype=np.uint32, casting="unsafe")
        return cls(
            Adjacency(nodes, offsets_of(degrees), all_heads),
            np.fromiter(chain.from_iterable(labels), object),
            np.fromiter(chain.from_iterable(atom_types), object),
            {name: np.concatenate([v[name] for v in values]) for name in values[0]},
            forms,
        )

    def __len__(self) -> int:
        return self.adjacency.n_graphs

    def __getitem__(self, rows: slice) -> "Graphs":
        nodes = self.adjacency.nodes_of(rows)
        values = {name: values[nodes] for name, values in self.values.items()}
        adjacency = self.adjacency.part(rows)
        return Graphs(adjacency, self.labels[nodes], self.atom_types[nodes], values)


def find(words: Words, vocabulary: Sequence[Hashable]) -> Ints:
    """Return each word's place in the vocabulary, or -1."""
    place_of = {word: place for place, word in enumerate(vocabulary)}
    codes, distinct = pd.factorize(words)  # None gets the code -1
    return np.array([place_of.get(word, -1) for word in [*distinct, None]])[codes]
