"""A run of the paper's chain: the errors of its histogram, and how it grows by blocks."""

from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar, Self, TypeVar

import numpy as np

from nhdash.computing import parallel
from nhdash.computing.lanes import LANES
from nhdash.computing.results import Floats, LongWork, finish, short_repr
from nhdash.core.montecarlo.blocks import Block, Settings, walk_blocks
from nhdash.core.montecarlo.focused import steps_per_visit
from nhdash.core.montecarlo.histogram import Histogram, Tally, with_bunches
from nhdash.core.montecarlo.histogram import group_mean as group_mean
from nhdash.inputs import check_steps
from nhdash.inputs.arguments import RealLike

TOO_SHORT_TO_MIX = (
    "The run is too short to mix: at so small an energy the chains stay near their start, so the "
    "histogram's errors are large. The solver is far more accurate here."
)
# Below this energy a chain stays near a bin for dozens of steps.
_SLOW_BELOW = 0.2
# Long runs are shared out in tasks of about this much work. A checkpoint has to wait for one.
_TASK_SECONDS = 1


@dataclass(frozen=True, eq=False)
class Run(Histogram):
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
    def _grid(self) -> tuple[float, float, int]:
        return *self.settings.window, self.settings.bins

    @property
    def _angles(self) -> int:
        return self.settings.angles

    @property
    def _event(self) -> float:
        """About the hits that one more visit of a chain would add to a bin."""
        settings = self.settings
        rows = min(self.steps / LANES, settings.block_rows)
        return 1 + settings.angles * steps_per_visit(
            settings.energy, settings.window, settings.bins, rows
        )

    @property
    def density_error(self) -> Floats:
        """The error of `density`, and never less than one hit."""
        settings, errors = self.settings, self._scatter
        if settings.linear and not self.mixed:  # its chains do not start from their limit
            return np.full(settings.bins, np.inf)
        if settings.focused or settings.energy < _SLOW_BELOW:
            errors = with_bunches(errors * self.steps, self.hits, self._event) / self.steps
        return np.maximum(errors, 1 / self.steps) * (settings.scale / settings.angles)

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


R = TypeVar("R", bound=Run)


def grow(run: R, total: int, spread: parallel.Spread | None = None) -> Generator[R | None]:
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
            reached = index * size + done
            is_longer = 0 < done < steps and reached > run.steps
            yield type(run)(settings, reached, whole, block.copy()) if is_longer else None
        if steps == size:
            whole, block = whole + block.tally(size), None
            if (index + 1) * size < total:  # a block that came finished has yielded nothing
                yield type(run)(settings, (index + 1) * size, whole)
    yield type(run)(settings, total, whole, block)
