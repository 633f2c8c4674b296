"""A class against a real server on loopback: many light clients, and a few real browsers.

All of them share the server's cores, so a real room has an easier time.
"""

import asyncio
import random
import time
from collections.abc import Callable, Coroutine, Iterable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, field
from threading import Thread
from typing import TypeVar

import numpy as np
import psutil
from playwright.sync_api import sync_playwright

from benchmarks.browser import PHONE, Change, Watcher, prepare
from benchmarks.client import Client
from benchmarks.report import show
from tests.serving import PATIENCE_SECONDS, Server, launch_chromium, open_files

T = TypeVar("T")
_Start = Callable[[Coroutine[None, None, T]], Future[T]]

CLASS, FOLLOWERS, BROWSERS = 150, 300, 3
_CHANGE_SECONDS, _ROUNDS = 20, 3
# The noise of a new histogram is seen to settle for longer than this.
_SETTLING_SECONDS = 3
# A Mac begins with the first limit, and Windows allows no more sockets than the second.
_OPEN_FILES = 256, 512
_HEAVY = (
    "tab=methods&order=200",
    "tab=spectrum&size=5000&ring=1&bias=0.3",
    "tab=microscope&steps=1e11",
    "tab=series",
)
_LECTURE = (0.42, 1.9, 0.75, 2.3, 1.15, 1.62, 0.98, 2.05, 1.33, 0.6)
_CLOSE_UP = "tab=microscope&E=1.653&steps=1e8"


@dataclass
class _Record:
    waits: list[float] = field(default_factory=list)  # in milliseconds
    frame_rates: list[float] = field(default_factory=list)  # each student's, while noise settles


def student_url(server: Server, number: int) -> str:
    """Each student has a seed of their own, so that no two share a run."""
    return f"{server.url}?E={0.5 + 0.01 * number:.2f}&seed={number}&steps=1e11"


def megabytes(server: Server) -> float:
    return psutil.Process(server.process.pid).memory_info().rss / 1e6


def _energies(number: int, typed: bool) -> list[float]:
    """A student's choices, all unlike the first. A typed one lies between the slider's steps."""
    rng = random.Random(number + 1000 * typed)
    steps = rng.sample([step for step in range(30, 240) if step != 50 + number], _ROUNDS)
    return [round(step / 100 + typed * rng.randrange(1, 100) / 10_000, 4) for step in steps]


async def _arrive(urls: Iterable[str]) -> list[Client]:
    async def arrive(url: str) -> Client:
        client = await Client(url).join()
        await client.next_frame()
        return client

    return await asyncio.gather(*map(arrive, urls))


async def _lesson(clients: Sequence[Client], typed: bool) -> _Record:
    record, began = _Record(), time.monotonic()

    async def attend(number: int, client: Client) -> None:
        offset, frames = random.Random(number).random(), 0
        for turn, energy in enumerate(_energies(number, typed)):
            await asyncio.sleep(began + (turn + offset) * _CHANGE_SECONDS - time.monotonic())
            record.waits.append(1000 * await client.choose_energy(energy))
            before = len(client.frames)
            await asyncio.sleep(_SETTLING_SECONDS)
            frames += len(client.frames) - before
        record.frame_rates.append(frames / (_ROUNDS * _SETTLING_SECONDS))

    await asyncio.gather(*(attend(number, client) for number, client in enumerate(clients)))
    return record


def _lesson_in_browsers(users: Sequence[Watcher], typed: bool) -> list[Change]:
    began, changes = time.monotonic(), []
    for turn in range(_ROUNDS):
        for place, user in enumerate(users):
            due = began + (turn + (place + 0.5) / len(users)) * _CHANGE_SECONDS
            time.sleep(max(due - time.monotonic(), 0))
            energy = _energies(CLASS - 1 - place, typed)[turn]
            changes.append(user.type(energy) if typed else user.slide(energy))
    return changes


def _report(
    name: str, record: _Record, painted: Sequence[Change], typed: bool, has_targets: bool
) -> None:
    in_browsers = [change.milliseconds for change in painted]
    waits, most = record.waits + in_browsers, 500 if has_targets else None
    show(f"{name}: histogram and curve after", waits, "ms")
    show("    95th percentile", [float(np.percentile(waits, 95))], "ms", most=most)
    show("    painted in the real browsers after", in_browsers, "ms", most=most)
    least = None if typed else 3
    show("    frames while the noise settles", record.frame_rates, "/s", least=least)
    slowest = [min(record.frame_rates)]
    show("    for the slowest student", slowest, "/s", least=5 if has_targets else None)


def _in_background() -> _Start:
    """Runs coroutines on another thread, since Playwright needs this one."""
    loop = asyncio.new_event_loop()
    Thread(target=loop.run_forever, daemon=True).start()
    return lambda coroutine: asyncio.run_coroutine_threadsafe(coroutine, loop)


async def _disturb(server: Server) -> list[Client]:
    others = [await Client(f"{server.url}?{query}").join() for query in _HEAVY]
    return [*others, await Client(f"{server.url}?animate=1").join(read=False)]


async def _leave(clients: Sequence[Client]) -> None:
    for client in clients:
        client.leave()


async def _expect(clients: Sequence[Client], energy: float) -> asyncio.Future[list[float]]:
    return asyncio.gather(*(client.arrival_of(energy) for client in clients))


async def _result(future: asyncio.Future[T]) -> T:
    return await asyncio.wait_for(future, PATIENCE_SECONDS)


def _lecture(
    lecturer: Watcher, users: Sequence[Watcher], clients: Sequence[Client], start: _Start
) -> None:
    """She moves the slider, and waits for the noise to settle. Each wait begins with her hand."""
    waits, painted, own, controls, frames = [], [], [], [], np.zeros(len(clients))
    for energy in _LECTURE:
        arrivals = start(_expect(clients, energy)).result()
        for user in users:
            user.expect(energy)
        began = time.time()
        own.append(lecturer.slide(energy).milliseconds)
        waits += [1000 * (at - began) for at in start(_result(arrivals)).result()]
        frames -= [len(client.frames) for client in clients]
        time.sleep(_SETTLING_SECONDS)
        frames += [len(client.frames) for client in clients]
        painted += [1000 * (user.painted_at() - began) for user in users]
        time.sleep(_SETTLING_SECONDS)
        controls += [client.controls_at - began for client in clients]
    rates = list(frames / (len(_LECTURE) * _SETTLING_SECONDS))
    show("  her new E, with histogram and curve, after", waits + painted, "ms")
    show("    95th percentile", [float(np.percentile(waits + painted, 95))], "ms", most=500)
    show("    painted in the real browsers after", painted, "ms", most=500)
    show("    painted on her own page after", own, "ms")
    show("    the followers' sliders move after", controls, "s")
    show("    frames while the noise settles", rates, "/s")
    show("    for the slowest follower", [min(rates)], "/s", least=5)


def follow() -> None:
    """A room that follows the lecturer, on a server with its default limit on browsers."""
    prepare()
    start, limited = _in_background(), Server(panel=True, preexec_fn=open_files(*_OPEN_FILES))
    open_files(10_000)()  # for the clients
    with sync_playwright() as playwright, limited as server:
        browser = launch_chromium(playwright)
        lecturer = Watcher(browser)
        lecturer.go_to(f"{server.url}?steps=1e11")
        lecturer.wait_until("isComplete")
        link, users = lecturer.present(), [Watcher(browser, PHONE) for _ in range(BROWSERS)]
        began, arriving = time.monotonic(), start(_arrive([link] * (FOLLOWERS - BROWSERS)))
        for user in users:
            user.go_to(link)
        for user in users:
            user.wait_until("hasDensity")
        clients = arriving.result()
        lecturer.page.get_by_text(f"{FOLLOWERS} following").wait_for()
        show(f"{FOLLOWERS} at once: all are following after", [time.monotonic() - began], "s")
        time.sleep(10)
        _lecture(lecturer, users, clients, start)
        show("  server memory", [megabytes(server)], "MB", most=1500)
        start(_leave(clients)).result()


def run() -> None:
    follow()
    explore()


def explore() -> None:
    """A class in which each student has a page of their own."""
    prepare()
    start = _in_background()
    # Room for the heavy tabs beside the class.
    room = {"NHDASH_MAX_BROWSERS": str(CLASS + len(_HEAVY) + 1)}
    limited = Server(panel=True, environment=room, preexec_fn=open_files(*_OPEN_FILES))
    open_files(10_000)()  # for the clients
    with sync_playwright() as playwright, limited as server:
        browser = launch_chromium(playwright)
        lecturer = Watcher(browser)
        lecturer.go_to(server.url)
        lecturer.wait_until("isComplete")
        lecturer.page.close()
        users = [Watcher(browser, PHONE) for _ in range(BROWSERS)]

        urls = [student_url(server, number) for number in range(CLASS - BROWSERS)]
        began, arriving = time.monotonic(), start(_arrive(urls))
        for place, user in enumerate(users):
            user.go_to(student_url(server, CLASS - 1 - place))
        for user in users:
            user.wait_until("hasDensity")
        clients = arriving.result()
        show(f"{CLASS} at once: all are streaming after", [time.monotonic() - began], "s", most=30)

        def lesson(name: str, typed: bool = False, has_targets: bool = False) -> None:
            psutil.cpu_times_percent()
            simulated = start(_lesson(clients, typed))
            painted = _lesson_in_browsers(users, typed)
            _report(name, simulated.result(), painted, typed, has_targets)
            # A virtual machine's neighbours move the frame rate more than anything else does.
            if hasattr(times := psutil.cpu_times_percent(), "steal"):
                show("    processor time withheld by the host", [times.steal], "%")

        time.sleep(10)
        lesson(f"  each slides E every {_CHANGE_SECONDS} s", has_targets=True)
        lesson("  each types E instead", typed=True)
        show("  server memory", [megabytes(server)], "MB", most=1000)
        others = start(_disturb(server)).result()
        lesson(f"  sliding, with {len(_HEAVY)} heavy tabs and a stall")
        start(_leave(others)).result()
        lecturer, began = Watcher(browser), time.monotonic()
        lecturer.go_to(f"{server.url}?{_CLOSE_UP}")
        lecturer.page.locator(".status", has_text="Finished").wait_for()
        show("  beside the class, a close-up ends after", [time.monotonic() - began], "s")
        start(_leave(clients)).result()
