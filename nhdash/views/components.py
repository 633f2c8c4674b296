"""The page's own Panel components. Their scripts and styles are in assets/."""

from collections.abc import Callable
from typing import Any, ClassVar

import param
from panel.custom import Child, JSComponent

from nhdash.resources import read

Listener = Callable[[dict[str, Any]], None]


def styles(*names: str) -> list[str]:
    return [read(f"styles/{name}.css") for name in ("base", *names)]


def _script(name: str) -> str:
    return read("scripts/dom.js") + read(f"scripts/{name}.js")


class Component(JSComponent):
    """Passes the browser's messages to a listener. Text from Python is only ever set as text."""

    def __init__(self, listener: Listener, **params: Any) -> None:
        super().__init__(margin=0, **params)
        self._listener = listener

    def _handle_msg(self, data: Any) -> None:
        if isinstance(data, dict):
            self._listener(data)

    def tell(self, **message: Any) -> None:
        self._send_msg(message)


class Shell(Component):
    """The frame: header, notices, readouts, the link, shortcuts, and recovery from a lost connection."""

    strip = Child()
    tour = Child()
    side = Child()
    stage = Child()
    tabs = param.Dict(doc="Each tab's label, by its key")
    state = param.Dict({}, doc="The tab, theme, query and so on: what changes with a choice")
    report = param.Dict({}, doc="Readouts, remarks and status: what changes with a frame")

    _esm = _script("shell")
    _stylesheets: ClassVar = styles("shell")


class Card(Component):
    """A plot with its title, legend, caption, summary and buttons."""

    plot = Child()
    inset = Child()
    text = param.Dict({})

    _esm = _script("card")
    _stylesheets: ClassVar = styles("card")


class Slider(Component):
    """A native slider, which has a name for screen readers and does not flood the server."""

    spec = param.Dict({}, doc="label, low, high, step, value and shown")

    _esm = _script("slider")
    _stylesheets: ClassVar = styles("controls")


class Checkbox(Component):
    """Bokeh's own checkbox is not tied to its label, for the mouse or for screen readers."""

    label = param.String()
    value = param.Boolean()

    _esm = _script("checkbox")
    _stylesheets: ClassVar = styles("controls")


class FilePicker(Component):
    """A button that sends a text file, cut short past `limit` bytes so that the socket survives it."""

    label = param.String()
    limit = param.Integer()

    _esm = _script("file_picker")
    _stylesheets: ClassVar = styles("controls")
