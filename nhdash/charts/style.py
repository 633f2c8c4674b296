"""Colours, looks and sizes.

The hues are Okabe and Ito's, which colour-blind readers can tell apart.
"""

from enum import Enum
from typing import Literal, NamedTuple

Stroke = Literal["solid", "dashed", "dotted"]
Marker = Literal["circle", "square", "triangle", "diamond"]

FILL_ALPHA = 0.4
# From Matplotlib's colour map magma, dark to light.
_MAGMA = ("#0e0b2b", "#51127c", "#8c2981", "#ca3e72", "#f7705c", "#feae77", "#fde7a9")
# Every library blends neighbouring colours of a ramp, so a flat step repeats its own.
_STEP_STOPS = 24


class Ink(Enum):
    """A colour on light, and on dark."""

    BLUE = ("#0072b2", "#56b4e9")
    ORANGE = ("#e69f00", "#f0b13a")
    VERMILION = ("#c75000", "#ff8a50")
    GREEN = ("#008562", "#2fc79b")
    PURPLE = ("#b8588f", "#e39ac4")
    NEGATIVE = ("#a0457a", "#d983b6")  # against BLUE, in a picture of whole numbers
    TEXT = ("#1c2430", "#e8ecf2")
    MUTED = ("#5b6675", "#a3aebd")
    GRID = ("#e6e9ee", "#2a3340")
    PAPER = ("#ffffff", "#1a212b")

    __hash__ = object.__hash__  # Enum's own is slow, and every frame looks up every layer's look


class Look(NamedTuple):
    """How a layer is drawn. Lines differ in stroke, and points in marker, as well as in colour."""

    ink: Ink
    stroke: Stroke = "solid"
    marker: Marker = "circle"
    weight: float = 1


# The looks that charts share, so that one thing always looks the same.
SOLVER = Look(Ink.BLUE)
MONTE_CARLO = Look(Ink.ORANGE)
ESTIMATE = Look(Ink.VERMILION, marker="diamond", weight=1.6)
SPECIAL = Look(Ink.VERMILION, "dashed", weight=0.75)
FAINT = Look(Ink.MUTED, "dotted", weight=0.6)
REFERENCE = Look(Ink.MUTED, "dashed", weight=0.75)
CHOSEN = Look(Ink.GREEN, weight=0.6)
APPROXIMATION = Look(Ink.PURPLE, "dashed")


class Style(NamedTuple):
    dark: bool = False
    projector: bool = False

    def colour(self, ink: Ink) -> str:
        return ink.value[self.dark]

    @property
    def font_size(self) -> int:
        return 16 if self.projector else 13

    @property
    def line_width(self) -> float:
        return 3.6 if self.projector else 2.0

    def ramp(self, ink: Ink) -> tuple[str, ...]:
        """The colours of an image, from the least value up. Lightness orders the smooth ones."""
        paper = self.colour(Ink.PAPER)
        if ink is Ink.ORANGE:
            return (paper, *(_MAGMA[1:] if self.dark else _MAGMA[::-1]))
        if ink is Ink.NEGATIVE:  # three flat steps, for −1, 0 and 1
            steps = self.colour(ink), paper, self.colour(Ink.BLUE)
            return tuple(colour for colour in steps for _ in range(_STEP_STOPS))
        if self.dark:
            return (paper, "#1d4468", "#1f78ac", "#6dbbe3", "#eaf6ff")
        return (paper, "#c3def0", "#62a9d6", "#1569a8", "#0a2a55")
