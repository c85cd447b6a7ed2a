"""Sparse distances, connectomes and "dtm_rips", against GUDHI and our own Rips."""

import pickle
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
from gudhi.dtm_rips_complex import DTMRipsComplex
from gudhi.sklearn.rips_persistence import RipsPersistence
from numpy.testing import assert_allclose
from scipy import sparse
from scipy.spatial.distance import squareform
from sklearn.neighbors import kneighbors_graph
from timing import best_times, figure, header, race, race_header, row

from skexterior import PointCloudPersistence
from skexterior.datasets import make_orbits

# Linux alone tells a child's peak apart from that of its parent.
PEAK_MEMORY = """
import pickle, re, sys
front_end, samples = pickle.load(sys.stdin.buffer)
front_end.transform(samples)
print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""


def _peak_megabytes(front_end: PointCloudPersistence, samples: list) -> str:
    """Measure a whole process, with its imports and its input."""
    if sys.platform != "linux":
        return ""
    command, job = [sys.executable, "-c", PEAK_MEMORY], (front_end, samples)
    return figure(int(subprocess.check_output(command, input=pickle.dumps(job))) / 1e3)


def _neighbours(width: int) -> sparse.csr_matrix:
    points = np.random.default_rng(0).random((50_000, width))
    return kneighbors_graph(points, 10, mode="distance")


def _race_sparse(graph: sparse.csr_matrix, work: str) -> None:
    """GUDHI gets what it needs, each edge once, made outside its time."""
    triangle = sparse.triu(graph.maximum(graph.T), format="coo")
    ours = partial(PointCloudPersistence(metric="precomputed").transform, [graph])
    peer = RipsPersistence([0, 1], input_type="distance coo_matrix")
    theirs = partial(peer.fit_transform, [triangle])
    for found, expected in zip(ours().iloc[0], theirs()[0], strict=True):
        assert_allclose(np.sort(found, axis=0), np.sort(expected, axis=0))
    race(work, ours, "`gudhi.sklearn`", theirs, rounds=5)


def _gudhi_dtm_rips(clouds: np.ndarray) -> None:
    for cloud in clouds:
        DTMRipsComplex(points=cloud, k=10).create_simplex_tree(2).compute_persistence()


def _race_dtm_rips() -> None:
    ours, rips = (PointCloudPersistence(c).transform for c in ("dtm_rips", "rips"))
    for n_clouds, n_points in (200, 30), (10, 200), (1, 1000):
        clouds = make_orbits(40, n_points, random_state=0)[0][:: 200 // n_clouds]
        work = f"dtm_rips, {n_clouds} x {n_points:,} points"
        race(work, partial(ours, clouds), "our Rips", partial(rips, clouds), rounds=3)
    clouds = make_orbits(1, 200, random_state=0)[0][:1]
    theirs = partial(_gudhi_dtm_rips, clouds)
    work = "dtm_rips, 200 points"
    race(work, partial(ours, clouds), "GUDHI's `DTMRipsComplex`", theirs, rounds=2)


def _measure(work: str, metric: str, samples: list) -> None:
    front_end = PointCloudPersistence(metric=metric)
    (seconds,) = best_times(partial(front_end.transform, samples), rounds=1)
    row(work, f'`"{metric}"`', figure(seconds), _peak_megabytes(front_end, samples))


def compare(data: Path | None) -> None:
    """`data` holds networks/mice.npz. Without it, the connectomes are left out."""
    graphs = {
        f"10 nearest neighbours of 50,000 points in {width}-D": _neighbours(width)
        for width in (2, 3)
    }
    race_header()
    for work, graph in graphs.items():
        _race_sparse(graph, work)
    _race_dtm_rips()

    print()
    header("Work", "Metric", "Seconds", "Peak of the process (MB)")
    _measure("One edge", "precomputed", [sparse.eye(2, k=1)])
    for work, graph in graphs.items():
        _measure(work, "precomputed", [graph])
    if data is None:
        return
    dense = list(map(squareform, np.load(data / "networks/mice.npz")["upper"]))
    strengths = list(map(sparse.csr_matrix, dense))
    work = f"{len(dense)} connectomes of {len(dense[0])} regions"
    _measure(f"{work}, dense", "similarity", dense)
    _measure(f"{work}, sparse", "similarity", strengths)
    lengths = [matrix.copy() for matrix in strengths[:4]]
    for matrix in lengths:
        matrix.data = 1 / matrix.data
    _measure("4 of them, at lengths of 1 / strength", "shortest_path", lengths)
