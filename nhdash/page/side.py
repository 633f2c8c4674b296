"""The side panel: the controls of the tab in view."""

from collections.abc import Callable, Iterator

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
            needed = [each for each in _single(row) if _name(each) in card.needs and each.visible]
            row = Row(needed, role="bar", visible=bool(needed))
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


def _single(row: Row) -> Iterator[Control]:
    """The controls of a row, and of the rows in it that are shown."""
    for item in row.items if row.visible else ():
        yield from _single(item) if isinstance(item, Row) else [item]


def _name(control: Control) -> str:
    if isinstance(control, ChoiceControl):
        return "" if control.key == "E" else control.key  # the strip has E
    return getattr(control, "label", "")
