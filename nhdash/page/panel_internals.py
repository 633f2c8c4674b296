"""The only module that uses private or undocumented names of Panel.

pyproject.toml allows only the versions of Panel that these names have been tested with.
`_repr_mimebundle_` is IPython's.
"""

import importlib
import json
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from functools import cache
from typing import TypeVar

import panel as pn
import param
from bokeh.document import Document
from bokeh.model import DataModel
from panel.custom import JSComponent
from panel.io.resources import get_dist_path
from panel.io.state import set_curdoc
from panel.models.esm import ESMEvent

from nhdash.page.assets import link_modules

Message = Mapping[str, object]
Component = TypeVar("Component", bound="ScriptComponent")


class ScriptComponent(JSComponent):
    """A component that exchanges messages with its script. Subclasses are `drawn_by` one."""

    def __init__(self, listener: Callable[[Message], None], **params: object) -> None:
        """`listener` is given the browser's messages."""
        super().__init__(margin=0, **params)
        _mend_write_queue()
        self.on_msg(lambda event: listener(event.data) if isinstance(event.data, dict) else None)

    def tell(self, **message: object) -> None:
        """Send a message to the browser, as one string, which Bokeh passes on far faster."""
        text = json.dumps(message)
        if pn.config.comms not in ("ipywidgets", "vscode"):
            self._send_msg(text)
            return
        # jupyter_bokeh moves each model into a document of its own, of which Panel does not know.
        for model, _ in list(self._models.values()):
            if model.document:
                model.document.callbacks.send_event(ESMEvent(model=model, data=text))

    @classmethod
    def _patch_datamodel_ref(cls, props: DataModel, ref: str, *_: object, **__: object) -> None:
        """Saves time: Panel 1.9 walks every child at each update, for data that ours lack."""
        if f"__ref:{ref}" not in props.tags:
            props.tags.append(f"__ref:{ref}")


def drawn_by(script: str) -> Callable[[type[Component]], type[Component]]:
    """A class decorator that names the component's module in assets/scripts."""

    def attach(component: type[Component]) -> type[Component]:
        source, imports = link_modules(script)
        component._esm, component._importmap = source, {"imports": imports}
        # Panel would copy each of its Parameters for each instance, which nothing here needs.
        return param.parameterized.no_instance_params(component)

    return attach


@cache
def _mend_write_queue() -> None:
    """Saves a page's last frame from waiting in Panel 1.9's queue until the user next acts.

    Panel sends its queue only while a flag is set, and clears the flag whenever a write ends, even
    if another message was queued meanwhile. This sets the flag again for that message.
    """
    module = importlib.import_module("panel.io.document")
    if not hasattr(module, "_WRITE_MSGS"):  # later versions have another queue
        return
    queued, flags, dispatch = module._WRITE_MSGS, module._WRITE_BLOCK, module._dispatch_msgs

    async def dispatch_whatever_is_queued(document: Document) -> None:
        if document in queued:
            flags[document] = True
        await dispatch(document)

    vars(module)["_dispatch_msgs"] = dispatch_whatever_is_queued


def as_current(document: Document) -> AbstractContextManager[object]:
    """Saves time: within this, Panel sends changes at once, and not on the loop's next round."""
    return set_curdoc(document)


def use_own_stylesheets(document: Document) -> None:
    """Keeps a page that loaded very slowly from asking Panel's own host for its stylesheets.

    Panel sets their address only when it sends the page, not when a websocket starts a session.
    """
    document.template_variables["dist_url"] = get_dist_path()


def show_in_notebook(make_view: Callable[[], pn.viewable.Viewable]) -> object:
    """What IPython displays for a view, after Panel's scripts if the user has not loaded them.

    `_loaded` saves a second copy of those.
    """
    if not pn.extension._loaded:
        pn.extension(inline=True)  # from the kernel, so that it works offline
    return make_view()._repr_mimebundle_()


def unconnected_outputs() -> set[str]:
    """The notebook outputs whose browser has yet to connect. Saves them from a stale last frame.

    Panel tries each message to such an output again on a timer of its own, and so out of order.
    """
    views = list(pn.state._views.items())
    return {ref for ref, (*_, comm) in views if comm is not None and not comm._comm}
