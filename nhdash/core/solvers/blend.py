"""Passing from one solver to the next without a jump, which a close-up would show."""

from collections.abc import Iterable

import numpy as np

from nhdash.core.results import Floats

WIDTH = 0.01


def shares(energies: Floats, changes: Iterable[float]) -> Floats:
    """A row of weights for each solver. The next takes over within `WIDTH` above each change.

    The weights add up to 1, and have two continuous derivatives.

    >>> shares(np.array([1, 1.005, 1.5]), [1]).round(9)
    array([[1. , 0.5, 0. ],
           [0. , 0.5, 1. ]])
    """
    # Rounded, so that no solver is run for a weight that is 0 but for rounding.
    x = np.clip(np.round((energies - np.array(list(changes))[:, None]) / WIDTH, 12), 0, 1)
    return -np.diff(x**3 * (10 - 15 * x + 6 * x**2), axis=0, prepend=1, append=0) + 0.0
