"""The series that the Series tab needs, kept on disk with their exact rationals."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
from flint import fmpq_poly
from numpy.typing import NDArray

from nhdash.core.disk_cache import Arrays, Entry
from nhdash.core.fingerprint import digest_with_imports
from nhdash.core.paper.recursion import Order
from nhdash.core.paper.series import DensitySeries, Series, expand, tabulate_density
from nhdash.core.results import LongWork

_SOURCE = digest_with_imports(Path(__file__))


def _to_text(polynomials: Iterable[fmpq_poly]) -> NDArray[np.uint8]:
    """A line for each polynomial: its common denominator, and then its numerators.

    They are hexadecimal, because Python refuses to read very long integers in decimal.
    """
    rows = ([each.denom(), *each.numer().coeffs()] for each in polynomials)
    text = "\n".join(" ".join(f"{int(number):x}" for number in row) for row in rows)
    return np.frombuffer(text.encode(), np.uint8)


def _to_polynomials(text: NDArray[np.uint8]) -> list[fmpq_poly]:
    rows = ([int(word, 16) for word in line.split()] for line in text.tobytes().splitlines())
    return [fmpq_poly(numerators, denominator) for denominator, *numerators in rows]


def _to_arrays(series: Series) -> Arrays:
    orders = series._orders
    return {
        "powers": series.powers,
        "coefficients": series.coefficients,
        "polynomials": _to_text(order.polynomial for order in orders),
        "integrals": _to_text(fmpq_poly([order.mass, order.log_moment]) for order in orders),
        "in_inverse_pi": _to_text(series._in_inverse_pi),
    }


def _to_series(kept: Arrays) -> Series:
    polynomials, integrals, in_inverse_pi = (
        _to_polynomials(kept[name]) for name in ("polynomials", "integrals", "in_inverse_pi")
    )
    orders = [
        Order(each, pair[0], pair[1]) for each, pair in zip(polynomials, integrals, strict=True)
    ]
    return Series(kept["powers"], kept["coefficients"], orders, in_inverse_pi)


def cached_series(order: int) -> LongWork[Series]:
    """Long work: `expand`."""
    entry = Entry(f"series-{order}", _SOURCE)
    return entry.load_or_solve(lambda: expand(order), _to_arrays, _to_series)


def cached_density_series(series: Series) -> LongWork[DensitySeries]:
    """Long work: `tabulate_density`."""
    entry = Entry(f"density-series-{series.powers[-1]}", _SOURCE)
    return entry.load_or_solve(
        lambda: tabulate_density(series), vars, lambda kept: DensitySeries(**kept)
    )
