import math
import os
from dataclasses import dataclass, field

import numpy as np
import pytest
from flint import fmpq, fmpq_poly

from nhdash.computing import disk_cache
from nhdash.computing.disk_cache import Entry
from nhdash.computing.results import Estimate


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("NHDASH_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


@dataclass(frozen=True)
class Box:
    content: object
    scratch: list = field(default_factory=list, init=False, compare=False)


def round_trip(result):
    Entry("a", "v", (Box, Estimate)).save(result)
    return Entry("a", "v", (Box, Estimate)).load()


@pytest.mark.parametrize(
    "content",
    [
        [None, True, 2**64, 0.1 + 0.2, 5e-324, -0.0, math.inf, math.nan, "ρ″\n"],
        ["array", ("dict", []), {}, {(1, 2): {"x": ()}}],
        Box(Estimate(0.5, 1e-9)),
        [fmpq(-1, 3), fmpq_poly(), fmpq_poly([0, fmpq(1, 6), fmpq(-2, 9)])],
    ],
)
def test_a_result_comes_back_with_its_types_and_every_bit(content):
    assert repr(round_trip(Box(content))) == repr(Box(content))


def test_a_rational_may_be_longer_than_python_would_print():
    assert round_trip(fmpq(1, 7**6000)) == fmpq(1, 7**6000)


def test_arrays_keep_their_places_shapes_and_types():
    table = np.arange(6.0).reshape(2, 3) / 7
    arrays = [table.T, table[:, 1], table > 0.3, np.empty((0, 2), "f4"), np.array(3), 1j * table]
    kept = round_trip({"first": Box(arrays[0]), "rest": arrays[1:]})
    for found, given in zip([kept["first"].content, *kept["rest"]], arrays, strict=True):
        np.testing.assert_array_equal(found, given, strict=True)


def test_a_field_that_is_no_argument_of_its_class_is_not_kept():
    box = Box(1)
    box.scratch.append(object())
    assert round_trip(box).scratch == []


def test_only_the_entrys_own_classes_are_kept_or_made(folder):
    for result, error in (Box(1), TypeError), (np.array([Box(1)]), ValueError):
        with pytest.raises(error):
            Entry("a", "v").save(result)
    assert not folder.exists()
    Entry("a", "v", (Box,)).save([Box(1)])
    assert Entry("a", "v").load() is None


def test_an_array_of_pickled_objects_is_not_read(monkeypatch):
    write = np.lib.format.write_array
    monkeypatch.setattr(np.lib.format, "write_array", lambda file, array, **_: write(file, array))
    assert round_trip(np.array([1, 2])).tolist() == [1, 2]
    assert round_trip(np.array([1, 2], object)) is None


def test_work_is_done_once_and_only_its_last_result_is_kept():
    entry = Entry("a", "v")
    assert list(entry.load_or_solve(iter([None, 1, 0, None]))) == [None, 1, 0, None]
    assert list(entry.load_or_solve(iter([5]))) == [0]


def test_abandoned_work_is_not_kept(folder):
    stages = Entry("a", "v").load_or_solve(iter([1, 2]))
    assert next(stages) == 1
    stages.close()
    assert not folder.exists()


def test_a_file_under_another_name_or_from_other_code_is_not_believed(folder):
    Entry("a", "old").save("text")
    assert Entry("a", "old").load() == "text"
    (file,) = folder.iterdir()
    assert Entry("a", "new").load() is None
    file.rename(file.with_name(file.name.replace("a.old", "b.old")))
    assert Entry("b", "old").load() is None


def test_the_cache_is_bounded_and_drops_only_its_own_least_used_files(folder, monkeypatch):
    monkeypatch.setattr(disk_cache, "MAX_BYTES", 30_000)
    for age, name in enumerate("abc"):
        Entry(name, "v").save({"x": np.zeros(1000)})
        os.utime(next(folder.glob(f"{name}.*")), (age, age))
    (folder / "thesis.tex").write_bytes(bytes(10**5))
    os.utime(folder / "thesis.tex", (0, 0))
    assert Entry("a", "v").load()
    Entry("d", "v").save({"x": np.zeros(1000)})
    assert sorted(file.name.split(".")[0] for file in folder.iterdir()) == ["a", "c", "d", "thesis"]
