"""Kernels: functions that Numba compiles once they have enough work.

Compiling takes seconds, and the interpreter is hundreds of times slower than machine
code. So there is one rule. A call that finds no code in the cache is interpreted if its
estimated time fits in what is left of `Kernel.allowance`, and is compiled otherwise.
"""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable
from numpy.typing import NDArray

from . import cache
from .interpreter import interpret

_Function = TypeVar("_Function", bound=Callable[..., object])
_Announcer = Callable[[str], None] | None
_Kinds = tuple[object, ...]  # the dtype, or else the class, of each argument

_CALL_MICROSECONDS = 20  # what any interpreted call takes, besides its work

KERNELS: list["Kernel"] = []
_announcer: ContextVar[_Announcer] = ContextVar("announcer", default=None)
_is_precompiling = ContextVar("is_precompiling", default=False)
_has_announced = False

# A fork waits for this lock, as its child could not finish another thread's compiling.
_lock = threading.RLock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_lock.acquire,
        after_in_parent=_lock.release,
        after_in_child=_lock.release,
    )


class Kernel:
    """A function that runs through `numba.njit`, or interpreted while that is cheap."""

    allowance = 1.5
    """The estimated seconds of interpreting that are left to this process."""

    def __init__(
        self, function: Callable[..., Any], work: Callable[..., float]
    ) -> None:
        self.function, self.work = function, work
        # Subroutines inherit these options. Kernels do not allocate, so they can do
        # without Numba's runtime, whose reference counts slow down small diagrams.
        self.jitted = numba.njit(function, nogil=True, error_model="numpy", _nrt=False)
        self._seen: set[_Kinds] = set()
        self._ready: set[_Kinds] = set()
        KERNELS.append(self)

    def __call__(self, *args: Any) -> Any:
        # These stand in for the signature, which takes longer to find than a call.
        kinds = tuple([getattr(arg, "dtype", type(arg)) for arg in args])
        if kinds not in self._ready and not numba.config.DISABLE_JIT:
            with _lock:
                self._load_or_compile_if_due(kinds, args)
        if kinds in self._ready:
            return self.jitted(*args)
        return interpret(self.function, args)

    def _load_or_compile_if_due(self, kinds: _Kinds, args: tuple[Any, ...]) -> None:
        seconds = 1e-6 * (_CALL_MICROSECONDS + self.work(*args))
        is_due = seconds > Kernel.allowance or _is_precompiling.get()
        if is_due or kinds not in self._seen:  # looking for code is slow, too
            self._seen.add(kinds)
            signature = tuple(map(numba.typeof, args))
            is_in_memory = signature in self.jitted.signatures
            if is_in_memory or cache.load(self.jitted, signature):
                self._ready.add(kinds)
            elif is_due:
                self._compile(signature)
                self._ready.add(kinds)
        if kinds not in self._ready:
            Kernel.allowance -= seconds

    def _compile(self, signature: tuple[Any, ...]) -> None:
        _announce(self.function.__name__)
        try:
            self.jitted.compile(signature)
        except KeyError as error:
            if "_nrt" not in str(error):  # only speed depends on that option
                raise
            self.jitted = numba.njit(self.function, nogil=True, error_model="numpy")
            self.jitted.compile(signature)
        with suppress(OSError):
            cache.save(self.jitted, signature)


def kernel(function: _Function) -> _Function:
    """Make a kernel that takes about a microsecond an array item when interpreted."""
    return kernel_with(_count_items)(function)


def kernel_with(work: Callable[..., float]) -> Callable[[_Function], _Function]:
    """Make a kernel whose time is not in proportion to the size of its arrays.

    `work` takes a call's arguments, and returns an estimate of the microseconds that
    the interpreter would need. Only speed depends on it.
    """

    def decorate(function: _Function) -> _Function:
        return cast(_Function, Kernel(function, work))

    return decorate


def _count_items(*args: Any) -> int:
    return sum(
        _count_items(*arg) if isinstance(arg, tuple) else getattr(arg, "size", 1)
        for arg in args
    )


def subroutine(function: _Function) -> _Function:
    """Let kernels call `function`, whether they are compiled or interpreted."""
    return register_jitable(function)


def inlined(function: _Function) -> _Function:
    """Make a subroutine that is compiled into its caller.

    A call copies seven words for each array, which for dozens can outweigh the work.
    """
    return register_jitable(forceinline=True)(function)


def writable(array: NDArray[Any]) -> NDArray[Any]:
    """Return `array`, or a copy, that is writable, contiguous, aligned and native.

    Numba would compile anew for another layout, and cannot read another byte order.
    """
    if array.flags.carray and array.dtype.isnative:
        return array
    return array.astype(array.dtype.newbyteorder("="), order="C")


@contextmanager
def announcing(announce: _Announcer) -> Iterator[None]:
    """Call `announce` with a line of text if compiling starts, once in a process."""
    token = _announcer.set(announce)
    try:
        yield
    finally:
        _announcer.reset(token)


@contextmanager
def precompiling() -> Iterator[None]:
    """Compile even for small calls, and announce every kernel by its name."""
    token = _is_precompiling.set(True)
    try:
        yield
    finally:
        _is_precompiling.reset(token)


def _announce(name: str) -> None:
    global _has_announced
    if (announce := _announcer.get()) is None:
        return
    if _is_precompiling.get():
        announce(f"Compiling {name}, which can take a few seconds.")
    elif not _has_announced:
        _has_announced = True
        announce("Compiling for this machine. That takes some seconds, and is cached.")
