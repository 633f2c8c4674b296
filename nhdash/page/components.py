"""The page's own Panel components. Text from Python is only ever set as text."""

import base64
import contextlib
from collections.abc import Callable

import panel as pn
import param
from panel.custom import Child

from nhdash.page.panel_internals import Message, ScriptComponent, drawn_by


@drawn_by("shell/shell.js")
class Shell(ScriptComponent):
    """The whole page around its widgets: header, charts, readouts, tour, notices and shortcuts."""

    strip = Child()
    side = Child()
    folded = Child()
    tabs = param.List(doc="Each tab's key, label, columns and cards")
    logo = param.String(doc="The logo, as SVG")
    glossary = param.Dict({}, doc="What the symbols and the words of all tabs mean")
    about = param.String(doc="The text of About, as HTML")
    embedded = param.Boolean(doc="Whether it is part of another page, such as a notebook")
    state = param.Dict({}, doc="The tab, theme, query and so on: what changes with a choice")
    lesson_texts = param.Dict({}, doc="The tour's step in view, as HTML")


@drawn_by("controls/slider.js")
class NativeSlider(ScriptComponent):
    """A slider that has a name for screen readers, and does not flood the server."""

    spec = param.Dict({}, doc="label, low, high, step, value, shown and bare")


@drawn_by("controls/checkbox.js")
class NativeCheckbox(ScriptComponent):
    """Bokeh's own checkbox is not tied to its label, for the mouse or for screen readers."""

    label = param.String()
    value = param.Boolean()


@drawn_by("controls/buttons.js")
class ButtonRow(ScriptComponent):
    """Buttons side by side. One Panel widget for each would make a page slower to open."""

    buttons = param.List(doc="Each one's label, enabled, visible, role and width")


@drawn_by("controls/file_picker.js")
class FilePicker(ScriptComponent):
    """A button that sends a file in pieces, cut short past `limit` bytes."""

    label = param.String()
    limit = param.Integer()

    def __init__(self, listener: Callable[[Message], None], **params: object) -> None:
        """`listener` is given the file's name and content, which is None if a piece went astray."""
        super().__init__(self._take_piece, **params)
        self._listener, self._received = listener, b""

    def _take_piece(self, piece: Message) -> None:
        start, text = piece.get("start"), piece.get("content")
        before, content = self._received if start else b"", None
        self._received = b""
        if start == len(before) <= self.limit and isinstance(text, str):
            with contextlib.suppress(ValueError):
                content = before + base64.b64decode(text)
        if content and piece.get("more"):
            self._received = content
            self.tell(received=len(content))
        else:
            self._listener({"name": piece.get("name"), "content": content})


@drawn_by("shell/reloader.js")
class Reloader(ScriptComponent):
    """Loads the page again when it is told anything."""


def reloader() -> Reloader:
    """For `panel serve --dev`. Panel's own would return to the address at which the page began."""
    component = Reloader(lambda _: None)
    if pn.state.location:
        pn.state.location.param.watch(lambda _: component.tell(), "reload")
    return component
