"""Four films from a warm cache, each as a whole command, beside as many plain pictures."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from benchmarks.report import ratios, show, timings
from nhdash.charts.images import to_image
from nhdash.tabs.stills import Still

_FRAMES = 60
# Pₙ has only 30 values of n.
_FILMS = {
    "P over E": f"--chart density --over E 0.1 2.5 {_FRAMES}",
    "Pₙ over n": "--chart after --over after 1 30 30",
    "a dive into r₊": f"--chart closeup --over width 1 1e-5 {_FRAMES}",
    "the histogram over the steps": f"--chart density --over steps 500 1e9 {_FRAMES}",
}


def _nhdash(*arguments: str) -> None:
    subprocess.run([sys.executable, "-m", "nhdash", *arguments], check=True, capture_output=True)


def run() -> None:
    _nhdash("prepare")
    chart = Still("density", {"steps": "1e7"}).finish()
    with tempfile.TemporaryDirectory() as folder:
        output = ["--output", str(Path(folder, "film.gif"))]
        films = {
            name: partial(_nhdash, "animate", *options.split(), *output)
            for name, options in _FILMS.items()
        }
        plain = {"plain": lambda: [to_image([chart], "png") for _ in range(_FRAMES)]}
        seconds = timings({**plain, **films}, 3)
    show(f"{_FRAMES} pictures of one finished chart, as PNG", seconds["plain"], "s")
    for name in _FILMS:
        show(f"a GIF of {name}", seconds[name], "s", most=30)
        show("  as a multiple of those pictures' time", ratios(seconds[name], seconds["plain"]))
