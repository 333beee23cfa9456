"""Compiling kernels quickly, and caching each by the code that it contains.

This module, `shortcuts.py` and `tables.py` hold every use of numba's internals.
`check_internals` tries them all.
"""

import pickle
from collections.abc import Callable
from typing import Any, NamedTuple

import numba
import numpy as np
from numba import types
from numba._dispatcher import compute_fingerprint
from numba.core import serialize
from numba.core.compiler import CompileResult
from numba.core.registry import CPUDispatcher, cpu_target

from systems.core.garbage_collection import fewer_collections
from systems.core.kernels import cache
from systems.core.kernels.digest import digest_of
from systems.core.kernels.shortcuts import Call, make_shortcut, shortcut_factory
from systems.core.kernels.tables import TableType, pack_arguments, type_of

Signature = tuple[Any, ...]  # numba's type for each argument

# numba would give every function a wrapper for Python and another for C, each with a copy of the
# whole inlined body. Here a function is compiled for one kind of caller at a time.
COMMON_OPTIONS = {"nopython": True, "_nrt": False, "error_model": "numpy", "boundscheck": None}
OPTIONS = {
    "python": COMMON_OPTIONS | {"nogil": True, "no_cfunc_wrapper": True},
    "kernel": COMMON_OPTIONS
    | {"forceinline": True, "no_cfunc_wrapper": True, "no_cpython_wrapper": True},
    "c": COMMON_OPTIONS | {"no_cfunc_wrapper": False, "no_cpython_wrapper": True},
}

_CALLBACKS: list[Any] = []  # These are held so that their machine code is not freed.


class Dispatcher(CPUDispatcher):  # type: ignore[misc]
    """A numba dispatcher that uses evacgame's kernel cache in place of numba's own."""

    def __init__(self, function: Callable[..., Any], caller: str) -> None:
        super().__init__(function, targetoptions={**OPTIONS[caller]})
        self._cache = self.store = _Store(function, caller)

    def compile(self, signature: Signature) -> Any:
        if (known := self.overloads.get(signature)) is not None:
            return known.entry_point
        with fewer_collections():
            return super().compile(signature)

    def get_call_template(self, arguments: Signature, keywords: dict[str, Any]) -> Any:
        """Type a call from another kernel so that int32, int64 and constants share one version."""
        plain = map(types.unliteral, arguments)
        widened = tuple(types.int64 if type_ == types.int32 else type_ for type_ in plain)
        return super().get_call_template(widened, keywords)


class _Store:
    """One function's compiled code in the cache, behind the interface that numba expects."""

    def __init__(self, function: Callable[..., Any], caller: str) -> None:
        self._function, self._caller = function, caller

    def name_of(self, signature: Signature) -> str:
        """Return the name of the cache entry for one signature of the function."""
        processor = cpu_target.target_context.codegen().magic_tuple()
        code, arguments = digest_of(self._function), [*map(_describe_type, signature)]
        return cache.entry_name(self._function, code, arguments, self._caller, processor)

    def load_overload(self, signature: Signature, context: Any) -> Any:
        context.refresh()
        if (stored := cache.read(self.name_of(signature))) is None:
            return None
        try:
            parts = pickle.loads(stored)
        except (AttributeError, ImportError):  # It names a class that has since been moved.
            return None
        return CompileResult._rebuild(context, *parts)

    def save_overload(self, signature: Signature, result: Any) -> None:
        if not result.library.has_dynamic_globals:  # Such code holds this process's addresses.
            parts = result._replace(type_annotation="")._reduce()
            cache.write(self.name_of(signature), serialize.dumps(parts))


def _describe_type(type_: Any) -> str:
    """Describe a type in full. numba's own name for a named tuple leaves out its fields' names."""
    if isinstance(type_, types.BaseTuple):
        return f"{type_} {getattr(type_, 'fields', '')} {[*map(_describe_type, type_)]}"
    return str(type_)


class CompiledKernel:
    """A kernel, compiled once as an `entry` for Python and once as a `helper` for other kernels."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.entry, self.helper = Dispatcher(function, "python"), Dispatcher(function, "kernel")
        self.call: Call = self._call_with_any_types  # It becomes a shortcut for the latest types.
        self._entry_points: dict[tuple[Any, ...], tuple[Call, Call]] = {}  # each with its shortcut

    def compile(self, signature: Signature) -> str:
        """Compile the kernel for calls from Python, and return the name of its cache entry."""
        self.entry.compile(signature)
        return self.entry.store.name_of(signature)

    def load(self, signature: Signature) -> bool:
        """Load the kernel for calls from Python if the cache has it, and return whether it did."""
        if cache.read(self.entry.store.name_of(signature)) is None:
            return signature in self.entry.overloads
        self.entry.compile(signature)
        shortcut_factory(tuple([isinstance(type_, TableType) for type_ in signature]))
        return True

    def _call_with_any_types(self, *arguments: Any) -> Any:
        """Run the kernel, after compiling it if its arguments' types are new."""
        packed = pack_arguments(arguments)
        try:
            key = compute_fingerprint(packed), *map(type, packed)
        except (NotImplementedError, ValueError):  # a rare type, such as an enum's
            return self.entry.compile(tuple(map(type_of, packed)))(*packed)
        if key not in self._entry_points:
            entry_point = self.entry.compile(tuple(map(type_of, packed)))
            shortcut = make_shortcut(packed, entry_point, self._call_with_any_types)
            self._entry_points[key] = entry_point, shortcut
        entry_point, self.call = self._entry_points[key]
        return entry_point(*packed)


def callback(function: Callable[..., None]) -> int:
    """Compile a function of integers, and return an address that C code can call."""
    signature = (numba.int64,) * function.__code__.co_argcount
    _CALLBACKS.append(dispatcher := Dispatcher(function, "c"))
    dispatcher.compile(signature)
    result = dispatcher.overloads[signature]
    return int(result.library.get_pointer_to_function(result.fndesc.llvm_cfunc_wrapper_name))


class _Sample(NamedTuple):
    cells: Any
    scale: float


def _scaled_cell(sample: _Sample, row: int) -> Any:
    return sample.cells[row, 1] * sample.scale


def check_internals() -> None:
    """Raise an exception unless a small kernel compiles, runs, and runs again from the cache."""
    sample = _Sample(np.arange(6, dtype=np.int32).reshape(3, 2), 0.5)
    for compiled in (CompiledKernel(_scaled_cell), CompiledKernel(_scaled_cell)):
        if [compiled.call(sample, row) for row in (2, 1)] != [2.5, 1.5]:
            raise RuntimeError("a trial kernel gave a wrong answer")
    if compute_fingerprint((sample.cells,)) == compute_fingerprint((sample.cells.T,)):
        raise RuntimeError("two types have one fingerprint")
