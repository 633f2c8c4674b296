"""What the Spectrum tab's labels mean."""

from nhdash.viewmodels.glossary import Introduction

ANY_CHAIN = Introduction(
    (("A wave ψ on a chain with the bias h:", "e^{h} uₙ ψₙ₊₁ + e^{−h} lₙ₋₁ ψₙ₋₁ + Vₙ ψₙ = E ψₙ"),),
    "The model gives the hoppings u and l and the potential V. Here the energy E is complex, "
    "and the slider sets its modulus.",
)
_GAMMA = "The Lyapunov exponent with no bias h: the rate at which a wave grows at this energy."
_SUM = "The sum of |ψₙ|² over all states of the first chain"

MEANINGS = {
    "eigenvalues": "The energies of the states: of all the chains solved so far, or on a map of "
    "the first chain alone.",
    "in view": "How many of the eigenvalues lie in the part of the plane that is shown.",
    "largest error": "The greatest estimated error of any eigenvalue of your matrix.",
    "sites of the map": "The length of the chain along which the map of ρ is measured.",
    "ratios counted": "How many ratios their histogram holds.",
    "state at E": "The eigenvalue that lies nearest to the chosen complex energy.",
    "state": "The eigenvalue whose state is drawn.",
    "its γ": "The rate at which that state falls off on both sides, with its error.",
    "its γ₀": "The rate at which that state would fall off without the bias, with its error.",
    "γ₀": _GAMMA,
    "1/γ₀": "The localisation length: the number of sites over which a state falls by a factor e.",
    "γ₀ = h": "Where the bias h equals γ₀. On a ring, the extended states lie along this curve.",
    "charges": "The eigenvalues of the first chain. The title counts those inside the circle.",
    "potential": "log|det(E − H)|/N for the first chain's matrix H, which has N sites. It is the "
    "electrostatic potential of its eigenvalues, each a charge of 1/N.",
    "small E (heuristic)": "A formula for γ₀ at small |E| from an argument that is no proof. It is "
    "drawn for |E| below 1 − m, where m is the mean product of a bond's hoppings.",
    "Re z": "The real part of the ratio z = ψₙ₊₁/ψₙ, which obeys z′ = E − V − b/z. Here b is the "
    "product of a bond's two hoppings.",
    "Im z": "The imaginary part of the ratio z = ψₙ₊₁/ψₙ.",
    "Re E": "The real part of the complex energy.",
    "Im E": "The imaginary part of the complex energy.",
    "density": "The share of the values per unit length of the axis, or per unit area.",
    "π/2": "The circle |E| = π/2, which an earlier numerical study took for the spectrum's edge.",
    "2": "The circle |E| = 2, beyond which a chain with random phases has no eigenvalue.",
    "chosen E": "The circle through the chosen energy. With uniform phases, it all behaves alike.",
    "one ring": "The eigenvalues of the first chain, closed into a ring.",
    "one open chain": "The eigenvalues of the first chain, with its ends left open.",
    "solver, without bias": "The solver's ρ for the same chain with h = 0.",
    "slope from γ": "The decay that the Lyapunov exponent at this energy predicts.",
    "turns": "How often det(H − E) circles 0 as a magnetic flux through the ring goes once round. "
    "H is the chain's matrix.",
    "log₁₀ σ": "σ is the size of the least change to the chain's matrix H that makes this energy "
    "an eigenvalue.",
    "weak disorder": "The formula for γ₀ that holds when the disorder is weak.",
    "exact (Lloyd)": "The exact γ₀ of a chain with Cauchy disorder.",
    "this matrix": "Computed from the determinant of your matrix, with no sampling.",
    "Monte Carlo": "An estimate from following a wave along one very long random chain.",
    "Σ|ψₙ|²": f"{_SUM}.",
    "ring": f"{_SUM}, closed into a ring.",
    "open": f"{_SUM}, with its ends left open.",
    "P of uniform phases": "The paper's density of r at the same |E|, to compare with.",
    "Complex energy (or click one)": "The energy whose nearest state is drawn, such as 0.8+0.3i.",
}
