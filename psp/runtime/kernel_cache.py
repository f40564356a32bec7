"""The cache of compiled kernels on disk. Nothing else in psp reads or writes it.

numba's own cache keeps an index that two processes can corrupt, and notices a change only in the
file of the kernel itself. This one has no index. Each variant of a kernel is one file, which
appears whole or not at all. Its name is a hash of everything that decides the machine code: the
source of all kernels, the types of the arguments, the processor, and the versions of the tools.
A file that cannot be read or written is a miss, and the kernel is then compiled.
"""

import hashlib
import os
import pickle
import secrets
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import caching, compiler, serialize

_PACKAGE = Path(__file__).parents[1]
_CHECKSUM_BYTES = hashlib.sha256().digest_size


class KernelCache(caching.NullCache):  # type: ignore[misc]
    """The cache of one kernel, with the two methods that numba calls around a compilation."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__}.{function.__name__}"

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Return the compiled variant for these types of arguments, or None."""
        context.refresh()
        for folder in _folders():
            with suppress(OSError):
                data = (folder / self._file_name(signature, context.codegen())).read_bytes()
                checksum, content = data[:_CHECKSUM_BYTES], data[_CHECKSUM_BYTES:]
                if hashlib.sha256(content).digest() == checksum:
                    return compiler.CompileResult._rebuild(context, *pickle.loads(content))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Save a variant in the first folder that takes it."""
        try:
            content = serialize.dumps(compiled._reduce())
        except RuntimeError as error:
            if "no compiled object yet" not in str(error):
                raise
            # Ctrl-C came within the compiler's call back to Python, which swallows exceptions.
            raise KeyboardInterrupt from None
        for folder in _folders():
            draft = folder / f"{secrets.token_hex(8)}.part"
            try:
                folder.mkdir(parents=True, exist_ok=True)
                draft.write_bytes(hashlib.sha256(content).digest() + content)
                draft.replace(folder / self._file_name(signature, compiled.codegen))
                return
            except OSError:
                with suppress(OSError):
                    draft.unlink()

    def _file_name(self, signature: Any, codegen: Any) -> str:
        tools = sys.version, numba.__version__, llvmlite.__version__, np.__version__
        facts = _hash_of_sources(), str(signature), codegen.magic_tuple(), tools
        return f"{self._name}-{hashlib.sha256(repr(facts).encode()).hexdigest()[:32]}.kernel"


def _folders() -> list[Path]:
    """Return the folder that the user has chosen, or else the package's own and the user's."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen) / "psp"]
    personal = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return [_PACKAGE / "kernels" / "__pycache__", Path(personal) / "psp"]


@cache
def _hash_of_sources() -> str:
    sources = sorted((_PACKAGE / "kernels").rglob("*.py"))
    return hashlib.sha256(b"\0".join(map(Path.read_bytes, sources))).hexdigest()
