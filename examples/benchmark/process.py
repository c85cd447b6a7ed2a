"""Start-up and Ctrl-C, each in a process of its own."""

import os
import signal
import subprocess
import sys
import tempfile
import time

from common import figure, header, row

FIRST_USE = """
import time
start = time.perf_counter()
import sklearn.base
middle = time.perf_counter()
import numpy as np
from skexterior import TopKExteriorVectorizer, top_k_lengths
bars = np.arange(20.0).reshape(10, 2)
frozen = np.frombuffer(bars.tobytes()).reshape(10, 2)
layouts = bars, frozen, bars[::2], bars.copy("F")
for given in *layouts, bars.astype("f4"), bars.astype(int):
    top_k_lengths(given, 100, 3)
    TopKExteriorVectorizer(windows=2).fit_transform([given])
end = time.perf_counter()
top_k_lengths(bars, 100, 128)
print(middle - start, end - middle, time.perf_counter() - end)
"""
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


def _time_to_stop(n_jobs: int) -> float:
    command = [sys.executable, "-c", LONG_BATCH, str(n_jobs)]
    # A shell's background job would hand down an ignored Ctrl-C.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as child:
        assert child.stdout.readline() == "started\n"
        time.sleep(5)
        start = time.perf_counter()
        child.send_signal(signal.SIGINT)
        assert child.stdout.readline() == "stopped\n"
        return time.perf_counter() - start


def measure() -> None:
    with tempfile.TemporaryDirectory() as cache:
        env = os.environ | {"NUMBA_CACHE_DIR": cache}
        runs = [
            subprocess.check_output([sys.executable, "-c", FIRST_USE], env=env)
            for _ in range(4)
        ]
    first, *later = [list(map(float, run.split())) for run in runs]
    header("Event", "Seconds")
    row("Importing scikit-learn", figure(min(run[0] for run in later)))
    row("Then import and first use, in six dtypes and layouts", figure(first[1]))
    row("Then first use of a layer above 16", figure(first[2]))
    row("Both in a later process", figure(min(sum(run[1:]) for run in later)))
    for n_jobs in (1, 2):
        row(
            f"Ctrl-C stops a batch of 10^10 bars, `n_jobs={n_jobs}`",
            figure(_time_to_stop(n_jobs)),
        )
