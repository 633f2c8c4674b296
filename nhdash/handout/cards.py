"""Recording one card: the page's own feed, added up so that any moment can be shown on its own."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import cast

from nhdash.charts import Chart
from nhdash.charts.style import Style
from nhdash.handout.values import Values
from nhdash.page.feed import Changes, ChartFeed
from nhdash.viewmodels import Card, TabModel

# The cards on which a click chooses E. Any other click chooses something that is not recorded.
CHOOSE_ENERGY = ("gamma", "rho", "atlas", "resonances")
# The parts of captions that ask for a gesture which a handout lacks, and what stands there instead.
_CAPTIONS = {
    "Click to choose a point, drag to zoom, and point": "Click to choose E, and point",
    " Click to choose r.": "",
}
STYLES = {"light": Style(False, False), "dark": Style(True, False)}
_TEMPLATE_WAIT_SECONDS = 0.01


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
    """Records a card in both themes."""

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
        )
        # Where the server would compute afresh, a zoom could only magnify pixels or corners.
        self._zooming = {"zoomable": False} if card.on_zoom or card.on_drag else {}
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
            self._chart = chart
        return self._chart

    def _take(self, theme: str, changes: Changes) -> None:
        for name, news in cast(dict[str, Changes], changes).items():
            if name == "text":
                self._parts[theme][name] = self._values.number(news | self._zooming)
            else:
                figure = self._figures.setdefault((theme, name), _Figure(self._values))
                self._parts[theme][name] = figure.take(news)
