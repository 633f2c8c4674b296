"""A model that a user gives as a function of (rng, size), and the checks of what it returns."""

import inspect
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from nhdash.core.chains.tridiagonal import Tridiagonal
from nhdash.core.results import Complexes
from nhdash.inputs import InputError, quote

# Returns H[n,n], H[n,n+1] and H[n+1,n].
ChainFunction = Callable[[np.random.Generator, int], Sequence[ArrayLike]]


def check_function(function: ChainFunction) -> ChainFunction:
    """A function that can be called with two arguments. It is not called yet."""
    try:
        inspect.signature(function).bind(None, None)
    except TypeError:
        raise InputError("model: the function must take two arguments, rng and size") from None
    except ValueError:
        pass  # some compiled functions have no signature to read
    return function


def _entries(name: str, values: ArrayLike, size: int, may_be_short: bool) -> Complexes:
    where = f"model: the function's {name}"
    try:
        array = np.asarray(values)
    except ValueError:
        array = np.asarray(None)
    if array.dtype.kind not in "biufc":
        raise InputError(f"{where} is {quote(values)}, not a number or an array of numbers")
    if array.shape == (size - 1,) and may_be_short:
        array = np.append(array, 0)
    if array.shape not in ((), (size,)):
        wanted = f"{size} or {size - 1}" if may_be_short else size
        closing = name != "diagonal" and array.shape == (size - 1,)
        raise InputError(
            f"{where} has the shape {array.shape}, but {size} sites need {wanted} entries"
            + (": on a ring the last one joins the ends" if closing else "")
        )
    entries = np.full(size, array, complex)
    if not (finite := np.isfinite(entries)).all():
        site = int(np.argmin(finite))
        raise InputError(f"{where} is {np.broadcast_to(array, size)[site]} at index {site}")
    return entries


def call_function(
    function: ChainFunction, rng: np.random.Generator, size: int, ring: bool
) -> Tridiagonal:
    """The chain that the function draws. A last bond that it leaves out is 0."""
    result = function(rng, size)
    if not isinstance(result, tuple | list) or len(result) != 3:
        raise InputError(
            f"model: the function returned {quote(result)}, not (diagonal, upper, lower)"
        )
    return Tridiagonal(
        _entries("diagonal", result[0], size, may_be_short=False),
        _entries("upper", result[1], size, may_be_short=not ring),
        _entries("lower", result[2], size, may_be_short=not ring),
        ring,
    )
