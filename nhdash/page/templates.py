"""Templates of figures. Each is composed once, and every browser builds its own figure from it.

Figures on the server would cost half a second of its event loop for each page and each tab.
"""

from collections.abc import Hashable

from nhdash.charts import Chart, Layer
from nhdash.charts.style import Style
from nhdash.core.results import LongWork
from nhdash.runs.pool import Job, Priority, io_pool

# Bounded, because there are only so many charts and styles.
_jobs: dict[Hashable, Job[str]] = {}


def template(chart: Chart, style: Style, is_inset: bool) -> str | None:
    """The JSON of an empty figure for charts like this one, or None until it has been composed."""
    axes = chart.x.log, chart.y.log, chart.square, chart.aligned, bool(chart.inset)
    key = style, is_inset, axes, *map(_appearance, chart.layers)
    if (job := _jobs.get(key)) is None:
        job = _jobs[key] = io_pool().request(Priority.IO, _compose, chart, style, is_inset, key=key)
    if job.error:
        _jobs.pop(key, None)  # another page's thread may have been first
        raise job.error
    return job.latest


def _appearance(layer: Layer) -> Hashable:
    """What only a new figure can change: a layer's shapes, their look, and whether they hover."""
    has_bars = layer.kind == "points" and layer.low is not None and layer.barred
    return layer.kind, has_bars, layer.look, bool(layer.name), layer.notes is None


def _compose(chart: Chart, style: Style, is_inset: bool) -> LongWork[str]:
    from nhdash.page.compose import compose  # HoloViews can load while the browser does

    yield compose(chart, style, is_inset)
