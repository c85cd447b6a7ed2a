"""Which warnings fail a test run, as pyproject.toml sets it."""

import warnings

import numpy as np
import pytest

from skexterior import InputWarning


def test_our_warnings_are_errors():
    with pytest.raises(InputWarning):
        warnings.warn(InputWarning("doubtful"), stacklevel=1)


@pytest.mark.parametrize(("a", "b"), [(0, 0), (1, 0), (1e300, 1e-300)])
def test_invalid_arithmetic_is_an_error(a, b):
    with pytest.raises(RuntimeWarning):
        np.array([a], float) / b


@pytest.mark.parametrize("category", [DeprecationWarning, FutureWarning, UserWarning])
def test_a_warning_of_another_library_is_only_listed(category):
    with warnings.catch_warnings(record=True) as caught:
        warnings.warn_explicit("new", category, "tables.py", 1, module="tables")
    assert [warning.category for warning in caught] == [category]
