"""The keys of a link that are not choices."""

import re
from collections.abc import Mapping

from nhdash.inputs import InputError, check_choice, check_count, quote
from nhdash.viewmodels.choices import as_text
from nhdash.viewmodels.tab import Pausable

# What mail programs, social sites and web hosts add to a link. Any other unknown key is a typo.
_FOREIGN = re.compile(
    r"(_|utm_|mc_|mtm_|pk_|hsa_|gad_|vero_|oly_|bokeh-).*|.*clid|.*clkid|[gw]braid"
    r"|igsh(id)?|li_fat_id|mkt_tok|srsltid|ref(_src|_url)?|si|trk|usp|authuser",
    re.IGNORECASE,
)


def is_setting(key: str) -> bool:
    """Whether a key is meant to set the page. `resume` names a page that lost its connection."""
    return key != "resume" and not _FOREIGN.fullmatch(key)


def write_reached(counts: Mapping[str, int], pausable: Mapping[str, Pausable]) -> str:
    """The value of the key `reached`, such as run:500,orbit:3."""
    return ",".join(
        f"{key}:{as_text(count)}" for key, count in counts.items() if count <= pausable[key].most
    )


def read_reached(text: object, pausable: Mapping[str, Pausable]) -> dict[str, int]:
    """The counts in a value of the key `reached`."""
    if not pausable:
        raise InputError("reached: this tab has nothing that pauses")
    counts = {}
    for part in str(text).split(","):
        name, colon, count = part.partition(":")
        if not colon:
            example = f"{next(iter(pausable))}:1000"
            raise InputError(f"reached: {quote(part)} is not a name and a count, like {example}")
        key = check_choice("reached", name, pausable)
        counts[key] = check_count(f"reached ({key})", count, 1, pausable[key].most)
    return counts
