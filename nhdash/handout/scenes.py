"""Recording one tab by driving a real dashboard. A scene is all that the tab shows at a moment."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import cast

from nhdash.charts import Chart, Layer
from nhdash.charts.style import Style
from nhdash.handout.values import Values
from nhdash.inputs import InputError
from nhdash.page.feed import Changes, ChartFeed
from nhdash.page.frames import readouts_of
from nhdash.viewmodels import Card, Tab, TabModel
from nhdash.viewmodels.dashboard import DashboardModel
from nhdash.viewmodels.texts import as_text

# The cards on which a click chooses E. Any other click chooses something that is not recorded.
CHOOSE_ENERGY = ("gamma", "rho", "atlas", "resonances")
# The parts of captions that ask for a gesture which a handout lacks, and what stands there instead.
_CAPTIONS = {
    "Click to choose a point, drag to zoom, and point": "Click to choose E, and point",
    " Click to choose r.": "",
    " Drag r₀.": "",
    "Step adds one site, and drops its r into the histogram. Play speeds up.": "Step adds a site "
    "and drops its r into the histogram. After ten sites it speeds up.",
    "Drag φ, or drag 1/r to start again there.": "Drag φ or 1/r.",
}
# The browser draws this card's handles by itself, and any other's would need the server.
_SKETCHED = "one-step"
# These choose their points by the key `zoom`.
_REDRAWN = ("wave", "after")
STYLES = {"light": Style(False, False), "dark": Style(True, False)}
_TEMPLATE_WAIT_SECONDS = 0.01
# It would describe the machine that made the recording.
_RATE = "steps/s"
_POLL_SECONDS = 0.001
_LONGEST_POLL_SECONDS = 0.05


class _Figure:
    """All that a browser's figure has been sent since its template."""

    def __init__(self, values: Values) -> None:
        self._values = values
        self._parts: dict[str, int] = {}
        self._columns: dict[tuple[object, ...], int] = {}

    def take(self, changes: Mapping[str, object]) -> int:
        """Add some changes, and give the number of the whole."""
        if "template" in changes:
            self._parts, self._columns = {}, {}
        for name, value in changes.items():
            if name != "columns":
                self._parts[name] = self._values.number(value)
        for column in cast(Sequence[Sequence[object]], changes.get("columns", ())):
            self._columns[column[0], column[1]] = self._values.column_number(column)
        return self._values.number({**self._parts, "columns": list(self._columns.values())})


class CardRecorder:
    """Records a card in both themes: its feed, added up so that any moment can be shown alone."""

    def __init__(self, card: Card, model: TabModel, values: Values) -> None:
        self._card, self._values = card, values
        self._chart: Chart | None = None
        recordable = replace(
            card,
            chart=self._make_chart,
            on_click=card.on_click if card.name in CHOOSE_ENERGY else None,
            on_drag=None,
            on_zoom=None,
            sets_view=False,
            on_undo_zoom=None,
            on_resize=None,
            # Where the server would compute afresh, a zoom could only magnify pixels or corners.
            zoomable=card.zoomable and not (card.on_zoom or card.on_drag or card.name in _REDRAWN),
        )
        self._feeds = {theme: ChartFeed(recordable, model) for theme in STYLES}
        self._figures: dict[tuple[str, str], _Figure] = {}
        self._parts: dict[str, dict[str, int]] = {theme: {} for theme in STYLES}

    def record(self) -> dict[str, dict[str, int]]:
        """For each theme, the numbers of the chart's text and figures as they are now."""
        self._chart = None
        for theme, feed in self._feeds.items():
            self._take(theme, feed.changes(STYLES[theme]))
            while feed.waiting:
                time.sleep(_TEMPLATE_WAIT_SECONDS)
                self._take(theme, feed.changes(STYLES[theme]))
        return {theme: dict(parts) for theme, parts in self._parts.items()}

    def _make_chart(self, model: TabModel) -> Chart:
        """Once for both themes."""
        if self._chart is None:
            chart = self._card.chart(model)
            for live, recorded in _CAPTIONS.items():
                if live in chart.caption:
                    chart = replace(chart, caption=chart.caption.replace(live, recorded))
            if self._card.name in _REDRAWN:
                chart = replace(chart, layers=tuple(map(_in_single_precision, chart.layers)))
            self._chart = chart if self._card.name == _SKETCHED else replace(chart, handles=())
        return self._chart

    def _take(self, theme: str, changes: Changes) -> None:
        for name, news in cast(dict[str, Changes], changes).items():
            if name == "text":
                self._parts[theme][name] = self._values.number(news)
            else:
                figure = self._figures.setdefault((theme, name), _Figure(self._values))
                self._parts[theme][name] = figure.take(news)


def _in_single_precision(layer: Layer) -> Layer:
    """For a plot that cannot be magnified, this halves the size and moves no pixel."""
    return replace(layer, x=layer.x.astype("f4"), y=layer.y.astype("f4"))


class TabRecorder:
    """A paused dashboard with one tab in view."""

    def __init__(self, tabs: Sequence[Tab], tab: Tab, values: Values) -> None:
        self.board, self._tabs, self._tab, self._values = DashboardModel(tabs), tabs, tab, values
        self.board.choices.param.update(tab=tab.key, paused=True)
        self._recorders = {
            (card.name, option): CardRecorder(card, self.board.tab, values)
            for card in tab.cards
            for option in options(self.board, card)
        }
        self._scenes: list[list[dict[str, object]]] = []

    def warm_up(self) -> None:
        """Start on the curves and the templates, which take longest and can be made together."""
        self.board.poll()
        for card in self._tab.cards:
            for style in STYLES.values():
                ChartFeed(card, self.board.tab).changes(style)

    def begin(self, energy: float) -> None:
        """Start on the next energy, which is solved while other work goes on."""
        self.board.choose("E", energy)
        self.board.poll()
        self._scenes.append([])

    def record_run(self, steps: int) -> None:
        """Add a scene with a Monte Carlo run of so many steps, and the orbit one step further."""
        moves = len(self._scenes[-1])
        self.board.choose("reached", f"run:{steps}" + (f",orbit:{moves}" if moves else ""))
        self.record(steps)

    def skip(self) -> None:
        """Leave out the next energy."""
        self._scenes.append([])

    def record_chain(self, lengths: Sequence[int]) -> None:
        """Add a scene for each of these numbers of sites. They share the main plot of the last."""
        self.board.choose("reached", f"sites:{lengths[-1]}")
        main = {card.name: self._record_card(card) for card in self._tab.cards if card.main}
        self.board.reset()
        for sites in lengths:
            if sites:
                self.board.choose("reached", f"sites:{sites}")
            self.record(sites, main)

    def _record_card(self, card: Card) -> dict[str, object]:
        recorded: dict[str, object] = {}
        for option in options(self.board, card):
            if card.choice:
                self.board.choose(card.choice, option)
                self._finish()
            recorded[option] = self._recorders[card.name, option].record()
        return recorded

    def record(self, steps: int = 0, known: Mapping[str, dict[str, object]] = {}) -> None:
        """Add a scene, once all its results are there. Some cards may be `known` already."""
        self._finish()
        charts = {
            card.name: known.get(card.name) or self._record_card(card) for card in self._tab.cards
        }
        report = readouts_of(self.board.tab)
        rows = cast(list[tuple[str, str]], report["readouts"])
        report["readouts"] = [row for row in rows if row[0] != _RATE]
        self._scenes[-1].append(
            {"steps": steps, "report": self._values.number(report), "charts": charts}
        )

    def recording(self, energies: Sequence[float]) -> dict[str, object]:
        """handout/types.d.ts calls this a RecordedTab."""
        cards = self._tab.cards
        return {
            "counts": next((work.key for work in self.board.tab.pausable), ""),
            "opens_paused": self._tab.opens_paused,
            "choices": {card.name: card.choice for card in cards if card.choice},
            "clicks": {
                card.name: self._clicks(card, energies)
                for card in cards
                if card.name in CHOOSE_ENERGY
            },
            "scenes": self._scenes,
        }

    def _clicks(self, card: Card, energies: Sequence[float]) -> list[int]:
        """Where a click at each energy leads. Near a resonance's mark, that is the resonance."""
        board, chosen = DashboardModel(self._tabs), []
        board.choose("tab", self._tab.key)
        assert card.on_click
        for energy in energies:
            card.on_click(board.tab, energy, 1)
            chosen.append(nearest(energies, board.choices.E))
        return chosen

    def _finish(self) -> None:
        wait = _POLL_SECONDS
        while self.board.poll().busy:
            time.sleep(wait)
            wait = min(1.2 * wait, _LONGEST_POLL_SECONDS)
        if problems := self.board.problems():
            raise InputError(f"cannot record E = {self.board.choices.E:g}. {problems[0]}")


def options(board: DashboardModel, card: Card) -> list[str]:
    """The values of the buttons in a card's heading, or one empty value if it has none."""
    if not card.choice:
        return [""]
    return [as_text(value) for value in board.choices.param[card.choice].objects]


def nearest(energies: Sequence[float], energy: float) -> int:
    """The place of the nearest of some energies."""
    return min(range(len(energies)), key=lambda place: abs(energies[place] - energy))
