"""Every layer of every chart, against formulas, reference tables and the public functions.

A test unpacks all of a chart's layers that hold data, so a new layer fails until it is checked.
"""

import math
import re
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad
from scipy.special import factorial

import nhdash
from nhdash.notebook import Dashboard, charts
from nhdash.tabs import TABS
from tests.support import reference

BOUND = 2 / math.sqrt(3)
PEAK, PEAK_HEIGHT = 1.16975, 0.145679
SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")
STEPS = 10**5

density = cache(nhdash.density)


@cache
def drawn(**choices):
    return charts(Dashboard(**choices).wait())


def layers(chart):
    return [layer for layer in chart.layers if len(layer.x) or len(layer.y)]


def close(found, expected, within=1e-9):
    assert np.size(found)
    assert_allclose(found, expected, rtol=within, atol=within)


def at(layer, x, y, within=1e-9):
    close([layer.x, layer.y], np.broadcast_arrays(np.atleast_1d(x), y), within)


def follows(layer, formula, within=1e-9):
    """At a few dozen of its points, which are enough for a formula that is slow."""
    some = slice(None, None, 1 + len(layer.x) // 24)
    close(layer.y[some], formula(layer.x[some]), within)


def solver(column):
    return lambda energies: getattr(nhdash.curves(energies), column)


def has_bars(layer, values, errors):
    close([layer.y, layer.low, layer.high], [values, values - errors, values + errors])


def shows_run(layer, run, origin=0):
    close(layer.x + origin, (run.edges[1:] + run.edges[:-1]) / 2)
    has_bars(layer, run.density, run.density_error)


def surrounds(band, x, values, errors, within=1e-9):
    close([band.x, band.low, band.high], [x, values - errors, values + errors], within)


def image(label, energy):
    """The point that a label such as T₊²T₋r₊ names."""
    r = (math.sqrt(energy**2 + 4) + (energy if label.endswith("₊") else -energy)) / 2
    for sign, power in reversed(re.findall(r"T(.)(\d*)", label.translate(SUPERSCRIPTS))):
        for _ in range(int(power or 1)):
            r = abs(1 / r + (energy if sign == "₊" else -energy))
    return r


def marks_images(layer, energy, origin=0):
    close(layer.x + origin, [image(label, energy) for label in layer.labels])


def pixels(layer):
    """The centre of each pixel, as x + iy."""
    rows, columns = layer.values.shape
    x, y = (
        np.linspace(*ends, 2 * n + 1)[1::2] for ends, n in ((layer.x, columns), (layer.y, rows))
    )
    return x + 1j * y[:, None]


@pytest.mark.parametrize("energy", [1.2, 2.2])
def test_the_overviews_density(energy):
    chart = drawn(E=energy, steps=STEPS, pins="0.7")["density"]
    bars, strong, *support, weak, pin, curve = layers(chart)
    shows_run(bars, nhdash.sample(energy, STEPS, bins=200))
    assert (strong.labels, weak.labels) == (("r₊", "T₋r₊"), ("T₋²r₊", "T₊T₋r₊"))
    marks_images(strong, energy)
    marks_images(weak, energy)
    assert len(support) == (energy > 2)
    for ends in support:
        least = (energy + math.sqrt(energy**2 - 4)) / 2
        close(ends.x, [least, energy + 1 / least])
    follows(pin, density(0.7).pdf, 1e-4)
    follows(curve, density(energy).pdf, 1e-4)


def test_the_overviews_gamma_and_its_inset():
    chart = drawn(E=1.2, steps=STEPS, pins="0.7")["gamma"]
    run, truth = nhdash.sample(1.2, STEPS), reference("curves")
    gamma = np.interp(1.2, truth["energy"], truth["gamma"])
    drop, log, curve, estimate = layers(chart)
    at(drop, [1.2, 1.2], [-1, gamma], 1e-6)
    follows(log, np.log)
    follows(curve, solver("gamma"))
    close(np.interp(truth["energy"], curve.x, curve.y), truth["gamma"], 1e-4)
    close(estimate.x, 1.2)
    has_bars(estimate, *np.array([run.gamma]).T)
    rule, excess, chosen, estimate = layers(chart.inset)
    assert chart.inset.y.log
    close(rule.x, 1.2)
    follows(excess, lambda energies: solver("gamma")(energies) - np.log(energies))
    at(chosen, 1.2, gamma - math.log(1.2), 1e-8)
    close(estimate.x, 1.2)
    has_bars(estimate, *np.array([run.gamma_excess]).T)


def test_the_overviews_rho():
    bound, chosen, curve, top, centre = layers(drawn(E=1.2, steps=STEPS, pins="0.7")["rho"])
    assert bound.labels == ("2/√3",)
    close([bound.x, chosen.x], [[BOUND], [1.2]])
    follows(curve, solver("rho"), 1e-6)
    at(top, PEAK, PEAK_HEIGHT, 1e-5)
    at(centre, 0, 1 / math.pi**2)


def test_the_overviews_sweep(monkeypatch):
    monkeypatch.setattr("nhdash.tabs.overview.model._SWEEP_STEPS", 10**4)
    shown = drawn(steps=1000, sweep=True)
    table = nhdash.curves(np.arange(1, 45) / 20, "monte-carlo", steps=10**4)
    clear = table[table.gamma_excess > 2 * table.gamma_error]
    for chart, rows, values, errors in (
        (shown["gamma"], table, table.gamma, table.gamma_error),
        (shown["gamma"].inset, clear, clear.gamma_excess, clear.gamma_error),
        (shown["rho"], table, table.rho, table.rho_error),
    ):
        (sweep,) = (layer for layer in chart.layers if layer.name == "sweep")
        close(sweep.x, rows.energy)
        has_bars(sweep, values, errors)


def test_the_overviews_map():
    band, diagonal, rules, upper, lower, step, fixed, landing, orbit, head = layers(
        drawn(E=1.2, steps=STEPS, pins="0.7")["map"]
    )
    high, low, first = (image(label, 1.2) for label in ("r₊", "r₋", "T₋r₊"))
    close([band.low, band.high], [abs(1 / band.x - 1.2), 1 / band.x + 1.2])
    follows(diagonal, lambda r: r)
    marks_images(rules, 1.2)
    follows(upper, lambda r: 1 / r + 1.2)
    follows(lower, lambda r: abs(1 / r - 1.2))
    at(step, [high, high, first], [high, first, first])
    at(fixed, [high, low], [high, low])
    at(landing, first, first)
    close(orbit.x[1:], orbit.y[:-1])
    before, after = orbit.x[1::2], orbit.y[1::2]
    assert np.all((abs(1 / before - 1.2) <= after) & (after <= 1 / before + 1.2))
    at(head, after[-1], after[-1])


def microscope():
    return drawn(tab="microscope", steps=STEPS, pins="1.69", width=0.2, estimator="counting")


CENTRE = image("r₊", 1.7)
WINDOW = CENTRE - 0.1, CENTRE + 0.1


@cache
def zoomed(energy):
    return density(energy).zoom(np.add(image("r₊", energy), [-0.1, 0.1]))


@cache
def linearised():
    return nhdash.density(1.7, linear=True)


def linear_run(window, bins):
    from nhdash.core.montecarlo.sample import start_linear

    return start_linear(1.7, 0, window, bins).refine(STEPS)


@pytest.mark.parametrize(("name", "order"), [("closeup", 0), ("slope", 1), ("curvature", 2)])
def test_the_microscopes_close_ups(name, order):
    def value(law, r):
        return getattr(law.derivatives(r), ("pdf", "slope", "curvature")[order])

    within = 10.0 ** (order - 4)
    if order:
        zero, point, images, band, mirror, pin, curve = layers(microscope()[name])
        close(zero.y, 0)
        close([band.x, (band.low + band.high) / 2], [curve.x, curve.y])
        assert np.all(band.low < band.high)
    else:
        point, images, band, bins, mirror, pin, curve, top = layers(microscope()[name])
        run = nhdash.sample(1.7, STEPS, window=WINDOW, bins=100)
        shows_run(bins, run, CENTRE)
        surrounds(band, bins.x, run.density, run.density_error)
        at(top, curve.x[curve.y.argmax()], curve.y.max(), 3e-4)
    marks_images(point, 1.7, CENTRE)
    marks_images(images, 1.7, CENTRE)
    follows(curve, lambda x: value(zoomed(1.7), CENTRE + x), within)
    follows(pin, lambda x: value(zoomed(1.69), image("r₊", 1.69) + x), within)
    scale = np.diff(zoomed(1.7).cdf(WINDOW)) / np.diff(linearised().cdf([-0.1, 0.1]))
    follows(mirror, lambda x: (-1) ** order * scale * value(linearised(), -x), 1e-3 + within)


def test_the_microscopes_other_charts():
    shown = microscope()
    shade, point, named, images, mirror, pin, curve = layers(shown["whole"])
    close([shade.x, shade.low, shade.high], [WINDOW, [0, 0], [shown["whole"].y.limits[1]] * 2])
    marks_images(point, 1.7)
    marks_images(named, 1.7)
    marks_images(images, 1.7)
    follows(mirror, lambda r: linearised().pdf(CENTRE - r), 1e-4)
    follows(pin, density(1.69).pdf, 1e-4)
    follows(curve, density(1.7).pdf, 1e-4)

    band, zero, bins = layers(shown["residuals"])
    run = nhdash.sample(1.7, STEPS, window=WINDOW, bins=100)
    surrounds(band, [-0.1, 0.1], np.zeros(2), 2)
    close(zero.y, 0)
    close(bins.x + CENTRE, (run.edges[1:] + run.edges[:-1]) / 2)
    expected = zoomed(1.7).bin_means(run.edges) * STEPS * 0.002
    # Poisson's error, but for a factor that allows for correlation along the chains.
    ratios = bins.y / ((run.counts - expected) / np.sqrt(expected))
    assert np.all(ratios > 0.8) and np.median(ratios) == pytest.approx(1, abs=0.05)

    bars, zero, curve = layers(shown["linear"])
    shows_run(bars, linear_run(None, 200))
    close(zero.x, 0)
    follows(curve, linearised().pdf, 1e-4)

    zero, band, bins, curve = layers(shown["linear-closeup"])
    shows_run(bins, run := linear_run(shown["linear-closeup"].x.limits, 100))
    surrounds(band, bins.x, run.density, run.density_error)
    close(zero.x, 0)
    follows(curve, linearised().pdf, 1e-4)


def shows_roughness(chart, found, bend):
    """Checks the layers that all such plots have, and returns the others."""
    floor, *others, dots = layers(chart)
    cusp, parabola = (each for each in others if re.search("cusp|parabola", each.name))
    seen = found.roughness > 3 * found.roughness_error
    assert_allclose([dots.x, dots.y], [found.width[seen], found.roughness[seen]])
    assert_allclose(dots.high - dots.y, found.roughness_error[seen], rtol=1e-3)
    assert_allclose(floor.high, [found.roughness_error[n:].min() for n in range(len(floor.x))])
    assert_allclose(cusp.y / cusp.x, dots.y[0] / dots.x[0])
    curve = np.polyfit(np.log(parabola.x), np.log(parabola.y), 2)
    close(curve[0], -bend / (8 * math.log(image("r₊", found.energy))))
    misses = (np.log(dots.y) - np.polyval(curve, np.log(dots.x)))[dots.x < 0.06]
    assert abs(misses.mean()) < 1e-9 and misses.std() < 0.4
    return [each for each in others if each not in (cusp, parabola)]


def test_the_microscopes_roughness():
    width, pin = shows_roughness(microscope()["roughness"], nhdash.roughness(1.7), bend=1)
    close(width.x, 0.2)
    assert_allclose(pin.y, nhdash.roughness(1.69, widths=pin.x).roughness)


@pytest.mark.parametrize(("name", "order"), [("closeup", 0), ("slope", 1), ("curvature", 2)])
def test_the_close_ups_against_the_distance(name, order):
    def value(energy, offsets):
        found = zoomed(energy).derivatives(image("r₊", energy) + offsets)
        return getattr(found, ("pdf", "slope", "curvature")[order])

    chart = drawn(tab="microscope", pins="1.69", width=0.2, estimator="none", log_distance=1)[name]
    assert chart.x.log and chart.x.limits == pytest.approx((1e-5, 0.1))
    pin, *sides = layers(chart)
    for sign, band, curve in (-1, *sides[:2]), (1, *sides[2:]):
        assert curve.name.startswith("above" if sign > 0 else "below")
        follows(curve, lambda x, sign=sign: value(1.7, sign * x), 1e-6)
        close((band.low + band.high) / 2, curve.y)
        assert (
            curve.x.min() < 1.001e-5
            and np.abs(np.diff(np.log(curve.x[curve.x > 1e-5]))).max() < 0.03
        )
    (gap,) = np.flatnonzero(np.isnan(pin.x))
    close(np.delete(pin.y, gap), value(1.69, np.append(-pin.x[:gap], pin.x[gap + 1 :])), 1e-6)


def test_the_roughness_of_rho():
    tab, rows = Dashboard(tab="questions").wait().tab, reference("rho_roughness")
    chart = drawn(tab="questions")["rho-roughness"]
    (ordinary,) = shows_roughness(chart, tab.roughness, bend=2)
    dots = layers(chart)[-1]
    assert_allclose(dots.y[dots.x == 0.01], rows["roughness"][1], rtol=0.02)
    alone = nhdash.roughness(1.36, widths=ordinary.x[5], of="rho")
    assert_allclose(ordinary.y[5], alone.roughness, rtol=1e-3)
    assert tab.readouts()["measured"] == str(tab.roughness.bend)
    assert tab.readouts()["conjectured"] == "2"
    period, x = math.log(3), np.log(dots.x[dots.x < 0.06])  # r₊² is 3 here
    turns = 2 * np.pi * x / period
    terms = np.array([-(x**2) / (4 * period), x, x**0, np.cos(turns), np.sin(turns)]).T
    close(tab.roughness.bend.value, np.linalg.lstsq(terms, np.log(dots.y[-len(x) :]))[0][0], 1e-6)


def test_the_series_tab_states_the_constant_of_growth():
    """An independent Padé approximant of the same length has its pole at 5.13 + 1.11i."""
    board, pole = Dashboard(tab="series").wait(), 5.13 + 1.11j
    for label, expected in ("|A|", abs(pole)), ("arg A, degrees", np.angle(pole, deg=True)):
        value, error = map(float, board.tab.readouts()[label].split(" ± "))
        assert value == pytest.approx(expected, rel=5e-3) and 0 < error < 0.02 * value
    assert re.findall(r"= ([\d.]*\d)", charts(board)["coefficients"].caption) == ["5.2", "12"]


def test_the_series():
    shown, rows = drawn(tab="series", E=0.4), reference("series")
    powers, terms = (rows[name] for name in rows.dtype.names)

    def summed(energies, count):
        return np.power.outer(energies, powers[:count]) @ terms[:count]

    rule, curve, series = layers(shown["series-gamma"])
    close(rule.x, 0.4)
    follows(curve, solver("gamma"))
    follows(series, lambda energies: summed(energies, 4))
    rule, curve, series = layers(shown["series-rho"])
    close(rule.x, 0.4)
    follows(curve, solver("rho"), 1e-6)
    laplacian = (powers**2 * terms / (2 * math.pi))[:4]
    follows(series, lambda energies: np.power.outer(energies, powers[:4] - 2) @ laplacian)
    curve, series = layers(drawn(tab="series", E=0.15)["series-density"])  # where it converges
    follows(curve, density(0.15).pdf, 1e-5)
    follows(series, density(0.15).pdf, 1e-5)

    rule, best, *errors = layers(shown["series-error"])
    close(rule.x, 8)
    close(best.x, abs(5.13 + 1.11j) / 0.4, 2e-3)
    assert abs(best.x[0] - errors[-1].x[errors[-1].y.argmin()]) < 2
    for energy, layer in zip([0.3, 0.5, 0.7, 0.4], errors, strict=True):
        misses = [abs(summed(energy, n) - solver("gamma")(energy)[0]) for n in range(1, 13)]
        close(layer.x[:12], powers[:12])
        assert_allclose(layer.y[:12], misses, rtol=1e-6, atol=1e-11)

    above, below = layers(shown["coefficients"])
    assert (above.name, below.name) == ("aₚ > 0", "aₚ < 0")
    signed = dict(zip([*above.x, *below.x], [*above.y, *-below.y], strict=True))
    assert sorted(signed) == list(range(2, 201, 2))
    assert_allclose(
        [signed[p] for p in powers], terms * (0.4 * best.x) ** powers / factorial(powers)
    )


def test_the_methods():
    shown, band = drawn(tab="methods", effort=1000), np.arange(1, 45) / 20
    some = band[3::8]
    found = [
        nhdash.curves(some, method, steps=1000, order=8)
        for method in ("monte-carlo", "paper-monte-carlo", "paper-grid", "series")
    ]
    curve, dots = layers(shown["method"])
    follows(curve, solver("rho"), 1e-6)
    close(dots.x, band)
    rho, error = found[0].rho, found[0].rho_error
    close(np.array([dots.y, dots.low, dots.high])[:, 3::8], [rho, rho - error, rho + error])
    for column in "rho", "gamma":
        own, *others = layers(shown[f"{column}-errors"])
        assert_allclose(own.y[::8], solver(f"{column}_error")(own.x[::8]), rtol=1e-3)
        for layer, table in zip(others, found, strict=True):
            close(layer.x, band[band < 2])
            misses = abs(getattr(table, column) - solver(column)(some))
            close(layer.y[3::8], np.maximum(misses, getattr(table, f"{column}_error"))[some < 2])


def test_the_peak():
    shown = drawn(tab="questions")
    bound, top, curve = layers(shown["peak"])
    close([bound.x, top.x], [[BOUND], [PEAK]], 1e-5)
    follows(curve, solver("rho"), 1e-6)
    zero, bound, top, curve = layers(shown["peak-slope"])
    close([zero.y, bound.x, top.x], [[0], [BOUND], [PEAK]], 1e-5)
    follows(curve, lambda x: (solver("rho")(x + 5e-4) - solver("rho")(x - 5e-4)) / 1e-3, 2e-4)


def test_the_band_edge():
    shown, truth = drawn(tab="questions"), reference("edge")
    truth = truth[truth["energy"] >= 1.8]
    rule, rho, outside, excess = layers(shown["edge"])
    close(rule.x, 1.7)
    assert_allclose(rho.y[::8], solver("rho")(rho.x[::8]), rtol=1e-3)
    for layer, column in (outside, "fraction_outside"), (excess, "gamma_excess"):
        found = np.exp(np.interp(truth["energy"], layer.x, np.log(layer.y)))
        assert_allclose(found, truth[column], rtol=3e-3)

    # The law's constant, from each energy of the far tail alone.
    tail = 2 - rho.x < 1 / 4.9**2
    gap = 2 - rho.x[tail]
    per_bond = 4 * (2 - gap) * gap**1.5 * rho.y[tail] / outside.y[tail]
    constants = per_bond - (np.log(1 / gap) + np.log(np.log(1 / gap))) / 2
    constant = Dashboard(tab="questions").wait().tab.law.constant
    close(constant, constants.mean(), 5e-3)

    def cost(x):
        return math.pi * (math.log(x) + math.log(2 * math.log(x)) / 2 + constant)

    law, dots = layers(shown["lifshitz"])
    assert_allclose(dots.y, outside.y[-len(dots.y) :])
    close(2 - dots.x**-2, outside.x[-len(dots.y) :])
    anchor = math.log(dots.y[abs(dots.x - 5).argmin()])
    close(np.log(law.y), [anchor - quad(cost, 5, x)[0] for x in law.x], 1e-7)


def atlas(**choices):
    return drawn(tab="atlas", E=1.16, r=1.5, energies="1.1,1.2", ratios="0,4", **choices)


def test_the_atlas():
    shown = atlas()
    picture, halo, images, rule, pair, chosen = layers(shown["atlas"])
    places, edges = pixels(picture), np.linspace(*picture.y, len(picture.values) + 1)
    for column in 0, -1:
        means = density(round(places[0, column].real, 9)).bin_means(edges)
        close(picture.values[:, column], means, 2e-3)
    close([halo.x, halo.y], [images.x, images.y])
    names = np.repeat(*zip(*images.notes, strict=True))[known := np.isfinite(images.y)]
    close(images.y[known], list(map(image, names, images.x[known])))
    close(rule.x, 1.16)
    at(pair, [BOUND] * 2, [image(word, BOUND) for word, _ in pair.notes])
    close(pair.y.prod(), 1)
    at(chosen, 1.16, 1.5)

    rule, curve = layers(shown["slice"])
    close(rule.y, 1.5)
    close(curve.x, density(1.16).pdf(curve.y), 1e-3)
    leading, rule, curve, marks = layers(shown["resonances"])
    close([leading.x, rule.x, marks.x], [[BOUND], [1.16], [BOUND]])
    follows(curve, solver("rho"), 1e-6)
    follows(marks, solver("rho"), 1e-6)

    joins, state, positive, negative = layers(shown["resonance-state"])
    for layer in joins, state:
        at(layer, np.arange(-4, 7), image("r₋", BOUND) ** abs(np.arange(-4, 7) - 1))
    at(positive, [0.5, 1.5], -0.14)
    at(negative, [-3.5, -2.5, -1.5, -0.5, 2.5, 3.5, 4.5, 5.5], -0.14)


def test_the_atlass_other_pictures_and_curves():
    plain = layers(atlas()["atlas"])[0].values
    for other in atlas(picture="log", curve="slope"), atlas(picture="curvature", curve="curvature"):
        close(pixels(layers(other["atlas"])[0]), pixels(layers(atlas()["atlas"])[0]))
    shown = atlas(picture="log", curve="slope")
    close(10 ** layers(shown["atlas"])[0].values, plain, 1e-5)
    curves = {"rho_slope": layers(shown["resonances"])[2]}
    shown = atlas(picture="curvature", curve="curvature")
    bends = abs(np.diff(np.log(plain[:, -1]), 2)) / (4 / len(plain)) ** 2
    assert np.median(abs(layers(shown["atlas"])[0].values[1:-1, -1] - np.log10(bends))) < 0.01
    curves["rho_curvature"] = layers(shown["resonances"])[2]
    for column, curve in curves.items():
        follows(
            curve, lambda x, name=column: getattr(nhdash.curves(x, derivatives=True), name), 1e-2
        )


BIAS, SITES = 0.4, 40


def spectrum():
    choices = {"size": SITES, "bias": BIAS, "ring": True, "steps": STEPS, "paused": True}
    return drawn(tab="spectrum", E=1.2, **choices)


@cache
def dense(ring):
    """The first chain, and LAPACK's eigenvalues and unit eigenvectors of it."""
    found = nhdash.spectrum(nhdash.chain(bias=BIAS), SITES, ring=ring)
    return found.matrix().toarray(), *np.linalg.eig(found.matrix().toarray())


def is_where_gamma_is_the_bias(contour):
    radii = np.hypot(contour.x, contour.y)
    close(solver("gamma")(radii[np.isfinite(radii)][::20]), BIAS, 0.02)


def test_the_chains_step():
    chart = drawn(tab="chain", E=1.2, r0=2, phases="0:60")["one-step"]
    axis, arcs, circle, inverse, radius, ratio, dots, words = layers(chart)
    tip, ends = 0.5 + 1.2 * np.exp(1j * np.pi / 3), [-0.7, 1.7]
    close(axis.y, 0)
    assert set(np.hypot(arcs.x, arcs.y)[np.isfinite(arcs.x)].round(9)) == {0.7, 1.7}
    close(np.hypot(circle.x - 0.5, circle.y), 1.2)
    at(inverse, [0, 0.5], 0)
    at(radius, [0.5, tip.real], [0, tip.imag])
    at(ratio, [0, tip.real], [0, tip.imag])
    at(dots, [*ends, 0], 0)
    assert words.point_notes == ["T₋", "T₊", "0", "r = 2.00,  φ = 60°", f"next r = {abs(tip):.2f}"]


def test_the_chains_wave_solves_the_equation_of_the_chain():
    board = Dashboard(tab="chain", E=1.2, r0=0.8, reached="sites:20").wait()
    chart, phases = charts(board)["wave"], np.radians(board.tab.wave.phases)
    growth, curve, dots, arrows = layers(chart)
    at(growth, [0, 20], [0, 20 * solver("gamma")(1.2)[0]])
    for layer in dots, arrows:
        at(layer, np.arange(21), curve.y)
    psi = np.append(1 / 0.8, np.exp(curve.y + 1j * arrows.angles))
    # With θ = −φ, what is left for the backward hop must have the modulus of ψₙ₋₁.
    close(np.abs(1.2 * psi[1:-1] - np.exp(-1j * phases[:-1]) * psi[2:]), np.abs(psi[:-2]))
    bars, expected, newest, *_ = layers(chart.inset)
    ratios, edges = np.abs(psi[2:] / psi[1:-1]), np.linspace(0, 4, 41)
    close(bars.y, np.histogram(ratios, edges)[0])
    close(expected.y, 20 * np.diff(density(1.2).cdf(edges)), 1e-3)
    at(newest, ratios[-1], bars.y[int(10 * ratios[-1])])


@pytest.mark.parametrize("fan", ["chains", "centred"])
def test_the_chains_fan(fan):
    choices = {"tab": "chain", "E": 1, "reached": "sites:400"}
    others, band, middle, own = layers(drawn(fan=fan, **choices)["wave"])
    (gamma,), truth = solver("gamma")(1), reference("variance")
    (variance,), drift = truth["variance"][truth["energy"] == 1], gamma * (fan == "centred")
    surrounds(band, middle.x, (gamma - drift) * middle.x, np.sqrt(variance * middle.x), 1e-4)
    follows(middle, lambda n: (gamma - drift) * n)
    _, alone = layers(drawn(**choices)["wave"])
    at(own, alone.x, alone.y - drift * alone.x)
    scores = (others.y[others.x == 500] - middle.y[-1]) / math.sqrt(variance * 500)
    assert len(scores) == 30 and abs(scores.mean()) < 0.6 and 0.6 < scores.std() < 1.4


def test_the_chains_density_after_two_steps():
    board = Dashboard(tab="chain", E=1.2, r0=2, after=2, reached="sites:5").wait()
    final, bars, images, start, curve, peaks, jumps, landed = layers(charts(board)["after"])
    solved = nhdash.density(1.2, start=2, after=2)
    close(final.high[::20], density(1.2).pdf(final.x[::20]), 1e-3)
    half = (bars.x[1] - bars.x[0]) / 2
    means = (solved.cdf(bars.x + half) - solved.cdf(np.maximum(bars.x - half, 0))) / (2 * half)
    scores = ((bars.y - means) / (bars.high - bars.y))[means > 0.05]
    assert 0.7 < np.mean(scores**2) < 1.4
    marks_images(images, 1.2)
    close(start.x, 2)
    follows(curve, solved.pdf)
    points = [abs(1.2 + sign / r) for r in (0.7, 1.7) for sign in (1, -1)]
    close(np.sort([*peaks.x, *jumps.x]), sorted(points))
    assert np.isinf([solved.pdf(peaks.x), peaks.y]).all()
    close(jumps.y, (solved.pdf(jumps.x - 1e-9) + solved.pdf(jumps.x + 1e-9)) / 2, 1e-3)
    close(landed.x, board.tab.wave.ratios[2])


def test_the_spectrums_eigenvalues():
    shown, (_, values, vectors) = spectrum(), dense(True)
    opened, closed, *circles, contour, chosen = layers(shown["plane"])
    for layer, exact in (opened, dense(False)[1]), (closed, values):
        assert len(layer.x) == SITES
        close(abs((layer.x + 1j * layer.y)[:, None] - exact).min(axis=0), 0, 1e-6)
    for circle, radius in zip(circles, [BOUND, math.pi / 2, 2, 1.2], strict=True):
        close(np.hypot(circle.x, circle.y), radius)
    is_where_gamma_is_the_bias(contour)
    nearest = abs(values - 1.2).argmin()
    at(chosen, values[nearest].real, values[nearest].imag)

    bars, rule, curve = layers(shown["profile"])
    edges = np.linspace(*shown["profile"].x.limits, len(bars.x) + 1)
    at(
        bars,
        edges[1:] - edges[1] / 2,
        np.histogram(abs(values), edges)[0] / SITES / np.diff(math.pi * edges**2),
    )
    close(rule.x, 1.2)
    follows(curve, solver("rho"), 1e-6)

    state, predicted = layers(shown["state"])
    sizes, sites = abs(vectors[:, nearest]), np.arange(SITES)
    at(state, sites + 1, sizes / sizes.max())
    rate, ahead = max(solver("gamma")(values[nearest])[0], BIAS), (sites - sizes.argmax()) % SITES
    fall = np.minimum((rate + BIAS) * ahead, (rate - BIAS) * (-ahead % SITES))
    at(predicted, sites + 1, np.exp(-fall), 0.01)
    for layer, ring in zip(layers(shown["skin"]), [True, False], strict=True):
        at(layer, sites + 1, np.sum(abs(dense(ring)[2]) ** 2, axis=1), 1e-6)


def test_a_large_cloud_is_drawn_as_its_density(monkeypatch):
    monkeypatch.setattr("nhdash.tabs.spectrum.eigenvalues.EIGENVALUES", 10**5)
    shown = drawn(tab="spectrum", size=100, steps=1000)
    picture, bars = layers(shown["plane"])[0], layers(shown["profile"])[0]
    close((bars.low + bars.high) / 2, bars.y)
    bulk = (bars.x > 0.3) & (bars.x < 1.6)
    misses = (bars.y[bulk] - solver("rho")(bars.x[bulk])) / (bars.high - bars.y)[bulk]
    assert 0.5 < misses.std() < 2
    radii = abs(pixels(picture))
    for radius in 0.5, 1, 1.5:
        near = abs(radii - radius) < 0.05
        close(picture.values[near].mean(), solver("rho")(radius), 5e-3)


def test_the_spectrums_maps():
    shown, (matrix, values, _) = spectrum(), dense(True)

    def potential(energies):
        return np.log(abs(energies[..., None] - values)).mean(axis=-1)

    def are_the_eigenvalues(dots, expected):
        assert abs(dots.x + 1j * dots.y - expected[:, None]).min(axis=1).max() < 1e-9
        assert len(dots.x) == SITES

    picture, levels, dots, circle, contour, state = layers(shown["gamma-map"])
    close(picture.values, potential(pixels(picture)))
    low, high = picture.colour_limits
    heights = (potential(levels.x + 1j * levels.y) - low) / (high - low) * 20
    assert np.nanmedian(abs(heights % 1 - 0.5)) < 0.02
    are_the_eigenvalues(dots, values)
    close(np.hypot(circle.x, circle.y), 1.2)
    close(state.x + 1j * state.y, values[abs(values - 1.2).argmin()])
    is_where_gamma_is_the_bias(contour)
    picture, contour, energy = layers(shown["rho-map"])
    is_where_gamma_is_the_bias(contour)
    at(energy, [1.2], [0])
    places = pixels(picture)
    area = (places[0, 1] - places[0, 0]).real * (places[1, 0] - places[0, 0]).imag
    for radius in 1, 2.1:  # it integrates to N
        inside = picture.values[abs(places) < radius].sum() * area
        close(inside, solver("integrated_dos")(radius), 0.01)
    picture, dots, contour = layers(shown["winding-map"])
    are_the_eigenvalues(dots, values)
    close(picture.values, nhdash.winding(matrix, pixels(picture)))
    assert picture.values.any()
    is_where_gamma_is_the_bias(contour)
    picture, dots = layers(shown["pseudospectrum"])
    are_the_eigenvalues(dots, values)
    shifted = matrix - pixels(picture)[::5, ::5, None, None] * np.eye(SITES)
    least = np.linalg.svd(shifted, compute_uv=False)[..., -1]
    assert_allclose(picture.values[::5, ::5], np.log10(least), atol=0.005)


@pytest.mark.parametrize("model", ["phase", "hn-cauchy"])
def test_the_spectrums_lines(model):
    shown = drawn(
        tab="spectrum", E=1.2, model=model, size=SITES, steps=STEPS, paused=True, along="gamma"
    )
    band, curve, law, rule = layers(shown["gamma-line"])
    # Lloyd's exact result, for a Cauchy potential of half-width 1.
    exact = solver("gamma") if model == "phase" else lambda x: np.arccosh(x / 2 + 0.5j).real
    follows(curve, exact, 3e-3)
    error = curve.high - curve.y
    assert np.all(error > 0) and error.max() < 3e-3
    surrounds(band, curve.x, curve.y, error)
    close([curve.low, rule.x.repeat(len(error))], [curve.y - error, [1.2] * len(error)])
    band, length, inverse_law, rule = layers(shown["length-line"])
    known = curve.y > 2 * error
    close([length.x[known], length.y[known]], [curve.x[known], 1 / curve.y[known]])
    spread = (error / curve.y**2)[known]
    for layer in band, length:
        ends = [curve.x[known], length.y[known] - spread, length.y[known] + spread]
        close([layer.x[known], layer.low[known], layer.high[known]], ends)
    close(rule.x, 1.2)
    expected = np.where(abs(law.x) < 1, law.x**2 / (2 * np.pi), np.nan)
    expected = expected if model == "phase" else exact(law.x)
    close(law.y, expected)
    close(inverse_law.y, 1 / np.where(expected > 0, expected, np.nan))


def test_the_spectrums_ratios():
    chart = spectrum()["ratios"]
    bars, curve = layers(chart)
    shows_run(bars, nhdash.ratios("phase", 1.2, STEPS, window=chart.x.limits, bins=300))
    follows(curve, density(1.2).pdf, 1e-3)
    picture, energy = layers(spectrum()["complex-ratios"])
    run = nhdash.ratios("phase", 1.2, 30_000, of="z", region=(*picture.x, *picture.y), bins=49)
    close([picture.values, picture.errors], [run.density, run.density_error])
    at(energy, [1.2], [0])


@pytest.mark.parametrize("tab", [tab.key for tab in TABS])
def test_the_values_reach_the_browsers_figures(visit, tab):
    choices = {"tab": tab, "E": 1.2, "steps": 1000, "effort": 1000, "size": SITES}
    choices |= {"atlas": {"energies": "0.4,0.5"}, "spectrum": {"paused": True}}.get(tab, {})
    visitor = visit("&".join(f"{key}={value}" for key, value in choices.items()))
    visitor.status_is("Paused" if tab in ("chain", "spectrum") else "Finished")
    for name, chart in drawn(**choices).items():
        if not visitor.card(name).is_visible():
            continue
        for figure, part in ("plot", chart), ("inset", chart.inset):
            for layer in layers(part) if part else ():
                if layer.name and layer.kind in ("line", "points", "vrules", "hrules"):
                    for column, axis in ("x", part.x), ("y", part.y):
                        if len(values := getattr(layer, column)):
                            held = visitor.series(name, layer.name, column, figure)
                            if column == "y" and layer.level is not None:
                                values = np.interp([layer.level] * len(values), (0, 1), axis.limits)
                            in_view = np.clip([held, values], *axis.limits)
                            assert_allclose(*in_view, rtol=1e-6, err_msg=f"{name}: {layer.name}")
