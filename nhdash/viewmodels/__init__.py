"""View models and declarations, which know neither Panel nor any particular tab.

The names here are what a tab is built from. docs/developing.md shows how.
"""

from nhdash.computing.results import LongWork
from nhdash.jobs.pool import Priority
from nhdash.jobs.stream import Schedule
from nhdash.jobs.subscriptions import Computation
from nhdash.viewmodels.choices import Choices
from nhdash.viewmodels.controls import (
    Button,
    Checkbox,
    Control,
    Field,
    Note,
    OpenFile,
    Row,
    SaveFile,
    Select,
    Slider,
)
from nhdash.viewmodels.tab import Card, Tab
from nhdash.viewmodels.tab_model import TabModel
from nhdash.viewmodels.texts import HEADING, PENDING, Readouts, count_text

__all__ = [
    "HEADING", "PENDING",
    "Button", "Card", "Checkbox", "Choices", "Computation", "Control", "Field", "LongWork", "Note",
    "OpenFile", "Priority", "Readouts", "Row", "SaveFile", "Schedule", "Select", "Slider", "Tab",
    "TabModel", "count_text",
]  # fmt: skip
