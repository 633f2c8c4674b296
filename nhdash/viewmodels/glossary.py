"""What the page says about the model, and about the symbols and words that all tabs share."""

from typing import NamedTuple


class Introduction(NamedTuple):
    """The equations of the chain in view, each after a few words, and what they mean."""

    equations: tuple[tuple[str, str], ...]
    text: str


# In an equation, ^{…} is an exponent.
PHASE_CHAIN = Introduction(
    (
        ("A wave on a chain of random phases:", "e^{iθₙ} ψₙ₊₁ + e^{iχₙ} ψₙ₋₁ = E ψₙ"),
        ("The map of its ratio r = |ψₙ/ψₙ₋₁|:", "r′ = |1/r + E e^{iφ}|"),
    ),
    "The energy is complex, but only its modulus E matters: the plots show how the wave grows "
    "at each E, and where the eigenvalues lie.",
)

# Explained wherever they appear, also inside a title or a formula.
SYMBOLS = {
    "ψ": "The wave's complex amplitude. ψₙ is its value at the site n of the chain.",
    "θ": "The phase of a hop to the next site: random, uniform, and independent at each site.",
    "χ": "The phase of a hop to the previous site: random, uniform, and independent of θ.",
    "φ": "A fresh random phase at each step, uniform on the circle.",
    "E": "The energy. It is complex, and with uniform phases only its modulus matters, so E "
    "stands for that modulus unless Re or Im is written.",
    "r": "The ratio |ψₙ/ψₙ₋₁|, by which the wave grows in one step. r′ is the next one.",
    "P": "The probability density of r along a very long chain.",
    "γ": "The Lyapunov exponent: the mean of log r, which is the wave's rate of growth. "
    "An eigenstate spreads over about 1/γ sites.",
    "N": "The fraction of the eigenvalues that lie within the radius E. It equals E·dγ/dE.",
    "ρ": "The density of states: the fraction of the eigenvalues per unit area of the complex "
    "plane, at the radius E.",
    "T₊": "The greatest next ratio, T₊(r) = E + 1/r, which the phase φ = 0 gives.",
    "T₋": "The least next ratio, T₋(r) = |E − 1/r|, which the phase φ = π gives.",
    "r₊": "The fixed point of T₊, where P has a sharp peak. An image of it is named by its maps, "
    "the rightmost first: T₊T₋r₊ is T₊(T₋(r₊)).",
    "r₋": "A fixed point of T₋. Below E = 2 it is 1/r₊.",
    "rₘᵢₙ": "The least ratio that occurs. From E = 2 on, it is above 0.",
    "rₘₐₓ": "The greatest ratio that occurs. From E = 2 on, it is finite.",
    "2/√3": "The energy at which one arrangement of the phases has an exact bound state.",
}

_SOLVER = "The result of solving the integral equation for P, with no random numbers."
_MONTE_CARLO = "An estimate from following the map with random phases. Its noise falls as 1/√steps."

# Whole labels of readouts, legends, axes and controls. A * stands for any text.
WORDS = {
    "solver": _SOLVER,
    "Solver": f"{_SOLVER} Only the digits that its error allows are shown.",
    "Monte Carlo": f"{_MONTE_CARLO} The number after ± is one standard error.",
    "steps": "How many times Monte Carlo has applied the map so far.",
    "steps/s": "How many steps Monte Carlo takes in a second.",
    "± error": "The band of one error on each side.",
    "γ − log E": "How far γ lies above log E. It is positive below E = 2, and 0 from there on.",
    "1 − N": "The fraction of the eigenvalues that lie beyond the radius E.",
    "site n": "The number of a site along the chain.",
    "E = *": "The same curve at another energy.",
    "chosen E": "At the energy that the slider shows.",
    "Energy E": "The modulus of the complex energy. You can type 1.7, 2/√3 or 0.6+0.8i.",
    "Seed": "Chooses the random numbers. One seed always gives the same run.",
    "Step budget": "The number of steps at which a Monte Carlo run stops.",
    "Animate": "Moves E along the slider, again and again.",
}
