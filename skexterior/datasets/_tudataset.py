"""The raw text format of the TUDataset collection."""

import os
from array import array
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.utils import Bunch

from .._utils.typing import Flags, Ints

_Table = NDArray[Any]


def load_tudataset(folder: str | os.PathLike[str]) -> Bunch:
    """Read a data set of graphs in TUDataset's raw format.

    Parameters
    ----------
    folder : path
        Holds ``NAME_A.txt``, ``NAME_graph_indicator.txt`` and any of the files of
        graph, node and edge labels and attributes.

    Returns
    -------
    data : Bunch
        name : str
            ``NAME``.
        graphs : list of Bunch
            Each has `n_nodes`; `edges`, an (m, 2) array of nodes counted from 0, with
            the rows of the file, so usually in both directions; and `node_labels`,
            `node_attributes`, `edge_labels` and `edge_attributes`, or None for each
            that has no file. `GraphPersistence` takes them as they are.
        target : ndarray or None
            The graph labels, or else the graph attributes.
        graph_attributes : ndarray of shape (n_graphs, n_attributes) or None
            The values to regress on.
    """
    files = _Files(Path(folder).expanduser())
    graph_of = files.read("graph_indicator", int, n_columns=1)[:, 0] - 1
    n_graphs = _count_graphs(files, graph_of)
    edges = _read_edges(files, graph_of)
    nodes_of = _group(graph_of, n_graphs)
    edges_of = _group(graph_of[edges[:, 0]], n_graphs)
    _refuse_likely_mistakes(files, nodes_of, edges_of)

    local = np.empty_like(graph_of)
    for nodes in nodes_of:
        local[nodes] = np.arange(len(nodes))
    graphs = [
        Bunch(n_nodes=len(nodes), edges=local[edges[rows]])
        for nodes, rows in zip(nodes_of, edges_of, strict=True)
    ]
    for kind, groups in (("node", nodes_of), ("edge", edges_of)):
        count = sum(map(len, groups))
        for field, table in files.read_annotations(kind, count).items():
            for graph, rows in zip(graphs, groups, strict=True):
                graph[field] = None if table is None else table[rows]

    labels, attributes = files.read_annotations("graph", n_graphs).values()
    target = _flatten(attributes) if labels is None else labels
    return Bunch(
        name=files.name, graphs=graphs, target=target, graph_attributes=attributes
    )


def _count_graphs(files: "_Files", graph_of: Ints) -> int:
    """Return the number of graphs, with those that have a label but no node."""
    part = "graph_indicator"
    files.refuse(part, graph_of < 0, "graphs are counted from 1", "Renumber them")
    with_nodes = np.unique(graph_of)
    n_graphs = max(len(with_nodes), files.count_annotated_graphs())
    files.refuse(
        part,
        graph_of >= n_graphs,
        "an earlier graph has no node, and there are too few labels to allow that",
        "Number the graphs without gaps, or give each a label",
    )
    return n_graphs


def _read_edges(files: "_Files", graph_of: Ints) -> Ints:
    edges = files.read("A", int, n_columns=2) - 1
    outside = (edges.min(axis=1) < 0) | (edges.max(axis=1) >= len(graph_of))
    files.refuse(
        "A", outside, f"nodes run from 1 to {len(graph_of)}", "Correct the edge"
    )
    files.refuse(
        "A",
        graph_of[edges[:, 0]] != graph_of[edges[:, 1]],
        "the edge joins two graphs",
        "Correct it or the graph indicator; nodes are numbered across all graphs",
    )
    return edges


def _refuse_likely_mistakes(
    files: "_Files", nodes_of: list[Ints], edges_of: list[Ints]
) -> None:
    """Refuse what the format allows, but a faulty export is far more likely to give."""
    with_edges = [graph for graph, rows in enumerate(edges_of) if len(rows)]
    could_have = [graph for graph, nodes in enumerate(nodes_of) if len(nodes) > 1]
    if len(could_have) > 1 and with_edges == could_have[:1]:
        raise ValueError(
            f"{files.path('A')}: all edges are in the first graph, as if each graph's"
            " nodes began at 1. Number the nodes across all graphs."
        )
    sizes = np.array([len(nodes) for nodes in nodes_of])
    with_nodes = np.trim_zeros(sizes, "b")
    # A data set with empty graphs among the others may end in one too.
    if len(with_nodes) < len(sizes) and with_nodes.all():
        raise ValueError(
            f"{files.path('graph_indicator')}: it ends at graph {len(with_nodes)}, but"
            f" {len(sizes)} have labels. Complete it, or remove the spare labels."
        )


def _group(owners: Ints, n_groups: int) -> list[Ints]:
    ends = np.bincount(owners, minlength=n_groups).cumsum()
    return np.split(np.argsort(owners, kind="stable"), ends)[:-1]


def _flatten(table: _Table | None) -> _Table | None:
    return table[:, 0] if table is not None and table.shape[1] == 1 else table


class _Files:
    """The files of one data set, with errors that name the file and the line."""

    def __init__(self, folder: Path) -> None:
        found = [p.name for p in folder.glob("*_A.txt") if not p.name.startswith(".")]
        if not found:
            raise FileNotFoundError(
                f"No NAME_A.txt in {folder}. Give the folder that holds it."
            )
        if len(found) > 1:
            raise ValueError(f"{folder} holds all of {sorted(found)}. Separate them.")
        self.folder, self.name = folder, found[0].removesuffix("_A.txt")

    def path(self, part: str) -> Path:
        return self.folder / f"{self.name}_{part}.txt"

    def read(self, part: str, kind: type, n_columns: int | None = None) -> _Table:
        """Read rows of numbers. Rows are known by position, so none may be blank."""
        path = self.path(part)
        lines = _read_lines(path)
        n_columns = n_columns or (lines[0].count(",") + 1 if lines else 1)
        values = array("q" if kind is int else "d")
        for number, line in enumerate(lines, 1):
            fields = line.split(",")
            try:
                if len(fields) != n_columns or "_" in line or "nan" in line.lower():
                    raise ValueError
                values.extend(map(kind, fields))
            except (ValueError, OverflowError):
                what = "integers" if kind is int else "numbers"
                cause = f"{line!r:.60} is not a row of {what}, {n_columns} wide"
                remedy = "Correct it, with commas between the columns"
                raise _fault(path, number, cause, remedy) from None
        dtype = np.int64 if kind is int else np.float64
        return np.array(values, dtype).reshape(-1, n_columns)

    def count_annotated_graphs(self) -> int:
        paths = map(self.path, ("graph_labels", "graph_attributes"))
        return next((len(_read_lines(path)) for path in paths if path.exists()), 0)

    def read_annotations(self, kind: str, count: int) -> dict[str, _Table | None]:
        """Return the labels and the attributes of nodes, edges or graphs."""
        tables: dict[str, _Table | None] = {}
        for part, number in ((f"{kind}_labels", int), (f"{kind}_attributes", float)):
            table = self.read(part, number) if self.path(part).exists() else None
            if table is not None and len(table) != count:
                line = min(len(table), count) + 1
                cause = f"the file has {len(table)} rows for {count} {kind}s"
                raise _fault(self.path(part), line, cause, "Give one row for each")
            tables[part] = _flatten(table) if number is int else table
        return tables

    def refuse(self, part: str, faulty: Flags, cause: str, remedy: str) -> None:
        if faulty.any():
            raise _fault(self.path(part), int(faulty.argmax()) + 1, cause, remedy)


def _fault(path: Path, line: int, cause: str, remedy: str) -> ValueError:
    return ValueError(f"{path}: line {line}: {cause}. {remedy}.")


def _read_lines(path: Path) -> list[str]:
    try:
        text = path.read_text("utf-8-sig").rstrip()
    except UnicodeError:
        raise ValueError(f"{path}: it is not UTF-8 text. Save it as that.") from None
    return text.split("\n") if text else []
