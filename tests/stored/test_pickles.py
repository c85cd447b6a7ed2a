"""Fitted estimators that a release stored must open in every later one.

Never rewrite a pickle. When the fitted state changes, migrate in `_old_pickles.py`,
raise FORMAT and add the new one with ``python -m tests.stored.test_pickles``, run with
the oldest dependencies.
"""

import inspect
import pickle
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import sparse
from sklearn.base import clone

from skexterior import (
    BottleneckDistance,
    BottleneckNeighbors,
    CubicalPersistence,
    GraphPersistence,
    PersistenceFeatures,
    PointCloudPersistence,
    TopKExteriorVectorizer,
    TopKProfileVectorizer,
    WassersteinDistance,
    WassersteinNeighbors,
)

FORMAT = 6
FIRST_FORMATS = {
    TopKExteriorVectorizer: 1,
    PointCloudPersistence: 1,
    GraphPersistence: 1,
    TopKProfileVectorizer: 2,
    CubicalPersistence: 2,
    PersistenceFeatures: 4,
    BottleneckDistance: 5,
    BottleneckNeighbors: 5,
    WassersteinDistance: 6,
    WassersteinNeighbors: 6,
}
FOLDER = Path(__file__).parent


def as_lists(output):
    """Give plain values, whose pickle does not depend on pandas."""
    if isinstance(output, pd.DataFrame):
        return [np.sort(bars, axis=0).tolist() for bars in output.to_numpy().flat]
    return (output.toarray() if sparse.issparse(output) else output).tolist()


def store():
    diagrams = [
        {"H0": [[0, 2], [0, np.inf]], "H1": [[6, 0], [1, 5], [3, 8]]},
        {"H0": [], "H1": [[2, 9]]},
    ]
    clouds = [[[0, 0], [3, 0], [3, 4], [0, 4.5], [9, 9]], [[1, 1]]]
    images = np.sqrt(np.arange(36).reshape(2, 3, 3, 2) ** 3 % 37)
    vectorizer = TopKExteriorVectorizer(2, (1, 3), windows=3, reversed_bars="flip")
    profiles = TopKProfileVectorizer(layers=(1, 2), cuts=2, reversed_bars="flip")
    cubical = CubicalPersistence(
        filtrations=["multiscale", "ramp:1,0"], direction="both", channel_axis=-1
    )
    graphs = GraphPersistence(
        ["site_heat:1", "type_heat:1", "diffuse:mass:2", "ionisation"],
        sites=2,
        atom_types=2,
        nodes=True,
        hydrogens="remove",
    )
    series = np.where(images > 5, np.nan, images).reshape(4, 9)
    masking = CubicalPersistence(filtrations="ramp:1", on_nan="mask")
    batches = PersistenceFeatures(masking, clone(profiles), fit_samples=[0, 2])
    distances = BottleneckDistance(combine="sum", infinite="clip", reversed_bars="flip")
    neighbors = BottleneckNeighbors(1, infinite="drop", reversed_bars="flip")
    transport = WassersteinDistance(order=2, infinite="clip", reversed_bars="flip")
    nearest = WassersteinNeighbors(
        1, internal_p=1, infinite="drop", reversed_bars="flip"
    )
    for estimator, X in (
        (vectorizer.fit(pd.DataFrame(diagrams)).set_params(infinite="drop"), diagrams),
        (profiles.fit(diagrams), diagrams),
        (PointCloudPersistence("dtm", n_neighbors=2, resolution=5).fit(clouds), clouds),
        (cubical.fit(images), images),
        (batches.fit(series), series),
        (graphs.fit(["CC(=O)O", "NCCO"]), ["CC1CC1(N)O"]),
        (distances.fit(diagrams), diagrams),
        (neighbors.fit(diagrams), diagrams),
        (transport.fit(diagrams), diagrams),
        (nearest.fit(diagrams), diagrams),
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
@pytest.mark.parametrize(
    ("kind", "version"),
    [(k, v) for k, first in FIRST_FORMATS.items() for v in range(first, FORMAT + 1)],
)
def test_stored_estimator_opens_and_gives_the_same(kind, version):
    estimator, X, expected, names = pickle.loads(
        (FOLDER / f"{kind.__name__}-{version}.pickle").read_bytes()
    )
    assert (
        estimator.get_params(False).keys() == inspect.signature(kind).parameters.keys()
    )
    assert estimator.get_feature_names_out().tolist() == names
    for found, stored in zip(as_lists(estimator.transform(X)), expected, strict=True):
        assert_allclose(found, stored, atol=1e-9)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
def test_format_1_keeps_the_parameters_that_it_was_stored_with():
    stored = (FOLDER / "GraphPersistence-1.pickle").read_bytes()
    front_end, X, *_ = pickle.loads(stored)
    expected = front_end.transform(X)
    assert front_end.set_params(filtrations="degree").transform(X).equals(expected)


def reopened(estimator, **fitted_parameters):
    """Open the state that format 2 has of an estimator."""
    state = {name: v for name, v in vars(estimator).items() if name != "_learned"}
    state["_fitted_parameters"] = state["_fitted_parameters"] | fitted_parameters
    opened = object.__new__(type(estimator))
    opened.__setstate__(pickle.loads(pickle.dumps(state)))
    return opened


def test_format_2_stored_a_tuple_as_label_key_as_a_list():
    graph = nx.path_graph(2)
    graph.nodes[0]["a", 1] = "x"
    front_end = GraphPersistence("heat:1", label_key=("a", 1))
    expected = front_end.fit_transform([graph])
    assert reopened(front_end, label_key=["a", 1]).transform([graph]).equals(expected)


def test_format_2_shared_the_rows_of_bounds_with_its_fit(rng):
    X, bounds = [rng.random((9, 2))], [[0, 1], [0, 1]]
    front_end = PointCloudPersistence("dtm", resolution=5, bounds=bounds).fit(X)
    opened = reopened(front_end, bounds=list(bounds))
    opened.bounds[0][0] = -5
    assert opened.transform(X).equals(front_end.transform(X))


def test_a_stored_estimator_forgets_its_fit_at_the_next():
    stored = (FOLDER / "TopKExteriorVectorizer-1.pickle").read_bytes()
    vectorizer, X, *_ = pickle.loads(stored)
    assert hasattr(vectorizer, "feature_names_in_")
    assert not hasattr(vectorizer.fit(X), "feature_names_in_")


def test_a_parameter_newer_than_a_pickle_acts_at_the_next_fit():
    vectorizer = TopKExteriorVectorizer().fit([[[0, 1]]])
    del vectorizer.dtype, vectorizer._fitted_parameters["dtype"]
    opened = pickle.loads(pickle.dumps(vectorizer)).set_params(dtype=np.float32)
    assert opened.transform([[[0, 1]]]).dtype == np.float64


def test_signatures_are_read_once_a_class(monkeypatch):
    stored = pickle.dumps(GraphPersistence("degree").fit(["CO"]))
    pickle.loads(stored)
    with monkeypatch.context() as patch:
        patch.setattr(inspect, "signature", None)
        assert pickle.loads(stored).labels_ == ["C", "O"]


if __name__ == "__main__":
    store()
