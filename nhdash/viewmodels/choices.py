"""What a user can choose. Each name is also a key of the page's URL."""

import warnings
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Self

import param

from nhdash.inputs import (
    MAX_ENERGY,
    InputError,
    check_choice,
    check_count,
    check_energy,
    check_seed,
    quote,
)
from nhdash.viewmodels.parsing import parser_for
from nhdash.viewmodels.texts import as_text
from nhdash.viewmodels.zooms import Zooms, read_zooms

SLIDER_TOP = 2.5
# A shared server takes less than the command line does.
PAGE_MAX_STEPS = 10**11
# The Overview's first segment, and so the least that a link can have to repeat.
FEWEST_STEPS = 500


class Choices(param.Parameterized):
    """The choices that all tabs share. A tab adds its own in a subclass.

    A choice takes a value or its text, whether from a widget, a URL or a script, and refuses a bad
    one with an InputError. A Boolean, Integer, Number, Selector or String is checked by its type
    and bounds. A method `check_<name>(value)` replaces that check, and any other type needs one.

    A link's keys apply in the order of declaration, so declare a choice after those that reset it.

    Attributes
    ----------
    lesson, tab, theme, projector, full, embed, zoom, E, return_E, seed, steps, animate, paused
        The shared choices. `choices.param.E.doc` describes E, and so on.
    revision : int
        A count that grows whenever a choice changes.

    Examples
    --------
    >>> import param
    >>> from nhdash.viewmodels import Choices
    >>> class OrbitChoices(Choices):
    ...     length = param.Integer(50, bounds=(2, 1000), doc="The steps of the orbit")
    >>> choices = OrbitChoices()
    >>> choices.length, choices.E = "1e2", "3/2"
    >>> choices
    OrbitChoices(E=1.5, length=100)
    """

    lesson = param.Integer(0, bounds=(0, None), doc="The step of the tour, or 0 for none")
    tab: param.Selector[str] = param.Selector(objects=[], doc="The tab in view")
    theme: param.Selector[str] = param.Selector(objects=["light", "dark"], doc="The page's colours")
    projector = param.Boolean(False, doc="Large type and thick lines")
    full = param.String(doc="The name of the chart that fills the screen, if one does")
    embed = param.String(doc="The name of a chart to show alone, as in a slide")
    zoom = param.ClassSelector(
        class_=Zooms, default=Zooms(), doc="The ranges in view in each magnified chart"
    )

    E = param.Number(
        1.7,
        bounds=(0, None),
        softbounds=(0, SLIDER_TOP),
        step=0.01,
        label="Energy E",
        doc="The modulus of the energy",
    )
    return_E = param.Number(
        None, bounds=(0, MAX_ENERGY), doc="The E of the other tabs, while this one has lowered it"
    )
    seed = param.Integer(0, bounds=(0, None), doc="One seed gives one run")
    steps = param.Integer(
        10**10,
        bounds=(FEWEST_STEPS, None),
        label="Step budget",
        doc=f"The steps at which a Monte Carlo run stops, up to {PAGE_MAX_STEPS:.0e}",
    )
    animate = param.Boolean(False, doc="Move E along the slider, again and again")
    paused = param.Boolean(False, doc="Hold the runs where they are")

    revision = 0
    _charts: tuple[str, ...] = ()  # the names of all cards
    _lesson_count = 0  # which a dashboard sets

    def __init__(self, **values: object) -> None:
        super().__init__()
        self.param.watch(self._count_change, self.url_keys())
        self.param.watch(self._keep_chosen_energy, "E", onlychanged=False)
        # After the watchers that reset choices.
        self.param.watch(
            self._keep_values_set_together, self.url_keys(), onlychanged=False, precedence=1
        )
        for key in self.in_order(values):
            self.choose(key, values[key])

    @classmethod
    def url_keys(cls) -> list[str]:
        """The names of the choices, in the order in which a link's keys apply."""
        return [name for name in cls.param if name != "name"]

    @classmethod
    def in_order(cls, keys: Iterable[str]) -> list[str]:
        """Some keys in the order in which they apply, with unknown ones last."""
        place = {key: number for number, key in enumerate(cls.url_keys())}
        return sorted(keys, key=lambda key: (place.get(key, len(place)), key))

    @classmethod
    def defaults(cls) -> dict[str, object]:
        """Each choice's default."""
        return {key: getattr(cls, key) for key in cls.url_keys()}

    def as_dict(self) -> dict[str, object]:
        """Each choice's value."""
        return {key: getattr(self, key) for key in self.url_keys()}

    def texts_unlike(self, baseline: Mapping[str, object]) -> dict[str, str]:
        """The text of each choice that differs from a baseline, and of tab, E and seed."""
        return {
            key: as_text(value)
            for key, value in self.as_dict().items()
            if key in ("tab", "E", "seed") or value != baseline[key]
        }

    def choose(self, key: str, value: object) -> None:
        """Assign to a choice that is given by name."""
        if key not in self.url_keys():
            raise InputError(f"{quote(key)} is not a setting of this page")
        setattr(self, key, value)

    def link_lacks(self) -> str:
        """A sentence on what these choices need that a link cannot hold, such as a user's file."""
        return ""

    def for_browser(self) -> str:
        """What a link cannot hold, as text for the browser's tab to keep through a reload."""
        return ""

    def from_browser(self, text: str) -> None:
        """Take back what the browser's tab has kept, as a page begins.

        Parameters
        ----------
        text : str
            From `for_browser`, or empty. If it lacks what is needed, InputError says so.
        """

    def copy_opened(self, other: Self) -> None:
        """Take from the choices of another page what they show and a link cannot hold.

        Parameters
        ----------
        other : Choices
            Of the same class.
        """

    def kept_on_back(self, query: Mapping[str, str]) -> dict[str, str]:
        """The keys that keep their values when the browser's Back returns to an earlier link.

        Parameters
        ----------
        query : mapping of str to str
            That link's keys.

        Returns
        -------
        dict of str to str
            Each key with its text.
        """
        return {}

    def check_lesson(self, value: object) -> int:
        return check_count("lesson", value, 0, self._lesson_count)

    def check_full(self, value: object) -> str:
        return check_choice("full", value, self._charts) if value != "" else ""

    def check_embed(self, value: object) -> str:
        return check_choice("embed", value, self._charts) if value != "" else ""

    def check_zoom(self, value: object) -> Zooms:
        return read_zooms(value, self._charts)

    def check_E(self, value: object) -> float:
        return check_energy(value)

    def check_seed(self, value: object) -> int:
        return check_seed(value)

    def check_steps(self, value: object) -> int:
        return check_count("steps", value, FEWEST_STEPS, PAGE_MAX_STEPS)

    @param.depends("animate", watch=True)
    def _play_when_animated(self) -> None:
        if self.animate:
            self.paused = False

    @param.depends("tab", watch=True)
    def _return_to_the_energy(self) -> None:
        if self.return_E is not None:
            self.E = self.return_E

    def _keep_chosen_energy(self, _event: param.parameterized.Event) -> None:
        """An E that is chosen holds for every tab."""
        self.return_E = None

    def _count_change(self, *_events: param.parameterized.Event) -> None:
        self.revision += 1

    def _keep_values_set_together(self, *events: param.parameterized.Event) -> None:
        """In `param.update(model="arc", parameter=1)`, the model must not reset the parameter."""
        if len(events) > 1:
            given = {str(event.name): event.new for event in events}
            for key in self.in_order(given):
                if getattr(self, key) != given[key]:
                    setattr(self, key, given[key])

    def _checked(self, key: str, value: object) -> object:
        parameter = type(self).param[key]
        if parameter.allow_None and (value is None or (isinstance(value, str) and not value)):
            return None
        if check := getattr(self, f"check_{key}", None):
            try:
                return check(value)
            except ValueError as error:
                named = isinstance(error, InputError) and ": " in str(error)
                raise InputError(str(error) if named else f"{key}: {error}") from None
        if parse := parser_for(parameter):
            return parse(parameter, value)
        raise TypeError(f"{type(self).__name__} needs a method check_{key}")

    def _set(self, name: str, value: object) -> None:
        if name != "name" and name in self.param:
            value = self._checked(name, value)
        elif not (name.startswith("_") or hasattr(type(self), name)):
            warnings.warn(f"{quote(name)} is not a choice, so it changes nothing", stacklevel=3)
        super().__setattr__(name, value)

    if not TYPE_CHECKING:  # or a type checker would accept any misspelt name

        def __setattr__(self, name, value):
            self._set(name, value)

    def __str__(self) -> str:
        return repr(self)

    def __repr__(self) -> str:
        defaults = self.defaults()
        changed = (f"{key}={now!r}" for key, now in self.as_dict().items() if now != defaults[key])
        return f"{type(self).__name__}({', '.join(changed)})"
