"""The tour, notices and embedded charts, by finger."""

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.slow
PHONE = {"size": (375, 667), "has_touch": True, "is_mobile": True}


def tap(visitor, chart, x, y, miss=0):
    left, top = visitor.pixel(chart, x, y)
    visitor.page.touchscreen.tap(left + miss, top)


def in_view(visitor, chart):
    expect(visitor.card(chart)).to_be_in_viewport(ratio=0.98)


def test_a_tapped_eigenvalue_brings_its_state_into_view_and_the_pager_leads_back(visit):
    visitor = visit("lesson=7&paused=1", **PHONE).status_is("Paused")
    pager = visitor.page.locator(".pager")
    expect(pager).to_contain_text("Plot 1 of 4: swipe")
    tap(visitor, "plane", 0.5, 1)
    in_view(visitor, "state")
    expect(pager).to_contain_text("Plot 2 of 4")
    visitor.press("Previous plot")
    in_view(visitor, "plane")


@pytest.mark.parametrize("miss", [-15, 20])
def test_a_near_miss_still_chooses_the_resonance_of_step_10(visit, miss):
    visitor = visit("lesson=11", **PHONE)
    visitor.until(lambda: len(visitor.series("resonances", "resonances")))
    visitor.press("Next plot")
    expect(visitor.page.locator(".pager")).to_contain_text("Plot 2")
    visitor.page.wait_for_timeout(700)  # it glides
    tap(visitor, "resonances", 1.5, visitor.series("resonances", "resonances")[-1], miss)
    expect(visitor.field("Energy E")).to_have_value("1.5")
    in_view(visitor, "atlas")


def test_a_finger_chooses_the_curve_that_it_names(visit):
    visitor = visit("tab=atlas", **PHONE)
    visitor.until(lambda: len(visitor.series("atlas", "r₊ and its images")))
    tap(visitor, "atlas", 1.2, 3.15)
    expect(visitor.page.locator(".tapped span:visible")).to_contain_text("T₊T₋r₊")
    visitor.until(lambda: visitor.readout("near the image") == "T₊T₋r₊")


def test_step_4_can_be_checked_at_leisure_and_the_tour_goes_on_where_it_was(visit):
    visitor = visit("lesson=4", **PHONE).status_is("Finished")
    visitor.press("Step")
    visitor.press("Reset")
    visitor.until(lambda: visitor.readout("steps") == "500")
    visitor.status_is("Paused").press("Tour")
    visitor.until(lambda: "lesson" not in visitor.query)
    visitor.reload()
    visitor.press("Tour")
    expect(visitor.page.get_by_text("Step 4 of 11")).to_be_visible()


def overlap(one, other):
    a, b = one.bounding_box(), other.bounding_box()
    return all(
        a[start] < b[start] + b[size] and b[start] < a[start] + a[size]
        for start, size in (("x", "width"), ("y", "height"))
    )


@pytest.mark.parametrize("size", [(320, 568), (375, 667), (667, 375)])
def test_a_notice_covers_no_control_and_no_preset_is_clipped(visit, size):
    visitor = visit("steps=1e3", **PHONE | {"size": size}).status_is("Finished")
    expect(visitor.page.get_by_role("button", name="2.2")).to_be_in_viewport(ratio=0.99)
    visitor.type("Energy E", "abc")
    expect(visitor.notice).to_contain_text("Energy E: ")
    for part in "main > .strip", ".pane":
        assert not overlap(visitor.page.locator(".notice"), visitor.page.locator(part))


def test_a_finger_scrolls_a_course_page_over_an_embedded_chart(visit, server):
    page = visit("steps=1e3", **PHONE).page
    frame = f'<iframe src="{server.url}?embed=density&steps=1e3" width=350 height=400></iframe>'
    html = f'<meta name="viewport" content="width=device-width">{frame}<p style="height: 3000px">'
    page.route("**/course", lambda route: route.fulfill(body=html, content_type="text/html"))
    page.goto(server.url.replace("/app", "/course"))
    expect(page.frame_locator("iframe").locator(".card h2").first).to_contain_text("Density")
    expect(page.frame_locator("iframe").locator("canvas").first).to_be_visible()
    page.wait_for_timeout(500)
    touch = page.context.new_cdp_session(page)
    for kind, y in ("Start", 250), *(("Move", y) for y in range(240, 90, -10)), ("End", None):
        points = [{"x": 180, "y": y}] if y else []
        touch.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
    assert page.evaluate("scrollY") > 100
