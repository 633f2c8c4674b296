"""A sine for kernels. A call to the library's would keep their loops from vectorising."""

from nhdash.core.jit import inline

# The Chebyshev fit of sin(πx)/x as a polynomial in x², highest power first.
_SINE = (
    0.0004474920849077101,
    -0.007364005472115722,
    0.08214479467064854,
    -0.5992644339357286,
    2.550164035906745,
    -5.167712779987959,
    3.141592653589635,
)


@inline
def sin_pi(x: float) -> float:
    """sin(πx) for |x| ≤ ½, as a polynomial that vectorises, with a relative error below 2e-13."""
    z = x * x
    total = _SINE[0]
    for coefficient in _SINE[1:]:
        total = total * z + coefficient
    return total * x
