"""What the Microscope's labels mean."""

_LINEAR = "The density of the map linearised about r₊"

MEANINGS = {
    "estimator": "How Monte Carlo estimates P. Counting bins the steps that land in the window. "
    "Focused uses each step's chance of landing there, which is faster in a narrow one.",
    "maximum": "The highest point of the solver's P in this window.",
    "maximum at": "The r at which the solver's P is greatest in this window, with its error.",
    "maximum − *": "How far that maximum lies from the point at the centre, with its error.",
    "χ² per bin": "The mean square of the bins' distances from the solver, in errors. "
    "It is near 1 if the two agree.",
    "expected by chance": "The range in which χ² per bin usually lies if the two agree.",
    "slope a": "The factor by which T₊ shrinks a small distance from r₊ in one step.",
    "linear, scaled": f"{_LINEAR}, mirrored, and scaled to the mean height of P.",
    "linear, mirrored": f"{_LINEAR}, drawn against r = r₊ − s.",
    "window": "The range of r that the close-up shows.",
    "± 2 errors": "The band in which about 95 % of the bins should lie.",
    "bins": "Each bin's distance from the solver, in units of its own error.",
    "(MC − solver)/error": "A Monte Carlo bin's distance from the solver, in units of its error.",
    "dP/dr": "The slope of the density P, written P′ on its button.",
    "d²P/dr²": "The curvature of the density P, written P″ on its button.",
    "s": "The distance below r₊. To first order its next value is −a·s + t, where a is the slope "
    "and t is a random term that grows as the square of the phase.",
    "Point": "The image of r₊ at the centre of the close-up.",
}
