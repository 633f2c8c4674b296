import io
import re

import numpy as np
import pandas as pd
import pytest

import nhdash
from nhdash.chains.models.table import MODELS
from nhdash.chains.spectra.cloud import KEPT, grow_cloud, start_cloud
from nhdash.charts import images, tables
from nhdash.charts.limits import round_values
from nhdash.charts.style import Ink, Style
from nhdash.computing.results import finish
from nhdash.notebook import Dashboard, charts
from nhdash.tabs.spectrum.own_matrix import read_upload
from nhdash.viewmodels import count_text
from tests.support import svg_texts
from tests.tabs.test_every_tab import draw


def test_the_radial_histogram_converges_on_rho_within_its_errors():
    cloud = finish(grow_cloud(start_cloud(nhdash.chain(), 2000, seed=0, ring=False), 100))
    density, error = cloud.profile()
    expected = np.diff(nhdash.curves(np.minimum(cloud.edges, 1.8)).integrated_dos) / (
        np.pi * np.diff(cloud.edges**2)
    )
    bulk = (cloud.edges[1:] > 0.2) & (cloud.edges[1:] < 1.7)
    assert 0.6 < np.sqrt(np.mean(((density - expected) / error)[bulk] ** 2)) < 1.6


def test_bias_on_an_open_chain_tilts_the_state_and_leaves_the_cloud():
    board = Dashboard(tab="spectrum", size=60, paused=True).wait()
    cloud = board.tab.cloud
    board.choose("bias", 0.4)
    state = board.wait().tab.state
    assert board.tab.cloud is cloud
    biased = nhdash.spectrum(nhdash.chain(bias=0.4), 60)
    index = int(np.argmin(np.abs(biased.eigenvalues - state.energy)))
    assert state.logs == pytest.approx(biased.log_profile(index), abs=1e-6)


def paused(**choices):
    return Dashboard(tab="spectrum", paused=True, **choices).wait(600, strict=True)


def layer(board, chart, name):
    (found,) = (each for each in charts(board)[chart].layers if each.name == name)
    return found


def places(points):
    return points.x + 1j * points.y


def pixel_centres(picture):
    rows, columns = picture.values.shape
    x, y = (
        np.linspace(*ends, 2 * n + 1)[1::2] for ends, n in ((picture.x, columns), (picture.y, rows))
    )
    return x + 1j * y[:, None]


def test_a_zoom_counts_every_eigenvalue_afresh_and_shows_points_once_they_are_few():
    board = paused(model="sign", size=100, reached="chains:400", region="0,2,-0.01,2")
    every = np.concatenate(board.tab.cloud.batches).ravel()
    assert every[:100] == pytest.approx(nhdash.spectrum("sign", 100).eigenvalues)
    board.tab.fit_screen(800, 700)
    picture = layer(board.wait(), "plane", "ρ")
    assert picture.values.shape == (590, 590)
    counts = np.histogram2d(every.imag, every.real, 590, [(-0.01, 2), (0, 2)])[0]
    assert counts.sum() > KEPT
    # An eigenvalue exactly on the edge between two pixels may round either way.
    assert np.abs(picture.values * 40_000 * 2 * 2.01 / 590**2 - counts).sum() < 0.01 * counts.sum()

    board.tab.zoom((0.9, 1.4), (0.1, 0.6))
    inside = every[(abs(every.real - 1.15) <= 0.25) & (abs(every.imag - 0.35) <= 0.25)]
    assert layer(board.wait(), "plane", "ρ").values is None
    assert places(layer(board, "plane", "eigenvalues")).tolist() == inside.tolist()
    for name in ("plane", "gamma-map", "rho-map", "winding-map", "pseudospectrum", "gamma-line"):
        assert charts(board)[name].x.limits == (0.9, 1.4)
    assert layer(board, "gamma-map", "potential").x.tolist() == [0.9, 1.4]

    board.tab.choose_state(inside[-1].real, inside[-1].imag)  # of a chain that was not kept
    assert board.wait().tab.state.energy == pytest.approx(inside[-1], abs=1e-4)


def test_a_zoomed_profile_has_new_bins():
    board = paused(model="dyson", size=100, reached="chains:50")
    board.tab.zoom_profile((0, 0.07), (0, 1))
    bars = layer(board.wait(), "profile", "eigenvalues")
    counts = np.histogram(np.concatenate(board.tab.cloud.batches).real, 70, (0, 0.07))[0]
    assert bars.y == pytest.approx(counts / 5000 / 0.001)
    assert bars.y[0] > 5 * bars.y[-20:].mean(), "Dyson's singularity"


@pytest.mark.parametrize("model", MODELS)
def test_every_model_fills_every_chart_on_axes_that_fit(model):
    board = paused(model=model, size=60, bias=0.3, ring=True, E=1)
    draw(board)
    for name, chart in charts(board).items():
        assert chart.x.limits and chart.y.limits and any(each.in_legend for each in chart.layers), (
            name
        )
    plane, shown = charts(board)["plane"], places(layer(board, "plane", "eigenvalues"))
    assert len(shown) >= (40 if model == "hn-cauchy" else 59)
    assert np.ptp(shown.real) > 0.6 * np.ptp(plane.x.limits)


def test_the_state_follows_the_slider_and_keeps_a_clicked_direction():
    board = paused(reached="chains:20")
    for energy in (0.7, 1.2):
        board.E = energy
        assert abs(board.wait().tab.state.energy - energy) < 0.05
    board.tab.choose_state(-0.6, 0.8)
    assert (board.E, board.state) == (1, -0.6 + 0.8j)
    board.E = 1.5
    assert abs(board.wait().tab.state.energy - (-0.9 + 1.2j)) < 0.05
    assert (board.tab.ratios.energy, board.tab.line.energies[0].imag) == (-0.9 + 1.2j, 1.2)


@pytest.mark.parametrize("bias", [0.4, -0.4])
def test_the_clean_chain_shows_the_skin_effect_for_either_bias(bias):
    board = paused(model="hn-box", parameter=0, bias=bias, size=40)
    k = np.arange(1, 41)
    assert places(layer(board, "plane", "eigenvalues")) == pytest.approx(
        -2 * np.cos(k * np.pi / 41)
    )
    ring = places(layer(board, "plane", "one ring"))
    assert np.hypot(ring.real / np.cosh(bias), ring.imag / np.sinh(bias)) == pytest.approx(2)
    weights = (np.exp(-bias * k) * np.sin(np.outer(k, k) * np.pi / 41)) ** 2
    summed = (weights / weights.sum(axis=1, keepdims=True)).sum(axis=0)
    assert layer(board, "skin", "open").y == pytest.approx(summed, rel=1e-6)
    assert layer(board, "skin", "ring").y == pytest.approx(np.ones(40))

    turns = layer(board, "winding-map", "turns")
    z = pixel_centres(turns)
    radius = np.hypot(z.real / np.cosh(bias), z.imag / np.sinh(bias)) / 2
    assert set(np.abs(turns.values[radius < 0.9])) == {1} and not turns.values[radius > 1.1].any()
    powers = layer(board, "pseudospectrum", "log₁₀ σ")
    matrix = np.exp(bias) * np.eye(40, k=1) + np.exp(-bias) * np.eye(40, k=-1)
    least = [np.linalg.svd(matrix - each * np.eye(40))[1][-1] for each in pixel_centres(powers)[23]]
    assert 10 ** powers.values[23] == pytest.approx(least, rel=0.011)


def test_the_line_follows_lloyds_exact_law_within_its_errors():
    board = paused(model="hn-cauchy", parameter=0.5, size=20, state="1+0.25i", along="gamma")
    found = layer(board, "gamma-line", "Monte Carlo")
    exact = np.arccosh((np.hypot(found.x + 2, 0.75) + np.hypot(found.x - 2, 0.75)) / 4)
    assert layer(board, "gamma-line", "exact (Lloyd)").y == pytest.approx(exact)
    assert np.all(np.abs(found.y - exact) < 4 * (found.high - found.y))
    assert layer(board, "length-line", "Monte Carlo").y == pytest.approx(1 / exact, rel=0.01)


def test_the_histogram_of_r_zooms_and_is_the_librarys():
    board = paused(model="sign", size=20, E=1)
    board.tab.zoom_ratios(1.5, 1.75)
    same = nhdash.ratios("sign", 1, board.wait().tab.ratios.steps, window=(1.5, 1.75), bins=300)
    assert layer(board, "ratios", "Monte Carlo").y.tolist() == same.density.tolist()
    smooth = layer(board, "ratios", "P of uniform phases")
    assert smooth.y == pytest.approx(nhdash.density(1).pdf(smooth.x), rel=1e-6)
    assert "r_range=1.5,1.75" in board.query()


@pytest.mark.parametrize("model", ["phase", "arc"])
def test_gausss_law_is_counted_and_a_click_finds_one_of_the_charges(model):
    board = paused(model=model, size=20, map="gamma", E=1.2, reached="chains:200")
    charges = nhdash.spectrum(model, 20).eigenvalues
    inside, title = np.sum(np.abs(charges) < 1.2), charts(board)["gamma-map"].title
    assert title.startswith(f"{inside}/20 = {inside / 20:.3f} inside;")
    flux = float(re.search(r"E·γ′ = (0\.\d+)", title)[1])
    many = [nhdash.spectrum(model, 2000, seed=seed).eigenvalues for seed in range(20)]
    assert flux == pytest.approx(np.mean(np.abs(many) < 1.2), abs=0.005)
    board.tab.choose_state(0.3, 0.3)
    assert board.wait().tab.state.energy == pytest.approx(
        charges[abs(charges - 0.3 - 0.3j).argmin()]
    )


def test_one_chains_potential_melts_into_gamma():
    table, distances = nhdash.curves(np.linspace(0, 3, 61)), []
    for size in 20, 2000:
        board = paused(size=size, map="gamma", along="gamma")
        picture, cut = (layer(board, chart, "potential") for chart in ("gamma-map", "gamma-line"))
        gamma = np.interp(np.abs(pixel_centres(picture)), table.energy, table.gamma)
        distances.append(np.abs(picture.values - gamma).mean())
        charges = places(layer(board, "gamma-map", "charges"))
        assert cut.y == pytest.approx(np.log(np.abs(cut.x[:, None] - charges)).mean(axis=1))
    assert distances[1] < 1 / 2000**0.5 / 2 < distances[0]  # about the noise of so many sites


def test_a_potential_that_is_infinitely_deep_in_the_whole_view_is_drawn():
    board = paused(model="hn-box", parameter=0, size=4, ring=True, region="0,1e-300,0,1e-300")
    assert layer(board, "gamma-map", "potential").values.max() < -8


def test_the_map_of_rho_gives_its_value_its_area_and_its_errors():
    board = paused(size=20, map="laplacian", state="0.6+0.8i")
    chart = charts(board)["rho-map"]
    value, error, *_, side = map(float, re.findall(r"0\.\d+", chart.title + chart.caption))
    assert abs(value - nhdash.curves(1).rho[0]) < 3 * error
    picture = layer(board, "rho-map", "ρ")
    assert side == pytest.approx(4 * np.ptp(picture.x) / 128, abs=5e-3)
    rows = pd.read_csv(io.BytesIO(tables.to_csv([chart], {})), comment="#").query("series == 'ρ'")
    assert (rows.high - rows.value).to_numpy() == pytest.approx(
        board.tab.gamma_map.rho.error.ravel()
    )


def test_a_real_spectrum_is_shown_as_points_in_place_of_rho():
    board = paused(model="hn-box", size=20, map="laplacian")
    assert "lie on curves" in charts(board)["rho-map"].caption
    assert layer(board, "rho-map", "ρ").values is None
    assert len(layer(board, "rho-map", "eigenvalues").x) == 20


def test_the_map_of_rho_says_where_it_is_not_the_density_in_view():
    ring = charts(paused(size=20, map="laplacian", bias=0.4, ring=True))["rho-map"]
    assert ring.title.startswith("Open chain: ρ = ") and "ring has moved" in ring.caption
    assert "noise" in charts(paused(size=20, region="1,1.001,0,0.001"))["rho-map"].caption
    board = paused(model="sign", size=100, map="laplacian", E=1)
    assert charts(board)["rho-map"].title == "ρ is not a function on the axes"
    values = nhdash.spectrum("sign", 100).eigenvalues
    on_axes = np.minimum(abs(values.real), abs(values.imag)) < 1e-12
    assert places(layer(board, "rho-map", "eigenvalues")) == pytest.approx(values[on_axes])


def test_a_real_z_is_one_row_of_bins_on_the_axis():
    board = paused(model="hn-box", size=20, E=1, histogram="z")
    row, run = layer(board, "complex-ratios", "density"), board.tab.complex_ratios
    assert len(row.values) == 1 and row.y.sum() == pytest.approx(0, abs=1e-12)
    assert row.values.mean() * np.ptp(row.x) * np.ptp(row.y) == pytest.approx(
        1 - run.outside / run.steps
    )


def test_the_histogram_of_z_zooms_afresh_and_is_the_librarys():
    board = paused(model="roots", size=20, E=1.2, histogram="z")
    board.tab.zoom_complex_ratios((1.5, 1.75), (0.25, 0.5))
    steps, region = board.wait().tab.complex_ratios.steps, (1.5, 1.75, 0.25, 0.5)
    same = nhdash.ratios("roots", 1.2, steps, of="z", region=region)
    assert layer(board, "complex-ratios", "density").values.tolist() == same.density.tolist()
    assert "z_region=1.5,1.75,0.25,0.5" in board.query()
    assert board.tab.readouts()["ratios counted"] == count_text(steps)


def test_an_opened_matrix_replaces_the_model_until_it_is_closed():
    board = paused(model="sign", size=20, region="0,1,0,1")
    name = "=$\\bad{$ <b>\n.csv"
    own = finish(read_upload(name, b"diagonal;upper;lower\n" + b"0;1,75;1\n" * 200))
    board.tab.open_matrix(own.matrix, own.name)
    draw(board.wait(strict=True))
    exact = -2 * np.sqrt(1.75) * np.cos(np.arange(1, 201) * np.pi / 201)
    shown = layer(board, "plane", "eigenvalues")
    assert shown.x == pytest.approx(exact, abs=1e-12) and not shown.y.any()
    ring = places(layer(board, "plane", "one ring"))
    assert np.hypot(ring.real / 2.75, ring.imag / 0.75) == pytest.approx(1)
    plane = charts(board)["plane"]
    assert plane.title == "Eigenvalues: =$\\bad{$ <b> .csv"
    assert plane.title in svg_texts(images.to_image([plane], "svg", board.snapshot()))
    comments = tables.to_csv([plane], board.provenance()).decode()
    assert "# model = a matrix\n" in comments and "# matrix = =$" in comments
    board.tab.close_matrix()
    board.tab.reset_zoom()
    assert len(layer(board.wait(), "plane", "eigenvalues").x) == 20


@pytest.mark.parametrize(
    "entries",
    [
        ([5], [], []),
        ([0, 0], [1], [-1]),
        ([0] * 9, [0] * 9, [0] * 9),
        ([0] * 9, [1] * 9, [0] * 9),
        ([1e200j, 0, -1e200] * 3, [1e200] * 9, [3e199] * 9),
        ([1e-200, 0, -1e-200] * 3, [1e-200] * 9, [1e-201j] * 9),
        ([1e9] * 9, [1] * 9, [1] * 9),
    ],
)
@pytest.mark.parametrize("ring", [False, True])
def test_odd_matrices_can_be_drawn_and_zoomed(entries, ring):
    board = Dashboard(tab="spectrum")
    board.tab.open_matrix(nhdash.tridiagonal(*entries))
    board.ring = ring
    draw(board.wait(strict=True))
    shown = layer(board, "plane", "eigenvalues")
    assert len(shown.x) == len(entries[0])
    assert all(chart.x.limits and chart.y.limits for chart in charts(board).values())
    left, right, bottom, top = board.tab.region
    board.tab.zoom((left, (left + right) / 2), (bottom, top))
    board.tab.choose_state(shown.x[0], shown.y[0])
    draw(board.wait(strict=True))


def test_an_upload_with_corners_is_a_ring_and_one_too_long_is_refused():
    np.save(file := io.BytesIO(), np.roll(np.eye(5), 1, axis=1))
    assert finish(read_upload("ring.npy", file.getvalue())).matrix.ring
    with pytest.raises(nhdash.InputError, match=r"5.?000"):
        finish(read_upload("long.csv", b"diagonal,upper,lower\n" + b"0,1,1\n" * 5001))


def test_a_matrix_without_a_closing_bond_shows_no_ring():
    board = paused(ring=True)
    board.tab.open_matrix(1.75 * np.eye(30, k=1) + np.eye(30, k=-1))
    board.ring = True
    assert "stays open" in " ".join(board.wait().tab.remarks())
    assert "no bond" in charts(board)["winding-map"].caption
    for chart, name in ("plane", "γ₀ = h"), ("winding-map", "γ₀ = h"), ("skin", "ring"):
        assert not layer(board, chart, name).in_legend


def test_a_far_matrix_brings_the_chosen_energy_into_view_and_leaves_e_alone():
    board = paused()
    board.tab.open_matrix(nhdash.tridiagonal([100 + 50j] * 20, [1] * 19, [1] * 19))
    assert board.wait().tab.line.energies.imag == pytest.approx(50)
    board.tab.zoom_line(99, 101)
    board.tab.choose_state(100.5, 50)
    assert (board.region, board.state, board.E) == ((99, 101, 49, 51), 100.5 + 50j, 1.7)


def test_states_that_cannot_be_resolved_are_left_out_with_a_remark(monkeypatch):
    monkeypatch.setattr("nhdash.chains.spectra.profiles._BUDGET", 0)
    board = Dashboard(tab="spectrum", E=0)
    board.tab.open_matrix(([0] * 8, [1e-6, 1] * 4, [3e-6, 1] * 4))
    shown = charts(board.wait())
    assert any("cannot be resolved" in remark for remark in board.tab.remarks())
    assert [layer.name for layer in shown["state"].layers if layer.in_legend] == []
    assert "open" not in [layer.name for layer in shown["skin"].layers if layer.in_legend]


def test_the_profile_forgets_its_zoom_with_its_axis_and_hidden_eigenvalues_are_counted():
    board = paused(model="hn-cauchy", parameter=8, size=100)
    board.tab.zoom_profile((6, 8), (0, 1))
    board.parameter = 1
    assert abs(layer(board.wait(), "profile", "eigenvalues").x).max() < 3.2
    shown = len(layer(board, "plane", "eigenvalues").x)
    assert shown < 100 and board.tab.readouts()["in view"] == str(shown)


def test_a_real_spectrum_is_a_visible_band_of_unit_weight():
    picture = layer(paused(model="hn-box", size=100, reached="chains:70"), "plane", "ρ")
    assert picture.values.any(axis=1).sum() == 5
    assert picture.values.mean() * np.ptp(picture.x) * np.ptp(picture.y) == pytest.approx(1, 1e-3)


def test_closing_a_matrix_brings_back_the_models_view():
    board = paused(model="hn-box", size=20, bias=0.4, ring=True, region="0,1,0,1", state="0.5+0.5i")
    board.zoom = "density:1,2,0,1:state:1,5,0.1,1"
    before = board.query()
    for size in 3, 4:
        board.tab.open_matrix(np.eye(size))
        assert (board.bias, board.ring, board.region, len(board.zoom)) == (0, False, None, 1)
        board.bias = 0.1
    board.tab.close_matrix()
    assert board.query() == before


@pytest.mark.parametrize("kept", ["", "[", "[1]", '{"format": 1, "matrices": [[1, "AA", 0, 0]]}'])
def test_a_link_without_its_matrix_says_so_whatever_the_browser_has_kept(kept):
    board = Dashboard(tab="spectrum", own_matrix="0123", region="5,6,5,6", paused=True)
    assert "a link cannot hold" in board.poll().problems()[0]
    with pytest.raises(nhdash.InputError, match="a link cannot hold"):
        board.choices.from_browser(kept)
    assert (board.own_matrix, board.region) == ("", None)


def test_a_complex_energy_sets_e_to_its_modulus_and_a_link_keeps_both():
    board = Dashboard(tab="spectrum", state="0.3+0.4i")
    assert (board.E, board.state) == (0.5, 0.3 + 0.4j)
    board.state = "1.23456789i"
    assert (board.E, board.state) == (1.23457, 1.23456789j)
    board.E = 0.987654321
    twin = Dashboard(**board.settings())
    assert (twin.E, twin.state) == (0.987654321, 0.987654j)


def test_in_view_counts_every_eigenvalue_so_far():
    board, lagged = Dashboard(tab="spectrum", size=50, region="0,1,0,1"), False
    while not lagged:
        tab = board.poll().tab
        if tab.view and tab.cloud.count > 1000:
            values = np.concatenate(tab.cloud.batches)
            inside = (abs(values.real - 0.5) <= 0.5) & (abs(values.imag - 0.5) <= 0.5)
            assert tab.readouts()["in view"] == count_text(inside.sum())
            lagged = tab.view.total < tab.cloud.count
        assert board.busy
    board.leave()


def test_an_eigenvalue_is_read_without_its_rounding_error():
    board = Dashboard(tab="spectrum")
    board.tab.open_matrix([[0, 1], [-1, 0]])
    board.state = -1j
    assert board.wait().tab.readouts()["state at E"] == "−i"


def test_the_winding_map_has_one_scale_for_either_sign_of_the_bias():
    turns = [
        layer(paused(model="hn-box", size=20, bias=bias), "winding-map", "turns")
        for bias in (0.5, -0.5)
    ]
    assert {each.values.sum() > 0 for each in turns} == {False, True}
    assert [round_values(*each.colour_limits) for each in turns] == [[-1, 0, 1]] * 2
    ramp = Style().ramp(turns[0].look.ink)
    assert len(set(ramp)) == 3 and ramp[len(ramp) // 2] == Style().colour(Ink.PAPER)
