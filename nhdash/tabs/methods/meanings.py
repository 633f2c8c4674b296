"""What the Methods tab's labels mean."""

MEANINGS = {
    "Error in ρ: median, worst": "How far each method's ρ lies from the solver's: the median "
    "over the energies, and the greatest.",
    "Spike-free *": "Monte Carlo that estimates N directly, so that ρ needs only one difference.",
    "Paper's M*": "The paper's Monte Carlo, which iterates r with its two derivatives in E.",
    "*aper's grid": "The paper's iteration of the integral equation on a fixed grid of points.",
    "Series": "The series in powers of E, summed up to the chosen order.",
    "Steps": "The Monte Carlo steps at each energy.",
}
