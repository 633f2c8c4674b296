"""Numbers and choices as the page writes them."""

from nhdash.core.results import superscript
from nhdash.viewmodels.zooms import Zooms

# A tab's readouts: each label with its text. They are only shown, never looked up.
Readouts = dict[str, str]
PENDING = "…"  # the text of a readout that is being computed
HEADING = ""  # the text that makes a label the heading of the readouts below it


def as_text(value: object) -> str:
    """A choice as a URL or a field shows it, such that choosing the text gives it back."""
    if isinstance(value, Zooms):
        return str(value)
    if isinstance(value, tuple):
        return ",".join(map(repr, value))
    if isinstance(value, bool):
        return str(int(value))
    if isinstance(value, complex):
        return repr(value).strip("()").replace("j", "i")
    if isinstance(value, int) and value >= 10**5 and len(str(value).rstrip("0")) == 1:
        return f"{value:.0e}".replace("e+0", "e").replace("e+", "e")
    return (
        "" if value is None else str(value).removesuffix(".0").replace("₊", "+").replace("₋", "-")
    )


def count_text(count: int) -> str:
    """12 345 in full, and from a million on as 1.23×10⁶."""
    if count < 10**6:
        return f"{count:,}".replace(",", "\u202f")
    digits, power = f"{count:.2e}".split("e")
    return f"{digits}×10{superscript(int(power))}"
