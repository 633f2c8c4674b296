"""Checks that turn a number, or the text of one, into a value within its limits."""

import cmath
import itertools
import numbers
from collections.abc import Collection, Iterable, Mapping
from typing import TYPE_CHECKING

from nhdash.inputs.errors import InputError, quote
from nhdash.inputs.parser import Number, parse_number

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

MAX_ENERGY = 1e12
MAX_ENERGIES = 10_000
MAX_STEPS = 10**15
MAX_SEED = 2**64 - 1


def _unwrapped(value: object) -> object:
    """Python's own value in place of a scalar of NumPy, or of an array with no axes."""
    return value.item() if hasattr(value, "item") and getattr(value, "ndim", 1) == 0 else value


def _number(name: str, value: object) -> Number:
    value = _unwrapped(value)
    if isinstance(value, str):
        try:
            return parse_number(value)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    if isinstance(value, bool) or not isinstance(value, numbers.Complex):
        raise InputError(f"{name}: {quote(value)} is a {type(value).__name__}, not a number")
    if isinstance(value, numbers.Integral):
        if int(value).bit_length() > 1000:
            raise InputError(f"{name}: {quote(value)} is too large")
        return int(value)
    if not cmath.isfinite(number := complex(value)):
        raise InputError(f"{name}: {quote(value)} is not a finite number")
    return number if number.imag else number.real


def _within(name: str, value: object, low: float, high: float) -> int | float:
    number = _number(name, value)
    if isinstance(number, complex):
        raise InputError(f"{name}: {quote(value)} is complex, but must be real")
    if not low <= number <= high:
        limits = f"{_limit(low)} to {_limit(high)}"
        raise InputError(f"{name}: {quote(value)} is outside the range {limits}")
    return number


def _limit(limit: float) -> str:
    return f"{limit:g}" if float(f"{limit:g}") == limit else str(limit)


def check_real(name: str, value: object, low: float, high: float) -> float:
    """`value` as a float from `low` to `high`."""
    return float(_within(name, value, low, high))


def check_reals(name: str, values: object, low: float, high: float) -> "NDArray[np.float64]":
    """A number, or an array of any shape, as floats from `low` to `high`."""
    import numpy as np  # late, so that the command line's help needs no NumPy

    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{name}: {quote(values)} is not an array of numbers") from None
    if array.dtype.kind in "iuf" and np.all((array >= low) & (array <= high)):
        return array.astype(float)
    checked = [check_real(name, value, low, high) for value in array.ravel().tolist()]
    return np.reshape(checked, array.shape)


def check_count(name: str, value: object, low: int, high: int) -> int:
    """`value` as a whole number from `low` to `high`; 1e9 is one."""
    number = _within(name, value, low, high)
    # 1.1*10^9 misses its integer by a rounding error.
    if abs(number - round(number)) > 4e-16 * abs(number):
        raise InputError(f"{name}: {quote(value)} is not a whole number")
    return round(number)


def check_complex(name: str, value: object, limit: float = MAX_ENERGY) -> complex:
    """`value` as a complex number of modulus at most `limit`."""
    number = complex(_number(name, value))
    if max(abs(number.real), abs(number.imag)) > limit or abs(number) > limit:
        raise InputError(f"{name}: {quote(value)} has a modulus above the limit of {limit:g}")
    return number


def check_energy(value: object) -> float:
    """The modulus of an energy, which is all that the paper's model depends on."""
    return abs(check_complex("energy", value))


def check_energies(values: object) -> "NDArray[np.float64]":
    """One energy or many, as an array of their moduli."""
    import numpy as np

    single = isinstance(values, str | bytes | Mapping) or getattr(values, "ndim", 1) == 0
    if single or not isinstance(values, Iterable):
        values = [values]
    chosen = list(itertools.islice(values, MAX_ENERGIES + 1))
    if not 0 < len(chosen) <= MAX_ENERGIES:
        raise InputError(f"energies: give from 1 to {MAX_ENERGIES} of them")
    return np.array([check_energy(value) for value in chosen])


def check_steps(value: object) -> int:
    """A number of Monte Carlo steps."""
    return check_count("steps", value, 1, MAX_STEPS)


def check_seed(value: object) -> int:
    """A seed for the random generator."""
    return check_count("seed", value, 0, MAX_SEED)


def check_window(value: object, name: str = "window") -> tuple[float, float]:
    """Two numbers, the ends of an interval of positive width."""
    if isinstance(value, str) or not isinstance(value, Collection) or len(value) != 2:
        raise InputError(f"{name}: {quote(value)} is not a pair of numbers, low and high")
    low, high = (check_real(name, end, -2 * MAX_ENERGY, 2 * MAX_ENERGY) for end in value)
    if low >= high:
        raise InputError(f"{name}: the low end {low:.12g} must be below the high end {high:.12g}")
    return low, high


def check_flag(name: str, value: object) -> bool:
    """True or False, of Python or of NumPy."""
    if not isinstance(flag := _unwrapped(value), bool):
        raise InputError(f"{name}: {quote(value)} is not True or False")
    return flag


def check_choice(name: str, value: object, choices: Collection[str]) -> str:
    """One of `choices`, whatever its case."""
    for choice in choices:
        if isinstance(value, str) and value.strip().lower() == choice.lower():
            return choice
    raise InputError(f"{name}: {quote(value)} is not one of {', '.join(choices)}")
