"""A tab from outside the package is a tab like any other."""

import csv

import pytest
from playwright.sync_api import expect

from tests.serving import Server
from tests.support import reference, svg_texts

pytestmark = pytest.mark.slow


def test_the_docs_tab_has_its_key_controls_gestures_link_and_downloads(visit):
    rows = reference("density")
    truth = {row["r"]: row["cdf"] for row in rows[rows["energy"] == 1.7]}
    with Server(panel="examples/cumulative_app.py") as server:
        visitor = visit("ratio=3/2&steps=1e3", url=server.url)
        expect(visitor.page.locator(".keys")).to_contain_text("1–9 views")
        visitor.page.keyboard.press("9")
        visitor.until(lambda: visitor.readout("fraction below") == f"{truth[1.5]:.5f}")
        expect(visitor.page.locator('[aria-current="page"]')).to_have_text("Cumulative")
        expect(visitor.page.get_by_role("button", name="Step")).to_be_hidden()
        visitor.status_is("Finished")
        assert visitor.series("cdf", "solver")[200] == pytest.approx(truth[2], abs=1e-6)
        assert visitor.card("cdf").bounding_box()["width"] > 1000

        visitor.page.mouse.click(*visitor.pixel("cdf", 2, 0.5))
        visitor.until(lambda: visitor.query.get("ratio") == "2")
        expect(slider := visitor.page.get_by_role("slider", name="Ratio r")).to_have_value("2")
        slider.press("ArrowRight")
        visitor.until(lambda: visitor.query.get("ratio") == "2.01")
        visitor.page.reload()
        visitor.status_is("Finished")
        assert visitor.series("cdf", "ratio", "x") == [2.01]

        lines = visitor.download("cdf", "CSV").decode().splitlines()
        assert {"# tab = cumulative", "# ratio = 2.01"} <= set(lines)
        table = csv.DictReader(line for line in lines if not line.startswith("#"))
        (row,) = (row for row in table if row["x"] == "2.0")
        assert float(row["y"]) == pytest.approx(truth[2], abs=1e-6)
        assert "ratio = 2.01" in " ".join(svg_texts(visitor.download("cdf", "SVG")))

        refused = visit("tab=cumulative&ratio=9", url=server.url)
        expect(refused.notice).to_contain_text("ratio: '9' is outside the range 0 to 4")
        visitor.page.close()
        refused.page.close()
        assert "Traceback" not in server.log


FAULTY_APP = """
from dataclasses import replace
from examples import cumulative, walk
from nhdash.server.session import open_page
from nhdash.viewmodels import Slider

faulty = replace(cumulative.TAB, controls=lambda tab: [Slider("<b>ratoi</b>")])
open_page(extra_tabs=[faulty, walk.TAB]).servable()
"""


def test_a_faulty_tab_says_why_and_the_others_still_work(visit, tmp_path):
    (script := tmp_path / "faulty.py").write_text(FAULTY_APP, encoding="utf-8")
    with Server(panel=script) as server:
        visitor = visit("tab=walk&paused=1&seed=7", url=server.url).status_is("Paused")
        visitor.page.goto(f"{server.url}?tab=cumulative&paused=1&seed=8")
        visitor.status_is("Failed")
        expect(visitor.page.locator(".remarks")).to_contain_text("Slider('<b>ratoi</b>') names no")
        visitor.press("Walk")
        visitor.status_is("Paused").press("Step")
        visitor.until(lambda: visitor.query.get("reached") == "walk:2")
        visitor.until(lambda: len(visitor.series("walk", "chains")) == 2)
        visitor.page.close()
        assert "names no choice" in server.log
