"""How hot loops are compiled and cached."""

import hashlib
import os
from collections.abc import Callable
from functools import partial
from itertools import compress, repeat
from operator import not_
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba._dispatcher import compute_fingerprint
from numba.core.registry import CPUDispatcher

import components

Function = TypeVar("Function", bound=Callable[..., Any])


def _digest() -> str:
    shared = [*Path(components.__file__).parent.glob("*.py"), *Path(__file__).parent.rglob("*.py")]
    texts = [path.read_text("utf-8") for path in shared if path.parent.name != "rendering"]
    return hashlib.sha256("".join(sorted(texts)).encode()).hexdigest()[:12]


ENGINE = _digest()  # runs of two engines are not to be mixed
# numba notices a change only in a kernel's own file. Kernels also bake in the helpers that
# they call and the components' constants, so the folder is named after all of those files.
_ROOT = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("evacgame", False)
CACHE = Path(_ROOT, f"kernels-{ENGINE}")
_KERNELS: list[Any] = []
_CALLBACKS: list[Any] = []  # held, or their code would be freed
MOST_TABLES = 256


class _Remembered(bytes):
    """A table's type. Holding the table keeps its id from being reused."""

    table: object


_TABLES: dict[int, _Remembered] = {}  # by id


def _remember(argument: Any) -> _Remembered | None:
    if not isinstance(argument, tuple):
        return None
    if (known := _TABLES.get(id(argument))) is None:
        if len(_TABLES) > MOST_TABLES:
            _TABLES.clear()
        known = _Remembered(compute_fingerprint(argument))
        known.table = argument
        _TABLES[id(argument)] = known
    return known


def _types_of(arguments: tuple[Any, ...]) -> tuple[bytes | None, ...]:
    """With no loop in Python, unless a table is new."""
    tables = [*map(_TABLES.get, map(id, arguments))]
    others = tuple(compress(arguments, map(not_, tables)))
    if any(map(isinstance, others, repeat(tuple))):
        tables = [*map(_remember, arguments)]
        others = tuple(compress(arguments, map(not_, tables)))
    return compute_fingerprint(others), *tables


class _Kernel(CPUDispatcher):  # type: ignore[misc]
    """It remembers each table's type. numba would work that out at every call, column by column,
    which is half of a small crowd's tick.
    """

    entries: dict[tuple[bytes | None, ...], Callable[..., Any]]

    def __call__(self, *arguments: Any) -> Any:
        try:
            key = _types_of(arguments)
        except (NotImplementedError, ValueError):  # a rare type, such as an enum's
            return super().__call__(*arguments)
        if (entry := self.entries.get(key)) is None:
            types = tuple(map(self.typeof_pyval, arguments))
            key = tuple(part and bytes(part) for part in key)  # which holds no table
            entry = self.entries[key] = self.compile(types)
        return entry(*arguments)


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing: its caller passes in every array.

    That lets reference counting be switched off, which would otherwise cost an atomic
    operation for each array of each table at each call between kernels.
    """
    options = {"_nrt": False, "nogil": True, "forceinline": True, "error_model": "numpy"}
    compiled = _cached(partial(numba.njit, function, **options))
    compiled.__class__, compiled.entries = _Kernel, {}
    _KERNELS.append(compiled)
    return cast(Function, compiled)


def callback(function: Callable[..., None]) -> int:
    """The address of a compiled function of whole numbers, for C code to call."""
    signature = numba.void(*[numba.int64] * function.__code__.co_argcount)
    _CALLBACKS.append(compiled := _cached(lambda **more: numba.cfunc(signature, **more)(function)))
    return int(compiled.address)


def _cached(compiling: Callable[..., Any]) -> Any:
    theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(CACHE)
    try:
        return compiling(cache=True)
    except RuntimeError:  # nowhere is writable, so compile at every start
        return compiling()
    finally:
        numba.config.CACHE_DIR = theirs


def share_compiled() -> float:
    """How far compiling has got. It stays 0 while kernels only come from the cache."""
    if not any(compiled.stats.cache_misses for compiled in _KERNELS):
        return 0.0
    return sum(bool(compiled.overloads) for compiled in _KERNELS) / len(_KERNELS)


def inlined(function: Function) -> Function:
    """Paste a helper into the kernels that call it. Only so may one return a slice."""
    return cast(Function, numba.njit(function, inline="always", _nrt=False))
