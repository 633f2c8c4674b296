"""The Overview's side panel."""

from nhdash.tabs.common import RUN_FIELDS
from nhdash.tabs.overview.model import Overview
from nhdash.tabs.pins import pin_controls
from nhdash.viewmodels import Checkbox, Control


def controls(tab: Overview) -> list[Control]:
    return [RUN_FIELDS, pin_controls(tab.choices), Checkbox("log"), Checkbox("sweep")]
