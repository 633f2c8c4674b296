"""The dashboard as one browser sees it."""

from collections.abc import Callable
from functools import partial
from typing import Any

from panel.io import hold
from panel.viewable import Viewer

from nhdash.plots.style import Style
from nhdash.plots.tabs import recipes
from nhdash.viewmodels.choices import KEYS, TABS
from nhdash.viewmodels.dashboard import Dashboard
from nhdash.views import tabs
from nhdash.views.card import ChartCard
from nhdash.views.components import Shell
from nhdash.views.controls import Controls, group
from nhdash.views.figure import Gesture
from nhdash.views.files import Files
from nhdash.views.share import share
from nhdash.views.tour import tour


class Page(Viewer):
    """Call `refresh` for as long as the page is `busy`. It calls `wake` when a user has acted."""

    def __init__(self, board: Dashboard, wake: Callable[[], None]) -> None:
        super().__init__()
        self.board, self._wake = board, wake
        self._controls = Controls(board, self._act)
        self._shell = Shell(
            self._listen,
            tabs=TABS,
            strip=tabs.strip(self._controls),
            tour=group("stack"),
            side=group("stack"),
            stage=group("stage"),
        )
        self._files = Files(board, self._shell.tell)
        self._cards: dict[str, dict[str, ChartCard]] = {}
        self._choices_changed = True
        board.choices.param.watch(self._note_change, KEYS)
        board.param.watch(self._note_change, "notice")
        self._refresh()

    def __panel__(self) -> Shell:
        return self._shell

    @property
    def busy(self) -> bool:
        return self.board.busy or self._files.busy

    def refresh(self) -> None:
        """Take in new results, and show them all in one message."""
        with hold():
            self._refresh()

    def show_failure(self) -> None:
        self._shell.state = {**self._shell.state, "notice": "This view could not be drawn. Try another setting."}
        self._choices_changed = True

    def _refresh(self) -> None:
        board, chosen = self.board, self.board.choices
        self._files.poll()
        board.poll()
        style = Style(chosen.theme == "dark", chosen.projector)
        if chosen.tab not in self._cards:
            self._fill_tab(style)
        for name, recipe in recipes(board).items():
            self._cards[chosen.tab][name].show(recipe, style)
        if self._choices_changed:
            self._show_choices()
        report = {
            "readouts": list(board.tab.readouts().items()),
            "remarks": board.tab.problems + board.tab.remarks(),
            "status": "Preparing the file…" if self._files.busy else board.status(),
            "busy": self.busy,
        }
        if report != self._shell.report:
            self._shell.report = report

    def leave(self) -> None:
        self.board.leave()
        self._files.leave()

    def _note_change(self, *_: Any) -> None:
        self._choices_changed = True

    def _show_choices(self) -> None:
        board, chosen = self.board, self.board.choices
        self._choices_changed = False
        if chosen.lesson and not self._shell.tour.objects:
            self._shell.tour.objects = tour(self._controls)
        self._controls.update()
        self._shell.state = {
            **{key: getattr(chosen, key) for key in ("tab", "theme", "projector", "lesson")},
            "query": board.query(),
            "subject": board.tab.subject,
            "notice": board.notice,
        }

    def _fill_tab(self, style: Style) -> None:
        """A tab is built on first use, and then only hidden, so that it keeps its zoom."""
        tab = self.board.choices.tab
        self._cards[tab] = {
            name: ChartCard(
                name,
                recipe,
                style,
                lambda chart, form: self._act(partial(self._files.download, chart, form)),
                self._gesture(tabs.CLICKS.get(name)),
                self._gesture(tabs.ZOOMS.get(name)),
            )
            for name, recipe in recipes(self.board).items()
        }
        for slot, contents in (
            (
                self._shell.side,
                group("stack", *tabs.SIDE_CONTROLS[tab](self._controls, self._files)),
            ),
            (self._shell.stage, group(f"charts {tab}", *self._cards[tab].values())),
        ):
            slot.append(
                self._controls.follow(contents, visible=lambda: self.board.choices.tab == tab)
            )

    def _gesture(self, response: tabs.Response | None) -> Gesture | None:
        if response is None:
            return None
        return lambda first, second: self._act(partial(response, self.board, first, second))

    def _act(self, action: Callable[[], object]) -> None:
        with self.board.noting_refusals():
            action()
        self.refresh()
        self._wake()

    def _listen(self, message: dict[str, Any]) -> None:
        board = self.board
        actions: dict[str, Callable[[], object]] = {
            "choose": lambda: board.choose(str(message.get("key")), message.get("value")),
            "play": board.toggle_pause,
            "step": board.step,
            "reset": board.reset,
            "dismiss": lambda: None,
            "share": lambda: self._shell.tell(**share(message.get("address"), board.query())),
        }
        if (name := str(message.get("action"))) == "ping":
            self._shell.tell(pong=True)
            self._wake()
        elif name in actions:
            self._act(actions[name])
