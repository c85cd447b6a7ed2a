"""Filling the cache of compiled kernels ahead of their use."""

import sys
from functools import partial
from pathlib import Path

import numba
import numpy as np

from ._compiler import cache, jit
from ._distances import bottleneck_matching, wasserstein_distance
from ._front_ends.graph import heat
from ._front_ends.graph.adjacency import Adjacency, eccentricities
from ._front_ends.graph.extended import extended_persistence
from ._front_ends.grids.diagrams import series_diagrams
from ._front_ends.grids.regions import grid_regions
from ._front_ends.grids.volumes import volume_diagrams
from ._front_ends.point_cloud.weighted_rips import killing_edges
from ._front_ends.supports import loops
from ._functions import distinct_intervals
from ._kernels import scan
from ._kernels.sort import FEW
from ._topk import batch, intervals, thinning
from ._topk.profile import batch_profile


def precompile(*, verbose: bool = False) -> list[Path]:
    """Compile every kernel into the cache, so that later processes compile nothing.

    Call it while building an image or an environment that many processes will share.
    The cache serves processors of the same kind, and may then be made read-only.

    Parameters
    ----------
    verbose : bool, default=False
        Whether to name each kernel on standard error before compiling it.

    Returns
    -------
    files : list of Path
        The files of the cache. Those that were there already are kept.

    Raises
    ------
    OSError
        If a file is missing and cannot be written.
    RuntimeError
        If Numba's compiler is switched off.
    """
    if numba.config.DISABLE_JIT:
        raise RuntimeError("Numba compiles nothing here. Unset NUMBA_DISABLE_JIT.")
    announce = partial(print, file=sys.stderr) if verbose else None
    with jit.precompiling(), jit.announcing(announce):
        _call_every_kernel()
    return sorted(
        cache.find(kernel.jitted, signature) or cache.save(kernel.jitted, signature)
        for kernel in jit.KERNELS
        for signature in kernel.jitted.signatures
    )


def _call_every_kernel() -> None:
    bars, offsets = np.array([[0.0, 1.0]] * 3), np.array([0, 3])
    scan.survey(bars)
    scan.clip_infinite(bars, 0, 1)
    each_method = (1, 1), (1, 2), (FEW + 1, 2), (1, batch.MAX_BARS)
    for k, layer in each_method:
        batch.diagram_top_k(bars, k, layer)
    thinning.keep_longest(bars, offsets, 1)
    intervals.longest(bars, 1, 3)
    distinct_intervals(bars)
    batch_profile(bars, offsets, np.zeros(1), 1, np.array([1]))
    bottleneck_matching(bars, bars)
    wasserstein_distance(bars, bars)

    series_diagrams(np.zeros((1, 2)))
    volume_diagrams(np.zeros((2, 2, 2)), [0])
    killing_edges(np.array([[0, 1]]), np.zeros(1), np.zeros(2))

    edge = Adjacency(np.array([0, 2]), np.arange(3), np.array([1, 0], np.uint32))
    extended_persistence(edge, np.zeros((1, 2)))
    eccentricities(edge)
    heat.apply_series(edge, np.array([0]), np.ones(2), np.ones((2, 1)))
    heat.diagonal_terms(edge, np.array([0]), 2)

    grid_regions(np.zeros(2), 0, bars[:1], [((0,), (1,))])()
    triangle = loops.GrowingGraph.of(3, np.array([[0, 1], [0, 2], [1, 2]]), np.ones(3))
    floors = loops.highest_floors(triangle)
    loops.find_cycles(triangle, np.array([2]), floors[2:], lambda n_bytes: None)
