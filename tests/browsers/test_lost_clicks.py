"""In Chromium, the ways for a page to lose its server without being told."""

import pytest
from playwright.sync_api import expect

from tests.browsers.reader import TOKEN

pytestmark = pytest.mark.slow

HOLD_MESSAGES = """() => {
    const { send } = WebSocket.prototype, held = []
    WebSocket.prototype.send = function (data) { held.push([this, data]) }
    window.release = () => {
        WebSocket.prototype.send = send
        for (const [socket, data] of held) socket.send(data)
    }
}"""


def click_unheard(visitor):
    """Whatever the server had left to say arrives in the end, and a later click meets silence."""
    visitor.page.evaluate(HOLD_MESSAGES)
    visitor.page.clock.install()

    def is_told():
        visitor.press("0.7")
        visitor.page.clock.fast_forward(3000)
        visitor.page.clock.fast_forward(9000)
        return visitor.notice.is_visible()

    visitor.until(is_told)


def test_back_finds_the_runs_of_the_page_that_was_left(visit):
    visitor = visit("steps=1e3").status_is("Finished")
    token = visitor.page.evaluate(TOKEN)
    visitor.page.goto("about:blank")
    assert f"resume={token}" in visitor.page.go_back().url
    assert "resume" not in visitor.status_is("Finished").query


def test_an_unanswered_click_is_reported_until_it_is_answered(visit):
    visitor = visit("steps=1e3").status_is("Finished")
    click_unheard(visitor)
    expect(visitor.notice).to_contain_text("has not answered")
    visitor.page.evaluate("release()")
    expect(visitor.card("density")).to_contain_text("E = 0.7")
    expect(visitor.notice).to_be_hidden()


def test_a_user_who_began_to_leave_and_stayed_is_still_reconnected(visit):
    no_content = {"**/nowhere": lambda route: route.fulfill(status=204)}
    visitor = visit("steps=1e3", routes=no_content).status_is("Finished")
    with visitor.page.expect_response("**/nowhere"):
        visitor.page.evaluate("location.assign('nowhere')")
    with visitor.page.expect_request(lambda asked: "resume=" in asked.url):
        click_unheard(visitor)
    visitor.wait_until_loaded()
    visitor.press("2.2")
    expect(visitor.card("density")).to_contain_text("E = 2.2")
