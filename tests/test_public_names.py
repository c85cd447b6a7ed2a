"""Public objects show their source, and pickle under names that last."""

import ast
import importlib
import inspect
import io
import os
import pickle
import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path

import cloudpickle
import joblib
import pytest

import skexterior

PACKAGE = Path(skexterior.__file__).parent
MODULES = skexterior, skexterior.datasets, skexterior.io, skexterior.plotting
PUBLIC = [(module, name) for module in MODULES for name in module.__all__]
each_public = pytest.mark.parametrize(
    ("module", "name"), PUBLIC, ids=[name for _, name in PUBLIC]
)


def joblib_dumps(value):
    joblib.dump(value, file := io.BytesIO())
    return file.getvalue()


DUMPS = {
    **{
        f"{dumps.__module__}-{protocol}": partial(dumps, protocol=protocol)
        for dumps in (pickle.dumps, pickle._dumps, cloudpickle.dumps)
        for protocol in range(pickle.HIGHEST_PROTOCOL + 1)
    },
    "joblib": joblib_dumps,
}
each_dumps = pytest.mark.parametrize("dumps", DUMPS.values(), ids=DUMPS)


class OwnVectorizer(skexterior.TopKExteriorVectorizer):
    pass


class OwnFrame(skexterior.DiagramFrame):
    pass


def names_in(stored):
    found = []

    class Recorder(pickle.Unpickler):
        def find_class(self, module, name):
            found.append(f"{module}.{name}")
            return super().find_class(module, name)

    Recorder(io.BytesIO(stored)).load()
    return [name for name in found if name.startswith("skexterior")]


@each_public
def test_inspect_finds_the_whole_definition(module, name):
    public = getattr(module, name)
    file = ast.parse(Path(inspect.getsourcefile(public)).read_text("utf-8"))
    (written,) = (node for node in file.body if getattr(node, "name", "") == name)
    assert ast.unparse(ast.parse(inspect.getsource(public))) == ast.unparse(written)


@each_public
def test_ipython_shows_the_source(module, name):
    oinspect = pytest.importorskip("IPython.core.oinspect")
    public = getattr(module, name)
    assert oinspect.getsource(public) == inspect.getsource(public)
    assert oinspect.find_file(public) == inspect.getsourcefile(public)


@each_dumps
def test_pickles_name_the_public_module(dumps):
    for module, name in PUBLIC:
        public = getattr(module, name)
        assert names_in(dumps(public)) == [f"{module.__name__}.{name}"]
        assert pickle.loads(dumps(public)) is public


@each_dumps
def test_a_users_subclass_pickles_as_itself(dumps):
    for own in (OwnVectorizer(k=3), OwnFrame()):
        assert type(joblib.load(io.BytesIO(dumps(own)))) is type(own)
        assert inspect.getsourcefile(type(own)) == __file__


def test_cloudpickle_takes_a_local_subclass_by_value():
    class Local(skexterior.TopKExteriorVectorizer):
        pass

    stored = cloudpickle.dumps(Local(k=3))
    assert names_in(stored) == ["skexterior.TopKExteriorVectorizer"]
    assert pickle.loads(stored).k == 3


def test_the_module_reads_as_the_public_one_even_after_a_reload():
    importlib.reload(skexterior)
    kind = skexterior.TopKExteriorVectorizer
    assert repr(kind) == "<class 'skexterior.TopKExteriorVectorizer'>"
    assert (kind.__module__ == "skexterior", kind.__module__ != "skexterior") == (1, 0)
    assert inspect.getsource(kind).startswith("class TopKExteriorVectorizer")


def test_pickles_open_after_every_private_part_has_moved(tmp_path):
    graphs = skexterior.GraphPersistence("degree")
    frame = skexterior.DiagramFrame({"H0": skexterior.DiagramArray([[[0, 2]]])})
    values = [
        skexterior.TopKExteriorVectorizer().fit(frame),
        skexterior.TopKProfileVectorizer().fit(frame),
        skexterior.CubicalPersistence().fit([[1, 4, 0, 2]]),
        skexterior.PointCloudPersistence(),
        graphs,
        frame,
        frame["H0"],
        skexterior.top_k_lengths,
    ]
    for name, dumps in DUMPS.items():
        (tmp_path / f"{name}.pickle").write_bytes(dumps(values))

    # The package goes one level down, and leaves only its public names behind.
    moved = tmp_path / "skexterior" / "_moved"
    shutil.copytree(PACKAGE, moved, ignore=shutil.ignore_patterns("__pycache__"))
    (moved.parent / "__init__.py").write_text("from ._moved import *")
    code = (
        "import glob, joblib\n"
        "for file in glob.glob('*.pickle'):\n"
        "    vectorizer, *_, series, _ = joblib.load(file)\n"
        "    print(type(vectorizer).__module__, vectorizer.horizon_[1], *series[0][0])"
    )
    printed = subprocess.check_output(
        [sys.executable, "-c", code],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
        text=True,
    )
    assert printed.splitlines() == ["skexterior._moved 2.0 0.0 2.0"] * len(DUMPS)
