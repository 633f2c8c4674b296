"""The Microscope's side panel."""

from nhdash.core import maps
from nhdash.core.density.closeup import MIN_WIDTH
from nhdash.tabs.common import RUN_FIELDS
from nhdash.tabs.microscope.choices import DEPTHS
from nhdash.tabs.microscope.files import MAX_FILE_BYTES, read_run, run_file
from nhdash.tabs.microscope.model import Microscope
from nhdash.tabs.pins import pin_controls
from nhdash.viewmodels import Button, Control, Field, OpenFile, Row, SaveFile, Select


def controls(tab: Microscope) -> list[Control]:
    words = [*maps.image_words(tab.choices.depth), tab.choices.point]
    points = {maps.short_word(word): word for word in words}
    zoom = [
        Button("Zoom in", tab.zoom_in, enabled=tab.choices.width > MIN_WIDTH),
        Button("Back", tab.back, enabled=tab.can_go_back),
        Button("Unzoom", tab.reset_zoom),
    ]
    files = [
        OpenFile("Open run", read_run, lambda saved: tab.open(*saved), MAX_FILE_BYTES),
        SaveFile("Save run", lambda: run_file(tab.run, tab.choices.point)),
    ]
    return [
        Row(zoom),
        Row([Select("point", options=points), Field("width")]),
        Row([Select("estimator", width=3.2), Select("depth", options=DEPTHS)]),
        pin_controls(tab.choices),
        RUN_FIELDS,
        Row(files),
    ]
