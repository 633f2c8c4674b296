"""What goes over the wire. benchmarks/network.py measures a whole visit."""

import gzip
import http.client
import json
import re
from contextlib import closing

import numpy as np
import psutil
import pytest
from playwright.sync_api import expect

import nhdash
from benchmarks.network import counted_server, set_hidden
from nhdash.page.assets import link_modules
from nhdash.page.packing import pack_picture
from nhdash.server.compression import accepts_gzip
from tests.serving import fetch, wait_for
from tests.visitor import PATIENCE

pytestmark = pytest.mark.slow

SHORT, ENDLESS = "tab=microscope&steps=1e3", "tab=microscope&steps=1e11"


@pytest.fixture(scope="module")
def counted():
    with counted_server(panel=True) as running:
        yield running


def test_a_first_visit_is_light_and_a_second_finds_the_scripts_cached(visit, counted):
    proxy, url, _ = counted
    proxy.take()
    visitor = visit(SHORT, url=url).status_is("Finished")
    files, frames = proxy.take()
    assert 500 < files < 900
    assert frames < 120, "the document alone is larger than this, until it is compressed"
    visitor.reload()
    assert proxy.take()[0] < 20


def test_a_script_is_compressed_only_for_those_who_can_read_that(server):
    page = fetch(server.url)
    assert not re.search('(src|href)="[^"]*(bokeh-gl|tabulator|luxon)', page)

    def get(path, method="GET", **headers):
        with closing(http.client.HTTPConnection("127.0.0.1", server.port)) as connection:
            named = {name.replace("_", "-"): value for name, value in headers.items()}
            connection.request(method, f"/{path}", headers=named)
            reply = connection.getresponse()
            return reply, reply.read()

    for name in "bokeh", "panel":
        (path,) = re.findall(rf'src="([^"]*/{name}\.min\.js[^"]*)"', page)
        (plain, text), (packed, small) = get(path), get(path, Accept_Encoding="br, gzip")
        assert gzip.decompress(small) == text
        assert [each.getheader("Content-Encoding") for each in (plain, packed)] == [None, "gzip"]
        assert plain.getheader("Vary") == packed.getheader("Vary") == "Accept-Encoding"
        ranged, part = get(path, Accept_Encoding="gzip", Range="bytes=5-9")
        # Panel 1.11 has Tornado compress whatever we have not.
        assert (gzip.decompress(part) if ranged.getheader("Content-Encoding") else part) == text[
            5:10
        ]
        head, _ = get(path, "HEAD", Accept_Encoding="gzip")
        assert head.getheader("Content-Length") == str(len(small))
        again, _ = get(path, Accept_Encoding="gzip", If_None_Match=packed.getheader("Etag"))
        assert again.status == 304
    assert [accepts_gzip(each) for each in ("GZIP; q=0.5", "gzip;q=0.0", "br")] == [1, 0, 0]


def test_a_hidden_tab_gets_only_its_download_while_its_run_goes_on(visit, counted):
    proxy, url, server = counted
    visitor = visit("tab=microscope&estimator=counting&steps=1e9", url=url)
    visitor.until(lambda: "×" in visitor.readout("steps"))
    card = visitor.card("closeup")
    card.get_by_label("Download").click()
    set_hidden(visitor, True)
    with visitor.page.expect_download(timeout=PATIENCE) as pending:
        card.get_by_role("button", name="PNG").click()
    assert pending.value.path().read_bytes().startswith(b"\x89PNG")
    proxy.take()
    process = psutil.Process(server.process.pid)
    wait_for(lambda: process.cpu_percent(1) < 2, what="the run to reach its budget")
    assert proxy.take()[1] < 0.1, "at most Bokeh's keep-alive"
    before = visitor.readout("steps")
    set_hidden(visitor, False)
    visitor.until(lambda: visitor.readout("steps") != before)
    assert visitor.readout("steps") == "1.00×10⁹"


def test_a_page_that_is_opened_in_the_background_waits_to_be_seen(visit, counted):
    _, url, server = counted
    visitor = visit(SHORT, url=url)
    visitor.page.add_init_script(
        'Object.defineProperty(document, "hidden", { value: true, configurable: true })'
    )
    visitor.page.goto(f"{url}?{ENDLESS}&animate=1")
    # The link is sent even to a hidden page, and shows that its greeting has been heard.
    visitor.press("Share")
    expect(visitor.page.get_by_role("dialog")).to_be_visible()
    visitor.page.keyboard.press("Escape")
    process = psutil.Process(server.process.pid)
    wait_for(lambda: process.cpu_percent(0.5) < 5, what="the animation to stop")
    assert visitor.readout("steps") is None
    expect(visitor.page.locator(".card")).to_have_count(0)
    energy = visitor.field("Energy E").input_value()
    set_hidden(visitor, False)
    visitor.wait_until_loaded()
    visitor.until(lambda: visitor.readout("steps"))
    visitor.until(lambda: visitor.field("Energy E").input_value() != energy)


def test_a_finished_page_holds_the_exact_histogram(visit):
    visitor = visit("E=1.7&steps=1e6")
    visitor.status_is("Finished")
    exact = nhdash.sample(1.7, 10**6, bins=200).density
    assert (visitor.series("density", "Monte Carlo")[1:-1:2] == exact).all()


def test_a_browser_unpacks_any_picture_bit_for_bit(browser):
    rng, ramp = np.random.default_rng(0), np.linspace(1, 1.9, 6000).reshape(60, 100)
    holed = np.where(ramp > 1.8, np.nan, np.sin(40 * ramp))
    holed[0, :3] = np.inf, -np.inf, -0.0
    pictures = [rng.poisson(2, (50, 70)) / 7, ramp, holed, holed.T, np.empty((0, 0))]
    packed = [pack_picture(each) for each in pictures]
    assert {0, 1, 3} <= {each["differences"] for each in packed}
    assert len(packed[2]["deflated"]) < 0.6 * 4 * holed.size
    _, imports = link_modules("plots/columns.js")
    with closing(browser.new_page()) as page:
        page.set_content(f'<script type="importmap">{json.dumps({"imports": imports})}</script>')
        unpack = """async (pixels) => {
            const { unpackPicture } = await import("nhdash/packing.js")
            return Array.from(new Uint32Array(await unpackPicture(pixels)))
        }"""
        for picture, message in zip(pictures, packed, strict=True):
            assert (
                page.evaluate(unpack, message) == picture.astype("<f4").ravel().view("<u4").tolist()
            )
