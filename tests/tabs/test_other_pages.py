import numpy as np
import pytest
from playwright.sync_api import expect

import nhdash
from tests.support import ROOT


def test_the_microscope_zooms_goes_back_and_resets(visit):
    visitor = visit("tab=microscope&steps=1e8").status_is("Finished")
    assert visitor.readout("maximum − r₊").startswith("−0.002839")
    assert 0.6 < np.mean(visitor.series("residuals", "bins") ** 2) < 1.6
    visitor.drag("closeup", (-0.005, 1.2), (0.001, 1.25))
    visitor.until(lambda: "window" in visitor.query and visitor.extent("closeup")[0][1] < 0.002)
    visitor.status_is("Finished")
    for name in ("solver", "Monte Carlo"):
        assert visitor.series("closeup", name, "x")[[0, -1]] == pytest.approx(
            [-0.005, 0.001], abs=3e-4
        )
    visitor.type("Width", "1e-5")
    visitor.until(lambda: np.diff(visitor.extent("closeup")[0]) < 1.01e-5)
    visitor.press("Back")
    visitor.until(lambda: np.diff(visitor.extent("closeup")[0]) > 0.005)
    visitor.press("Unzoom")
    visitor.until(lambda: np.allclose(visitor.extent("closeup")[0], [-0.01, 0.01]))
    visitor.field("Point").select_option("T₋r₊")
    visitor.until(lambda: visitor.readout("T₋r₊") == "1.23755953")


def test_the_microscope_opens_and_saves_runs(visit, tmp_path):
    visitor, saved = visit("tab=microscope&E=1"), ROOT / "tests/data/run-v1.json"
    visitor.page.locator("input[type=file]").set_input_files(saved)
    visitor.until(lambda: visitor.readout("steps") == "4.00×10⁷" and visitor.query["E"] == "1.7")
    assert visitor.series("closeup", "Monte Carlo") == pytest.approx(nhdash.load_run(saved).density)
    with visitor.page.expect_download() as pending:
        visitor.press("Save run")
    assert nhdash.load_run(pending.value.path()).gamma == nhdash.load_run(saved).gamma
    for content, cause in (
        (saved.read_bytes()[:900], "'bad.json' is damaged"),
        (bytes(30 * 2**20), "limit of 8 MiB"),
    ):
        (tmp_path / "bad.json").write_bytes(content)
        visitor.page.locator("input[type=file]").set_input_files(tmp_path / "bad.json")
        expect(visitor.notice).to_contain_text(cause)
    assert visitor.readout("steps") == "4.00×10⁷"


def test_the_series_improves_and_then_fails(visit):
    visitor = visit("tab=series&E=1.7&order=2").status_is("Finished")
    visitor.press("Try E = 0.4")
    visitor.until(lambda: visitor.readout("γ, truncated") == "0.0254647909")
    visitor.page.get_by_role("slider", name="Order of the series").press("ArrowRight")
    visitor.until(lambda: visitor.readout("γ, truncated") == "0.0258970946")
    errors = visitor.status_is("Finished").series("series-error", "chosen E")
    assert errors.min() < 1e-7 < 1 < errors[-1]
    assert visitor.readout("ν") == "1.097 (n = 11 to 46)"


@pytest.mark.slow
def test_the_methods_and_the_open_questions(visit):
    visitor = visit("tab=methods&effort=1e5").status_is("Finished")
    visitor.field("Method").select_option(label="Paper's grid")
    visitor.until(lambda: len(visitor.series("method", "Paper's grid")) == 44)
    assert 1e-4 < visitor.series("rho-errors", "Paper's grid").max() < 1e-3
    visitor.press("Peak & edge")
    visitor.until(lambda: (visitor.readout("at E") or "").startswith("1.169747"))
    expect(visitor.card("method")).to_be_hidden()
    expect(visitor.page.get_by_label("ΔE")).to_be_hidden()
    visitor.type("Energy E", "1.98")
    visitor.until(lambda: visitor.readout("γ − log E").startswith("1.78"))
    visitor.type("Energy E", "1.9999")
    expect(visitor.page.locator(".remarks")).to_contain_text("too small to resolve")
    assert visitor.readout("ρ").startswith("< ")


@pytest.mark.slow
def test_eigenvalues_stream_and_a_click_shows_a_state(visit):
    visitor = visit("tab=spectrum&paused=1").status_is("Paused")
    x, y = (visitor.series("plane", "eigenvalues", column) for column in "xy")
    assert x + 1j * y == pytest.approx(nhdash.spectrum("phase", 300).eigenvalues)
    visitor.page.mouse.click(*visitor.pixel("plane", x[0], y[0]))
    visitor.until(lambda: visitor.readout("state at E").startswith(f"{x[0]:.4f}".replace("-", "−")))
    assert visitor.series("state", "|ψₙ|").min() < 1e-20
    visitor.press("Play")
    expect(visitor.card("plane").locator(".colour-bar span").first).to_have_text("0")
    assert len(visitor.series("plane", "eigenvalues")) == 0
    width, height = np.subtract(visitor.pixel("plane", 2, -2), visitor.pixel("plane", -2, 2))
    assert width == pytest.approx(height, abs=2)


@pytest.mark.slow
def test_another_model_shows_nothing_of_uniform_phases(visit):
    visitor = visit("tab=spectrum&ring=1&bias=0.5")
    visitor.field("Model").select_option(label="Hatano–Nelson, box")
    expect(visitor.card("plane")).to_contain_text("Hatano–Nelson")
    visitor.until(lambda: len(visitor.series("plane", "γ₀ = h")) > 50)
    assert len(visitor.series("plane", "2/√3")) == len(visitor.series("profile", "solver")) == 0
    visitor.press("Overview")
    expect(visitor.page.locator(".subject")).to_contain_text("Uniform phases")


def test_the_tours_charges_and_a_zoom_of_z_outlast_a_reload(visit):
    visitor = visit("lesson=6&paused=1").status_is("Paused")
    charges = nhdash.spectrum("phase", 20).eigenvalues
    assert visitor.series("gamma-map", "charges", "x") == pytest.approx(charges.real)
    visitor.press("1.7")
    expect(visitor.card("gamma-map")).to_contain_text(f"{sum(abs(charges) < 1.7)}/20 = ")
    flux = nhdash.curves(1.7).integrated_dos[0]
    expect(visitor.card("gamma-map")).to_contain_text(f"E·γ′ = {flux:.3f}")
    visitor.press("z")
    visitor.until(lambda: visitor.series("complex-ratios", "E", "x").tolist() == [1.7])
    visitor.status_is("Paused").drag("complex-ratios", (1.8, 0.1), (2.4, 0.7))
    visitor.until(lambda: "z_region" in visitor.query)
    sides = np.array(visitor.query["z_region"].split(","), float)
    assert sides == pytest.approx([1.8, 2.4, 0.1, 0.7], abs=0.1)
    visitor.reload()
    visitor.until(lambda: np.ravel(visitor.extent("complex-ratios")) == pytest.approx(sides))


def test_a_users_matrix_opens_zooms_and_closes(visit):
    visitor = visit("tab=spectrum&size=40&paused=1").status_is("Paused")

    def upload(text):
        file = {"name": "<b>mine.csv", "mimeType": "text/csv", "buffer": text.encode("utf-16")}
        visitor.page.locator("input[type=file]").last.set_input_files(file)

    upload("My chain\nDiagonal;Upper;Lower\n" + "0;1,75;1\n" * 200)
    expect(visitor.card("plane")).to_contain_text("Eigenvalues: <b>mine.csv")
    expect(visitor.page.get_by_label("Model", exact=True)).to_be_hidden()
    exact = -2 * np.sqrt(1.75) * np.cos(np.arange(1, 201) * np.pi / 201)
    visitor.until(lambda: visitor.series("plane", "eigenvalues", "x") == pytest.approx(exact))
    upload("diagonal,upper,lower\n0,1,1\n0,one,1\n")
    expect(visitor.notice).to_contain_text("row 3")
    visitor.press("Dismiss")

    visitor.press("All")
    visitor.until(lambda: visitor.card("skin").count() and len(visitor.series("skin", "open")))
    assert visitor.series("skin", "open").argmax() < 5
    visitor.drag("plane", (1, -0.1), (2, 0.1))
    visitor.until(lambda: "region" in visitor.query)
    left, right, *_ = map(float, visitor.query["region"].split(","))
    assert (left, right) == pytest.approx((1, 2), abs=0.05)
    visitor.press("Winding")
    visitor.until(lambda: visitor.extent("winding-map")[0] == [left, right])
    visitor.press("Eigenvalues")
    inside = exact[(left <= exact) & (exact <= right)]
    visitor.until(lambda: visitor.series("plane", "eigenvalues", "x") == pytest.approx(inside))

    visitor.press("Close matrix")
    visitor.until(lambda: len(visitor.series("plane", "eigenvalues")) == 40)
    visitor.status_is("Paused")
    visitor.drag("ratios", (1, 0.5), (2, 0.6))
    visitor.until(lambda: visitor.extent("ratios")[0] == pytest.approx([1, 2], abs=0.05))
