"""The dashboard's view models and charts, for Jupyter. examples/nhdash.ipynb shows them in use."""

from nhdash.plots.tabs import charts
from nhdash.viewmodels.dashboard import Dashboard

__all__ = ["Dashboard", "charts"]
