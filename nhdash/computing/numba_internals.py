"""The only module that uses numba's private names.

Any release of numba may change them. So each use is guarded, and a failure costs only what it was
for: the disk cache, or the knowledge that a kernel is being compiled. numba's own cache is never
the fallback, because it can be stale.
"""

import contextlib
from collections.abc import Callable
from functools import cache
from pathlib import Path


def cache_on_disk(compiled: object, function: Callable[..., object], digest: str) -> None:
    """Keep the `compiled` form of `function` on disk under `digest`, if that can be done."""
    # It fails with no writable folder, and in any way at all with a numba that has changed.
    with contextlib.suppress(Exception):
        if hasattr(compiled, "_cache"):
            compiled._cache = _cache_class()(function, digest)


@cache
def _cache_class() -> Callable[[Callable[..., object], str], object]:
    """Made on first use, since its base class may be missing."""
    from numba.core.caching import FunctionCache, IndexDataCacheFile

    class KernelCache(FunctionCache):
        """numba's cache, with three changes.

        numba watches only the kernel's own file, though helpers and constants from other files are
        compiled into it. So the cached files are named after a hash of all that source.
        And a damaged or unwritable cache costs a compilation, where numba's own would raise.
        A prepared NUMBA_CACHE_DIR is read even by a user who cannot write to it.
        """

        def __init__(self, function: Callable[..., object], digest: str) -> None:
            with contextlib.suppress(ImportError, AttributeError):
                self._impl_class = _reading_any_prepared_folder()
            super().__init__(function)
            # Setting a name that numba no longer reads would leave its own files in use.
            if not isinstance(vars(self).get("_cache_file"), IndexDataCacheFile):
                raise AttributeError("_cache_file")
            self._cache_file = IndexDataCacheFile(
                cache_path=self.cache_path,
                filename_base=f"{self._impl.filename_base}.{digest}",
                source_stamp=digest,
            )

        def load_overload(self, *arguments: object, **options: object) -> object:
            try:
                return super().load_overload(*arguments, **options)
            except Exception:  # unpickling damaged bytes can raise anything
                with contextlib.suppress(Exception):
                    self.flush()
                return None

        def save_overload(self, *arguments: object, **options: object) -> None:
            with contextlib.suppress(Exception):
                super().save_overload(*arguments, **options)

    # Likewise, to override a method that is gone would guard nothing.
    for method in ("load_overload", "save_overload"):
        if not hasattr(FunctionCache, method):
            raise AttributeError(method)
    return KernelCache


@cache
def _reading_any_prepared_folder() -> type:
    """The class that finds a kernel's folder. numba's own passes over one that is read-only."""
    from numba.core.caching import CompileResultCacheImpl, UserProvidedCacheLocator

    class Locator(UserProvidedCacheLocator):
        def ensure_cache_path(self) -> None:
            if not Path(self.get_cache_path()).is_dir():
                super().ensure_cache_path()

    class Finder(CompileResultCacheImpl):
        _locator_classes = (Locator, *CompileResultCacheImpl._locator_classes)

    return Finder


def is_compiling() -> bool:
    """Whether another thread is compiling a kernel, or loading one, right now. False if unknown."""
    try:
        from numba.core.compiler_lock import global_compiler_lock

        lock = global_compiler_lock._lock
        release = lock.release  # looked up first, so that the lock can never be left held
        if free := lock.acquire(blocking=False):
            release()
    except (ImportError, AttributeError, TypeError):
        return False
    return not free
