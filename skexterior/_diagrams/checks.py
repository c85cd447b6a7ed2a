"""Check bars, and refuse, flip, drop or clip the irregular ones."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._kernels.scan import HUGE, Survey, clip_infinite, survey
from .._topk.batch import MAX_BARS
from .._utils.floats import lengths_of
from .._utils.numbering import describe
from .._utils.parallel import split_by_cost
from .._utils.samples import located
from .._utils.typing import Flags, Floats, Ints
from .formats import POINT_CLOUD_HINT, only_diagram, read_sample
from .names import UNNAMED
from .packed import Loose, Packed
from .stand_ins import LARGEST_SINGLE, follows_perseus, largest_floats_as_infinity

# Bars and Top-K values in one call of a kernel: few enough to stay in the processor's
# cache and to let Ctrl-C through, enough to hide Python's overhead.
_RUN_COST = 2**18
_IN_PLACE = 2**15  # from this many bars, a call of its own costs less than a copy
_TOO_LONG = "is too long for float64. Rescale it."


class Horizon(NamedTuple):
    """Where infinite ends go when they are clipped.

    An infinite death goes to ``max(high, birth) + margin_above``, and an infinite birth
    to ``min(low, death) - margin_below``.
    """

    low: float
    high: float
    margin_below: float = 0.0
    margin_above: float = 0.0

    @property
    def ends(self) -> tuple[float, float]:
        return self.low, self.high

    @property
    def margin(self) -> float:
        return max(self.margin_below, self.margin_above)


class BarRules(NamedTuple):
    """What to do with infinite bars, and whether to flip reversed ones."""

    infinite: str = "clip"
    flip: bool = False

    def leave_alone(self, found: Survey) -> bool:
        """Return True if a survey shows that no bar must be changed or refused."""
        if found.n_infinite and self.infinite in ("drop", "raise"):
            return False
        return not found.n_suspect and max(-found.low, found.high) < LARGEST_SINGLE


@dataclass(frozen=True, slots=True)
class Column:
    """The diagrams of one name, such as H1, of consecutive samples.

    No bar ever changes its row: one that is dropped becomes (0, 0).
    """

    diagrams: Packed | Loose
    rules: BarRules
    name: str = UNNAMED
    first_sample: int | None = 0  # None for a diagram given on its own
    survey: Survey | None = None  # of this column or a longer one, once it is checked

    def part(self, rows: slice) -> "Column":
        diagrams, first = (
            self.diagrams.part(rows),
            (self.first_sample or 0) + rows.start,
        )
        return Column(diagrams, self.rules, self.name, first, self.survey)

    def parts(self, n_jobs: int | None = 1) -> list["Column"]:
        """Return runs of the samples whose bars are few enough to copy."""
        return list(map(self.part, self.split(self.diagrams.sizes + 1.0, n_jobs)))

    def split(self, costs: NDArray[np.floating], n_jobs: int | None) -> list[slice]:
        """Cut the samples into runs for one call of a kernel each."""
        if isinstance(self.diagrams, Loose):
            costs = costs + _RUN_COST * (self.diagrams.sizes >= _IN_PLACE)
        return split_by_cost(costs, _RUN_COST, n_jobs)

    def select(self, samples: Ints) -> "Column":
        """Return some samples, without copying their bars."""
        diagrams = Loose.of(list(map(self.diagrams.diagram, samples.tolist())))
        return replace(self, diagrams=diagrams)

    def pack_as_given(self) -> Packed:
        """Return the bars unchecked, but refuse a diagram of too many."""
        if self.diagrams.sizes.max(initial=0) > MAX_BARS:
            raise ValueError(
                f"{self.describe(int(self.diagrams.sizes.argmax()))} has more than"
                f" {MAX_BARS:,} bars. Remove the short ones."
            )
        return self.diagrams.pack()

    def check(self) -> tuple[Packed, Survey]:
        """Return the bars as the rules leave them, and their survey."""
        if self.survey is not None:
            return self.diagrams.pack(), self.survey
        packed = self.pack_as_given()
        found = survey(packed.bars)
        if self.rules.leave_alone(found):
            return packed, found
        if found.n_suspect or max(-found.low, found.high) >= LARGEST_SINGLE:
            packed = replace(packed, bars=largest_floats_as_infinity(packed.bars))
        packed = _IrregularBars(self, packed).apply(self.rules)
        return packed, survey(packed.bars)

    def checked(self) -> "Column":
        """Return the column packed and checked, so that `pack` need not check again."""
        packed, found = self.check()
        return Column(packed, self.rules, self.name, self.first_sample, found)

    def pack(self, horizon: Horizon | None = None) -> Packed:
        """Return the checked bars, with infinite ends clipped to any given horizon."""
        packed, found = self.check()
        if horizon is None or not found.n_infinite:
            return packed
        clipped = Packed(clip_infinite(packed.bars, *horizon), packed.offsets)
        extremes = found.high, -found.low
        if max(*map(abs, horizon), *extremes) > HUGE / 4:
            _IrregularBars(self, packed).refuse_overflow(clipped)
        return clipped

    def describe(self, diagram: int) -> str:
        first = self.first_sample
        return describe(None if first is None else first + diagram, self.name)


class _IrregularBars:
    """A copy of the bars of a column that are reversed, huge, infinite or NaN."""

    def __init__(self, column: Column, packed: Packed) -> None:
        self.column, self.packed = column, packed
        lengths = lengths_of(packed.bars)
        self.rows: Ints = np.flatnonzero(~((lengths >= 0) & (lengths < HUGE)))
        self.bars = packed.bars.take(self.rows, axis=0)
        self.birth, self.death = self.bars.T

    def apply(self, rules: BarRules) -> Packed:
        """Return all bars, flipped or dropped as the rules say. Refuse a faulty one."""
        birth, death = self.birth, self.death
        self._refuse(
            np.isnan(birth) | np.isnan(death),
            "holds NaN. Remove the bar, or write inf if it never dies.",
        )
        if (is_reversed := death < birth).any():
            if not rules.flip:
                self._refuse(is_reversed, self._reversal_advice(is_reversed))
            self.bars.sort(axis=1)
        self.bars[birth == death] = 0  # both ends at the same infinity
        infinite = np.isinf(birth) | np.isinf(death)
        if rules.infinite == "raise":
            self._refuse(
                infinite, "is infinite. Set infinite='clip' or infinite='drop'."
            )
        elif rules.infinite == "drop":
            self.bars[infinite] = 0
        self._refuse(np.isinf(lengths_of(self.bars)) & ~infinite, _TOO_LONG)
        return self._put_back()

    def refuse_overflow(self, clipped: Packed) -> None:
        """Raise an error for a bar that the horizon has left too long."""
        too_long = np.isinf(lengths_of(clipped.bars[self.rows]))
        if too_long.any():
            sample = self.column.describe(self._diagram_of(too_long))
            raise ValueError(f"{sample}: a bar that ends at the horizon {_TOO_LONG}")

    def _put_back(self) -> Packed:
        """Return all bars with the changes made, copied only if there are any."""
        if len(self.rows) == len(self.packed.bars):
            unchanged = np.array_equal(self.bars, self.packed.bars)
            return self.packed if unchanged else replace(self.packed, bars=self.bars)
        if np.array_equal(self.bars, self.packed.bars[self.rows]):
            return self.packed
        bars = self.packed.bars.copy()
        bars[self.rows] = self.bars
        return replace(self.packed, bars=bars)

    def _reversal_advice(self, is_reversed: Flags) -> str:
        if follows_perseus(self.packed.diagram(self._diagram_of(is_reversed))):
            return (
                "dies at -1, which Perseus writes for infinity. If the bar never dies,"
                " set bars[bars == -1] = np.inf, or read the file with read_diagram."
            )
        return (
            "is reversed: it dies before it is born. For superlevel diagrams, give the"
            " estimator reversed_bars='flip', or use np.sort(diagram, axis=1). "
            + POINT_CLOUD_HINT
        )

    def _refuse(self, faulty: Flags, problem: str) -> None:
        if faulty.any():
            raise ValueError(f"{self._describe(faulty)} {problem}")

    def _diagram_of(self, faulty: Flags) -> int:
        row = self.rows[faulty.argmax()]
        return int(np.searchsorted(self.packed.offsets, row, side="right")) - 1

    def _describe(self, faulty: Flags) -> str:
        """Return the place of the first faulty bar, and its ends as they were given."""
        row, diagram = self.rows[faulty.argmax()], self._diagram_of(faulty)
        number, bar = row - self.packed.offsets[diagram], self.packed.bars[row]
        return f"{self.column.describe(diagram)}: bar {number}, {tuple(bar.tolist())},"


def check_diagram(diagram: Any, name: str = UNNAMED) -> Floats:
    """Return the checked bars of a diagram given on its own, infinite ones included."""
    shape: Any = getattr(diagram, "shape", ())
    is_batch = len(shape) == 3 and shape[2] == 3  # of giotto-tda
    try:
        if is_batch and shape[0] != 1:
            raise ValueError(f"it is a batch of {shape[0]} samples. Select one.")
        sample = diagram[0] if is_batch else diagram
        bars = only_diagram(read_sample(sample, stacked=is_batch))
    except (TypeError, ValueError) as error:
        raise located(error, describe(None, name)) from None
    return Column(Loose.of([bars]), BarRules(), name, first_sample=None).pack().bars
