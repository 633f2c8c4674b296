"""The histogram of any Monte Carlo run, with errors from the scatter of independent groups."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from nhdash.computing.lanes import GROUPS
from nhdash.computing.results import Counts, Estimate, Floats, pandas_table
from nhdash.inputs import InputError, check_count, check_window

if TYPE_CHECKING:
    import pandas as pd

MAX_BINS = 100_000
NO_HITS = np.zeros((0, GROUPS), np.int64)
_GROUP_NUMBERS = np.arange(GROUPS)


@dataclass(frozen=True, eq=False)
class Tally:
    """Totals, with one column for each independent group of chains."""

    counts: Counts  # rows: below the window, each bin, above it
    sums: Floats  # rows: whatever the walk adds up, such as log r
    hits: Counts = field(default_factory=NO_HITS.copy)  # rows: each bin, if the run is focused

    def __add__(self, other: Tally) -> Tally:
        return Tally(self.counts + other.counts, self.sums + other.sums, self.hits + other.hits)


class Histogram(ABC):
    """So many steps, counted in the equal bins of a window.

    A subclass walks the chains. It knows how slowly they move, and so how far to trust `_scatter`.
    """

    steps: int

    @property
    @abstractmethod
    def _grid(self) -> tuple[float, float, int]:
        """The window's low and high ends, and the number of bins."""

    @property
    @abstractmethod
    def _tally(self) -> Tally:
        """The totals of all the steps."""

    @property
    @abstractmethod
    def density_error(self) -> Floats:
        """The standard error of `density`."""

    @property
    def edges(self) -> Floats:
        """The edges of the bins."""
        low, high, bins = self._grid
        return np.linspace(low, high, bins + 1)

    @property
    def counts(self) -> Counts:
        """The steps that fell in each bin."""
        return self._tally.counts[1:-1].sum(axis=1)

    @property
    def below(self) -> int:
        """The steps that fell below the window."""
        return int(self._tally.counts[0].sum())

    @property
    def above(self) -> int:
        """The steps that fell above the window."""
        return int(self._tally.counts[-1].sum())

    @property
    def hits(self) -> Counts:
        """The tried angles that landed in each bin. Unless the run is focused, that is `counts`."""
        return self._group_hits.sum(axis=1)

    @property
    def density(self) -> Floats:
        """The mean density over each bin."""
        return self.hits * (self._scale / max(self.steps * self._angles, 1))

    def to_pandas(self) -> pd.DataFrame:
        """The histogram as `nhdash sample --format csv` writes it, as a pandas DataFrame.

        Its columns are `r_low`, `r_high`, `counts`, `density` and `density_error`. A focused run
        adds its `hits`, as `focused_hits`.
        """
        return pandas_table(histogram_columns(self))

    @property
    def _angles(self) -> int:
        """How many angles a step tries. Counting tries only the one that the chain takes."""
        return 1

    @property
    def _scale(self) -> float:
        """Bins per unit of r."""
        low, high, bins = self._grid
        return bins / (high - low)

    @property
    def _group_hits(self) -> Counts:
        return self._tally.hits if self._tally.hits.size else self._tally.counts[1:-1]

    @property
    def _scatter(self) -> Floats:
        """The standard error of each bin's hits a step, as the groups show it."""
        return group_mean(self._group_hits, self.steps)[1]

    def _mean(self, totals: Floats) -> Estimate:
        return Estimate(*map(float, group_mean(totals, self.steps)))


def histogram_columns(run: Histogram) -> dict[str, Floats | Counts]:
    """The columns of a run's table."""
    return {
        "r_low": run.edges[:-1],
        "r_high": run.edges[1:],
        "counts": run.counts,
        "density": run.density,
        "density_error": run.density_error,
        **({"focused_hits": run.hits} if run._tally.hits.size else {}),
    }


def check_histogram(window: object, bins: object) -> tuple[tuple[float, float], int]:
    """A window and its number of bins, which double precision must be able to tell apart."""
    count, (low, high) = check_count("bins", bins, 1, MAX_BINS), check_window(window)
    if (high - low) / count < max(16 * math.ulp(max(abs(low), abs(high))), 1e-100):
        raise InputError(
            f"window: {low!r} to {high!r} is too narrow for {count} bins in double precision"
        )
    return (low, high), count


def group_steps(steps: int) -> Counts:
    """How many of a run's steps each group took."""
    return steps // GROUPS + (steps % GROUPS > _GROUP_NUMBERS)


def group_mean(totals: Floats | Counts, steps: int) -> tuple[Floats, Floats]:
    """The mean a step and its standard error, from the totals of each group in the last axis."""
    mean = totals.sum(axis=-1) / steps
    if (groups := min(steps, GROUPS)) < 2:
        return mean, np.full_like(mean, np.inf)
    scatter = totals - mean[..., None] * group_steps(steps)
    return mean, np.sqrt(np.einsum("...g,...g", scatter, scatter) * groups / (groups - 1)) / steps


def with_bunches(errors: Floats, hits: Counts, least: float) -> Floats:
    """The errors of `hits` that come in bunches of at least this size, which a bin may miss."""
    # The size of a bin's own bunches is their variance over their number.
    bunch = np.maximum(errors**2 / np.maximum(hits, 1), least)
    # After n bunches, the mean is two of its own errors higher at n + 2·(1 + √(n + 1)).
    return bunch + np.hypot(errors, bunch)
