"""The dashboard as one browser sees it."""

import contextlib
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from urllib.parse import parse_qsl

from panel.io import hold
from panel.viewable import Viewer

from nhdash.charts.images import IMAGE_FORMATS
from nhdash.files.lessons import first_lines
from nhdash.inputs import InputError, check_choice, check_count, check_real, check_window
from nhdash.page.assets import theme
from nhdash.page.components import Shell
from nhdash.page.files import Files
from nhdash.page.frames import Frames, request_templates
from nhdash.page.panel_internals import Message
from nhdash.page.state import lesson_texts, page_state, shell_parameters, shell_styles
from nhdash.page.strip import strip
from nhdash.page.widgets import Side, Widget, side_controls
from nhdash.resources import read
from nhdash.viewmodels.dashboard import DashboardModel
from nhdash.viewmodels.zooms import checked_zoom, rounded_range

# Gives the message that shows a link, from the page's address, its query and what that lacks.
Share = Callable[[object, str, str], Message]


class Page(Viewer):
    """Call `refresh` for as long as the page is `busy`. It calls `wake` when a user has acted.

    A page that is given no way to `share` is part of another, such as a notebook.
    """

    def __init__(
        self, board: DashboardModel, wake: Callable[[], None], share: Share | None = None
    ) -> None:
        super().__init__()
        self.board, self._wake, self._share = board, wake, share
        embedded = share is None
        self._shell = Shell(
            self._listen,
            **shell_parameters(board.tabs.values()),
            embedded=embedded,
            stylesheets=shell_styles()
            + ([theme(), read("styles/embedded.css")] if embedded else []),
        )
        self._files = Files(board, self._shell.tell)
        make = partial(Widget, choices=board.choices, act=self._act, files=self._files)
        self._strip = make(strip(board, self._finished))
        self._side, self._folded = Side(make), Side(make)
        self._shell.param.update(
            strip=self._strip.view, side=self._side.view, folded=self._folded.view
        )
        self._frames = Frames(board)
        self._shown: tuple[object, ...] = ()
        self._kept = ""  # what the browser's tab holds for after a reload
        self.hidden = False  # whether the browser's tab is out of sight
        self._show_state()
        # A tab that fails here will fail in its first frame too, which tells the user.
        with contextlib.suppress(Exception):
            self._begin()

    def _begin(self) -> None:
        self.board.poll()
        self._show_choices()
        request_templates(self.board)  # so that they are composed while the page loads

    def __panel__(self) -> Shell:
        return self._shell

    @property
    def busy(self) -> bool:
        return self.board.busy or self._files.busy or self._frames.drawing

    @property
    def looks_still(self) -> bool:
        """Whether nothing but counters and an orbit will move, so that few frames are enough."""
        return self.board.looks_still and not (self._files.busy or self._frames.drawing)

    @property
    def awaits_results(self) -> bool:
        """Whether any result of the present choices is still missing."""
        return bool(self.board.tab.subscriptions.arrivals())

    @property
    def _finished(self) -> bool:
        return self.board.finished

    def refresh(self, only_if_complete: bool = False) -> None:
        """Take in new results, and send all that has changed as one frame.

        With `only_if_complete`, just the controls are sent while any result is still missing.
        """
        board = self.board
        self._files.poll()
        board.poll()
        if self._shown != self._to_show():
            with hold():
                self._show_choices()
        if only_if_complete and self.awaits_results:
            return
        if frame := self._frames.next(self._files.busy):
            self._shell.tell(**frame)

    def show_failure(self, error: Exception) -> None:
        """Say that `refresh` failed, and why. The next action of the user tries again."""
        self._shown = ()
        self._show_state()
        self._shell.tell(**self._frames.failure(error))

    def leave(self) -> None:
        """Stop all work, until the next `refresh`."""
        self.board.leave()
        self._files.leave()

    def _to_show(self) -> tuple[object, ...]:
        """The controls and the address need another look only when this has changed."""
        board = self.board
        return board.choices.revision, board.notice, board.pause_point(), board.busy

    def _show_choices(self) -> None:
        self._strip.show(strip(self.board, self._finished))
        in_view, folded = side_controls(self.board)
        self._side.show(self.board.choices.tab, in_view)
        self._folded.show(self.board.choices.tab, folded)
        self._show_state()
        self._shown = self._to_show()
        if self._share and (kept := self.board.choices.for_browser()) not in ("", self._kept):
            self._kept = kept
            self._shell.tell(keep=kept)

    def _show_state(self) -> None:
        self._shell.param.update(state=self._state(), lesson_texts=self._lesson_texts())

    def _state(self) -> dict[str, object]:
        return page_state(self.board)

    def _lesson_texts(self) -> dict[str, object]:
        return lesson_texts(self.board.current_lesson)

    def _act(self, action: Callable[[], object]) -> None:
        with self.board.lock, self.board.noting_refusals():
            action()
        self._wake()

    def _listen(self, message: Message) -> None:
        if message.get("action") not in ("hello", "ping", "resize", "view", "hidden"):
            self._act(lambda: self._obey(message))
            return
        # From a page that has just been drawn or has woken from sleep. A notice must outlast these.
        with self.board.lock, contextlib.suppress(InputError):
            if message["action"] in ("hello", "ping", "hidden"):
                self.hidden = message["action"] == "hidden" or message.get("hidden") is True
            if message["action"] == "hello":
                self._greet(message)
            elif message["action"] in ("resize", "view"):
                _respond_to_gesture(self.board, message)
            self._frames.repeat_report()
        self._wake()

    def _greet(self, message: Message) -> None:
        self._frames.resend()
        if self._share and isinstance(kept := message.get("kept", ""), str):
            self._kept = kept
            try:
                self.board.choices.from_browser(kept)
            except InputError as error:
                self.board.notice = str(error)

    def _obey(self, message: Message) -> None:
        """Any other action, such as "dismiss", only clears the notice."""
        board = self.board
        match message.get("action"):
            case "choose" if message.get("key") == "tab":
                board.visit(message.get("value"))
            case "choose":
                board.choose(str(message.get("key")), message.get("value"))
            case "play":
                board.toggle_pause()
            case "open":
                board.return_to(dict(parse_qsl(str(message.get("query")), keep_blank_values=True)))
            case "step":
                board.step()
            case "reset":
                board.reset()
            case "share" if self._share:
                link = message.get("address"), board.query("projector")
                shared = self._share(*link, board.choices.link_lacks())
                self._shell.tell(**shared, step=_first_lines(board))
            case "download":
                self._download(message)
            case "move":
                self._move(message)
            case "click" | "drag" | "zoom" | "unzoom":
                _respond_to_gesture(board, message)

    def _move(self, message: Message) -> None:
        if (card := self.board.cards.get(str(message.get("chart")))) and card.on_move:
            self._frames.note_move(card, check_count("number", message.get("number"), 0, 2**53))
            value = check_real("place", message.get("value"), -1e300, 1e300)
            card.on_move(self.board.tab, str(message.get("key")), value)

    def _download(self, message: Message) -> None:
        board = self.board
        board.tab.show_latest()
        card = board.cards[check_choice("chart", message.get("chart"), board.cards)]
        chart, form = card.chart(board.tab), message.get("format")
        in_name = [chart.x, chart.y] if card.sets_view else [chart.x] if card.on_drag else []
        if message.get("x") and message.get("y"):
            x, y = (check_window(message[name], "zoom") for name in ("x", "y"))
            chart = replace(chart, x=chart.x._replace(limits=x), y=chart.y._replace(limits=y))
            in_name = [chart.x, chart.y]
            if (
                form in IMAGE_FORMATS and not chart.inset_beside
            ):  # as on the page, it would hide the curve
                chart = replace(chart, inset=None)
        self._files.download(chart, form, in_name)


def _first_lines(board: DashboardModel) -> str:
    """How a lesson's file begins if it opens this view, with the plots that are in front now."""
    taught = board.lesson_plots
    cards = board.cards_on_screen.values()
    names = [card.name for card in cards]
    plots = [name for name in taught if name in names] or [each.name for each in cards if each.main]
    return first_lines(board.step_settings(), plots or names)


def _respond_to_gesture(board: DashboardModel, message: Message) -> None:
    """Call the card's function for a message with an action, a chart and some `numbers`."""
    if not (card := board.cards.get(str(message.get("chart")))):
        return  # the tab has changed since
    given = message.get("numbers")
    numbers = [
        check_real("place", number, -1e300, 1e300)
        for number in (given[:4] if isinstance(given, list) else ())
    ]
    match message["action"], numbers:
        case "click", [x, y] if card.on_click:
            card.on_click(board.tab, x, y)
        case "drag", [low, high] if card.on_drag:
            card.on_drag(board.tab, low, high)
        case "zoom", [left, right, bottom, top] if card.on_zoom and left < right and bottom < top:
            card.on_zoom(board.tab, (left, right), (bottom, top))
        case "view", [left, right, bottom, top] if left < right and bottom < top:
            sides = (*rounded_range(left, right), *rounded_range(bottom, top))
            board.choices.zoom = board.choices.zoom.replacing(
                card.name, checked_zoom(card.name, sides)
            )
        case "view", []:
            board.choices.zoom = board.choices.zoom.replacing(card.name, None)
        case "resize", [width, height] if card.on_resize:
            card.on_resize(board.tab, width, height)
        case "unzoom", _ if card.on_undo_zoom:
            card.on_undo_zoom(board.tab)
