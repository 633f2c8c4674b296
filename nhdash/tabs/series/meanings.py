"""What the Series tab's labels mean."""

MEANINGS = {
    "γ, truncated": "The sum of γ's series in powers of E, up to the chosen order.",
    "γ, solver": "γ from the integral equation, to compare the series with.",
    "last coefficient": "The coefficient of the highest power of E that is summed.",
    "Fits": "Numbers that are fitted to the coefficients, or to the solver's γ at small E.",
    "ν": "The estimates 1 / ²ⁿ√|a₂ₙ| of the radius of convergence are fitted by 1/n to the "
    "power ν. If ν stays above 0 for ever, the series diverges at every E.",
    "ν, upper half": "The same fit to the higher coefficients alone, which shows how ν drifts.",
    "k₁": "The coefficient of E² in a fit to the solver's γ at small E, with its error.",
    "k₂": "The coefficient of E⁴ in the same fit, with its error.",
    "1/(2π)": "The exact coefficient of E², to compare with k₁.",
    "1/(6π²)": "The exact coefficient of E⁴, to compare with k₂.",
    "series to *": "The series in powers of E, summed up to this power.",
    "order": "The highest power of E that is summed.",
    "|series − solver|": "How far the truncated series of γ lies from the solver's γ.",
    "coefficients": "One point for each exact coefficient a₂ₙ of the series of γ.",
    "1 / ²ⁿ√|a₂ₙ|": "a₂ₙ is the coefficient of E²ⁿ in γ. As n grows, this root tends to the "
    "radius within which the series converges.",
    "1/n": "The far terms of the series lie on the left, towards 0.",
    "fit, ν = *": "The power of 1/n that fits these points best.",
    "fit": "The line k₁ + k₂E², with the fitted k₁ and k₂.",
    "zoomed": "More points, solved for the range in view.",
}
