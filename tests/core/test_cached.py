import os

import numpy as np
import pytest

import nhdash
from nhdash.cli.prepare import prepare
from nhdash.computing import disk_cache
from nhdash.computing.results import finish
from nhdash.core import atlas
from nhdash.core import cached as cached_work
from nhdash.core.cached import cached_close_up, cached_density_series, cached_linear, cached_series
from nhdash.core.curves.refine import solve_range
from nhdash.core.curves.solve import solve_curves
from nhdash.core.density.closeup import close_up
from nhdash.core.methods import Method, sweep
from nhdash.core.paper import series
from nhdash.core.resonances import band_levels
from nhdash.inputs import check_energy
from nhdash.jobs.pool import Pool
from nhdash.notebook import Dashboard
from nhdash.page.strip import PRESETS
from nhdash.tabs.methods.model import MethodsChoices

R = np.linspace(0, 4, 41)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("NHDASH_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


def values(density):
    return [each(R).tolist() for each in (density.pdf, density.cdf, density.pdf_error)]


def cached(energy):
    return finish(cached_work.cached_density(energy))


def forbid(monkeypatch, *solvers):
    """From now on, these fail if they are run."""

    def fail(*_, **__):
        yield pytest.fail("it was solved again")

    for solver in solvers:
        monkeypatch.setattr(cached_work, solver, fail)


@pytest.mark.parametrize("energy", [0.0, 0.1, 1.2, 2 / 3**0.5, 2.5])
def test_p_is_solved_once_and_comes_back_to_the_last_bit(energy, monkeypatch):
    first = cached(energy)
    forbid(monkeypatch, "solve_density")
    assert values(first) == values(cached(energy)) == values(nhdash.density(energy))


def test_other_energies_and_zoomed_pictures_are_not_kept(folder):
    cached(0.505)
    finish(atlas.solve_atlas(atlas.AtlasWindow((0.5, 0.6), (1.0, 2.0)), 33))
    assert not folder.exists()


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[:-1],
        lambda content: content[:900] + bytes([content[900] ^ 1]) + content[901:],
        lambda content: content.replace(b"nhdash-cache 2", b"nhdash-cache 1"),
        lambda content: bytes(len(content)),
    ],
)
def test_a_damaged_file_is_solved_again_and_replaced(folder, damage):
    right = values(cached(0.7))
    (file,) = folder.iterdir()
    file.write_bytes(broken := damage(file.read_bytes()))
    assert values(cached(0.7)) == right
    assert file.read_bytes() != broken


def test_a_folder_that_cannot_be_used_costs_only_time(folder):
    folder.write_text("a file, where the folder should be")
    assert not disk_cache.is_writable()
    assert values(cached(0.7)) == values(nhdash.density(0.7))


def test_a_read_only_cache_is_still_read(folder, monkeypatch):
    right = values(cached(0.7))

    def refuse(*_, **__):
        raise PermissionError

    monkeypatch.setattr(os, "utime", refuse)
    monkeypatch.setattr(type(folder), "write_bytes", refuse)
    assert values(cached(0.8)) == values(nhdash.density(0.8))
    forbid(monkeypatch, "solve_density")
    assert values(cached(0.7)) == right


def test_a_kept_atlas_comes_back_in_one_step(monkeypatch):
    stages = [stage for stage in atlas.solve_atlas(atlas.AtlasWindow(), 129) if stage]
    assert [stage.columns for stage in stages] == [33, 129]
    monkeypatch.delattr(atlas, "_solve_columns")
    (kept,) = (stage for stage in atlas.solve_atlas(atlas.AtlasWindow(), 129) if stage)
    assert np.array_equal(kept.density, stages[-1].density)
    assert np.array_equal(kept.curvature, stages[-1].curvature, equal_nan=True)


def test_a_kept_curve_comes_back_whole(monkeypatch):
    first = finish(cached_work.cached_range(0.5, 0.6)).to_pandas()
    forbid(monkeypatch, "solve_range")
    assert finish(cached_work.cached_range(0.5, 0.6)).to_pandas().equals(first)
    assert "rho_curvature" in first


@pytest.mark.slow
def test_prepare_leaves_nothing_to_solve(monkeypatch):
    # Fewer energies and a coarser picture, because all of them take a minute.
    monkeypatch.setattr(cached_work, "CACHED_ENERGIES", (1.2, 1.7))
    monkeypatch.setattr(cached_work, "PRESET_ENERGIES", (1.7,))
    monkeypatch.setattr(series, "MAX_ORDER", 94)
    monkeypatch.setattr(atlas, "COLUMNS", atlas.COLUMNS[:1])
    monkeypatch.setattr(cached_work, "solve_range", lambda *_, **kw: solve_range(0.5, 0.6, **kw))
    monkeypatch.setattr(cached_work, "solve_overview", lambda: solve_curves(np.array([1.2, 1.7])))
    monkeypatch.setattr(cached_work, "sweep_band", lambda method: sweep(method, np.array([1.0])))
    monkeypatch.setattr("nhdash.cli.prepare._compose_figures", lambda: None)
    coarse = cached_work.solve_roughness
    monkeypatch.setattr(
        cached_work, "solve_roughness", lambda asked: coarse(asked._replace(widths=(0.02,)))
    )
    prepare()
    solvers = "solve_density solve_range solve_overview solve_row locate_peak sweep_band"
    forbid(monkeypatch, *solvers.split(), "solve_roughness", "locate_growth")
    # However a resonance is spelt, and at the ordinary energy.
    for energy in check_energy("2/√3"), 1.5, float(band_levels(3)[2]), 1.36:
        kept = finish(cached_work.cached_rho_roughness(energy))
        assert (kept.of, kept.energy, kept.width.tolist()) == ("rho", energy, [0.02])
    chosen = MethodsChoices()
    for usual in Method("paper-grid", delta=chosen.delta), Method("series", order=chosen.order):
        assert finish(cached_work.cached_sweep(usual)).energy.tolist() == [1.0]
    monkeypatch.delattr(atlas, "_solve_columns")
    for energy in 1.2, 1.7:
        assert values(cached(energy)) == values(nhdash.density(energy))
    assert (
        "rho_curvature" in finish(cached_work.cached_range(*atlas.AtlasWindow().energies)).columns()
    )
    assert finish(atlas.solve_atlas(atlas.AtlasWindow(), 33)).columns == 33
    assert finish(cached_work.cached_overview()).energy.tolist() == [1.2, 1.7]
    assert round(finish(cached_work.cached_peak()).energy.value, 5) == 1.16975
    assert finish(cached_work.cached_row(1.7)).gamma.round(8).tolist() == [0.53091848]
    forbid(monkeypatch, "refine_density", "solve_linear", "expand", "tabulate_density")
    assert finish(cached_series(94)).powers[-1] == 94
    pool = Pool(1)  # the shared one would hand the shortened table to later tests
    tab = Dashboard(pool, tab="series", E=1.7).wait(strict=True).tab
    assert tab.series.expressions[:2] == ["1/(2π)", "1/(6π²)"]
    assert len(tab.terms.terms) == 47
    tab = Dashboard(pool, tab="microscope", E=1.7, estimator="none").wait(strict=True).tab
    assert tab.close.maximum.value < nhdash.r_plus(1.7)
    assert round(float(tab.linear_solved.density.pdf(0)), 6) == 1.43657


def same_arrays(one, other):
    arrays = [name for name, value in vars(one).items() if isinstance(value, np.ndarray)]
    return arrays and all(np.array_equal(getattr(one, n), getattr(other, n)) for n in arrays)


@pytest.mark.parametrize("energy", [2 / 3**0.5, 2.2])
def test_a_kept_close_up_comes_back_to_the_last_bit(energy, monkeypatch):
    window = nhdash.r_plus(energy) - 0.01, nhdash.r_plus(energy) + 0.01
    fresh = finish(close_up(nhdash.density(energy), window))
    linear = finish(cached_linear(energy))
    finish(cached_close_up(cached(energy), (1, 2)))
    forbid(monkeypatch, "refine_density", "solve_linear", "expand", "tabulate_density")
    kept = finish(cached_close_up(cached(energy), window))
    assert same_arrays(kept, fresh)
    assert kept.maximum == fresh.maximum
    assert values(kept.density) == values(fresh.density)
    kept_linear, s = finish(cached_linear(energy)), np.linspace(-1, 2, 61)
    assert same_arrays(kept_linear.derivatives(s), linear.derivatives(s))
    assert np.array_equal(kept_linear.cdf(s), linear.cdf(s))


def test_only_the_presets_keep_their_close_ups(folder):
    finish(cached_close_up(nhdash.density(0.71), (1, 2)))
    finish(cached_linear(0.71))
    assert not folder.exists()


def test_a_kept_series_is_still_exact(monkeypatch):
    fresh = nhdash.series(30)
    terms = finish(cached_density_series(finish(cached_series(30))))
    forbid(monkeypatch, "refine_density", "solve_linear", "expand", "tabulate_density")
    kept = finish(cached_series(30))
    assert same_arrays(kept, fresh)
    assert (kept.exact, kept.density_terms) == (fresh.exact, fresh.density_terms)
    assert [kept.quotient(name) for name in "FGH"] == [fresh.quotient(name) for name in "FGH"]
    assert same_arrays(finish(cached_density_series(kept)), terms)


def test_the_row_between_the_sliders_steps_is_kept(monkeypatch):
    energy = check_energy("2/√3")
    finish(cached_work.cached_row(energy))
    forbid(monkeypatch, "solve_row")
    kept = finish(cached_work.cached_row(energy))
    assert kept.to_pandas().equals(nhdash.curves(energy).to_pandas())


def test_a_kept_peak_comes_back_whole(monkeypatch):
    first = finish(cached_work.cached_peak())
    forbid(monkeypatch, "locate_peak")
    kept = finish(cached_work.cached_peak())
    assert (kept.energy, kept.rho) == (first.energy, first.rho)
    assert kept.around.to_pandas().equals(first.around.to_pandas())
    assert np.array_equal(kept.slope, first.slope)


def test_every_preset_is_kept():
    presets = {check_energy(preset) for preset in PRESETS}
    assert presets <= set(cached_work.PRESET_ENERGIES) <= set(cached_work.CACHED_ENERGIES)
