"""What the atlas's labels mean."""

_RESONANCE = (
    "A resonance is an energy at which two images of r₊ have the product 1. "
    "A chain of signs has a bound state there."
)
_IMAGE = "One of the two images of r₊ whose product is 1 at this resonance."

MEANINGS = {
    "The chosen point": "The place that you last clicked in the atlas, or else r₊ at the chosen E.",
    "chosen point": "The place whose numbers the readouts give. Click in the atlas to move it.",
    "near the image": "The image of r₊ whose curve or ridge passes through the chosen point.",
    "The nearest resonance": _RESONANCE,
    "This resonance": _RESONANCE,
    "resonances": _RESONANCE,
    "Resonance": _RESONANCE,
    "at E": "The energy of this resonance.",
    "order": "The number of maps in the resonance's two images together.",
    "one image": _IMAGE,
    "the other": _IMAGE,
    "resonance's two images": "The two images of r₊ whose product is 1 at the nearest resonance.",
    "bond signs": "The signs of the stretch of bonds that holds the bound state.",
    "r₊ and its images": "Where r₊ lies at each E, and where a few steps of T₊ and T₋ take it.",
    "log₁₀ P": "The logarithm of the density P, which shows its tails.",
    "log₁₀ |∂²log P/∂r²|": "How sharply log P bends along r, on a logarithmic scale.",
    "dρ/dE": "The slope of the density of states, written ρ′ on its button.",
    "d²ρ/dE²": "The curvature of the density of states, written ρ″ on its button.",
    "state": "The modulus of the bound state at each site.",
    "bond +1": "A bond whose two hoppings have the product +1.",
    "bond −1": "A bond whose two hoppings have the product −1.",
    "Image depth": "The most maps in an image of r₊ whose curve is drawn.",
}
