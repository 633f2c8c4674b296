"""A class of websocket clients against a real server on loopback, sharing its cores."""

import asyncio
import random
import time

import numpy as np
import psutil

from benchmarks.client import Client
from benchmarks.report import show
from tests.serving import Server

CLASS = 60
CYCLES = 300
_HEAVY = (
    "tab=series&order=200",
    "tab=spectrum&size=5000&ring=1&bias=0.3",
    "tab=microscope&steps=1e11",
)


def _url(server: Server, number: int) -> str:
    return f"{server.url}?E={0.3 + 0.035 * number:.3f}&steps=1e11"


def _megabytes(server: Server) -> float:
    return psutil.Process(server.process.pid).memory_info().rss / 2**20


async def _frame_rates(clients: list[Client], seconds: float) -> list[float]:
    began = time.monotonic()
    await asyncio.sleep(seconds)
    return [sum(frame > began for frame in client.frames) / seconds for client in clients]


async def _change_energy(client: Client, rng: random.Random, within: float) -> float:
    await asyncio.sleep(rng.uniform(0, within))
    energy = rng.randrange(3001, 24000, 2) / 10_000
    return 1000 * await client.choose_energy(energy)


async def _alone(server: Server) -> float:
    client = await Client(f"{server.url}?steps=1e11").join()
    await asyncio.sleep(12)  # the first curves
    (rate,) = await _frame_rates([client], 4)
    show("one browser: frames", [rate], "/s", least=10)
    rng = random.Random(0)
    show(
        "one browser: histogram and curve of a new E arrive in",
        [await _change_energy(client, rng, 0.4) for _ in range(15)],
        "ms",
        most=200,
    )
    client.leave()
    return rate


async def _class(server: Server, alone: float) -> None:
    async def arrive(number: int) -> Client:
        client = await Client(_url(server, number)).join()
        await client.next_frame()
        return client

    began = time.monotonic()
    clients = await asyncio.gather(*map(arrive, range(CLASS)))
    show(f"{CLASS} at once: all are streaming after", [time.monotonic() - began], "s", most=20)
    await asyncio.sleep(20)  # past the gentle start, so that every run wants a whole core
    slowest = min(await _frame_rates(clients, 10))
    show(f"{CLASS} streaming: frames of the slowest", [slowest], "/s", least=4)
    show("  against one browser alone", [slowest / alone], "×")
    others = [await Client(f"{server.url}?{query}").join() for query in _HEAVY]
    others.append(await Client(f"{server.url}?animate=1").join(read=False))
    show(
        "  with three heavy tabs and a stalled client",
        [min(await _frame_rates(clients, 10))],
        "/s",
        least=4,
    )
    for other in others:
        other.leave()
    rng = random.Random(1)
    delays = await asyncio.gather(*(_change_energy(client, rng, 10) for client in clients))
    show("  all type a new E within 10 s: histogram and curve arrive in", delays, "ms")
    show("    95th percentile", [float(np.percentile(delays, 95))], "ms", most=500)
    show("  server memory", [_megabytes(server)], "MiB", most=1024)
    for client in clients:
        client.leave()


async def _cycles(server: Server) -> None:
    process = psutil.Process(server.process.pid)

    async def visit(count: int) -> tuple[float, int]:
        for number in range(count):
            client = await Client(_url(server, number % CLASS)).join()
            await client.next_frame()
            client.leave()
        await asyncio.sleep(45)  # Bokeh keeps a closed session for half a minute
        return _megabytes(server), process.num_threads()

    (memory, threads), (later_memory, later_threads) = await visit(CLASS), await visit(CYCLES)
    show(
        f"{CYCLES} more visits: memory against {memory:.0f} MiB before",
        [later_memory / memory],
        "×",
        most=1.15,
    )
    show("  threads", [later_threads / threads], "×", most=1)
    process.cpu_percent()
    await asyncio.sleep(10)
    show("  idle CPU", [process.cpu_percent()], "%", most=0.5)


def run() -> None:
    with Server(panel=True) as server:
        asyncio.run(_class(server, asyncio.run(_alone(server))))


def run_cycles() -> None:
    with Server(panel=True) as server:
        asyncio.run(_cycles(server))
