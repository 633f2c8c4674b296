"""The energies that a handout holds."""

import math
from collections.abc import Sequence

from nhdash.inputs import InputError, check_real
from nhdash.viewmodels.choices import SLIDER_TOP

# The slider's own energies are the ones in the cache.
_PER_UNIT = 100


def slider_energies(step: object) -> list[float]:
    """The slider's energies from 0, so far apart."""
    spacing = check_real("step", step, 1 / _PER_UNIT, SLIDER_TOP)
    if not math.isclose(notches := spacing * _PER_UNIT, round(notches)):
        raise InputError(f"step: {spacing:g} is not a multiple of the slider's {1 / _PER_UNIT:g}")
    return [n / _PER_UNIT for n in range(0, round(SLIDER_TOP * _PER_UNIT) + 1, round(notches))]


def nearest(energies: Sequence[float], energy: float) -> int:
    """The place of the nearest of some energies."""
    return min(range(len(energies)), key=lambda place: abs(energies[place] - energy))
