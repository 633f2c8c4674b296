"""Recording one tab by driving a real dashboard. A scene is all that the tab shows at a moment."""

import time
from collections.abc import Sequence
from typing import cast

from nhdash.handout.cards import CHOOSE_ENERGY, STYLES, CardRecorder
from nhdash.handout.energies import nearest
from nhdash.handout.values import Values
from nhdash.inputs import InputError
from nhdash.page.feed import ChartFeed
from nhdash.page.frames import readouts_of
from nhdash.viewmodels import Card, Tab
from nhdash.viewmodels.dashboard import DashboardModel
from nhdash.viewmodels.texts import as_text

# It would describe the machine that made the recording.
_RATE = "steps/s"
_POLL_SECONDS = 0.001
_LONGEST_POLL_SECONDS = 0.05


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

    def record(self, steps: int = 0) -> None:
        """Add a scene, once all its results are there."""
        self._finish()
        charts: dict[str, dict[str, object]] = {}
        for card in self._tab.cards:
            for option in options(self.board, card):
                if card.choice:
                    self.board.choose(card.choice, option)
                    self._finish()
                recorded = self._recorders[card.name, option].record()
                charts.setdefault(card.name, {})[option] = recorded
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
            "plays": self.board.tab.can_pause,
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
