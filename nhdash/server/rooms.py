"""Rooms: the pages of students that follow a lecturer's.

Her page alone computes. A room makes each frame from her dashboard, once for each style, and writes
the same bytes to every follower. Each of those still has a dashboard of its own, which its controls
show and act on, so no message of a student's can reach hers. Bringing those controls up to date
takes Panel milliseconds for each page, so a few pages do it after each frame.

A room's code is a hash of the secret that her browser's tab keeps. The code therefore cannot lead,
and the secret opens the same room again after the server has restarted.
"""

import base64
import hashlib
import math
import secrets
import threading
import time
from asyncio import AbstractEventLoop, TimerHandle
from collections.abc import Callable
from contextvars import Context
from dataclasses import dataclass
from functools import cache

from bokeh.server.session import ServerSession

from nhdash.charts.style import Style
from nhdash.inputs import InputError
from nhdash.jobs import pacing
from nhdash.page.frames import style_of
from nhdash.page.shared_frames import SharedFrames
from nhdash.page.state import lesson_texts, view_state
from nhdash.server.bokeh_internals import SharedMessage
from nhdash.viewmodels.dashboard import DashboardModel

MOST_ROOMS = 20
# A room ends when its lecturer's page has been gone for this long.
UNUSED_SECONDS = 30 * 60
CODE_LENGTH = 12
# So often a room that stands still looks for pages that have come or gone.
_QUIET_SECONDS = 1

_rooms: dict[str, "Room"] = {}
_student_seats: set["Seat"] = set()  # also those whose room is not open
_lock = threading.Lock()


@dataclass(eq=False)
class Seat:
    """What a room knows of a page."""

    board: DashboardModel
    session: Callable[[], ServerSession | None]  # None while no browser is connected
    ask_to_refresh: Callable[[], None]
    code: str = ""  # of a student's room
    following: bool = False
    listening: bool = False  # whether its browser is in sight, and expects the room's frames
    last_frame: int = 0
    refreshed_for: object = None
    refreshed_at: float = -math.inf


def code_of(secret: str) -> str:
    digest = hashlib.sha256(secret.encode(errors="replace")).digest()
    return base64.b32encode(digest).decode().lower()[:CODE_LENGTH]


def find(code: str) -> "Room | None":
    return _rooms.get(code)


def enter(seat: Seat) -> None:
    _student_seats.add(seat)


def leave(seat: Seat) -> None:
    _student_seats.discard(seat)


def lead(seat: Seat, secret: str, loop: AbstractEventLoop) -> "Room":
    """Open the room of this secret, or take it over from an earlier page of hers."""
    with _lock:
        room = _rooms.get(code := code_of(secret))
        if room and not secrets.compare_digest(room.secret.encode(), secret.encode()):
            raise InputError("Another page leads this room")
        if not room:
            _make_space()
            room = _rooms[code] = Room(secret, seat, loop)
        room.hand_to(seat)
    room.wake()
    return room


def _make_space() -> None:
    if len(_rooms) >= MOST_ROOMS:
        if not (empty := [room for room in _rooms.values() if not room.is_used]):
            raise InputError(f"This server has {MOST_ROOMS} rooms already. End one of them first")
        empty[0].end()


class Room:
    """Any thread may call its methods. Frames are made and sent on the event loop."""

    def __init__(self, secret: str, leader: Seat, loop: AbstractEventLoop) -> None:
        self.secret, self.code, self.leader, self._loop = secret, code_of(secret), leader, loop
        self._her_seats = [leader]  # she may have duplicated her tab; the last of them leads
        self.answered: frozenset[str] = frozenset()  # the files of the steps whose answer is shown
        self.following = self.exploring = 0
        self.is_led = True
        self._frames: dict[Style, SharedFrames] = {}
        self._timer: TimerHandle | None = None
        self._led_at = self._earliest = loop.time()

    @property
    def is_open(self) -> bool:
        return _rooms.get(self.code) is self

    @property
    def is_used(self) -> bool:
        return any(seat.session() for seat in [self.leader, *self._students])

    @property
    def _students(self) -> list[Seat]:
        return [seat for seat in list(_student_seats) if seat.code == self.code]

    def shows_answer(self, board: DashboardModel) -> bool:
        return bool(board.current_lesson and board.current_lesson.file in self.answered)

    def show_answer(self, shown: bool) -> None:
        """Show the answer of her present step to the students, or withhold it again."""
        if lesson := self.leader.board.current_lesson:
            others = self.answered - {lesson.file}
            self.answered = others | {lesson.file} if shown else others

    def hand_to(self, seat: Seat) -> None:
        others = [each for each in self._her_seats if each is not seat and each.session()]
        self.leader, self._her_seats = seat, [*others, seat]
        for each in self._her_seats:
            each.ask_to_refresh()

    def call_back(self) -> None:
        for seat in self._students:
            if not seat.following:
                seat.following = True
                seat.ask_to_refresh()

    def end(self) -> None:
        _rooms.pop(self.code, None)
        for seat in [*self._her_seats, *self._students]:
            seat.ask_to_refresh()

    def wake(self) -> None:
        """Send what is new, as soon as the pace allows."""
        # The empty context keeps her document out of the room's frames.
        self._loop.call_soon_threadsafe(self._tick_after, 0, context=Context())

    def _tick_after(self, seconds: float) -> None:
        if self._timer:
            self._timer.cancel()
        due = max(self._loop.time() + seconds, self._earliest)
        self._timer = self._loop.call_at(due, self._tick)

    def _tick(self) -> None:
        present = [seat for seat in self._her_seats if seat.session()]
        if present and present[-1] is not self.leader:
            self.hand_to(present[-1])
        now, self.is_led = self._loop.time(), bool(present)
        self._led_at = now if self.is_led else self._led_at
        if self.is_open and now > self._led_at + UNUSED_SECONDS:
            self.end()
        if not self.is_open:
            return
        self._tick_after(_QUIET_SECONDS)
        seats = [seat for seat in self._students if seat.session()]
        listeners = [seat for seat in seats if seat.following and seat.listening]
        self._earliest = now + pacing.room_seconds(len(listeners))
        self._count(seats)
        if not all([self._send_frames(listeners), self._refresh_some(seats)]):
            self._tick_after(0)

    def _count(self, seats: list[Seat]) -> None:
        following = sum(seat.following for seat in seats)
        if (self.following, self.exploring) != (counts := (following, len(seats) - following)):
            self.following, self.exploring = counts
            self.leader.ask_to_refresh()

    def _send_frames(self, listeners: list[Seat]) -> bool:
        """Send each follower what it lacks, and say whether all are now up to date."""
        frames_in = cache(self._advance)

        @cache
        def message(frames: SharedFrames, last_frame: int) -> SharedMessage:
            return SharedMessage("nhdash-room", frames.since(last_frame))

        complete = True
        for seat in listeners:
            frames, last = frames_in(style_of(seat.board)), seat.last_frame
            if last < frames.number and message(frames, last).send_unless_behind(seat.session()):
                seat.last_frame = frames.number
            complete &= seat.last_frame >= frames.number and not frames.drawing
        return complete

    def _advance(self, style: Style) -> SharedFrames:
        board = self.leader.board
        if style not in self._frames or self._frames[style].board is not board:
            self._frames[style] = SharedFrames(board, style)
        with board.lock:
            shown = self.shows_answer(board)
            state = view_state(board) | {"answer_shown": shown}
            texts = lesson_texts(board.current_lesson, withhold_answer=not shown)
            self._frames[style].advance({"state": state, "lesson_texts": texts})
        return self._frames[style]

    def _refresh_some(self, seats: list[Seat]) -> bool:
        """Ask the pages that have waited longest to renew their controls. Say if that is all."""
        board, common = self.leader.board, (self.leader, self.is_led, self.answered)
        # By whether a page follows.
        wanted = {True: (*common, board.choices.revision, board.finished), False: common}
        stale = [seat for seat in seats if seat.refreshed_for != wanted[seat.following]]
        stale.sort(key=lambda seat: seat.refreshed_at)
        for seat in stale[: pacing.CONTROLS_PER_FRAME]:
            seat.refreshed_for, seat.refreshed_at = wanted[seat.following], time.monotonic()
            seat.ask_to_refresh()
        return len(stale) <= pacing.CONTROLS_PER_FRAME
