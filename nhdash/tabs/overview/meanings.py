"""What the Overview's labels mean."""

MEANINGS = {
    "γ ≈": "Monte Carlo's estimate of the growth rate γ, with one standard error.",
    "N ≈": "Monte Carlo's estimate of N, the fraction of the eigenvalues within the radius E, "
    "with one standard error.",
    "log E": "The natural logarithm of E, which is what γ equals beyond all eigenvalues.",
    "sweep": "A short Monte Carlo run at each of many energies, with one standard error.",
    "orbit": "The last few ratios of one chain. Each goes up or down to the next, and then across "
    "to the diagonal.",
    "next r": "The ratio one site further along the chain, which is also written r′.",
    "r₊ → T₋r₊": "One step with the phase φ = π, from the fixed point r₊.",
    "maximum at *": "The energy at which the solver finds the greatest ρ.",
    "1/π²": "The limit of ρ as E goes to 0.",
}
