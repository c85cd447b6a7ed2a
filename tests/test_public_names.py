"""Public objects tell the truth about where they are defined."""

import ast
import inspect
import io
import pickle
from functools import partial
from pathlib import Path

import cloudpickle
import joblib
import pytest
import yaml
from picklescan.scanner import scan_pickle_bytes

import skexterior

MODULES = skexterior, skexterior.datasets, skexterior.io, skexterior.plotting
PUBLIC = {name: getattr(module, name) for module in MODULES for name in module.__all__}
each_public = pytest.mark.parametrize("name", PUBLIC)


def joblib_dumps(value):
    joblib.dump(value, file := io.BytesIO())
    return file.getvalue()


DUMPS = {
    **{
        f"{dumps.__module__}-{protocol}": partial(dumps, protocol=protocol)
        for dumps in (pickle.dumps, cloudpickle.dumps)
        for protocol in (2, pickle.HIGHEST_PROTOCOL)
    },
    "joblib": joblib_dumps,
}
each_dumps = pytest.mark.parametrize("dumps", DUMPS.values(), ids=DUMPS)


class OwnVectorizer(skexterior.TopKExteriorVectorizer):
    pass


class OwnFrame(skexterior.DiagramFrame):
    pass


def fitted_estimators():
    diagrams = [[[0, 2], [1, 3]]]
    return [
        skexterior.TopKExteriorVectorizer(windows=2).fit(diagrams),
        skexterior.TopKProfileVectorizer().fit(diagrams),
        skexterior.BottleneckDistance().fit(diagrams),
        skexterior.BottleneckNeighbors().fit(diagrams),
        skexterior.WassersteinDistance().fit(diagrams),
        skexterior.WassersteinNeighbors().fit(diagrams),
        skexterior.CubicalPersistence(filtrations="multiscale").fit([[1, 4, 0, 2]]),
        skexterior.PointCloudPersistence().fit(diagrams),
        skexterior.GraphPersistence().fit(["CCO"]),
        skexterior.PersistenceFeatures(
            skexterior.CubicalPersistence(), skexterior.TopKProfileVectorizer()
        ).fit([[1, 4, 0, 2]]),
    ]


@each_public
def test_inspect_finds_the_whole_definition(name):
    public = PUBLIC[name]
    file = ast.parse(Path(inspect.getsourcefile(public)).read_text("utf-8"))
    (written,) = (node for node in file.body if getattr(node, "name", "") == name)
    assert ast.unparse(ast.parse(inspect.getsource(public))) == ast.unparse(written)


@each_public
def test_ipython_shows_the_source(name):
    oinspect = pytest.importorskip("IPython.core.oinspect")
    assert oinspect.getsource(PUBLIC[name]) == inspect.getsource(PUBLIC[name])


def test_a_fitted_estimator_names_only_public_classes():
    class Recorder(pickle.Unpickler):
        def find_class(self, module, name):
            if module.startswith("skexterior"):
                found.add(name)
            return super().find_class(module, name)

    found = set()
    Recorder(io.BytesIO(pickle.dumps(fitted_estimators()))).load()
    assert {"GraphPersistence"} <= found <= set(PUBLIC)


def test_picklescan_finds_no_fault():
    for estimator in fitted_estimators():
        result = scan_pickle_bytes(io.BytesIO(pickle.dumps(estimator)), "model.pkl")
        assert (result.scanned_files, result.infected_files) == (1, 0)


def test_yaml_stores_an_estimator():
    vectorizer = skexterior.TopKExteriorVectorizer(3)
    assert yaml.unsafe_load(yaml.dump(vectorizer)).k == 3
    assert "skexterior" in yaml.safe_dump({"module": type(vectorizer).__module__})


@each_dumps
def test_a_users_subclass_pickles_as_itself(dumps):
    for own in (OwnVectorizer(k=3), OwnFrame()):
        assert type(joblib.load(io.BytesIO(dumps(own)))) is type(own)
