"""The dashboard's tabs, in the order of the page. Each folder declares one, in its __init__.py."""

from collections.abc import Iterable

from nhdash.tabs import atlas, chain, methods, microscope, overview, questions, series, spectrum
from nhdash.viewmodels import Tab

TABS: tuple[Tab, ...] = (
    overview.TAB,
    chain.TAB,
    atlas.TAB,
    microscope.TAB,
    spectrum.TAB,
    series.TAB,
    methods.TAB,
    questions.TAB,
)


def with_extra_tabs(extra_tabs: Iterable[Tab]) -> list[Tab]:
    """These tabs, followed by somebody's own."""
    if not isinstance(extra_tabs, Iterable):
        raise TypeError("extra_tabs must be a list of Tabs, even if there is only one")
    return [*TABS, *extra_tabs]
