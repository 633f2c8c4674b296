"""A person at the page: what they can do, and what they can see."""

import itertools
from urllib.parse import parse_qsl, urlsplit

import numpy as np
from playwright.sync_api import Error, expect

from nhdash.tabs import TABS
from tests.serving import PATIENCE_SECONDS, wait_for

PATIENCE = 1000 * PATIENCE_SECONDS
# What a visitor must first open a menu or the side panel's fold to reach.
_IN_MENU = {tab.label for tab in TABS if tab.menu}
_FOLDED = {
    "Seed", "Step budget", "Monte Carlo", "Depth", "Open run", "Save run", "Image depth",
    "Resonance order", "ΔE", "Steps", "Complex energy (or click one)",
}  # fmt: skip

_SERIES = """(card, [name, column, figure]) => card.figures[figure].plot?.renderers
    .filter((renderer) => renderer.name === name)
    .flatMap((renderer) => Array.from(renderer.data_source.data[column] ?? []))"""
# Not Bokeh's `view.ready`: it never resolves once a late paint has been overtaken by the next.
# Playwright sets no time limit on a promise, so this one has its own.
_CATCH_UP = """(card, patience) => new Promise((done, fail) => {
    const timer = setTimeout(fail, patience, new Error("The figure never caught up"))
    card.figures.plot.queue.then(() => done(clearTimeout(timer)))
})"""
_ALL_BUILT = "(cards) => cards.every((card) => card.hidden || card.figures.plot.plot)"
# The address follows the page's state up to a second late.
_ADDRESS_IS_CURRENT = """() => (globalThis.Bokeh?.documents ?? [])
    .flatMap((doc) => [...doc.all_models])
    .map((model) => model.attributes.state)
    .every((state) => !state?.query || location.search === `?${state.query}`)"""
# Holds back the charts and readouts, and whatever follows them, as a busy server can.
_DELAY_FRAMES = """(milliseconds) => {
    const { set } = Object.getOwnPropertyDescriptor(WebSocket.prototype, "onmessage")
    Object.defineProperty(WebSocket.prototype, "onmessage", { set(receive) {
        let queue = Promise.resolve()
        set.call(this, (event) => {
            const isFrame = String(event.data).includes("MessageSent")
            const due = new Promise((go) => isFrame ? setTimeout(go, milliseconds) : go())
            queue = queue.then(() => due).then(() => receive(event)).catch(reportError)
        })
    } })
}"""
_PIXEL = """async (card, [x, y]) => {
    // New tick labels can move the frame, and Bokeh lays out within a few paints.
    for (let paints = 0; paints < 4; paints++) await new Promise(requestAnimationFrame)
    const { frame, el } = card.figures.plot.view, { left, top } = el.getBoundingClientRect()
    return [left + frame.x_scale.compute(x), top + frame.y_scale.compute(y)]
}"""
_LABELS = """(card) => card.figures.plot.labelSlots
    .filter((slot) => slot.visible).map((slot) => slot.text)"""


class Visitor:
    def __init__(self, browser, url, size=(1366, 768), routes=None, frame_delay=0, **options):
        self.context = browser.new_context(
            viewport={"width": size[0], "height": size[1]}, **options
        )
        if frame_delay:
            self.context.add_init_script(f"({_DELAY_FRAMES})({frame_delay})")
        self.page, self.complaints = self.context.new_page(), []
        self.page.on("pageerror", lambda error: self.complaints.append(error.stack))
        self.page.on(
            "console",
            lambda said: said.type in ("error", "warning") and self.complaints.append(said.text),
        )
        self.page.on(
            "request",
            lambda asked: (
                urlsplit(asked.url).hostname in ("127.0.0.1", "::1", None)
                or self.complaints.append(asked.url)
            ),
        )
        for pattern, handler in (routes or {}).items():
            self.page.route(pattern, handler)
        self.page.goto(url, timeout=PATIENCE)
        self.wait_until_loaded()

    def wait_until_loaded(self):
        try:
            self.page.locator("canvas").first.wait_for(timeout=PATIENCE)
        except Error as error:
            error.add_note(f"{self.complaints}\n{self.page.locator('body').aria_snapshot()}")
            raise
        self.until(lambda: self.page.locator(".card").evaluate_all(_ALL_BUILT))

    def until(self, condition):
        # Playwright hears from the browser only while it is being called.
        # The pauses grow, because each question takes the browser's time.
        pauses = itertools.chain(range(10, 80, 10), itertools.repeat(80))
        return wait_for(lambda: self.page.wait_for_timeout(next(pauses)) or condition())

    def unfold(self):
        if not self.page.locator(".fold").evaluate("(fold) => fold.open"):
            self.page.get_by_text("More settings and numbers").click()

    def press(self, name):
        scope = self.page
        if name in _IN_MENU:
            self.page.get_by_role("button", name="The paper").click()
            scope = self.page.get_by_role("group", name="The paper")
        elif name in _FOLDED:
            self.unfold()
        scope.get_by_role("button", name=name, exact=True).click()

    def field(self, label):
        if label in _FOLDED:
            self.unfold()
        return self.page.get_by_label(label, exact=True).locator("visible=true")

    def type(self, label, text):
        self.field(label).fill(text)
        self.field(label).press("Enter")

    def status_is(self, status):
        expect(self.page.locator(".status")).to_have_text(status)
        return self

    def readout(self, name):
        rows = self.page.locator("dl div").evaluate_all(
            "(rows) => rows.map((row) => [...row.children].map((cell) => cell.textContent))"
        )
        return dict(rows).get(name)

    @property
    def notice(self):
        return self.page.get_by_role("alert")

    @property
    def query(self):
        """The address. It can be ahead of the charts, so wait for those separately."""
        self.until(lambda: self.page.evaluate(_ADDRESS_IS_CURRENT))
        return dict(parse_qsl(urlsplit(self.page.evaluate("location.href")).query))

    def card(self, chart):
        return self.page.locator(f'[data-chart="{chart}"]')

    def drawn(self, chart):
        """The card, once its figure has caught up with what it was sent."""
        self.card(chart).evaluate(_CATCH_UP, PATIENCE)
        return self.card(chart)

    def series(self, chart, name, column="y", figure="plot"):
        """What the browser's figure holds."""
        return np.array(self.drawn(chart).evaluate(_SERIES, [name, column, figure]) or [], float)

    def extent(self, chart):
        return self.drawn(chart).evaluate(
            "(card) => card.figures.plot.ranges.map(({ start, end }) => [start, end])"
        )

    def pixel(self, chart, x, y):
        return self.drawn(chart).evaluate(_PIXEL, [x, y])

    def points_at(self, chart, x, y, text):
        """Hover there, and expect this text."""
        self.page.mouse.move(*self.pixel(chart, x, y), steps=3)
        expect(
            self.page.locator(".bk-tooltip-row-value").get_by_text(text, exact=True)
        ).to_be_visible()

    def drag(self, chart, start, end):
        self.page.mouse.move(*self.pixel(chart, *start))
        self.page.mouse.down()
        self.page.wait_for_timeout(400)  # people hesitate
        self.page.mouse.move(*self.pixel(chart, *end), steps=6)
        self.page.mouse.up()

    def upload(self, button, name, content):
        with self.page.expect_file_chooser(timeout=PATIENCE) as pending:
            self.press(button)
        pending.value.set_files({"name": name, "mimeType": "text/plain", "buffer": content})

    def download(self, chart, form):
        """The file's content. Its name is then `downloaded`."""
        self.card(chart).get_by_label("Download").click()
        with self.page.expect_download(timeout=PATIENCE) as pending:
            self.card(chart).get_by_role("button", name=form).click()
        self.downloaded = pending.value.suggested_filename
        return pending.value.path().read_bytes()

    def present(self):
        """Open a room, and give the query of its link."""
        self.press("Share")
        self.press("Present")
        self.page.get_by_role("heading", name="follow the lecturer").wait_for()
        link = self.field("Link").input_value()
        self.press("Close")
        return urlsplit(link).query

    def reload(self):
        self.page.reload(timeout=PATIENCE)
        self.wait_until_loaded()

    def labels(self, chart):
        """The labels of rules that are drawn."""
        return self.drawn(chart).evaluate(_LABELS)
