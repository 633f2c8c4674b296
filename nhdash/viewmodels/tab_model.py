"""What the view models of all tabs have in common."""

import contextlib
from collections.abc import Iterator, Mapping
from contextvars import ContextVar
from typing import TYPE_CHECKING, ClassVar

import numpy as np
import param

from nhdash.chains.models.table import MODELS
from nhdash.inputs import InputError
from nhdash.jobs.pool import Pool
from nhdash.jobs.subscriptions import Computation, Subscriptions
from nhdash.viewmodels.choices import Choices
from nhdash.viewmodels.glossary import PHASE_CHAIN, Introduction
from nhdash.viewmodels.texts import Readouts

# The attributes that are read from a view model while a chart is made.
_read: ContextVar[set[str] | None] = ContextVar("read", default=None)
# param looks at these whenever a Parameter is read.
_PARAMS_OWN = frozenset(vars(param.Parameterized()))


class TabModel(param.Parameterized):
    """A tab's view model. A subclass declares each result as a Parameter, and sets it in `update`.

    Parameters
    ----------
    choices : Choices
        The dashboard's choices.
    pool : Pool
        The threads that run long work.

    Attributes
    ----------
    choices : Choices
        The dashboard's choices.
    subscriptions : Subscriptions
        The long work that the results come from.
    problems : list of str
        Why results are missing, in words.
    errors : list of Exception
        The exceptions behind the problems.
    pausable : tuple of Computation
        The work that obeys Pause and Step. A link says where each stands.
    subject : str
        The line under the page's name, which says which chain the tab is about.
    introduction : Introduction
        That chain's equations, and a sentence about them, for the side panel.
    uses_energy : bool
        Whether the page shows the controls of E.
    is_moving : bool
        Whether the next `update` will change the results, though no long work is under way.
    energy_note : str
        What stands in their place if it does not.

    Examples
    --------
    >>> import param
    >>> import nhdash
    >>> from nhdash.jobs.pool import shared_pool
    >>> from nhdash.viewmodels import Choices, TabModel
    >>> class FixedPoint(TabModel):
    ...     r = param.Number(doc="The fixed point of T₊")
    ...
    ...     def update(self):
    ...         self.r = nhdash.r_plus(self.choices.E)
    >>> tab = FixedPoint(Choices(E=1.5), shared_pool())
    >>> tab.poll()
    >>> tab.r
    2.0
    """

    problems = param.List([], item_type=str, doc="Why results are missing, in words")

    pausable: ClassVar[tuple[Computation, ...]] = ()
    energy_note: ClassVar[str] = "This tab does not depend on E."

    def __init__(self, choices: Choices, pool: Pool) -> None:
        super().__init__()
        self.choices, self.subscriptions = choices, Subscriptions(pool)
        self.errors: list[Exception] = []
        self._attributes: set[str] = set()  # as they were before the first update

    def update(self) -> None:
        """Set every result for the present choices. This runs many times a second, so be quick."""

    def readouts(self) -> Readouts:
        """The numbers beside the plots, as a dict of each label and its text.

        The text PENDING stands for a number that has not arrived, and HEADING makes a heading.
        """
        return {}

    def remarks(self) -> list[str]:
        """What a reader must know to trust this tab's numbers."""
        return []

    def sources(self) -> dict[str, str]:
        """What a download must record besides the choices, such as an opened file.

        A choice's key replaces its value there, and with an empty text leaves it out.
        """
        return {}

    @property
    def subject(self) -> str:
        return MODELS["phase"].label

    @property
    def introduction(self) -> Introduction:
        return PHASE_CHAIN

    @property
    def uses_energy(self) -> bool:
        return True

    @property
    def is_moving(self) -> bool:
        return False

    @property
    def can_pause(self) -> bool:
        return bool(self.pausable)

    @classmethod
    def result_names(cls) -> list[str]:
        """The Parameters that the subclass declares."""
        return [name for name in cls.param if name not in TabModel.param]

    @contextlib.contextmanager
    def noting_reads(self) -> Iterator[set[str]]:
        """Once the block has ended, the set holds the results that were read in it."""
        names: set[str] = set()
        token = _read.set(names)
        try:
            yield names
        finally:
            _read.reset(token)
        # Other state, such as a private attribute, may change with any result.
        others = {"param", "problems", *vars(self)} - {"choices", *_PARAMS_OWN}
        results = set(self.result_names())
        names |= results if names & others else set()
        names &= results

    def poll(self) -> None:
        """Take in what is ready, and ask for what is missing. Watchers run once all is set."""
        with (
            param.parameterized.batch_call_watchers(self),
            self.subscriptions.updating(not self.choices.paused, self.choices.revision),
        ):
            try:
                self._checked_update()
            except InputError as error:  # the choices make no sense together
                for name in self.result_names():
                    setattr(self, name, getattr(type(self), name))
                self.errors, self.problems = [error], [str(error)]
            else:
                failed = self.subscriptions.errors
                self.errors = list(failed.values())
                self.problems = [_problem(*each) for each in failed.items()]

    def _checked_update(self) -> None:
        """Name the mistakes in a subclass that would otherwise pass unnoticed."""
        self._attributes = self._attributes or set(vars(self))
        self.update()
        for name in vars(self).keys() - self._attributes:
            if not name.startswith("_"):
                raise AttributeError(
                    f"{type(self).__name__}.update sets {name}, which is not a Parameter, so no "
                    f"chart would follow it. Declare it, or call it _{name}."
                )
        for work in self.subscriptions.needed:
            if work.pausable_up_to and work not in self.pausable:
                raise ValueError(
                    f"List the Computation {work.key!r} in {type(self).__name__}.pausable"
                )

    def reached(self, caught_up: bool = False) -> dict[str, int]:
        """How far each piece of `pausable` work has got, or will have once it has `caught_up`."""
        counts = {work.key: self.subscriptions.reached(work, caught_up) for work in self.pausable}
        return {key: count for key, count in counts.items() if count}

    def go_to(self, reached: Mapping[str, int]) -> None:
        """Repeat the work up to where it once `reached`."""
        goals = {work: reached[work.key] for work in self.pausable if work.key in reached}
        self.subscriptions.go_to(goals)

    def step(self) -> None:
        """Move the `pausable` work on by one step."""
        self.subscriptions.step()

    def reset(self) -> None:
        """Start the `pausable` work again."""
        self.subscriptions.reset()

    def show_latest(self) -> None:
        """Before a download, renew any result that is refreshed less often than its run."""

    if not TYPE_CHECKING:  # or a type checker would accept any misspelt name

        def __getattribute__(self, name):
            if (names := _read.get()) is not None:
                names.add(name)
            return object.__getattribute__(self, name)

        def __setattr__(self, name, value):
            # param takes any object that it cannot compare for new, and would call the watchers.
            if not (name in self.param and is_same(getattr(self, name), value)):
                super().__setattr__(name, value)

    def __str__(self) -> str:
        return repr(self)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {', '.join(self.result_names())}>"


def is_same(first: object, second: object) -> bool:
    """Whether two results are known to be equal. A result is never changed in place."""
    if first is second:
        return True
    if isinstance(first, tuple | list) and isinstance(second, tuple | list):
        return len(first) == len(second) and all(map(is_same, first, second))
    plain = isinstance(first, str | int | float | complex | np.number)
    return plain and type(first) is type(second) and bool(first == second)


def _problem(computation: Computation, error: Exception) -> str:
    cause = f"{type(error).__name__}: {error}"
    return f"Computing {computation.label} failed ({cause}). Reset (the R key) tries again."
