"""The dashboard as a script or a notebook holds it, and how it says that results are missing."""

import time
import warnings
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Self

from nhdash.inputs import check_real, quote
from nhdash.jobs.pool import Pool
from nhdash.tabs import with_extra_tabs
from nhdash.viewmodels import Tab
from nhdash.viewmodels.dashboard import DashboardModel

if TYPE_CHECKING:
    from panel.viewable import Viewable

    from nhdash.notebook.live import Live

_POLL_SECONDS = 0.005


class IncompleteWarning(RuntimeWarning):
    """Some of a dashboard's results are missing: time ran out, or a computation failed.

    Attributes
    ----------
    args : tuple of str
        The message, which says what is missing and why.

    Examples
    --------
    >>> import warnings
    >>> from nhdash.notebook import Dashboard
    >>> board = Dashboard(steps=10**11)
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     board.wait(0).leave()
    >>> caught[0].category.__name__
    'IncompleteWarning'
    """


class ComputationError(RuntimeError):
    """A computation failed, and `Dashboard.wait` was told to be strict.

    Attributes
    ----------
    args : tuple of str
        The message. The exception's `__cause__` is the original one.

    Examples
    --------
    >>> from nhdash.notebook import ComputationError, Dashboard
    >>> try:
    ...     Dashboard(tab="microscope", E="1/√2", point="T+T-r+").wait(strict=True)
    ... except ComputationError as error:
    ...     print(error)
    point: at this energy T₊T₋r₊ is inf, too far out for a close-up
    """


class Dashboard(DashboardModel):
    """The page's choices and results. As a cell's last line, it shows the page itself, live.

    In a script, results arrive only when `wait` or `poll` is called, never in between. In a
    notebook the plots stand still while a cell runs. Assigning to a name that is not a choice gives
    a warning.

    Parameters
    ----------
    pool : Pool, optional
        The threads that compute. By default, all dashboards share one pool.
    extra_tabs : iterable of Tab
        Tabs of your own, after nhdash's.
    **choices : object
        Keys of the page's URL, such as `tab`, `E`, `seed` and `steps`, as values or as text.

    Attributes
    ----------
    choices : Choices
        Every choice, as a param Parameter. `board.E` is short for `board.choices.E`.
    tab : TabModel
        The view model of the tab in view, whose Parameters are its results.
    tabs : dict of str to Tab
        The tabs' declarations, by key.
    cards : dict of str to Card
        The cards of the tab in view, by name.
    cards_on_screen : dict of str to Card
        Those that the page draws, by the name of their place.
    card_alone : Card or None
        The card that fills the screen or is embedded, if one is.
    busy : bool
        Whether more results are on their way.
    finished : bool
        Whether all work has ended by itself, and not by a pause.
    looks_still : bool
        Whether the results that are on their way will not move the charts visibly.
    needs_poll : bool
        Whether `poll` could change anything.
    notice : str
        Why the page last refused an input.
    polls : int
        How often it has been polled.
    token : str
        The name by which a page that lost its connection asks for its runs again.
    lock : threading.RLock
        Hold it to read several results as of one moment, while the dashboard is `live`.

    Examples
    --------
    >>> from nhdash.notebook import Dashboard
    >>> board = Dashboard(E="2/√3", steps=10**5).wait()
    >>> board.tab.run.steps, board.query()
    (100000, 'tab=overview&E=1.1547005383792517&seed=0&steps=1e5')
    >>> board.E = 1.5
    >>> board.wait()
    <Dashboard tab=overview&E=1.5&seed=0&steps=1e5: Finished>
    """

    def __init__(
        self, pool: Pool | None = None, /, *, extra_tabs: Iterable[Tab] = (), **choices: object
    ) -> None:
        self._live: Live | None = None
        super().__init__(with_extra_tabs(extra_tabs), pool)
        for key in self.choices.in_order(choices):
            self.choose(key, choices[key])
        self._arrive(choices)
        self._ready = True

    def wait(self, seconds: float = 120, *, strict: bool = False) -> Self:
        """Compute until the results are complete.

        If time runs out or a computation fails, the results so far stay, with an IncompleteWarning.

        Parameters
        ----------
        seconds : float
            The longest time to wait. Waiting again goes on from where the work has got to.
        strict : bool
            Raise TimeoutError or ComputationError instead of warning.

        Returns
        -------
        Dashboard
            This dashboard.
        """
        limit = check_real("seconds", seconds, 0, 1e6)
        deadline = time.monotonic() + limit
        with self.lock:
            if self._polling:
                raise RuntimeError("A watcher of a result cannot wait for further results")
        while self.poll().busy and time.monotonic() < deadline:
            time.sleep(_POLL_SECONDS)
        if strict and (errors := [error for tab in self._worked_on for error in tab.errors]):
            raise ComputationError(" ".join(self.problems())) from errors[0]
        if self.busy and strict:
            raise TimeoutError(self._why_unfinished(limit))
        for message in [*self.problems(), *([self._why_unfinished(limit)] if self.busy else [])]:
            warnings.warn(message, IncompleteWarning, stacklevel=2)
        return self

    def _why_unfinished(self, seconds: float) -> str:
        if self._animating:
            return "The results are partial: an animation never finishes."
        labels = [each.label for tab in self._worked_on for each in tab.subscriptions.waiting_for]
        return f"The results are partial: after {seconds:g} s, still computing {'; '.join(labels)}."

    def live(self) -> Self:
        """Keep polling in the background, so that whatever is bound to a result follows it.

        This needs a notebook or `panel serve`. Showing the page or a `dynamic_map` does it too.
        """
        self._live_updates().start()
        return self

    def on_frame(self, listener: Callable[[], object]) -> None:
        """While the dashboard is `live`, call `listener()` after each round of new results.

        Parameters
        ----------
        listener : callable
            It takes no arguments.
        """
        self._live_updates().listeners.append(listener)

    def leave(self) -> None:
        """Stop all work. A later `poll` takes it up again, as does any change if it is `live`."""
        with self.lock:
            super().leave()
            if self._live:
                self._live.rest()

    def _live_updates(self) -> "Live":
        from nhdash.notebook.live import Live  # a script need not load Panel

        self._live = self._live or Live(self, IncompleteWarning)
        return self._live

    def __panel__(self) -> "Viewable":
        return self._live_updates().page()

    def _repr_mimebundle_(self, include: object = None, exclude: object = None) -> object:
        from nhdash.page.panel_internals import show_in_notebook

        return show_in_notebook(self.__panel__)

    def __str__(self) -> str:
        return repr(self)

    def __repr__(self) -> str:
        return f"<Dashboard {self.query()}: {'Not computed' if self._stale else self.status()}>"

    if not TYPE_CHECKING:  # or a type checker would accept any misspelt name

        def __getattr__(self, name):
            choices = vars(self).get("choices")
            if choices is None or name not in choices.url_keys():
                raise AttributeError(f"A Dashboard has no attribute {name!r}")
            return getattr(choices, name)

        def __setattr__(self, name, value):
            if name.startswith("_") or "_ready" not in vars(self) or name in self.param:
                super().__setattr__(name, value)
            elif name in (*self.choices.url_keys(), "reached"):
                self.choose(name, value)
            else:
                if not hasattr(self, name):
                    warnings.warn(
                        f"{quote(name)} is not a choice, so it changes nothing", stacklevel=2
                    )
                super().__setattr__(name, value)
