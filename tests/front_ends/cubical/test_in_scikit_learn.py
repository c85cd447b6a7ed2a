"""The cubical front end, as scikit-learn sees it."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from sklearn.pipeline import make_pipeline

from skexterior import CubicalPersistence, TopKProfileVectorizer

from ... import test_scikit_learn as stock


class TabularSeries(stock.Tabular, CubicalPersistence):
    from_row = np.asarray


ADAPTED = TabularSeries(direction="both")


def test_the_stock_checks_are_not_skipped():
    stock.test_the_stock_checks_are_not_skipped(ADAPTED)


@pytest.mark.parametrize(("estimator", "check"), list(stock.stock_checks(ADAPTED)))
def test_stock_check(estimator, check):
    check(estimator)


def test_stock_checks_that_need_no_data():
    stock.test_stock_checks_that_need_no_data(CubicalPersistence)


def test_names_and_index_pass_through_a_pipeline(rng):
    front_end = CubicalPersistence((0, 1), direction="both")
    X = pd.Series(list(rng.random((4, 30, 2))), index=list("dcba"))
    pipeline = make_pipeline(front_end, TopKProfileVectorizer(2, cuts=0))
    expected = pipeline.fit_transform(X)
    frame = pipeline.set_output(transform="pandas").fit_transform(X)
    assert_array_equal(frame, expected)
    assert list(frame.index) == list("dcba")
    assert frame.columns[-1] == f"{front_end.get_feature_names_out()[-1]}_L1_top2"
