"""The dashboard for scripts, notebooks and your own Panel apps. docs/notebook.md shows how."""

from nhdash.notebook.dashboard import Dashboard
from nhdash.notebook.plots import charts, dynamic_map
from nhdash.notebook.problems import ComputationError, IncompleteWarning

__all__ = ["ComputationError", "Dashboard", "IncompleteWarning", "charts", "dynamic_map"]
