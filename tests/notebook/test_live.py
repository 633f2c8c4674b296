"""The dashboard and its parts, live: in JupyterLab, and in somebody's own Panel app."""

import io
import json
import re
import sys

import numpy as np
import pytest
from playwright.sync_api import TimeoutError as TimedOut
from playwright.sync_api import expect

import nhdash
from tests.serving import Server, free_port
from tests.support import ROOT
from tests.visitor import PATIENCE, Visitor

pytestmark = pytest.mark.slow

CELLS = [
    "from nhdash.notebook import Dashboard, dynamic_map\n"
    "board = Dashboard(E=1.2, steps=10**7, paused=True)\nboard",
    "print('chosen:', board.query())",
    "board.choices.param.update(E=2.2, steps=2000)",
    # A new run that is over at once, while the browser is still connecting.
    "board.E = 2.1\nimport panel as pn\npn.panel(dynamic_map(board, 'density'))",
    # The page's first hello goes astray.
    "from nhdash.page.page import Page\nlisten, lost = Page._listen, []\n"
    "Page._listen = lambda page, said: listen(page, said) if lost else lost.append(said)",
    # The browser's messages wait while this runs, so an echo of 1.5 would arrive after 1.7.
    "import asyncio\nchosen = []\n"
    "board.choices.param.watch(lambda change: chosen.append(change.new), 'E')\n"
    "for energy in 1.5, 1.7:\n    board.E = energy\n    await asyncio.sleep(1)",
    "print('energies:', chosen)",
    "import panel as pn\npn.extension(inline=True, comms='ipywidgets')",
]
KERNEL_IS_IDLE = (
    "window.jupyterapp?.shell.currentWidget?.sessionContext?.kernelDisplayStatus == 'idle'"
)
# The promise is not returned, because Playwright would wait for it without a time limit.
RUN_CELL = """(number) => {
    window.cellHasRun = false
    jupyterapp.shell.currentWidget.content.activeCellIndex = number
    jupyterapp.commands.execute("notebook:run-cell").then(() => { window.cellHasRun = true })
}"""
# What the plot that HoloViews made holds. Our own figures have no title.
FIGURE = """() => {
    const models = Bokeh.documents.flatMap((doc) => [...doc.all_models])
    const plot = models.findLast((model) => model.title?.text?.startsWith("Density"))
    if (!plot) return null
    const [bars] = plot.renderers.map(({ data_source }) => Array.from(data_source.data.y ?? []))
    const [x, y] = [plot.x_range, plot.y_range].map(({ start, end }) => [start, end])
    window.plot = plot
    const legend = plot.right[0].items.map((item) => item.label.value)
    const [title, scale] = [plot.title.text, plot.y_scale.type]
    return { title, tallest: Math.max(...bars), x, y, scale, legend }
}"""


class JupyterLab(Server):
    """With no settings but ours, and without the two checks for news that would ask the web."""

    def __init__(self, folder):
        port, places = free_port(), ("CONFIG_DIR", "DATA_DIR", "RUNTIME_DIR")
        environment = {f"JUPYTER_{place}": str(folder / place) for place in places}
        super().__init__(
            port=port, environment=environment | {"IPYTHONDIR": str(folder / "ipython")}, cwd=folder
        )
        self._command = [
            sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1",
            f"--port={port}", "--IdentityProvider.token=test", "--LabApp.news_url=",
            "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
            "--LabApp.extension_manager=readonly", "--expose-app-in-browser",
        ]  # fmt: skip


class NotebookUser(Visitor):
    def wait_until_loaded(self):
        # Now and then JupyterLab never reports a new kernel as ready, before any cell has run.
        for _ in range(2):
            try:
                self.page.wait_for_function(KERNEL_IS_IDLE, timeout=PATIENCE / 4)
                return
            except TimedOut:
                self.page.reload(timeout=PATIENCE)
        self.page.wait_for_function(KERNEL_IS_IDLE, timeout=PATIENCE)

    def run_cell(self, number):
        self.page.evaluate(RUN_CELL, number)
        self.page.wait_for_function("window.cellHasRun", timeout=PATIENCE)


@pytest.fixture
def user(browser, tmp_path):
    notebook = json.loads((ROOT / "examples/nhdash.ipynb").read_text(encoding="utf-8"))
    code = next(cell for cell in notebook["cells"] if cell["cell_type"] == "code")
    notebook["cells"] = [{**code, "id": f"c{n}", "source": text} for n, text in enumerate(CELLS)]
    (tmp_path / "live.ipynb").write_text(json.dumps(notebook), encoding="utf-8")
    with JupyterLab(tmp_path) as lab:
        user = NotebookUser(browser, f"{lab.url}lab/tree/live.ipynb?token=test", size=(1366, 1800))
        yield user
        user.context.close()


def tallest(energy, steps):
    return pytest.approx(nhdash.sample(energy, steps, bins=200).density.max())


def test_the_dashboard_and_a_dynamic_map_stream_in_jupyterlab_offline(user):
    user.run_cell(4)
    user.run_cell(0)
    address = user.page.url
    user.status_is("Paused")
    assert user.series("density", "Monte Carlo").max() == tallest(1.2, 500)
    user.press("Play")
    user.until(lambda: "\u202f" in user.readout("steps"))  # some thousands: on the way
    user.status_is("Finished")
    assert user.series("density", "Monte Carlo").max() == tallest(1.2, 10**7)
    assert user.readout("γ") == "0.255762204"
    assert user.download("gamma", "PDF").startswith(b"%PDF")

    user.field("Seed").clear()
    user.field("Seed").press_sequentially("1\n")  # in JupyterLab, 1 would make the cell a heading
    user.press("Dark")
    expect(user.page.locator(".embedded")).to_have_attribute("data-palette", "dark")
    user.run_cell(1)
    expect(user.page.get_by_text(re.compile("^chosen: tab"))).to_contain_text(
        "theme=dark&E=1.2&seed=1"
    )
    assert (user.page.url, user.page.locator("html").get_attribute("data-palette")) == (
        address,
        None,
    )

    user.type("Seed", "0")
    user.press("Microscope")  # its widgets are made only now
    user.until(lambda: len(user.series("closeup", "solver")))
    user.press("Overview")
    user.run_cell(2)
    expect(user.field("Energy E")).to_have_value("2.2")
    user.run_cell(3)
    user.until(lambda: (user.page.evaluate(FIGURE) or {}).get("tallest") == tallest(2.1, 2000))
    user.page.wait_for_timeout(1000)
    assert user.page.evaluate(FIGURE)["tallest"] == tallest(2.1, 2000), "no older frame followed"
    user.run_cell(5)
    user.press("0.7")
    user.until(lambda: user.page.evaluate(FIGURE)["tallest"] == tallest(0.7, 2000))
    assert user.page.evaluate(FIGURE)["x"] == [0, 4]
    user.run_cell(6)
    assert user.page.get_by_text(re.compile("^energies:")).inner_text().strip() == (
        "energies: [1.5, 1.7, 0.7]"
    )
    open_the_largest_matrix(user)
    # JupyterLab has complaints of its own.
    assert [said for said in user.complaints if re.search("^http|bokeh|nhdash|data:", said)] == []
    errors = user.page.locator('[data-mime-type="application/vnd.jupyter.stderr"]')
    assert errors.all_inner_texts() == []


def test_the_route_of_vs_code_draws_the_plots(user):
    user.run_cell(7)
    user.run_cell(0)
    user.status_is("Paused")
    assert user.series("density", "Monte Carlo").max() == tallest(1.2, 500)
    user.press("0.7")
    user.press("Play")
    user.until(lambda: user.series("density", "Monte Carlo").max() == tallest(0.7, 10**7))
    assert user.download("gamma", "CSV").startswith(b"# format = 1")
    open_the_largest_matrix(user)


def open_the_largest_matrix(user):
    """In base 64 this file is longer than one of Jupyter's messages may be."""
    np.save(file := io.BytesIO(), np.eye(1020, k=1) + np.eye(1020, k=-1))
    assert 7.9 < len(file.getvalue()) / 2**20 < 8
    user.press("Spectrum")
    user.upload("Open matrix", "large.npy", file.getvalue())
    expect(user.card("plane")).to_contain_text("large.npy")
    user.until(lambda: user.readout("eigenvalues") == "1\u202f020")


def test_the_docs_own_app_follows_its_widgets_and_keeps_the_zoom(visit):
    with Server(panel="examples/own_app.py") as server:
        visitor = visit(url=server.url)
        page = visitor.page
        expect(page.get_by_text("γ = ")).to_have_text(
            f"γ = {nhdash.sample(1.2, 10**8, bins=200).gamma}"
        )
        visitor.until(lambda: page.evaluate(FIGURE)["tallest"] == tallest(1.2, 10**8))
        page.evaluate("plot.x_range.setv({ start: 1, end: 2 })")
        page.get_by_role("slider").press("ArrowRight")
        visitor.until(lambda: page.evaluate(FIGURE)["title"].endswith("E = 1.21"))
        page.get_by_role("checkbox").last.check()
        visitor.until(lambda: page.evaluate(FIGURE)["y"][1] > 100)
        shown = page.evaluate(FIGURE)
        assert shown["legend"] == ["Monte Carlo", "solver"]
        assert (shown["x"], shown["scale"]) == ([1, 2], "LogScale")
        page.close()
        assert "Traceback" not in server.log and "W-1" not in server.log
