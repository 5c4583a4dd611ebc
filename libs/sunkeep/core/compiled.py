"""Numba compilation, and where its results are kept between runs."""

import hashlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])


def _source_digest() -> str:
    # Numba checks only a function's own file, so it would miss a change in one that it calls.
    sources = (path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py")))
    marks = (b"@compiled", b"@portable")
    kernels = b"".join(source for source in sources if any(mark in source for mark in marks))
    return hashlib.sha256(kernels).hexdigest()[:16]


_root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("sunkeep")
vars(numba.config)["CACHE_DIR"] = str(Path(_root) / _source_digest())


def compiled(function: Function) -> Function:
    """Compile to machine code that runs without the interpreter lock."""
    return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))


def portable(function: Function) -> Function:
    """Keep as plain Python, which also takes solver symbols, and let compiled code call it."""
    return cast(Function, register_jitable(error_model="numpy")(function))
