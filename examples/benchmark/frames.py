"""Frames of diagrams beside object cells, and a Dask worker's memory."""

import pickle
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from timing import header, paper_batch, race, race_header, row

from skexterior import (
    DiagramArray,
    DiagramFrame,
    GraphPersistence,
    TopKExteriorVectorizer,
)

N_ROWS = 3000
PARTITION = 500  # molecules
N_PARTITIONS = (5, 50)


def _shorten_cells(frame: pd.DataFrame, indexer: str) -> None:
    frame = frame.copy()
    for i in range(len(frame)):
        getattr(frame, indexer)[i, "H0"] = frame["H0"][i][:-1]


def _race_object_cells() -> None:
    bars = DiagramArray(paper_batch(N_ROWS, 50, 0.1))
    packed = DiagramFrame({"H0": bars, "H1": bars})
    objects = packed.astype(object).map(np.asarray)  # plain arrays, as users have
    works = {
        "Assign 3,000 cells by `at`": partial(_shorten_cells, indexer="at"),
        "The same by `loc`": partial(_shorten_cells, indexer="loc"),
        "Vectorize an untouched frame": TopKExteriorVectorizer().fit(packed).transform,
        "Pickle and load it": lambda frame: pickle.loads(pickle.dumps(frame)),
    }
    race_header()
    for name, work in works.items():
        race(name, partial(work, packed), "object cells", partial(work, objects), 3)


def _worker_peaks(folder: Path) -> list[int]:
    """Return a new worker's greatest resident MB, after each number of partitions."""
    import dask.dataframe as dd
    import psutil  # comes with Dask
    from dask.distributed import Client

    smiles = [f"{'C' * (1 + n % 20)}c1ccc(O)cc1N" for n in range(PARTITION)]
    part = pd.DataFrame({"smiles": smiles})
    front_end = GraphPersistence("graph", nodes=False, n_jobs=1).fit(part)
    meta = front_end.transform(part[:1])[:0]

    def transform(partition: pd.DataFrame) -> pd.DataFrame:
        diagrams = front_end.transform(partition)
        with (folder / "resident").open("a") as log:
            print(psutil.Process().memory_info().rss, file=log)
        return diagrams

    peaks = []
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with Client(n_workers=1, threads_per_worker=1, **local):
        for n in N_PARTITIONS:
            table = pd.concat([part] * n, ignore_index=True)
            dd.from_pandas(table, n).to_parquet(folder / f"smiles-{n}")
            source = dd.read_parquet(folder / f"smiles-{n}")
            out = source.map_partitions(transform, meta=meta)
            out.to_parquet(folder / f"out-{n}")
            peaks.append(round(np.loadtxt(folder / "resident").max() / 1e6))
    return peaks


def compare() -> None:
    _race_object_cells()
    print()
    header(f"Partitions of {PARTITION} SMILES", "Peak of a Dask worker (MB)")
    with tempfile.TemporaryDirectory() as folder:
        for n, peak in zip(N_PARTITIONS, _worker_peaks(Path(folder)), strict=True):
            row(n, peak)
