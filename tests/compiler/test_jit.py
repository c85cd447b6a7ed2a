"""When a kernel is interpreted or compiled, and what is said about it."""

import ast
import os
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numba
import numpy as np
import pytest

import skexterior
from skexterior._compiler import cache, jit
from skexterior._compiler.interpreter import interpret
from skexterior._front_ends.grids import diagrams as grid_diagrams

from ..test_architecture import imports_in

ONES = np.ones(3)


def count_interpreted(kernel):
    for n_calls in range(1000):
        assert kernel(ONES, None) == 3
        if kernel.jitted.signatures:
            return n_calls
    return None


@pytest.mark.parametrize(("seconds", "n_calls"), [(0.09, 11), (0.4, 2), (1.1, 0)])
def test_calls_are_interpreted_until_they_add_up(make_kernel, seconds, n_calls):
    assert count_interpreted(make_kernel(seconds)) == n_calls


def test_kernels_share_the_allowance_and_a_compilation_leaves_it(make_kernel):
    make_kernel(0.6)(ONES, None)
    make_kernel(2)(ONES, 2.0)  # another signature, which the next kernel cannot load
    assert count_interpreted(make_kernel(0.15)) == 2


def test_even_calls_without_work_add_up(make_kernel):
    kernel = make_kernel(0)
    jit.Kernel.allowance = 0.00101
    assert count_interpreted(kernel) == 50


def test_the_cache_is_tried_again_before_compiling(make_kernel):
    kernel = make_kernel(0.6)
    kernel(ONES, None)
    make_kernel(2)(ONES, None)  # as another process would
    assert count_interpreted(kernel) == 0
    assert not kernel.jitted.stats.cache_misses


def test_a_small_call_loads_what_a_large_one_has_compiled(make_kernel):
    make_kernel(2)(ONES, None)
    later = make_kernel(0)
    assert count_interpreted(later) == 0
    assert not later.jitted.stats.cache_misses


@pytest.mark.parametrize("args", [(ONES, 1.0), (np.ones(3, np.int32), None)])
def test_other_types_are_compiled_only_when_that_pays(make_kernel, args):
    make_kernel(2)(ONES, None)
    later = make_kernel(0)
    assert later(ONES, None) == later(*args) == 3
    assert len(later.jitted.signatures) == 1


def test_racing_threads_share_one_allowance_and_compilation(make_kernel, monkeypatch):
    kernel, start, interpreted = make_kernel(0.2), threading.Barrier(8), []
    monkeypatch.setattr(
        jit, "interpret", lambda *call: interpreted.append(call) or interpret(*call)
    )

    def race(n):
        start.wait()
        return [kernel(np.ones(n), None) for _ in range(5)]

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(race, range(8))) == [[n] * 5 for n in range(8)]
    assert len(interpreted) == 4
    assert kernel.jitted.stats.cache_misses.total() == 1


def test_nothing_is_compiled_with_the_compiler_off(make_kernel, monkeypatch):
    kernel = make_kernel(2)
    monkeypatch.setattr(numba.config, "DISABLE_JIT", 1)
    assert count_interpreted(kernel) is None


def test_subroutines_inherit_the_options_of_kernels(make_kernel):
    @jit.subroutine
    def invert_last(values):
        return 1 / values[1:][-1]

    kernel = jit.kernel_with(lambda _: np.inf)(lambda values: invert_last(values))
    assert kernel(np.zeros(2)) == np.inf
    # With Numba's runtime, a subroutine could allocate.
    allocate = jit.subroutine(lambda n: np.zeros(n)[0])
    with pytest.raises(numba.NumbaError, match="NRT"):
        jit.kernel_with(lambda _: np.inf)(lambda n: allocate(n))(1)


def test_a_numba_without_the_option_nrt_compiles(make_kernel, monkeypatch):
    njit = numba.njit

    def rename_the_option(function, **options):
        renamed = {k.replace("_nrt", "_nrt2"): v for k, v in options.items()}
        return njit(function, **renamed)

    monkeypatch.setattr(numba, "njit", rename_the_option)
    assert count_interpreted(make_kernel(2)) == 0


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")
@pytest.mark.parametrize(
    ("busy_in", "seconds"),
    [("add_up", 0), ("_rebuild", 0), ("compile_extra", 2), ("_reduce", 2)],
    ids=["interpreting", "loading", "compiling", "saving"],
)
def test_a_fork_leaves_the_child_working(make_kernel, busy_in, seconds):
    if busy_in == "_rebuild":
        make_kernel(2)(ONES, None)
    kernel, is_busy = make_kernel(seconds), threading.Event()

    def linger(frame, event, arg):
        if frame.f_code.co_name == busy_in and not is_busy.is_set():
            is_busy.set()
            time.sleep(0.3)

    def call():
        sys.setprofile(linger)
        return kernel(ONES, None)

    with ThreadPoolExecutor(1) as pool:
        result = pool.submit(call)
        assert is_busy.wait(200)
        if (child := os.fork()) == 0:
            try:
                signal.signal(signal.SIGALRM, signal.SIG_DFL)
                signal.alarm(200)
                os._exit(kernel(ONES, None) + make_kernel(2)(ONES, 2.0) != 9)
            finally:
                os._exit(2)
        assert os.waitpid(child, 0)[1] == 0
        assert result.result() == 3


@pytest.mark.parametrize("verbose", [False, True])
@pytest.mark.parametrize("how", ["transform", "threads", "explain"])
def test_a_verbose_front_end_says_once_that_it_compiles(
    make_kernel, monkeypatch, capsys, verbose, how
):
    kernel = make_kernel(2)

    def stand_in(*args):  # for the real kernel, which other tests have compiled
        kernel(ONES, None)
        kernel(ONES, 2.0)
        interpret(pair_extrema, args)

    pair_extrema = grid_diagrams._pair_extrema.function
    monkeypatch.setattr(grid_diagrams, "_pair_extrema", stand_in)
    n_jobs = 2 if how == "threads" else 1
    front_end = skexterior.CubicalPersistence(verbose=verbose, n_jobs=n_jobs)
    front_end.fit([ONES])
    if how == "explain":
        front_end.explain(ONES)
    else:
        front_end.transform([ONES] * 4)
    said = capsys.readouterr().err
    assert said.count("Compiling") == verbose
    assert "add_up" not in said


@pytest.mark.parametrize("verbose", [False, True])
def test_a_verbose_precompile_names_each_kernel(
    make_kernel, monkeypatch, capsys, verbose
):
    kernel = make_kernel(0)
    monkeypatch.setattr(
        "skexterior._precompile._call_every_kernel",
        lambda: (kernel(ONES, None), kernel(ONES, 2.0)),
    )
    assert len(skexterior.precompile(verbose=verbose)) == 2
    line = "Compiling add_up, which can take a few seconds.\n"
    assert capsys.readouterr().err == 2 * verbose * line


def test_only_the_cache_imports_the_internals_of_numba():
    for path in Path(skexterior.__file__).parent.rglob("*.py"):
        source = path.read_text("utf-8")
        names = set(imports_in(source, ".".join(path.parent.parts[1:]))) | {
            ast.unparse(node)
            for node in ast.walk(ast.parse(source))
            if isinstance(node, ast.Attribute)
        }
        used = {name.split(".")[1] for name in names if name.startswith("numba.")}
        if path != Path(cache.__file__):
            assert used <= {"config", "extending", "njit", "typeof"}, path
