"""Stop a front end whose diagrams outgrow a budget or the machine's memory."""

import math
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import numpy as np

from .._diagrams.packed import Packed
from .plan import Plan

ADVICE = (
    "Put the front end and the vectorizer in skexterior.PersistenceFeatures, which"
    " holds only a batch of diagrams at a time, or transform fewer samples at once."
)
_SURELY_FITS = 1e8  # bytes, up to which the machine is not asked
_N_PROBES = 24

_budget: ContextVar[float] = ContextVar("budget", default=math.inf)


class OverBudget(Exception):
    """The diagrams have passed the bytes that `within_budget` allows."""


@contextmanager
def within_budget(n_bytes: float) -> Iterator[None]:
    """Let each front end in the block raise `OverBudget` past `n_bytes` of bars."""
    token = _budget.set(n_bytes)
    try:
        yield
    finally:
        _budget.reset(token)


def watch_memory(
    chunks: Iterable[Packed], plan: Plan, samples: Any
) -> Iterator[Packed]:
    """Yield the chunks of diagrams, unless all of them together cannot be held."""
    n_columns, budget = len(plan.names()), _budget.get()
    held = n_done = next_look = 0
    for chunk in chunks:
        held, n_done = held + chunk.bars.nbytes, n_done + len(chunk) // n_columns
        if held > budget:
            raise OverBudget
        at_this_rate = held / n_done * len(samples)
        if at_this_rate > _SURELY_FITS and held > next_look and budget == math.inf:
            limit = memory_limit()
            next_look = int(min(2 * held, held + limit / 16))
            if at_this_rate > limit:
                needed = held + _bytes_to_come(plan, samples, n_done)
                check_room(needed, f"The diagrams of these {len(samples):,} samples")
        yield chunk


def _bytes_to_come(plan: Plan, samples: Any, n_done: int) -> float:
    """Return a low estimate of the bars still to come, from a few of their samples.

    The rate so far would mislead where the largest or the noisiest samples come first.
    """
    left, solve = len(samples) - n_done, plan.solver()
    probes = n_done + np.random.default_rng(0).choice(left, min(left, _N_PROBES), False)
    sizes = np.array(
        [solve(samples[i : i + 1], i).bars.nbytes for i in probes.tolist()]
    )
    if left <= _N_PROBES:
        return float(sizes.sum())
    return left * float(sizes.mean() - 3 * sizes.std() / math.sqrt(_N_PROBES))


def check_room(needed: float, what: str) -> None:
    """Raise a `MemoryError` if `needed` bytes are more than this process can have."""
    if needed > _SURELY_FITS and needed > (limit := memory_limit()):
        raise MemoryError(
            f"{what} would take at least {needed / 1e9:.3g} GB, but this process can"
            f" have {limit / 1e9:.3g} GB."
        )


def memory_limit() -> float:
    """Return the bytes of memory and swap within our reach, or inf if unknown."""
    try:
        import resource

        n_pages, page_size = os.sysconf("SC_PHYS_PAGES"), os.sysconf("SC_PAGE_SIZE")
    except (ImportError, OSError, ValueError):  # Windows raises MemoryError in time
        return math.inf
    # A system that does not know answers -1.
    physical = n_pages * page_size if min(n_pages, page_size) > 0 else math.inf
    address_space = resource.getrlimit(resource.RLIMIT_AS)[0]
    return min(
        min([physical, *_container_limits()]) + _swap(),
        math.inf if address_space == resource.RLIM_INFINITY else address_space,
    )


def _swap() -> int:
    found = re.search(r"SwapTotal:\s*(\d+) kB", _read(Path("/proc/meminfo")))
    return 1024 * int(found[1]) if found else 0


def _container_limits(
    membership: Path = Path("/proc/self/cgroup"), root: Path = Path("/sys/fs/cgroup")
) -> Iterator[int]:
    """Yield the limits of our Linux control groups, as Docker and Slurm set them."""
    for controller, group in re.findall(r"(?m)^\d+:(memory|):/(.*)", _read(membership)):
        file = "memory.limit_in_bytes" if controller else "memory.max"
        for folder in Path(group), *Path(group).parents:
            with suppress(ValueError):  # absent, or "max"
                yield int(_read(root / controller / folder / file))


def _read(path: Path) -> str:
    try:
        return path.read_text()
    except OSError:
        return ""
