"""A lecturer's own lessons on the page, in a handout and on paper."""

import re
import shutil
import subprocess

import numpy as np
import pytest
from playwright.sync_api import expect

from nhdash import sample
from tests.serving import Server, fetch
from tests.support import LESSONS, nhdash

pytestmark = pytest.mark.slow


def shows_the_first_step(visitor):
    tour = visitor.page.get_by_role("region", name="Tour")
    expect(tour).to_contain_text("<b>this</b> stays text")
    picture, fraction = tour.get_by_alt_text("A red square"), tour.locator("mfrac mn")
    visitor.until(lambda: picture.evaluate("(it) => it.naturalWidth") == 40)
    assert fraction.first.bounding_box()["y"] < fraction.last.bounding_box()["y"] - 4
    visitor.status_is("Paused")
    visitor.until(lambda: visitor.readout("steps") == "2\u202f000")
    return tour


def test_panel_serve_shows_her_lessons_and_her_edits(visit, tmp_path):
    folder = shutil.copytree(LESSONS, tmp_path / "mes leçons")
    (folder / "9.md").write_text("<!-- ?E={{<i>}} -->\n# T")
    with Server(panel=True, environment={"NHDASH_LESSONS": str(folder)}) as server:
        assert re.search(r"9\.md, line 1: .*\{\{&lt;i&gt;\}\}", fetch(server.url))
        assert "9.md, line 1" in server.log
        shutil.copy(LESSONS / "9.md", folder)

        visitor = visit("", server.url)
        visitor.press("Tour")
        tour = shows_the_first_step(visitor)
        heights = np.unique(visitor.series("density", "Monte Carlo"))
        bins = len(visitor.series("density", "Monte Carlo")) // 2 - 1
        assert heights == pytest.approx(
            np.unique([0, *sample(1.5, 2000, seed=4, bins=bins).density])
        )
        assert visitor.extent("map") == [[1, 2], [1, 2]]
        visitor.press("Next")
        expect(tour).to_contain_text("Step 2 of 3")
        expect(tour.locator(".question")).to_be_hidden()

        # She writes a step from the view, with a slip, and then mends it.
        visitor.press("0.7")
        visitor.press("Share")
        lines = visitor.page.get_by_label("First lines of a step").input_value()
        (folder / "11.md").write_text(f"{lines}Mine")
        visitor.reload()
        expect(visitor.notice).to_contain_text("11.md, line 4: a title must come first")
        (folder / "11.md").write_text(f"{lines}# Mine")
        other = visit("lesson=4", server.url)
        expect(other.page.locator(".tour h2")).to_have_text("Mine")
        expect(other.field("Energy E")).to_have_value("0.7")
        for each in visitor, other:
            each.context.close()


def test_a_handout_has_her_steps_and_names_those_it_cannot_serve(visit, tmp_path):
    file = tmp_path / "class.html"
    done = nhdash("handout", "-o", file, "--step", 2.5, "--columns", 33, "--lessons", LESSONS)
    assert done.returncode == 0, done.stderr
    assert "step 3 (10.md) is left out: a handout has no Series tab" in done.stderr
    assert "(1 première.md) is shown without zoom=map:1,2,1,2, seed=4" in done.stderr
    assert "9.md" not in done.stderr
    reader = visit("lesson=1", file.as_uri(), offline=True)
    expect(shows_the_first_step(reader)).to_contain_text("Step 1 of 2")


def test_the_sheet_prints_with_its_key_or_without(browser, tmp_path):
    printed = {}
    for name, flags in ("sheet", []), ("key", ["--key"]):
        file = tmp_path / f"{name}.html"
        assert nhdash("sheet", "-o", file, *flags).returncode == 0
        page = browser.new_page(offline=True)
        page.goto(file.as_uri())
        assert page.locator("math").count() > 100 and "$" not in page.inner_text("body")
        page.pdf(path=(pdf := tmp_path / f"{name}.pdf"), format="A4")
        printed[name] = subprocess.check_output(["pdftotext", pdf, "-"], encoding="utf-8")
        assert ("Fibonacci" in file.read_text(encoding="utf-8")) == bool(flags)
    assert all("9. The Hatano–Nelson chain" in text for text in printed.values())
    assert "Fibonacci" in printed["key"] and printed["sheet"].count("\f") <= 4
