"""Pinned energies, whose P stays in view under that of the chosen one."""

from collections.abc import Collection, Sequence
from functools import partial

import param

from nhdash.charts import Ink, Layer, Look, line
from nhdash.charts.common import energy_text
from nhdash.computing.results import Floats
from nhdash.core.drawing import DensityCurve, density_curve
from nhdash.inputs import InputError, check_energy
from nhdash.viewmodels import Button, Choices, Computation, Row, TabModel
from nhdash.viewmodels.parsing import split_numbers

_LOOKS = (
    Look(Ink.GREEN, "dashed", weight=0.75),
    Look(Ink.TEXT, "dotted", weight=0.75),
    Look(Ink.MUTED, weight=0.5),
)
MOST_PINS = len(_LOOKS)
_PINNED = [Computation(f"pin-{number}", "a pinned P") for number in range(MOST_PINS)]

# A pin's name in the legend, its x and its y.
PinnedCurve = tuple[str, Floats, Floats]


class PinChoices(Choices):
    pins = param.ClassSelector(
        class_=tuple, default=(), doc=f"Up to {MOST_PINS} energies whose P stays in view"
    )

    def check_pins(self, value: object) -> tuple[float, ...]:
        energies = split_numbers(value)
        energies = energies if isinstance(energies, Collection) else [energies]
        if len(energies) > MOST_PINS:
            raise InputError(f"pins: at most {MOST_PINS} energies can be pinned")
        try:
            return tuple(dict.fromkeys(map(check_energy, energies)))
        except InputError as error:
            raise InputError(f"pins: {error}") from None


def pin_controls(choices: PinChoices) -> Row:
    pin = partial(choices.choose, "pins", (*choices.pins, choices.E))
    room = choices.E not in choices.pins and len(choices.pins) < MOST_PINS
    clear = partial(choices.choose, "pins", ())
    return Row([Button("Pin this P", pin, room), Button("Clear pins", clear, bool(choices.pins))])


def latest_pinned(tab: TabModel, pins: Sequence[float]) -> tuple[DensityCurve | None, ...]:
    """The solver's P at each pinned energy."""
    return tuple(
        tab.subscriptions.latest(computation, density_curve, energy)
        for computation, energy in zip(_PINNED, pins, strict=False)
    )


def pin_name(energy: float) -> str:
    return f"E = {energy_text(energy)}"


def pin_layers(curves: Sequence[PinnedCurve | None]) -> list[Layer]:
    """Always as many layers, so that a new pin needs no new figure."""
    padded = [*curves, *[None] * (MOST_PINS - len(curves))]
    return [
        line(curve[0], look, *curve[1:]) if curve else line("pin", look)
        for curve, look in zip(padded, _LOOKS, strict=True)
    ]


def pinned_curves(pinned: Sequence[DensityCurve | None]) -> list[Layer]:
    return pin_layers(
        [(pin_name(each.density.energy), each.r, each.pdf) if each else None for each in pinned]
    )
