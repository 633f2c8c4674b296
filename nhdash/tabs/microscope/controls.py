"""The Microscope's side panel."""

from nhdash.core import maps
from nhdash.core.paper.closeup import MIN_WIDTH
from nhdash.tabs.common import RUN_FIELDS
from nhdash.tabs.microscope.choices import DEPTHS
from nhdash.tabs.microscope.files import MAX_FILE_BYTES, read_run, run_file
from nhdash.tabs.microscope.model import Microscope
from nhdash.tabs.pins import pin_controls
from nhdash.viewmodels import Button, Control, Field, OpenFile, Row, SaveFile, Select


def controls(tab: Microscope) -> list[Control]:
    words = [*maps.image_words(tab.choices.depth), tab.choices.point]
    points = {maps.short_word(word): word for word in words}
    place = [
        Select("point", options=points, width=1.6),
        Select("depth", options=DEPTHS, width=0.9),
        Field("width"),
    ]
    zoom = [
        Button("Zoom in", tab.zoom_in, enabled=tab.choices.width > MIN_WIDTH),
        Button("Back", tab.back, enabled=tab.can_go_back),
        Button("Unzoom", tab.reset_zoom),
    ]
    files = [
        OpenFile("Open run", read_run, tab.open, MAX_FILE_BYTES),
        SaveFile("Save run", lambda: run_file(tab.run)),
    ]
    return [
        Row(place),
        Row(zoom),
        pin_controls(tab.choices),
        Select("estimator"),
        RUN_FIELDS,
        Row(files),
    ]
