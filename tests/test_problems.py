"""The problems of assets/problems: their examples run, and their keys' numbers and formulas hold.

Each test of a key lists every decimal number of its prose, in order, so a number cannot be added
or changed without being computed. A formula is quoted beside the independent check of it.
"""

import doctest
import re
from decimal import Decimal
from math import lgamma
from urllib.parse import parse_qsl

import numpy as np
import pytest
from numpy import cos, exp, log, pi, sqrt
from scipy.integrate import quad
from scipy.optimize import brentq

import nhdash
from nhdash.notebook import Dashboard, charts
from tests.support import ROOT, reference

FOLDER = ROOT / "assets" / "problems"
NAMES = sorted(path.stem for path in FOLDER.glob("[0-9]*.md"))
LAYOUT = re.compile(
    r"<!-- nhdash-lesson 1 -->\n<!-- \?(.*?) -->\n<!-- plots: (.*?) -->\n"
    r"(# .*?\n## Question\n.*?)## Answer\n(.*?)```pycon\n(.*?)\n\n```\n",
    re.S,
)
# A number with a decimal point or a power of ten.
NUMBER = re.compile(r"(?:\d+(?:\.\d+)? \\times )?10\^\{?-?\d+\}?|\d+(?:\.\d+)?e-?\d+|\d+\.\d+")


class Problem:
    def __init__(self, name):
        text = (FOLDER / f"{name}.md").read_text(encoding="utf-8")
        query, plots, statement, key, self.example = LAYOUT.fullmatch(text).groups()
        self.settings, self.plots = dict(parse_qsl(query)), plots.split()
        self.statement, self.key = " ".join(statement.split()), " ".join(key.split())

    def given(self, text):
        """A number that the key repeats from the statement."""
        assert text in NUMBER.findall(self.statement)
        return float(text)

    def says(self, *phrases):
        for phrase in phrases:
            assert re.search(rf"(?<![\d.]){re.escape(phrase)}(?!\.?\d)", self.key), phrase

    def has_numbers(self, *values):
        shown = NUMBER.findall(self.key)
        assert len(shown) == len(values), shown
        for text, value in zip(shown, values, strict=True):
            assert rounds_to(value, text), f"the key has {text} for {value}"


def rounds_to(value, text):
    plain = re.sub(r"^e", "1e", re.sub(r"(?: \\times )?10\^\{?(-?\d+)\}?", r"e\1", text))
    return Decimal(float(value)).quantize(Decimal(plain)) == Decimal(plain)


def solved(energy):
    return nhdash.curves(energy).gamma[0]


def tabled(table, column, energy):
    rows = reference(table)
    return rows[column][rows["energy"] == energy].item()


def phases(rng, *shape):
    return exp(2j * pi * rng.random(shape))


def waves(energy, sites, chains):
    """ψ₁ to ψ_sites from the chain's own equation, with ψ₀ = 0 and ψ₁ = 1."""
    rng = np.random.default_rng(0)
    psi = [np.zeros(chains), np.ones(chains)]
    for _ in range(sites - 1):
        psi.append((energy * psi[-1] - phases(rng, chains) * psi[-2]) / phases(rng, chains))
    return np.array(psi[1:])


def assert_mean(samples, expected):
    """Independent samples have this mean, within four standard errors."""
    assert abs(np.mean(samples) - expected) < 4 * np.std(samples) / sqrt(len(samples))


def matrix(upper, lower):
    return np.diag(upper, 1) + np.diag(lower, -1)


def test_every_problem_has_a_test_of_its_key():
    assert 8 <= len(NAMES) <= 10
    for name in NAMES:
        assert f"test_key_{name.replace('-', '_')}" in globals()


@pytest.mark.parametrize("name", NAMES)
def test_the_example_runs_in_at_most_three_statements(name):
    names = {"nhdash": nhdash, "np": np}
    test = doctest.DocTestParser().get_doctest(Problem(name).example, names, name, None, 0)
    assert 1 <= len(test.examples) <= 3
    assert all(";" not in each.source and each.source.count("\n") == 1 for each in test.examples)
    assert doctest.DocTestRunner(verbose=False).run(test).failed == 0


@pytest.mark.parametrize("name", NAMES)
def test_the_keys_open_a_tab_with_the_named_plots(name):
    problem = Problem(name)
    assert set(problem.plots) <= set(charts(Dashboard(**problem.settings)))


@pytest.mark.parametrize(
    ("value", "right", "wrong"),
    [
        (0.17343, "0.1734", "0.1735"),
        (1.3504, "1.350", "1.351"),
        (7.469e-6, r"7.5 \times 10^{-6}", r"7.5 \times 10^{-5}"),
        (6.83e5, r"6.8 \times 10^5", r"6.9 \times 10^5"),
        (1.1e-8, "10^{-8}", "10^{-9}"),
    ],
)
def test_a_number_is_held_to_its_last_digit(value, right, wrong):
    assert NUMBER.findall(f"${right}$, {wrong}.") == [right, wrong]
    assert rounds_to(value, right)
    assert not rounds_to(value, wrong)


def test_key_01_transfer_matrices():
    key, gamma = Problem("01-transfer-matrices"), solved(1)
    key.has_numbers(gamma, 1 / gamma, sqrt(tabled("variance", "variance", 1) / 10_000))
    key.says(f"about {log(1e6) / gamma:.0f} sites", "10,000 sites", r"1/\gamma =")

    key.says(
        r"Ee^{-i\theta_n} & -e^{i(\chi_n-\theta_n)} \\ 1 & 0",
        r"|\det M_n| = 1",
        r"\varphi = \arg E + \alpha - \chi_n + \pi",
    )
    energy, product = 0.6 + 0.8j, np.eye(2)
    now, before = 1, 1
    for forward, back in phases(np.random.default_rng(0), 20, 2):
        product = np.array([[energy / forward, -back / forward], [1, 0]]) @ product
        after, ratio = (product @ [1, 1])[0], now / before
        assert forward * after + back * before == pytest.approx(energy * now)
        phi = np.angle(energy) + np.angle(ratio) - np.angle(back) + pi
        assert abs(after / now) == pytest.approx(abs(1 / abs(ratio) + abs(energy) * exp(1j * phi)))
        now, before = after, now
    assert np.linalg.svd(product, compute_uv=False).prod() == pytest.approx(1)
    logs = log(abs(waves(energy, 600, 1000)))
    assert_mean((logs[-1] - logs[99]) / 500, gamma)


def test_key_02_one_step():
    key = Problem("02-one-step")
    energy, u = key.given("1.5"), 1 / 2
    low, high = abs(energy - u), energy + u

    def below(r):
        return np.arccos((u**2 + energy**2 - r**2) / (2 * u * energy)) / pi

    def density(r):
        return 2 * r / (pi * sqrt((high**2 - r**2) * (r**2 - low**2)))

    key.says(
        r"r^2 = u^2 + E^2 + 2uE\cos\varphi",
        r"\frac{1}{\pi}\arccos\frac{u^2 + E^2 - r^2}{2uE}",
        r"P_1 = \frac{2r}{\pi\sqrt{(T_+^2 - r^2)(r^2 - T_-^2)}}",
        "x^{-1/2}",
        r"\arccos(1/6)/\pi",
    )
    landed = abs(u + energy * exp(2j * pi * (np.arange(10**6) + 0.5) / 10**6))
    for r in 1.1, 1.5, 1.9:
        assert np.mean(landed < r) == pytest.approx(below(r), abs=3e-6)
        assert quad(density, low, r)[0] == pytest.approx(below(r))
    assert density(low + 1e-8) / density(low + 4e-8) == pytest.approx(2)
    assert density(high - 1e-8) / density(high - 4e-8) == pytest.approx(2)
    assert below(1.5) == pytest.approx(np.arccos(1 / 6) / pi)
    key.says(f"T_- = {landed.min():.6g}", f"T_+ = {landed.max():.6g}")
    key.says("u = 1/r_0", "P_1(1.5)", r"\cos\varphi = 0")
    key.has_numbers(key.given("1.5"), density(1.5), below(1.5), np.median(landed))


def test_key_03_large_energies():
    key = Problem("03-large-energies")
    excess = nhdash.curves(1.8).gamma_excess[0]
    assert excess == pytest.approx(tabled("edge", "gamma_excess", 1.8), rel=1e-3)
    key.has_numbers(key.given("2.5"), solved(2.5), key.given("1.8"), excess)
    key.says(r"For $E \ge 2$", "For $E < 2$")
    assert nhdash.curves(2).gamma_excess[0] == 0 < nhdash.curves(1.98).gamma_excess[0]

    key.says(r"r_{\min} = \frac{E + \sqrt{E^2 - 4}}{2}", r"r_{\max} = E + 1/r_{\min}")
    low = (2.5 + sqrt(2.5**2 - 4)) / 2
    high = 2.5 + 1 / low
    key.says(f"[{low:g}, {high:g}]")
    psi = abs(waves(2.5, 60, 20_000))
    ratios = psi[10:] / psi[9:-1]
    assert low <= ratios.min() < low + 0.01
    assert high - 0.01 < ratios.max() <= high
    assert_mean(log(ratios).mean(axis=0), log(2.5))

    key.says(r"\gamma - \log E = \left\langle \log\max\left(\frac{1}{Er}, 1\right) \right\rangle")
    psi = abs(waves(1.3, 60, 20_000))
    terms = log(np.maximum(psi[29:-1] / (1.3 * psi[30:]), 1))
    assert_mean(terms.mean(axis=0), tabled("curves", "gamma", 1.3) - log(1.3))


def test_key_04_mean_intensity():
    key = Problem("04-mean-intensity")

    def means(energy, sites):
        x = [0, 1]
        while len(x) <= sites:
            x.append(energy**2 * x[-1] + x[-2])
        return x

    def rate(energy):
        return log((energy**2 + sqrt(energy**4 + 4)) / 2)

    key.says("x_{n+1} = E^2 x_n + x_{n-1}", r"\lambda = \log\frac{E^2 + \sqrt{E^4 + 4}}{2}")
    for energy in 0.7, 1, 1.7:
        assert_mean(abs(waves(energy, 10, 50_000)[-1]) ** 2, means(energy, 10)[10])
        *_, before, last = means(energy, 100)
        assert log(last / before) == pytest.approx(rate(energy))
        assert rate(energy) > 2 * tabled("curves", "gamma", energy)
    key.says(r"\lambda \approx E^2/2", r"\lambda/(2\gamma) \to \pi/2")
    assert rate(0.01) == pytest.approx(0.01**2 / 2)
    assert rate(0.01) / (2 * tabled("curves", "gamma", 0.01)) == pytest.approx(pi / 2, rel=1e-4)

    key.says(f"x_{{10}} = {means(1, 10)[10]}", "At $n = 100$", r"2\gamma =", r"rate $2\gamma$")
    key.has_numbers(rate(1), 2 * solved(1), exp(100 * (rate(1) - 2 * solved(1))))


def test_key_05_spread():
    key = Problem("05-spread")
    table = nhdash.curves([3, 0.1, 1, 1.7, 0.05, 10], variance=True)
    ratio = table.variance / table.gamma
    key.has_numbers(
        *(1 / (2 * 3**4), table.variance[0]),
        *(ratio[1], key.given("0.1"), ratio[2], ratio[3], key.given("1.7")),
        *(table.energy[4], ratio[4]),
    )
    key.says("0.00617 at $E = 3$", "0.00627$ at $E = 3$", "0.446 at $E = 1$", "far below 1")
    assert table.variance[2] == pytest.approx(tabled("variance", "variance", 1), abs=2e-6)
    assert table.variance[3] == pytest.approx(tabled("variance", "variance", 1.7), abs=2e-6)

    key.says(r"\sum_{k \ge 1} \frac{(-1)^{k+1}}{k}\, u^k \cos k\varphi")
    k = np.arange(1, 40)
    fourier = np.sum((-1) ** (k + 1) / k * 0.4**k * cos(k * 0.9))
    assert fourier == pytest.approx(log(abs(1 + 0.4 * exp(0.9j))))

    key.says(r"\sigma^2 = \frac{1}{2}\sum_{k \ge 1} \frac{\langle (Er)^{-2k} \rangle}{k^2}")
    logs = log(abs(waves(2.2, 60, 20_000)))
    steps = np.diff(logs[19:], axis=0) - log(2.2)
    variance = tabled("variance", "variance", 2.2)
    assert_mean(steps.sum(axis=0) ** 2 / len(steps), variance)
    assert_mean((steps[1:] * steps[:-1]).mean(axis=0), 0)
    u = exp(-steps) / 2.2**2
    assert_mean(sum(u ** (2 * k) / k**2 for k in range(1, 9)).mean(axis=0) / 2, variance)
    key.says(r"\sigma^2 \approx 1/(2E^4)")
    assert table.variance[5] == pytest.approx(1 / (2 * 10**4), rel=1e-3)


def test_key_06_thouless():
    key = Problem("06-thouless")
    table = nhdash.curves([0.99, 1, 1.01])
    low, middle, high = table.gamma
    slope, inside = (high - low) / 0.02, table.integrated_dos[1]
    spectra = [nhdash.spectrum("phase", 500, seed=seed).eigenvalues for seed in range(20)]
    counted = np.mean(np.abs(spectra) < 1, axis=1)
    mean, error = counted.mean(), counted.std(ddof=1) / sqrt(20)
    assert abs(mean - inside) < 2 * error
    key.says(r"N(1) \approx")
    key.has_numbers(
        1 / pi**2, key.given("0.99"), low, key.given("1.01"), high, slope, inside, mean, error
    )

    key.says(r"\log|\psi_{L+1}| = \sum_j \log|E - E_j|")
    forward, back = phases(np.random.default_rng(0), 2, 40)
    now, before = 1, 0
    for ahead, behind in zip(forward, back, strict=True):
        now, before = (1.2 * now - behind * before) / ahead, now
    eigenvalues = np.linalg.eigvals(matrix(forward[:-1], back[1:]))
    assert log(abs(now)) == pytest.approx(log(abs(1.2 - eigenvalues)).sum())

    key.says(r"\gamma(E) = \int \rho(z) \log|E - z| \, d^2z", r"N = E\gamma'")
    assert_mean(log(np.abs(1 - np.array(spectra))).mean(axis=1), tabled("curves", "gamma", 1))
    quotient = (solved(0.801) - solved(0.799)) / 0.002
    assert 0.8 * quotient == pytest.approx(tabled("curves", "integrated_dos", 0.8), rel=1e-5)
    key.says(r"\rho = \frac{N'}{2\pi E} = \frac{\gamma'' + \gamma'/E}{2\pi}")
    curvature = (high - 2 * middle + low) / 0.01**2
    assert (curvature + slope) / (2 * pi) == pytest.approx(tabled("curves", "rho", 1), rel=1e-3)
    key.says(r"N \approx E^2/\pi", r"\rho(0) = 1/\pi^2")
    assert tabled("curves", "integrated_dos", 0.01) == pytest.approx(0.01**2 / pi, rel=1e-4)
    assert tabled("curves", "rho", 0.01) == pytest.approx(1 / pi**2, rel=1e-4)


def test_key_07_bound_state():
    key = Problem("07-bound-state")
    key.says("requires $E = 1/q - q", "E = 2q", r"q = 1/\sqrt{3}", r"E = 2/\sqrt{3}")
    key.says("require $E = 1/q - q", r"\psi_0 = \psi_1 = 1", "E = 1 + q", "q = 1/2", "E = 3/2")
    n, levels = np.arange(-40, 41), []
    for last, q, energy in (0, 1 / sqrt(3), 2 / sqrt(3)), (1, 1 / 2, 3 / 2):
        s, t = np.where(n > last, -1, 1), np.where(n < 0, -1, 1)
        assert np.sum(s[:-1] * t[1:] == 1) == last + 2
        values, vectors = np.linalg.eig(matrix(s[:-1], t[1:]))
        top = values.real.argmax()
        assert values[top] == pytest.approx(energy) == 1 / q - q
        state = vectors[:, top] / vectors[n == 0, top]
        assert state == pytest.approx(q ** np.maximum(-n, np.maximum(n - last, 0)), abs=1e-8)
        levels.append(values[top].real)

    peak, there = nhdash.peak(), nhdash.curves(levels[0]).rho[0]
    assert peak.energy.value - levels[0] > 100 * peak.energy.error
    assert peak.rho.value == pytest.approx(tabled("curves", "rho", 1.17), abs=1e-6)
    percent = 100 * (peak.rho.value / there - 1)
    key.has_numbers(levels[0], peak.energy.value, peak.rho.value, there, percent)


def test_key_08_best_order():
    key = Problem("08-best-order")
    energy, scale = key.given("0.5"), key.given("5.2")
    series, table = nhdash.series(60), reference("series")
    assert series.coefficients[np.isin(series.powers, table["power"])] == pytest.approx(
        table["coefficient"][table["power"] <= 60]
    )
    powers, terms = series.powers, series.coefficients * energy**series.powers
    misses = abs(terms.cumsum() - tabled("curves", "gamma", energy))
    key.has_numbers(
        *(scale / energy, energy**2 / (2 * pi) + energy**4 / (6 * pi**2), solved(energy)),
        *(misses.min(), abs(terms).min(), misses[powers == 28].item()),
    )
    key.says(
        f"The best order is {powers[misses.argmin()]}",
        f"that of order {powers[abs(terms).argmin()]}",
        "By order 28",
    )

    key.says("(pE/A)^2", r"p \approx A/E", r"\sqrt{2\pi A/E}\,e^{-A/E}")
    small, orders = 0.05, np.arange(2, 400, 2)
    sizes = exp([lgamma(p + 1) + p * log(small / scale) for p in orders])
    assert sizes[-1] / sizes[-2] == pytest.approx((orders[-1] * small / scale) ** 2, rel=0.01)
    assert orders[sizes.argmin()] == pytest.approx(scale / small, abs=2)
    stirling = sqrt(2 * pi * scale / small) * exp(-scale / small)
    assert sizes.min() / stirling == pytest.approx(1, rel=0.01)


def test_key_09_hatano_nelson():
    key, w, h = Problem("09-hatano-nelson"), 1, 1

    def exponent(energy):
        return np.arccosh((energy.real + 1j * (abs(energy.imag) + w)) / 2).real

    top = brentq(lambda y: exponent(1j * y) - h, 0, 9)
    end = brentq(lambda x: exponent(x) - h, 0, 9)
    key.has_numbers(exponent(0), top, end)
    key.says("At $h = 1$")
    gamma, error = nhdash.lyapunov("hn-cauchy", [1.350j, 2.793], 1e6)
    assert np.all(abs(gamma - h) < 2 * error)

    key.says(r"E + iw = 2\cosh(h + ik)", r"x = 2\cosh h \cos k", r"y = 2\sinh h \sin k - w > 0")
    k = np.linspace(0.5, pi - 0.5, 9)
    arc = 2 * np.cosh(h) * cos(k) + 1j * (2 * np.sinh(h) * np.sin(k) - w)
    assert arc + 1j * w == pytest.approx(2 * np.cosh(h + 1j * k))
    assert exponent(arc) == pytest.approx(h)
    key.says(r"2\sinh h > w", r"h_c = \operatorname{arcsinh}(w/2)")
    assert exponent(0) == pytest.approx(np.arcsinh(w / 2))

    def ring(potential, bias):
        shift = np.roll(np.eye(len(potential)), 1, axis=1)
        return np.diag(potential) + exp(bias) * shift + exp(-bias) * shift.T

    potentials = w * np.random.default_rng(0).standard_cauchy((12, 200))
    assert not np.linalg.eigvals(ring(potentials[0], 0.2)).imag.any()
    spectra = [np.linalg.eigvals(ring(potential, h)) for potential in potentials]
    assert_mean([exponent(each[each.imag > 0]).mean() for each in spectra], h)
    assert_mean([each.imag.max() for each in spectra], top)

    key.says(r"\psi_n = e^{-hn}\phi_n")
    gauge, biased = exp(-h * np.arange(20)), np.triu(np.tril(ring(potentials[0, :20], h), 1), -1)
    similar = biased * gauge / gauge[:, None]
    assert similar == pytest.approx(similar.T)
