"""A user's script, written against commit 474a20d. It uses released names only.

Add to this file at each release, and never change what is here: it is the promise.
"""

import inspect
import json

import numpy as np
import pytest

import nhdash
from nhdash.notebook import Dashboard, charts
from tests import support

ARGUMENTS = {
    "t_plus": "r energy",
    "t_minus": "r energy",
    "r_plus": "energy",
    "r_minus": "energy",
    "images": "energy depth",
    "support": "energy",
    "sample": "energy steps seed window bins threads",
    "density": "energy",
    "curves": "energies method steps seed delta order",
    "peak": "",
    "series": "order",
    "chain": "model parameter bias",
    "spectrum": "chain size seed ring",
    "lyapunov": "chain energy steps seed",
    "save_run": "run path",
    "load_run": "path",
}
FLAGS = {
    "serve": "port address share origin prefix show",
    "curves": "energy range method steps seed delta order threads scheduler format output",
    "density": "energy r format output",
    "closeup": "energy at width format output",
    "sample": "energy steps seed window bins linear checkpoint threads scheduler output",
    "series": "order of exact format output",
    "findings": "format output",
    "figures": "output format full steps seed threads scheduler",
    "spectrum": "size model parameter bias ring chains seed threads scheduler format output",
    "lyapunov": "energy map model parameter steps seed threads format output",
    "prepare": "",
}
COLUMNS = {
    "curves -e 1": "energy gamma gamma_excess integrated_dos fraction_outside rho gamma_error "
    "rho_error integrated_dos_error resolved",
    "density -e 1 --r 1": "energy r density cdf density_error cdf_error",
    "closeup -e 1": "r offset density slope density_error",
    "series --order 4": "power coefficient",
    "findings": "quantity value error kind",
    "spectrum --size 5": "real imag",
    "lyapunov -e i --model sign --steps 1e3": "real imag gamma gamma_error",
}
# Each URL key: its default, a text for it, and the value of that text.
KEYS = {
    "lesson": (0, "2", 2),
    "tab": ("overview", "Series", "series"),
    "theme": ("light", "dark", "dark"),
    "projector": (False, "1", True),
    "E": (1.7, "3/2", 1.5),
    "seed": (0, "18446744073709551615", 2**64 - 1),
    "steps": (10**10, "1e6", 10**6),
    "animate": (False, "on", True),
    "paused": (False, "true", True),
    "log": (False, "1", True),
    "sweep": (False, "1", True),
    "depth": (2, "4", 4),
    "point": ("r₊", "T+T-r+", "T₊T₋r₊"),
    "width": (0.02, "1e-3", 0.001),
    "window": (None, "2.15,2.17", (2.15, 2.17)),
    "order": (8, "92", 92),
    "method": ("monte-carlo", "paper-grid", "paper-grid"),
    "delta": (0.025, "0,1", 0.1),
    "effort": (10**7, "1e4", 10**4),
    "model": ("phase", "hn-box", "hn-box"),
    "parameter": (None, "2.5", 2.5),
    "bias": (0.0, "-0.3", -0.3),
    "size": (300, "50", 50),
    "ring": (False, "1", True),
    "state": (None, "0.8+0.3i", 0.8 + 0.3j),
}
# Each tab's results, and its charts.
TABS = {
    "overview": ("run marked trace table row peak sweep orbit", "density gamma map rho"),
    "microscope": (
        "centre window trace close run residuals linear linear_close",
        "closeup slope whole residuals linear linear-closeup",
    ),
    "series": (
        "table row trace series terms",
        "series-gamma series-rho series-density series-error coefficients small-energy",
    ),
    "methods": ("table trace sweeps on_grid", "method rho-errors grid gamma-errors"),
    "questions": ("table row peak fit", "peak peak-slope bound-state edge lifshitz"),
    "spectrum": ("cloud gamma_map state table", "plane profile state gamma-map rho-map"),
}


@pytest.mark.parametrize("name", ARGUMENTS)
def test_a_function_keeps_its_arguments(name):
    released, now = ARGUMENTS[name].split(), inspect.signature(getattr(nhdash, name)).parameters
    assert list(now)[: len(released)] == released
    assert all(now[new].default is not inspect.Parameter.empty for new in now.keys() - released)


@pytest.mark.parametrize("command", FLAGS)
def test_a_command_keeps_its_flags(command):
    done = support.nhdash(command, "--help")
    assert done.returncode == 0
    assert {f"--{flag}" for flag in FLAGS[command].split()} <= set(done.stdout.split())


@pytest.mark.slow
@pytest.mark.parametrize("command", COLUMNS)
def test_a_command_keeps_its_columns(command):
    released = COLUMNS[command].split()
    assert list(support.table(*command.split())[0])[: len(released)] == released


def test_a_seed_keeps_its_run_and_its_chain():
    arguments = "-e", 1.2, "--steps", 1000, "--seed", 4, "--bins", 4
    printed = json.loads(support.nhdash("sample", *arguments).stdout)
    run = nhdash.sample(1.2, 1000, seed=4, bins=4)
    assert printed["counts"] == run.counts.tolist() == [271, 568, 139, 11]
    assert printed["gamma"] == run.gamma.value == pytest.approx(0.2618026568, abs=1e-9)
    assert nhdash.spectrum("phase", 6, seed=4).eigenvalues[-1] == pytest.approx(
        0.21660796 - 0.42924242j
    )


@pytest.mark.parametrize("key", KEYS)
def test_a_url_key_keeps_its_meaning(key):
    default, text, value = KEYS[key]
    assert getattr(Dashboard().choices, key) == default
    model = {"model": "arc"} if key == "parameter" else {}
    made, chosen, opened = Dashboard(**model, **{key: text}), Dashboard(**model), Dashboard()
    chosen.choose(key, value)
    opened.open({**model, key: text})
    assert [getattr(board.choices, key) for board in (made, chosen, opened)] == [value] * 3
    with pytest.raises(nhdash.InputError):
        chosen.choose(key, "nonsense")


@pytest.mark.parametrize("tab", TABS)
def test_a_tab_keeps_its_results_and_charts(tab):
    results, names = (words.split() for words in TABS[tab])
    board = Dashboard(tab=tab, steps=1000, effort=1000, size=50, paused=True).wait(600)
    assert [name for name in results if getattr(board.tab, name) is None] == []
    drawn = charts(board)
    assert list(drawn)[: len(names)] == names
    assert all(chart.title and chart.summary and len(chart.element()) for chart in drawn.values())


def test_a_script():
    board = Dashboard(E="2/√3", steps=10**5).wait(seconds=600)
    assert board.query() == "tab=overview&E=1.1547005383792517&seed=0&steps=1e5"
    assert board.tab.run.gamma == nhdash.sample("2/√3", 10**5, bins=200).gamma
    assert board.tab.readouts()["ρ"].startswith("0.14523")
    (bars,) = (layer for layer in charts(board)["density"].layers if layer.name == "Monte Carlo")
    assert np.array_equal(bars.y, board.tab.run.density)
    board.choose("E", 1.7)
    board.choose("tab", "microscope")
    assert board.wait().tab.close.maximum.value == pytest.approx(2.1596, abs=1e-4)
    board.choose("window", (2.1, 2.2))
    assert board.choices.width == 0.1
    board.choose("E", 1.5)
    assert (board.choices.window, board.wait().tab.centre, board.status()) == (None, 2, "Finished")
