"""Eigenvalues and eigenvectors that double precision cannot resolve, in FLINT's ball arithmetic.

The entries count as exact. The Ehrlich–Aberth iteration improves a group of roots, and each value
of the polynomial is taken in as many bits as its ball shows to be needed. That iteration closes in
on a tight cluster only slowly, so Schröder's step for a multiple root is tried between its sweeps.
"""

import cmath
import itertools
import math
import operator
import threading
from collections.abc import Generator, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import scipy
from flint import acb, acb_mat, acb_poly, arb, ctx

from nhdash.chains.models.matrix import Tridiagonal
from nhdash.computing.results import Complexes, Counts, Floats, T

# Work that pauses often, and returns a T.
Pausing = Generator[None, None, T]

# FLINT has one precision for all threads.
_PRECISION_LOCK = threading.RLock()
# FLINT's error bounds widen at each product, so stretches of sites become polynomials first.
_STRETCH = 32
# A root has settled when its step is this fraction of its distance from the nearest other.
_SETTLED = 2.0**-55
# Not a direction in which a matrix is likely to have a symmetry.
_ASKEW = cmath.exp(0.7j)


class TooHardError(Exception):
    """The budget is spent."""


class Budget:
    """Work that may still be done. It counts operations, so results do not depend on the machine.

    A unit is one site's share of evaluating det(E − H) at low precision: a microsecond or two.
    """

    def __init__(self, units: float) -> None:
        self.left = units

    def spend(self, units: float, bits: int = 0) -> None:
        self.left -= units * (1 + (bits / 700) ** 1.5)
        if self.left < 0:
            raise TooHardError


class Root(NamedTuple):
    """A true root lies within about `error` of `value`. A repeated one was never split."""

    value: acb
    error: arb
    repeated: bool

    def is_on(self, axis: float) -> bool:
        """Whether it has this imaginary part, given that its mirror image there is a root too.

        Within its error of a simple root there is no other, so it is then its own image.
        """
        is_alone = not self.repeated or float(self.error) == 0
        return is_alone and bool(abs(self.value.imag - axis) <= self.error)


class PreciseSubmatrix:
    """Some `sites` of a matrix, between which no bond is cut. Its methods raise TooHardError."""

    def __init__(self, matrix: Tridiagonal, sites: Counts, ring: bool, budget: Budget) -> None:
        budget.spend(2 * matrix.size)
        self._sites, self._ring, self._budget, self._bits = sites.tolist(), ring, budget, 256
        self._diagonal, self._upper, self._lower = (
            [acb(entry) for entry in entries.tolist()]
            for entries in (matrix.diagonal, matrix.upper, matrix.lower)
        )
        if not matrix.ring:
            self._upper[-1] = self._lower[-1] = acb(0)
        self._stretches: list[list[acb_poly]] = []
        self._loops = acb(0)

    def roots(
        self, values: Complexes, errors: Floats, others: Complexes, least_gap: int
    ) -> Pausing[list[Root]]:
        """The roots near `values`. Those within 2^`least_gap` of each other count as repeated.

        `others` are the rest of the submatrix's roots, which are only kept at a distance.
        """
        return self._in_precision(self._roots(values, errors, others, arb(2) ** least_gap))

    def log_state(self, root: Root, second: bool) -> Pausing[Floats]:
        """log |ψₙ| over the whole matrix, with its maximum at 0.

        A repeated root of a ring may have a `second` state, which is taken orthogonal to the first.
        """
        return self._in_precision(self._log_state(root, second and self._ring))

    def _in_precision(self, work: Pausing[T]) -> Pausing[T]:
        while True:
            with _PRECISION_LOCK, ctx.workprec(self._bits):
                try:
                    next(work)
                except StopIteration as end:
                    return end.value
            yield

    def _roots(
        self, values: Complexes, errors: Floats, others: Complexes, least_gap: arb
    ) -> Pausing[list[Root]]:
        count = len(values)
        turns = _ASKEW * np.exp(2j * np.pi * np.arange(count) / count)
        points = [
            (acb(value) + acb(turn) * (arb(error) / 1024 + least_gap)).mid()
            for value, error, turn in zip(values, errors, turns, strict=True)
        ]
        found: dict[int, Root] = {}
        while moving := [i for i in range(count) if i not in found]:
            steps = {}
            for i in moving:
                rest = points[:i] + points[i + 1 :]
                gap = _nearest(points[i], rest, others)
                step = yield from self._step(points[i], rest, others, gap * _SETTLED / 8)
                points[i], steps[i] = (points[i] - step).mid(), abs(step).mid()
                if steps[i] < gap * _SETTLED:
                    found[i] = Root(points[i], gap * _SETTLED, False)
                    del steps[i]
            for cluster in _clusters(points, steps):
                radius = yield from self._shrink(points, cluster, others, least_gap)
                if radius < least_gap:
                    found |= dict.fromkeys(cluster, Root(points[cluster[0]], 2 * radius, True))
        return [found[i] for i in range(count)]

    def _shrink(
        self, points: list[acb], cluster: Sequence[int], others: Complexes, least_gap: arb
    ) -> Pausing[arb]:
        """Move a cluster's points onto the least circle from which its roots look like one."""
        count, rest = len(cluster), [z for i, z in enumerate(points) if i not in cluster]

        def centre_from(centre: acb, radius: arb) -> Pausing[acb]:
            while radius < abs(centre) * arb(2) ** (64 - self._bits):
                yield from self._double_the_bits()
            point = (centre + radius * acb(_ASKEW)).mid()
            step = yield from self._step(point, rest, others, radius * _SETTLED)
            return (point - count * step).mid()

        centre = (sum((points[i] for i in cluster), acb(0)) / count).mid()
        first = radius = max(abs(points[i] - centre).mid() for i in cluster)
        centre, halvings = (yield from centre_from(centre, radius)), 2
        while halvings >= 2 and not radius < least_gap:
            smaller = max(radius * arb(2) ** -halvings, least_gap / 2)
            moved = yield from centre_from(centre, smaller)
            if abs(moved - centre) < smaller / 8:
                centre, radius, halvings = moved, smaller, 2 * halvings
            else:
                halvings //= 2
        if radius < first:
            for place, i in enumerate(cluster):
                turn = _ASKEW * cmath.exp(2j * math.pi * place / count)
                points[i] = (centre + radius * acb(turn)).mid()
        return radius

    def _step(self, point: acb, rest: list[acb], others: Complexes, slack: arb) -> Pausing[acb]:
        """Newton's step for the polynomial without the `rest` and the `others`, within `slack`."""
        while slack < abs(point) * arb(2) ** (8 - self._bits):
            yield from self._double_the_bits()
        while True:
            self._budget.spend(len(self._sites) + 3 * len(rest) + 50, self._bits)
            value, slope = yield from self._evaluate(point)
            with np.errstate(all="ignore"):
                far = complex(np.sum(1 / (complex(point) - others)))
            pull = sum((1 / (point - z) for z in rest), acb(far if cmath.isfinite(far) else 0))
            step = value / (slope - value * pull.mid())
            if step.rad() < slack:
                return step.mid()
            yield from self._double_the_bits()

    def _double_the_bits(self) -> Pausing[None]:
        self._bits, self._stretches = 2 * self._bits, []
        self._budget.spend(1, self._bits)
        yield  # which brings the new precision into force

    def _evaluate(self, point: acb) -> Pausing[tuple[acb, acb]]:
        """det(E − H) and its derivative."""
        if not self._stretches:
            yield from self._multiply_out()
        product, slope = acb_mat([[1, 0], [0, 1]]), acb_mat(2, 2)
        for number, polynomials in enumerate(self._stretches):
            entries = [polynomial(point) for polynomial in polynomials]
            stretch = acb_mat(2, 2, entries[:4])
            product, slope = (
                stretch * product,
                acb_mat(2, 2, entries[4:]) * product + stretch * slope,
            )
            if number % 32 == 0:
                yield
        if self._ring:
            return product.trace() - self._loops, slope.trace()
        return product[0, 0], slope[0, 0]

    def _multiply_out(self) -> Pausing[None]:
        """Each stretch's transfer matrix and its derivative, as polynomials in E."""
        self._budget.spend(8 * len(self._sites), self._bits)
        sites, stretches = self._sites, []
        for first in range(0, len(sites), _STRETCH):
            now, before = [acb_poly([1]), acb_poly([])], [acb_poly([]), acb_poly([1])]
            for n in sites[first : first + _STRETCH]:
                gap = acb_poly([-self._diagonal[n], 1])
                bond = self._upper[n - 1] * self._lower[n - 1]
                now, before = [gap * a - b * bond for a, b in zip(now, before, strict=True)], now
            stretches.append(now + before + [entry.derivative() for entry in now + before])
            yield
        self._stretches = stretches
        if self._ring:
            self._loops = math.prod(self._upper) + math.prod(self._lower)

    def _log_state(self, root: Root, second: bool) -> Pausing[Floats]:
        # Just off the root, where another submatrix with the same eigenvalue does not give 0/0.
        energy = (root.value + root.error * acb(_ASKEW)).mid()
        centre = yield from self._centre(energy)
        state = yield from self._column(energy, centre)
        if second:
            # A solution is fixed by two neighbouring sites, so their columns span them all.
            other = yield from self._column(energy, (centre + 1) % len(state))
            overlap = sum(a.conjugate() * b for a, b in zip(state, other, strict=True))
            share = overlap / sum(abs(a) ** 2 for a in state)
            rest = [(b - share * a).mid() for a, b in zip(state, other, strict=True)]
            noise = (root.error / _largest(self._upper + self._lower)).sqrt()
            state = rest if _largest(rest) > noise * _largest(state + other) else state
        top = _largest(state)
        with ctx.workprec(64):
            logs = [-math.inf if z.is_zero() else float((abs(z) / top).log()) for z in state]
        return np.array(logs)

    def _centre(self, energy: acb) -> Pausing[int]:
        """The site with the adjugate's largest diagonal entry, as in eigenvectors.py."""
        minors = yield from self._open_minors(energy, self._sites)
        if self._ring:
            closing = self._upper[-1] * self._lower[-1]
            inner = yield from self._open_minors(energy, self._sites[1:-1])
            for n, minor in enumerate(inner, 1):
                minors[n] -= closing * minor
        return self._sites[max(range(len(minors)), key=lambda n: abs(minors[n].mid()).mid())]

    def _column(self, energy: acb, centre: int) -> Pausing[list[acb]]:
        """A column of the adjugate. Without its site, the rest is an open chain."""
        size = len(self._diagonal)
        self._budget.spend(12 * size, self._bits)
        rest = [(centre + 1 + n) % size for n in range(size - 1)]
        left = yield from self._determinants(energy, [*rest, centre], forward=True)
        right = yield from self._determinants(energy, rest, forward=False)
        ahead = itertools.accumulate((self._lower[n - 1] for n in rest), operator.mul)
        behind = [*itertools.accumulate((self._upper[n] for n in reversed(rest)), operator.mul)]
        terms = zip(ahead, right, reversed(behind), left[:-1], strict=True)
        column = [left[-1], *((a * b + c * d).mid() for a, b, c, d in terms)]
        return column[size - centre :] + column[: size - centre]

    def _open_minors(self, energy: acb, sites: list[int]) -> Pausing[list[acb]]:
        """For each site, det(E − H) of the open chain of `sites` without that one."""
        left = yield from self._determinants(energy, sites, forward=True)
        right = yield from self._determinants(energy, sites, forward=False)
        return [a * b for a, b in zip(left, right, strict=True)]

    def _determinants(self, energy: acb, sites: list[int], forward: bool) -> Pausing[list[acb]]:
        """For each site, det(E − H) of the `sites` before it if `forward`, or else after it."""
        direction, now, before, found = 1 if forward else -1, acb(1), acb(0), []
        for n in sites[::direction]:
            found.append(now)
            behind = n - 1 if forward else n
            bond = self._upper[behind] * self._lower[behind]
            now, before = ((energy - self._diagonal[n]) * now - bond * before).mid(), now
            if len(found) % 1024 == 0:
                yield
        return found[::direction]


def _largest(entries: list[acb]) -> arb:
    return max(abs(entry).mid() for entry in entries)


def _nearest(point: acb, rest: list[acb], others: Complexes) -> arb:
    gaps = [abs(point - z).mid() for z in rest]
    if others.size:
        gaps.append(abs(point - acb(others[np.abs(others - complex(point)).argmin()])).mid())
    return min(gaps)


def _clusters(points: list[acb], steps: dict[int, arb]) -> Iterator[list[int]]:
    """Points that are no further apart than a few of their steps."""
    moving = list(steps)
    near = [
        [abs(points[i] - points[j]) < 3 * (steps[i] + steps[j]) for j in moving] for i in moving
    ]
    if moving:
        count, labels = scipy.sparse.csgraph.connected_components(np.array(near))
        for label in range(count):
            if len(members := np.flatnonzero(labels == label)) > 1:
                yield [moving[member] for member in members]
