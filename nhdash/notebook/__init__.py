"""The dashboard for scripts, notebooks and your own Panel apps. docs/reference.md shows how."""

from nhdash.notebook.check import check_tab
from nhdash.notebook.dashboard import ComputationError, Dashboard, IncompleteWarning
from nhdash.notebook.plots import charts, dynamic_map

__all__ = [
    "ComputationError",
    "Dashboard",
    "IncompleteWarning",
    "charts",
    "check_tab",
    "dynamic_map",
]
