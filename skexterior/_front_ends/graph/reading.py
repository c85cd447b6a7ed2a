"""Read samples of any kind as graphs, within the limits on their size."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from numbers import Number
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._diagrams.packed import offsets_of
from ..._utils.input_warnings import warn
from ..._utils.limits import check_memory
from ..._utils.samples import each_sample
from ..._utils.smiles import InvalidMolecule
from ..._utils.typing import Floats, Ints
from .adjacency import Adjacency
from .extended import MAX_NODES
from .filtrations import FunctionFamily
from .sources import NO_GRAPH, Molecule, Source, as_source
from .sources.base import FEATURE_KEYS, plain_labels

# Estimated for each node and edge: reading and scratch arrays, and then for each
# function its values and its bar, in the chunk and in the frame.
_BYTES_ONCE, _BYTES_A_FUNCTION = 200, 60
_BOND_ORDERS = {1, 1.5, 2, 3}
# The highest code in each column of PyG's from_smiles and OGB's smiles2graph.
_HIGHEST_ATOM_CODES = 118, 8, 11, 11, 9, 5, 7, 1, 1
_CHARGE_COLUMN = 3  # in which a neutral atom has the code 5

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

    def read(self, samples: list[Any], first: int) -> list[Graph]:
        """Read a chunk of samples. `first` is the number of its first sample."""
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
            labels, kind = _read_labels(source, key, self.decodes_rows)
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
            warn(_describe_invalid, sample)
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


def _describe_invalid(invalid: dict[int, Any]) -> str:
    count = f"{len(invalid)} samples are" if len(invalid) > 1 else "1 sample is"
    return (
        f"{count} missing or invalid, and will have empty diagrams. This warning's"
        f" `samples` lists them all. By position: {invalid!r:.2000}"
    )


def _values(source: Source, filtration: FunctionFamily) -> Any:
    if source is NO_GRAPH:
        return np.empty(0)
    if filtration.function is None:
        values = source.attribute(filtration.attribute)
    else:
        values = source.evaluate(filtration.function)
    return source.check_values(values, filtration.given_as)


def _read_labels(
    source: Source, key: Hashable, decodes_rows: bool
) -> tuple[Sequence[Hashable], str | None]:
    """Return a label for each node, and words for their kind."""
    values = [None] * source.n_nodes if key is None else source.labels(key)
    if decodes_rows and key in FEATURE_KEYS and source.n_nodes:
        if decoded := _decode(values):
            return decoded
        source.doubt(
            f"its {key!r} holds no labels that are known: integers, one-hot rows, or"
            " the atom features of PyG and OGB. Set label_key=None to use no labels, or"
            " store them under another name and give that as label_key."
        )
    labels = plain_labels(values)
    return labels, kind_of(labels)


def _decode(values: Any) -> tuple[Sequence[Hashable], str | None] | None:
    """Return the labels that node features stand for and their kind, or None."""
    if type(values) is not np.ndarray or values.dtype.kind not in "biuf":
        values = plain_labels(values)
    try:
        rows = np.reshape(values, (len(values), -1))
    except ValueError:  # rows of several lengths
        return None
    if rows.dtype.kind not in "biuf":
        return None if (kind := kind_of(values)) == "rows" else (values, kind)
    if not (np.isfinite(rows) & (rows == np.trunc(rows, dtype=float))).all():
        return None
    rows, width = rows.astype(np.int64), rows.shape[1]
    if width == 1:
        return rows[:, 0].tolist(), "numbers"
    if (rows < 0).any():
        return None
    if (rows.sum(axis=1) <= 1).all():  # a row of zeros is an unknown label
        labels = np.ma.masked_where(~rows.any(axis=1), rows.argmax(axis=1))
        return labels.tolist(), f"one-hot rows of {width}"
    are_codes = width == 9 and (rows <= _HIGHEST_ATOM_CODES).all()
    if are_codes and rows[:, _CHARGE_COLUMN].max() > 1:
        return rows[:, 0].tolist(), _maker_of(rows)
    return None


def _maker_of(atoms: Ints) -> str | None:
    """Tell OGB's atom features from PyG's by a carbon, as their codes differ."""
    element, _, degree, _, _, _, hybrid, *_ = atoms[atoms[:, _CHARGE_COLUMN] == 5].T
    if ((element == 5) & (hybrid == degree - 2)).any():
        return "OGB's atom features"
    return (
        "PyG's atom features" if ((element == 6) & (hybrid == degree)).any() else None
    )


def kind_of(labels: Iterable[Hashable]) -> str | None:
    """Return words for the labels' kind, or None if they have none or several."""
    types = set(map(type, labels))
    if types == {type(None)}:
        return "missing"
    kinds = {
        "text" if issubclass(t, str) else "numbers" if issubclass(t, Number) else "rows"
        for t in types - {type(None)}
    }
    return kinds.pop() if len(kinds) == 1 else None
