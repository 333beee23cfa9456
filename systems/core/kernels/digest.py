"""Digests of code, which change when its meaning does and not when its comments do."""

import ast
import dis
from collections.abc import Callable, Iterable, Iterator
from enum import Enum, EnumType
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
import xxhash

# A library's version stands for its code, and `cache.entry_name` includes that version.
LIBRARIES = ("builtins", "llvmlite", "math", "numba", "numpy")


@cache
def digest_of(function: Callable[..., Any]) -> str:
    """Digest all that numba bakes into a function: its code, its helpers and its constants."""
    assert isinstance(function, FunctionType)
    cells = [cell.cell_contents for cell in function.__closure__ or ()]
    parts = [
        *_instructions(function.__code__, function.__globals__),
        *map(_describe, (*cells, *(function.__defaults__ or ()))),
    ]
    return xxhash.xxh3_128_hexdigest("\n".join(parts).encode())


def _instructions(code: CodeType, namespace: dict[str, Any]) -> Iterator[str]:
    """Yield a function's bytecode as text, with the value of each global in place of its name."""
    yield f"{code.co_argcount} {code.co_varnames}"
    module: ModuleType | None = None  # the module that the last instruction loaded, if any
    for instruction in dis.get_instructions(code):
        operation, value = instruction.opname, instruction.argval
        if instruction.opcode in dis.hasconst:
            value = code.co_consts[instruction.arg or 0]
        elif operation == "LOAD_GLOBAL":
            value = namespace.get(value, value)  # A builtin is known by its name.
        elif module is not None and operation in ("LOAD_ATTR", "LOAD_METHOD"):
            value = getattr(module, value)
        is_own_module = isinstance(value, ModuleType) and not _is_from_library(value.__name__)
        module = value if is_own_module else None
        if isinstance(value, CodeType):
            yield from _instructions(value, namespace)
        else:
            yield f"{operation} {_describe(value)}"


def _is_from_library(module: str) -> bool:
    return module.partition(".")[0] in LIBRARIES


def _describe(value: Any) -> str:
    """Return text that identifies a value, and is the same in every process."""
    if value is None or type(value) in (bool, int, float, str, bytes):
        return repr(value)
    if isinstance(value, ModuleType):
        return value.__name__
    if isinstance(value, np.ndarray | np.generic):
        return f"{value.dtype} {value.shape} {xxhash.xxh3_128_hexdigest(value.tobytes())}"
    if isinstance(value, Enum):
        return f"{_describe(type(value))} {value.name}"
    if isinstance(value, tuple):
        return f"{_describe(type(value))} {[*map(_describe, value)]}"
    if isinstance(value, frozenset):
        return str(sorted(map(_describe, value)))
    if isinstance(value, EnumType):
        members: dict[str, Enum] = {**value.__members__}
        return f"{value.__name__} {[(name, m.value) for name, m in members.items()]}"
    if isinstance(value, type) and hasattr(value, "_field_defaults"):  # a named tuple
        return f"{value.__name__} {value._fields} {value._field_defaults}"  # type: ignore[attr-defined]
    # A kernel, an inlined helper and an intrinsic each wrap a function.
    function = getattr(value, "__wrapped__", value)
    if isinstance(function, FunctionType) and not _is_from_library(function.__module__):
        return digest_of(function)
    return str(getattr(value, "__qualname__", value))


def digest_of_sources(paths: Iterable[Path]) -> str:
    """Digest whole Python files, leaving out comments, docstrings and layout."""
    digest = xxhash.xxh3_128()
    for path in paths:
        tree = ast.parse(path.read_bytes())
        for node in ast.walk(tree):
            if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
                node.body = node.body[ast.get_docstring(node, clean=False) is not None :]
        digest.update(ast.dump(tree).encode())
    return digest.hexdigest()
