"""The roughness of ρ against E, from N at evenly spaced energies.

ρ = N′/(2πE), and an integration by parts moves the derivative onto the wavelet. The spacings are
powers of 2, so the energies are exact, and each spacing reuses those of the coarser ones.
"""

import math

import numpy as np

from nhdash.computing.results import Complexes, Estimate, Floats, LongWork, result_of
from nhdash.core.roughness.measure import WAVENUMBER, to_row, wavelets
from nhdash.core.solvers import fine, tolerances

ENERGY_DIGITS = 12
_FEWEST_PER_WIDTH = 5
# Beyond this x, the wavelet times the change of N is below rounding.
_REACH = 8.5
_LOOSEST = 1e-5


class RhoAround:
    """1 − N around one energy, solved as the widths ask for it. They must come coarse first."""

    def __init__(self, energy: float, tolerance: float = tolerances.FRACTION_OUTSIDE) -> None:
        # Rounded, so that all spellings of 2/√3 give the same noise, and can share a cached result.
        self._energy, self._tolerance = round(energy, ENERGY_DIGITS), tolerance
        self._known: dict[float, Estimate] = {}

    def measure(self, width: float) -> LongWork[Floats]:
        """Long work: a row of `Roughness`."""
        spacing = 2.0 ** math.floor(math.log2(width / _FEWEST_PER_WIDTH))
        count = int(_REACH * width / spacing)
        offsets = spacing * np.arange(-count, count + 1)
        for offset in offsets:
            if offset not in self._known:
                # Far from the centre an energy counts for little, at this width and all narrower
                # ones. Its tolerance grows a little more slowly than the Gaussian falls.
                faint = math.exp(0.43 * (offset / width) ** 2)
                work = fine.fraction_outside(
                    self._energy + offset, min(self._tolerance * faint, _LOOSEST)
                )
                self._known[offset] = yield from result_of(work)
        outside, error = np.array([self._known[offset] for offset in offsets]).T
        change, energies = outside - outside[count], self._energy + offsets

        def weights(wavenumber: float) -> Complexes:
            g, slopes = wavelets(offsets / width, wavenumber)
            return (slopes / width - g / energies) / (2 * np.pi * energies) * spacing / width

        # An evenly spaced sum confuses the wavenumber `alias` with 8. N's amplitude there is
        # extrapolated from the highest wavenumbers that the sum resolves, by k⁻⁴ as ρ″ is bounded.
        highest = math.pi * width / spacing
        alias = 2 * highest - WAVENUMBER
        aliased = [
            np.abs(weights(k) @ change) * WAVENUMBER / k * (k / alias) ** 4
            for k in (highest - 1, highest)
        ]
        # Each energy's error is about six times its scatter, so this is three standard deviations.
        noise = np.linalg.norm(weights(WAVENUMBER) * error, axis=1) / 2
        yield to_row(width, weights(WAVENUMBER) @ change, noise + np.max(aliased, axis=0))
