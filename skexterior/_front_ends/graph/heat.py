"""The heat kernel exp(-t L) of each graph, L being its normalised Laplacian.

As L = I - N, it has a Chebyshev series in N whose coefficients are Bessel functions.
That is quick for sparse graphs and short times; others get an eigendecomposition.

N = D^-1/2 A D^-1/2 is similar to the walk P = D^-1 A, which averages over neighbours,
so a term costs one addition an arc. An isolated node is its own neighbour. Terms are
held flat, node by node, and follow from T(k + 1) = 2 P T(k) - T(k - 1).
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import ive

from ..._compiler.jit import kernel_with, subroutine
from ..._kernels.forest import Nodes
from ..._utils.typing import Floats, Ints
from .adjacency import Adjacency

_DECIMALS = 12  # beyond this, rounding errors only add noise bars to symmetric graphs
_COLUMNS_AT_ONCE = 64  # keeps the terms of a large graph in the processor's cache


class _Spectrum(NamedTuple):
    nodes: slice
    eigenvalues: Floats
    vectors: Floats


class HeatKernel:
    """Serves the times up to `longest_time`. Each graph's route depends on it alone."""

    def __init__(self, graphs: Adjacency, longest_time: float) -> None:
        self._graphs = graphs
        # Roughly, a decomposition takes as long as 700 n + 1.5 n^2 arcs of the series.
        n, n_arcs = graphs.sizes, 2 * graphs.n_edges
        by_series = _most_terms(longest_time) * (n_arcs + n) < (700 + 1.5 * n) * n
        self._by_series = np.flatnonzero(by_series)
        others = np.flatnonzero(~by_series & (n > 0))
        self._spectra = [_decompose(graphs, graph) for graph in others.tolist()]

    def signatures(self, times: Sequence[float]) -> Floats:
        """Return the kernel's diagonal at each time."""
        out = np.zeros((len(times), self._graphs.node_offsets[-1]))
        if len(self._by_series):
            series = list(map(_coefficients, times))
            terms = diagonal_terms(self._graphs, self._by_series, max(map(len, series)))
            for row, coefficients in zip(out, series, strict=True):
                # Not BLAS, whose rounding depends on a node's place in the batch.
                row += np.einsum("k,kn->n", coefficients, terms[: len(coefficients)])
        for nodes, eigenvalues, vectors in self._spectra:
            out[:, nodes] = np.exp(-np.outer(times, eigenvalues)) @ (vectors**2).T
        return _rounded(out)

    def diffuse(self, sources: Floats, time: float) -> Floats:
        """Apply the kernel to each row of `sources`, whose values are at most 1."""
        out = np.zeros(sources.shape)
        if len(self._by_series):
            series = _coefficients(time)
            out = apply_series(self._graphs, self._by_series, series, sources.T).T
        for nodes, eigenvalues, vectors in self._spectra:
            decay = np.exp(-time * eigenvalues)
            out[:, nodes] = sources[:, nodes] @ vectors * decay @ vectors.T
        return _rounded(out)


def _rounded(values: Floats) -> Floats:
    return values.round(_DECIMALS) + 0.0  # adding turns -0.0 into 0.0


def _most_terms(time: float) -> float:
    """Bound the number of coefficients that float64 can tell from 0."""
    return 16 + 9 * math.sqrt(time)


@lru_cache(maxsize=64)
def _coefficients(time: float) -> Floats:
    coefficients = 2 * ive(np.arange(int(_most_terms(time))), time)
    coefficients[0] /= 2
    return coefficients[coefficients > 1e-16]


def _decompose(graphs: Adjacency, graph: int) -> _Spectrum:
    """Decompose the normalised Laplacian, whose row is 0 for an isolated node."""
    rows = slice(graph, graph + 1)
    one = graphs.part(rows)
    degrees = one.degrees.astype(float)
    tails = np.repeat(np.arange(len(degrees)), one.degrees)
    laplacian = np.diag(np.sign(degrees))
    laplacian[tails, one.heads] = -((degrees[tails] * degrees[one.heads]) ** -0.5)
    eigenvalues, vectors = np.linalg.eigh(laplacian)
    # Long times would blow up the rounding in the eigenvalues that are 0.
    eigenvalues[eigenvalues < 1e-13] = 0
    return _Spectrum(graphs.nodes_of(rows), eigenvalues, vectors)


def apply_series(
    graphs: Adjacency, chosen: Ints, coefficients: Floats, vectors: Floats
) -> Floats:
    """Multiply (nodes, columns) `vectors` by the series; 0 outside `chosen` graphs."""
    roots = np.sqrt(np.maximum(graphs.degrees, 1))[:, None]
    start, out = np.ascontiguousarray(vectors / roots), np.zeros(vectors.shape)
    terms = np.empty((2, graphs.sizes[chosen].max(initial=0) * vectors.shape[1]))
    _apply(
        graphs.as_writable(),
        chosen,
        coefficients,
        vectors.shape[1],
        start.ravel(),
        terms,
        out.ravel(),
    )
    out *= roots
    return out


def diagonal_terms(graphs: Adjacency, chosen: Ints, n_terms: int) -> Floats:
    """Return at least `n_terms` rows, the diagonals of T(0), T(1) and so on."""
    out = np.zeros((n_terms + n_terms % 2, graphs.node_offsets[-1]))
    terms = np.empty((2, graphs.sizes[chosen].max(initial=0) * _COLUMNS_AT_ONCE))
    _square_terms(graphs.as_writable(), chosen, terms, out)
    # T(2k) = 2 T(k)^2 - T(0) and T(2k + 1) = 2 T(k) T(k + 1) - T(1), and T(k) is
    # symmetric: so half of the terms give all the diagonals.
    out /= np.maximum(graphs.degrees, 1)
    out[2::2] = 2 * out[2::2] - out[0]
    out[3::2] = 2 * out[3::2] - out[1]
    return out


@subroutine
def _step(
    arcs: Ints, heads: Nodes, width: int, factor: float, term: Floats, older: Floats
) -> None:
    """Overwrite `older` with ``factor * P @ term - older``."""
    for node in range(len(arcs) - 1):
        row = older[node * width :]
        start, stop = arcs[node], arcs[node + 1]
        share, sign = factor / max(stop - start, 1), -1.0
        for arc in range(start, max(stop, start + 1)):
            neighbour = term[(heads[arc] if arc < stop else node) * width :]
            for column in range(width):
                row[column] = sign * row[column] + share * neighbour[column]
            sign = 1.0


def _applying_work(
    graphs: Adjacency, chosen: Ints, coefficients: Floats, width: int, *_: object
) -> float:
    return len(coefficients) * graphs.extents[chosen].sum() * (0.5 + 0.12 * width)


@kernel_with(_applying_work)
def _apply(
    graphs: Adjacency,
    chosen: Ints,
    coefficients: Floats,
    width: int,
    start: Floats,
    terms: Floats,
    out: Floats,
) -> None:
    for i in range(len(chosen)):
        first, stop = graphs.node_offsets[chosen[i]], graphs.node_offsets[chosen[i] + 1]
        arcs, sums = (
            graphs.arc_offsets[first : stop + 1],
            out[first * width : stop * width],
        )
        term, older = terms[0], terms[1]
        for place in range(len(sums)):
            term[place], older[place] = start[first * width + place], 0
        for k in range(len(coefficients)):
            if k > 0:
                _step(arcs, graphs.heads, width, float(min(k, 2)), term, older)
                term, older = older, term
            coefficient = coefficients[k]
            for place in range(len(sums)):
                sums[place] += coefficient * term[place]


def _squaring_work(
    graphs: Adjacency, chosen: Ints, terms: Floats, out: Floats
) -> float:
    return 0.08 * len(out) * (graphs.sizes * graphs.extents)[chosen].sum()


@kernel_with(_squaring_work)
def _square_terms(graphs: Adjacency, chosen: Ints, terms: Floats, out: Floats) -> None:
    """Add the diagonals of T(k)' D T(k) and T(k)' D T(k + 1) to rows 2k and 2k + 1."""
    for i in range(len(chosen)):
        first, stop = graphs.node_offsets[chosen[i]], graphs.node_offsets[chosen[i] + 1]
        n, arcs = stop - first, graphs.arc_offsets[first : stop + 1]
        for left in range(0, n, _COLUMNS_AT_ONCE):
            width = min(_COLUMNS_AT_ONCE, n - left)
            term, newer = terms[0], terms[1]
            for place in range(n * width):
                term[place] = newer[place] = 0
            for column in range(width):
                term[(left + column) * width + column] = 1
            for k in range(len(out) // 2):
                _step(arcs, graphs.heads, width, float(min(k + 1, 2)), term, newer)
                even, odd = out[2 * k][first + left :], out[2 * k + 1][first + left :]
                for node in range(n):
                    degree = max(arcs[node + 1] - arcs[node], 1)
                    row, next_row = term[node * width :], newer[node * width :]
                    for column in range(width):
                        weighted = degree * row[column]
                        even[column] += weighted * row[column]
                        odd[column] += weighted * next_row[column]
                term, newer = newer, term
