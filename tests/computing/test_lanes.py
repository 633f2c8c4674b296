import mpmath
import numpy as np

from nhdash.computing.lanes import sin_pi


def test_the_sine_is_far_better_than_1e11_steps_could_see():
    for x in [*np.linspace(-0.5, 0.5, 2000), 2.0**-33]:
        assert abs(sin_pi(x) / mpmath.sinpi(x) - 1) < 2e-13
