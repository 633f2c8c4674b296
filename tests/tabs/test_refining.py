import numpy as np
import pytest

import nhdash
from nhdash.notebook import Dashboard, charts

WINDOW = 1.1545, 1.1549


@pytest.mark.parametrize(
    ("tab", "name", "column"),
    [
        ("overview", "gamma", "gamma"),
        ("overview", "rho", "rho"),
        ("series", "series-gamma", "gamma"),
        ("series", "series-rho", "rho"),
        ("methods", "method", "rho"),
        ("questions", "peak", "rho"),
        ("questions", "peak-slope", "rho_slope"),
        ("spectrum", "profile", "rho"),
    ],
)
def test_every_plot_of_gamma_or_rho_is_solved_afresh_where_it_is_zoomed(tab, name, column):
    board = Dashboard(tab=tab, steps=1000, effort=1000, size=50, paused=True).wait()
    limits, readouts = charts(board)[name].x.limits, board.tab.readouts()
    board.cards[name].on_zoom(board.tab, WINDOW, (0, 1))
    chart = charts(board.poll().wait())[name]
    (curve,) = (layer for layer in chart.layers if layer.name == "solver")
    inside = (curve.x > WINDOW[0]) & (curve.x < WINDOW[1])
    assert inside.sum() > 25 and np.all(np.diff(curve.x) > 0)
    truth = nhdash.curves(curve.x[inside][::10], derivatives=True)
    assert curve.y[inside][::10] == pytest.approx(getattr(truth, column), abs=1e-6)
    # Other limits would undo the browser's zoom, and other readouts would mean a changed fit.
    assert (chart.x.limits, board.tab.readouts()) == (limits, readouts)


def test_the_edge_refines_too_and_nonsense_is_harmless():
    board = Dashboard(tab="questions").wait()
    board.cards["edge"].on_zoom(board.tab, (1.61, 1.62), (0, 1))
    for window in (-9, -8), (1e13, 1e14), (1.15, 1.15 + 1e-15):
        board.cards["peak"].on_zoom(board.tab, window, (0, 1))
        assert not board.poll().wait().problems()
    assert np.sum(np.abs(charts(board)["edge"].layers[1].x - 1.615) < 0.005) > 25


@pytest.mark.parametrize("name", ["peak", "peak-slope"])
def test_a_wide_zoom_adds_points_too_and_leaves_other_charts_alone(name):
    def points_in_view():
        drawn = charts(board.poll().wait())
        return {
            each: np.sum(np.abs(drawn[each].layers[-1].x - 1.17) < 0.04)
            for each in ("peak", "peak-slope")
        }

    board = Dashboard(tab="questions")
    before = points_in_view()
    board.cards[name].on_zoom(board.tab, (1.13, 1.21), (0, 1))
    after = points_in_view()
    assert after.pop(name) > before.pop(name)
    assert after == before
