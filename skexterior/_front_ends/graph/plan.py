"""Reading, solving and explaining graphs and molecules."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from types import SimpleNamespace
from typing import Any, Self

import numpy as np

from ..._diagrams.packed import Packed
from ..._utils.input_warnings import warnings_once
from ..._utils.kinds import refuse_one_pyg_graph
from ..._utils.numbering import current_part
from ..._utils.parameters import check_choice, check_integer, check_real
from ..._utils.samples import are_texts
from ..._utils.typing import Floats
from ..plan import Explanation, Plan, Solver, Workers, list_rows
from ..supports.blocks import Supports
from ..supports.cells import Cell
from .extended import NO_NODE
from .filtrations import FunctionFamily, Vocabulary, has_preset, parse_filtrations
from .functions import VertexFunctions
from .graphs import Graphs
from .reading import GraphReader
from .rings import graph_blocks
from .vocabulary import check_vocabulary, learn_vocabulary, warn_of_unknown_labels

_ATTRIBUTES = "labels_", "sites_", "atom_types_"  # the fields of a `Vocabulary`
_HYDROGEN_FORMS = "_hydrogen_forms"  # a fitted attribute that older pickles lack
# The kinds of filtration that use each parameter.
_USERS = {
    "labels": ["heat"],
    "sites": ["site_heat"],
    "atom_types": ["type_heat"],
    "label_key": ["heat", "site_heat"],
}
# A task takes some tens of milliseconds: long beside its overhead, short for Ctrl-C.
_SAMPLES_READ_A_TASK = 200
_NODES_AND_EDGES_A_TASK = 12_000


@dataclass(frozen=True)
class GraphPlan(Plan):
    reader: GraphReader
    functions: VertexFunctions
    wanted: tuple[Any, Any, Any]  # the parameters labels, sites and atom_types

    noun = "graph"

    @classmethod
    def of(
        cls, parameters: SimpleNamespace, learned: Mapping[str, Any], workers: Workers
    ) -> Self:
        nodes = parameters.nodes
        if not isinstance(nodes, bool | np.bool_ | None):
            raise TypeError(f"nodes must be True, False or None, got {nodes!r}.")
        wanted = parameters.labels, parameters.sites, parameters.atom_types
        largest = check_vocabulary(*wanted)
        filtrations = parse_filtrations(parameters.filtrations)
        reader = GraphReader(
            filtrations,
            sum(each.count_functions(largest) for each in filtrations),
            parameters.label_key is not None
            and _has_heat_from_labels(filtrations, largest),
            parameters.label_key,
            check_choice("hydrogens", parameters.hydrogens, ("keep", "remove")),
            learned.get(_HYDROGEN_FORMS, []),
            check_choice("on_invalid", parameters.on_invalid, ("raise", "empty")),
            check_integer("max_nodes", parameters.max_nodes, 1),
            check_real("max_memory", parameters.max_memory, 1, finite=False),
        )
        functions = VertexFunctions(
            [each._replace(function=None) for each in filtrations],
            Vocabulary(*(learned.get(name, []) for name in _ATTRIBUTES)),
            has_preset(parameters.filtrations) if nodes is None else bool(nodes),
        )
        return cls(workers, reader, functions, wanted)

    def unused_parameters(self) -> dict[str, str]:
        kinds = {each.kind for each in self.reader.filtrations}
        return {
            name: " or ".join(f"'{kind}:T'" for kind in users) + " in filtrations"
            for name, users in _USERS.items()
            if kinds.isdisjoint(users)
        }

    def read(self, X: Any) -> Graphs | list[Any]:
        refuse_one_pyg_graph(X)
        if hasattr(X, "to_data_list"):  # a Batch of PyG
            X = X.to_data_list()
        samples = list_rows(X, self.noun)
        if not samples:
            return []
        workers = self.workers._replace(title=f"{self.workers.title} reading")
        if self.reader.has_callables or not are_texts(samples):
            workers = workers._replace(n_jobs=1)
        part = current_part()
        read = partial(
            self.reader.read, part.n_samples_in_all if part else len(samples)
        )
        shares = np.full(len(samples), 1 / _SAMPLES_READ_A_TASK)
        with warnings_once():
            chunks = list(workers.map(read, samples, shares, "processes"))
        return Graphs.concatenate(chunks)

    def fit(self, samples: Graphs) -> tuple[Self, dict[str, Any]]:
        vocabulary = learn_vocabulary(samples, *self.wanted)
        functions = replace(self.functions, vocabulary=vocabulary)
        names = Counter(functions.names())
        if not names:
            raise ValueError(
                "The filtrations need node labels, but there are none. Add a filtration"
                " such as 'hks:1', or set label_key to the attribute that holds them."
            )
        if twice := [name for name, count in names.items() if count > 1]:
            raise ValueError(
                "filtrations, labels, sites and atom_types give the function"
                f" {twice[0]!r} twice. Remove or rename one."
            )
        learned = dict(zip(_ATTRIBUTES, vocabulary, strict=True))
        learned[_HYDROGEN_FORMS] = sorted(samples.hydrogen_forms)
        return replace(self, functions=functions), learned

    def inspect(self, samples: Graphs) -> None:
        warn_of_unknown_labels(samples, self.functions, self.reader.label_key)

    def names(self) -> list[str]:
        return self.functions.diagram_names()

    def solver(self) -> Solver:
        return self.functions.diagrams

    def shares_of_task(self, samples: Graphs) -> Floats:
        if not samples:
            return np.empty(0)
        graphs = samples.adjacency
        return (1 + graphs.sizes + graphs.n_edges) / _NODES_AND_EDGES_A_TASK

    def explain(self, sample: Any, batch: Graphs, support: bool) -> Explanation:
        names = self.reader.nodes(sample)
        cells: dict[int, Cell] = {NO_NODE: ()}
        cells.update(enumerate((node,) for node in names))
        found = self.functions.persistence(batch)
        pairs = [(cells[low], cells[high]) for low, high in found.nodes.tolist()]
        blocks = graph_blocks(batch, names, self.functions, found) if support else []
        supports = Supports(list(blocks), self.reader.max_memory)
        return Explanation(Packed(found.bars, found.offsets), pairs, supports)


def _has_heat_from_labels(filtrations: list[FunctionFamily], most: Vocabulary) -> bool:
    return any(
        each.kind in ("heat", "site_heat") and each.count_functions(most)
        for each in filtrations
    )
