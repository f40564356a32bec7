"""The decorator that compiles a kernel, caches it on disk and announces the wait."""

import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from psp.errors import PspError
from psp.runtime.kernel_cache import KernelCache

if numba.config.DISABLE_JIT:
    raise PspError("work of this size needs compiled kernels: unset NUMBA_DISABLE_JIT")

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, so they need no reference counts; that also shortens compilation.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function at its first call, to run without the interpreter lock."""
    compiled = numba.njit(**_OPTIONS)(function)
    compiled._cache = KernelCache(function)
    return cast(Function, compiled)


def subroutine(function: Function) -> Function:
    """Compile a function that only kernels call. It is cached as a part of them."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


class _Announcer(event.Listener):
    """Explains the first compilation of a process, if a person is watching."""

    announced = False

    def on_start(self, started: Any) -> None:
        ours = started.data["dispatcher"].py_func.__module__.startswith("psp.")
        if ours and not self.announced and sys.stderr is not None and sys.stderr.isatty():
            self.announced = True
            print("psp: compiling kernels (a few seconds; they are then cached)", file=sys.stderr)

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _Announcer())
