"""Sums and quotients as pairs of floats, a rounded value and what the rounding left out."""

from nhdash.core.results import Floats

Pair = tuple[Floats, Floats]


def add(first: Floats, second: Floats | float, rest: Floats | float = 0.0) -> Pair:
    """first + second + rest, where `rest` is a rounding error (Knuth's two-sum)."""
    total = first + second
    part = total - first
    return total, (first - (total - part)) + (second - part) + rest


def divide(top: Pair, bottom: Pair) -> Pair:
    """top/bottom, with the remainder from Dekker's exact product."""
    quotient = top[0] / bottom[0]
    (a, b), (c, d) = _halves(quotient), _halves(bottom[0])
    product = quotient * bottom[0]
    lost = ((a * c - product) + a * d + b * c) + b * d
    return quotient, ((top[0] - product) - lost + top[1] - quotient * bottom[1]) / bottom[0]


def _halves(x: Floats) -> Pair:
    scaled = (2**27 + 1) * x
    high = scaled - (scaled - x)
    return high, x - high
