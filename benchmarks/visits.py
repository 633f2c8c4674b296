"""Many visits, one after another: the server must not grow, and must rest when they are over."""

import asyncio

import psutil

from benchmarks.classroom import megabytes, student_url
from benchmarks.client import Client
from benchmarks.report import show
from tests.serving import Server

FIRST, CYCLES = 60, 300


async def _cycles(server: Server) -> None:
    process = psutil.Process(server.process.pid)

    async def visit(count: int) -> tuple[float, int]:
        for number in range(count):
            client = await Client(student_url(server, number % FIRST)).join()
            await client.next_frame()
            client.leave()
        await asyncio.sleep(45)  # Bokeh keeps a closed session for half a minute
        return megabytes(server), process.num_threads()

    (memory, threads), (later_memory, later_threads) = await visit(FIRST), await visit(CYCLES)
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
        asyncio.run(_cycles(server))
