"""Fitted estimators that a release stored must open in every later one.

Never rewrite a pickle. When the fitted state changes, migrate in `__setstate__`, raise
FORMAT and add the new one with ``python -m tests.stored.test_pickles``.
"""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from skexterior import GraphPersistence, PointCloudPersistence, TopKExteriorVectorizer

FORMAT = 1
FOLDER = Path(__file__).parent


def as_lists(output):
    """Give plain values, whose pickle does not depend on pandas."""
    if isinstance(output, pd.DataFrame):
        return [np.sort(bars, axis=0).tolist() for bars in output.to_numpy().flat]
    return output.tolist()


def store():
    diagrams = [
        {"H0": [[0, 2], [0, np.inf]], "H1": [[6, 0], [1, 5], [3, 8]]},
        {"H0": [], "H1": [[2, 9]]},
    ]
    clouds = [[[0, 0], [3, 0], [3, 4], [0, 4.5], [9, 9]], [[1, 1]]]
    vectorizer = TopKExteriorVectorizer(2, (1, 3), windows=3, reversed_bars="flip")
    for estimator, X in (
        (vectorizer.fit(pd.DataFrame(diagrams)), diagrams),
        (PointCloudPersistence(threshold=7).fit(clouds), clouds),
        (GraphPersistence(labels=2, sites=2).fit(["CC(=O)O", "NCCO"]), ["CC1CC1(N)O"]),
    ):
        record = (
            estimator,
            X,
            as_lists(estimator.transform(X)),
            estimator.get_feature_names_out().tolist(),
        )
        with (FOLDER / f"{type(estimator).__name__}-{FORMAT}.pickle").open(
            "xb"
        ) as file:
            pickle.dump(record, file, protocol=4)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
@pytest.mark.parametrize("version", range(1, FORMAT + 1))
@pytest.mark.parametrize(
    "kind", [TopKExteriorVectorizer, PointCloudPersistence, GraphPersistence]
)
def test_stored_estimator_opens_and_gives_the_same(kind, version):
    estimator, X, expected, names = pickle.loads(
        (FOLDER / f"{kind.__name__}-{version}.pickle").read_bytes()
    )
    assert estimator.get_params().keys() == kind().get_params().keys()
    assert estimator.get_feature_names_out().tolist() == names
    for found, stored in zip(as_lists(estimator.transform(X)), expected, strict=True):
        assert_allclose(found, stored, atol=1e-9)


if __name__ == "__main__":
    store()
