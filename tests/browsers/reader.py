"""A person at the page, in a browser that Playwright cannot drive."""

import json
import time

from tests.serving import wait_for

# The name under which the server keeps this page's runs.
TOKEN = """[...Bokeh.documents[0].all_models]
    .map((model) => model.attributes.state?.token).find(Boolean)"""
# The page lives in shadow roots, which a selector does not enter.
_ALL = """function all(selector, root = document) {
    const inner = [...root.querySelectorAll("*")].filter((each) => each.shadowRoot)
    const deeper = inner.flatMap((each) => all(selector, each.shadowRoot))
    return [...root.querySelectorAll(selector), ...deeper]
}"""
_MIDDLE = """(all, selector, text) => {
    const found = all(selector)
        .find((each) => each.offsetWidth && (!text || each.textContent === text))
    const { x, y, width, height } = found.getBoundingClientRect()
    return [Math.round(x + width / 2), Math.round(y + height / 2)]
}"""
_SERIES = """(all, chart, name, column) => all(`[data-chart="${chart}"]`)[0]
    .figures.plot.plot.renderers
    .filter((renderer) => renderer.name === name)
    .flatMap((renderer) => Array.from(renderer.data_source.data[column]))"""
# Axes are grey, so colour is data.
_HAS_COLOUR = """(all, chart) => {
    const [figure] = all(`[data-chart="${chart}"] .figure`)
    return !!figure && all("canvas", figure).some((canvas) => {
        const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height)
        const isColour = (n) => data[n + 3] > 200 && Math.abs(data[n] - data[n + 2]) > 80
        return data.some((_, n) => n % 4 === 0 && isColour(n))
    })
}"""
_TEXTS = "(all, selector) => all(selector).map((each) => each.textContent)"


class Reader:
    def __init__(self, browser):
        self.browser = browser

    def run(self, function, *arguments):
        return self.browser.evaluate(f"({function})({_ALL}, ...{json.dumps(arguments)})")

    def until(self, condition, what):
        """Scripts fail while the page is loading, and are tried again."""

        def attempt():
            try:
                return condition() or time.sleep(0.1)
            except RuntimeError as error:
                failures[:] = [error]
                return time.sleep(0.1)

        failures = []
        try:
            return wait_for(attempt, what=what)
        except AssertionError as timeout:
            raise timeout from next(iter(failures), None)

    def texts(self, selector):
        return self.run(_TEXTS, selector)

    def sees(self, selector, text):
        self.until(lambda: any(text in each for each in self.texts(selector)), repr(text))

    def sees_drawn(self, chart):
        self.until(lambda: self.run(_HAS_COLOUR, chart), f"colour in {chart}")

    def series(self, chart, name, column="y"):
        return self.run(_SERIES, chart, name, column)

    def points(self, chart, name):
        return list(zip(*(self.series(chart, name, column) for column in "xy"), strict=False))

    def click(self, selector, text=""):
        """Once, with the mouse."""
        self.browser.click(*self.until(lambda: self.run(_MIDDLE, selector, text), selector))
