import atexit
import gc
import os
import shutil
import tempfile

import pytest
from hypothesis import settings
from playwright.sync_api import expect, sync_playwright

from tests.serving import Server, launch_chromium
from tests.visitor import PATIENCE, Visitor

# One empty cache for a whole run of the tests, which its workers, servers and commands inherit.
if "PYTEST_XDIST_WORKER" not in os.environ:
    os.environ["NHDASH_CACHE_DIR"] = tempfile.mkdtemp(prefix="nhdash-cache-")
    atexit.register(shutil.rmtree, os.environ["NHDASH_CACHE_DIR"], ignore_errors=True)

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
expect.set_options(timeout=PATIENCE)


def pytest_addoption(parser):
    parser.addoption(
        "--frame-delay",
        type=int,
        default=0,
        metavar="MS",
        help="Deliver charts this much later than the controls and the address, to expose races.",
    )


def pytest_collection_finish():
    """The libraries are loaded by now, and need not be searched for garbage again and again."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(50_000, 20, 20)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield launch_chromium(playwright, light=True)


@pytest.fixture(scope="session")
def server():
    with Server(panel=True) as running:
        yield running
        assert "Traceback" not in running.log
        assert "WARNING" not in running.log


@pytest.fixture
def visit(browser, server, pytestconfig):
    """Opens the page. At the end, no browser has logged an error or asked an outside host."""
    visitors = []

    def open_page(query="", url=None, **options):
        options.setdefault("frame_delay", pytestconfig.getoption("frame_delay", 0))
        visitors.append(Visitor(browser, f"{url or server.url}?{query}", **options))
        return visitors[-1]

    yield open_page
    for visitor in visitors:
        visitor.context.close()
    assert [complaint for visitor in visitors for complaint in visitor.complaints] == []
