"""The looks that charts share, so that one thing always looks the same."""

from nhdash.charts.layers import Look
from nhdash.charts.style import Ink

SOLVER = Look(Ink.BLUE)
MONTE_CARLO = Look(Ink.ORANGE)
ESTIMATE = Look(Ink.VERMILION, marker="diamond", weight=1.6)
SPECIAL = Look(Ink.VERMILION, "dashed", weight=0.75)
FAINT = Look(Ink.MUTED, "dotted", weight=0.6)
REFERENCE = Look(Ink.MUTED, "dashed", weight=0.75)
CHOSEN = Look(Ink.GREEN, weight=0.6)
APPROXIMATION = Look(Ink.PURPLE, "dashed")
