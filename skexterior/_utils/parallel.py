"""Cut a batch into chunks, and run them on joblib's active back end."""

import math
import operator
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import closing, nullcontext, suppress
from contextvars import ContextVar, copy_context
from functools import partial
from itertools import islice, pairwise
from threading import Event
from typing import Any, TypeVar

import numpy as np
from joblib import effective_n_jobs, parallel_config, wrap_non_picklable_objects
from joblib.parallel import (
    LokyBackend,
    MultiprocessingBackend,
    ThreadingBackend,
    get_active_backend,
)
from numpy.typing import NDArray
from sklearn import config_context, get_config
from sklearn.utils.parallel import Parallel, delayed

from .input_warnings import HeldWarnings, holding_warnings
from .numbering import current_places, numbered_as
from .typing import Ints

_Result = TypeVar("_Result")
_Processes = LokyBackend | MultiprocessingBackend

# In one of our threads: the event that is set once its caller has stopped waiting.
_abandoned: ContextVar[Event | None] = ContextVar("abandoned", default=None)


def count_workers(n_jobs: int | None) -> int:
    return 1 if n_jobs == 1 else effective_n_jobs(n_jobs)  # Dask would ignore the 1


def split_by_cost(
    costs: NDArray[Any], max_cost: float, n_jobs: int | None = 1
) -> list[slice]:
    """Cut samples into even runs of up to about `max_cost`, as many for each worker.

    A sample that costs more stands alone, so that it is never copied with others.
    """
    if len(costs) <= 1:
        return [slice(0, 1)] * len(costs)
    spent = np.cumsum(costs)
    n_workers = count_workers(n_jobs)
    n_runs = n_workers * math.ceil(spent[-1] / max_cost / n_workers)
    if n_runs == 1:
        return [slice(0, len(costs))]
    run = np.floor((spent - costs) / spent[-1] * n_runs)
    starts = np.flatnonzero((run[1:] != run[:-1]) | (costs[1:] > max_cost)) + 1
    return [slice(*ends) for ends in pairwise([0, *starts.tolist(), len(costs)])]


def run_tasks(
    function: Callable[..., _Result],
    tasks: Sequence[tuple[Any, ...]],
    n_jobs: int | None,
    prefer: str,
) -> Iterator[_Result]:
    """Yield ``function(*task)`` for each task, in order."""
    return stream_tasks(function, tasks, n_jobs if len(tasks) > 1 else 1, prefer, 16)


def stream_tasks(
    function: Callable[..., _Result],
    tasks: Iterable[tuple[Any, ...]],
    n_jobs: int | None,
    prefer: str,
    lead: int,
) -> Iterator[_Result]:
    """Do `run_tasks`, drawing about `lead` tasks a worker ahead of the results.

    Tasks are drawn in the caller's thread. Workers see the values and scikit-learn
    settings that the caller sees, and their warnings reach the caller.
    """
    n_workers = count_workers(n_jobs)
    if n_workers == 1:
        for task in tasks:
            stop_if_abandoned()
            yield function(*task)
        return
    backend, prefer = _choose_backend(prefer)
    run = partial(_run_in_worker, function, get_config(), current_places())
    if type(backend) is ThreadingBackend:
        # joblib polls for results every 10 ms, as long as a large batch takes in all.
        results = _run_in_threads(run, tasks, n_workers, lead)
    else:
        # joblib keeps two tasks a worker queued of its own accord.
        n_ahead = len(tasks) if isinstance(tasks, Sequence) else (lead + 2) * n_workers
        calls = (_as_call(backend, run, task) for task in tasks)
        return_as = "generator" if backend.supports_return_generator else "list"
        parallel = Parallel(n_workers, prefer=prefer, return_as=return_as)
        results = _run_in_joblib(parallel, calls, n_ahead)
    with closing(results):
        for result, held in results:
            stop_if_abandoned()
            held.report()
            yield result


def _choose_backend(prefer: str) -> tuple[Any, str]:
    """Return joblib's back end, and the preference that it was chosen by."""
    try:
        return get_active_backend(prefer=prefer)[0], prefer
    except ValueError:  # the user requires shared memory, which processes lack
        return get_active_backend(prefer="threads")[0], "threads"


def pickles_tasks(prefer: str) -> bool:
    """Return True if tasks would go to joblib's own processes."""
    return isinstance(_choose_backend(prefer)[0], _Processes)


def stop_if_abandoned() -> None:
    """End a thread's long task between its own smaller ones, as after Ctrl-C."""
    if (abandoned := _abandoned.get()) and abandoned.is_set():
        raise CancelledError


def _run_in_worker(
    function: Callable[..., _Result],
    config: dict[str, Any],
    places: Ints | None,
    *task: Any,
) -> tuple[_Result, HeldWarnings]:
    with config_context(**config), numbered_as(places), holding_warnings() as held:
        return function(*task), held


def _run_in_threads(
    function: Callable[..., _Result],
    tasks: Iterable[tuple[Any, ...]],
    n_workers: int,
    lead: int,
) -> Generator[_Result, None, None]:
    """Yield the results. Few tasks are queued, so an error or Ctrl-C ends the batch."""
    pool, abandoned = ThreadPoolExecutor(n_workers), Event()
    # joblib's settings are those of one thread, so nested steps would not see them.
    user_chose_threads = type(get_active_backend()[0]) is ThreadingBackend

    def run(*task: Any) -> _Result:
        _abandoned.set(abandoned)
        with parallel_config("threading") if user_chose_threads else nullcontext():
            return function(*task)

    queued: deque[Future[_Result]] = deque()
    try:
        for task in tasks:
            # NumPy 2 keeps its error settings in the context.
            queued.append(pool.submit(copy_context().run, run, *task))
            if len(queued) > lead * n_workers:
                yield queued.popleft().result()
        while queued:
            yield queued.popleft().result()
    finally:
        abandoned.set()
        pool.shutdown(cancel_futures=True)


def _as_call(backend: Any, function: Callable[..., Any], task: tuple[Any, ...]) -> Any:
    """Return a task in the form that `Parallel` takes, with its arrays sent by value.

    For any array in a memory map, joblib's processes would open the file again. That
    misreads transposed and reversed views, and loses edits to a copy-on-write map.
    What is wrapped is pickled whole, without that shortcut.
    """
    if not isinstance(backend, _Processes):
        return delayed(function)(*task)
    call = wrap_non_picklable_objects(partial(function, *task), keep_wrapper=False)
    return delayed(operator.call)(call)


def _run_in_joblib(
    parallel: Parallel, calls: Iterator[Any], n_ahead: int
) -> Generator[Any, None, None]:
    """Yield the results, drawing `calls` here and `n_ahead` of them in advance.

    joblib would draw them in another thread, which a database connection may refuse.
    """
    drawn = deque(islice(calls, n_ahead))

    def hand_over() -> Iterator[Any]:
        while drawn:
            yield drawn.popleft()

    def run_all() -> Generator[Any, None, None]:
        with parallel:
            while drawn:  # joblib ends a run whenever it has caught up with us
                yield from parallel(hand_over())

    results = run_all()
    try:
        for result in results:
            yield result
            drawn.extend(islice(calls, 1))
    finally:
        with suppress(CancelledError):  # joblib warns of a run that is merely closed
            results.throw(CancelledError())
