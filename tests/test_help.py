"""`help()` on a public name must be enough to use it."""

import ast
import doctest
import inspect
import re
import textwrap

import pytest

import nhdash
from nhdash import notebook
from nhdash.charts import Chart
from nhdash.core.montecarlo.sample import LinearSample
from nhdash.viewmodels import Card, Computation, Tab


def sections(obj):
    """The sections of a NumPy-style docstring, by title."""
    _, *parts = re.split(r"^(\w[\w ]*)\n-{3,}$", inspect.cleandoc(obj.__doc__ or ""), flags=re.M)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def described(section):
    """The names in a section that have a type, and a description below it."""
    entries = re.findall(r"^(\S.*?) : \S.*\n +\S", section, flags=re.M)
    return {name.strip(" *") for entry in entries for name in entry.split(",")}


def public(names):
    return {name for name in names if not name.startswith("_")}


def parameters(function):
    return public(inspect.signature(function).parameters) - {"self", "cls"}


def members(cls):
    """The public names that a class has from its own package, and not from a library's base."""
    package, names = cls.__module__.partition(".")[0], set()
    for base in cls.__mro__:
        if base.__module__.partition(".")[0] == package:
            names |= {*vars(base), *inspect.get_annotations(base)}
            for node in ast.walk(ast.parse(textwrap.dedent(inspect.getsource(base)))):
                match node:
                    case ast.Attribute(ast.Name("self"), name, ast.Store()):
                        names.add(name)
    return public(names)


def check_call(function):
    name, found = function.__qualname__, sections(function)
    wrong = parameters(function) ^ described(found.get("Parameters", ""))
    assert not wrong, f"{name}: Parameters and the signature differ in {sorted(wrong)}"
    if inspect.signature(function).return_annotation is not None:
        assert found.get("Returns", "").strip(), f"{name} has no Returns"


def check_class(cls):
    name, found, attributes = cls.__qualname__, sections(cls), set()
    for member in members(cls):
        value = getattr(cls, member, None)
        if not (inspect.isfunction(value) or inspect.ismethod(value)):
            attributes.add(member)
        elif parameters(value):
            check_call(value)
        else:
            assert value.__doc__, f"{name}.{member} has no docstring"
    listed = described(found.get("Attributes", "")) | described(found.get("Parameters", ""))
    # A constructor written in C has no signature to read.
    arguments = parameters(cls) if inspect.isfunction(cls.__init__) else set()
    missing = (attributes | arguments) - listed - {"name"}  # param gives every class one
    assert not missing, f"{name} does not describe {sorted(missing)}"
    unknown = listed - attributes - arguments - set(dir(cls))
    assert not unknown, f"{name} describes {sorted(unknown)}, which it does not have"


def check_docstring(obj):
    """Assert that a function or a class has a whole NumPy-style docstring.

    A function needs each of its parameters, and Returns. A class needs each attribute, property
    and argument of its constructor under Attributes or Parameters, and its methods that take
    arguments count as functions. Both need an example, which must run with no names given to it.
    """
    (check_class if inspect.isclass(obj) else check_call)(obj)
    name, report = obj.__qualname__, []
    test = doctest.DocTestParser().get_doctest(sections(obj).get("Examples", ""), {}, name, None, 0)
    assert test.examples, f"{name} has no example"
    failed, _ = doctest.DocTestRunner(verbose=False).run(test, out=report.append)
    assert not failed, "".join(report)


@pytest.mark.parametrize("name", nhdash.__all__)
def test_help_teaches_every_public_name(name):
    check_docstring(getattr(nhdash, name))


@pytest.mark.parametrize(
    "obj", [*(getattr(notebook, name) for name in notebook.__all__), Chart, Card, Computation, Tab]
)
def test_help_teaches_the_dashboard_and_the_parts_of_a_tab(obj):
    check_docstring(obj)


def test_help_teaches_the_other_kind_of_run_that_can_be_loaded():
    check_docstring(LinearSample)


@pytest.mark.parametrize(
    ("obj", "old", "new", "complaint"),
    [
        (nhdash.sample, "bins : ", "bars : ", r"differ in \['bars', 'bins'\]"),
        (nhdash.r_plus, "Returns", "Gives", "no Returns"),
        (nhdash.r_plus, ">>>", "", "no example"),
        (nhdash.r_plus, "import nhdash", "pass", "NameError"),
        (nhdash.Sample, "below, above", "below", r"does not describe \['above'\]"),
        (nhdash.Peak, "slope : ", "slope, width : ", r"describes \['width'\]"),
    ],
)
def test_the_check_notices_a_gap(obj, old, new, complaint, monkeypatch):
    monkeypatch.setattr(obj, "__doc__", obj.__doc__.replace(old, new))
    with pytest.raises(AssertionError, match=complaint):
        check_docstring(obj)


def test_the_check_reaches_inherited_methods(monkeypatch):
    monkeypatch.setattr(nhdash.Sample.refine, "__doc__", "Add steps.")
    with pytest.raises(AssertionError, match="refine: Parameters"):
        check_docstring(nhdash.Sample)
