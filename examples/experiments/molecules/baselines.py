"""The features that the molecule experiments compare with."""

import sys
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from gudhi.representations import Landscape
from rdkit import rdBase
from rdkit.Chem.Descriptors import CalcMolDescriptors
from scipy import sparse
from sklearn.feature_extraction import DictVectorizer

from .tasks import parse_leniently

sys.path.append(str(Path(__file__).parents[2]))

from fingerprint import ecfp4


def fingerprints(smiles: Sequence[str]) -> np.ndarray:
    return np.array([ecfp4(parse_leniently(text)) for text in smiles], np.float32)


def descriptors(smiles: Sequence[str]) -> np.ndarray:
    """Give RDKit's descriptors within float32, with 0 for any that is undefined."""
    with rdBase.BlockLogs():
        table = [CalcMolDescriptors(parse_leniently(text), np.nan) for text in smiles]
    return np.nan_to_num(pd.DataFrame(table).to_numpy(float)).clip(-1e30, 1e30)


def weisfeiler_lehman(graphs: Sequence[Any], depth: int) -> list[sparse.csr_matrix]:
    """Count the labelled subtrees of each height from 0 to `depth`."""
    colours = [graph.node_labels.tolist() for graph in graphs]
    blocks = []
    for _ in range(depth + 1):
        counts = [Counter(map(str, nodes)) for nodes in colours]
        block = DictVectorizer().fit_transform(counts)
        indices, starts = block.indices.astype(np.int32), block.indptr.astype(np.int32)
        blocks.append(sparse.csr_matrix((block.data, indices, starts), block.shape))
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
        filled = cells.str.len().to_numpy() > 0
        if filled[train].any():  # else there is no range to learn
            landscape = Landscape(count, resolution).fit(cells.iloc[train].tolist())
            values = np.zeros((len(cells), count * resolution), np.float32)
            values[filled] = landscape.transform(cells[filled].tolist())
            columns.append(values.reshape(-1, count, resolution))
    return list(np.concatenate(columns, axis=2).swapaxes(0, 1))
