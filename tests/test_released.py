"""A user's programs, which follow the manual of the last release. They must keep working."""

import json

import numpy as np
import pytest

import nhdash
from nhdash.notebook import Dashboard, charts
from nhdash.tabs.overview import Overview
from tests import support

# Commands as the manual gives them, each with the columns that come first in its table.
COMMANDS = {
    "curves --energy 1.17 --method paper-grid --delta 0.01": "energy gamma gamma_excess "
    "integrated_dos fraction_outside rho gamma_error rho_error integrated_dos_error resolved",
    "density --energy 1.2 --r 0.5 --r 2": "energy r density cdf density_error cdf_error",
    "closeup --energy 1.7 --at T-r+ --width 1e-3": "r offset density slope density_error",
    "sample --energy 1.2 --steps 1e3 --format csv": "r_low r_high counts density density_error",
    "resonances": "energy order first_word second_word",
    "series --order 16 --of rho": "power coefficient",
    "spectrum --model hn-box --parameter 2 --bias 0.3 --ring --size 5 --errors": "real imag error",
    "lyapunov --model sign --range 0 1+i 3 --steps 1e3": "real imag gamma gamma_error length",
}
CHARTS = {
    "overview": "density gamma map rho",
    "atlas": "atlas slice resonances resonance-state",
    "microscope": "closeup slope curvature whole residuals linear linear-closeup",
    "series": "series-gamma series-rho series-density series-error coefficients",
    "methods": "method rho-errors gamma-errors",
    "questions": "peak peak-slope edge lifshitz",
    "spectrum": "plane profile state gamma-map rho-map winding-map pseudospectrum gamma-line "
    "length-line skin ratios",
}


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_keeps_its_options_and_columns(command):
    columns = COMMANDS[command].split()
    assert list(support.table(*command.split())[0])[: len(columns)] == columns


def test_a_seed_keeps_its_run_and_its_chain():
    arguments = "-e", 1.2, "--steps", 1000, "--seed", 4, "--bins", 4
    printed = json.loads(support.nhdash("sample", *arguments).stdout)
    run = nhdash.sample(1.2, 1000, seed=4, bins=4)
    assert printed["counts"] == run.counts.tolist() == [271, 568, 139, 11]
    assert printed["gamma"] == run.gamma.value == pytest.approx(0.2618026568, abs=1e-9)
    last = nhdash.spectrum("phase", 6, seed=4).eigenvalues[-1]
    assert last == pytest.approx(0.21660796 - 0.42924242j)


def test_a_script_about_the_papers_chain(tmp_path):
    top = nhdash.r_plus(energy=1.7)
    assert nhdash.t_plus(r=top, energy=1.7) == pytest.approx(top)
    assert nhdash.images(1.7, depth=1)["T₋r₊"] == pytest.approx(nhdash.t_minus(top, 1.7))

    run = nhdash.sample(energy=1.7, steps=10**6, seed=1, window=(2.1, 2.2), bins=20, threads=1)
    nhdash.save_run(run=run, path=tmp_path / "run.json")
    run = nhdash.load_run(path=tmp_path / "run.json").refine(10**6)
    solved = nhdash.density(energy=1.7).zoom((2.1, 2.2))
    assert np.abs((run.density - solved.bin_means(run.edges)) / run.density_error).max() < 4

    table = nhdash.curves(energies=[0.2, 1.7], method="solver").to_pandas()
    assert abs(run.gamma.value - table.gamma[1]) < 4 * run.gamma.error
    by_series = nhdash.curves(0.2, method="series", order=8)
    assert by_series.gamma[0] == pytest.approx(table.gamma[0], rel=1e-5)


def test_a_script_about_another_chain():
    chain = nhdash.chain(model="hn-box", parameter=2, bias=0.3)
    ring = nhdash.spectrum(chain=chain, size=40, seed=1, ring=True)
    assert ring.converged
    assert nhdash.pseudospectrum(ring.tridiagonal, ring.eigenvalues).max() < 1e-5
    assert nhdash.winding(ring.tridiagonal, 10) == 0
    gamma, error = nhdash.lyapunov(chain="sign", energy="0.8+0.3i", steps=10**5, seed=1)
    other = nhdash.ratios("sign", 0.8 + 0.3j, 10**5).gamma
    assert abs(gamma - other.value) < 4 * np.hypot(error, other.error)


def test_a_script_that_drives_the_dashboard():
    board = Dashboard(E="2/√3", steps=10**5).wait(seconds=600)
    run = board.view_model(Overview).run
    assert run.gamma == nhdash.sample("2/√3", 10**5, bins=200).gamma
    (bars,) = (layer for layer in charts(board)["density"].layers if layer.name == "Monte Carlo")
    assert np.array_equal(bars.y, run.density)

    board.choose("tab", "microscope")
    board.E = 1.7
    assert round(board.wait(600).tab.close.maximum.value, 6) == 2.159601
    board.choices.E = 1.5
    assert board.wait(600).tab.centre == 2


@pytest.mark.parametrize("tab", CHARTS)
def test_a_link_can_embed_each_chart_by_its_name(tab):
    for name in CHARTS[tab].split():
        board = Dashboard(embed=name, steps=1000, effort=1000, size=50, paused=True)
        assert board.choices.tab == tab
        assert charts(board)[name].title
        board.leave()


@pytest.mark.parametrize(
    "link",
    [
        "lesson=2&theme=dark&projector=1&animate=0&log=1&sweep=1&pins=1.2,1.7",
        "E=3/2&seed=7&steps=1e6&reached=run:500,orbit:3&zoom=density:1,2,0,0.5&full=density",
        "tab=atlas&picture=curvature&curve=slope&energies=1,2&ratios=0,3&r=2&resonances=6",
        "tab=microscope&point=T-r+&depth=3&width=1e-3&offset=1e-4&derivative=2&beside=linear",
        "tab=microscope&window=2.15,2.17&estimator=focused&bins=50",
        "tab=methods&order=92&method=paper-grid&delta=0.1&effort=1e4",
        "tab=spectrum&model=hn-box&parameter=2.5&bias=-0.3&size=50&ring=1&state=0.8+0.3i",
        "tab=spectrum&region=0.9,1.4,0,0.5&r_range=0,2&along=length&states=all&map=winding",
    ],
)
def test_a_link_keeps_opening(link):
    board = Dashboard()
    board.open(dict(pair.split("=") for pair in link.split("&")))
    assert board.notice == ""
