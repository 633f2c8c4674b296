"""The URL keys that restore a state, and those that repeat a downloaded file."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache

import param

from nhdash.files.lessons import Lesson
from nhdash.inputs import InputError, check_choice, check_count, quote
from nhdash.jobs.subscriptions import Computation
from nhdash.viewmodels.choices import Choices
from nhdash.viewmodels.tab import Tab
from nhdash.viewmodels.tab_model import TabModel
from nhdash.viewmodels.texts import as_text

# These belong to the screen, so a lesson and the browser's Back button leave them as they are.
SCREEN = ("theme", "projector", "embed")
# A download does not record these.
PRESENTATION = ("lesson", *SCREEN, "full", "zoom", "return_E")
# Each of these names a chart that the page shows alone.
_ALONE = ("full", "embed")
# What mail programs, social sites and web hosts add to a link. Any other unknown key is a typo.
_FOREIGN = re.compile(
    r"(_|utm_|mc_|mtm_|pk_|hsa_|gad_|vero_|oly_|bokeh-).*|.*clid|.*clkid|[gw]braid"
    r"|igsh(id)?|li_fat_id|mkt_tok|srsltid|ref(_src|_url)?|si|trk|usp|authuser",
    re.IGNORECASE,
)


def is_setting(key: str) -> bool:
    """Whether a key is meant to set the page. `resume` and `room` name other pages."""
    return key not in ("resume", "room") and not _FOREIGN.fullmatch(key)


@lru_cache(maxsize=256)
def baseline(kind: type[Choices], lesson: Lesson | None) -> Mapping[str, object]:
    """The choices that a link need not state: the defaults, or the lesson's."""
    if not lesson:
        return kind.defaults()
    chosen = {key: text for key, text in lesson.settings.items() if key != "reached"}
    return kind(**chosen).as_dict()


def choose_view(choices: Choices, values: Mapping[str, object]) -> None:
    """Take these values in their order, apart from the tour's step and those of the screen."""
    for key, value in values.items():
        if key not in ("lesson", *SCREEN) and getattr(choices, key) != value:
            choices.choose(key, value)


def keep_lone_chart_in_view(choices: Choices, tabs: Mapping[str, Tab]) -> None:
    """Make `full` and `embed` bring their chart into view, and name whichever takes its place."""
    homes = {
        card.name: (tab, place, card)
        for tab in tabs.values()
        for place, cards in tab.places.items()
        for card in cards
    }

    def show(*events: param.parameterized.Event) -> None:
        for name in [event.new for event in events if event.new]:
            tab, _, card = homes[name]
            swap = {} if card.shown_for is None else {card.choice: card.shown_for}
            choices.param.update(tab=tab.key, **swap)

    def follow(*_events: param.parameterized.Event) -> None:
        for key in _ALONE:
            if name := getattr(choices, key):
                tab, place, _ = homes[name]
                in_view = tab.cards_in_view(choices)[place].name
                setattr(choices, key, in_view if tab.key == choices.tab else "")

    choices.param.watch(show, list(_ALONE))
    swapping = {card.choice for *_, card in homes.values() if card.shown_for is not None}
    choices.param.watch(follow, ["tab", *swapping], precedence=2)


def write_reached(tab: TabModel, caught_up: bool) -> dict[str, str]:
    """The key `reached` with a value such as run:500,orbit:3, or nothing."""
    most = {work.key: work.pausable_up_to for work in tab.pausable}
    counts = tab.reached(caught_up).items()
    text = ",".join(f"{key}:{as_text(count)}" for key, count in counts if count <= most[key])
    return {"reached": text} if text else {}


def read_reached(text: object, pausable: Sequence[Computation]) -> dict[str, int]:
    """The counts in a value of the key `reached`."""
    if not (most := {work.key: work.pausable_up_to for work in pausable}):
        raise InputError("reached: this tab has nothing that pauses")
    counts = {}
    for part in str(text).split(","):
        name, colon, count = part.partition(":")
        if not colon:
            example = f"{pausable[0].key}:1000"
            raise InputError(f"reached: {quote(part)} is not a name and a count, like {example}")
        key = check_choice("reached", name, most)
        counts[key] = check_count(f"reached ({key})", count, 1, most[key])
    return counts


def snapshot(tab: TabModel, busy: bool) -> dict[str, str]:
    """The URL keys for just what is in view, with `steps` the steps reached, not the budget."""
    left_out = (*PRESENTATION, "animate", "paused", "steps")
    chosen = tab.choices.texts_unlike(tab.choices.defaults())
    keys = {key: text for key, text in chosen.items() if key not in left_out}
    if steps := tab.reached().get("run"):
        keys["steps"] = as_text(steps)
    if (tab.choices.paused or busy) and (reached := write_reached(tab, caught_up=False)):
        keys |= {"paused": "1", **reached}
    return _with_sources(tab, keys)


def _with_sources(tab: TabModel, keys: dict[str, str]) -> dict[str, str]:
    sources = tab.sources()
    return {key: text for key, text in (keys | sources).items() if sources.get(key) != ""}


def provenance(tab: TabModel, in_view: Mapping[str, str]) -> dict[str, str]:
    """Every choice, the keys of the `snapshot` in view, and how far each run got."""
    left_out = PRESENTATION if "steps" in in_view else (*PRESENTATION, "steps")
    chosen = {
        key: as_text(now) for key, now in tab.choices.as_dict().items() if key not in left_out
    }
    streams, needed = tab.subscriptions.streams.items(), tab.subscriptions.needed
    steps = {f"steps of {run.label}": str(each.reached) for run, each in streams if run in needed}
    return _with_sources(tab, {**chosen, **in_view, **steps})
