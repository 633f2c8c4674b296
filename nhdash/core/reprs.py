"""Reprs that say what a result is in one line, however much it holds."""

from nhdash.core.results import Counts, Floats


def short_repr(result: object, **facts: object) -> str:
    """The name of a result's class, and some facts about it.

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
