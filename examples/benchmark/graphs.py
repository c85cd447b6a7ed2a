"""Molecules against RDKit's featurizers, and large graphs against small ones."""

import sys
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import joblib
import networkx as nx
import numpy as np
from rdkit import Chem, RDConfig
from rdkit.Chem.Descriptors import CalcMolDescriptors
from sklearn.pipeline import make_pipeline
from timing import best_times, figure, header, race, race_header, row

from skexterior import GraphPersistence, TopKExteriorVectorizer, TopKProfileVectorizer
from skexterior.datasets import load_molecules, load_tudataset

sys.path.append(str(Path(__file__).parents[1]))

from fingerprint import ecfp4

_graph_functions = partial(GraphPersistence, "graph", nodes=False)


def _ecfp4(smiles: list[str]) -> list[np.ndarray]:
    return [ecfp4(Chem.MolFromSmiles(text)) for text in smiles]


def _pipeline(smiles: list[str]) -> Callable[[], np.ndarray]:
    vectorizer = TopKExteriorVectorizer(2, (1, 2, 3), windows=4)
    model = make_pipeline(_graph_functions(), vectorizer).fit(smiles)
    return partial(model.transform, smiles)


def _race_molecules(smiles: list[str]) -> None:
    front_end, peer = _graph_functions().fit(smiles), partial(_ecfp4, smiles)
    work = f'`"graph"` without `nodes`, {len(smiles):,} SMILES'
    race(work, partial(front_end.transform, smiles), "ECFP4", peer, rounds=5)
    one = _pipeline(smiles)
    race("The same, then k=2, layers 1 to 3, 4 windows", one, "ECFP4", peer, rounds=5)

    diagrams = front_end.transform(smiles)
    bars = np.concatenate(diagrams.to_numpy().ravel())
    hashes = partial(joblib.hash, diagrams), partial(joblib.hash, bars)
    race(
        "`joblib.hash` of the diagrams", hashes[0], "one array of their bars", hashes[1]
    )

    some = smiles[::5]
    recipe = GraphPersistence().fit(smiles)
    race(
        f"`GraphPersistence()`, {len(some):,} SMILES",
        partial(recipe.transform, some),
        '`"chemistry"` alone',
        partial(GraphPersistence("chemistry").fit(smiles).transform, some),
    )
    model = make_pipeline(recipe, TopKProfileVectorizer(cuts=0)).fit(smiles)
    race(
        "The same, then the profile without cuts",
        partial(model.transform, some),
        "`CalcMolDescriptors`",
        lambda: [CalcMolDescriptors(Chem.MolFromSmiles(text)) for text in some],
        rounds=3,
    )


def _race_sizes() -> None:
    large, small = (nx.gnm_random_graph(n, 3 * n, 0) for n in (15_000, 1500))
    transform = GraphPersistence("degree").fit([small]).transform
    work = '`"degree"`, a random graph of 15,000 nodes and 45,000 edges'
    race(
        work, partial(transform, [large]), "a tenth of it", partial(transform, [small])
    )


def _traced(call: Callable[[], Any]) -> tuple[Any, int, int]:
    """Give the result, the bytes that it holds, and the peak."""
    call()  # compiles
    tracemalloc.start()
    result = call()
    held, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return result, held, peak


def _measure_sizes(smiles: list[str], graphs: Path | None) -> None:
    header("Work", "Measured")
    front_end = _graph_functions().fit(smiles)
    diagrams, held, _ = _traced(partial(front_end.transform, smiles))
    least = 16 * diagrams.map(len).to_numpy().sum() + 8 * diagrams.size
    row(
        "Memory of those diagrams, over 16 bytes a bar and 8 a cell",
        f"{held / least:.2f}x",
    )
    (seconds,) = best_times(partial(front_end.transform, smiles[:1]))
    row("One molecule", f"{figure(1e3 * seconds)} ms")

    dense = nx.gnp_random_graph(250, 0.5, 0)
    nx.set_node_attributes(dense, {node: node % 6 for node in dense}, "label")
    *_, peak = _traced(partial(GraphPersistence().fit_transform, [dense]))
    work = "Peak memory, 29 functions on 250 nodes at density 1/2"
    row(work, f"{figure(peak / dense.number_of_edges() / 1e3)} kB an edge")
    if graphs is not None:
        _measure_dataset(graphs)


def _measure_dataset(folder: Path) -> None:
    dataset = load_tudataset(folder)
    call = partial(GraphPersistence().fit_transform, dataset.graphs)
    (seconds,) = best_times(call, rounds=3)
    row(f"`GraphPersistence()`, {dataset.name}", f"{figure(seconds)} s")


def measure_dataset(folder: Path) -> None:
    """Time a TUDataset in a table of its own."""
    header("Work", "Measured")
    _measure_dataset(folder)


def compare(data: Path | None, graphs: Path | None) -> None:
    series = Path(RDConfig.RDContribDir, "FreeWilson/data/CHEMBL2321810.smi")
    smiles = load_molecules(
        series if data is None else data / "smiles/bace.csv"
    ).molecules
    race_header()
    _race_molecules(smiles)
    _race_sizes()
    print()
    _measure_sizes(smiles, graphs)
