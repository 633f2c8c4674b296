"""A frame: what has changed in the charts and the readouts since a browser last heard."""

from typing import cast

from nhdash.charts.style import Style
from nhdash.page.feed import Changes, ChartFeed
from nhdash.page.templates import templates
from nhdash.viewmodels import Card, TabModel
from nhdash.viewmodels.dashboard import DashboardModel
from nhdash.viewmodels.texts import typeset

_Rows = list[tuple[str, str]]


class Frames:
    """Remembers what one browser has been sent. shell/frames.js reads its messages."""

    def __init__(self, board: DashboardModel, style: Style | None = None) -> None:
        """The style is the dashboard's own, unless one is given."""
        self._board, self._style = board, style
        self._feeds: dict[str, ChartFeed] = {}
        self._moves: dict[str, int] = {}  # the last that was heard of, by chart
        self.report: Changes = {}  # the last one, whole
        self.drawing = True  # whether a chart in view still waits for its template

    def next(self, saving: bool = False) -> Changes:
        """The next message, or nothing. `saving` says that a file is being prepared."""
        board, charts = self._board, self.chart_changes()
        status = "Preparing the file…" if saving else board.status()
        report: Changes = {
            "tab": board.choices.tab,
            **readouts_of(board.tab),
            "status": "Drawing…" if self.drawing else status,
            "busy": board.busy or saving or self.drawing,
        }
        last, self.report = self.report, report
        if last.get("tab") == report["tab"] and any(self._feeds[at].is_held for at in charts):
            report["readouts"] = last["readouts"]  # they describe the charts in view
        changed = {place: changes for place, changes in charts.items() if changes}
        if not changed and report == last:
            return {}
        return {"charts": changed, **_report_changes(last, report)}

    def failure(self, error: Exception) -> Changes:
        """The message for a frame that could not be made."""
        self.resend()
        cause = f"{type(error).__name__}: {error}"
        remark = f"This view could not be drawn ({cause}). Try another setting."
        report = {"readouts": [], "remarks": [remark], "status": "Failed", "busy": False}
        return {"charts": {}, "report": {"tab": self._board.choices.tab, **report}}

    def chart_changes(self) -> dict[str, Changes]:
        board, changes, style = self._board, {}, self._style or style_of(self._board)
        streaming = board.busy  # so the frame that says Paused or Finished is exact
        for place, card in _front_first(board):
            if place not in self._feeds or self._feeds[place].card is not card:
                self._feeds[place] = ChartFeed(card, board.tab)
                self._feeds[place].note_move(self._moves.get(card.name, 0))
            changes[place] = self._feeds[place].changes(style, streaming)
        self.drawing = any(self._feeds[place].waiting for place in changes)
        return changes

    def note_move(self, card: Card, number: int) -> None:
        """The browser draws a handle by itself until it is told that its move has arrived."""
        self._moves[card.name] = number
        for feed in self._feeds.values():
            if feed.card is card:
                feed.note_move(number)

    def resend(self) -> None:
        """Send everything again, to a page that has just been drawn."""
        self._feeds.clear()
        self.repeat_report()

    def repeat_report(self) -> None:
        """Make sure that there is a next message, as the answer to a ping."""
        self.report = {}


def request_templates(board: DashboardModel) -> None:
    """Begin on the templates of the charts in view."""
    for _, card in _front_first(board):
        templates(card.chart(board.tab), style_of(board))


def style_of(board: DashboardModel) -> Style:
    return Style(board.choices.theme == "dark", board.choices.projector)


def _front_first(board: DashboardModel) -> list[tuple[str, Card]]:
    """Templates are composed in the order of asking, so the plot that is in front asks first."""
    taught = board.lesson_plots
    cards = board.cards_on_screen.items()
    return sorted(cards, key=lambda at: (at[1].name not in taught, not at[1].main))


def _report_changes(last: Changes, report: Changes) -> Changes:
    """Just the readouts that have a new text, or the whole report if anything else is new."""
    old, new = (dict(cast(_Rows, each.get("readouts", []))) for each in (last, report))
    if list(old) != list(new) or last | {"readouts": report["readouts"]} != report:
        return {"report": report}
    return {"readouts": {label: text for label, text in new.items() if text != old[label]}}


def readouts_of(tab: TabModel) -> Changes:
    if not isinstance(remarks := tab.remarks(), list):
        raise TypeError(f"{type(tab).__name__}.remarks must return a list of strings")
    return {
        "readouts": [(label, typeset(str(text))) for label, text in tab.readouts().items()],
        "remarks": tab.problems + remarks,
    }
