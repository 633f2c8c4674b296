"""The command that films a chart while one key of the dashboard varies."""

import math
import shutil
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Annotated
from urllib.parse import parse_qsl

import typer

from nhdash.cli.messages import progress, say
from nhdash.cli.output import check_output
from nhdash.cli.teaching import Lessons
from nhdash.files.writing import write_atomically
from nhdash.inputs import MAX_SEED, InputError, check_choice, check_count, check_real, quote

if TYPE_CHECKING:
    from nhdash.charts import Chart
    from nhdash.charts.style import Style
    from nhdash.viewmodels import Tab

MAX_FRAMES = 600
# The page's budget would take many seconds for each frame.
_STEPS = "1e7"
_LOGARITHMIC = ("width", "steps", "effort", "size", "bins", "r0", "delta", "chains")
# Counts within the key `reached`, which can vary like keys of their own.
_COUNTS = ("sites", "chains", "orbit")
# These are numbers, but they choose the page or the chart.
_NOT_FILMED = ("lesson", "return_E", "derivative")
# The charts' own names for keys.
_SYMBOLS = {"after": "n", "r0": "r₀", "delta": "ΔE"}
_PALETTE_SAMPLES = 4


def animate(
    chart: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="Such as density, after or closeup. An unknown name lists them all.",
        ),
    ],
    over: Annotated[
        tuple[str, str, str, str],
        typer.Option(
            metavar="KEY LOW HIGH FRAMES",
            help=f"A numeric key, its first and last values, and up to {MAX_FRAMES} frames. "
            f"These keys are spaced logarithmically: {', '.join(_LOGARITHMIC)}.",
        ),
    ],
    output: Annotated[
        Path,
        typer.Option("--output", "-o", metavar="FILE", help="A .gif, or with ffmpeg an .mp4."),
    ],
    keys: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="KEY=VALUE",
            help=f"Other keys, as in a link, or a whole link. Unless given, steps is {_STEPS}.",
        ),
    ] = None,
    fps: Annotated[str, typer.Option(metavar="F", help="Frames a second, up to 50.")] = "10",
    lessons: Lessons = None,
) -> None:
    """A film of any chart of the dashboard, as one key varies."""
    check_output(output)
    if (ending := output.suffix.lower()) not in (".gif", ".mp4"):
        raise InputError(f"output: {output} must end in .gif or .mp4")
    if ending == ".mp4" and not shutil.which("ffmpeg"):
        raise InputError("output: an .mp4 needs ffmpeg, which is not on PATH. A .gif does not")
    rate = check_real("fps", fps, 0.1, 50)

    from PIL import Image

    from nhdash.charts.films import to_gif, to_mp4
    from nhdash.charts.images import FRAME_PIXELS, FramePainter

    if ending == ".mp4":  # some builds of ffmpeg lack H.264, which should not cost a whole film
        to_mp4([Image.new("RGB", FRAME_PIXELS)], rate)
    charts, labels, style = film(chart, over, keys or [], lessons)
    painter, count = FramePainter(charts, labels, style), len(charts)
    with progress("Drawing", count) as advance:

        def frames() -> Iterator[Image.Image]:
            for number in range(count):
                yield painter.paint(number)
                advance(number + 1)

        if ending == ".gif":
            samples = {*range(0, count, math.ceil(count / _PALETTE_SAMPLES)), count - 1}
            content = to_gif(frames(), rate, [painter.paint(n) for n in sorted(samples)], style)
        else:
            content = to_mp4(frames(), rate)
    write_atomically(output, content)
    say(f"wrote {output}: {count} frames in {len(content) / 1e6:.2f} MB")


def film(
    name: str, over: Sequence[str], words: Sequence[str], folder: Path | None = None
) -> tuple[list["Chart"], list[str], "Style"]:
    """Each frame's chart and label, and the style of them all."""
    from nhdash.charts.common import with_energy
    from nhdash.charts.films import held_still, is_motionless
    from nhdash.charts.style import Style
    from nhdash.files.lessons import tour
    from nhdash.tabs import TABS
    from nhdash.tabs.stills import Still, tab_of
    from nhdash.viewmodels.lessons import read_lessons

    (tab, name), given = tab_of(name), _read_keys(words)
    key, values = _values(tab, *over)
    steps = read_lessons(folder, TABS) if folder else tour()
    stills = [Still(name, _keys_of_frame(tab, given, key, value), key, steps) for value in values]
    chosen = stills[0].choices
    if chosen.lesson and not folder:  # a link does not say whose lessons it counts
        say(f"lesson {chosen.lesson} is that of nhdash's tour. For your own, give --lessons")
    if key == "steps" and chosen.paused and given.keys() & {"paused", "reached"}:
        raise InputError("steps: a paused run ignores them. Leave out paused and reached")
    if len(values) < check_count("frames", over[-1], 2, MAX_FRAMES):
        say(f"{key} takes whole values, so there are only {len(values)} frames")
    charts: list[Chart] = []
    with progress("Computing", len(values)) as advance:
        before = None
        for value in values:
            still = stills.pop(0)  # so that its results can be freed
            chart, before = still.finish(before), still
            if key == "E":  # which the label gives
                chart = replace(chart, title=chart.title.removesuffix(with_energy("", value)))
            charts.append(chart)
            advance(len(charts))
    if is_motionless(charts):
        say(f"nothing in the chart {name} moves as {key} varies")
    magnifying = key in ("width", "offset") and charts[0].x != charts[-1].x
    style = Style(chosen.theme == "dark", chosen.projector)
    return held_still(charts, magnifying), _labels(key, values), style


def _read_keys(words: Sequence[str]) -> dict[str, str]:
    """From words such as E=1.2, E=1.2&log=1 or a link. A later word overrules an earlier one."""
    from nhdash.viewmodels.links import is_setting

    keys: dict[str, str] = {}
    for word in words:
        query = word.partition("?")[2].partition("#")[0] if "?" in word or "://" in word else word
        if bad := [part for part in query.split("&") if part and "=" not in part]:
            raise InputError(f"{quote(bad[0])} is not a key with its value, like E=1.2")
        # A + that was typed, as in point=T-r+, is no space.
        keys |= dict(parse_qsl(query.replace("+", "%2B"), keep_blank_values=True))
    return {key: text for key, text in keys.items() if is_setting(key)}


def _values(tab: "Tab", key: str, low: str, high: str, frames: str) -> tuple[str, list[float]]:
    """The key as the tab spells it, and its value in each frame."""
    import numpy as np
    import param

    # Each numeric key, with the step between its values if they are whole, and otherwise 0.
    units: dict[str, int] = {}
    for name in tab.choices.url_keys():
        parameter = tab.choices.param[name]
        if isinstance(parameter, param.Integer):
            units[name] = int(parameter.step or 1)
        elif isinstance(parameter, param.Number):
            units[name] = 0
        elif isinstance(parameter, param.Selector) and isinstance(parameter.default, int):
            units[name] = 1
    units |= {work.key: 1 for work in tab.model.pausable if work.key in _COUNTS}
    key = check_choice("over", key, [name for name in units if name not in _NOT_FILMED])
    count, unit = check_count("frames", frames, 2, MAX_FRAMES), units[key]
    least = 0 if key == "E" else -1e300  # a link would take a negative E for its modulus
    first, last = (
        check_count(key, end, 0, MAX_SEED) if unit else check_real(key, end, least, 1e300)
        for end in (low, high)
    )
    if first == last:
        raise InputError(f"over: {key} must vary, but both its ends are {quote(low)}")
    if key not in _LOGARITHMIC:  # exactly, since a seed has more digits than a float
        step = (Fraction(last) - Fraction(first)) / (count - 1)
        spaced = [Fraction(first) + number * step for number in range(count)]
    elif min(first, last) > 0:
        spaced = list(map(Fraction, np.geomspace(first, last, count)))
    else:
        raise InputError(f"{key}: it is spaced logarithmically, so both ends must be above 0")
    # A round energy such as 0.3, free of rounding errors, is solved already in the cache.
    between = [
        unit * round(each / unit) if unit else float(f"{float(each):.15g}") for each in spaced[1:-1]
    ]
    return key, list(dict.fromkeys([first, *between, last]))


def _keys_of_frame(tab: "Tab", given: dict[str, str], key: str, value: float) -> dict[str, str]:
    keys = {"steps": _STEPS, **given}
    if key not in _COUNTS:
        return keys | {key: repr(value)}
    return keys | {"reached": f"{given.get('reached', '')},{key}:{value}".lstrip(",")}


def _labels(key: str, values: Sequence[float]) -> list[str]:
    """With one number of digits, which tells each frame from the next."""
    from nhdash.viewmodels.texts import count_text, typeset

    if isinstance(values[0], int):
        forms = [[count_text(int(value)) for value in values], list(map(str, values))]
    elif key in _LOGARITHMIC:
        forms = [[typeset(f"{value:#.{digits}g}") for value in values] for digits in range(3, 18)]
    else:
        step = abs(values[-1] - values[0]) / (len(values) - 1)
        most = max(1 - math.floor(math.log10(step)), 3)
        exact = (n for n in range(most) if all(round(value, n) == value for value in values))
        decimals = next(exact, most)
        forms = [[typeset(f"{value:.{decimals}f}") for value in values]]
    texts = next((form for form in forms if len(set(form)) == len(form)), forms[-1])
    return [f"{_SYMBOLS.get(key, key)} = {text}" for text in texts]
