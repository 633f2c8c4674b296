"""The growth rate γ₀ of solutions along a long chain of any model.

`measure` walks one chain and finds the errors. `walks` gives γ₀ at chosen energies, and `scans`
along a line or over the plane. `thouless` turns it into the density of eigenvalues, and `lyapunov`
is the public function.
"""
