"""WebKitGTK, which has Safari's engine, driven by Selenium on a virtual screen."""

import contextlib
import re

from selenium.common import WebDriverException
from selenium.webdriver import Remote, WebKitGTKOptions
from selenium.webdriver.common.actions.action_builder import ActionBuilder
from selenium.webdriver.common.proxy import Proxy
from selenium.webdriver.remote.client_config import ClientConfig
from selenium.webdriver.remote.remote_connection import RemoteConnection

from tests.browsers.programs import dead_end, find, running
from tests.serving import PATIENCE_SECONDS, free_port, listening


@contextlib.contextmanager
def _screen(home):
    """WebKitGTK has no headless mode. Xvfb picks a free display, and prints its number."""
    log = home / "xvfb.log"
    command = [find("Xvfb"), "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1600x1000x24"]

    def number():
        return re.search(r"^(\d+)\n", log.read_text(errors="replace"), re.M)

    with running(command, home, log, number):
        yield f":{number()[1]}"


@contextlib.contextmanager
def webkit(home):
    port, log = free_port(), home / "webkit.log"
    command = [find("WebKitWebDriver"), f"--port={port}"]
    with contextlib.ExitStack() as stack:
        proxy = f"http://127.0.0.1:{stack.enter_context(dead_end())}"
        environment = {
            "DISPLAY": stack.enter_context(_screen(home)),
            "http_proxy": proxy,
            "https_proxy": proxy,
            "no_proxy": "127.0.0.1",
            "NO_AT_BRIDGE": "1",
            # Or it would load every codec, to see what it can play.
            "GST_PLUGIN_SYSTEM_PATH_1_0": "",
            # Without a graphics card, OpenGL is only slower.
            "WEBKIT_DISABLE_COMPOSITING_MODE": "1",
        }
        stack.enter_context(running(command, home, log, lambda: listening(port), **environment))
        address = f"http://127.0.0.1:{port}"
        direct = ClientConfig(address, Proxy({"proxyType": "direct"}), timeout=PATIENCE_SECONDS)
        driver = Remote(RemoteConnection(client_config=direct), options=WebKitGTKOptions())
        stack.callback(driver.command_executor.close)
        yield WebKit(driver)


class WebKit:
    def __init__(self, driver):
        self._driver = driver

    def resize(self, width, height):
        self._driver.set_window_size(width, height + self.evaluate("outerHeight - innerHeight"))

    def open(self, url):
        self._driver.get(url)

    def back(self):
        self._driver.back()

    def evaluate(self, expression):
        """Its value. RuntimeError means that it threw, or that the page went away."""
        try:
            return self._driver.execute_script(f"return ({expression})")
        except WebDriverException as error:
            raise RuntimeError(error.msg) from error

    def click(self, x, y):
        actions = ActionBuilder(self._driver, duration=0)
        actions.pointer_action.move_to_location(x, y).click()
        actions.perform()
