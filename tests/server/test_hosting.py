"""Other ways to start the server. `visit` fails any page that asks an outside host."""

import pytest
from playwright.sync_api import expect

from tests.serving import Server, fetch, wait_for
from tests.visitor import Visitor

pytestmark = pytest.mark.slow

# The one tab that does not wait for a new server to solve its curves.
QUERY = "tab=microscope&steps=1e3"


def works(visitor):
    visitor.until(lambda: len(visitor.series("closeup", "solver")))
    assert visitor.readout("maximum at").startswith("2.159600")
    visitor.press("Spectrum")  # its widgets bring stylesheets of their own
    expect(visitor.field("Sites")).to_be_visible()
    visitor.page.close()


def test_a_warmed_server_with_several_processes(visit):
    with Server("--warm", "--num-procs", "2", panel=True) as server:
        works(visit(QUERY, url=server.url))


def test_a_reused_session(visit):
    with Server("--reuse-sessions", panel=True) as server:
        fetch(server.url)
        works(visit(QUERY, url=server.url))


def test_a_page_that_loads_so_slowly_that_its_session_is_gone(browser):
    hasty = "--check-unused-sessions", "100", "--unused-session-lifetime", "100"
    with Server(*hasty, "--prefix", "chain", "--log-level", "debug", panel=True) as server:

        def load_slowly(route):
            wait_for(lambda: "Discarding session" in server.log)
            route.continue_()

        url = server.url.replace("/app", f"/chain/app?{QUERY}")
        visitor = Visitor(browser, url, routes={"**/bokeh.min.js*": load_slowly})
        works(visitor)
        visitor.context.close()
    assert visitor.complaints == []


def test_an_ipv6_address(visit):
    with Server("--address", "::1") as server:
        works(visit(QUERY, url=server.url))
        assert f"serving at http://[::1]:{server.port}/" in server.log
