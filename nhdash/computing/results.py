"""Results: how long work hands them over, their errors, and how they read as text or as a table.

Long work is a generator that yields every few milliseconds, so that a pool can share its threads
fairly and drop what nobody wants. It yields its result so far, or None if it has nothing new. The
last value that is not None is its result, and there is always one. It returns nothing.

    result = finish(work)                  # in an ordinary function
    result = yield from result_of(work)    # in other long work

A bare `yield from work` gives no result: it passes the stages on as the caller's own.
"""

import math
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.floating]
Complexes = NDArray[np.complex128]
Counts = NDArray[np.integer]

T = TypeVar("T")
LongWork: TypeAlias = Iterator[T | None]

if TYPE_CHECKING:
    import pandas as pd
    import typing_extensions

    # A bare Estimate holds floats, which Python can say only from 3.13.
    Value = typing_extensions.TypeVar("Value", bound=float | Floats, default=float, covariant=True)
else:
    Value = TypeVar("Value", covariant=True)


def finish(stages: Iterable[T | None]) -> T:
    """Run long work to its end, and return its result."""
    (result,) = deque((stage for stage in stages if stage is not None), maxlen=1)
    return result


def result_of(stages: Iterable[T | None]) -> Generator[None, None, T]:
    """`finish` within other long work, which yields None for each of the stages."""
    last: deque[T] = deque(maxlen=1)
    for stage in stages:
        if stage is not None:
            last.append(stage)
        yield None
    return last[0]


class Estimate(NamedTuple, Generic[Value]):
    """A value with its error. It is a tuple, so it unpacks as `value, error`.

    `str` and `print` round the error to two digits, and the value to match.

    Attributes
    ----------
    value : float or ndarray
        The best estimate. It is an array where `nhdash.lyapunov` was given one.
    error : float or ndarray
        Its absolute error. From Monte Carlo this is one standard error, which is infinite for a
        run too short to show any scatter. From a solver or a fit it is an estimate, not a bound.

    Examples
    --------
    >>> import nhdash
    >>> print(nhdash.Estimate(0.5309191, 7.68e-6))
    0.5309191 ± 0.0000077
    """

    value: Value
    error: Value

    def __str__(self) -> str:
        """The error to two digits, and the value to match.

        >>> print(Estimate(0.5309191, 7.68e-6), Estimate(1.2e-30, 3e-33), sep=", ")
        0.5309191 ± 0.0000077, (1.2000 ± 0.0030)e-30
        >>> print(Estimate(np.array([0.5, 0.25]), np.array([0.01, 0.002])))
        [0.500 ± 0.010, 0.2500 ± 0.0020]
        """
        return _each(_with_error, self.value, self.error)

    def significant(self, most: int = 9) -> str:
        """The value alone, to the digits that the error leaves.

        Parameters
        ----------
        most : int, default 9
            The most significant digits to give. All are given if the error is 0, or is no smaller
            than the value.

        Returns
        -------
        str
            The rounded value.

        Examples
        --------
        >>> import nhdash
        >>> nhdash.Estimate(0.023261936, 2e-8).significant()
        '0.0232619'
        """
        return _each(partial(_significant, most=most), self.value, self.error)


def _with_error(value: float, error: float) -> str:
    if not (math.isfinite(value) and 0 < error < math.inf):
        return f"{value:.9g}" + ("" if error == 0 else f" ± {error:g}")
    power = math.floor(math.log10(max(abs(value), error)))
    power = power if power < -4 else 0
    value, error = value / 10.0**power, error / 10.0**power
    digits = max(1 - math.floor(math.log10(error)), 0)
    text = f"{value:z.{digits}f} ± {error:.{digits}f}"
    return f"({text})e{power}" if power else text


def _significant(value: float, error: float, most: int) -> str:
    if not (0 < error < abs(value) < math.inf):
        return f"{value:.{most}g}".replace("inf", "∞")
    digits = math.floor(math.log10(abs(value))) - math.ceil(math.log10(error)) + 1
    return f"{value:#.{min(max(digits, 1), most)}g}".replace(".e", "e").rstrip(".")


def _each(text: Callable[[float, float], str], value: float | Floats, error: float | Floats) -> str:
    """The text of one number, or those of an array, laid out and cut short as NumPy does."""
    if isinstance(value, float) and isinstance(error, float):
        return text(float(value), float(error))
    values, errors = np.broadcast_arrays(value, error)
    if not values.ndim:
        return text(values.item(), errors.item())
    return np.array2string(
        np.arange(values.size).reshape(values.shape),
        separator=", ",
        formatter={"int": lambda at: text(values.item(at), errors.item(at))},
    )


def superscript(power: int) -> str:
    """An exponent in Unicode, such as ⁻¹²."""
    return str(power).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))


def short_repr(result: object, **facts: object) -> str:
    """A repr of one line, however much a result holds: its class, and some facts about it.

    >>> short_repr([], energy=2 / 3, window=(0.0, 4.0))
    '<list energy=0.666666667, window=(0, 4)>'
    """
    listed = ", ".join(f"{name}={_brief(value)}" for name, value in facts.items())
    return f"<{type(result).__name__} {listed}>"


def _brief(value: object) -> str:
    if type(value) is tuple:  # an Estimate is a tuple too, and rounds itself
        return f"({', '.join(map(_brief, value))})"
    return f"{value:.9g}" if isinstance(value, float | complex) else str(value)


def extent(values: Floats | Counts) -> str:
    """The least and the greatest of some values.

    >>> import numpy as np
    >>> extent(np.array([1.7, 0.7, 1.0])), extent(np.array([1.7])), extent(np.empty(0))
    ('0.7 to 1.7', '1.7', 'none')
    """
    if not values.size:
        return "none"
    low, high = f"{values.min():.9g}", f"{values.max():.9g}"
    return low if low == high else f"{low} to {high}"


def pandas_table(columns: Mapping[str, ArrayLike]) -> "pd.DataFrame":
    """A copy of the columns, so that editing the table cannot change a result."""
    import pandas as pd  # late, because it is slow to load and the commands do not need it

    return pd.DataFrame(dict(columns), copy=True)
