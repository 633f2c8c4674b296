"""What results are made of, and how long work hands them over."""

from collections import deque
from collections.abc import Iterable
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Counts = NDArray[np.int64]

T = TypeVar("T")


class Estimate(NamedTuple):
    """A value with its error. For Monte Carlo that is one standard error."""

    value: float
    error: float


def finish(stages: Iterable[T | None]) -> T:
    """Run long work to its end, and return its result.

    Long work is a generator that yields every few milliseconds, so that a pool can share its
    threads fairly and drop what nobody wants. It yields the result so far, or None if it has
    nothing new; the last thing it yields is the result.
    """
    (result,) = deque((stage for stage in stages if stage is not None), maxlen=1)
    return result
