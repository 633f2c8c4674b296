"""What the labels of Peak & edge mean."""

_LAW = "A heuristic, not a theorem: it counts the bonds whose phases must agree for a state near 2."

MEANINGS = {
    "The peak": "The maximum of the density of states ρ, as the solver finds it.",
    "at E": "The energy at which ρ is greatest, with its error.",
    "maximum": "The energy at which the solver finds the greatest ρ.",
    "height": "The greatest value of ρ.",
    "At E = *": "The solver's values at the chosen energy.",
    "dρ/dE": "The slope of the density of states. It crosses zero at the maximum.",
    "bound state": "The modulus of the bound state at each site.",
    "The edge's heuristic law": _LAW,
    "heuristic law": _LAW,
    "c": "The law's one constant, fitted to the solver's 1 − N near E = 2.",
    "fitted": "The one value of c that the law uses.",
    "its range": "The least and the greatest c that single energies in the fit would give.",
    "1/√(2 − E)": "It grows without limit as E nears the edge of the band, at 2.",
}
