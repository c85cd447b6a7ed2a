"""What new processes compile, with an empty cache and after `precompile`."""

import os
import re
import shutil
import subprocess
import sys

import numba
import pytest

from skexterior import precompile
from skexterior._compiler import cache, jit

from ..conftest import ROOT

REPORT = """
from skexterior._compiler.jit import KERNELS
compiled = [k for k in KERNELS if k.jitted.stats.cache_misses]
print("compiled:", *(k.function.__name__ for k in compiled))
"""


def list_compiled(code, cache_folder):
    env = os.environ | {"NUMBA_CACHE_DIR": str(cache_folder)}
    command = [sys.executable, "-W", "error::RuntimeWarning", "-c", code + REPORT]
    output = subprocess.check_output(command, cwd=ROOT, env=env, text=True)
    return output.split("compiled:")[1].split()


README = (ROOT / "README.md").read_text("utf-8")
PROFILES = """
import numpy as np, skexterior as sk
sk.TopKProfileVectorizer(cuts=2).fit_transform(sk.{}.fit_transform({}))
"""
SMALL_PROGRAMS = {
    "readme": "".join(re.findall(r"```python\n(.*?)```", README, re.DOTALL)),
    "series": PROFILES.format(
        "CubicalPersistence(filtrations='multiscale')",
        "np.random.default_rng(0).random((30, 100))",
    ),
    "molecules": PROFILES.format(
        "GraphPersistence('chemistry')", "['CC(=O)Oc1ccccc1C(=O)O'] * 30"
    ),
}


@pytest.mark.parametrize("name", SMALL_PROGRAMS)
def test_small_first_calls_compile_nothing(tmp_path, name):
    assert list_compiled(SMALL_PROGRAMS[name], tmp_path) == []


def test_precompile_calls_every_kernel(monkeypatch):
    called, call = set(), jit.Kernel.__call__
    monkeypatch.setattr(
        jit.Kernel, "__call__", lambda k, *args: called.add(k) or call(k, *args)
    )
    precompile()
    left_out = [k.function.__name__ for k in jit.KERNELS if k not in called]
    assert not left_out, "Add a call to _call_every_kernel."


def test_after_precompile_nothing_is_compiled_even_from_a_read_only_folder(tmp_path):
    # A new process lists the files of `precompile` alone, without those of other tests.
    code = "import skexterior; print(*skexterior.precompile(), sep='\\n')"
    files = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True)
    folder = tmp_path / "skexterior"
    folder.mkdir()
    for file in files.splitlines():
        shutil.copy(file, folder)
    code = f"""
import pickle, sys
from skexterior._compiler.jit import Kernel
from skexterior._utils.parallel import run_tasks
from tests.compiler.workload import *

def refuse_writing(event, args):  # permissions alone would not stop root
    writes = event == "os.mkdir" or (event == "open" and "w" in str(args[1]))
    if writes and str(args[0]).startswith({str(tmp_path)!r}):
        raise PermissionError(args[0])

sys.addaudithook(refuse_writing)
Kernel.allowance = 0
X, graphs, series, clouds = draw_samples(2, 30)
run_everything(X, graphs, series, clouds)
run_heat(graphs)

# As joblib's memory maps and Dask's messages leave them, all arrays are read-only.
def frozen(value):
    buffers = []
    content = pickle.dumps(value, 5, buffer_callback=buffers.append)
    return pickle.loads(content, buffers=[bytes(b.raw()) for b in buffers])

def run_frozen(function, tasks, *args, **kwargs):
    return run_tasks(*frozen((function, tasks)), *args, **kwargs)

for name, module in list(sys.modules.items()):
    if name.startswith("skexterior.") and hasattr(module, "run_tasks"):
        module.run_tasks = run_frozen
run_everything(*frozen((X, graphs, series, clouds)))
run_heat(graphs)
"""
    folder.chmod(0o555)
    try:
        assert list_compiled(code, tmp_path) == []
    finally:
        folder.chmod(0o755)


def test_precompile_says_when_it_cannot_write(tmp_path, monkeypatch):
    precompile()
    (tmp_path / "a-file").touch()
    monkeypatch.setattr(cache, "folders", lambda: [tmp_path / "a-file"])
    with pytest.raises(OSError, match=r"a-file.*NUMBA_CACHE_DIR"):
        precompile()


def test_precompile_says_when_the_compiler_is_off(monkeypatch):
    monkeypatch.setattr(numba.config, "DISABLE_JIT", 1)
    with pytest.raises(RuntimeError, match="NUMBA_DISABLE_JIT"):
        precompile()
