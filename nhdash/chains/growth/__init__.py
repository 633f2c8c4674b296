"""The growth rate γ₀ of solutions along a long chain of any model.

`measure` walks one chain and finds the errors. `lyapunov` gives γ₀ at chosen energies, and `scans`
along a line or over the plane.
"""
