"""The Methods tab's side panel."""

from nhdash.tabs.methods.model import Methods
from nhdash.tabs.series.controls import order_slider
from nhdash.viewmodels import Control, Field, Row, Select


def controls(tab: Methods) -> list[Control]:
    options = Row([Field("delta"), Field("effort", "Steps")])
    return [Select("method"), options, Field("seed"), order_slider(tab.choices)]
