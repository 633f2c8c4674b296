"""What a page on a server does beyond any other: it rests, and it may lead or follow in a room."""

import secrets
from asyncio import AbstractEventLoop
from collections.abc import Callable, Mapping
from urllib.parse import parse_qsl, urlencode

from panel.io import hold

from nhdash.inputs import InputError
from nhdash.page.frames import style_of
from nhdash.page.page import Page
from nhdash.page.panel_internals import Message
from nhdash.page.state import lesson_texts
from nhdash.server import rooms
from nhdash.server.rooms import Room, Seat
from nhdash.server.share import share
from nhdash.viewmodels import links
from nhdash.viewmodels.copying import copy_choices, copy_view

# A follower chooses these for their own screen.
_OWN_KEYS = ("theme", "projector")
# Any other action, but for those that a browser takes by itself, counts as touching a control.
_ROOM_ACTIONS = ("follow", "quit", "present", "call", "end", "answer", "share", "dismiss", "open")
_SECRET_BYTES = 16


class RestingPage(Page):
    """A page that rests while its browser tab is hidden.

    It then sends only the files that were asked for. A run goes on to its budget.
    """

    @property
    def rests(self) -> bool:
        return self.hidden

    @property
    def busy(self) -> bool:
        if not self.rests:
            return super().busy
        return self._files.busy or (self._goes_on and self.board.busy)

    @property
    def _goes_on(self) -> bool:
        """An animation has no end, and is only there to be watched."""
        return not self.board.choices.animate

    def refresh(self, only_if_complete: bool = False) -> None:
        if not self.rests:
            super().refresh(only_if_complete)
            return
        self._files.poll()
        if self._goes_on:
            self.board.poll()
        else:
            self.board.leave()


class RoomPage(RestingPage):
    """A page that stands alone, leads a room, or is a student's in one. See server/rooms.py."""

    def __init__(
        self,
        seat: Seat,
        query: Mapping[str, str],
        wake: Callable[[], None],
        loop: AbstractEventLoop,
    ) -> None:
        self._seat, self._loop = seat, loop
        seat.code = query.get("room", "").lower()[: 2 * rooms.CODE_LENGTH]
        seat.following = bool(seat.code) and _names_no_view(query)
        self._room: Room | None = None
        self._follows = False  # whether it does follow; `seat.following` is only the wish
        self._has_greeted = False  # since it began to follow
        self._style = style_of(seat.board)
        super().__init__(seat.board, wake, share)
        if seat.code:
            rooms.enter(seat)

    @property
    def leads(self) -> bool:
        return bool(self._room and self._room.leader is self._seat)

    @property
    def is_student(self) -> bool:
        return bool(self._room and self._seat.code)

    @property
    def rests(self) -> bool:
        """A room goes on while she looks at her slides."""
        return self.hidden and not self.leads

    @property
    def busy(self) -> bool:
        return not self._follows and super().busy

    def close(self) -> None:
        """Stop all work and leave the room, once the page has been discarded."""
        self.leave()
        rooms.leave(self._seat)

    def _begin(self) -> None:
        self._catch_up()
        if self._follows:
            self._show_choices()
        else:
            super()._begin()

    def refresh(self, only_if_complete: bool = False) -> None:
        self._catch_up()
        if not self._follows:
            super().refresh(only_if_complete)
        elif not self.rests:
            with hold():
                self._show_choices()
        if self._room and self.leads and not (only_if_complete and self.awaits_results):
            self._room.wake()

    def _catch_up(self) -> None:
        """Begin or cease to follow, as the student wants and as the room allows."""
        seat, board, last = self._seat, self.board, self._room
        if last and not last.is_open:
            self._quit("The room has ended. This page is now your own.")
        self._room = self._room or rooms.find(seat.code)
        follows = seat.following and self._room is not None
        if self._room and follows:
            copy_choices(self._room.leader.board, board)
        elif last and self._follows:
            copy_view(last.leader.board, board)
        if follows != self._follows:
            self._follows, self._has_greeted, seat.listening = follows, False, False
            self._frames.resend()
            if follows:
                self.leave()
        if self._style != (style := style_of(board)):
            self._style, seat.last_frame = style, 0

    def _quit(self, notice: str = "") -> None:
        if self._seat.code:
            self.board.notice = notice
        else:
            self._shell.tell(secret="")
        self._seat.code, self._seat.following, self._room = "", False, None
        rooms.leave(self._seat)

    @property
    def _finished(self) -> bool:
        return (self._room.leader if self._room and self._follows else self._seat).board.finished

    def _to_show(self) -> tuple[object, ...]:
        return *super()._to_show(), self._room_state(), self._room and self._room.answered

    def _room_state(self) -> dict[str, object] | None:
        if not (room := self._room):
            return {"role": "waiting"} if self._seat.code else None
        if self.leads:
            return {"role": "leading", "following": room.following, "exploring": room.exploring}
        if not self._seat.code:
            return {"role": "replaced"}
        return {"role": "following" if self._follows else "exploring", "led": room.is_led}

    def _state(self) -> dict[str, object]:
        state, room = super()._state() | {"room": self._room_state()}, self._room
        if code := self._seat.code:
            keys = self.board.settings()
            if self._seat.following:
                keys = {key: text for key, text in keys.items() if key in _OWN_KEYS}
            state["query"] = urlencode({**keys, "room": code}, safe=",:")
        return state | {"answer_shown": bool(room and room.shows_answer(self.board))}

    def _lesson_texts(self) -> dict[str, object]:
        """A follower is sent the step's texts with the room's frames, and so none here."""
        shown = self._room and self._room.shows_answer(self.board)
        withhold = bool(self._seat.code) and not shown
        return lesson_texts(None if self._follows else self.board.current_lesson, withhold)

    def _explore(self) -> None:
        self._seat.following = False
        if self._follows:
            self._catch_up()

    def _act(self, action: Callable[[], object]) -> None:
        """A touch of a control ends following, and acts on a copy of her present view."""
        self._explore()
        super()._act(action)

    def _listen(self, message: Message) -> None:
        action = message.get("action")
        card = self.board.cards.get(str(message.get("chart")))
        if self._seat.following:
            if action == "zoom" and not (card and card.sets_view):
                return  # a browser reports her zoom too, and a student's also comes as a view
            if action == "view" and message.get("numbers"):
                self._explore()
        if action in _ROOM_ACTIONS or (action == "choose" and message.get("key") in _OWN_KEYS):
            super()._act(lambda: self._obey_in_room(message))
            return
        super()._listen(message)
        if self._room and self._follows and action in ("hello", "ping", "hidden"):
            self._seat.listening = self._has_greeted and not self.hidden
            self._shell.tell(here=True)
            self._room.wake()

    def _greet(self, message: Message) -> None:
        super()._greet(message)
        self._has_greeted, self._seat.last_frame, secret = True, 0, message.get("secret")
        if secret and isinstance(secret, str) and not (self._seat.code or self.board.choices.embed):
            try:
                self._room = rooms.lead(self._seat, secret, self._loop)
            except InputError as error:
                self.board.notice = str(error)

    def _obey_in_room(self, message: Message) -> None:
        seat, room = self._seat, self._room
        match message.get("action"):
            case "follow":
                seat.following = bool(seat.code)
            case "quit" if not room:
                self._quit()
            case "open" if seat.code and _names_no_view(dict(parse_qsl(str(message.get("query"))))):
                seat.following = True
            case "open":
                self._explore()
                self._obey(message)
            case "present" if not seat.code:
                secret = room.secret if room else secrets.token_urlsafe(_SECRET_BYTES)
                self._room = rooms.lead(seat, secret, self._loop)
                self._shell.tell(secret=secret)
                self._show_way_in(message, self._room.code)
            case "share" if seat.following:
                self._show_way_in(message, seat.code)
            case "call" if room and self.leads:
                room.call_back()
            case "end" if room and self.leads:
                room.end()
            case "answer" if room and self.leads:
                room.show_answer(message.get("shown") is True)
            case _:
                self._obey(message)
        if room:
            room.wake()

    def _show_way_in(self, message: Message, code: str) -> None:
        self._shell.tell(**share(message.get("address"), f"room={code}"), is_room=True)


def _names_no_view(query: Mapping[str, str]) -> bool:
    """Whether a link only names a room. An exploring student's also has keys such as E."""
    return all(key in _OWN_KEYS for key in filter(links.is_setting, query))
