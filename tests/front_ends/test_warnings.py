"""A warning lists the samples that it concerns, from any worker and batch."""

import pickle
import warnings

import joblib
import pytest

from skexterior import (
    GraphPersistence,
    InputWarning,
    PersistenceFeatures,
    TopKProfileVectorizer,
)

JUNK = list(range(5, 900, 3))  # more than a message has room for
SCREEN = ["junk" if row in JUNK else "CC(=O)NCCO" for row in range(900)]


def warnings_of(function, X):
    """Return the warnings that point at the caller's line, as all of ours must."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        function(X)
    return [each.message for each in caught if each.filename == __file__]


def in_batches(front_end, **settings):
    return PersistenceFeatures(front_end, TopKProfileVectorizer(cuts=0), **settings)


@pytest.mark.parametrize(
    ("backend", "n_jobs"), [("threading", 1), ("threading", 2), ("loky", 2)]
)
@pytest.mark.parametrize("batch_memory", [None, 1e8, 5000])
def test_samples_lists_every_invalid_molecule(backend, n_jobs, batch_memory):
    model = GraphPersistence("degree", on_invalid="empty", n_jobs=n_jobs)
    if batch_memory:
        model = in_batches(model, batch_memory=batch_memory, n_jobs=n_jobs)
    with joblib.parallel_config(backend):
        for method in (model.fit_transform, model.transform):
            (warning,) = warnings_of(method, SCREEN)
            assert warning.samples == JUNK


def test_samples_survives_as_an_error_from_another_process():
    front_end = GraphPersistence("degree", on_invalid="empty")
    with pytest.raises(InputWarning) as raised:
        front_end.fit(["C", None, "C", "junk"])
    copy = pickle.loads(pickle.dumps(raised.value))
    assert (copy.samples, str(copy)) == ([1, 3], str(raised.value))
    assert InputWarning("of a file").samples == []
