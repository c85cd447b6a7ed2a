"""Base class of the front ends, which gives a plan scikit-learn's methods."""

from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn.base import TransformerMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from .._diagrams.packed import join_chunks
from .._frames.frame import as_frame
from .._utils.estimator import FittedParameters
from .._utils.parameters import check_choice, check_n_jobs
from .._utils.progress import announced
from .budget import ADVICE, watch_memory
from .plan import Plan, Workers
from .supports.blocks import Supports, check_support


# scikit-learn's output wrapping is off, since polars has no column type for diagrams.
class FrontEnd(TransformerMixin, FittedParameters, auto_wrap_output_keys=None):  # type: ignore[call-arg]
    """A transformer from samples to a DataFrame with one column a diagram."""

    n_jobs: int | None
    verbose: bool

    _plan_type: ClassVar[type[Plan]]

    def fit(self, X: Any, y: Any = None) -> Self:
        """Check the parameters and the samples in `X`, and learn without `y`."""
        parameters = self._copy_parameters()
        _, _, learned = self._fit_plan(parameters, X)
        self._store_fit(parameters, learned)
        return self

    def fit_transform(self, X: Any, y: Any = None) -> pd.DataFrame:
        """Fit, and return the diagrams. `X` is read only once."""
        parameters = self._copy_parameters()
        plan, samples, learned = self._fit_plan(parameters, X)
        diagrams = _compute(plan, samples, X)
        self._store_fit(parameters, learned)
        return diagrams

    def transform(self, X: Any) -> pd.DataFrame:
        """Compute the diagrams of each sample.

        Parameters
        ----------
        X : list, array, Series or one-column DataFrame of n_samples samples
            The class describes a sample.

        Returns
        -------
        diagrams : DataFrame of shape (n_samples, n_diagrams)
            Columns have the dtype "diagram", and each cell is an (n, 2) array. The
            index is that of `X`, if it has one.
        """
        plan = plan_of(self)
        return _compute(plan, _read(plan, X), X)

    def explain(self, sample: Any, *, support: bool = False) -> pd.DataFrame:
        """Return the places in one sample at which its bars are born and die.

        Where several cells have the same value, the choice among them is arbitrary.

        Parameters
        ----------
        sample : one sample of `X`
            The class describes it.
        support : bool, default=False
            Whether to add the column `support`, with a tuple of cells for each bar, in
            no particular order. Their total size counts against `max_memory`.

            - For H0, and a graph's branches: the nodes, points or entries of the bar's
              piece, just before it dies.
            - For H1 of a cloud or network, and a graph's rings: the edges of a loop
              that represents the bar, each a pair of points or nodes.
            - For H1 of an image and H2 of a volume, also under "dtm": the entries that
              the hole encloses as it is born.
            - For any other bar: its critical cells.

        Returns
        -------
        bars : DataFrame
            One row for each bar of `transform`: its `diagram`, its row `bar` there,
            `birth`, `death`, and the cells `born_at` and `dies_at`. A cell is a tuple
            in the sample's own numbering. It is empty for an end that is infinite or
            at the threshold.
        """
        support = check_support(support)
        table, supports = explain_sample(plan_of(self), sample, support)
        if not support:
            return table
        spelled = announced(self.verbose, supports.spell)
        return table.assign(support=np.fromiter(spelled, object))

    def get_feature_names_out(self, input_features: Any = None) -> NDArray[np.object_]:
        """Return the names of the diagrams. `input_features` is ignored."""
        return np.array(plan_of(self).names(), dtype=object)

    def set_output(self, *, transform: str | None = None) -> Self:
        """Accept a Pipeline's output setting. Diagrams stay in a pandas frame."""
        if transform is not None:
            check_choice("transform", transform, ("default", "pandas", "polars"))
        return self

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array = False
        tags.input_tags.three_d_array = True
        tags.transformer_tags.preserves_dtype = []
        return tags

    def _plan(self, parameters: SimpleNamespace, learned: Mapping[str, Any]) -> Plan:
        check_n_jobs(self.n_jobs)
        workers = Workers(self.n_jobs, self.verbose, type(self).__name__)
        return self._plan_type.of(parameters, learned, workers)

    def _fit_plan(
        self, parameters: dict[str, Any], X: Any
    ) -> tuple[Plan, Any, dict[str, Any]]:
        """Return the fitted plan, the samples as read, and the fitted attributes."""
        plan = self._plan(self._parameters(parameters), {})
        samples = plan.read(X)
        if len(samples) == 0:
            raise ValueError(f"X is empty, but fit needs at least one {plan.noun}.")
        plan, learned = plan.fit(samples)
        plan.inspect(samples)
        return plan, samples, learned


def plan_of(front_end: FrontEnd) -> Plan:
    """Return a front end's plan, which follows the parameters of its last `fit`."""
    check_is_fitted(front_end)
    return front_end._plan(front_end._parameters_as_fitted(), vars(front_end))


def explain_sample(
    plan: Plan, sample: Any, support: bool
) -> tuple[pd.DataFrame, Supports]:
    """Return the table of `explain`, and an object that computes its supports."""
    batch, verbose = _read(plan, [sample]), plan.workers.verbose
    found, cells, supports = announced(verbose, plan.explain, sample, batch, support)
    table = pd.DataFrame(cells, columns=["born_at", "dies_at"], dtype=object).assign(
        diagram=pd.Index(plan.names()).repeat(found.sizes),
        bar=np.arange(len(found.bars)) - found.offsets[:-1].repeat(found.sizes),
        birth=found.bars[:, 0],
        death=found.bars[:, 1],
    )
    return table[["diagram", "bar", "birth", "death", "born_at", "dies_at"]], supports


def _read(plan: Plan, X: Any) -> Any:
    samples = plan.read(X)
    if len(samples) > 0:
        plan.inspect(samples)
    return samples


def _compute(plan: Plan, samples: Any, X: Any) -> pd.DataFrame:
    names = plan.names()
    chunks = plan.workers.map(plan.solver(), samples, plan.shares_of_task(samples))
    index = X.index if isinstance(X, pd.Series | pd.DataFrame) else None
    try:
        columns = join_chunks(
            watch_memory(chunks, plan, samples), len(names), len(samples)
        )
    except MemoryError as error:
        raise MemoryError(f"{error} {ADVICE}".strip()) from error
    return as_frame(names, columns, index)
