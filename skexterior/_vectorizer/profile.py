"""Top-K lengths pooled over bins of ranks, as a scikit-learn transformer."""

from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from .._diagrams.checks import Column, Horizon
from .._diagrams.horizon import fit_horizon, fitted_horizon
from .._diagrams.packed import Packed
from .._topk.counts import count_up_to
from .._topk.profile import batch_profile, doubling_bins
from .._topk.windows import SIDES, half_lines, plain_cuts, sides_in
from .._utils.floats import MAX_EXACT
from .._utils.kinds import is_sequence
from .._utils.limits import MAX_OUTPUT_SIZE, check_output_size
from .._utils.parameters import check_choice, check_integer
from .._utils.typing import Floats
from .base import MAX_CUTS, Vectorizer, check_cuts
from .layout import Layout

_MAX_LEARNED_K = 4096


class TopKProfileVectorizer(Vectorizer):
    """Turn persistence diagrams into mean Top-K lengths, by rank and by position.

    A feature is the mean of a layer's zero-padded Top-K lengths over one bin of ranks:
    1, 2, 3-4, 5-8 and so on up to `k`. That is done for the whole barcode, and for four
    views of it from each cut. No feature moves by more than twice the bottleneck
    distance that the diagram moves.

    Columns run by diagram, block, layer and bin. ``H1_after2_L1_top5-8`` is the mean
    over ranks 5 to 8 of the bars of H1 that are born after the second cut.

    Parameters
    ----------
    k : int or "auto", default="auto"
        The last rank. "auto" learns, for each diagram and layer, the number of
        intervals that nine in ten training samples do not exceed, from 1 to 4,096.
    layers : int or sequence of int, default=1
        The layers to take. Layer 1 is the diagram itself.
    cuts : int or sequence of float, default=7
        The number of cuts to learn for each diagram, as quantiles of the ends of its
        bars of positive length; 0 for none. Or the ascending cuts themselves.
    blocks : str or sequence of str, default=("below", "above", "before", "after")
        The blocks of features that each cut adds, in this order.

        - "below" and "above" clip the bars at the cut, and keep that side.
        - "before" takes the bars that die before the cut, and "after" those born after
          it. A bar counts with its length, but with at most twice its distance from
          the cut; `explain` gives the part of that length that is nearest to the cut.
          Only layer 1 has these two.
    homology_dimensions : int or sequence of int, default=None
        The dimensions to take; a missing one is an empty diagram. None takes every
        diagram seen at `fit`, and refuses any first met at `transform`.
    infinite : {"clip", "drop", "raise"}, default="clip"
        What to do with infinite bars. "clip" moves an infinite death to
        ``max(high, birth) + margin``, and an infinite birth to
        ``min(low, death) - margin``, where (low, high) is the horizon.
    horizon : float or (float, float), default=None
        The upper end, or both ends, for "clip". An end not given is learned for each
        diagram: the extreme finite value among its bars of positive length.
    margin : float, default=None
        How far past a learned end of the horizon "clip" goes. None takes a tenth of
        ``high - low``, or 1 where that is 0. An end that is given gets no margin.
    reversed_bars : {"raise", "flip"}, default="raise"
        What to do where death < birth. "flip" swaps them, for superlevel diagrams.
    dtype : {np.float64, np.float32}, default=np.float64
        The type of the output. Means are computed in float64, and then rounded,
        so the bound on their movement holds in float32 only up to that rounding.
    n_jobs : int, default=None
        The number of threads, or of workers of the active joblib back end.
    max_output_size : int, default=500_000_000
        The most values (samples times features) that `transform` may return.

    Attributes
    ----------
    diagram_names_ : list of str
        The diagrams in column order, such as "H1". An unlabelled diagram is "".
    k_ : ndarray of shape (n_diagrams, n_layers)
        The last rank of each diagram and layer.
    cuts_ : ndarray of shape (n_diagrams, n_cuts)
        The cuts of each diagram.
    horizon_ : ndarray of shape (n_diagrams, 2)
        The lower and upper horizon of each diagram.
    margin_ : ndarray of shape (n_diagrams,)
        The margin of each diagram, which is 0 if both ends of the horizon were given.
    n_features_in_ : int
        The number of columns of `X`. Only defined if it was a DataFrame.
    feature_names_in_ : ndarray of str
        The columns of `X`. Only defined if it was a DataFrame with string columns.

    See Also
    --------
    TopKExteriorVectorizer : The Top-K lengths one by one, as in the paper.

    Notes
    -----
    Before a linear model or an SVM, scale the features with a bounded scaler, such as
    ``QuantileTransformer(n_quantiles=10)``. A feature can be nearly zero in all
    training samples and ordinary in a new one, which ``StandardScaler`` turns into a
    huge value and a wild prediction. Trees need no scaler. The bound of twice the
    bottleneck distance is for the unscaled features.

    References
    ----------
    Yoshihiro Maruyama, "Top-K Exterior Power Persistent Homology: Algorithm, Structure,
    and Stability", arXiv 2512.20325. The bins and cuts are not in the paper.

    Examples
    --------
    >>> from skexterior import TopKProfileVectorizer
    >>> diagrams = [[[0, 6], [1, 5], [3, 8], [7, 8]]]
    >>> vectorizer = TopKProfileVectorizer(cuts=[6])
    >>> vectorizer.fit_transform(diagrams).reshape(5, 3)  # a row for each block
    array([[6. , 5. , 2.5],
           [6. , 4. , 1.5],
           [2. , 1. , 0. ],
           [2. , 0. , 0. ],
           [1. , 0. , 0. ]])
    >>> vectorizer.get_feature_names_out()[:4].tolist()
    ['L1_top1', 'L1_top2', 'L1_top3-4', 'below1_L1_top1']
    """

    _blocks_parameter = "cuts"

    def __init__(
        self,
        k: int | str = "auto",
        layers: int | Sequence[int] = 1,
        *,
        cuts: int | Sequence[float] = 7,
        blocks: str | Sequence[str] = SIDES,
        homology_dimensions: int | Sequence[int] | None = None,
        infinite: str = "clip",
        horizon: float | tuple[float, float] | None = None,
        margin: float | None = None,
        reversed_bars: str = "raise",
        dtype: DTypeLike = np.float64,
        n_jobs: int | None = None,
        max_output_size: float = MAX_OUTPUT_SIZE,
    ) -> None:
        self.k = k
        self.layers = layers
        self.cuts = cuts
        self.blocks = blocks
        self.homology_dimensions = homology_dimensions
        self.infinite = infinite
        self.horizon = horizon
        self.margin = margin
        self.reversed_bars = reversed_bars
        self.dtype = dtype
        self.n_jobs = n_jobs
        self.max_output_size = max_output_size

    def _least_width(self, layers: tuple[int, ...]) -> int:
        if self._count_cuts() and not sides_in(min(layers), self._sides()):
            raise ValueError(
                f"Only layer 1 has blocks={self.blocks!r}, but layers={self.layers!r}."
                " Add layer 1, or the blocks 'below' and 'above'."
            )
        n_top_ks = sum(map(self._count_blocks, layers))
        if isinstance(self.k, str):
            check_choice("k, if it is not an integer,", self.k, ("auto",))
            return n_top_ks
        k = check_integer("k", self.k, 1, MAX_EXACT)
        if max(layers) > 1:
            self._check_unpooled(k)
        return n_top_ks * len(doubling_bins(k))

    def _sides(self) -> tuple[str, ...]:
        """Return `blocks`, checked and as a tuple."""
        given = self.blocks if is_sequence(self.blocks) else [self.blocks]
        for side in given:
            check_choice("Each of blocks", side, SIDES)
        if not 0 < len(given) == len(set(given)):
            raise ValueError(
                f"blocks must hold one or more distinct names, got {self.blocks!r}."
                " For the whole barcode alone, set cuts=0."
            )
        return tuple(map(str, given))

    def _count_blocks(self, layer: int) -> int:
        return 1 + len(sides_in(layer, self._sides())) * self._count_cuts()

    def _check_unpooled(self, k: int) -> None:
        """Refuse a higher layer whose lengths are too many to hold for one sample."""
        size = self._count_blocks(layer=2) * k
        what = f"one sample's Top-K at k={k}, before it is pooled"
        check_output_size(size, self.max_output_size, what, "Lower k or cuts")

    def _count_cuts(self) -> int:
        if is_sequence(self.cuts):
            return len(self.cuts) and len(check_cuts("cuts", self.cuts))  # type: ignore[arg-type]
        return check_integer("cuts", self.cuts, 0, MAX_CUTS)

    def _learn(self, columns: list[Column], layers: tuple[int, ...]) -> dict[str, Any]:
        horizons = [fit_horizon(self, [column]) for column in columns]
        pairs = list(zip(columns, horizons, strict=True))
        k = np.array([self._learn_k(*pair, layers) for pair in pairs])
        if max(layers) > 1:
            self._check_unpooled(int(k[:, np.array(layers) > 1].max()))
        return {
            "cuts_": np.array([self._learn_cuts(*pair) for pair in pairs]),
            "k_": k,
            "_blocks": self._sides(),
            "horizon_": np.array([horizon.ends for horizon in horizons]),
            "margin_": np.array([horizon.margin for horizon in horizons]),
        }

    def _learn_cuts(self, column: Column, horizon: Horizon) -> Floats:
        n_cuts = self._count_cuts()
        if n_cuts == 0:
            return np.empty(0)
        if is_sequence(self.cuts):
            return check_cuts("cuts", self.cuts)
        return plain_cuts(column.pack(horizon).bars, n_cuts)

    def _learn_k(
        self, column: Column, horizon: Horizon, layers: tuple[int, ...]
    ) -> list[int]:
        if self.k != "auto":
            return [int(self.k)] * len(layers)
        counts = [
            [count_up_to(p.bars, p.offsets, layer, _MAX_LEARNED_K) for layer in layers]
            for p in (part.pack(horizon) for part in column.parts())
        ]
        ascending = np.sort(np.hstack(counts))
        nine_tenths = -(-9 * ascending.shape[1] // 10)
        return ascending[:, nine_tenths - 1].clip(1).tolist()

    @staticmethod
    def _layout(fitted: SimpleNamespace, number: int) -> Layout:
        cuts, sides = fitted.cuts_[number], fitted._blocks
        names = [f"{side}{c + 1}" for side in sides for c in range(len(cuts))]
        return Layout(
            diagram=fitted.diagram_names_[number],
            horizon=fitted_horizon(
                fitted.horizon, fitted.horizon_[number], fitted.margin_[number]
            ),
            block_names=["", *names],
            windows=half_lines(cuts, sides),
            layers=fitted._layers,
            bin_ends=list(map(doubling_bins, fitted.k_[number].tolist())),
            sides=sides,
            cuts=cuts,
        )

    @staticmethod
    def _kernel(packed: Packed, layout: Layout) -> Floats:
        bars, offsets, cuts = packed.bars, packed.offsets, layout.cuts
        means = {
            layer: batch_profile(
                bars,
                offsets,
                cuts,
                layer,
                np.array(ends),
                sides_in(layer, layout.sides),
            )
            for layer, ends in layout.by_layer()
        }
        if len(means) == 1:
            return means[layout.layers[0]].reshape(len(packed), layout.width)
        blocks = {layer: iter(each.swapaxes(0, 1)) for layer, each in means.items()}
        return np.hstack([next(blocks[layer]) for _, layer, _ in layout.top_ks()])
