"""The choices of several tabs, as one class."""

from collections import Counter
from collections.abc import Iterable
from functools import lru_cache

import param

from nhdash.viewmodels.choices import Choices
from nhdash.viewmodels.tab import Tab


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
