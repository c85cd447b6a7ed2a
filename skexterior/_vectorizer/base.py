"""What the vectorizers share: scikit-learn's methods, around a plan."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from copy import copy
from types import SimpleNamespace
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from numpy.typing import DTypeLike, NDArray
from sklearn.utils.validation import check_is_fitted

from .._diagrams.batch import batch_of_one
from .._diagrams.checks import Column
from .._diagrams.estimator import DiagramTransformer
from .._diagrams.packed import Packed
from .._topk.batch import MAX_BARS
from .._utils.dependencies import keep_series_index
from .._utils.kinds import is_frame
from .._utils.limits import MAX_OUTPUT_SIZE, check_output_size
from .._utils.parameters import check_integers, check_length, check_real
from .._utils.typing import Floats
from .explanation import tabulate_intervals
from .layout import Layout
from .plan import VectorizerPlan

# Longer columns (4 GB), as of memory maps, are packed by chunks and never held whole.
_MAX_HELD_BARS = 2**28
MAX_CUTS = 100_000


@keep_series_index
class Vectorizer(DiagramTransformer, ABC):
    """A transformer from diagrams to features made of Top-K lengths."""

    layers: int | Sequence[int]
    dtype: DTypeLike

    _blocks_parameter: ClassVar[str]

    @abstractmethod
    def _least_width(self, layers: tuple[int, ...]) -> int:
        """Check the subclass's parameters, and return the fewest features a diagram."""

    @abstractmethod
    def _learn(self, columns: list[Column], layers: tuple[int, ...]) -> dict[str, Any]:
        """Return the subclass's fitted attributes by name, without setting them."""

    @staticmethod
    @abstractmethod
    def _layout(fitted: SimpleNamespace, number: int) -> Layout:
        """Return the features of one diagram, given the fitted attributes."""

    @staticmethod
    @abstractmethod
    def _kernel(packed: Packed, layout: Layout) -> Floats: ...

    def fit(self, X: Any, y: Any = None) -> Self:
        """Learn which diagrams there are, and the fitted attributes for them.

        Parameters
        ----------
        X : list, array, Series or DataFrame of n_samples samples
            A sample is an (n, 2) array of births and deaths, a list or dict of them,
            or the output of GUDHI, ripser.py or giotto-tda. A DataFrame has one row a
            sample and one column a diagram.
        y : None
            Ignored.

        Returns
        -------
        self : object
        """
        parameters = self._copy_parameters()
        columns, learned = self._prepare_fit(X)
        self._store_fit(parameters, learned | self._learn(columns, learned["_layers"]))
        return self

    def fit_transform(self, X: Any, y: Any = None) -> NDArray[np.floating]:
        """Do `fit` and `transform`, reading and checking `X` once."""
        parameters = self._copy_parameters()
        features, learned = self._learn_and_vectorize(*self._prepare_fit(X))
        self._store_fit(parameters, learned)
        return features

    def transform(self, X: Any) -> NDArray[np.floating]:
        """Return the vector of each sample.

        Parameters
        ----------
        X : list, array, Series or DataFrame of n_samples samples
            As in `fit`.

        Returns
        -------
        features : ndarray of shape (n_samples, n_features)
            A row depends on its own sample and the fitted state alone.
        """
        return self._nameable(plan_of(self)).vectorize(self._read_as_at_fit(X))

    def explain(self, sample: Any) -> pd.DataFrame:
        """Return the intervals and the bars behind each feature of one sample.

        Parameters
        ----------
        sample : one sample of `X`
            For a DataFrame, a row: ``X.iloc[0]`` or ``X.iloc[[0]]``.

        Returns
        -------
        explanation : DataFrame
            One row for each rank of a feature, indexed by the feature's name; the
            feature is the mean `length` of its rows. The columns are `diagram`,
            `layer`, the interval's `birth`, `death` and `length` after any clipping,
            and `members`, the rows of its bars within that diagram. Padding has length
            0, no members, and NaN for its ends.
        """
        layouts = plan_of(self).layouts
        columns = self._read_as_at_fit(batch_of_one(sample))
        bars = [
            column.pack(layout.horizon).bars
            for column, layout in zip(columns, layouts, strict=True)
        ]
        return tabulate_intervals(layouts, bars, self.max_output_size)

    def get_feature_names_out(self, input_features: Any = None) -> NDArray[np.object_]:
        """Name the features by diagram, block, layer and rank, as in ``H1_L2_top3``.

        Parameters
        ----------
        input_features : array-like of str, default=None
            Only checked against `feature_names_in_`, where that is defined.

        Returns
        -------
        names : ndarray of str objects
        """
        plan = plan_of(self)
        expected = getattr(self, "feature_names_in_", None)
        comparable = input_features is not None and expected is not None
        if comparable and list(input_features) != list(self.feature_names_in_):
            raise ValueError("input_features is not equal to feature_names_in_.")
        self._check_names(plan)
        names = (name for layout in plan.layouts for name, _ in layout.features())
        return np.fromiter(names, object)

    def _check_names(self, plan: VectorizerPlan) -> None:
        # A lower limit must let its rows have their names.
        if plan.names_size > MAX_OUTPUT_SIZE:
            what = "the features' names, in words of 8 bytes"
            check_output_size(plan.names_size, self.max_output_size, what, "Lower k")

    def _nameable(self, plan: VectorizerPlan) -> VectorizerPlan:
        """Return the plan, unless the output is a frame with too many names.

        scikit-learn would ask for the names only once the features have taken memory.
        """
        if plan.names_size > MAX_OUTPUT_SIZE:
            small = copy(self)  # shows what `set_output` has chosen
            for name in "k", "layers", self._blocks_parameter:
                setattr(small, name, 1)
            if is_frame(small.fit_transform([{0: []}])):
                self._check_names(plan)
        return plan

    def _prepare_fit(self, X: Any) -> tuple[list[Column], dict[str, Any]]:
        """Return the chosen diagrams, and the fitted attributes that need no bars."""
        layers = check_integers("layers", self.layers, 1, MAX_BARS)
        least_width = self._least_width(layers)
        _check_dtype(self.dtype)
        columns, learned = self._read_for_fit(X)
        self._check_shape(1, len(columns) * least_width)
        if self._learns_from_all_bars():
            columns = list(map(_held, columns))
        return columns, {**learned, "_layers": layers}

    def _learns_from_all_bars(self) -> bool:
        """Return True if `fit` needs more of the bars than their range."""
        return True

    def _learn_and_vectorize(
        self, columns: list[Column], learned: dict[str, Any]
    ) -> tuple[NDArray[np.floating], dict[str, Any]]:
        """Return the features, and all fitted attributes."""
        learned = learned | self._learn(columns, learned["_layers"])
        return self._nameable(self._plan(self, learned)).vectorize(columns), learned

    def _check_shape(self, n_samples: int, width: int) -> None:
        check_output_size(
            n_samples * width,
            self.max_output_size,
            f"{n_samples:,} samples x {width:,} features",
            f"Lower k, take fewer layers, {self._blocks_parameter} or"
            " homology_dimensions, transform fewer samples at a time",
        )

    def _plan(self, parameters: Any, learned: Mapping[str, Any]) -> VectorizerPlan:
        fitted = SimpleNamespace(**{**learned, "horizon": parameters.horizon})
        dtype = _check_dtype(parameters.dtype)
        layouts = [self._layout(fitted, n) for n in range(len(fitted.diagram_names_))]
        return VectorizerPlan(
            layouts=layouts,
            kernel=self._kernel,
            dtype=dtype,
            n_jobs=self.n_jobs,
            check_shape=self._check_shape,
            n_longest=self._count_longest(fitted),
        )

    @staticmethod
    def _count_longest(fitted: SimpleNamespace) -> int:
        """Return how many of the longest bars usually settle a row, or 0 for all."""
        return 0


def plan_of(vectorizer: Vectorizer) -> VectorizerPlan:
    """Return a vectorizer's plan, which follows the parameters of its last `fit`."""
    check_is_fitted(vectorizer)
    return vectorizer._plan(vectorizer._parameters_as_fitted(), vars(vectorizer))


def _held(column: Column) -> Column:
    """Pack and check a column once for all that follows, if that is affordable."""
    return column.checked() if column.diagrams.sizes.sum() <= _MAX_HELD_BARS else column


def check_cuts(name: str, cuts: Any) -> Floats:
    check_length(name, cuts)
    values = [check_real(f"A cut in {name}", cut) for cut in cuts]
    if not values or values != sorted(values):
        raise ValueError(f"{name} must hold one or more ascending cuts, got {cuts!r}.")
    return np.array(values)


def _check_dtype(dtype: Any) -> np.dtype:
    try:
        if dtype is not None and np.dtype(dtype) in (np.float32, np.float64):
            return np.dtype(dtype)
    except TypeError:
        pass
    raise ValueError(f"dtype must be np.float64 or np.float32, got {dtype!r}.")
