"""The keys `full` and `embed`, each of which names a chart that the page shows alone."""

from collections.abc import Mapping

import param

from nhdash.viewmodels.choices import Choices
from nhdash.viewmodels.tab import Card, Tab

KEYS = ("full", "embed")


def keep_in_view(choices: Choices, tabs: Mapping[str, Tab]) -> None:
    """From now on such a key brings its chart into view, and names whichever takes its place."""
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
        for key in KEYS:
            if name := getattr(choices, key):
                tab, place, _ = homes[name]
                in_view = tab.cards_in_view(choices)[place].name
                setattr(choices, key, in_view if tab.key == choices.tab else "")

    choices.param.watch(show, list(KEYS))
    swapping = {card.choice for *_, card in homes.values() if card.shown_for is not None}
    choices.param.watch(follow, ["tab", *swapping], precedence=2)


def card_alone(choices: Choices, cards: Mapping[str, Card]) -> Card | None:
    """The one of these cards that is shown alone, if any is."""
    return cards.get(choices.embed or choices.full)
