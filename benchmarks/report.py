"""Timing side by side, and printing each figure beside its target."""

import statistics
import time
from collections.abc import Callable, Mapping, Sequence

missed: list[str] = []


def timings(work: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, list[float]]:
    """Seconds for each piece of work. They take turns, so that a noisy moment hits them all."""
    seconds: dict[str, list[float]] = {name: [] for name in work}
    for _ in range(rounds):
        for name, run in work.items():
            began = time.perf_counter()
            run()
            seconds[name].append(time.perf_counter() - began)
    return seconds


def ratios(top: Sequence[float], bottom: Sequence[float], factor: float = 1) -> list[float]:
    return [factor * a / b for a, b in zip(top, bottom, strict=True)]


def show(
    name: str,
    values: Sequence[float],
    unit: str = "",
    least: float | None = None,
    most: float | None = None,
) -> None:
    """Print the median with its range, and note whether it meets its target."""
    median = statistics.median(values)
    line = f"{name:<58} {median:>9.3g} {unit:<7}"
    line += f" {f'({min(values):.3g} to {max(values):.3g})' if len(values) > 1 else '':<22}"
    if least is not None or most is not None:
        met = median >= least if least is not None else most is not None and median <= most
        target = f"≥ {least:g}" if least is not None else f"≤ {most:g}"
        line += f" target {target}: {'met' if met else 'MISSED'}"
        if not met:
            missed.append(name)
    print(line.rstrip(), flush=True)
