"""The features that the molecule examples compare with."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from gudhi.representations import Landscape
from rdkit import Chem
from rdkit.Chem.rdFingerprintGenerator import GetMorganGenerator
from scipy import sparse
from sklearn.feature_extraction import DictVectorizer


def ecfp4(molecules: Sequence[Any]) -> np.ndarray:
    """Give Morgan count fingerprints of radius 2, folded to 2,048 columns."""
    generator = GetMorganGenerator(radius=2, fpSize=2048)
    return np.array([generator.GetCountFingerprintAsNumPy(m) for m in molecules])


def label_histogram(graphs: Sequence[Any]) -> np.ndarray:
    counts = [
        Counter(atom.GetSymbol() for atom in graph.GetAtoms())
        if isinstance(graph, Chem.Mol)
        else Counter(map(str, graph.node_labels))
        for graph in graphs
    ]
    return DictVectorizer(sparse=False).fit_transform(counts)


def weisfeiler_lehman(graphs: Sequence[Any], depth: int) -> list[sparse.csr_matrix]:
    """Count the labelled subtrees of each height from 0 to `depth`."""
    colours = [graph.node_labels.tolist() for graph in graphs]
    blocks = []
    for _ in range(depth + 1):
        counts = [Counter(map(str, nodes)) for nodes in colours]
        block = DictVectorizer().fit_transform(counts)
        blocks.append(sparse.csr_matrix(block.astype(np.float32).toarray()))
        palette: dict[tuple[int, ...], int] = {}
        for number, graph in enumerate(graphs):
            old = colours[number]
            neighbours: list[list[int]] = [[] for _ in old]
            for node, other in graph.edges.tolist():  # the files list both directions
                neighbours[node].append(old[other])
            colours[number] = [
                palette.setdefault((own, *sorted(around)), len(palette))
                for own, around in zip(old, neighbours, strict=True)
            ]
    return blocks


def landscapes(
    diagrams: pd.DataFrame, train: np.ndarray, count: int, resolution: int
) -> list[np.ndarray]:
    """Give GUDHI's first `count` landscapes of every diagram, on the training range."""
    columns = []
    for _, cells in diagrams.items():
        if any(map(len, cells.iloc[train])):  # else there is no range to learn
            landscape = Landscape(count, resolution).fit(cells.iloc[train].tolist())
            columns.append(
                landscape.transform(cells.tolist()).reshape(-1, count, resolution)
            )
    return list(np.concatenate(columns, axis=2).swapaxes(0, 1))
