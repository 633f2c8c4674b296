"""A user's own matrix stays in their browser's tab, and out of their links."""

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.serving import Server

SKIN = b"diagonal,upper,lower\n" + b"10,4,1\n" * 9
EXACT = 10 - 4 * np.cos(np.arange(1, 10) * np.pi / 10)
MODEL = "tab=spectrum&model=hn-box&size=20&bias=0.4&ring=1&paused=1"


def shows_the_matrix(visitor):
    expect(visitor.card("plane")).to_contain_text("skin.csv")
    visitor.until(lambda: list(visitor.series("plane", "eigenvalues", "x")) == pytest.approx(EXACT))


def test_a_matrix_outlasts_a_reload_and_back_and_then_gives_way_to_the_model(visit):
    visitor = visit(MODEL.replace("spectrum", "series"))
    visitor.press("Spectrum")
    visitor.upload("Open matrix", "skin.csv", SKIN)
    shows_the_matrix(visitor)
    assert "own_matrix" in visitor.query
    visitor.reload()
    shows_the_matrix(visitor)
    visitor.page.go_back()  # to before it was opened
    visitor.until(lambda: visitor.query["tab"] == "series")
    visitor.press("Spectrum")
    shows_the_matrix(visitor)
    visitor.press("Close matrix")
    expect(visitor.card("plane")).to_contain_text("Hatano")
    assert (visitor.query["bias"], visitor.query["ring"]) == ("0.4", "1")


@pytest.mark.slow
def test_sender_and_receiver_are_told_that_a_link_lacks_the_matrix(visit):
    sender = visit(MODEL)
    sender.upload("Open matrix", "skin.csv", SKIN)
    shows_the_matrix(sender)
    sender.type("Complex energy (or click one)", "13")
    sender.until(lambda: sender.query.get("state") == "13+0i")
    sender.press("Share")
    expect(sender.page.locator("dialog")).to_contain_text("does not hold your matrix")

    receiver = visit(sender.field("Link").input_value().partition("?")[2])
    expect(receiver.notice).to_contain_text("Ask for the file")
    receiver.until(lambda: len(receiver.series("plane", "eigenvalues")) == 20)
    receiver.upload("Open matrix", "skin.csv", SKIN)
    shows_the_matrix(receiver)
    assert receiver.query["state"] == "13+0i"


@pytest.mark.slow
def test_a_matrix_outlasts_the_server(visit):
    with Server() as first:
        visitor = visit(MODEL, url=first.url)
        visitor.upload("Open matrix", "skin.csv", SKIN)
        shows_the_matrix(visitor)
    expect(visitor.notice).to_contain_text("Reconnecting")
    with Server(port=first.port):
        expect(visitor.notice).to_be_hidden()
        shows_the_matrix(visitor)
        visitor.page.close()
    visitor.complaints.clear()  # of the outage
