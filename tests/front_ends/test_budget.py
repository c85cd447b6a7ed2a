"""A front end stops early if its diagrams cannot be held, and only then."""

import subprocess
import sys

import numpy as np
import pytest

from skexterior import CubicalPersistence
from skexterior._front_ends import budget


@pytest.fixture
def solved(monkeypatch):
    """On a machine of 4 MB, the lengths of the series that have been computed."""
    monkeypatch.setattr(budget, "memory_limit", lambda: 4e6)
    monkeypatch.setattr(budget, "_SURELY_FITS", 0)
    return []


def counting(solved):
    def count(series):
        solved.append(len(series))
        return series

    return CubicalPersistence(filtrations=count)


def test_it_stops_early_and_names_the_remedy(rng, solved):
    X = np.broadcast_to(rng.random(3000), (2000, 3000))  # 16 kB of bars each
    with pytest.raises(
        MemoryError, match=r"2,000 samples.*0.03\d* GB.*PersistenceFeatures"
    ):
        counting(solved).fit_transform(X)
    assert len(solved) < 100


@pytest.mark.parametrize("rest", [np.zeros(3000), np.zeros(3)], ids=["flat", "short"])
def test_what_fits_runs_though_the_largest_diagrams_come_first(rng, solved, rest):
    X = [*rng.random((200, 3000)), *[rest] * 2000]
    diagrams = counting(solved).fit_transform(X)
    assert 3e6 < sum(bars.nbytes for bars in diagrams["count_H0"]) < 4e6


def test_it_stops_where_the_largest_come_last(rng, solved):
    X = [*np.zeros((500, 3000)), *[rng.random(3000)] * 2000]
    with pytest.raises(MemoryError, match="PersistenceFeatures"):
        counting(solved).fit_transform(X)
    assert len(solved) < 500 + 250  # where the memory would have been full


@pytest.mark.parametrize(
    ("line", "file"),
    [
        ("0::/job/step", "job/memory.max"),
        ("4:memory:/", "memory/memory.limit_in_bytes"),
    ],
)
def test_the_limits_of_a_container_are_found(tmp_path, line, file):
    (tmp_path / "groups").write_text(f"5:cpu:/other\n{line}\n")
    for name, text in {file: "123\n", "job/step/memory.max": "max\n"}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert list(budget._container_limits(tmp_path / "groups", tmp_path)) == [123]


@pytest.mark.parametrize("answers", [(-1, 4096), (1000, -1), (-1, -1), (0, 4096)])
def test_memory_that_the_system_does_not_know_is_no_limit(monkeypatch, answers):
    pytest.importorskip("resource")
    by_name = dict(zip(["SC_PHYS_PAGES", "SC_PAGE_SIZE"], answers, strict=True))
    monkeypatch.setattr(budget.os, "sysconf", by_name.get)
    monkeypatch.setattr(budget, "_swap", lambda: 0)
    monkeypatch.setattr(budget, "_container_limits", lambda: [10**8])
    assert budget.memory_limit() == 10**8


@pytest.mark.skipif(sys.platform != "linux", reason="others do not enforce the limit")
def test_a_real_limit_is_seen():
    code = (
        "import resource, numpy as np, skexterior as sk\n"
        "resource.setrlimit(resource.RLIMIT_AS, (6 * 10**9, -1))\n"
        "X = [np.random.default_rng(0).random(10**5)] * 15_000\n"
        "sk.CubicalPersistence().fit_transform(X)"
    )
    error = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "15,000 samples would take at least" in error.stderr
    assert "PersistenceFeatures" in error.stderr.splitlines()[-1]
