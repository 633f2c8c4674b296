"""Other ways to start the server. `visit` fails any page that asks an outside host."""

from playwright.sync_api import expect

from tests.browser.visitor import Visitor
from tests.serving import Server, fetch, wait_for


def shows_everything(visitor):
    visitor.status_is("Finished")
    assert visitor.readout("γ") == "0.255762204"
    visitor.press("Microscope")  # its widgets bring stylesheets of their own
    expect(visitor.field("Width")).to_be_visible()
    visitor.page.close()


def test_a_warmed_server_with_several_processes(visit):
    with Server("--warm", "--num-procs", "2", panel=True) as server:
        shows_everything(visit("E=1.2&steps=1e3", url=server.url))


def test_a_reused_session(visit):
    with Server("--reuse-sessions", panel=True) as server:
        fetch(server.url)
        shows_everything(visit("E=1.2&steps=1e3", url=server.url))


def test_a_page_that_loads_so_slowly_that_its_session_is_gone(browser):
    hasty = "--check-unused-sessions", "100", "--unused-session-lifetime", "100"
    with Server(*hasty, "--prefix", "chain", "--log-level", "debug", panel=True) as server:

        def load_slowly(route):
            wait_for(lambda: "Discarding session" in server.log)
            route.continue_()

        url = server.url.replace("/app", "/chain/app?E=1.2&steps=1e3")
        visitor = Visitor(browser, url, routes={"**/bokeh.min.js*": load_slowly})
        shows_everything(visitor)
        visitor.context.close()
    assert visitor.complaints == []


def test_an_ipv6_address(visit):
    with Server("--address", "::1") as server:
        shows_everything(visit("E=1.2&steps=1e3", url=server.url))
        assert f"serving at http://[::1]:{server.port}/" in server.log
