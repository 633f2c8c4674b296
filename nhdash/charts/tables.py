"""The data of charts as files: CSV or XLSX, with a row for each point."""

import csv
import io
import itertools
import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from nhdash.charts.chart import Chart
from nhdash.charts.layers import Layer
from nhdash.computing.results import Floats
from nhdash.files.workbook import Cell, to_workbook
from nhdash.version import __version__

CSV_VERSION = 1
_HEADER = ("plot", "series", "x", "y", "low", "high", "value")


def to_csv(charts: Sequence[Chart], settings: Mapping[str, str]) -> bytes:
    """Every layer's data in full, after comment lines with the settings."""
    text = io.StringIO()
    header = {"format": CSV_VERSION, "nhdash": __version__, **settings, **_constants(charts)}
    comments = [f"{key} = {value}" for key, value in header.items()]
    comments += [f"{title}: {axes}" for title, axes in _axes(charts)]
    text.writelines(f"# {' '.join(comment.splitlines())}\n" for comment in comments)
    plain = csv.writer(text, lineterminator="\n")
    quoting = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    plain.writerow(_HEADER)
    for row in _rows(charts):
        # Outside quotes, a # in the name of a plot or of a series would begin a comment.
        (quoting if "#" in f"{row[0]}{row[1]}" else plain).writerow(row)
    return text.getvalue().encode()


def to_xlsx(charts: Sequence[Chart], settings: Mapping[str, str]) -> bytes:
    """The same rows, with the settings on a sheet of their own."""
    about: dict[str, Cell] = {**settings, **_constants(charts), **dict(_axes(charts))}
    return to_workbook(_HEADER, _rows(charts), about)


def _with_insets(charts: Sequence[Chart]) -> list[Chart]:
    return [part for chart in charts for part in (chart, chart.inset) if part]


def _constants(charts: Sequence[Chart]) -> dict[str, float]:
    return {name: value for chart in charts for name, value in chart.constants.items()}


def _axes(charts: Sequence[Chart]) -> list[tuple[str, str]]:
    return [(c.title, f"x is {c.x.label}; y is {c.y.label}") for c in _with_insets(charts)]


def _rows(charts: Sequence[Chart]) -> Iterator[tuple[Cell, ...]]:
    for chart in _with_insets(charts):
        for layer in chart.layers:
            if layer.name:
                yield from ((chart.title, *row) for row in _layer_rows(layer))


def _centres(ends: Floats, pixels: int) -> list[float]:
    return np.linspace(ends[0], ends[1], 2 * pixels + 1)[1::2].tolist()


def _layer_rows(layer: Layer) -> Iterator[tuple[Cell, ...]]:
    if layer.values is not None:
        rows, columns_of_pixels = layer.values.shape
        places = itertools.product(_centres(layer.y, rows), _centres(layer.x, columns_of_pixels))
        values = layer.values.ravel().tolist()
        errors = [None] * len(values) if layer.errors is None else layer.errors.ravel().tolist()
        for (y, x), value, error in zip(places, values, errors, strict=True):
            low, high = ("", "") if error is None else (value - error, value + error)
            yield layer.name, x, y, low, high, value
        return
    if layer.kind == "lines":
        for name, x, y in zip(layer.point_notes, layer.x.tolist(), layer.y.tolist(), strict=True):
            if not math.isnan(y):
                yield name, x, y, "", "", ""
        return
    columns: list[list[Cell]] = [
        [] if column is None else column.tolist()
        for column in (layer.x, layer.y, layer.low, layer.high)
    ]
    angles = [] if layer.angles is None else layer.angles.tolist()
    for label, *row in itertools.zip_longest(layer.labels, *columns, angles, fillvalue=""):
        yield label or layer.name, *row
