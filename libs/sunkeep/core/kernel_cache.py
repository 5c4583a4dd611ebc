"""Where compiled code is kept between runs. A cache that cannot be written is still read."""

import hashlib
import os
import re
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import platformdirs
from numba.core import caching

_PACKAGES = Path(__file__).parents[2]


@cache
def _root() -> Path:
    """The user's cache folder. If that is empty and read-only, a private temporary one."""
    usual = Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("sunkeep"))
    with suppress(OSError):
        usual.mkdir(parents=True, exist_ok=True)
        if os.access(usual, os.W_OK) or any(usual.iterdir()):
            return usual
    with suppress(OSError, AttributeError):
        spare = Path(tempfile.gettempdir()) / f"sunkeep-cache-{os.getuid()}"
        spare.mkdir(mode=0o700, exist_ok=True)
        # The cache is code, so nobody else may be able to write it.
        status = spare.lstat()
        if status.st_uid == os.getuid() and not status.st_mode & 0o077:
            return spare
    return usual


@cache
def _digest(module: str) -> str:
    """Of a module and all that it imports. Numba would miss a change in another file."""
    path = _PACKAGES / f"{module.replace('.', '/')}.py"
    source = path.read_text(encoding="utf-8") if path.is_file() else ""
    imported = re.findall(r"^from (sunkeep\.core\S+) import", source, re.MULTILINE)
    return hashlib.sha256("".join([source, *map(_digest, imported)]).encode()).hexdigest()[:16]


class _Locator(caching.InTreeCacheLocator):  # type: ignore[misc]
    def get_cache_path(self) -> str:
        return str(_root() / _digest(self.module))

    @classmethod
    def from_function(cls, function: Any, file: str) -> "_Locator":
        locator = cls(function, file)
        locator.module = function.__module__
        return locator


class _Storage(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_Locator,)


class KernelCache(caching.FunctionCache):  # type: ignore[misc]
    _impl_class = _Storage

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(OSError):
            return super().load_overload(signature, context)
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        from filelock import FileLock  # Only a run that compiles needs it.

        # Services start together, and two that save at once would mix up their entries.
        with suppress(OSError), FileLock(Path(self.cache_path) / "lock"):
            super().save_overload(signature, result)
