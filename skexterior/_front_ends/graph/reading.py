"""From samples of any kind to `Graphs`, within the limits on their size."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..._utils.input_warnings import SAMPLE, warn
from ..._utils.limits import check_memory
from ..._utils.samples import each_sample
from ..._utils.smiles import InvalidMolecule
from .extended import MAX_NODES
from .filtrations import FunctionFamily
from .graphs import Graph, Graphs
from .sources import NO_GRAPH, Source, as_source

# Estimated for each node and edge: reading and scratch arrays, and then for each
# function its values and its bar, in the chunk and in the frame.
_BYTES_ONCE, _BYTES_A_FUNCTION = 200, 60


@dataclass(frozen=True)
class GraphReader:
    """Reads what the filtrations need of each sample."""

    filtrations: list[FunctionFamily]
    n_functions: int
    needs_labels: bool
    label_key: Hashable
    hydrogens: str
    fitted_hydrogen_forms: Sequence[str]
    on_invalid: str
    max_nodes: int
    max_memory: float

    @property
    def has_callables(self) -> bool:
        return any(f.function is not None for f in self.filtrations)

    def read(self, n_samples: int, samples: list[Any], first: int) -> Graphs:
        """Read a run of samples that starts at number `first` of `n_samples`."""
        given = {f.given_as: f for f in self.filtrations if f.given_as}
        needs_types = any(f.kind == "type_heat" for f in self.filtrations)
        is_dense = any(f.is_dense for f in self.filtrations)
        stereo = self.has_callables  # nothing else looks at it

        def read_one(sample: Any) -> Graph:
            source = self._open(sample, stereo)
            if source is NO_GRAPH:
                warn(partial(_describe_invalid, n_samples), sample)
            self._check_size(source, is_dense)
            arcs, labels = source.arcs(), source.labels(self.label_key)
            if self.needs_labels:
                source.warn_of_unread_labels(self.label_key)
                if all(label is None for label in labels):
                    self._warn_of_unused_attributes(source)
            hydrogen_form = source.hydrogen_form()
            self._warn_of_other_hydrogens(hydrogen_form)
            return Graph(
                *arcs,
                labels,
                source.atom_types() if needs_types else (),
                {key: _values(source, filtration) for key, filtration in given.items()},
                hydrogen_form,
            )

        return Graphs.of(each_sample(read_one, samples, first))

    def nodes(self, sample: Any) -> list[Any]:
        """Return the sample's own name for each node."""
        return list(self._open(sample, stereo=False).nodes())

    def _open(self, sample: Any, stereo: bool) -> Source:
        try:
            return as_source(sample, stereo=stereo, hydrogens=self.hydrogens)
        except InvalidMolecule as error:
            if self.on_invalid == "empty":
                return NO_GRAPH
            raise ValueError(
                f"{error} Correct it, or set on_invalid='empty'."
            ) from None

    def _warn_of_unused_attributes(self, source: Source) -> None:
        used = {self.label_key, *(each.attribute for each in self.filtrations)}
        if unused := sorted(source.attribute_names() - used, key=repr):
            warn(
                f"{SAMPLE} has no node labels under label_key={self.label_key!r}, so"
                " its nodes all count alike. They have the attributes"
                f" {unused!r:.200}: name one in label_key, or set label_key=None if"
                " labels are not wanted."
            )

    def _warn_of_other_hydrogens(self, form: str | None) -> None:
        fitted = self.fitted_hydrogen_forms
        if form and fitted and form not in fitted:
            warn(
                f"{SAMPLE} has its hydrogens {form}, but the molecules at fit had them"
                f" {' or '.join(fitted)}, so their features do not compare. Fit with"
                " hydrogens='remove', or give all molecules in one form, as with"
                " Chem.RemoveHs or Chem.AddHs."
            )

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


def _describe_invalid(n_samples: int, invalid: dict[int, Any]) -> str:
    return (
        f"{len(invalid)} of {n_samples} samples are missing or cannot be parsed, and"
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
