"""One chart as a link would show it once its work has ended, without the work of other charts."""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

from nhdash.charts import Chart
from nhdash.computing.results import LongWork, T
from nhdash.files.lessons import Lesson
from nhdash.inputs import InputError, check_choice
from nhdash.jobs.pool import Pool
from nhdash.jobs.stream import G, Grow, Schedule
from nhdash.jobs.subscriptions import Arguments, Computation, Subscriptions
from nhdash.tabs import TABS
from nhdash.tabs.spectrum import SpectrumModel
from nhdash.viewmodels import Tab
from nhdash.viewmodels.dashboard import DashboardModel

_POLL_SECONDS = 0.002
# Where work stops unless the keys say otherwise. The page's own budgets for the Spectrum tab would
# take many seconds a frame, and its wave begins with no sites.
_EIGENVALUES, _MAP_REFINEMENTS, _SITES = 10_000, 12, 150
# Slow work by its key, with all the results that come of it. Any other work is always done.
_RESULTS_OF = {
    "run": {"run", "marked", "comparison", "residuals"},
    "sweep": {"sweep"},
    "quick-density": {"trace"},
    "table": {"table", "row", "law"},
    "row": {"row"},
    "peak": {"peak"},
    "stepped": {"stepped"},
    "ahead": set(),
    "atlas": {"atlas"},
    "zoomed-atlas": {"atlas"},
    "close": {"close", "comparison", "residuals"},
    "roughness": {"roughness", "measured"},
    "ordinary": {"ordinary"},
    "linear": {"linear"},
    "linear-closeup": {"linear_close"},
    "chains": {"cloud", "view", "profile", "state"},
    "skin": {"skin"},
    "map": {"gamma_map"},
    "potential": {"potential"},
    "flux": {"flux"},
    "rho": {"rho"},
    "winding": {"winding"},
    "pseudospectrum": {"pseudospectrum"},
    "line": {"line"},
    "ratios": {"ratios"},
    "complex-ratios": {"complex_ratios"},
    "curve": {"curve", "solver_density"},
    "growth": {"growth"},
}


class _ChartsWork(Subscriptions):
    """Leaves out what the chart does not read, and takes each run straight to its budget."""

    def __init__(self, pool: Pool) -> None:
        super().__init__(pool)
        self.read: set[str] | None = None  # no work is done until this is known

    def _is_read(self, computation: Computation) -> bool:
        results = _RESULTS_OF.get(computation.key)
        return self.read is not None and (results is None or bool(results & self.read))

    def latest(
        self,
        computation: Computation,
        work: Callable[[*Arguments], LongWork[T]],
        *arguments: *Arguments,
    ) -> T | None:
        return super().latest(computation, work, *arguments) if self._is_read(computation) else None

    def stream(
        self,
        computation: Computation,
        start: partial[G],
        grow: Grow[G],
        budget: int,
        schedule: Schedule,
    ) -> G | None:
        if not self._is_read(computation):
            return None
        at_once = Schedule(first=budget, settled=0) if self._playing else schedule
        return super().stream(computation, start, grow, budget, at_once)


def tab_of(chart: str) -> tuple[Tab, str]:
    """The tab that has a chart, and the chart's name as the tab spells it."""
    homes = {card.name: tab for tab in TABS for card in tab.cards}
    name = check_choice("chart", chart, homes)
    return homes[name], name


class Still:
    """A chart with a link's keys. Making one checks them, and starts no work.

    `held` is the key that keeps its value even where a later key would reset it.
    """

    def __init__(
        self, chart: str, keys: Mapping[str, str], held: str = "", lessons: Sequence[Lesson] = ()
    ) -> None:
        tab, name = tab_of(chart)
        self._board = board = DashboardModel(TABS, lessons=lessons)
        self._card = next(card for card in tab.cards if card.name == name)
        # A lesson changes the tab, and a change of tab may change E and pause.
        board.choose("lesson", keys.get("lesson", 0))
        board.visit(tab.key)
        board.tab.subscriptions = self._work = _ChartsWork(board.pool)
        self.choices = choices = board.choices
        for key in choices.in_order(keys.keys() - {"lesson", "reached"}):
            if key in ("tab", "full", "embed"):  # the chart's name overrules these
                type(choices)().choose(key, keys[key])
            else:
                board.choose(key, keys[key])
        if held in choices.url_keys() and getattr(choices, held) != float(keys[held]):
            board.choose(held, keys[held])
        board.choose("full", name)
        usual = [] if "paused" in keys and not choices.paused else self._usual_counts()
        if counts := usual + ([keys["reached"]] if "reached" in keys else []):
            board.choose("reached", ",".join(counts))  # of two counts, the later holds
        self._refuse_what_a_still_lacks()
        if (zoom := choices.zoom.of(name)) and self._card.on_zoom:
            self._card.on_zoom(board.tab, (zoom.left, zoom.right), (zoom.bottom, zoom.top))
        self._poll()
        self._draw()

    def _usual_counts(self) -> list[str]:
        """Parts of the key `reached`. The histograms of ratios obey `steps` instead."""
        if isinstance(tab := self._board.tab, SpectrumModel) and self._card.choice != "histogram":
            chains = math.ceil(_EIGENVALUES / tab.choices.size)
            return [f"chains:{chains}", f"map:{_MAP_REFINEMENTS}"]
        return [f"sites:{_SITES}"] if self._card.name == "wave" else []

    def _refuse_what_a_still_lacks(self) -> None:
        chosen = self.choices.as_dict()
        for key in "animate", "dive":
            if chosen[key]:
                raise InputError(f"{key}: a frame stands still. Leave this key out")
        if self._board.tab.is_moving:
            raise InputError("paused: a frame stands still. Give reached=sites:N instead")
        if chosen["own_matrix"]:
            raise InputError("own_matrix: a link does not hold the matrix. Leave this key out")

    def _poll(self) -> bool:
        """Whether more results are on their way."""
        if problems := self._board.poll().problems():
            raise InputError(problems[0].partition(" Reset ")[0])  # there is no such button here
        return self._board.busy

    def _draw(self) -> tuple[Chart, set[str]]:
        """The chart within its zoom, and the results that it read."""
        drawing = self._card.draw(self._board.tab)
        chart = drawing.chart
        if (zoom := self.choices.zoom.of(self._card.name)) and not self._card.sets_view:
            x = chart.x._replace(limits=(zoom.left, zoom.right))
            chart = replace(chart, x=x, y=chart.y._replace(limits=(zoom.bottom, zoom.top)))
        return chart, set(drawing.results)

    def finish(self, before: "Still | None" = None) -> Chart:
        """Do the work. A run goes on from where it stood `before`, if it is the same run."""
        if before:
            self._work.resume(before._work.streams)
        chart, read = self._draw()
        try:
            # With its results, a chart may read others that it had no use for until then.
            while self._work.read is None or not read <= self._work.read:
                self._work.read = read | (self._work.read or set())
                while self._poll():
                    time.sleep(_POLL_SECONDS)
                chart, read = self._draw()
        finally:
            self._board.leave()
        return chart
