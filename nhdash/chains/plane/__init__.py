"""Maps of the complex plane for one finite chain: γ₀, the winding number, the pseudospectrum."""
