"""The Overview's side panel."""

from nhdash.tabs.common import RUN_FIELDS
from nhdash.tabs.overview.model import Overview
from nhdash.viewmodels import Checkbox, Control


def controls(_tab: Overview) -> list[Control]:
    return [RUN_FIELDS, Checkbox("log"), Checkbox("sweep")]
