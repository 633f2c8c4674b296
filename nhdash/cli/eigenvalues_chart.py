"""The plots of `nhdash spectrum`, on axes that fit the eigenvalues whatever their scale."""

import math

import numpy as np

from nhdash.chains.spectra.cloud import KEPT
from nhdash.charts import SOLVER, Axis, Chart, Ink, Look, line, picture, points
from nhdash.charts.layers import density_limits
from nhdash.computing.results import Complexes, Floats

Limits = tuple[float, float]

_PIXELS = 301
# Values are left outside if they lie so many widths of the bulk beyond it.
_FAR = 1
_BULK = (0.1, 0.9)
# Matplotlib's ticks, and a density's pixels, need room below the least and greatest floats.
_PLAIN_POWERS = 100


def eigenvalues_chart(label: str, eigenvalues: Complexes, show_far: bool) -> Chart:
    """Points, or their density if there are many. Both axes have one scale."""
    x, y, unit = _in_units(eigenvalues[np.isfinite(eigenvalues)])
    x_limits, y_limits = _square(x, y, show_far)
    if len(x) <= KEPT:
        layer = points("eigenvalues", SOLVER._replace(weight=0.6), x, y)
    else:
        counts = np.histogram2d(y, x, _PIXELS, [y_limits, x_limits])[0]
        density = counts / (len(x) * (np.ptp(x_limits) / _PIXELS) ** 2)
        layer = picture("ρ", Look(Ink.TEXT), x_limits, y_limits, density, density_limits(density))
    title = f"Eigenvalues: {label}"
    inside = (x == np.clip(x, *x_limits)) & (y == np.clip(y, *y_limits))
    if outside := len(eigenvalues) - np.count_nonzero(inside):
        title += f" ({outside} {'lies' if outside == 1 else 'lie'} outside)"
    axes = Axis(f"Re E{unit}", x_limits), Axis(f"Im E{unit}", y_limits)
    return Chart(title, "", "", *axes, (layer,), square=True)


def profile_chart(label: str, weight: Floats) -> Chart:
    """The summed profile of the states, against the site."""
    sites = np.arange(len(weight))
    margin = max(len(weight) / 50, 0.5)
    return Chart(
        f"Summed profile: {label}",
        "",
        "",
        Axis("site", (-margin, len(weight) - 1 + margin)),
        Axis("weight", (0, 1.05 * float(weight.max()))),
        ((line if len(weight) > 1 else points)("weight", SOLVER, sites, weight),),
    )


def _in_units(values: Complexes) -> tuple[Floats, Floats, str]:
    """Re E and Im E, divided by a power of ten if they are extreme, and the axes' words for it."""
    x, y = values.real, values.imag
    greatest = float(np.abs(np.append(x, y)).max(initial=0))
    power = math.floor(math.log10(greatest)) if greatest else 0
    if abs(power) <= _PLAIN_POWERS:
        return x, y, ""
    unit = 10.0 ** (power := max(power, -307))
    return x / unit, y / unit, f" / 1e{power}"


def _square(x: Floats, y: Floats, show_far: bool) -> tuple[Limits, Limits]:
    """The least square around the values, or around all but far outliers, with a margin."""
    if not len(x):
        return (-1, 1), (-1, 1)
    parts = np.array([x, y])
    # The ends of the bulk are values themselves, so a few eigenvalues are all shown.
    low = np.quantile(parts, _BULK[0], axis=1, method="lower", keepdims=True)
    high = np.quantile(parts, _BULK[1], axis=1, method="higher", keepdims=True)
    rounding = 1e-9 * np.abs([low, high]).max()
    if (width := (high - low).max()) > rounding and not show_far:
        near = (parts >= low - _FAR * width) & (parts <= high + _FAR * width)
        parts = parts[:, near.all(axis=0)]
    centre = (parts.min(axis=1) + parts.max(axis=1)) / 2
    half = 0.525 * np.ptp(parts, axis=1).max()
    if half <= 1e-12 * np.abs(centre).max():  # one value, to rounding
        half = np.abs(centre).max() / 20 or 1
    half = max(half, 10.0 ** (-1.5 * _PLAIN_POWERS))
    (left, bottom), (right, top) = (centre - half).tolist(), (centre + half).tolist()
    return (left, right), (bottom, top)
