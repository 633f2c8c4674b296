"""The dashboard as one browser sees it."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from panel.io import hold
from panel.viewable import Viewer

from nhdash.inputs import check_choice, check_real, check_window
from nhdash.plots.style import Style
from nhdash.plots.tabs import recipes
from nhdash.viewmodels.choices import KEYS, TABS
from nhdash.viewmodels.dashboard import Dashboard
from nhdash.views import tabs
from nhdash.views.components import Shell
from nhdash.views.controls import Controls, group
from nhdash.views.feed import ChartFeed
from nhdash.views.files import Files
from nhdash.views.gestures import GESTURES
from nhdash.views.share import share
from nhdash.views.tour import tour

Message = dict[str, Any]


class Page(Viewer):
    """Call `refresh` for as long as the page is `busy`. It calls `wake` when a user has acted."""

    def __init__(self, board: Dashboard, wake: Callable[[], None]) -> None:
        super().__init__()
        self.board, self._wake = board, wake
        self._controls = Controls(board, self._act)
        self._shell = Shell(
            self._listen,
            tabs=TABS,
            gestures={kind: list(charts) for kind, charts in GESTURES.items()},
            strip=tabs.strip(self._controls),
            side=group("stack"),
        )
        self._files = Files(board, self._shell.tell)
        self._feeds: defaultdict[str, ChartFeed] = defaultdict(ChartFeed)
        self._report: Message = {}
        self._filled: set[str] = set()
        board.choices.param.watch(self._note_change, KEYS)
        board.param.watch(self._note_change, "notice")
        board.poll()
        self._show_choices()
        # A rehearsal, which has the templates composed while the browser loads its scripts.
        self._chart_changes()
        self._resend()

    def __panel__(self) -> Shell:
        return self._shell

    @property
    def busy(self) -> bool:
        return self.board.busy or self._files.busy or self._drawing

    def refresh(self) -> None:
        """Take in new results, and send all that has changed as one frame."""
        board = self.board
        self._files.poll()
        board.poll()
        if self._choices_changed or board.pause_point() != self._pause_point:
            with hold():
                self._show_choices()
        charts = self._chart_changes()
        report = {
            "readouts": list(board.tab.readouts().items()),
            "remarks": board.tab.problems + board.tab.remarks(),
            "status": "Drawing…"
            if self._drawing
            else "Preparing the file…"
            if self._files.busy
            else board.status(),
            "busy": self.busy,
        }
        if any(charts.values()) or report != self._report:
            self._report = report
            self._shell.tell(charts=charts, report=report)

    def _chart_changes(self) -> Message:
        style = Style(self.board.choices.theme == "dark", self.board.choices.projector)
        changes = {
            name: self._feeds[name].changes(recipe, style)
            for name, recipe in recipes(self.board).items()
        }
        self._drawing = any(self._feeds[name].waiting for name in changes)
        return changes

    def show_failure(self) -> None:
        self._resend()
        self.board.notice = "This view could not be drawn. Try another setting."
        self._show_choices()

    def leave(self) -> None:
        self.board.leave()
        self._files.leave()

    def _resend(self) -> None:
        self._feeds.clear()
        self._report = {}

    def _note_change(self, *_: Any) -> None:
        self._choices_changed = True

    def _show_choices(self) -> None:
        board, chosen = self.board, self.board.choices
        self._choices_changed, self._pause_point, tab = False, board.pause_point(), chosen.tab
        # A tab's widgets, and the tour, are made on first use.
        if tab not in self._filled:
            self._filled.add(tab)
            widgets = group("stack", *tabs.SIDE_CONTROLS[tab](self._controls, self._files))
            self._shell.side.append(self._controls.only_when(lambda: chosen.tab == tab, widgets))
        self._controls.update()
        self._shell.state = {
            **{key: getattr(chosen, key) for key in ("tab", "theme", "projector", "lesson")},
            "tour": tour(chosen.lesson),
            "query": board.query(),
            "token": board.token,
            "subject": board.tab.subject,
            "notice": board.notice,
        }

    def _act(self, action: Callable[[], object]) -> None:
        with self.board.noting_refusals():
            action()
        self._wake()

    def _listen(self, message: Message) -> None:
        board = self.board
        actions: dict[str, Callable[[], object]] = {
            "choose": lambda: board.choose(str(message.get("key")), message.get("value")),
            "play": board.toggle_pause,
            "step": board.step,
            "reset": board.reset,
            "dismiss": lambda: None,
            "share": lambda: self._shell.tell(
                **share(message.get("address"), board.query("projector"))
            ),
            "download": partial(self._download, message),
            "unzoom": lambda: board.choices.tab == "microscope" and board.tab.reset_zoom(),
            **{kind: partial(self._gesture, kind, message) for kind in GESTURES},
        }
        if (name := str(message.get("action"))) in actions:
            self._act(actions[name])
            return
        # A greeting, from a page that has just been drawn or has woken from sleep.
        if name == "hello":
            self._resend()
        self._report = {}
        self._wake()

    def _gesture(self, kind: str, message: Message) -> None:
        name = check_choice("chart", message.get("chart"), GESTURES[kind])
        if name in recipes(self.board):
            first, second = (
                check_real("place", message.get(key), -1e300, 1e300) for key in ("first", "second")
            )
            GESTURES[kind][name](self.board, first, second)

    def _download(self, message: Message) -> None:
        self.board.tab.show_latest()
        shown = recipes(self.board)
        chart = shown[check_choice("chart", message.get("chart"), shown)]()
        if message.get("x") and message.get("y"):
            x, y = (check_window(message[name], "zoom") for name in ("x", "y"))
            chart = replace(chart, x=chart.x._replace(limits=x), y=chart.y._replace(limits=y))
        self._files.download(chart, message.get("format"))
