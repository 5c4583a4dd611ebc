"""Numba compilation. Kernels use loops: array expressions and slice assignment compile slowly."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from sunkeep.core.kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])


def _compile(function: Function, **options: Any) -> Function:
    compiler = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)
    kernel = compiler(function)
    kernel._cache = KernelCache(function)  # What `cache=True` does, with a cache of our own.
    return cast(Function, kernel)


def compiled(function: Function) -> Function:
    """Compile to machine code that runs without the interpreter lock."""
    return _compile(function)


def vectorised(function: Function) -> Function:
    """As `compiled`, with sums free to be reordered. No value in it may be NaN."""
    return _compile(function, fastmath={"nnan", "nsz", "contract", "reassoc", "arcp"})


def inlined(function: Function) -> Function:
    """As `compiled`, but made part of each compiled caller: for the innermost loops."""
    return _compile(function, inline="always")


def portable(function: Function) -> Function:
    """Keep as plain Python, which also takes solver symbols, and let compiled code call it."""
    return cast(Function, register_jitable(error_model="numpy")(function))
