"""The side panel: the controls of the tab in view."""

from collections.abc import Callable

from nhdash.page.widgets import Widget, stack
from nhdash.viewmodels import Control, Row
from nhdash.viewmodels.controls import ChoiceControl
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
        if card := self._board.card_alone:
            needed = [each for name, each in controls_in(row).items() if name in card.needs]
            row = Row(needed, role="bar", visible=any(each.visible for each in needed))
        # The page gives no room to an empty bar.
        self.view.css_classes = ["stack", "shown"] if row.visible else ["stack"]
        for key, widget in self._widgets.items():
            if key == tab.key:
                widget.show(row)
            else:
                widget.hide()
        if tab.key not in self._widgets:
            self._widgets[tab.key] = self._make(row)
            self.view.append(self._widgets[tab.key].view)


def controls_in(row: Row) -> dict[str, Control]:
    """The controls of a row and of the rows in it, by the names that `Card.needs` uses."""
    found: dict[str, Control] = {}
    for item in row.items if row.visible else ():
        if isinstance(item, Row):
            found |= controls_in(item)
        elif isinstance(item, ChoiceControl):
            found[item.key] = item
        else:
            found[getattr(item, "label", "")] = item
    found.pop("E", None)  # the strip has that
    return found
