import numpy as np
import pytest

import nhdash
from nhdash.core import maps
from nhdash.core.atlas import AtlasWindow
from nhdash.notebook import Dashboard, charts
from nhdash.tabs.atlas import AtlasModel
from nhdash.tabs.atlas.picture import atlas_chart
from tests import support


def curves_of(chart):
    (layer,) = (each for each in chart.layers if each.kind == "lines")
    ends = np.cumsum([count for _, count in layer.notes])[:-1]
    pieces = zip(np.split(layer.x, ends), np.split(layer.y, ends), strict=True)
    return dict(zip((name for name, _ in layer.notes), pieces, strict=True))


@pytest.mark.parametrize("region", [AtlasWindow(), AtlasWindow((1.6, 1.8), (2.0, 2.3))])
def test_the_drawn_curves_follow_the_images_between_their_points(region):
    drawn, (low, high) = curves_of(atlas_chart(region, None, "density", 4)), region.ratios
    assert len(drawn) == 16
    for name, (x, y) in drawn.items():
        joined = np.isfinite(y[1:] + y[:-1])
        for energy, r in zip(*((each[1:] + each[:-1])[joined] / 2 for each in (x, y)), strict=True):
            assert maps.image(energy, maps.check_word(name)) == pytest.approx(
                r, abs=(high - low) / 150
            )


def test_any_dragged_box_gives_an_allowed_region():
    tab = Dashboard(tab="atlas").tab
    for box in (
        ((-5, -4), (-1, 1e9)),
        ((1.7, 1.7 + 1e-12), (19.99999, 25)),
        ((9.9999, 11), (0, 1e-9)),
    ):
        tab.zoom(*box)
        assert 0 <= tab.region.energies[0] < tab.region.energies[1] <= 10
        assert 0 <= tab.region.ratios[0] < tab.region.ratios[1] <= 20
    with pytest.raises(nhdash.InputError, match="energies: 0 to 11 must lie within 0 to 10"):
        tab.choices.energies = "0,11"


@pytest.mark.parametrize(
    ("size", "pixels"),
    [((340, 260), (257, 360)), ((760, 330), (1025, 360)), ((1880, 950), (2049, 720))],
)
def test_the_picture_has_about_a_column_and_a_row_for_each_pixel(size, pixels):
    tab = Dashboard(tab="atlas").tab
    tab.fit_screen(*size)
    assert (tab.columns, tab.rows) == pixels


@pytest.mark.parametrize(("r", "point"), [(2.1, "T₊T₊T₋r₊"), (1.7, "r₊"), (2.25, "r₊")])
def test_the_microscope_opens_on_the_image_at_a_click_or_else_on_the_click(r, point):
    board = Dashboard(tab="atlas", ratios=(1.5, 2.3), window=(3, 4), steps=1000)
    board.tab.choose_point(1.7, r)
    board.tab.open_in_microscope()
    assert (board.choices.tab, board.choices.point) == ("microscope", point)
    low, high = board.wait().tab.window
    assert low < r < high


@pytest.mark.parametrize(
    ("energy", "r", "name"), [(1.1, 0.866, "T₋²r₊"), (1.2, 2.778, "T₊T₋r₊"), (1.7, 2.65, "none")]
)
def test_the_chosen_point_is_named_after_the_curve_through_it(energy, r, name):
    tab = Dashboard(tab="atlas").tab
    tab.choose_point(energy, r)
    assert tab.readouts()["near the image"] == name


@pytest.mark.parametrize("region", [AtlasWindow(), AtlasWindow((0.6, 0.9), (0, 4))])
def test_a_click_beside_any_drawn_curve_opens_a_curve_that_passes_there(region):
    scales = np.divide((720, 280), [np.ptp(region.energies), np.ptp(region.ratios)])
    board = Dashboard(energies=region.energies, ratios=region.ratios, depth=3)
    tab = board.view_model(AtlasModel)
    for x, y in curves_of(atlas_chart(region, None, "density", 3)).values():
        inside = (y > 0.1) & (y < 3.9) & (x > 0.1) & (x < 0.99 * region.energies[1])
        for energy, r in zip(x[inside][::9], y[inside][::9], strict=True):
            tab.choose_point(energy + 3 / scales[0], r)
            tab.open_in_microscope()
            miss = np.subtract((board.E, maps.image(board.E, board.point)), (energy, r)) * scales
            assert board.offset == 0 and np.hypot(*miss) < 15


def test_after_a_zoom_the_microscope_opens_within_the_view():
    board = Dashboard(tab="atlas", steps=1000)
    board.tab.zoom((1.0, 1.2), (0.8, 1.0))
    assert "outside the view" in board.tab.remarks()[0]
    board.tab.open_in_microscope()
    assert 1.0 < board.E < 1.2 and 0.8 < np.mean(board.poll().tab.window) < 1.0
    board.leave()


def test_a_resonance_shows_two_images_with_the_product_1_and_its_signs():
    board = Dashboard(tab="atlas", E="2/√3", energies="1.1,1.2", ratios="0,2")
    board.tab.fit_screen(300, 300)
    drawn, readouts = charts(board.wait()), board.tab.readouts()
    layers = {layer.name: layer for chart in drawn.values() for layer in chart.layers}
    assert layers["resonance's two images"].y == pytest.approx([3**0.5, 3**-0.5])
    assert layers["bond +1"].x.tolist() == [0.5, 1.5]
    assert layers["state"].y == pytest.approx(3 ** (-np.abs(layers["state"].x - 1) / 2))
    assert "This resonance" in readouts
    assert readouts["bond signs"] == "+ +"


def test_the_command_writes_numbers_or_a_picture(tmp_path):
    window = "--energies", 0.7, 0.8, "--ratios", 1, 2
    rows = support.table("atlas", *window, "--points", 2, 3)
    assert " ".join(rows[0]) == "energy r density density_error log_curvature log_curvature_error"
    assert [float(row["density"]) for row in rows[:3]] == nhdash.density(0.7).pdf(
        [1, 1.5, 2]
    ).tolist()
    file = tmp_path / "atlas.svg"
    assert support.nhdash("atlas", *window, "--picture", "curvature", "-o", file).returncode == 0
    assert {"The ridges of P(r, E)", "log₁₀ |∂²log P/∂r²|"} <= set(
        support.svg_texts(file.read_bytes())
    )
    assert b"<image" in file.read_bytes()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--energies 2 1", "must be below"),
        ("--ratios 0 1e3", "within 0 to 20"),
        ("--points 1e6 2", "points"),
        ("--picture ridge", "density, log, curvature"),
        ("--points 2001 2001 -o atlas.xlsx", "rows"),
    ],
)
def test_the_command_refuses_bad_input(flags, cause):
    assert cause in support.refusal("atlas", *flags.split())
