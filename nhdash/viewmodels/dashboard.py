"""One user's dashboard: the choices, the tabs that follow them, and the link that restores them."""

import contextlib
import secrets
import threading
import time
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Self
from urllib.parse import urlencode

import param

from nhdash.computing.jit import is_compiling
from nhdash.files.lessons import Lesson, tour
from nhdash.inputs import InputError, quote
from nhdash.jobs.pool import Pool, shared_pool
from nhdash.jobs.stream import Stream
from nhdash.jobs.subscriptions import Computation
from nhdash.viewmodels import links
from nhdash.viewmodels.choices import SLIDER_TOP
from nhdash.viewmodels.tab import Card, M, Tab, combined_choices
from nhdash.viewmodels.tab_model import TabModel

_ANIMATION_SECONDS = 0.1
_MOST_NOTICES = 4

# For a page that lost its connection and comes back: the runs of the dashboards that were polled
# last, by their token and then by the key of the tab.
_resumable: dict[str, dict[str, dict[Computation, Stream]]] = {}
_MOST_RESUMABLE = 200


class DashboardModel(param.Parameterized):
    """The state behind a page with these tabs. Results arrive in `poll`, never in between."""

    notice = param.String(doc="Why the last input was refused, as plain text")

    def __init__(
        self, tabs: Sequence[Tab], pool: Pool | None = None, lessons: Sequence[Lesson] = ()
    ) -> None:
        super().__init__()
        self.choices = combined_choices(tuple(tabs))()
        self.use_lessons(lessons or tour())
        self.tabs = {tab.key: tab for tab in tabs}
        self.pool, self.token = pool or shared_pool(), secrets.token_hex(8)
        # A notebook runs its cells and the browser's messages on different threads.
        self.lock = threading.RLock()
        self._models: dict[str, TabModel] = {}
        self._followed: set[str] = set()  # tabs that are worked on even when they are out of view
        self._polling = False
        self._polled_revision: int | None = None
        self.polls = 0
        self._animation_due = 0.0
        self._paused_elsewhere = False  # while a tab that `opens_paused` is in view
        self.choices.param.watch(self._begin_lesson, "lesson", onlychanged=False)
        links.keep_lone_chart_in_view(self.choices, self.tabs)

    @property
    def tab(self) -> TabModel:
        """The view model of the tab in view."""
        return self._model_of(self.choices.tab)

    def use_lessons(self, lessons: Sequence[Lesson]) -> None:
        """Make these the steps of the tour."""
        self._lessons, self.choices._lesson_count = lessons, len(lessons)

    @property
    def lessons(self) -> Sequence[Lesson]:
        """The steps of the tour."""
        return self._lessons

    @property
    def current_lesson(self) -> Lesson | None:
        """The step in view, if the tour is open."""
        return self._lessons[self.choices.lesson - 1] if self.choices.lesson else None

    @property
    def lesson_plots(self) -> tuple[str, ...]:
        """The names of the charts that the step in view brings forward."""
        return self.current_lesson.plots if self.current_lesson else ()

    def view_model(self, model_class: type[M]) -> M:
        """A tab's view model, under its own type. From now on it is worked on, in view or not.

        Parameters
        ----------
        model_class : type of TabModel
            Such as `nhdash.tabs.overview.Overview`.

        Returns
        -------
        TabModel
            The dashboard's instance of that class.
        """
        for key, tab in self.tabs.items():
            if tab.model is model_class and isinstance(model := self._follow(key), model_class):
                return model
        raise InputError(f"model_class: {quote(model_class)} is not the view model of a tab")

    def _model_of(self, key: str) -> TabModel:
        with self.lock:
            if key not in self._models:
                self._models[key] = self.tabs[key].model(self.choices, self.pool)
            return self._models[key]

    def _follow(self, key: str) -> TabModel:
        self._followed = self._followed | {key}
        self.request_poll()
        return self._model_of(key)

    @property
    def _worked_on(self) -> list[TabModel]:
        return [self._model_of(key) for key in dict.fromkeys([self.choices.tab, *self._followed])]

    @property
    def cards(self) -> dict[str, Card]:
        """The cards of the tab in view, by name."""
        return {card.name: card for card in self.tabs[self.choices.tab].cards}

    @property
    def cards_on_screen(self) -> dict[str, Card]:
        """The cards that the page draws, by the name of their place."""
        cards = self.tabs[self.choices.tab].cards_in_view(self.choices)
        only = self.card_alone
        return {place: card for place, card in cards.items() if only is None or card is only}

    @property
    def card_alone(self) -> Card | None:
        """The card that fills the screen or is embedded, if one is."""
        return self.cards.get(self.choices.embed or self.choices.full)

    @property
    def finished(self) -> bool:
        """Whether all work has ended by itself, and not by a pause."""
        return not (self.choices.paused or self.busy)

    @property
    def busy(self) -> bool:
        """Whether more results are on their way."""
        with self.lock:
            tabs = self._worked_on
            return (
                any(tab.subscriptions.waiting_for or tab.is_moving for tab in tabs)
                or self._animating
            )

    @property
    def looks_still(self) -> bool:
        """Whether the results that are on their way will not move the charts visibly."""
        with self.lock:
            return self.tab.subscriptions.looks_still and not (
                self._animating or self.tab.is_moving
            )

    @property
    def _animating(self) -> bool:
        return self.choices.animate and not self.choices.paused and self.tab.uses_energy

    def choose(self, key: str, value: object) -> None:
        """Change one choice, and reset those that it outdates.

        Parameters
        ----------
        key : str
            A key of the page's URL.
        value : object
            A value, or its text. A bad one raises InputError, and changes nothing.
        """
        with self.lock:
            if key != "reached":
                self.choices.choose(key, value)
                return
            self.tab.go_to(links.read_reached(value, self.tab.pausable))
            self.choices.paused = True
            self.request_poll()

    def visit(self, tab: object) -> None:
        """Change tab as the page's header does, which obeys `opening_energy` and `opens_paused`.

        Parameters
        ----------
        tab : str
            The tab's key.
        """
        with self.lock:
            if tab != self.choices.tab:
                left = self.tabs[self.choices.tab]
                self.choose("tab", tab)
                if left.opens_paused:
                    self.choices.paused = self._paused_elsewhere
                self._paused_elsewhere = self.choices.paused
                self._arrive()

    def _arrive(self, given: Collection[str] = ()) -> None:
        """Make the choices that the tab in view opens with, apart from the keys that are given."""
        if "E" not in given:
            self._lower_energy()
        if self._opens_paused and not {"paused", "animate", "lesson"} & set(given):
            self.choices.paused = True

    @property
    def _opens_paused(self) -> bool:
        return self.tabs[self.choices.tab].opens_paused

    def _lower_energy(self) -> None:
        energy, opening = self.choices.E, self.tabs[self.choices.tab].opening_energy
        if opening is not None and energy > opening:
            self.choices.E = opening
            self.choices.return_E = energy

    def _begin_lesson(self, _event: param.parameterized.Event) -> None:
        if lesson := self.current_lesson:
            self.restart_with(links.baseline(type(self.choices), lesson))
            if "reached" in lesson.settings:
                self.choose("reached", lesson.settings["reached"])

    def restart_with(self, values: Mapping[str, object]) -> None:
        """Start the runs again with these values of all the choices, apart from the screen's."""
        self.choices.choose("tab", values["tab"])
        self.reset()  # first, since it may change choices too
        links.choose_view(self.choices, values)

    @contextlib.contextmanager
    def noting_refusals(self) -> Iterator[None]:
        """Turn bad input into the `notice`, which good input clears."""
        try:
            yield
            self.notice = ""
        except InputError as error:
            self.notice = str(error)

    def open(self, query: Mapping[str, str]) -> None:
        """Apply a URL's keys. The `notice` names bad ones, and the good ones still apply.

        Parameters
        ----------
        query : mapping of str to str
            Each key with its text.
        """
        if refusals := [f"{each}." for each in self.apply(query)]:
            more = " …" if len(refusals) > _MOST_NOTICES else ""
            self.notice = (
                "Part of the link was ignored. " + " ".join(refusals[:_MOST_NOTICES]) + more
            )
        for key, streams in _resumable.pop(query.get("resume", ""), {}).items():
            if key in self.tabs:
                self._model_of(key).subscriptions.resume(streams)

    def apply(self, query: Mapping[str, str]) -> list[InputError]:
        """Apply a URL's good keys, and give the errors of the others.

        Parameters
        ----------
        query : mapping of str to str
            Each key with its text.

        Returns
        -------
        list of InputError
            One for each key that was refused.
        """
        refusals = []
        for key in self.choices.in_order(filter(links.is_setting, query)):
            try:
                self._choose_from_url(key, query[key])
            except InputError as error:
                refusals.append(error)
        self._arrive(query)
        return refusals

    def return_to(self, query: Mapping[str, str]) -> None:
        """Go back to the state of an earlier link, in which a missing key means its default.

        Parameters
        ----------
        query : mapping of str to str
            Each key with its text.
        """
        with self.lock:
            query = {**query, **self.choices.kept_on_back(query)}
            for key, default in self.choices.defaults().items():
                if key not in (*links.SCREEN, *query) and getattr(self.choices, key) != default:
                    self.choices.choose(key, default)
            self.open({key: text for key, text in query.items() if key not in links.SCREEN})

    def _choose_from_url(self, key: str, text: str) -> None:
        try:
            self.choose(key, text)
        except InputError as error:
            try:  # a + that was typed into a URL arrives as a space
                self.choose(key, text.replace(" ", "+"))
            except InputError:
                raise error from None

    def pause_point(self) -> dict[str, str]:
        """The URL key that says where paused work stops. Running work ends at its budget."""
        return links.write_reached(self.tab, caught_up=True) if self.choices.paused else {}

    def settings(self) -> dict[str, str]:
        """The URL keys that restore this state."""
        return self._keys_beyond(self.current_lesson)

    def step_settings(self) -> dict[str, str]:
        """The URL keys with which a step of a lesson would open this view."""
        keys = self._keys_beyond(None).items()
        return {key: text for key, text in keys if key not in ("lesson", *links.SCREEN)}

    def _keys_beyond(self, lesson: Lesson | None) -> dict[str, str]:
        usual = links.baseline(type(self.choices), lesson)
        keys = self.choices.texts_unlike(usual) | self.pause_point()
        return keys | {"paused": "0"} if self._opens_paused and not self.choices.paused else keys

    def query(self, *left_out: str) -> str:
        """The query of the link that restores this state.

        Parameters
        ----------
        *left_out : str
            Keys that should stay with this screen.

        Returns
        -------
        str
            What follows the ? of the page's address.
        """
        kept = {key: text for key, text in self.settings().items() if key not in left_out}
        return urlencode(kept, safe=",:")

    def snapshot(self) -> dict[str, str]:
        """The URL keys that repeat the picture in view, even of a run that is under way."""
        return links.snapshot(self.tab, self.busy)

    def provenance(self) -> dict[str, str]:
        """What reproduces a downloaded table: every choice, and how far each run got."""
        return links.provenance(self.tab, self.snapshot())

    def status(self) -> str:
        """What the tab in view is doing, in a few words."""
        subscriptions = self.tab.subscriptions
        shown = [run for run, stream in subscriptions.streams.items() if stream.latest]
        if missing := [each for each in subscriptions.waiting_for if each not in shown]:
            return "Compiling, once only…" if is_compiling() else f"Computing {missing[0].label}…"
        return "Running" if self.busy else "Paused" if self.choices.paused else "Finished"

    def problems(self) -> list[str]:
        """Why computations have failed, in words."""
        return [problem for tab in self._worked_on for problem in tab.problems]

    def toggle_pause(self) -> None:
        """Play if paused, and pause if playing."""
        self.choose("paused", not self.choices.paused)

    def step(self) -> None:
        """Pause, and take one visible step: a run doubles."""
        with self.lock:
            self.choose("paused", True)
            self.tab.step()
            self.request_poll()

    def reset(self) -> None:
        """Start the runs of the tab in view again."""
        with self.lock:
            self.tab.reset()
            self.request_poll()

    def request_poll(self) -> None:
        """Set `needs_poll`, though no choice has changed."""
        self._polled_revision = None

    @property
    def needs_poll(self) -> bool:
        """Whether `poll` could change anything."""
        return self._stale or self.busy

    @property
    def _stale(self) -> bool:
        return self._polled_revision != self.choices.revision

    def poll(self) -> Self:
        """Take in the results that are ready, without waiting, and return this dashboard."""
        with self.lock:
            if self._polling:  # a watcher of a result has called, and must see that result
                return self
            self._polling = True
            try:
                self._poll()
            finally:
                self._polling = False
        return self

    def _poll(self) -> None:
        if self._animating:
            self._move_energy()
        self._polled_revision, worked_on = self.choices.revision, self._worked_on
        for tab in list(self._models.values()):
            if tab in worked_on:
                tab.poll()
            else:
                tab.subscriptions.release_all()
        self._keep_resumable()
        self.polls += 1

    def _keep_resumable(self) -> None:
        streams = {key: tab.subscriptions.streams for key, tab in self._models.items()}
        _resumable.pop(self.token, None)  # so that it becomes the newest
        _resumable[self.token] = streams
        for oldest in list(_resumable)[:-_MOST_RESUMABLE]:  # a copy: pages poll on several threads
            _resumable.pop(oldest, None)

    def _move_energy(self) -> None:
        # Not before this energy is solved, or a slow machine would show only gaps.
        waiting_for = self.tab.subscriptions.waiting_for
        solved = not any(each.priority.is_short_solve for each in waiting_for)
        if solved and time.monotonic() >= self._animation_due:
            self._animation_due = time.monotonic() + _ANIMATION_SECONDS
            following = round(self.choices.E + 0.01, 2)
            self.choices.E = following if following <= SLIDER_TOP else 0.1

    def leave(self) -> None:
        """Stop all work. A later `poll` takes it up again."""
        with self.lock:
            for tab in self._models.values():
                tab.subscriptions.release_all()
