"""A tab's controls, described as plain data. The page makes the widgets, and keeps them in step.

A control that names a choice takes its label, bounds and options from that choice's Parameter,
unless it gives its own.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Generic

from nhdash.computing.results import LongWork, T


@dataclass(frozen=True, kw_only=True)
class Control:
    """What every control has.

    `visible=False` hides it without removing its widget. In a `Row`, `width` is its share of the
    room. A button's `role` may be "primary" or "quiet", which changes how it looks.
    `folded=True` puts a control of the side panel, or a whole `Row`, under the heading that hides
    what few visitors need.
    """

    visible: bool = True
    role: str = ""
    width: float = 1
    folded: bool = False


@dataclass(frozen=True)
class ChoiceControl(Control):
    key: str
    label: str | None = None


@dataclass(frozen=True)
class Field(ChoiceControl):
    """A choice typed as text. `text` replaces the usual spelling of its value."""

    text: str | None = None


@dataclass(frozen=True)
class Checkbox(ChoiceControl):
    """A Boolean choice."""


@dataclass(frozen=True)
class Select(ChoiceControl):
    """A choice from a list. `options` gives each value by its label."""

    options: Mapping[str, object] | None = None


@dataclass(frozen=True)
class Slider(ChoiceControl):
    """A numeric choice. `value` stands in for a choice that is None, and `bare` hides the label."""

    bounds: tuple[float, float] | None = None
    step: float | None = None
    value: float | None = None
    bare: bool = False


@dataclass(frozen=True)
class Button(Control):
    """Calls `action`. An InputError from it becomes the page's notice."""

    label: str
    action: Callable[[], object]
    enabled: bool = True


@dataclass(frozen=True)
class OpenFile(Control, Generic[T]):
    """`read(name, content)` is long work on a user's file, and `then` is given its result.

    A file longer than `max_bytes` arrives cut to one byte more, which `read` should refuse.
    """

    label: str
    read: Callable[[str, bytes], LongWork[T]]
    then: Callable[[T], object]
    max_bytes: int


@dataclass(frozen=True)
class SaveFile(Control):
    """`prepare` gives a file's name, and a function that makes its content on another thread."""

    label: str
    prepare: Callable[[], tuple[str, Callable[[], bytes]]]


@dataclass(frozen=True)
class Note(Control):
    """A line of plain text."""

    text: str


@dataclass(frozen=True)
class Row(Control):
    """Controls side by side."""

    items: Sequence[Control]
    role: str = field(default="row", kw_only=True)
