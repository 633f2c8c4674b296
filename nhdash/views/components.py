"""The page's own Panel components. Their scripts and styles are in assets/."""

import json
from collections.abc import Callable
from typing import Any, ClassVar

import param
from panel.custom import Child, JSComponent

from nhdash.resources import read

Listener = Callable[[dict[str, Any]], None]


def styles(*names: str) -> list[str]:
    return [read(f"styles/{name}.css") for name in ("base", *names)]


def _script(*names: str) -> str:
    return "".join(read(f"scripts/{name}.js") for name in ("dom", *names))


class Component(JSComponent):
    """Passes the browser's messages to a listener. Text from Python is only ever set as text."""

    def __init__(self, listener: Listener, **params: Any) -> None:
        super().__init__(margin=0, **params)
        self._listener = listener

    @classmethod
    def _patch_datamodel_ref(cls, props: Any, ref: str, *_: Any, **__: Any) -> None:
        """Panel 1.9 walks every child at each update, to find nested data that these never have."""
        if f"__ref:{ref}" not in props.tags:
            props.tags.append(f"__ref:{ref}")

    def _handle_msg(self, data: Any) -> None:
        if isinstance(data, dict):
            self._listener(data)

    def tell(self, **message: Any) -> None:
        # As one string, which Bokeh passes on far faster than it walks a structure.
        self._send_msg(json.dumps(message))


class Shell(Component):
    """The whole page around its widgets: header, charts, readouts, tour, notices and shortcuts."""

    strip = Child()
    side = Child()
    tabs = param.Dict(doc="Each tab's label, by its key")
    gestures = param.Dict(doc="The charts that respond to each gesture")
    state = param.Dict({}, doc="The tab, theme, query and so on: what changes with a choice")

    _esm = _script("figure", "card", "connection", "shell")
    _stylesheets: ClassVar = styles("shell", "card", "tour")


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
    """A button that sends a file, cut short past `limit` bytes so that the socket survives."""

    label = param.String()
    limit = param.Integer()

    _esm = _script("file_picker")
    _stylesheets: ClassVar = styles("controls")
