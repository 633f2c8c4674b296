"""The dashboard's tabs, in the order of the page. Each folder declares one, in its __init__.py."""

from nhdash.tabs import methods, microscope, overview, questions, series, spectrum
from nhdash.viewmodels import Tab

TABS: tuple[Tab, ...] = (
    overview.TAB,
    microscope.TAB,
    series.TAB,
    methods.TAB,
    questions.TAB,
    spectrum.TAB,
)
