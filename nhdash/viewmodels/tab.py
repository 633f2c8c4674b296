"""What the view models of all tabs have in common."""

from collections.abc import Mapping
from typing import Any, ClassVar, NamedTuple

import param

from nhdash.core.chains.models import MODELS
from nhdash.core.curves import Curves, solve_overview, solve_row
from nhdash.core.density import trace_density
from nhdash.core.montecarlo.run import TOO_SHORT_TO_MIX, Run
from nhdash.core.results import Estimate, superscript
from nhdash.inputs import InputError
from nhdash.runs.desk import Desk
from nhdash.runs.pool import Kind, Pool
from nhdash.viewmodels.choices import Choices

PENDING = "…"
NOT_UNIQUE = "At E = 0, P is not unique: the solver shows the limit E → 0."
AT_BUDGET = "The run has used its step budget. Raise it, or Reset."

Readouts = dict[str, str]


class Pausable(NamedTuple):
    """Work that a link can pause part of the way: its name on the desk, and how far it can go."""

    name: str
    most: int


class TabModel(param.Parameterized):
    """A tab's results are its parameters. `plan` asks for them, and is called every frame."""

    subject = MODELS["phase"].label
    uses_energy = True
    # By the name that each has in a link's key `reached`. A tab's main Monte Carlo run is "run".
    pausable: ClassVar[dict[str, Pausable]] = {}

    def __init__(self, choices: Choices, pool: Pool) -> None:
        super().__init__()
        self.choices, self.desk = choices, Desk(pool)
        self.problems: list[str] = []

    def plan(self) -> None:
        raise NotImplementedError

    def readouts(self) -> Readouts:
        """The numbers beside the plots."""
        raise NotImplementedError

    def remarks(self) -> list[str]:
        """What a reader must know to trust this tab's numbers."""
        return []

    @property
    def can_pause(self) -> bool:
        return bool(self.pausable)

    def reached(self, caught_up: bool = False) -> dict[str, int]:
        """How far each piece of `pausable` work has got, or will have once it has `caught_up`."""
        count_of = self.desk.stopping_point if caught_up else self.desk.reached
        counts = {key: count_of(work.name) for key, work in self.pausable.items()}
        return {key: count for key, count in counts.items() if count}

    def go_to(self, reached: Mapping[str, int]) -> None:
        """Repeat the work up to where it once `reached`."""
        self.desk.go_to({self.pausable[key].name: count for key, count in reached.items()})

    def show_latest(self) -> None:
        """Bring up to date any result that is refreshed less often than its run."""

    def step(self) -> None:
        self.desk.step()

    def poll(self) -> None:
        """Take in what is ready, and ask for what is missing."""
        self.desk.begin(playing=not self.choices.paused)
        try:
            self.plan()
            self.problems = [_problem(name, error) for name, error in self.desk.errors.items()]
        except InputError as error:
            self.param.update(
                {name: self.param[name].default for name in self.param if name != "name"}
            )
            self.problems = [str(error)]
        finally:
            self.desk.end()

    def _need_table(self) -> Curves:
        return self.desk.need("the curves", Kind.STAPLE, solve_overview) or Curves.EMPTY

    def _need_trace(self) -> Any:
        return self.desk.need("P", Kind.ANSWER, trace_density, self.choices.E)

    def _need_row(self, table: Curves) -> Curves:
        """The solver's values at the chosen energy."""
        row = table[table.energy == self.choices.E]
        return row or self.desk.need("γ and ρ", Kind.ANSWER, solve_row, self.choices.E) or row

    def _run_remarks(self, run: Run | None) -> list[str]:
        said = [TOO_SHORT_TO_MIX] if run and not run.mixed else []
        # Only while paused, which is when Step and Play would seem to do nothing.
        if run and self.choices.paused and run.steps >= self.choices.steps:
            said.append(AT_BUDGET)
        return said

    def _progress(self, name: str) -> Readouts:
        stream = self.desk.streams.get(name)
        steps, rate = (stream.steps, stream.rate) if stream else (0, 0)
        return {"steps": count_text(steps), "steps/s": count_text(round(rate)) if rate else "–"}


def _problem(name: str, error: Exception) -> str:
    return (
        f"Computing {name} failed ({type(error).__name__}: {error}). Reset (the R key) tries again."
    )


def count_text(count: int) -> str:
    """12 345 in full, and from a million on as 1.23×10⁶."""
    if count < 10**6:
        return f"{count:,}".replace(",", "\u202f")
    digits, power = f"{count:.2e}".split("e")
    return f"{digits}×10{superscript(int(power))}"


def solved_text(row: Curves, name: str, error_name: str) -> str:
    """One of the solver's values, to the digits that its error allows."""
    if not row:
        return PENDING
    value, error = float(getattr(row, name)[0]), float(getattr(row, error_name)[0])
    if not row.resolved[0] and value == 0:
        return f"< {error:.0e}"
    return Estimate(value, error).significant()
