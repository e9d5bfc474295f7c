"""Compiled inner loops: numba, with a cache that many jobs and kinds of CPU can share.

Numba's own cache sits beside the source, misses changes in the modules a kernel calls, and lets jobs that start
together each compile. Here a kernel's folder is named by the content of its code and by the CPU, under a lock.
"""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, overload

import llvmlite.binding
import numba
from numba.core import caching, compiler_lock
from numba.core.runtime import rtsys

from epitempo import locks, sources

F = TypeVar("F", bound=Callable[..., Any])


@overload
def kernel(function: F, /) -> F: ...
@overload
def kernel(**options: Any) -> Callable[[F], F]: ...
def kernel(function: Any = None, /, **options: Any) -> Any:
    """``numba.njit``, cached. Division by zero gives inf or NaN, as in NumPy."""
    if function is None:
        return lambda function: kernel(function, **options)
    compiled = numba.njit(**{"error_model": "numpy", "nogil": True, **options})(function)
    if numba.config.DISABLE_JIT or (folder := _folder(function.__module__)) is None:
        return compiled
    compiled._cache = _Cache(function)
    compile_unlocked = compiled.compile

    def compile_once(signature: object) -> object:
        with compiler_lock.global_compiler_lock, _turn(folder):
            return compile_unlocked(signature)

    compiled.compile = compile_once
    return compiled


@cache
def _folder(module: str) -> Path | None:
    """Where a module's kernels are kept; None if nowhere is writable."""
    cpu = llvmlite.binding.get_host_cpu_name(), llvmlite.binding.get_host_cpu_features().flatten()
    identity = sources.closure(module).files, cpu, numba.__version__, sys.implementation.cache_tag
    name = f"{module}-{hashlib.sha256(repr(identity).encode()).hexdigest()[:16]}"
    for root in _roots():
        with suppress(OSError):
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            if root.stat().st_uid == os.getuid():  # the cache is code: never load another user's
                (root / name).mkdir(exist_ok=True)
                (root / name / "lock").touch()
                return root / name
    return None


def _roots() -> Iterator[Path]:
    if chosen := os.environ.get("EPITEMPO_CACHE"):
        yield Path(chosen)
    with suppress(RuntimeError):  # no home folder
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "epitempo"
    yield Path(tempfile.gettempdir()) / f"epitempo-{os.getuid()}"


_held: set[Path] = set()


@contextmanager
def _turn(folder: Path) -> Iterator[None]:
    """Hold a folder's lock. Kernels compile the kernels they call, so this nests, in the order of the imports."""
    if folder in _held:
        yield
        return
    with (folder / "lock").open("a") as file:
        locks.acquire(file, wait=True)
        _held.add(folder)
        try:
            yield
        finally:
            _held.remove(folder)


class _Locator(caching._CacheLocator):
    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        self._py_file = function.__code__.co_filename

    def get_cache_path(self) -> str:
        return str(_folder(self.function.__module__))

    def get_source_stamp(self) -> int:
        return 0  # the folder's name already tells the source

    def get_disambiguator(self) -> str:
        return str(self.function.__code__.co_firstlineno)

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> "_Locator":
        return cls(function)


class _Storage(caching.CompileResultCacheImpl):
    _locator_classes = (_Locator,)


class _Cache(caching.FunctionCache):
    _impl_class = _Storage

    def load_overload(self, sig: object, target_context: object) -> object:
        """Numba would first fill its compiler's tables, importing SciPy on the way, which takes 0.3 s.

        Compiled code needs only the runtime, provided that it hashes no text.
        """
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)
        return None
