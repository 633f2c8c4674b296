"""Numbers and choices as the page writes them."""

import re
from collections.abc import Mapping

from nhdash.computing.results import superscript
from nhdash.viewmodels.zooms import Zooms, rounded_range

# A tab's readouts: each label with its text. They are only shown, never looked up.
Readouts = dict[str, str]
PENDING = "…"  # the text of a readout that is being computed
HEADING = ""  # the text that makes a label the heading of the readouts below it
# A number as Python writes it, or a value with its error, which stands apart from any word.
_POWER = re.compile(r"(?<![\w.])(\d+(?:\.\d+)?|\([^()]+\))e([-+]\d+)(?=i?(?![\w]))")
# A hyphen that is a sign: before a number or i, or between the two parts of a complex number.
_MINUS = re.compile(r"(?:(?<![\w)])-(?=\d|i\b)|(?<=[\d⁰¹²³⁴⁵⁶⁷⁸⁹])-(?=[\d.×⁻⁰¹²³⁴⁵⁶⁷⁸⁹]*i\b))")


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
    return typeset(f"{count:.2e}")


def typeset(text: str) -> str:
    """A text with its numbers as they are printed.

    >>> typeset("3e-03, (-1.20 ± 0.03)e-30, 0.5-2e-05i, from 2026-12-30")
    '3×10⁻³, (−1.20 ± 0.03)×10⁻³⁰, 0.5−2×10⁻⁵i, from 2026-12-30'
    """
    if "-" not in text and "e+" not in text:  # most have neither, and every frame asks
        return text
    return _MINUS.sub(
        "−", _POWER.sub(lambda found: f"{found[1]}×10{superscript(int(found[2]))}", text)
    )


def file_name(title: str, ranges: Mapping[str, tuple[float, float] | None], ending: str) -> str:
    """A download's name, which tells its window from others.

    >>> file_name("P at E = 1.7", {"r − T₋r₊": (-0.01, 0.010000000000002)}, "csv")
    'P-at-E=1.7_r-T-r+=-0.01..0.01.csv'
    """

    def plain(text: str) -> str:
        return re.sub(r"[^\w.=+]+", "-", as_text(text).replace(" = ", "=")).strip("-")

    windows = [
        f"{plain(label)}={'..'.join(map(as_text, rounded_range(*ends)))}"
        for label, ends in ranges.items()
        if ends
    ]
    return f"{'_'.join([plain(title), *windows])}.{ending}"
