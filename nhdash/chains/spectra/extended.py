"""Complex numbers with an exponent of their own, for products that a float cannot hold.

The pair (m, k) is m·2^(256·k). It changes k only when m leaves 2^±128, so among numbers of ordinary
size it costs little more than plain arithmetic.
"""

import math

from nhdash.chains.recurrence import scaled, square
from nhdash.computing.jit import inline, kernel

Number = tuple[complex, int]

BITS = 256
_UP, _DOWN = 2.0**BITS, 2.0**-BITS
_HIGH, _LOW = 2.0 ** (BITS // 2), 2.0 ** -(BITS // 2)
# Zero has the least exponent, so that it never outweighs another term of a sum.
ZERO: Number = (0j, -(2**40))
ONE: Number = (1 + 0j, 0)


@inline
def length(value: complex) -> float:
    """|Re| + |Im|, which is far quicker than the modulus and cannot underflow."""
    return abs(value.real) + abs(value.imag)


@inline
def divide(top: complex, bottom: complex) -> complex:
    """Complex division that gives nan for 0/0, where numba's raises."""
    scale = 1 / length(bottom)
    top, bottom = scaled(top, scale), scaled(bottom, scale)
    return scaled(top * bottom.conjugate(), 1 / square(bottom))


@kernel
def _into_range(value: complex, power: int) -> Number:
    if value == 0:
        return ZERO
    while _HIGH < length(value) < math.inf:
        value, power = scaled(value, _DOWN), power + 1
    while length(value) < _LOW:
        value, power = scaled(value, _UP), power - 1
    return value, power


@inline
def number(value: complex, power: int) -> Number:
    """value·2^(256·power)."""
    if _LOW <= length(value) <= _HIGH:
        return value, power
    return _into_range(value, power)


@inline
def with_bits(value: complex, bits: int) -> Number:
    """value·2^bits."""
    value, power = number(value, bits // BITS)
    return number(scaled(value, math.ldexp(1.0, bits % BITS)), power)


@inline
def plain(value: complex, power: int) -> complex:
    """The plain number, which may underflow or overflow."""
    for _ in range(min(abs(power), 8)):
        value = scaled(value, _UP if power > 0 else _DOWN)
    return value


@inline
def times(a: Number, b: Number) -> Number:
    return number(a[0] * b[0], a[1] + b[1])


@inline
def plus(a: Number, b: Number) -> Number:
    if a[1] == b[1]:
        return number(a[0] + b[0], a[1])
    if a[1] < b[1]:
        a, b = b, a
    return number(a[0] + scaled(b[0], _DOWN), a[1]) if a[1] == b[1] + 1 else a


@inline
def minus(a: Number, b: Number) -> Number:
    return plus(a, (-b[0], b[1]))


@inline
def cross(a: Number, x: Number, b: Number, y: Number) -> Number:
    """a·x − b·y."""
    if a[1] + x[1] == b[1] + y[1]:
        return number(a[0] * x[0] - b[0] * y[0], a[1] + x[1])
    return minus(times(a, x), times(b, y))


@inline
def ratio(a: Number, b: Number) -> complex:
    return plain(divide(a[0], b[0]), a[1] - b[1])
