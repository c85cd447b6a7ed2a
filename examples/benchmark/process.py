"""Start-up and Ctrl-C, each in a process of its own."""

import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from timing import figure, header, row

README = Path(__file__).parents[2] / "README.md"
IMPORTS = """
import time
start = time.perf_counter()
import gudhi, numpy as np, rdkit.Chem, sklearn.ensemble, sklearn.model_selection
import skexterior as sk
from sklearn.pipeline import make_pipeline
rng = np.random.default_rng(0)
imported = time.perf_counter()
"""
MOLECULES = """
steps = sk.GraphPersistence(), sk.TopKExteriorVectorizer(windows=4)
make_pipeline(*steps).fit_transform(["CC(C)Cc1ccc(cc1)C(C)C(=O)O"] * {})
"""
SERIES = """
front_end = sk.CubicalPersistence(filtrations="multiscale")
model = make_pipeline(front_end, sk.TopKProfileVectorizer(cuts=2))
model.fit_transform(rng.random(({}, 100)))
"""
FIRST_CALLS = {
    "The README's examples": "".join(
        re.findall(r"```python\n(.*?)```", README.read_text("utf-8"), re.DOTALL)
    ),
    "A diagram of two bars": "sk.top_k_lengths([[0, 2], [1, 3]], 1)",
    "30 molecules to vectors": MOLECULES.format(30),
    "30 series of 100 to multiscale profiles": SERIES.format(30),
    "3,000 molecules to vectors": MOLECULES.format(3000),
    "300 series of 100 to multiscale profiles": SERIES.format(300),
}
LONG_BATCH = """
import sys
import numpy as np
from skexterior import TopKExteriorVectorizer
X = [np.random.default_rng(0).random((100_000, 1)) + [0, 2]] * 100_000
vectorizer = TopKExteriorVectorizer(n_jobs=int(sys.argv[1]))
vectorizer.fit_transform(X[:1])
try:
    print("started", flush=True)
    vectorizer.transform(X)
except KeyboardInterrupt:
    print("stopped", flush=True)
"""


def _time_to_stop(n_jobs: int, cache: str) -> float:
    command = [sys.executable, "-c", LONG_BATCH, str(n_jobs)]
    env = os.environ | {"NUMBA_CACHE_DIR": cache}
    # A shell's background job would hand down an ignored Ctrl-C.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=env) as child:
        assert child.stdout.readline() == "started\n"
        time.sleep(5)
        start = time.perf_counter()
        child.send_signal(signal.SIGINT)
        assert child.stdout.readline() == "stopped\n"
        return time.perf_counter() - start


def _time_in_new_process(code: str, cache: str) -> tuple[float, float]:
    """Return the seconds of the imports, and of `code` after them."""
    script = f"{IMPORTS}{code}\nprint(imported - start, time.perf_counter() - imported)"
    env = os.environ | {"NUMBA_CACHE_DIR": cache}
    output = subprocess.check_output([sys.executable, "-c", script], env=env)
    imports, seconds = map(float, output.split()[-2:])
    return imports, seconds


def _time_with_empty_cache(code: str) -> float:
    with tempfile.TemporaryDirectory() as cache:
        return _time_in_new_process(code, cache)[1]


def measure() -> None:
    with tempfile.TemporaryDirectory() as full:
        imports, filling = _time_in_new_process("sk.precompile()", full)
        header("First call, in seconds", "Empty cache", "Full cache")
        for name, code in FIRST_CALLS.items():
            rounds = [
                (_time_with_empty_cache(code), _time_in_new_process(code, full)[1])
                for _ in range(3)
            ]
            row(name, *(figure(min(times)) for times in zip(*rounds, strict=True)))
        stops = {n_jobs: _time_to_stop(n_jobs, full) for n_jobs in (1, 2)}
    print()
    header("Event", "Seconds")
    row("Importing scikit-learn, RDKit, GUDHI and skexterior", figure(imports))
    row("`precompile()`, which compiles every kernel", figure(filling))
    for n_jobs, seconds in stops.items():
        row(f"Ctrl-C stops a batch of 10^10 bars, `n_jobs={n_jobs}`", figure(seconds))
