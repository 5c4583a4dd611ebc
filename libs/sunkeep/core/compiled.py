"""Numba compilation, and where its results are kept between runs."""

import hashlib
import os
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])


_PACKAGES = Path(__file__).parents[2]
_CACHE = Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("sunkeep"))


@cache
def _digest(module: str) -> str:
    """Of a module and all that it imports. Numba would miss a change in another file."""
    path = _PACKAGES / f"{module.replace('.', '/')}.py"
    source = path.read_text(encoding="utf-8") if path.is_file() else ""
    imported = re.findall(r"^from (sunkeep\.core\S+) import", source, re.MULTILINE)
    return hashlib.sha256("".join([source, *map(_digest, imported)]).encode()).hexdigest()[:16]


def _compile(function: Function, **options: Any) -> Function:
    vars(numba.config)["CACHE_DIR"] = str(_CACHE / _digest(function.__module__))
    compiler = numba.njit(cache=True, nogil=True, error_model="numpy", **options)
    return cast(Function, compiler(function))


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
