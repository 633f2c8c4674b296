import gc
import os
import sys
from pathlib import Path

import pytest
from hypothesis import settings
from playwright.sync_api import expect, sync_playwright

from tests.serving import Server, launch_chromium
from tests.support import ROOT
from tests.visitor import PATIENCE, Visitor

# The runs of one environment share a cache, as do their workers, servers and commands. Its files
# are named after the source that made them, so a change of the code is never hidden.
os.environ["NHDASH_CACHE_DIR"] = str(ROOT / ".pytest_cache" / f"nhdash{Path(sys.prefix).name}")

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


def pytest_collection_modifyitems(items):
    """Installing takes minutes, and would leave one core idle if it came last."""
    items.sort(key=lambda item: item.path.name != "test_install.py")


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
