"""Panel widgets for a tab's controls. Whatever a widget sends is checked like typed text."""

import html
import re
from collections.abc import Callable, Mapping
from dataclasses import replace

import panel as pn
import param

from nhdash.inputs import InputError
from nhdash.page.assets import styles
from nhdash.page.components import ButtonRow, FilePicker, NativeCheckbox, NativeSlider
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
from nhdash.viewmodels.dashboard import DashboardModel
from nhdash.viewmodels.parsing import MAX_TEXT
from nhdash.viewmodels.texts import as_text

# The kinds of control that the styles tell apart.
_STYLED = (Checkbox, Field, Select, Slider)
# Runs a user's action, shows any refusal, and brings the page up to date.
Act = Callable[[Callable[[], object]], None]


class Widget:
    """The Panel object for one control, or for a row of them. `show` brings it up to date."""

    def __init__(self, control: Control, choices: Choices, act: Act, files: Files) -> None:
        self._control, self._choices, self._act, self._files = control, choices, act, files
        self._children = self._make_children(control)
        self._shown, self._showing = _parameters(control, choices), False
        self.view: pn.viewable.Viewable = _make(
            control, self._shown, self._respond, [each.view for each in self._children]
        )

    def show(self, control: Control) -> None:
        """Show a newer description of the same control, and the present value of its choice."""
        self._control = control
        if isinstance(control, Row) and not _buttons_of(control):
            self._show_children(control)
        # So a refused text stays in its field, to be mended, until the choice changes.
        if (now := _parameters(control, self._choices)) != self._shown:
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
        items = control.items if isinstance(control, Row) and not _buttons_of(control) else ()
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
                for index, button in enumerate(_buttons_of(control)):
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


class Side:
    """A part of the side panel. A tab's widgets are made on first use, and later only hidden."""

    def __init__(self, make: Callable[[Control], Widget]) -> None:
        self._make = make
        self._widgets: dict[str, Widget] = {}
        self.view = pn.Column(margin=0, css_classes=["stack"], stylesheets=styles("groups"))

    def show(self, tab: str, row: Row) -> None:
        """Show the controls of the tab with this key."""
        # The page gives no room to an empty part.
        self.view.css_classes = ["stack", "shown"] if row.visible else ["stack"]
        for key, widget in self._widgets.items():
            if key == tab:
                widget.show(row)
            else:
                widget.hide()
        if tab not in self._widgets and row.items:
            self._widgets[tab] = self._make(row)
            self.view.append(self._widgets[tab].view)


def side_controls(board: DashboardModel) -> tuple[Row, Row]:
    """The controls in view, and those that are folded away. A lone chart folds none."""

    def group(controls: list[Control], role: str) -> Row:
        return Row(controls, role=role, visible=any(each.visible for each in controls))

    declared = board.tabs[board.choices.tab].controls
    controls = [_checked(each) for each in declared(board.tab)] if declared else []
    if card := board.card_alone:
        needed = [each for name, each in controls_in(Row(controls)).items() if name in card.needs]
        return group(needed, "bar"), group([], "stack")
    return (
        group([each for each in controls if not each.folded], "stack"),
        group([each for each in controls if each.folded], "stack"),
    )


def _checked(control: object) -> Control:
    if not isinstance(control, Control):
        raise TypeError(f"{control!r} is not one of the controls of nhdash.viewmodels")
    return control


def controls_in(row: Row) -> dict[str, Control]:
    """The controls of a row and of the rows in it, by the names that `Card.needs` uses."""
    found: dict[str, Control] = {}
    for item in row.items if row.visible else ():
        if isinstance(item, Row):
            found |= controls_in(item)
        elif isinstance(item, ChoiceControl):
            found[item.key] = item
        else:
            found[getattr(item, "label", "")] = item
    found.pop("E", None)  # the strip has that
    return found


def _identity(control: Control) -> tuple[type, str | None, bool]:
    key = control.key if isinstance(control, ChoiceControl) else None
    return type(control), key, bool(_buttons_of(control))


def _make(
    control: Control,
    parameters: Mapping[str, object],
    respond: Callable[[Message], None],
    children: list[pn.viewable.Viewable],
) -> pn.viewable.Viewable:
    ours = {"stylesheets": styles("controls"), **parameters}
    panels = {"margin": 0, "width": None, **ours}
    match control:
        case Row() if _buttons_of(control):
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


def _parameters(control: Control, choices: Choices) -> dict[str, object]:
    """What the parameters of a control's widget should be now."""
    _checked(control)
    # Hidden by a class, because the rows' styles outrank Bokeh's `visible`.
    classes = [*control.role.split(), *([] if control.visible else ["hidden"])]
    kinds = [kind.__name__.lower() for kind in _STYLED if isinstance(control, kind)]
    return {
        "css_classes": [*kinds, *classes],
        "styles": {} if control.width == 1 else {"--share": str(control.width)},
        **_own_parameters(control, choices),
    }


def _buttons_of(control: Control) -> list[Button]:
    """The items of a row that holds nothing but buttons, which is one widget. Otherwise, none."""
    items = control.items if isinstance(control, Row) and "row" in control.role.split() else ()
    buttons = [item for item in items if isinstance(item, Button)]
    return buttons if len(buttons) == len(items) else []


def _own_parameters(control: Control, choices: Choices) -> dict[str, object]:
    match control:
        case ChoiceControl():
            return _choice_parameters(control, choices)
        case Button():
            return {"label": control.label, "disabled": not control.enabled}
        case Row() if buttons := _buttons_of(control):
            names = "label", "enabled", "visible", "role", "width"
            return {"buttons": [{name: getattr(each, name) for name in names} for each in buttons]}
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
