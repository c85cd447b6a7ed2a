"""The paper's Top-K vector, as a scikit-learn transformer."""

from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .._diagrams.checks import Column, Horizon
from .._diagrams.horizon import fit_horizon, fitted_horizon
from .._diagrams.packed import Packed
from .._topk.batch import bars_wanted, batch_top_k
from .._topk.windows import tiles, weighted_cuts
from .._utils.kinds import is_sequence
from .._utils.limits import MAX_OUTPUT_SIZE
from .._utils.parameters import check_integer
from .._utils.typing import Floats
from .base import MAX_CUTS, Vectorizer, check_cuts
from .layout import Layout


class TopKExteriorVectorizer(Vectorizer):
    """Turn persistence diagrams into the K longest lengths of their exterior layers.

    Layer i of a diagram has one interval ``[max birth, min death)`` for each set of i
    bars that overlap. The lengths are exact, and none moves by more than twice the
    bottleneck distance that the diagram moves.

    Columns run by diagram, window, layer and rank. Where all bars are born together,
    as in H0 of a Rips or alpha complex, higher layers only repeat values of layer 1.

    Parameters
    ----------
    k : int, default=10
        The number of lengths from each layer, descending and padded with zeros.
    layers : int or sequence of int, default=(1, 2)
        The layers to take. Layer 1 is the diagram itself.
    homology_dimensions : int or sequence of int, default=None
        The dimensions to take; a missing one is an empty diagram. None takes every
        diagram seen at `fit`, and refuses any first met at `transform`.
    windows : int or sequence of float, default=None
        Adds the Top-K of the bars clipped to each window of the filtration. Either a
        number of windows, whose cuts are learned for each diagram, or ascending cuts.
    infinite : {"clip", "drop", "raise"}, default="clip"
        What to do with infinite bars. "clip" moves an infinite death to
        ``max(high, birth) + margin``, and an infinite birth to
        ``min(low, death) - margin``, where (low, high) is the horizon.
    horizon : float or (float, float), default=None
        The upper end, or both ends, for "clip". An end not given is the extreme finite
        value among the selected diagrams' bars of positive length at `fit`.
    margin : float, default=None
        How far past a learned end of the horizon "clip" goes. None takes a tenth of
        ``high - low``, or 1 where that is 0. An end that is given gets no margin.
    reversed_bars : {"raise", "flip"}, default="raise"
        What to do where death < birth. "flip" swaps them, for superlevel diagrams.
    dtype : {np.float64, np.float32}, default=np.float64
        The type of the output. Lengths are computed in float64, and then rounded,
        so the bound on their movement holds in float32 only up to that rounding.
    n_jobs : int, default=None
        The number of threads, or of workers of the active joblib back end.
    max_output_size : int, default=500_000_000
        The most values (samples times features) that `transform` may return.

    Attributes
    ----------
    diagram_names_ : list of str
        The diagrams in column order, such as "H1". An unlabelled diagram is "".
    horizon_ : tuple of (float, float)
        The lower and upper horizon.
    margin_ : float
        The margin, which is 0 if both ends of the horizon were given.
    cuts_ : ndarray of shape (n_diagrams, n_windows - 1) or None
        The cuts between each diagram's windows.
    n_features_in_ : int
        The number of columns of `X`. Only defined if it was a DataFrame.
    feature_names_in_ : ndarray of str
        The columns of `X`. Only defined if it was a DataFrame with string columns.

    See Also
    --------
    TopKProfileVectorizer : A reading of the same lengths that needs no tuning.
    top_k_lengths : One layer of one diagram, with infinite bars kept.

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
    and Stability", arXiv 2512.20325. The windows are not in the paper.

    Examples
    --------
    >>> from skexterior import TopKExteriorVectorizer
    >>> diagrams = [[[0, 6], [1, 5], [3, 8]], [[0, 2]]]
    >>> vectorizer = TopKExteriorVectorizer(k=2, layers=(1, 2))
    >>> vectorizer.fit_transform(diagrams)
    array([[6., 5., 4., 3.],
           [2., 0., 0., 0.]])
    >>> vectorizer.get_feature_names_out().tolist()
    ['L1_top1', 'L1_top2', 'L2_top1', 'L2_top2']
    >>> vectorizer.explain(diagrams[0]).iloc[2:, 1:]
             layer  birth  death  length members
    L2_top1      2    1.0    5.0     4.0  (0, 1)
    L2_top2      2    3.0    6.0     3.0  (0, 2)
    """

    _blocks_parameter = "windows"

    def __init__(
        self,
        k: int = 10,
        layers: int | Sequence[int] = (1, 2),
        *,
        homology_dimensions: int | Sequence[int] | None = None,
        windows: int | Sequence[float] | None = None,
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
        self.homology_dimensions = homology_dimensions
        self.windows = windows
        self.infinite = infinite
        self.horizon = horizon
        self.margin = margin
        self.reversed_bars = reversed_bars
        self.dtype = dtype
        self.n_jobs = n_jobs
        self.max_output_size = max_output_size

    def _least_width(self, layers: tuple[int, ...]) -> int:
        return (1 + self._count_windows()) * len(layers) * check_integer("k", self.k, 1)

    def _count_windows(self) -> int:
        if self.windows is None:
            return 0
        if is_sequence(self.windows):
            return len(check_cuts("windows", self.windows)) + 1
        return check_integer("windows", self.windows, 1, MAX_CUTS)

    def _learns_from_all_bars(self) -> bool:
        return self.windows is not None and not is_sequence(self.windows)

    def _learn(self, columns: list[Column], layers: tuple[int, ...]) -> dict[str, Any]:
        return self._learn_under(fit_horizon(self, columns), columns)

    def _learn_under(self, horizon: Horizon, columns: list[Column]) -> dict[str, Any]:
        """Return the fitted attributes, given the horizon."""
        cuts = None
        if is_sequence(self.windows):
            cuts = np.tile(check_cuts("windows", self.windows), (len(columns), 1))
        elif n_windows := self._count_windows():
            all_bars = (column.pack(horizon).bars for column in columns)
            cuts = np.array([weighted_cuts(bars, n_windows) for bars in all_bars])
        return {
            "_k": int(self.k),
            "horizon_": horizon.ends,
            "margin_": horizon.margin,
            "cuts_": cuts,
        }

    def _learn_and_vectorize(
        self, columns: list[Column], learned: dict[str, Any]
    ) -> tuple[NDArray[np.floating], dict[str, Any]]:
        if self._learns_from_all_bars():
            return super()._learn_and_vectorize(columns, learned)
        for_now = learned | self._learn_under(Horizon(0, 0), columns)
        plan = self._nameable(self._plan(self, for_now))
        features, horizon = plan.vectorize_learning_horizon(columns, self)
        return features, learned | self._learn_under(horizon, columns)

    @staticmethod
    def _count_longest(fitted: SimpleNamespace) -> int:
        return bars_wanted(fitted._layers, fitted._k) if fitted.cuts_ is None else 0

    @staticmethod
    def _layout(fitted: SimpleNamespace, number: int) -> Layout:
        windows = tiles(None if fitted.cuts_ is None else fitted.cuts_[number])
        return Layout(
            diagram=fitted.diagram_names_[number],
            horizon=fitted_horizon(fitted.horizon, fitted.horizon_, fitted.margin_),
            block_names=["", *(f"w{w}" for w in range(1, len(windows)))],
            windows=windows,
            layers=fitted._layers,
            bin_ends=[range(1, fitted._k + 1)] * len(fitted._layers),
        )

    @staticmethod
    def _kernel(packed: Packed, layout: Layout) -> Floats:
        layers, k = np.array(layout.layers), layout.bin_ends[0][-1]
        tops = batch_top_k(packed.bars, packed.offsets, layout.windows, layers, k)
        return tops.reshape(len(packed), layout.width)
