"""The declaration of a tab and its cards, and the choices of several tabs as one class."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import lru_cache
from typing import Generic, TypeVar

import param

from nhdash.charts import Chart
from nhdash.viewmodels.choices import Choices
from nhdash.viewmodels.controls import Control
from nhdash.viewmodels.parsing import parser_for
from nhdash.viewmodels.tab_model import TabModel, is_same

M = TypeVar("M", bound=TabModel)
_NAME = re.compile(r"[a-z][a-z0-9_-]*")
# A link has these keys too.
_RESERVED = ("reached", "resume", "room")


@dataclass(frozen=True, eq=False)
class Drawing:
    """A card's chart, with the revision of the choices and the results that it was made from."""

    chart: Chart
    revision: int
    results: dict[str, object]

    def is_current(self, model: TabModel) -> bool:
        return self.revision == model.choices.revision and all(
            is_same(old, getattr(model, name)) for name, old in self.results.items()
        )

    def has_lost_a_result(self, model: TabModel) -> bool:
        return any(
            old is not None and getattr(model, name) is None for name, old in self.results.items()
        )


@dataclass(frozen=True)
class Card(Generic[M]):
    """One chart of a tab: how it is made, what gestures on it mean, and the room that it takes.

    Attributes
    ----------
    name : str
        The chart's name in `charts(board)`. No two tabs may use the same.
    chart : callable
        Makes the Chart from the view model, also while its results are still None. It is called
        again when any choice changes, or a result that it read.
    depends : sequence of str, optional
        The results that redraw the chart, if they should not be the ones that it reads.
    on_click : callable, optional
        Called with the view model, and the x and y of a click.
    reveals : str, optional
        The chart that a click changes. After a finger's tap, its place is scrolled into view.
    on_drag : callable, optional
        Called with the view model, and the ends of a dragged range of x, instead of magnifying.
    on_zoom : callable, optional
        Called with the view model, and the ranges of x and of y, once the user has magnified or
        moved the plot. Use it to compute what is now in view.
    sets_view : bool
        Whether `on_zoom` changes the chart's limits, which then replace the user's own view.
    on_undo_zoom : callable, optional
        Called with the view model by the button Undo zoom.
    on_resize : callable, optional
        Called with the view model, and the plot's width and height in pixels.
    on_move : callable, optional
        Called with the view model, and the key and the new value of one of the chart's `handles`.
    zoomable : bool
        Whether the plot can be magnified.
    choice : str, optional
        A choice that is a Selector. Its options become buttons in the card's heading, or a slider
        if there are more than six.
    shown_for : object, optional
        The value of `choice` for which the card is in view. Such cards of one choice share the
        place of the first. `charts(board)` still gives them all.
    main : bool
        Whether it comes first on a small screen, and takes the whole width there.
    needs : sequence of str
        The controls that the chart keeps when it is shown alone: "E", "transport" for Play, Step
        and Reset, and those of the side panel, each by the key of its choice or by its label.
    columns, rows : int
        The cells of the tab's grid that the card covers on a wide screen.

    Examples
    --------
    >>> from nhdash.tabs.overview.charts import map_chart
    >>> from nhdash.viewmodels import Card
    >>> Card("still-map", lambda tab: map_chart(tab.choices.E))
    <Card 'still-map'>
    """

    name: str
    chart: Callable[[M], Chart]
    _: KW_ONLY
    depends: Sequence[str] | None = None
    on_click: Callable[[M, float, float], object] | None = None
    reveals: str = ""
    on_drag: Callable[[M, float, float], object] | None = None
    on_zoom: Callable[[M, tuple[float, float], tuple[float, float]], object] | None = None
    sets_view: bool = False
    on_undo_zoom: Callable[[M], object] | None = None
    on_resize: Callable[[M, float, float], object] | None = None
    on_move: Callable[[M, str, float], object] | None = None
    zoomable: bool = True
    choice: str = ""
    shown_for: object = None
    main: bool = False
    needs: Sequence[str] = ("E", "transport")
    columns: int = 1
    rows: int = 1

    def draw(self, model: M) -> Drawing:
        """Make the chart, and note which results it read.

        Parameters
        ----------
        model : TabModel
            The tab's view model.

        Returns
        -------
        Drawing
            Its `chart`, and `is_current(model)`, which says whether that would still be the same.
        """
        revision = model.choices.revision
        with model.noting_reads() as read:
            chart = self.chart(model)
        if not isinstance(chart, Chart):
            raise TypeError(f"The function of the card {self.name!r} must return a Chart")
        names = read if self.depends is None else self.depends
        return Drawing(chart, revision, {name: getattr(model, name) for name in names})

    def __repr__(self) -> str:
        return f"<Card {self.name!r}>"


@dataclass(frozen=True, eq=False, kw_only=True)
class Tab(Generic[M]):
    """A tab of the dashboard.

    Attributes
    ----------
    key : str
        The value of the URL key `tab` that shows it, in lower case.
    label : str
        Its name on the page.
    model : type of TabModel
        Its view model.
    cards : sequence of Card
        Its charts, in reading order.
    choices : type of Choices
        A subclass with the tab's own choices, if it has any.
    controls : callable, optional
        Gives the side panel's controls from the view model. It is called again whenever a choice
        changes, and when the results are complete.
    columns : sequence of float, optional
        The relative widths of the grid's columns on a wide screen. By default they are equal:
        one for one card, two for up to four cards, and three for more.
    rows : sequence of float, optional
        The relative heights of its rows there. By default they are equal.
    meanings : mapping of str to str
        What the labels of its readouts, legends, axes and controls mean, in a sentence or two.
        A * in a label stands for any text.
    folded_readouts : sequence of str
        The labels of the readouts that few visitors need. They join the `folded` controls.
    menu : str, optional
        The label of a menu in the header. The tab is listed there, and has no button of its own.
    opening_energy : float, optional
        For a tab that works only at small E. A greater E is lowered to this when a visitor comes
        from another tab, or by a link without E. It returns when they leave.
    opens_paused : bool
        For a tab that is first stepped by hand. It pauses when a visitor comes from another tab,
        or by a link without `paused`, and the other tabs play on.
    places : dict of str to list of Card
        The cards that take turns in each cell of the grid, by the name of the first.

    Examples
    --------
    >>> from nhdash.tabs.overview.charts import map_chart
    >>> from nhdash.viewmodels import Card, Tab, TabModel
    >>> card = Card("still-map", lambda tab: map_chart(tab.choices.E))
    >>> Tab(key="still", label="The map", model=TabModel, cards=[card])
    <Tab 'still': still-map>
    """

    key: str
    label: str
    model: type[M]
    cards: Sequence[Card[M]]
    choices: type[Choices] = Choices
    controls: Callable[[M], Sequence[Control]] | None = None
    columns: Sequence[float] | None = None
    rows: Sequence[float] | None = None
    meanings: Mapping[str, str] = field(default_factory=dict)
    folded_readouts: Sequence[str] = ()
    menu: str = ""
    opening_energy: float | None = None
    opens_paused: bool = False

    def __post_init__(self) -> None:
        """Refuse now what would otherwise fail later, on somebody's page."""
        for name in (self.key, *(card.name for card in self.cards)):
            if not _NAME.fullmatch(name):
                raise ValueError(f"{name!r} may hold only small letters, digits, - and _")
        if not self.cards:
            raise ValueError(f"The tab {self.key!r} has no card")
        if not (self.controls is None or callable(self.controls)):
            raise ValueError("controls must be a function, such as lambda tab: [Field('seed')]")
        if not isinstance(self.model.pausable, tuple):
            raise ValueError(f"{self.model.__name__}.pausable must be a tuple, such as (WALK,)")
        for work in self.model.pausable:
            if not work.pausable_up_to:
                raise ValueError(
                    f"The Computation {work.key!r} needs pausable_up_to, since it is pausable"
                )
        for card in self.cards:
            if unknown := set(card.depends or ()) - set(self.model.result_names()):
                raise ValueError(
                    f"The card {card.name!r} depends on {min(unknown)!r}, "
                    f"which is not a result of {self.model.__name__}"
                )
        for cards in self.places.values():
            self._check_place(cards)
        for key in self.choices.url_keys():
            if key in _RESERVED or (key not in Choices.param and hasattr(Choices, key)):
                raise ValueError(f"A choice cannot be called {key!r}: that name is in use")
            if not (parser_for(self.choices.param[key]) or hasattr(self.choices, f"check_{key}")):
                raise ValueError(
                    f"The choice {key!r} is not a Boolean, Integer, Number, Selector or String, "
                    f"so {self.choices.__name__} needs a method check_{key}"
                )

    def _check_place(self, cards: Sequence[Card[M]]) -> None:
        first = cards[0]
        if not first.choice and first.shown_for is None:
            return
        selector = self.choices.param.objects(False).get(first.choice)
        if not isinstance(selector, param.Selector):
            raise ValueError(f"The choice of the card {first.name!r} must name a Selector")
        values = Counter(card.shown_for for card in cards)
        if first.shown_for is not None and values != Counter(selector.objects):
            raise ValueError(f"Each option of {first.choice!r} needs one card that is shown_for it")

    @property
    def places(self) -> dict[str, list[Card[M]]]:
        sharing: dict[tuple[str, str], list[Card[M]]] = {}
        for card in self.cards:
            key = ("card", card.name) if card.shown_for is None else ("choice", card.choice)
            sharing.setdefault(key, []).append(card)
        return {cards[0].name: cards for cards in sharing.values()}

    def cards_in_view(self, choices: Choices) -> dict[str, Card[M]]:
        """The card that is shown in each of the `places`.

        Parameters
        ----------
        choices : Choices
            The dashboard's choices.

        Returns
        -------
        dict of str to Card
            By the name of the place.
        """
        return {
            place: card
            for place, cards in self.places.items()
            for card in cards
            if card.shown_for is None or card.shown_for == getattr(choices, card.choice)
        }

    def __repr__(self) -> str:
        return f"<Tab {self.key!r}: {', '.join(card.name for card in self.cards)}>"


# Bounded, because `panel serve` runs a script, and any tab declared in it, again for each page.
@lru_cache(maxsize=8)
def combined_choices(tabs: tuple[Tab, ...]) -> type[Choices]:
    """A class that inherits every tab's choices. Two tabs share a choice by inheriting it."""
    # In reverse, so that the first tab's keys come first.
    classes = list(dict.fromkeys(tab.choices for tab in tabs))[::-1]
    bases = [base for base in classes if sum(issubclass(each, base) for each in classes) == 1]
    _refuse_repeats("key", (tab.key for tab in tabs))
    _refuse_repeats("chart", (card.name for tab in tabs for card in tab.cards))
    ancestors = {each for base in bases for each in base.__mro__ if issubclass(each, Choices)}
    _refuse_repeats(
        "choice", (key for each in ancestors for key in each.url_keys() if key in vars(each))
    )
    _refuse_repeats("label", (tab.label for tab in tabs))
    in_view: param.Selector[str] = param.Selector(objects={tab.label: tab.key for tab in tabs})
    charts = tuple(card.name for tab in tabs for card in tab.cards)
    members = {"tab": in_view, "_charts": charts, "__doc__": _describe(bases)}
    return type("Choices", tuple(bases), members)


def _refuse_repeats(what: str, names: Iterable[str]) -> None:
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise ValueError(f"The {what} {repeated[0]!r} is declared twice: give yours another name")


def _describe(classes: Iterable[type[Choices]]) -> str:
    docs = {key: each.param[key].doc for each in [*classes][::-1] for key in each.url_keys()}
    entries = "".join(f"{key}\n    {doc or ''}\n" for key, doc in docs.items())
    return f"All that a user can choose.\n\nAttributes\n----------\n{entries}"
