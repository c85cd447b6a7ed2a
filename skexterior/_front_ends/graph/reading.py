"""Read samples of any kind as graphs, within the limits on their size."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..._utils.input_warnings import warn
from ..._utils.limits import check_memory
from ..._utils.samples import each_sample
from ..._utils.smiles import InvalidMolecule
from .extended import MAX_NODES
from .filtrations import FunctionFamily
from .graphs import Form, Graph
from .labels import read_labels
from .sources import NO_GRAPH, Molecule, Source, as_source
from .sources.base import plain_labels

# Estimated for each node and edge: reading and scratch arrays, and then for each
# function its values and its bar, in the chunk and in the frame.
_BYTES_ONCE, _BYTES_A_FUNCTION = 200, 60
_BOND_ORDERS = {1, 1.5, 2, 3}


@dataclass(frozen=True)
class GraphReader:
    """Reads what the filtrations need of each sample."""

    filtrations: list[FunctionFamily]
    n_functions: int
    needs_labels: bool
    label_key: Hashable
    decodes_rows: bool
    hydrogens: str
    strict: bool
    on_invalid: str
    max_nodes: int
    max_memory: float

    @property
    def has_callables(self) -> bool:
        return any(f.function is not None for f in self.filtrations)

    def read(self, n_samples: int, samples: list[Any], first: int) -> list[Graph]:
        """Read a run of samples that starts at number `first` of `n_samples`."""
        given = {f.given_as: f for f in self.filtrations if f.given_as}
        needs_types = any(f.kind == "type_heat" for f in self.filtrations)
        is_dense = any(f.is_dense for f in self.filtrations)
        has_callables = self.has_callables  # only they see stereochemistry and weights
        label_key = self.label_key if self.needs_labels else None

        def read_source(source: Source) -> Graph:
            self._check_size(source, is_dense)
            tails, heads = source.arcs()
            is_full = not has_callables and _is_full_and_weighted(source, len(tails))
            key = source.key_of_labels(label_key)
            labels, kind = read_labels(source, key, self.decodes_rows)
            kind = kind if self.needs_labels else None
            is_molecule = isinstance(source, Molecule)
            return Graph(
                tails,
                heads,
                labels,
                source.atom_types() if needs_types else (),
                {name: _values(source, each) for name, each in given.items()},
                Form(is_molecule, key, kind, source.hydrogen_form(), is_full),
            )

        def read_one(sample: Any) -> Graph:
            try:
                source = as_source(
                    sample, stereo=has_callables, hydrogens=self.hydrogens
                )
                source.strict = self.strict
                return read_source(source)
            except InvalidMolecule as error:
                if self.on_invalid == "raise":
                    raise ValueError(
                        f"{error} Correct it, or set on_invalid='empty'."
                    ) from None
            warn(partial(_describe_invalid, n_samples), sample)
            return read_source(NO_GRAPH)

        return each_sample(read_one, samples, first)

    def nodes(self, sample: Any) -> list[Any]:
        """Return the sample's own name for each node."""
        try:
            source = as_source(sample, stereo=False, hydrogens=self.hydrogens)
        except InvalidMolecule:  # which `read` has refused or reported
            return []
        return list(source.nodes())

    def _check_size(self, source: Source, is_dense: bool) -> None:
        n_nodes, n_edges = source.n_nodes, source.n_edges
        if is_dense and n_nodes > self.max_nodes:
            raise ValueError(
                f"it has {n_nodes:,} nodes, more than max_nodes={self.max_nodes:,}."
                " Keep to the filtrations 'degree', 'attribute:NAME' and callables, or"
                " raise max_nodes."
            )
        if n_nodes > MAX_NODES:
            raise ValueError(f"it has more than {MAX_NODES:,} nodes. Take a subgraph.")
        each = _BYTES_ONCE + _BYTES_A_FUNCTION * self.n_functions
        needed = (n_nodes + n_edges) * each
        what = f"its {n_nodes:,} nodes and {n_edges:,} edges"
        check_memory(needed, self.max_memory, what, "Take fewer filtrations or edges")


def _is_full_and_weighted(source: Source, n_arcs: int) -> bool:
    """Return True for a complete graph whose weights hold all that there is to see."""
    n = source.n_nodes
    if n < 3 or n_arcs < n * (n - 1):
        return False
    weights = set(plain_labels(source.weights()))
    return len(weights) > 1 and not (n == 3 and weights <= _BOND_ORDERS)


def _describe_invalid(n_samples: int, invalid: dict[int, Any]) -> str:
    return (
        f"{len(invalid)} of {n_samples} samples are missing or invalid, and"
        " get empty diagrams. This warning's `samples` lists them all. By position:"
        f" {invalid!r:.2000}"
    )


def _values(source: Source, filtration: FunctionFamily) -> Any:
    if source is NO_GRAPH:
        return np.empty(0)
    if filtration.function is None:
        values = source.attribute(filtration.attribute)
    else:
        values = source.evaluate(filtration.function)
    return source.check_values(values, filtration.given_as)
