import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nhdash.charts import SPECIAL, Axis, tables, vrules
from nhdash.charts.labels import labels
from nhdash.notebook import Dashboard, charts
from nhdash.tabs.overview.charts import density_chart


@given(st.floats(0, 3))
def test_marker_labels_never_overlap(energy):
    chart = density_chart(energy, None, None)
    placed, width = labels(chart.x, chart.layers, 0.026), 0.026 * np.diff(chart.x.limits)[0]
    assert {"r₊", "T₋r₊"} <= {label.text for label in placed}
    spans = sorted(
        (label.row, label.x - label.leftward * len(label.text) * width, len(label.text) * width)
        for label in placed
    )
    for (row, start, length), (next_row, next_start, _) in itertools.pairwise(spans):
        assert row != next_row or start + length <= next_start


@pytest.mark.parametrize(("letter", "fewest"), [(0.026, 2), (0.017, 3), (0.012, 3)])
def test_no_resonances_label_crosses_another_line(letter, fewest):
    places = {"2/√3": 1.1547, "1.5": 1.5, "1.668": 1.668, "1.763": 1.763}
    placed = labels(Axis("E", (0, 2.5)), [vrules("", SPECIAL, places)], letter)
    assert len(placed) >= fewest
    for text, x, _, leftward, _ in placed:
        far_end = x + (-1) ** leftward * len(text) * letter * 2.5
        assert not any(min(x, far_end) < other < max(x, far_end) for other in places.values())


@pytest.mark.parametrize(
    ("name", "written", "long"),
    [("closeup", {"r₊"}, "T₊⁴T₋T₊T₋r₊"), ("whole", {"r₊", "T₋r₊"}, "T₋T₊T₋r₊")],
)
def test_a_long_word_is_not_written_but_is_pointed_at_and_downloaded(name, written, long):
    chart = charts(Dashboard(tab="microscope", steps=1000).wait())[name]
    assert {label.text for label in labels(chart.x, chart.layers, 0)} == written
    assert f"near {long}" in {note for layer in chart.layers for note, _ in layer.notes or ()}
    assert f",{long}," in tables.to_csv([chart], {}).decode()
