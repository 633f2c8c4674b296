"""Templates of figures. Each kind is composed once, and every browser builds its own figure.

Figures on the server would cost half a second of its event loop for each page and each tab.
"""

from collections.abc import Iterator
from typing import NamedTuple

from nhdash.plots.chart import Look
from nhdash.plots.glyphs import Shape
from nhdash.plots.style import Style
from nhdash.runs.pool import Job, Kind, errand_pool


class Plan(NamedTuple):
    """What only a new figure can change. A part is a shape, its look, and whether it hovers."""

    style: Style
    logs: tuple[bool, bool]
    square: bool
    is_inset: bool
    has_inset: bool
    parts: tuple[tuple[Shape, Look, bool], ...]


# Bounded, because there are only so many charts and styles.
_jobs: dict[Plan, Job] = {}


def template(plan: Plan) -> str | None:
    """The JSON of the figure for a plan, or None until it has been composed."""
    if (job := _jobs.get(plan)) is None:
        job = _jobs[plan] = errand_pool().request(Kind.ERRAND, _compose, plan)
    if job.error:
        _jobs.pop(plan, None)  # another page's thread may have been first
        raise job.error
    return job.latest


def _compose(plan: Plan) -> Iterator[str]:
    from nhdash.views.compose import compose  # HoloViews can load while the browser does

    yield compose(plan)
