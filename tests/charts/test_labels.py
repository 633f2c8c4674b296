import itertools

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from nhdash.charts.labels import labels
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
