"""The mistakes that a newcomer makes in a tab are named, and none of them hangs."""

import re
import time
from dataclasses import replace
from functools import partial

import numpy as np
import param
import pytest

import nhdash
from examples import cumulative, walk
from examples.cumulative import SOLVE, TAB, solve
from nhdash.charts import SOLVER, Axis, histogram, line, span
from nhdash.notebook import Dashboard, check_tab
from nhdash.viewmodels import Card, Choices, Computation, Select, Slider
from tests.support import ROOT


def test_the_docs_tabs_pass():
    assert check_tab(TAB, E=1.2).tab.density.energy == 1.2
    settled = check_tab(walk.TAB).tab.means[50:]
    assert (
        abs(settled.mean() - nhdash.curves(1.7).gamma[0]) < 4 * settled.std() / len(settled) ** 0.5
    )


def test_paused_work_stops_at_its_result_however_late_the_next_poll_is():
    board, lengths = Dashboard(extra_tabs=[walk.TAB], tab="walk", paused=True, seed=11), []
    for _ in range(3):
        board.poll()
        time.sleep(0.3)
        lengths.append(len(board.wait().tab.means))
        board.step()
    assert lengths == [1, 2, 3]


def test_the_docs_check_of_a_choice():
    page = (ROOT / "docs/developing.md").read_text(encoding="utf-8")
    (source,) = re.findall(r"```python\n(class MyChoices.*?)```", page, re.S)
    exec(
        f"from __future__ import annotations\nimport math\n{source}",
        names := {"param": param, "Choices": Choices},
    )
    chosen = names["MyChoices"](view="1,2.5")
    for text, cause in ("3,1", "view: give two numbers"), ("a,b", "view: could not convert"):
        with pytest.raises(nhdash.InputError, match=cause):
            chosen.view = text
    assert chosen.view == (1, 2.5)
    chosen.start = "random"
    assert chosen.view is None


def with_model(**members):
    return replace(TAB, model=type("Mine", (cumulative.Cumulative,), members))


def asking(ask, **members):
    return with_model(update=lambda self: ask(self.subscriptions.latest), **members)


def drawing(**changes):
    def chart(tab):
        made = {name: make() for name, make in changes.items()}
        return replace(cumulative.cumulative_chart(tab), **made)

    return replace(TAB, cards=[Card("cdf", chart)])


def returns_late(energy):
    yield None
    return energy


def count(*_):
    yield from range(1, 21)


class Unreadable(cumulative.CumulativeChoices):
    pair = param.Range((1, 2))

    def check_pair(self, value):
        return tuple(value[:2]) if isinstance(value, tuple) else (0, 1)


FEW = Computation("few", "the few", pausable_up_to=5)
MISTAKES = {
    "its function .* is a new object": lambda: asking(
        lambda latest: latest(SOLVE, lambda: count())
    ),
    r"its function \(functools": lambda: asking(lambda latest: latest(SOLVE, partial(count, 1))),
    r"argument 2 \(Generator": lambda: asking(
        lambda latest: latest(SOLVE, count, 1, np.random.default_rng(0))
    ),
    "without calling it": lambda: asking(lambda latest: latest(SOLVE, solve(1))),
    "Argument 1 .* ndarray, which is not hashable": lambda: asking(
        lambda latest: latest(SOLVE, count, np.ones(2))
    ),
    "'c' is not a Computation": lambda: asking(lambda latest: latest("c", count)),
    "give each its own": lambda: asking(lambda latest: [latest(SOLVE, count, n) for n in (1, 2)]),
    "must yield its result": lambda: asking(lambda latest: latest(SOLVE, np.arange, 3)),
    "must yield one, not return it": lambda: asking(lambda latest: latest(SOLVE, returns_late, 1)),
    "'few' in Mine.pausable": lambda: asking(lambda latest: latest(FEW, count)),
    "reached 20": lambda: asking(lambda latest: latest(FEW, count), pausable=(FEW,)),
    "needs pausable_up_to": lambda: with_model(pausable=(SOLVE,)),
    "must be a tuple": lambda: with_model(pausable=FEW),
    "sets total, which is not a Parameter": lambda: with_model(
        update=lambda self: setattr(self, "total", 1)
    ),
    "must return a list": lambda: with_model(remarks=lambda self: "Careful."),
    "must be a function": lambda: replace(TAB, controls=[Slider("ratio")]),
    r"Slider\('ratoi'\) names no choice": lambda: replace(
        TAB, controls=lambda tab: [Slider("ratoi")]
    ),
    "needs bounds": lambda: replace(TAB, controls=lambda tab: [Slider("seed")]),
    "needs options": lambda: replace(TAB, controls=lambda tab: [Select("ratio")]),
    "must return a Chart": lambda: replace(TAB, cards=[Card("cdf", lambda tab: None)]),
    "still has no limits": lambda: drawing(y=lambda: Axis("y", None)),
    "cannot reach 0": lambda: drawing(x=lambda: Axis("x", (0, 1), log=True)),
    "3 values of x and 2 of y": lambda: drawing(
        layers=lambda: (line("l", SOLVER, [0, 1, 2], [0, 1]),)
    ),
    "needs a Look": lambda: drawing(layers=lambda: (line("l", "red"),)),
    "writes pair as '1,2'": lambda: replace(TAB, choices=Unreadable),
}


@pytest.mark.parametrize("cause", MISTAKES)
def test_a_mistake_is_named(cause):
    with pytest.raises((TypeError, ValueError, AttributeError, RuntimeError), match=cause):
        check_tab(MISTAKES[cause]())


def test_a_histogram_needs_no_error():
    board = check_tab(drawing(layers=lambda: (histogram("bars", SOLVER, [0, 1, 2], [0.2, 0.8]),)))
    (bars,) = board.cards["cdf"].chart(board.tab).layers
    assert (bars.x.tolist(), bars.low) == ([0.5, 1.5], None)


def test_limits_for_a_log_axis_and_for_no_values():
    assert span([0, 2e3, np.nan, 5e5], log=True) == (1e3, 1e6)
    assert span([]) is span([np.nan]) is None
