"""Everything that users type or pass comes in through here."""

from nhdash.inputs.checks import (
    MAX_ENERGIES,
    MAX_ENERGY,
    MAX_SEED,
    MAX_STEPS,
    check_choice,
    check_complex,
    check_count,
    check_energies,
    check_energy,
    check_flag,
    check_real,
    check_reals,
    check_seed,
    check_steps,
    check_window,
)
from nhdash.inputs.errors import InputError, quote
from nhdash.inputs.parser import parse_number

__all__ = [
    "MAX_ENERGIES",
    "MAX_ENERGY",
    "MAX_SEED",
    "MAX_STEPS",
    "InputError",
    "check_choice",
    "check_complex",
    "check_count",
    "check_energies",
    "check_energy",
    "check_flag",
    "check_real",
    "check_reals",
    "check_seed",
    "check_steps",
    "check_window",
    "parse_number",
    "quote",
]
