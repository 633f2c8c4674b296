"""Solvers of the integral equation for P(r, E). docs/methods.md derives them."""
