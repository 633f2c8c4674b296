"""What a handout holds. assets/scripts/handout/types.d.ts spells it out."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from nhdash.charts.common import energy_text
from nhdash.computing.results import superscript
from nhdash.files.lessons import Lesson
from nhdash.handout.scenes import TabRecorder, options
from nhdash.handout.values import Values, to_json
from nhdash.inputs import InputError, check_energy, check_real
from nhdash.page.assets import styles
from nhdash.page.state import lesson_texts, page_state, shell_parameters, shell_styles
from nhdash.page.strip import PRESETS
from nhdash.tabs import TABS, atlas, chain, overview
from nhdash.version import __version__
from nhdash.viewmodels.choices import FEWEST_STEPS, SLIDER_TOP
from nhdash.viewmodels.dashboard import DashboardModel
from nhdash.viewmodels.texts import as_text

State = dict[str, object]
# handout/recording.js refuses any other.
FORMAT = 1
# A click in the atlas chooses only E, since P at every r is not recorded.
_POINT = dict.fromkeys(
    ("The chosen point", "chosen point"), "In this recording, it is always r₊ at the chosen E."
)
_TABS = (overview.TAB, chain.TAB, replace(atlas.TAB, meanings={**atlas.TAB.meanings, **_POINT}))
# The keys of a step that a recording obeys. A replay has lengths of its own, and no budget.
_CARD_KEYS = [card.choice for tab in _TABS for card in tab.cards if card.choice]
_STEP_KEYS = ("tab", "E", "paused", *_CARD_KEYS, "full")
# The lengths at which a run is recorded. Noise is plain to see only in the shorter ones.
_LENGTHS = (FEWEST_STEPS, 2 * 10**3, 10**4, 3 * 10**4, 10**5, 10**6)
# At the presets and in the tour, where a class looks longest.
_FINE_LENGTHS = (FEWEST_STEPS, *(n * 10**power for power in range(3, 8) for n in (1, 2, 5)), 10**8)
# Of the chain, which is recorded only at the presets and for its own steps of the tour.
_SITES = (*range(11), 12, 15, 20, 30, 50, 80, 150, 300, 500, 1000, 2000, 5000, 10_000)
# The slider's own energies are the ones in the cache.
_PER_UNIT = 100


def slider_energies(step: object) -> list[float]:
    """The slider's energies from 0, so far apart."""
    spacing = check_real("step", step, 1 / _PER_UNIT, SLIDER_TOP)
    if not math.isclose(notches := spacing * _PER_UNIT, round(notches)):
        raise InputError(f"step: {spacing:g} is not a multiple of the slider's {1 / _PER_UNIT:g}")
    return [n / _PER_UNIT for n in range(0, round(SLIDER_TOP * _PER_UNIT) + 1, round(notches))]


class Step(NamedTuple):
    """The URL keys that a step sets, its texts, and the page's state on each tab during it."""

    settings: dict[str, str]
    texts: dict[str, object]
    states: dict[str, State]


def _is_served(lesson: Lesson) -> bool:
    return lesson.settings["tab"] in [tab.key for tab in _TABS]


def shortcomings(lessons: Sequence[Lesson]) -> Iterator[str]:
    """A sentence for each step that a handout cannot serve, or can serve only in part."""
    labels = {tab.key: tab.label for tab in TABS}
    for number, lesson in enumerate(lessons, 1):
        name, obeyed = f"step {number} ({lesson.file})", (*_STEP_KEYS, "reached", "steps")
        keys = [f"{key}={text}" for key, text in lesson.settings.items() if key not in obeyed]
        if not _is_served(lesson):
            yield f"{name} is left out: a handout has no {labels[lesson.settings['tab']]} tab"
        elif lacking := [key for key in keys if key != "seed=0"]:
            yield f"{name} is shown without {', '.join(lacking)}, which a handout does not record"


def tour_steps(lessons: Sequence[Lesson]) -> list[Step]:
    """The page with no tour, and then each step that is on one of the handout's tabs."""
    served, steps = list(filter(_is_served, lessons)), []
    for number, lesson in enumerate([None, *served]):
        board = DashboardModel(TABS, lessons=served)
        board.choose("lesson", number)
        settings = {key: as_text(getattr(board.choices, key)) for key in _STEP_KEYS}
        settings |= board.pause_point()
        tour = {"steps": len(served), "plots": list(board.lesson_plots)}
        states = {}
        for tab in _TABS:
            board.choose("tab", tab.key)
            # The token is random, and would make each handout differ from the last.
            states[tab.key] = page_state(board) | {"tour": tour, "token": ""}
        steps.append(Step(settings, lesson_texts(lesson), states))
    return steps


class Recording(NamedTuple):
    """A line of JSON followed by the packed columns, and the number of energies in it."""

    content: bytes
    energies: int


def record(
    energies: Sequence[float],
    columns: int,
    lessons: Sequence[Lesson],
    advance: Callable[[float], None] = lambda _: None,
) -> Recording:
    """Record these energies, those of the presets and the tour, and an atlas of so many columns.

    `advance` is told the fraction that is done.
    """
    steps, presets = tour_steps(lessons), {text: check_energy(text) for text in PRESETS}
    featured = {*presets.values(), *(check_energy(step.settings["E"]) for step in steps)}
    on_chain = [step.settings["E"] for step in steps if step.settings["tab"] == chain.TAB.key]
    with_chain = {*presets.values(), *map(check_energy, on_chain)}
    energies, values = sorted({*energies, *featured}), Values()
    recorders = {tab.key: TabRecorder(_TABS, tab, values) for tab in _TABS}
    runs, waves, plane = recorders.values()
    plane.board.view_model(atlas.AtlasModel).columns = columns
    try:
        for recorder in recorders.values():
            recorder.warm_up()
        for done, energy in enumerate(energies, 1):
            runs.begin(energy)
            plane.begin(energy)
            lengths = _FINE_LENGTHS if energy in featured else _LENGTHS
            for length in lengths:
                runs.record_run(length)
            plane.record()
            if energy in with_chain:
                waves.begin(energy)
                waves.record_chain(_SITES)
            else:
                waves.skip()
            advance(done / len(energies))
    finally:
        for recorder in recorders.values():
            recorder.board.leave()
    contents = {
        "format": FORMAT,
        "shell": {
            **shell_parameters(_TABS),
            "embedded": False,
            "recorded": _description(energies, runs.board.choices.seed),
        },
        "styles": {"shell": shell_styles(), "strip": styles("handout_strip")},
        "energies": [
            {"value": energy, "key": as_text(energy), "text": energy_text(energy)}
            for energy in energies
        ],
        "presets": [(text, energies.index(energy)) for text, energy in presets.items()],
        "options": {
            card.choice: options(runs.board, card)
            for tab in _TABS
            for card in tab.cards
            if card.choice
        },
        "lessons": [step._asdict() for step in steps],
        "tabs": {key: recorder.recording(energies) for key, recorder in recorders.items()},
    }
    # The values are JSON already, and by far the larger part.
    line = f'{to_json(contents)[:-1]},"values":{values.as_json()}}}\n'
    return Recording(line.encode() + values.packed, len(energies))


def _description(energies: Sequence[float], seed: int) -> str:
    usual, fine = (
        f"10{superscript(len(str(lengths[-1])) - 1)}" for lengths in (_LENGTHS, _FINE_LENGTHS)
    )
    return (
        f"This is a recording, made with nhdash {__version__}. It holds {len(energies)} energies "
        f"from {energies[0]:g} to {energies[-1]:g}, and a click goes to the nearest. Play replays "
        f"a real run with seed {seed}, up to {usual} steps, or {fine} at the presets and in the "
        "tour. The Chain tab has only the presets and the energies of its steps, and replays one "
        "chain from r₀ = 1. Other energies, seeds and starts, most zooming, downloads and the "
        "other tabs need the live page."
    )
