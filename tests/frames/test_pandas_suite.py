"""pandas' own tests of extension arrays.

They take a row's value for a scalar, which a diagram is not. Most run as they are. The
others need one or both of two changes, or are skipped, and leave this unproved:

- `COMPARES_VALUES` assert ``data[0] == data[1]``. There the column returns its diagrams
  as views of a subclass whose ``==`` is `np.array_equal`. They are still (n, 2) arrays,
  and all else is the real class, so only their exact type goes untested.
- `PUTS_A_VALUE` assign a diagram to a frame or series, or fill gaps with it. There the
  tests build a `DiagramFrame` or `DiagramSeries`. They prove nothing of a plain frame
  with our dtype, which refuses those calls (docs/front-ends.md).
- `NOT_OFFERED` and `KNOWN_FAILURES` are things that a column of diagrams does not do.
  The tests of `value_counts` sort its result, so test_array.py has one of its own.

pandas' tests of arithmetic, grouping, reductions and parsing are not run.
"""

import re
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from pandas.tests.extension import base
from pandas.tests.extension.conftest import *  # noqa: F403

from skexterior import DiagramArray, DiagramDtype, DiagramFrame, DiagramSeries
from skexterior._frames.cells import Cell

# pandas 2.3 has `pytest.raises(match="")`, of which newer pytest warns.
pytestmark = pytest.mark.filterwarnings("ignore:matching against an empty string")

PANDAS_VERSION = tuple(map(int, pd.__version__.split(".")[:2]))
SUITE_LENGTH = 10 if PANDAS_VERSION >= (3, 0) else 100
A, B, C = [[0, 1], [2, 5]], [[1, 3], [1, 4]], [[-1, 0], [0, np.inf]]

PUTS_AND_COMPARES = "setitem_(i?loc_scalar_.*|scalar|(mask|sequence)_broadcasts?)"
COMPARES_VALUES = (
    "array_interface|(array_)?item(_with_index)?|copy|fillna_readonly|get|is_immutable"
    "|ravel|shift_0_periods|take|take_sequence|tolist|transpose|unique|view"
    "|where_series|setitem_(mask_aligned|preserves_views|scalar_series|sequence)"
    f"|{PUTS_AND_COMPARES}"
)
PUTS_A_VALUE = (
    "fillna_(copy_|limit_)?(frame|series)"
    "|setitem_(loc_iloc_slice|with_expansion_row)"
    f"|{PUTS_AND_COMPARES}"
)
NOT_OFFERED = {
    "sort|argm|argreduce|rank|monotonic|value_counts": "Diagrams have no order.",
    "^unique|factorize|hash_pandas|merge_on_ext|retains_ea": "Diagrams have no hash.",
    r"listlike_other(_inplace)?$|shift_fill_value|mask_broadcast\[None"
    r"|setitem_(sequence_broadcasts|mask|integer_array|slice)\[True": (
        "Several rows of a series take one diagram only by loc, iloc and fillna."
    ),
}
KNOWN_FAILURES = {
    "combine_le": "`<=` between two diagrams gives an array.",
    "readonly_propagates_to_numpy_array_method": "The copy is read-only too.",
    "setitem_scalar_key_sequence_raise": "The error is a TypeError.",
    "series_constructor_scalar_with_index": "Series takes a diagram for its rows.",
    "setitem_mask_boolean_array_with_na[True]": "It compares a Series to a diagram.",
    "where_series_listlike_other_wrong_length": "The error is an IndexError.",
}
if PANDAS_VERSION == (2, 3) and np.lib.NumpyVersion(np.__version__) >= "2.0.0":
    KNOWN_FAILURES["array_interface_copy"] = (
        "Under copy=False we raise, as NumPy and pandas 3 ask. This version only warns."
    )


class ComparableDiagram(Cell):
    def __eq__(self, other):
        return np.array_equal(self, other)

    def __ne__(self, other):
        return not self == other


@pytest.fixture(autouse=True)
def adapt(request, monkeypatch):
    name = request.node.originalname.removeprefix("test_")
    for pattern, reason in NOT_OFFERED.items():
        if re.search(pattern, request.node.name.removeprefix("test_")):
            pytest.skip(reason)
    if reason := KNOWN_FAILURES.get(request.node.name.removeprefix("test_")):
        request.applymarker(pytest.mark.xfail(reason=reason, strict=True))
    if re.fullmatch(COMPARES_VALUES, name):
        for module in "array", "cells":
            monkeypatch.setattr(f"skexterior._frames.{module}.Cell", ComparableDiagram)
    if re.fullmatch(PUTS_A_VALUE, name):
        names = vars(pd) | {"Series": DiagramSeries, "DataFrame": DiagramFrame}
        monkeypatch.setitem(
            request.function.__globals__, "pd", SimpleNamespace(**names)
        )


@pytest.fixture
def dtype():
    return DiagramDtype()


@pytest.fixture
def data():
    return DiagramArray([[[n, n + 1], [0, n]] for n in range(SUITE_LENGTH)])


@pytest.fixture
def data_missing():
    return DiagramArray([None, A])


@pytest.fixture
def data_for_grouping():
    return DiagramArray([B, B, None, None, A, A, B, C])


@pytest.fixture
def na_cmp():
    return lambda a, b: np.isnan(a) and np.isnan(b)


@pytest.fixture
def data_for_sorting():
    return DiagramArray([B, C, A])


@pytest.fixture
def using_nan_is_na():
    return True


class TestSuite(
    base.BaseCastingTests,
    base.BaseConstructorsTests,
    base.BaseDtypeTests,
    base.BaseGetitemTests,
    base.BaseInterfaceTests,
    base.BaseMethodsTests,
    base.BaseMissingTests,
    base.BasePrintingTests,
    base.BaseReshapingTests,
    base.BaseSetitemTests,
):
    pass
