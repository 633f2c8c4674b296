"""`help()` on a public name must be enough to use it."""

import doctest
import inspect

import pytest

import nhdash
from nhdash import notebook
from nhdash.charts import Chart
from nhdash.viewmodels import Card, Computation, Tab

PUBLIC = [getattr(module, name) for module in (nhdash, notebook) for name in module.__all__]


@pytest.mark.parametrize("public", [*PUBLIC, Chart, Card, Computation, Tab])
def test_help_names_each_argument_and_has_an_example(public):
    """The examples themselves run as doctests."""
    assert doctest.DocTestParser().get_examples(public.__doc__)
    arguments = inspect.signature(public).parameters if inspect.isfunction(public) else ()
    assert [name for name in arguments if name not in public.__doc__] == []


def test_a_result_prints_as_one_short_line():
    run, table = nhdash.sample(1.7, 1000), nhdash.curves([0.7, 1])
    for result in run, table, nhdash.density(1.7), nhdash.series(8), nhdash.spectrum("sign", 50):
        assert repr(result).startswith(f"<{type(result).__name__} ")
        assert len(repr(result)) <= 200 and "\n" not in repr(result)
