"""The side panel: the controls of the tab in view."""

from collections.abc import Callable

from nhdash.page.widgets import Widget, stack
from nhdash.viewmodels import Control, Row
from nhdash.viewmodels.dashboard import DashboardModel


class Side:
    """A tab's widgets are made on first use, and only hidden while another tab is in view."""

    def __init__(self, board: DashboardModel, make: Callable[[Control], Widget]) -> None:
        self._board, self._make = board, make
        self._widgets: dict[str, Widget] = {}
        self.view = stack()

    def show(self) -> None:
        tab = self._board.tabs[self._board.choices.tab]
        row = Row(tab.controls(self._board.tab) if tab.controls else (), role="stack")
        for key, widget in self._widgets.items():
            if key == tab.key:
                widget.show(row)
            else:
                widget.hide()
        if tab.key not in self._widgets:
            self._widgets[tab.key] = self._make(row)
            self.view.append(self._widgets[tab.key].view)
