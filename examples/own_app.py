import panel as pn

from nhdash.notebook import Dashboard, dynamic_map
from nhdash.tabs.overview import Overview

board = Dashboard(E=1.2, steps=10**8)
tab = board.view_model(Overview)
widgets = pn.Param(board.choices, parameters=["E", "seed", "paused", "log"])
gamma = pn.bind(lambda run: f"γ = {run.gamma}" if run else "Computing…", tab.param.run)
pn.Row(pn.Column(widgets, gamma), dynamic_map(board, "density")).servable()
