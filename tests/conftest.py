import os
from contextlib import contextmanager, nullcontext
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
from hypothesis import HealthCheck, settings

from skexterior._compiler.interpreter import interpret
from skexterior._compiler.jit import Kernel

os.environ["MPLBACKEND"] = "Agg"  # for the processes that tests start
plt.switch_backend("Agg")

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    # A method that runs both ways gets two instances, which hold no state.
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.differing_executors],
)
settings.load_profile("seeded")

ROOT = Path(__file__).resolve().parents[1]

Kernel.allowance = 0  # small inputs too shall test the compiled code
# The property tests in these files run a second time, with the kernels interpreted.
KERNEL_TESTS = {
    "test_dtm_rips",
    "test_engines",
    "test_exterior",
    "test_functions",
    "test_kernels",
    "test_one_pair",
    "test_profile",
    "test_top_k",
    "test_wasserstein",
}


def pytest_generate_tests(metafunc):
    in_kernel_tests = metafunc.definition.path.stem in KERNEL_TESTS
    if in_kernel_tests and hasattr(metafunc.function, "hypothesis"):
        metafunc.parametrize("way", ["compiled", "interpreted"], indirect=True)


@contextmanager
def interpreting():
    """Interpret every kernel, even one that has been compiled."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Kernel, "__call__", lambda k, *args: interpret(k.function, args))
        yield


@pytest.fixture(autouse=True)
def way(request):
    is_interpreted = getattr(request, "param", None) == "interpreted"
    with interpreting() if is_interpreted else nullcontext():
        yield


@pytest.fixture(scope="session")
def data():
    """The folder of real data, which is not part of the project."""
    folder = Path(
        os.environ.get("SKEXTERIOR_TEST_DATA", ROOT.parent / "shared" / "data")
    )
    if not folder.is_dir():
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("The real data is absent; set SKEXTERIOR_TEST_DATA to its folder.")
    return folder


@pytest.fixture
def ax():
    figure, ax = plt.subplots()
    yield ax
    figure.canvas.draw()  # bad text only fails here
    plt.close("all")


@pytest.fixture
def rng():
    return np.random.default_rng(0)
