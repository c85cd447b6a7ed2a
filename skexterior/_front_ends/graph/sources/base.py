"""The base class of the adapters, and their conversions."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...._utils.floats import as_floats, loaded
from ...._utils.input_warnings import warn
from ...._utils.samples import is_missing
from ...._utils.typing import Floats, Ints

Arcs = tuple[Ints, Ints]
"""Tails and heads: each edge in both directions, once, sorted by tail and then head."""

FEATURE_KEYS = "x", "node_feat"  # where PyG and OGB keep the nodes' features


def doubt(message: str, strict: bool) -> None:
    """Refuse input that was probably meant otherwise, or else warn of it."""
    if strict:
        raise ValueError(f"{message} strict=False reads it as it is.")
    warn(message)


class Source(ABC):
    """A sample as a simple graph. Its size is known before anything is converted."""

    given: Any  # what callables get
    n_nodes: int
    n_edges: int  # repeated edges and loops may be counted
    strict = False  # the reader sets it

    @abstractmethod
    def arcs(self) -> Arcs: ...

    @abstractmethod
    def attribute(self, name: str) -> Any:
        """Return a node attribute in the order of the nodes."""

    def nodes(self) -> Sequence[Any]:
        """Return the user's name for each node."""
        return range(self.n_nodes)

    def doubt(self, message: str) -> None:
        doubt(message, self.strict)

    def weights(self) -> Any:
        """Return the weights of the edges, if it has any."""
        return ()

    def has_labels(self, key: Hashable) -> bool:
        return False

    def key_of_labels(self, label_key: Hashable) -> Hashable:
        """Return the key that holds its labels, or None."""
        keys = ("label", *FEATURE_KEYS) if label_key == "auto" else [label_key]
        return next(filter(self.has_labels, keys), None)

    def labels(self, key: Hashable) -> Any:
        """Return what each node holds under the key that `key_of_labels` gave."""
        raise KeyError(key)

    def atom_types(self) -> Sequence[str | None]:
        if self.n_nodes:
            self.doubt(
                "it is no molecule, so it has no atom types. For graphs, or graphs"
                " among molecules, fit with filtrations='graph'."
            )
        return [None] * self.n_nodes

    def hydrogen_form(self) -> str | None:
        """Return words for how a molecule holds its hydrogens, or None without any."""
        return None

    def evaluate(self, function: Callable[[Any], Any]) -> Any:
        """Return the values of a user's callable, in the order of the nodes."""
        return self.in_order(function(self.given))

    def in_order(self, values: Any) -> Any:
        """Arrange a callable's result, which goes by position or by node."""
        if type(values).__module__.startswith("networkx."):  # a view, as of nx.degree
            values = dict(values)
        if not isinstance(values, Mapping | pd.Series):
            return self._by_position(values)
        by_node = dict(values.items())
        if isinstance(values, Mapping) or all(node in by_node for node in self.nodes()):
            return [by_node.get(node) for node in self.nodes()]
        if not values.index.equals(pd.RangeIndex(len(values))):
            self.doubt(
                "a callable gave a Series whose index is not the nodes. Index it by"
                " node, or return an array in the order of the nodes."
            )
        return self._by_position(values)

    def _by_position(self, values: Any) -> Any:
        return values

    def check_values(self, values: Any, name: str) -> Floats:
        numbers = as_floats(from_tensor(values, name))
        if numbers.shape != (self.n_nodes,) or not np.isfinite(numbers).all():
            raise ValueError(
                f"{name} must give one finite number for each of its {self.n_nodes}"
                " nodes."
            )
        return numbers.copy()  # a callable may fill the same array for each sample


def no_attribute(name: str, remedy: str) -> ValueError:
    return ValueError(f"it has no node attribute {name!r}. {remedy}")


def from_tensor(values: Any, name: Hashable) -> Any:
    """Return a tensor as an array, from any device and despite a gradient."""
    if not (hasattr(values, "detach") and hasattr(values, "tolist")):
        return values
    _refuse_sparse(values, name)
    return np.reshape(values.tolist(), values.shape)[()]


def _refuse_sparse(values: Any, name: Hashable) -> None:
    if "sparse" in str(getattr(values, "layout", "")):
        raise TypeError(f"its {name!r} is a sparse tensor. Convert it with to_dense().")


def as_array(values: Any, name: Hashable) -> NDArray[Any]:
    """Do `np.asarray`, but keep a mask, and take any tensor."""
    array = loaded(from_tensor(values, name))
    return array if np.ma.is_masked(array) else np.asarray(array)


def plain_labels(values: Any) -> list[Hashable]:
    if type(values) is np.ndarray and values.ndim == 1 and values.dtype.kind in "iuU":
        return values.tolist()  # none can be missing
    return [v if v is None or type(v) is str else _plain_label(v) for v in values]


def _plain_label(label: Any) -> Hashable:
    """Return a label that compares by value: arrays, tensors and lists as tuples."""
    if hasattr(label, "tolist"):
        _refuse_sparse(label, "label")
        label = label.tolist()
    if isinstance(label, list):
        return tuple(map(_plain_label, label))
    hash(label)  # an unhashable label fails here, where the error names its sample
    return None if is_missing(label) else label


def arcs_of(pairs: Any, n_nodes: int) -> Arcs:
    """Read pairs of node numbers, dropping loops and repeated edges."""
    edges = as_array(pairs, "edges")
    if np.ma.is_masked(edges):
        raise ValueError("some of its edges are masked. Remove those edges.")
    if edges.size == 0:
        return np.empty(0, np.int64), np.empty(0, np.int64)
    are_pairs = edges.shape[1:] == (2,) and edges.dtype.kind in "iu"
    if not are_pairs or edges.min() < 0 or edges.max() >= n_nodes:
        raise ValueError(
            f"its edges must be pairs of node numbers from 0 to {n_nodes - 1}, one pair"
            " a row."
        )
    u, v = edges[edges[:, 0] != edges[:, 1]].astype(np.int64).T
    keys = np.sort(np.concatenate([u * n_nodes + v, v * n_nodes + u]))
    is_first = np.ones(len(keys), bool)
    is_first[1:] = keys[1:] != keys[:-1]
    return np.divmod(keys[is_first], n_nodes)
