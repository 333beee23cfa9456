"""Kernels: the hot loops, which numba compiles to machine code when they are first needed.

`compiler` does that quickly, through some of numba's internals. If those are not as expected,
`fallback` does the same through numba's public interface alone.
"""

import functools
import logging
import operator
import threading
from collections.abc import Callable
from types import ModuleType
from typing import Any, TypeVar, cast

import numba
from numba.extending import typeof_impl

from systems.core.kernels import fallback

Function = TypeVar("Function", bound=Callable[..., Any])

# the kernels of the modules imported so far, by "module.function"
KERNELS: dict[str, "Kernel"] = {}
_COMPILER_LOCK = threading.Lock()


class Kernel:
    """A function that Python code and other kernels can both call as machine code."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.py_func = function
        functools.update_wrapper(self, function)

    @functools.cached_property
    def compiled(self) -> Any:
        return _compiler().CompiledKernel(self.py_func)

    # A method that passed the call on would take longer than many kernels do.
    __call__ = property(operator.attrgetter("compiled.call"))


@typeof_impl.register(Kernel)  # type: ignore[untyped-decorator]
def _type_of_kernel(called: Kernel, _: object) -> Any:
    return numba.typeof(called.compiled.helper)


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing: its caller passes in every array.

    That lets reference counting be switched off. A named tuple that comes from Python is read
    by its fields' names only, and cannot be indexed or unpacked.
    """
    KERNELS[f"{function.__module__}.{function.__qualname__}"] = declared = Kernel(function)
    return cast(Function, declared)


def inlined(function: Function) -> Function:
    """Inline a helper into the kernels that call it. Only an inlined helper may return a slice."""
    return cast(Function, numba.njit(function, inline="always"))


def callback(function: Callable[..., None]) -> int:
    """Compile a function of whole numbers, and return an address that C code can call."""
    return int(_compiler().callback(function))


def uses_internals() -> bool:
    """Return whether numba's internals work as expected. The first call warns if they do not."""
    return _compiler() is not fallback


def _compiler() -> ModuleType:
    with _COMPILER_LOCK:
        return _choose_compiler()


@functools.cache
def _choose_compiler() -> ModuleType:
    """Return the fast compiler if numba's internals work as expected, or else the fallback."""
    try:
        from systems.core.kernels import compiler

        compiler.check_internals()
    except Exception as error:
        logging.getLogger("evacgame").warning(
            f"Warning: numba {numba.__version__} does not work inside as evacgame expects "
            f"({type(error).__name__}: {str(error).partition(chr(10))[0]}). Results are the same, "
            "but compiling and running are slower. Installing evacgame afresh should mend this."
        )
        return fallback
    return compiler
