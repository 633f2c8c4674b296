"""How every kernel is compiled: free of the GIL, and cached on disk where that is possible."""

import contextlib
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba

from nhdash.computing.fingerprint import digest_with_imports
from nhdash.computing.numba_internals import cache_on_disk, is_compiling

__all__ = ["inline", "is_compiling", "kernel"]

# Fused multiply-add only: the other fast-math liberties would trade accuracy.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}


def kernel(function: Callable[..., Any], **options: Any) -> Callable[..., Any]:
    """Compile `function` on its first call. Kernels are serial: threads come from a pool."""
    compiled = numba.njit(**{**_OPTIONS, **options})(function)
    with contextlib.suppress(OSError):  # there is no source file
        if digest := digest_with_imports(Path(inspect.getfile(function))):
            cache_on_disk(compiled, function, digest)
    return compiled


def inline(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a small helper into its callers, so that their loops still vectorise."""
    return numba.njit(**_OPTIONS, forceinline=True)(function)
