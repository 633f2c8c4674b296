"""Phases as complex numbers."""

import numpy as np

from nhdash.core.jit import kernel
from nhdash.core.results import Complexes, Floats
from nhdash.core.sine import sin_pi


@kernel
def phasors(turns: Floats) -> Complexes:
    """e^{2πi·turns}, exact at quarter turns, so that a real chain stays real."""
    out = np.empty(turns.size, np.complex128)
    for i in range(turns.size):
        turn = turns[i] - np.rint(turns[i])
        from_axis = min(abs(turn), 0.5 - abs(turn))
        cosine = sin_pi(0.5 - 2 * from_axis) if from_axis else 1.0
        sine = sin_pi(2 * from_axis) if from_axis != 0.25 else 1.0
        out[i] = complex(cosine if abs(turn) < 0.25 else -cosine, sine if turn >= 0 else -sine)
    return out
