"""How finely each solver of the paper's chain works. The reported errors follow by themselves.

A mesh is split until the last terms of its polynomials are within the tolerance. A series of
Legendre moments has no tolerance, only a length. A mesh stops at `_MAX_PANELS` in adaptive.py, so a
much tighter DENSITY needs that raised too.
"""

# P(r, E) from `nhdash.density` and on the page, as a fraction of its greatest value.
DENSITY = 1e-6
# The first curve that the page draws. Further splitting is slow, and moves it by under a pixel.
DRAFT = 1e-3
# `derivatives`, `zoom`, the close-ups and the linearised map, as a fraction of the local value.
FINE = 1e-14
# The atlas's picture, as a fraction of the local value.
ATLAS = 1e-3
# P after n steps from one start, as the mass that one piece may misplace.
FIRST_STEPS = 1e-10
# 1 − N for the roughness of ρ, likewise as the mass that one piece may misplace.
FRACTION_OUTSIDE = 3e-15

# γ, N and ρ up to E = 1.8, as {lowest energy: number of moments}. P grows sharper with E.
CURVE_MOMENTS = {0.75: 288, 1.09: 768}
# The same for ρ′ and ρ″. Each derivative needs more moments than the one before.
DERIVATIVE_MOMENTS = {0.5: 288, 0.85: 768, 1.35: 1536}
# Below those energies, and for P below E = 0.25, iteration is slow but few moments are needed,
# so they are solved for directly.
DIRECT_MOMENTS = 160


def band_edge(energy: float) -> float:
    """γ, N and ρ above E = 1.8, as a fraction of P's local value.

    Near E = 2 a tight tolerance would need too many panels.
    """
    return 1e-5 if energy < 1.9 else 1e-4 if energy < 1.992 else 1e-3
