"""The growth rate γ of solutions along a long chain of any model."""
