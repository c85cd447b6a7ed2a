"""The connected pieces of a growing graph, all from one pass of union-find."""

import numpy as np

from ..._compiler.jit import kernel
from ..._kernels.forest import find_root
from ..._utils.typing import Floats, Ints
from .runs import Runs


def graph_pieces(
    n_nodes: int, edges: Ints, values: Floats, seeds: Ints, levels: Floats
) -> Runs:
    """Return each seed's component, under the edges below the seed's level."""
    by_value = np.argsort(values, kind="stable")
    edges = np.ascontiguousarray(edges[by_value], np.int64)
    n_edges = np.searchsorted(values[by_value], levels)
    turns = np.argsort(n_edges)
    questions = np.column_stack([seeds, n_edges]).astype(np.int64)[turns]

    root, last = np.tile(np.arange(n_nodes, dtype=np.int64), (2, 1))
    following, order = np.full((2, n_nodes), -1, np.int64)
    size = np.ones(n_nodes, np.int64)
    _chain_components(edges, questions, root, last, following, size, order)

    # Each component is a run of `order` that starts at its root.
    places, answers = np.empty_like(order), np.empty_like(questions)
    places[order], answers[turns] = np.arange(n_nodes), questions
    starts = places[answers[:, 0]]
    return Runs(order, starts, starts + answers[:, 1])


@kernel
def _chain_components(
    edges: Ints,
    questions: Ints,
    root: Ints,
    last: Ints,
    following: Ints,
    size: Ints,
    order: Ints,
) -> None:
    """Keep each component as a linked list from its root, and only ever join lists.

    A question (seed, number of edges) is overwritten with the answer (root, size).
    """
    n_joined = 0
    for question in range(len(questions)):
        for edge in range(n_joined, questions[question, 1]):
            front = find_root(edges[edge, 0], root)
            back = find_root(edges[edge, 1], root)
            if front != back:
                root[back], following[last[front]] = front, back
                last[front], size[front] = last[back], size[front] + size[back]
        n_joined = questions[question, 1]
        front = find_root(questions[question, 0], root)
        questions[question, 0], questions[question, 1] = front, size[front]
    place = 0
    for front in range(len(root)):
        node = front if root[front] == front else -1
        while node >= 0:
            order[place], node, place = node, following[node], place + 1
