"""Panel widgets for a tab's controls. Whatever a widget sends is checked like typed text."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace

import panel as pn

from nhdash.inputs import InputError
from nhdash.page.assets import styles
from nhdash.page.components import ButtonRow, FilePicker, NativeCheckbox, NativeSlider
from nhdash.page.files import Files
from nhdash.page.panel_internals import Message
from nhdash.page.widget_parameters import buttons_of, widget_parameters
from nhdash.viewmodels import (
    Button,
    Checkbox,
    Choices,
    Control,
    Field,
    Note,
    OpenFile,
    Row,
    SaveFile,
    Select,
    Slider,
)
from nhdash.viewmodels.controls import ChoiceControl
from nhdash.viewmodels.parsing import MAX_TEXT

# Runs a user's action, shows any refusal, and brings the page up to date.
Act = Callable[[Callable[[], object]], None]


class Widget:
    """The Panel object for one control, or for a row of them. `show` brings it up to date."""

    def __init__(self, control: Control, choices: Choices, act: Act, files: Files) -> None:
        self._control, self._choices, self._act, self._files = control, choices, act, files
        self._children = self._make_children(control)
        self._shown, self._showing = widget_parameters(control, choices), False
        self.view: pn.viewable.Viewable = _make(
            control, self._shown, self._respond, [each.view for each in self._children]
        )

    def show(self, control: Control) -> None:
        """Show a newer description of the same control, and the present value of its choice."""
        self._control = control
        if isinstance(control, Row) and not buttons_of(control):
            self._show_children(control)
        # So a refused text stays in its field, to be mended, until the choice changes.
        if (now := widget_parameters(control, self._choices)) != self._shown:
            self._shown, self._showing = now, True
            try:
                self.view.param.update(now)
            finally:
                self._showing = False

    def hide(self) -> None:
        """Hide it until the next `show`."""
        if self._control.visible:
            self.show(replace(self._control, visible=False))

    def _make_children(self, control: Control) -> list["Widget"]:
        items = control.items if isinstance(control, Row) and not buttons_of(control) else ()
        return [Widget(item, self._choices, self._act, self._files) for item in items]

    def _show_children(self, row: Row) -> None:
        if [_identity(child._control) for child in self._children] == list(
            map(_identity, row.items)
        ):
            for child, item in zip(self._children, row.items, strict=True):
                child.show(item)
            return
        self._children = self._make_children(row)
        self.view.objects = [child.view for child in self._children]

    def _respond(self, message: Message) -> None:
        if not self._showing:
            self._act(lambda: self._obey(message))

    def _obey(self, message: Message) -> None:
        match control := self._control:
            case ChoiceControl():
                self._choose(control, message.get("value"))
            case Button():
                control.action()
            case Row():
                for index, button in enumerate(buttons_of(control)):
                    if index == message.get("index") and button.enabled:
                        button.action()
            case OpenFile():
                self._files.open(control, message)
            case SaveFile():
                self._files.save(*control.prepare())

    def _choose(self, control: ChoiceControl, value: object) -> None:
        """A refusal begins with a link's key, and here gets the label that the user sees."""
        try:
            self._choices.choose(control.key, value)
        except InputError as error:
            label = control.label or type(self._choices).param[control.key].label
            cause = re.sub(r"^\w+: ", "", str(error))
            raise InputError(f"{label}: {cause}") from None


def _identity(control: Control) -> tuple[type, str | None, bool]:
    key = control.key if isinstance(control, ChoiceControl) else None
    return type(control), key, bool(buttons_of(control))


def stack() -> pn.Column:
    """An empty column of controls."""
    return pn.Column(margin=0, css_classes=["stack"], stylesheets=styles("groups"))


def _make(
    control: Control,
    parameters: Mapping[str, object],
    respond: Callable[[Message], None],
    children: list[pn.viewable.Viewable],
) -> pn.viewable.Viewable:
    ours = {"stylesheets": styles("controls"), **parameters}
    panels = {"margin": 0, "width": None, **ours}
    match control:
        case Row() if buttons_of(control):
            sheets = styles("groups", "controls", "buttons")
            return ButtonRow(respond, stylesheets=sheets, **parameters)
        case Row():
            return pn.Column(*children, margin=0, stylesheets=styles("groups"), **parameters)
        case Note():
            return pn.pane.HTML(margin=0, disable_math=True, stylesheets=styles(), **parameters)
        case Checkbox():
            return NativeCheckbox(respond, **ours)
        case Slider():
            return NativeSlider(respond, **ours)
        case OpenFile():
            return FilePicker(respond, **ours)
        case Button() | SaveFile():
            return pn.widgets.Button(on_click=lambda _: respond({}), **panels)
        case Field():
            widget = pn.widgets.TextInput(max_length=MAX_TEXT, **panels)
        case Select():
            widget = pn.widgets.Select(**panels)
        case _:
            raise TypeError(f"{control!r} has no widget")
    widget.param.watch(lambda event: respond({"value": event.new}), "value")
    return widget
