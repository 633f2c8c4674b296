"""The only module that uses numba's private names. pyproject.toml allows only tested versions."""

import contextlib
from collections.abc import Callable
from pathlib import Path

from numba.core import caching
from numba.core.compiler_lock import global_compiler_lock
from numba.core.dispatcher import Dispatcher


class _PreparedFolder(caching.UserProvidedCacheLocator):
    """NUMBA_CACHE_DIR, even for a user who cannot write to it. numba would pass it over."""

    def ensure_cache_path(self) -> None:
        if not Path(self.get_cache_path()).is_dir():
            super().ensure_cache_path()


class _FolderFinder(caching.CompileResultCacheImpl):
    _locator_classes = (_PreparedFolder, *caching.CompileResultCacheImpl._locator_classes)


class _KernelCache(caching.FunctionCache):
    """numba's cache, which is never stale and never raises.

    numba watches only the kernel's own file, though helpers and constants from other files are
    compiled into it. So the cached files are named after a hash of all that source. And a cache
    that is damaged, unwritable or being written by another process costs only a compilation.
    """

    _impl_class = _FolderFinder

    def __init__(self, function: Callable[..., object], digest: str) -> None:
        super().__init__(function)
        self._cache_file = caching.IndexDataCacheFile(
            cache_path=self.cache_path,
            filename_base=f"{self._impl.filename_base}.{digest}",
            source_stamp=digest,
        )

    def load_overload(self, signature: object, context: object) -> object:
        try:
            return super().load_overload(signature, context)
        except Exception:  # unpickling damaged bytes can raise anything
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: object, compiled: object) -> None:
        with contextlib.suppress(Exception):  # saving reads the index, which may be damaged too
            super().save_overload(signature, compiled)


def cache_on_disk(compiled: Dispatcher, function: Callable[..., object], digest: str) -> None:
    """Keep the `compiled` form of `function` on disk under `digest`, if that can be done."""
    with contextlib.suppress(RuntimeError):  # no folder can be written
        compiled._cache = _KernelCache(function, digest)  # type: ignore[attr-defined]


def is_compiling() -> bool:
    """Whether another thread is compiling a kernel, or loading one, right now."""
    lock = global_compiler_lock._lock
    if free := lock.acquire(blocking=False):
        lock.release()
    return not free
