"""What a widget shows: its label, value, options and bounds, from a control and its choice."""

import html

import param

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
from nhdash.viewmodels.texts import as_text

_STYLED = (Checkbox, Field, Select, Slider)


def widget_parameters(control: Control, choices: Choices) -> dict[str, object]:
    """What the parameters of a control's widget should be now."""
    if not isinstance(control, Control):
        raise TypeError(f"{control!r} is not one of the controls of nhdash.viewmodels")
    # Hidden by a class, because the rows' styles outrank Bokeh's `visible`.
    classes = [*control.role.split(), *([] if control.visible else ["hidden"])]
    kinds = [kind.__name__.lower() for kind in _STYLED if isinstance(control, kind)]
    return {
        "css_classes": [*kinds, *classes],
        "styles": {} if control.width == 1 else {"--share": str(control.width)},
        **_own_parameters(control, choices),
    }


def buttons_of(control: Control) -> list[Button]:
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
        case Row() if buttons := buttons_of(control):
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
