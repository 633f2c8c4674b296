"""What results are made of, and how long work hands them over.

Long work is a generator that yields every few milliseconds, so that a pool can share its threads
fairly and drop what nobody wants. It yields its result so far, or None if it has nothing new. The
last value that is not None is its result, and there is always one. It returns nothing.

    result = finish(work)                  # in an ordinary function
    result = yield from result_of(work)    # in other long work

A bare `yield from work` gives no result: it passes the stages on as the caller's own.
"""

import math
from collections import deque
from collections.abc import Generator, Iterable, Iterator
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating]
Complexes = NDArray[np.complex128]
Counts = NDArray[np.integer]

T = TypeVar("T")
LongWork: TypeAlias = Iterator[T | None]


class Estimate(NamedTuple):
    """A value with its error. It is a tuple, so it unpacks as `value, error`.

    `str` and `print` round the error to two digits, and the value to match.

    Attributes
    ----------
    value : float
        The best estimate.
    error : float
        Its absolute error. From Monte Carlo this is one standard error, which is infinite for a
        run too short to show any scatter. From a solver or a fit it is an estimate, not a bound.

    Examples
    --------
    >>> import nhdash
    >>> print(nhdash.Estimate(0.5309191, 7.68e-6))
    0.5309191 ± 0.0000077
    """

    value: float
    error: float

    def __str__(self) -> str:
        """The error to two digits, and the value to match.

        >>> print(Estimate(0.5309191, 7.68e-6), Estimate(1.2e-30, 3e-33), sep=", ")
        0.5309191 ± 0.0000077, (1.2000 ± 0.0030)e-30
        """
        if not (math.isfinite(self.value) and 0 < self.error < math.inf):
            return f"{self.value:.9g}" + ("" if self.error == 0 else f" ± {self.error:g}")
        power = math.floor(math.log10(max(abs(self.value), self.error)))
        power = power if power < -4 else 0
        value, error = self.value / 10.0**power, self.error / 10.0**power
        digits = max(1 - math.floor(math.log10(error)), 0)
        text = f"{value:.{digits}f} ± {error:.{digits}f}"
        return f"({text})e{power}" if power else text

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
        if not (0 < self.error < abs(self.value) < math.inf):
            return f"{self.value:.{most}g}".replace("inf", "∞")
        digits = math.floor(math.log10(abs(self.value))) - math.ceil(math.log10(self.error)) + 1
        return f"{self.value:#.{min(max(digits, 1), most)}g}".replace(".e", "e").rstrip(".")


def superscript(power: int) -> str:
    return str(power).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))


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
