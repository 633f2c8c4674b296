"""The data of charts as files: CSV or XLSX, with a row for each point."""

import csv
import io
import itertools
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from nhdash.charts.chart import Chart
from nhdash.charts.layers import Layer
from nhdash.charts.workbook import Cell, to_workbook
from nhdash.version import __version__

CSV_VERSION = 1
_HEADER = ("plot", "series", "x", "y", "low", "high", "value")


def to_csv(charts: Sequence[Chart], settings: Mapping[str, str]) -> bytes:
    """Every layer's data in full, after comment lines with the settings."""
    text = io.StringIO()
    header = {"format": CSV_VERSION, "nhdash": __version__, **settings, **_constants(charts)}
    text.writelines(f"# {key} = {value}\n" for key, value in header.items())
    text.writelines(f"# {title}: {axes}\n" for title, axes in _axes(charts))
    csv.writer(text, lineterminator="\n").writerows([_HEADER, *_rows(charts)])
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


def _layer_rows(layer: Layer) -> Iterator[tuple[Cell, ...]]:
    if layer.values is not None:
        centres = np.linspace(layer.x[0], layer.x[1], 2 * len(layer.values) + 1)[1::2].tolist()
        for (y, x), value in zip(
            itertools.product(centres, repeat=2), layer.values.ravel().tolist(), strict=True
        ):
            yield layer.name, x, y, "", "", value
        return
    columns: list[list[Cell]] = [
        [] if column is None else column.tolist()
        for column in (layer.x, layer.y, layer.low, layer.high)
    ]
    for label, *row in itertools.zip_longest(layer.labels, *columns, fillvalue=""):
        yield label or layer.name, *row, ""
