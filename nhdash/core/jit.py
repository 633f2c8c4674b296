"""How every kernel is compiled: free of the GIL, and cached on disk where that is possible."""

import contextlib
from collections.abc import Callable
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.compiler_lock import global_compiler_lock

# Fused multiply-add only: the other fast-math liberties would trade accuracy.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}


class _ForgivingCache(FunctionCache):
    """A damaged or unwritable cache costs a compilation, where numba's own would raise."""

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
    with contextlib.suppress(RuntimeError):  # no folder is writable
        compiled._cache = _ForgivingCache(function)
    return compiled


def is_compiling() -> bool:
    """Whether another thread is compiling a kernel, or loading one, right now."""
    if free := global_compiler_lock._lock.acquire(blocking=False):
        global_compiler_lock._lock.release()
    return not free


def inline(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a small helper into its callers, so that their loops still vectorise."""
    return numba.njit(**_OPTIONS, forceinline=True)(function)
