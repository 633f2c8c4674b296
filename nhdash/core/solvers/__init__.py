"""Solvers of the integral equation for P(r, E). The manual's page on methods derives them.

tolerances   how accurately each of them works
spectral     Legendre moments: γ, N and ρ in the bulk of the band, and P at small E
adaptive     P on `panels` that are split until it is resolved
edge         γ, N and ρ near E = 2, from those panels
fine         P to nearly every digit, by `iteration` of Chebyshev `pieces` with a `tree`
first_steps  P after n steps from one start, by the step of `fine`
linear       as `fine` for the linearised map, or by a `fourier` series
forms        what every solved density offers, whichever solver made it
"""
