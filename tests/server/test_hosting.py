"""Other ways to start the server. `visit` fails any page that asks an outside host."""

import psutil
import pytest
from playwright.sync_api import expect

from tests.serving import Server, fetch, wait_for
from tests.support import ROOT
from tests.visitor import PATIENCE, Visitor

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


def test_dev_mode_reloads_the_open_page_as_it_stands(visit, tmp_path):
    (script := tmp_path / "app.py").write_text((ROOT / "app.py").read_text())
    with Server("--dev", panel=script) as server:
        visitor = visit(QUERY, url=server.url)
        visitor.press("1.2")
        visitor.until(lambda: visitor.query["E"] == "1.2")
        script.write_text(script.read_text().replace('"nhdash")', '"edited")'))
        visitor.page.wait_for_function(
            "globalThis.Bokeh?.documents[0]?.title() == 'edited'", timeout=PATIENCE
        )
        expect(visitor.card("closeup")).to_contain_text("E = 1.2")
        visitor.page.close()


def test_serving_comes_before_preparing_and_ends_it():
    with Server("--prepare") as server:
        own = psutil.Process(server.process.pid)
        (child,) = wait_for(own.children)
        assert server.log.index("serving at") < wait_for(lambda: server.log.find("preparing") + 1)
        assert (child.cmdline()[-1], child.nice()) == ("prepare", 19)
        server.process.terminate()
        assert server.process.wait(60) == 0
        assert not child.is_running()


@pytest.mark.parametrize(
    ("script", "sandbox", "cause"),
    [
        ("delete HTMLScriptElement.supports", "allow-scripts allow-same-origin", "too old"),
        ("", "allow-scripts", "lacks allow-same-origin"),
        ("", "allow-scripts allow-same-origin", None),
    ],
)
def test_a_page_that_cannot_start_says_why(browser, script, sandbox, cause):
    with Server() as server, browser.new_context() as context:
        # An old browser cannot parse Bokeh.
        context.add_init_script(script or ";")
        if script:
            context.route("**/bokeh.min.js*", lambda route: route.fulfill(body="class {"))
        (page := context.new_page()).goto(f"{server.url}health")
        page.set_content(f'<iframe sandbox="{sandbox}" src="{server.url}?{QUERY}"></iframe>')
        inside = page.frame_locator("iframe")
        if cause:
            expect(inside.get_by_text(cause)).to_be_visible()
        else:
            expect(inside.locator("canvas").first).to_be_visible()
            expect(inside.locator("#hindrance")).to_be_hidden()
