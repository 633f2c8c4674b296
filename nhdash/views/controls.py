"""Widgets tied to choices. Whatever a widget sends is checked like typed text."""

from collections.abc import Callable, Mapping
from typing import Any

import panel as pn

from nhdash.viewmodels.choices import as_text
from nhdash.viewmodels.dashboard import Dashboard
from nhdash.views.components import Checkbox, Slider, styles

# Runs a user's action, shows any refusal, and brings the page up to date.
Act = Callable[[Callable[[], object]], None]


class Controls:
    """Makes widgets, and keeps them showing the choices when `update` is called."""

    def __init__(self, board: Dashboard, act: Act) -> None:
        self.board, self.act = board, act
        self._updates: list[Callable[[], object]] = []
        self._updating = False

    def update(self) -> None:
        self._updating = True
        try:
            for update in self._updates:
                update()
        finally:
            self._updating = False

    def follow(self, widget: Any, **sources: Callable[[], Any]) -> Any:
        """Keep some of a widget's parameters equal to what their functions return."""
        shown: dict[str, Any] = {}

        def update() -> None:
            now = {name: source() for name, source in sources.items()}
            # A refused text stays in its field, to be mended, until the choice changes.
            if now != shown:
                shown.update(now)
                widget.param.update(now)

        self._updating, was = True, self._updating
        update()
        self._updating = was
        self._updates.append(update)
        return widget

    def only_when(self, shown: Callable[[], bool], item: Any) -> Any:
        """Hide an item by a class, because the groups' styles outrank Bokeh's `visible`."""
        classes = list(item.css_classes)
        return self.follow(item, css_classes=lambda: classes if shown() else [*classes, "hidden"])

    def _choose(self, key: str, value: Any) -> None:
        if not self._updating:
            self.act(lambda: self.board.choose(key, value))

    def _value(self, key: str) -> Any:
        return getattr(self.board.choices, key)

    def _tie(self, key: str, widget: Any, **sources: Callable[[], Any]) -> Any:
        widget.param.watch(lambda event: self._choose(key, event.new), "value")
        return self.follow(widget, **sources)

    def field(self, key: str, label: str, text: Callable[[Any], str] = as_text) -> Any:
        widget = pn.widgets.TextInput(label=label, max_length=200, **_plain(key))
        return self._tie(key, widget, value=lambda: text(self._value(key)))

    def select(self, key: str, label: str, options: Callable[[], Mapping[Any, str]]) -> Any:
        """`options` gives each value's label. A value from a link is added if it is missing."""

        def by_label() -> dict[str, Any]:
            known = options()
            return {
                known.get(value) or as_text(value): value for value in [*known, self._value(key)]
            }

        widget = pn.widgets.Select(label=label, **_plain(key))
        return self._tie(key, widget, options=by_label, value=lambda: self._value(key))

    def checkbox(self, key: str, label: str) -> Any:
        widget = Checkbox(lambda message: self._choose(key, message.get("value")), label=label)
        return self.follow(widget, value=lambda: self._value(key))

    def slider(self, key: str, spec: Callable[[], dict[str, Any]]) -> Slider:
        """`spec` gives the label, low, high and step, and may replace the value and its text."""

        def full_spec() -> dict[str, Any]:
            given = {"value": self._value(key), **spec()}
            return {"shown": f"{given['value']:.4g}", **given}

        widget = Slider(
            lambda message: self._choose(key, message.get("value")), css_classes=["slider", key]
        )
        return self.follow(widget, spec=full_spec)

    def button(self, label: str, action: Callable[[], object], *classes: str) -> Any:
        return pn.widgets.Button(
            label=label, on_click=lambda _: self.act(action), **_plain(*classes)
        )


def _plain(*classes: str) -> dict[str, Any]:
    return {
        "margin": 0,
        "width": None,
        "stylesheets": styles("controls"),
        "css_classes": list(classes),
    }


def group(role: str, *items: Any) -> pn.Column:
    """Items laid out by the rule for `role` in assets/styles/groups.css."""
    return pn.Column(*items, margin=0, css_classes=role.split(), stylesheets=styles("groups"))
