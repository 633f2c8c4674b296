"""Templates of figures. Each is composed once, and every browser builds its own figure from it.

Figures on the server would cost half a second of its event loop for each page and each tab.
Templates are also kept on disk, so a prepared server never loads HoloViews, which takes seconds.
"""

import hashlib
import re
from collections.abc import Hashable
from functools import cache
from importlib.metadata import version
from pathlib import Path

from nhdash.charts import Chart, Layer
from nhdash.charts.style import Style
from nhdash.computing.disk_cache import Entry
from nhdash.computing.fingerprint import Sources
from nhdash.computing.results import LongWork
from nhdash.jobs.pool import Job, Priority, io_pool
from nhdash.resources import FOLDER

# Bounded, because there are only so many charts and styles.
_ready: dict[Hashable, str] = {}
_jobs: dict[Hashable, Job[str]] = {}

_PAGE = Path(__file__).parent
_SOURCES = Sources(
    [
        *(_PAGE / name for name in ("assets.py", "compose.py", "templates.py")),
        *_PAGE.parent.glob("charts/*.py"),
        FOLDER / "scripts/plots/ticks.js",
    ]
)
_SOURCE_DIGEST = _SOURCES.digest()


def template(chart: Chart, style: Style, is_inset: bool) -> str | None:
    """The JSON of an empty figure for charts like this one, or None until it has been composed."""
    axes = chart.x.log, chart.y.log, chart.square, chart.aligned, bool(chart.inset)
    key = style, is_inset, axes, *map(_appearance, chart.layers)
    if text := _ready.get(key):
        return text
    if (job := _jobs.get(key)) is None:
        entry = _entry(key)
        if kept := entry.load():
            return _ready.setdefault(key, kept)
        arguments = chart, style, is_inset, entry
        job = _jobs[key] = io_pool().request(Priority.BACKGROUND, _compose, *arguments, key=key)
    if job.error:
        _jobs.pop(key, None)  # another page's thread may have been first
        raise job.error
    return job.latest and _ready.setdefault(key, job.latest)


def templates(chart: Chart, style: Style) -> list[str | None]:
    """The `template` of a chart, and that of its inset if it has one."""
    own = template(chart, style, False)
    return [own, template(chart.inset, style, True)] if chart.inset else [own]


def _entry(key: Hashable) -> Entry[str]:
    name = hashlib.sha256(repr((key, _library_versions())).encode()).hexdigest()[:16]
    return Entry(f"template-{name}", _SOURCE_DIGEST)


@cache
def _library_versions() -> tuple[str, str]:
    return version("bokeh"), version("holoviews")


def _appearance(layer: Layer) -> Hashable:
    """What only a new figure can change: a layer's shapes, their look, and whether they hover."""
    has_bars = layer.kind == "points" and layer.low is not None and layer.barred
    return layer.kind, has_bars, layer.look, bool(layer.name), layer.notes is None, layer.level


def _compose(chart: Chart, style: Style, is_inset: bool, entry: Entry[str]) -> LongWork[str]:
    from nhdash.page.compose import compose  # HoloViews can load while the browser does

    # Each process numbers Bokeh's models from the same start, and a page must not get one id twice.
    text = re.sub(r'(?<="id": ")', f"{entry.name}-", compose(chart, style, is_inset))
    if _SOURCES.digest():  # after an upgrade, the late import above may have brought new code
        entry.save(text)
    yield text
