"""A Monte Carlo run: its histogram with errors, and how it grows."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeVar

import numpy as np

from nhdash.computing import parallel
from nhdash.computing.lanes import GROUPS, LANES
from nhdash.computing.results import (
    Counts,
    Estimate,
    Floats,
    LongWork,
    finish,
    pandas_table,
    short_repr,
)
from nhdash.core.montecarlo.blocks import Block, Settings, Tally, walk_blocks
from nhdash.core.montecarlo.focused import steps_per_visit
from nhdash.inputs import check_steps
from nhdash.inputs.arguments import RealLike

if TYPE_CHECKING:
    import pandas as pd

TOO_SHORT_TO_MIX = (
    "The run is too short to mix: at so small an energy the chains stay near their start, so the "
    "histogram's errors are large. The solver is far more accurate here."
)
# Below this energy a chain stays near a bin for dozens of steps.
_SLOW_BELOW = 0.2
# Long runs are shared out in tasks of about this much work. A checkpoint has to wait for one.
_TASK_SECONDS = 1
_GROUP_NUMBERS = np.arange(GROUPS)


@dataclass(frozen=True, eq=False)
class Run:
    """The first `steps` steps of a run. Errors are standard errors, from independent chains."""

    settings: Settings
    steps: int
    _whole: Tally = field(repr=False)
    # The block under way. Of a saved run only its tally is left, and growing walks it again.
    _rest: Block | Tally | None = field(default=None, repr=False)

    _SHOWN: ClassVar[tuple[str, ...]] = ()  # the estimates in the repr

    def __repr__(self) -> str:
        settings, verdict = self.settings, {}
        if not self.mixed:
            verdict["mixed"] = False
        elif self.steps:
            verdict = {name: getattr(self, name) for name in self._SHOWN}
        return short_repr(
            self,
            energy=settings.energy,
            steps=self.steps,
            seed=settings.seed,
            bins=settings.bins,
            window=settings.window,
            **({"focused": True} if settings.focused else {}),
            **verdict,
        )

    @cached_property
    def _tally(self) -> Tally:
        if isinstance(self._rest, Block):
            return self._whole + self._rest.tally(self.steps % self.settings.block_steps)
        return self._rest or self._whole

    @property
    def mixed(self) -> bool:
        """False at an energy so small that the chains could not be given their burn-in."""
        return self.settings.mixes

    @property
    def edges(self) -> Floats:
        """The edges of the histogram's bins."""
        return self.settings.edges.copy()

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
    def _group_hits(self) -> Counts:
        return self._tally.hits if self.settings.focused else self._tally.counts[1:-1]

    @property
    def hits(self) -> Counts:
        """The tried angles that landed in each bin. Unless the run is focused, that is `counts`."""
        return self._group_hits.sum(axis=1)

    @property
    def _event(self) -> float:
        """About the hits that one more visit of a chain would add to a bin."""
        settings = self.settings
        rows = min(self.steps / LANES, settings.block_rows)
        return 1 + settings.angles * steps_per_visit(
            settings.energy, settings.window, settings.bins, rows
        )

    @property
    def density(self) -> Floats:
        """The mean of P over each bin."""
        return self.hits * (self.settings.scale / (self.steps * self.settings.angles))

    @property
    def density_error(self) -> Floats:
        """The error of `density`, and never less than one hit."""
        settings, (_, errors) = self.settings, group_mean(self._group_hits, self.steps)
        if settings.linear and not self.mixed:  # its chains do not start from their limit
            return np.full(settings.bins, np.inf)
        if settings.focused or settings.energy < _SLOW_BELOW:
            errors = with_bunches(errors * self.steps, self.hits, self._event) / self.steps
        return np.maximum(errors, 1 / self.steps) * (settings.scale / settings.angles)

    def _mean(self, totals: Floats) -> Estimate:
        return Estimate(*map(float, group_mean(totals, self.steps)))

    def refine(self, steps: RealLike, *, threads: RealLike | None = None) -> Self:
        """Add steps, with exactly the result that one longer run would have given.

        Parameters
        ----------
        steps : int
            How many steps to add: at least 1, and no more than brings the total to 10¹⁵.
        threads : int, optional
            From 1 to 256; by default, one for each core. It does not change the result.

        Returns
        -------
        Sample or LinearSample
            A new run of the same kind. This one is left as it is.
        """
        total = check_steps(self.steps + check_steps(steps))
        return finish(grow(self, total, parallel.threads(threads)))

    def to_pandas(self) -> pd.DataFrame:
        """The histogram as `nhdash sample --format csv` writes it, as a pandas DataFrame.

        Its columns are `r_low`, `r_high`, `counts`, `density` and `density_error`. A focused run
        adds its `hits`, as `focused_hits`.
        """
        return pandas_table(histogram_columns(self))


def with_bunches(errors: Floats, hits: Counts, least: float) -> Floats:
    """The errors of `hits` that come in bunches of at least this size, which a bin may miss."""
    # The size of a bin's own bunches is their variance over their number.
    bunch = np.maximum(errors**2 / np.maximum(hits, 1), least)
    # After n bunches, the mean is two of its own errors higher at n + 2·(1 + √(n + 1)).
    return bunch + np.hypot(errors, bunch)


def bin_columns(
    edges: Floats, counts: Counts, density: Floats, error: Floats
) -> dict[str, Floats | Counts]:
    """The columns of any histogram of r."""
    return {
        "r_low": edges[:-1],
        "r_high": edges[1:],
        "counts": counts,
        "density": density,
        "density_error": error,
    }


def histogram_columns(run: Run) -> dict[str, Floats | Counts]:
    """The columns of a run's table."""
    hits = {"focused_hits": run.hits} if run.settings.focused else {}
    return {**bin_columns(run.edges, run.counts, run.density, run.density_error), **hits}


R = TypeVar("R", bound=Run)


def group_steps(steps: int) -> Counts:
    """How many of a run's steps each group took."""
    return steps // GROUPS + (steps % GROUPS > _GROUP_NUMBERS)


def group_mean(totals: Any, steps: int) -> tuple[Any, Any]:
    """The mean a step and its standard error, from the totals of each group in the last axis."""
    mean = totals.sum(axis=-1) / steps
    if (groups := min(steps, GROUPS)) < 2:
        return mean, np.full_like(mean, np.inf)
    scatter = totals - mean[..., None] * group_steps(steps)
    return mean, np.sqrt(np.einsum("...g,...g", scatter, scatter) * groups / (groups - 1)) / steps


def grow(run: R, total: int, spread: parallel.Spread | None = None) -> LongWork[R]:
    """Long work: extend a run to `total` steps. A spread shares out its whole blocks."""
    latest = run
    if spread is not None:
        for latest in _grow_by_blocks(run, total, spread):
            yield latest
    yield from grow_here(latest, total)


def _grow_by_blocks(run: R, total: int, spread: parallel.Spread) -> Iterator[R]:
    """A task is one block at first, and then as many as the last task's speed allows."""
    settings, size = run.settings, run.settings.block_steps
    indices, task_blocks = range(run.steps // size, total // size), 1

    def tasks() -> Iterator[tuple[Settings, range]]:
        left = indices
        while left:
            taken, left = left[:task_blocks], left[task_blocks:]
            yield settings, taken

    most = len(indices) // 256 + 1  # enough tasks to keep every core busy to the end
    for counts, sums, seconds, hits in spread(walk_blocks, tasks()):
        task_blocks = min(max(int(_TASK_SECONDS * len(sums) / max(seconds, 1e-3)), 1), most)
        whole = Tally(
            run._whole.counts + counts, sum(sums, run._whole.sums), run._whole.hits + hits
        )
        run = type(run)(settings, (run.steps // size + len(sums)) * size, whole)
        yield run


def grow_here(
    run: R, total: int, get_block: Callable[[Settings, int], Block] = Block
) -> LongWork[R]:
    """Long work: `grow` on this thread. `get_block` may give a block that is already under way."""
    if run.steps >= total:
        yield run
        return
    settings, whole, size = run.settings, run._whole, run.settings.block_steps
    block = run._rest.copy() if isinstance(run._rest, Block) else None
    for index in range(run.steps // size, -(-total // size)):
        block = block or get_block(settings, index)
        steps = min(size, total - index * size)
        for done in block.advance(steps):
            is_news = 0 < done < steps and index * size + done > run.steps
            yield type(run)(settings, index * size + done, whole, block.copy()) if is_news else None
        if steps == size:
            whole, block = whole + block.tally(size), None
            if (index + 1) * size < total:  # a block that came finished has yielded nothing
                yield type(run)(settings, (index + 1) * size, whole)
    yield type(run)(settings, total, whole, block)
