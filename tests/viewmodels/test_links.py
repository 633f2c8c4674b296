"""A link, or the footer of a download, gives back what was on the screen."""

import math
from urllib.parse import parse_qsl

import pytest

import nhdash
from nhdash.charts import images, tables
from nhdash.notebook import Dashboard, charts
from nhdash.tabs.overview.charts import map_chart
from nhdash.tabs.spectrum import eigenvalues
from tests.serving import wait_for
from tests.support import ROOT, poll_for, sheets, svg_texts


def screen(board):
    """Every number in every chart, without taking in any new result."""
    return tables.to_csv([card.chart(board.tab) for card in board.cards.values()], {})


def opened(keys):
    board = Dashboard()
    board.open(dict(parse_qsl(keys)) if isinstance(keys, str) else keys)
    assert board.notice == ""
    return board.wait()


def footer_keys(board):
    texts = svg_texts(images.to_image([map_chart(1)], "svg", board.snapshot()))
    first = next(n for n, text in enumerate(texts) if text.startswith("nhdash "))
    return dict(pair.split(" = ") for pair in " ".join(texts[first:]).split(": ")[1].split(", "))


def is_under_way(board):
    """Whether all that can pause has begun, and all else is there to draw."""
    tab = board.poll().tab
    begun = len(tab.reached()) == len(tab.pausable)
    return begun and set(tab.pausable) >= set(tab.subscriptions.waiting_for)


@pytest.mark.parametrize(
    "choices",
    [
        {"sweep": 1, "steps": 10**11, "seed": 11},
        {"tab": "microscope", "steps": 10**11, "seed": 12},
        {"tab": "methods", "effort": 10**6, "seed": 13},
        {"tab": "spectrum", "size": 40, "model": "sign", "seed": 14, "histogram": "z"},
    ],
    ids=lambda choices: choices.get("tab", "overview"),
)
def test_a_paused_page_and_a_running_figure_are_repeated_exactly(choices):
    board = Dashboard(paused=True, **choices).wait()
    board.toggle_pause()
    wait_for(lambda: is_under_way(board) and poll_for(board, 0.3) and is_under_way(board))
    board.tab.show_latest()
    running, keys = screen(board), footer_keys(board)
    board.toggle_pause()
    paused, link = screen(board.wait()), board.query()
    assert screen(opened(keys)) == running
    assert screen(twin := opened(link)) == paused
    assert twin.query() == link


@pytest.mark.slow
@pytest.mark.parametrize("zoom", ["", "&region=0.9,1.1,0.4,0.6&state=1+0.5i"])
def test_a_download_of_a_growing_cloud_shows_every_chain_that_its_footer_names(zoom, monkeypatch):
    board = opened(f"tab=spectrum&size=200&seed=3&paused=1&reached=chains:31&histogram=z{zoom}")
    board.tab.zoom_profile((1, 1.5), (0, 1))
    early = board.wait().tab.state
    monkeypatch.setattr(eigenvalues, "_GROWTH", math.inf)  # so the picture is sure to lag
    board.toggle_pause()
    wait_for(lambda: is_under_way(board) and board.tab.cloud.steps > 300)
    assert board.tab.view.total == 31 * 200
    board.tab.show_latest()
    assert board.tab.view.total == board.tab.cloud.count
    assert (board.tab.state.energy != early.energy) == bool(zoom)  # a later chain has a nearer one
    twin = opened(board.snapshot())
    twin.tab.zoom_profile((1, 1.5), (0, 1))
    assert screen(twin.wait()) == screen(board)
    board.leave()


def test_work_that_a_link_paused_can_be_stepped_and_played():
    board = opened("steps=1e4&paused=1&reached=run:700,orbit:9")
    board.step()
    assert board.wait().settings()["reached"] == "run:1400,orbit:10"
    board.toggle_pause()
    assert (board.wait().tab.run.steps, "reached" in board.query()) == (10**4, False)
    board = opened("tab=methods&effort=1e4&paused=1&reached=monte-carlo:3")
    board.step()
    assert len(board.wait().tab.sweeps[0]) == 4
    board.toggle_pause()
    assert len(board.wait().tab.sweeps[0]) == 44


@pytest.mark.parametrize("paused", [False, True])
def test_a_lower_budget_takes_the_run_back_and_a_higher_one_restores_it(paused):
    board = Dashboard(steps=10**7).wait()
    longer = board.tab.run
    board.choose("paused", paused)
    board.choose("steps", 1000)
    assert board.wait().tab.run.gamma == nhdash.sample(1.7, 1000, bins=200).gamma
    assert screen(opened(board.query())) == screen(board)
    board.choose("steps", 10**7)
    assert board.poll().tab.run is longer


def test_downloads_give_the_steps_reached_and_not_the_budget():
    board = Dashboard(paused=True, steps=10**9).wait()
    chart = charts(board)["density"]
    assert footer_keys(board)["steps"] == "500"
    assert b"# steps = 500\n" in tables.to_csv([chart], board.provenance())
    assert sheets(tables.to_xlsx([chart], board.provenance()))[1]["steps"] == 500
    assert footer_keys(Dashboard(lesson=4, steps=10**4).wait()) == {
        "tab": "overview", "E": "1.7", "seed": "0", "steps": "10000"
    }  # fmt: skip
    linear = charts(Dashboard(tab="microscope", steps=2000).wait())["linear"]
    assert "linear map = 2000" in " ".join(svg_texts(images.to_image([linear], "svg", {})))
    assert "steps" not in Dashboard(tab="series", steps=10**4).snapshot()


def test_the_link_of_an_opened_run_repeats_it():
    board = Dashboard(tab="microscope", E=1, steps=1000).wait()
    board.tab.open(run := nhdash.load_run(ROOT / "tests/data/run-v1.json"))
    again = opened(board.wait().query()).tab.run
    assert (again.steps, again.settings) == (run.steps, run.settings)
    assert again.counts == pytest.approx(run.counts, abs=2)
    board.toggle_pause()
    assert board.wait().tab.run is run
    board.tab.zoom_in()
    assert board.choices.bins == 100


def test_a_close_ups_files_hold_the_origin_of_its_axis():
    board = Dashboard(tab="microscope", E=1.5, point="T-r+", steps=1000).wait()
    for name in ("closeup", "slope", "residuals"):
        chart = charts(board)[name]
        assert "# r₊ = 2.0\n# T₋r₊ = 1.0\n" in tables.to_csv([chart], {}).decode()
        assert sheets(tables.to_xlsx([chart], {}))[1]["T₋r₊"] == 1
        assert "T₋r₊ = 1.0" in " ".join(svg_texts(images.to_image([chart], "svg", {})))


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("reached=500", "like run:1000"),
        ("reached=chains:5", "not one of run, sweep, orbit"),
        ("reached=run:1e12", "outside the range"),
        ("tab=series&reached=run:5", "nothing that pauses"),
        ("Seed=3", "'Seed' is not a setting"),
    ],
)
def test_a_bad_key_is_named(query, cause):
    board = Dashboard()
    board.open(dict(parse_qsl(query)))
    assert cause in board.notice


def test_the_keys_of_trackers_and_hosts_raise_no_notice():
    board = Dashboard()
    foreign = ["utm_source", "UTM_Medium", "fbclid", "gclid", "__theme", "_ga", "bokeh-session-id"]
    board.open({"E": "1.2", **dict.fromkeys(foreign, "x")})
    assert (board.notice, board.query()) == ("", "tab=overview&E=1.2&seed=0")


def test_a_link_keeps_its_goal_while_the_page_catches_up():
    board, reached = Dashboard(), "run:3e7,sweep:2"
    board.open({"sweep": "1", "seed": "15", "reached": reached})
    assert board.choices.paused
    assert board.settings()["reached"] == board.poll().settings()["reached"] == reached
    assert board.snapshot().get("steps") != "3e7", "a download says what has been done"
    assert board.wait().snapshot()["reached"] == reached


def test_files_of_a_tab_without_a_run_give_no_steps():
    assert "steps" not in Dashboard(tab="methods", steps=10**9).provenance()
