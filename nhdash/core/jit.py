"""How every kernel is compiled: free of the GIL, and cached on disk where that is possible."""

import contextlib
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.compiler_lock import global_compiler_lock

from nhdash.core.fingerprint import digest_with_imports

# Fused multiply-add only: the other fast-math liberties would trade accuracy.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}


class _KernelCache(FunctionCache):
    """numba's cache, with two changes.

    numba watches only the kernel's own file, though helpers and constants from other files are
    compiled into it. So the cached files are named after a hash of all that source.
    And a damaged or unwritable cache costs a compilation, where numba's own would raise.
    """

    def __init__(self, function: Callable[..., object], digest: str) -> None:
        super().__init__(function)
        name = f"{self._impl.filename_base}.{digest}"
        self._cache_file = IndexDataCacheFile(self.cache_path, name, digest)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # unpickling damaged bytes can raise anything
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(signature, compiled)


def kernel(function: Callable[..., Any], **options: Any) -> Callable[..., Any]:
    """Compile `function` on its first call. Kernels are serial: threads come from a pool."""
    compiled = numba.njit(**{**_OPTIONS, **options})(function)
    with contextlib.suppress(OSError, RuntimeError):  # no source file, or no writable folder
        if digest := digest_with_imports(Path(inspect.getfile(function))):
            compiled._cache = _KernelCache(function, digest)
    return compiled


def is_compiling() -> bool:
    """Whether another thread is compiling a kernel, or loading one, right now."""
    if free := global_compiler_lock._lock.acquire(blocking=False):
        global_compiler_lock._lock.release()
    return not free


def inline(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a small helper into its callers, so that their loops still vectorise."""
    return numba.njit(**_OPTIONS, forceinline=True)(function)
