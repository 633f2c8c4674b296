"""Panel widgets for a tab's controls. Whatever a widget sends is checked like typed text."""

import html
from collections.abc import Callable
from dataclasses import replace

import panel as pn
import param

from nhdash.page.assets import styles
from nhdash.page.components import FilePicker, NativeCheckbox, NativeSlider
from nhdash.page.files import Files
from nhdash.page.panel_internals import Message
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
from nhdash.viewmodels.texts import as_text

# Runs a user's action, shows any refusal, and brings the page up to date.
Act = Callable[[Callable[[], object]], None]


class Widget:
    """The Panel object for one control, or for a row of them. `show` brings it up to date."""

    def __init__(self, control: Control, choices: Choices, act: Act, files: Files) -> None:
        self._control, self._choices, self._act, self._files = control, choices, act, files
        self._children: list[Widget] = []
        self._shown: dict[str, object] = {}
        self._showing = False
        self.view = _make(control, self._respond)
        self.show(control)

    def show(self, control: Control) -> None:
        """Show a newer description of the same control, and the present value of its choice."""
        self._control = control
        if isinstance(control, Row):
            self._show_children(control)
        # By a class, because the rows' styles outrank Bokeh's `visible`.
        classes = [*control.role.split(), *([] if control.visible else ["hidden"])]
        now = {
            "css_classes": ["slider", *classes] if isinstance(control, Slider) else classes,
            "styles": {} if control.width == 1 else {"--share": str(control.width)},
            **_parameters(control, self._choices),
        }
        # So a refused text stays in its field, to be mended, until the choice changes.
        if now != self._shown:
            self._shown, self._showing = now, True
            try:
                self.view.param.update(now)
            finally:
                self._showing = False

    def hide(self) -> None:
        """Hide it until the next `show`."""
        if self._control.visible:
            self.show(replace(self._control, visible=False))

    def _show_children(self, row: Row) -> None:
        if [_identity(child._control) for child in self._children] == list(
            map(_identity, row.items)
        ):
            for child, item in zip(self._children, row.items, strict=True):
                child.show(item)
            return
        self._children = [Widget(item, self._choices, self._act, self._files) for item in row.items]
        self.view.objects = [child.view for child in self._children]

    def _respond(self, message: Message) -> None:
        if not self._showing:
            self._act(lambda: self._obey(message))

    def _obey(self, message: Message) -> None:
        match control := self._control:
            case ChoiceControl():
                self._choices.choose(control.key, message.get("value"))
            case Button():
                control.action()
            case OpenFile():
                self._files.open(control, message)
            case SaveFile():
                self._files.save(*control.prepare())


def _identity(control: Control) -> tuple[type, str | None]:
    return type(control), control.key if isinstance(control, ChoiceControl) else None


def stack() -> pn.Column:
    """An empty column of controls."""
    return pn.Column(margin=0, css_classes=["stack"], stylesheets=styles("groups"))


def _make(control: Control, respond: Callable[[Message], None]) -> pn.viewable.Viewable:
    plain = {"margin": 0, "width": None, "stylesheets": styles("controls")}
    match control:
        case Row():
            return stack()
        case Note():
            return pn.pane.HTML(margin=0, disable_math=True, stylesheets=styles())
        case Checkbox():
            return NativeCheckbox(respond, stylesheets=styles("controls"))
        case Slider():
            return NativeSlider(respond, stylesheets=styles("controls"))
        case OpenFile():
            return FilePicker(respond, stylesheets=styles("controls"))
        case Button() | SaveFile():
            return pn.widgets.Button(on_click=lambda _: respond({}), **plain)
        case Field():
            widget = pn.widgets.TextInput(max_length=MAX_TEXT, **plain)
        case Select():
            widget = pn.widgets.Select(**plain)
        case _:
            raise TypeError(f"{control!r} is not one of the controls of nhdash.viewmodels")
    widget.param.watch(lambda event: respond({"value": event.new}), "value")
    return widget


def _parameters(control: Control, choices: Choices) -> dict[str, object]:
    """What the widget's own parameters should be."""
    match control:
        case ChoiceControl():
            return _choice_parameters(control, choices)
        case Button():
            return {"label": control.label, "disabled": not control.enabled}
        case SaveFile():
            return {"label": control.label}
        case OpenFile():
            return {"label": control.label, "limit": control.max_bytes}
        case Note():
            return {"object": html.escape(control.text)}
    return {}


def _choice_parameters(control: ChoiceControl, choices: Choices) -> dict[str, object]:
    if control.key not in choices.param:
        raise ValueError(
            f"{type(control).__name__}({control.key!r}) names no choice. Is it spelt as in the "
            "tab's subclass of Choices, and is that class given as Tab(choices=…)?"
        )
    parameter, value = type(choices).param[control.key], getattr(choices, control.key)
    label = control.label or parameter.label
    match control:
        case Field():
            return {"label": label, "value": control.text or as_text(value)}
        case Select():
            return {"label": label, "options": _options(control, parameter, value), "value": value}
        case Slider():
            return {"spec": {"label": label, **_slider_spec(control, parameter, value)}}
    return {"label": label, "value": value}


def _options(control: Select, parameter: param.Parameter, value: object) -> dict[str, object]:
    if control.options is not None:
        options = dict(control.options)
    elif isinstance(parameter, param.Selector):
        options = dict(parameter.get_range())
    else:
        raise ValueError(f"Select({control.key!r}) needs options, or a choice that is a Selector")
    # A link may hold a value that the list lacks.
    return options if value in options.values() else {**options, as_text(value): value}


def _slider_spec(
    control: Slider, parameter: param.Parameter, value: float | None
) -> dict[str, object]:
    if not isinstance(parameter, param.Number):
        raise ValueError(f"Slider({control.key!r}) needs a choice that is a Number or an Integer")
    low, high = control.bounds or parameter.get_soft_bounds()
    if low is None or high is None:
        raise ValueError(f"Slider({control.key!r}) needs bounds, or a choice that has them")
    usual_step = 1 if isinstance(parameter, param.Integer) else (high - low) / 100
    value = value if control.value is None else control.value
    value = low if value is None else value
    return {
        "low": low,
        "high": high,
        "step": control.step or parameter.step or usual_step,
        "value": value,
        "shown": str(value) if isinstance(value, int) else f"{value:.4g}",
        "bare": control.bare,
    }
