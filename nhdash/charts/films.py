"""Charts as a film: axes that stand still, and the frames as GIF or MP4."""

import contextlib
import io
import subprocess
import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from PIL import Image, ImageColor

from nhdash.charts.chart import Chart
from nhdash.charts.images import FRAME_PIXELS
from nhdash.charts.layers import Axis, Layer
from nhdash.charts.style import Ink, Style
from nhdash.inputs import InputError

Limits = tuple[float, float] | None

# Limits follow the key if, on limits that hold all frames, most would get less than this share.
_LEAST_SHARE = 0.2
# Pale colours are harder to read than a low curve.
_LEAST_COLOUR_SHARE = 0.5
_COLOURS = 255  # and one for the pixels that stay as they were
# Pillow rounds a pixel down to a multiple of this, before it looks for the nearest colour.
_CELL = 4


def held_still(charts: Sequence[Chart], magnifying: bool = False) -> list[Chart]:
    """The charts with limits that hold them all, apart from the limits that the key moves.

    If the key is `magnifying`, it moves both axes, however little.
    """
    held = list(charts)
    if not magnifying:
        xs, ys = _held_axes([each.x for each in held]), _held_axes([each.y for each in held])
        held = [replace(each, x=x, y=y) for each, x, y in zip(held, xs, ys, strict=True)]
    insets = iter(held_still(found) if (found := [c.inset for c in held if c.inset]) else ())
    colours = iter(_held_colours([each for c in held for each in c.layers if each.colour_limits]))
    return [
        replace(
            chart,
            layers=tuple(next(colours) if each.colour_limits else each for each in chart.layers),
            inset=chart.inset and next(insets),
        )
        for chart in held
    ]


def _held_axes(axes: Sequence[Axis]) -> Sequence[Axis]:
    whole = _shared_limits([axis.limits for axis in axes], _LEAST_SHARE, axes[0].log)
    return [axis._replace(limits=whole) for axis in axes] if whole else axes


def _held_colours(images: Sequence[Layer]) -> Sequence[Layer]:
    """Where a few frames would leave the others pale, those few saturate instead."""
    if not (limits := [each.colour_limits for each in images if each.colour_limits]):
        return images
    low, high = _shared_limits(limits, _LEAST_COLOUR_SHARE) or np.median(limits, axis=0)
    return [replace(each, low=np.array([low]), high=np.array([high])) for each in images]


def _shared_limits(limits: Sequence[Limits], share: float, log: bool = False) -> Limits:
    """Those that hold all the given ones, or None if most would fill less than a `share`."""
    if not (ends := np.array([each for each in limits if each])).size:
        return None
    scaled = np.log(ends) if log else ends
    if np.median(np.ptp(scaled, axis=1)) < share * np.ptp(scaled):
        return None
    return float(ends.min()), float(ends.max())


def is_motionless(charts: Sequence[Chart]) -> bool:
    """Whether they all have the same data."""

    def data(chart: Chart) -> list[bytes]:
        layers = (*chart.layers, *(chart.inset.layers if chart.inset else ()))
        columns = (each for it in layers for each in (it.x, it.y, it.low, it.high, it.values))
        return [column.tobytes() for column in columns if column is not None]

    return all(data(chart) == data(charts[0]) for chart in charts[1:])


def to_gif(
    frames: Iterable[Image.Image], rate: float, samples: Sequence[Image.Image], style: Style
) -> bytes:
    """A film that repeats. All frames have one palette, from the `samples`, so none flickers."""
    colours, cells = _commonest_colours(samples, style), Image.new("P", (1, 1))
    # Matched against the true colours, white paper would turn into some pale tint.
    cells.putpalette([value - value % _CELL for value in colours])
    first, *rest = (each.quantize(palette=cells, dither=Image.Dither.NONE) for each in frames)
    for frame in first, *rest:
        frame.putpalette(colours)
    file, milliseconds = io.BytesIO(), 10 * round(100 / rate)  # a GIF counts in hundredths
    first.save(
        file,
        "gif",
        save_all=True,
        append_images=rest,
        palette=colours,
        optimize=True,
        duration=milliseconds,
        loop=0,
    )
    return file.getvalue()


def _commonest_colours(samples: Sequence[Image.Image], style: Style) -> bytes:
    """After the inks, since another frame may have a mark that the samples lack."""
    counted = sorted(
        (pair for each in samples for pair in each.getcolors(2**24) or ()), reverse=True
    )
    inks = [ImageColor.getrgb(style.colour(ink)) for ink in Ink]
    left, kept = np.array([*inks, *(colour for _, colour in counted)]), bytearray()
    while len(left) and len(kept) < 3 * _COLOURS:
        kept.extend(left[0].tolist())
        left = left[np.abs(left - left[0]).max(axis=1) >= _CELL]
    return bytes(kept)


def to_mp4(frames: Iterable[Image.Image], rate: float) -> bytes:
    """H.264 in yuv420p, which PowerPoint and Keynote play. It needs ffmpeg."""
    width, height = FRAME_PIXELS
    options = (
        f"-loglevel error -f rawvideo -pix_fmt rgb24 -s {width}x{height} -r {rate} -i - "
        "-vf scale=out_color_matrix=bt709 -colorspace bt709 -color_primaries bt709 "
        "-color_trc bt709 -c:v libx264 -preset veryfast -crf 18 -pix_fmt yuv420p "
        "-movflags +faststart"
    )
    # Not to a pipe, because ffmpeg goes back to the start of the file.
    with tempfile.TemporaryDirectory() as folder, Path(folder, "log").open("w+b") as log:
        command = ["ffmpeg", *options.split(), str(film := Path(folder, "film.mp4"))]
        with (
            contextlib.suppress(BrokenPipeError),  # it has failed, and its log says why
            subprocess.Popen(command, stdin=subprocess.PIPE, stderr=log) as ffmpeg,
        ):
            assert ffmpeg.stdin
            ffmpeg.stdin.writelines(each.tobytes() for each in frames)
        if ffmpeg.returncode:
            log.seek(0)
            raise InputError(
                f"output: ffmpeg failed: {log.read().decode(errors='replace').strip()}"
            )
        return film.read_bytes()
