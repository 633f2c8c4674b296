"""γ, N and ρ against the energy, with the peak of ρ and its band edge."""
