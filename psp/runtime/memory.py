"""How much more memory this process can have, taking it sparingly, and giving some back."""

import ctypes
import math
import mmap
import os
import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from psp.runtime import cgroups

_HUGE_PAGES_FROM = 2**22  # bytes


def available_memory() -> float:
    """Return the bytes left within the machine, its control groups and `ulimit -v`, or infinity."""
    if sys.platform == "win32":
        return math.inf
    import resource

    room = [float(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")), cgroups.memory_left()]
    if (free := cgroups.figure("/proc/meminfo", "MemAvailable:")) is not None:
        room.append(1024 * free)
    if (limit := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
        room.append(limit - 1024 * (cgroups.figure("/proc/self/status", "VmSize:") or 0))
    return min(room)


def untouched(shape: tuple[int, ...], dtype: type) -> NDArray[Any]:
    """An array that takes memory only where it is written.

    NumPy asks for huge pages, of which even one element fills 2 MB.
    """
    size = math.prod(shape) * np.dtype(dtype).itemsize
    if size < _HUGE_PAGES_FROM:
        return np.empty(shape, dtype)
    try:
        return np.frombuffer(mmap.mmap(-1, size, access=mmap.ACCESS_COPY), dtype).reshape(shape)
    except OSError:
        raise MemoryError from None


def release_freed_memory() -> None:
    """Hand freed pages back to the system.

    The GNU allocator keeps what each thread has freed for that thread alone. After a threaded
    product that is as much again as the result, and the calling thread cannot use it.
    """
    if sys.platform == "linux" and hasattr(library := ctypes.CDLL(None), "malloc_trim"):
        library.malloc_trim(0)
