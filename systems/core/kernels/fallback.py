"""Compiling kernels through numba's public interface alone, which is several times slower."""

import pickle
import shutil
from collections.abc import Callable
from typing import Any

import numba

from systems.core.kernels import cache
from systems.core.kernels.digest import digest_of

_CALLBACKS: list[Any] = []  # These are held so that their machine code is not freed.


class CompiledKernel:
    """A kernel that is compiled by `numba.njit`, and kept in numba's own cache."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.helper = numba.njit(function, error_model="numpy", forceinline=True)
        # numba's cache notices edits only in the function's own file, so each version of the
        # kernel gets a folder of its own.
        self._folder = cache.FOLDER / cache.entry_name(function, digest_of(function), "fallback")
        self._function = function
        self._entry: Any = None

    def call(self, *arguments: Any) -> Any:
        if self._entry is None:
            self._entry = self._cached_dispatcher()
        try:
            return self._entry(*arguments)
        except (EOFError, OSError, pickle.UnpicklingError):  # The cache is damaged or full.
            shutil.rmtree(self._folder, ignore_errors=True)
            self._entry = self._dispatcher(cached=False)
            return self._entry(*arguments)

    def _dispatcher(self, cached: bool) -> Any:
        return numba.njit(self._function, error_model="numpy", nogil=True, cache=cached)

    def _cached_dispatcher(self) -> Any:
        cache.mark_used(self._folder)
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(self._folder)
        try:
            return self._dispatcher(cached=True)
        except RuntimeError:  # No folder is writable.
            return self._dispatcher(cached=False)
        finally:
            numba.config.CACHE_DIR = usual


def callback(function: Callable[..., None]) -> int:
    """Compile a function of integers, and return an address that C code can call."""
    signature = numba.void(*[numba.int64] * function.__code__.co_argcount)
    _CALLBACKS.append(compiled := numba.cfunc(signature)(function))
    return int(compiled.address)
