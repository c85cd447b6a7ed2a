"""Read, solve and explain graphs and molecules."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from operator import attrgetter
from types import SimpleNamespace
from typing import Any, Self

import numpy as np

from ..._diagrams.packed import Packed
from ..._utils.input_warnings import warnings_once
from ..._utils.kinds import refuse_one_pyg_graph
from ..._utils.parameters import check_choice, check_integer, check_real
from ..._utils.samples import are_texts, each_sample
from ..._utils.typing import Floats
from ..plan import Explanation, Plan, Solver, Workers, list_rows
from ..supports.blocks import Supports
from ..supports.cells import Cell
from .extended import NO_NODE
from .filtrations import (
    Vocabulary,
    check_vocabulary,
    is_preset,
    listed_labels,
    parse_filtrations,
    settle,
)
from .functions import VertexFunctions, learn_vocabulary
from .reading import GraphReader, Graphs, kind_of
from .rings import graph_blocks
from .sources import is_molecule
from .sources.base import doubt
from .sources.edge_list import split_batch

_ATTRIBUTES = "labels_", "sites_", "atom_types_"  # the fields of a `Vocabulary`
# What all samples must have alike: the fitted attribute that holds it, and the remedy.
_FORMS = {
    "hydrogens": ("_hydrogen_forms", "Give one form, or set hydrogens='remove'."),
    "labels": ("_label_kinds", "Give one kind, or set labels=0 and sites=0."),
}
_FULL_AND_WEIGHTED = (
    "Most samples in X join all pairs of nodes, and differ from a complete graph only"
    " in their weights, which are not used. Remove the weak edges. Or use"
    " PointCloudPersistence, with metric='similarity' for correlations or strengths,"
    " and 'precomputed' or 'shortest_path' for distances."
)
# A task takes some tens of milliseconds: long beside its overhead, short for Ctrl-C.
_SAMPLES_READ_A_TASK = 200
_NODES_AND_EDGES_A_TASK = 12_000


@dataclass(frozen=True)
class GraphPlan(Plan):
    reader: GraphReader
    functions: VertexFunctions
    parameters: SimpleNamespace
    learned: Mapping[str, Any]  # empty until it is fitted

    noun = "graph"

    @classmethod
    def of(
        cls, parameters: SimpleNamespace, learned: Mapping[str, Any], workers: Workers
    ) -> Self:
        nodes, strict = parameters.nodes, parameters.strict
        if not isinstance(nodes, bool | np.bool_ | None):
            raise TypeError(f"nodes must be True, False or None, got {nodes!r}.")
        if not isinstance(strict, bool | np.bool_):
            raise TypeError(f"strict must be True or False, got {strict!r}.")
        labels, sites = parameters.labels, parameters.sites
        largest = check_vocabulary(labels, sites, parameters.atom_types)
        vocabulary = Vocabulary(*(learned.get(name, []) for name in _ATTRIBUTES))
        wanted = learned.get("filtrations_", parameters.filtrations)
        entries = settle(wanted, for_molecules=False)  # `read` settles it for its X
        filtrations = parse_filtrations(entries)
        of_labels = [each for each in filtrations if each.kind in ("heat", "site_heat")]
        sources = vocabulary if "labels_" in learned else largest
        names_rows = kind_of(listed_labels(labels, sites)) == "rows"
        reader = GraphReader(
            filtrations,
            sum(each.count_functions(largest) for each in filtrations),
            any(each.count_functions(sources) for each in of_labels),
            parameters.label_key,
            learned.get("_decodes_rows", not names_rows),
            check_choice("hydrogens", parameters.hydrogens, ("keep", "remove")),
            bool(strict),
            check_choice("on_invalid", parameters.on_invalid, ("raise", "empty")),
            check_integer("max_nodes", parameters.max_nodes, 1),
            check_real("max_memory", parameters.max_memory, 1, finite=False),
        )
        functions = VertexFunctions(
            [each._replace(function=None) for each in filtrations],
            vocabulary,
            any(map(is_preset, entries)) if nodes is None else bool(nodes),
        )
        return cls(workers, reader, functions, parameters, learned)

    def _settled(self, *, for_molecules: bool) -> Self:
        """Return the plan with "auto" settled, for a fit on molecules or on graphs."""
        entries = settle(self.parameters.filtrations, for_molecules=for_molecules)
        return self.of(self.parameters, {"filtrations_": entries}, self.workers)

    def read(self, X: Any) -> Graphs | list[Any]:
        refuse_one_pyg_graph(X)
        is_batch = hasattr(X, "to_data_list")
        samples = split_batch(X) if is_batch else list_rows(X, self.noun)
        if not samples:
            return []
        reader = self.reader
        if not self.learned:
            reader = self._settled(for_molecules=any(map(is_molecule, samples))).reader
        workers = self.workers._replace(title=f"{self.workers.title} reading")
        if reader.has_callables or not are_texts(samples):
            workers = workers._replace(n_jobs=1)
        shares = np.full(len(samples), 1 / _SAMPLES_READ_A_TASK)
        with warnings_once():
            chunks = list(workers.map(reader.read, samples, shares, "processes"))
        return Graphs.of([graph for chunk in chunks for graph in chunk])

    def fit(self, samples: Graphs) -> tuple[Self, dict[str, Any]]:
        given, forms = self.parameters, samples.forms
        plan = self._settled(for_molecules=any(form.is_molecule for form in forms))
        if sum(form.is_full_and_weighted for form in forms) > len(forms) / 2:
            doubt(_FULL_AND_WEIGHTED, plan.reader.strict)
        if plan.reader.needs_labels:
            plan._check_label_parameters(samples)
        words = learn_vocabulary(samples, given.labels, given.sites, given.atom_types)
        learned = {**plan.learned, **dict(zip(_ATTRIBUTES, words, strict=True))}
        learned["_decodes_rows"] = plan.reader.decodes_rows
        for field, (attribute, _) in _FORMS.items():
            found = list(dict.fromkeys(filter(None, map(attrgetter(field), forms))))
            self._check_forms(samples, field, found[:1], "of an earlier sample")
            learned[attribute] = found
        plan = self.of(given, learned, self.workers)
        names = Counter(plan.functions.names())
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
        return plan, learned

    def _check_label_parameters(self, samples: Graphs) -> None:
        key, strict = self.reader.label_key, self.reader.strict
        keys = {form.label_key for form in samples.forms} - {None}
        if key not in {"auto", None, *keys} and not (key == "label" and keys):
            doubt(f"No graph has labels under label_key={key!r}. Correct it.", strict)
        listed = listed_labels(self.parameters.labels, self.parameters.sites)
        kind, found = kind_of(listed), kind_of(samples.labels)
        if kind and found and kind != found:
            doubt(
                f"labels and sites name {listed!r:.200}, but the labels in X are"
                f" {found}. Name those of X. An atom's label is its element's symbol.",
                strict,
            )

    def inspect(self, samples: Graphs) -> None:
        kind = kind_of(self.functions.vocabulary.labels)
        kinds = self.learned.get("_label_kinds") or ([kind] if kind else [])
        self._check_forms(samples, "labels", kinds, "at fit")
        forms = self.learned.get("_hydrogen_forms", [])
        self._check_forms(samples, "hydrogens", forms, "at fit")

    def _check_forms(
        self, samples: Graphs, field: str, expected: list[str], where: str
    ) -> None:
        """Refuse hydrogens or labels in another form than the expected ones, if any."""

        def check(form: str | None) -> None:
            if form and expected and form not in expected:
                doubt(
                    f"its {field} are {form}, but those {where} are"
                    f" {' or '.join(expected)}, so their features do not compare."
                    f" {_FORMS[field][1]}",
                    self.reader.strict,
                )

        each_sample(check, map(attrgetter(field), samples.forms))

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
        names = self.reader.nodes(sample) if batch.adjacency.sizes[0] else []
        cells: dict[int, Cell] = {NO_NODE: ()}
        cells.update(enumerate((node,) for node in names))
        found = self.functions.persistence(batch)
        pairs = [(cells[low], cells[high]) for low, high in found.nodes.tolist()]
        blocks = graph_blocks(batch, names, self.functions, found) if support else []
        supports = Supports(list(blocks), self.reader.max_memory)
        return Explanation(Packed(found.bars, found.offsets), pairs, supports)
