"""Whether P or ρ is singular at a point: the measure, its values, and the laws that they follow."""
