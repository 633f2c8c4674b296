import numpy as np
import pytest

import nhdash
from nhdash.computing.results import finish
from nhdash.core import maps
from nhdash.core.atlas import LEAST_DENSITY, AtlasWindow, solve_atlas, tabulate_atlas
from tests.support import reference


def test_the_picture_agrees_with_the_full_solver():
    atlas = finish(solve_atlas(AtlasWindow(), 33))
    step = atlas.r[1] - atlas.r[0]
    for column in range(0, 33, 2):
        truth = nhdash.density(atlas.energy[column])
        pdf = truth.pdf(atlas.r)
        sure = pdf > 1e4 * truth.pdf_error(atlas.r)
        assert atlas.density[sure, column] == pytest.approx(pdf[sure], rel=2e-3)
        bends = np.diff(np.log(np.where(sure, pdf, np.nan)), 2) / step**2
        misses = np.abs(atlas.curvature[1:-1, column] - bends) / (1 + np.abs(bends))
        assert np.nanquantile(misses, 0.95) < 0.1


def test_the_picture_is_normalised_and_blank_outside_the_support():
    atlas = finish(solve_atlas(AtlasWindow((2.0, 2.5), (0.5, 3.5)), 33))
    assert atlas.density.sum(axis=0) * 3 / len(atlas.r) == pytest.approx(1, abs=3e-3)
    for column, energy in enumerate(atlas.energy):
        low, high = nhdash.support(energy)
        outside = (atlas.r < low) | (atlas.r > high)
        assert atlas.density[outside, column].max() < LEAST_DENSITY
        assert np.isnan(atlas.curvature[outside, column]).all()


def test_the_deepest_zoom_shows_the_true_curvature_and_not_the_solvers_panels():
    fixed = nhdash.r_plus(1.7)
    atlas = finish(solve_atlas(AtlasWindow((1.7, 1.701), (fixed - 0.001, fixed + 0.001)), 33))
    exact = nhdash.density(1.7).derivatives(atlas.r)
    truth = exact.curvature / exact.pdf - (exact.slope / exact.pdf) ** 2
    assert np.abs(atlas.curvature[:, 0] - truth).max() < 0.02 * np.abs(truth).max()


def test_the_tables_errors_cover_a_finer_solution():
    table = finish(tabulate_atlas(AtlasWindow((0.7, 1.7), (0.0, 4.0)), 3, 81))
    ours = dict(zip(zip(table["energy"], table["r"], strict=True), table["density"], strict=True))
    both = [row for row in reference("density") if row[0] < 1.3 and (row[0], row[1]) in ours]
    assert len(both) > 10
    for row in both:
        assert ours[row[0], row[1]] == pytest.approx(row["density"], abs=1e-5)
    last = {name: column[table["energy"] == 1.7] for name, column in table.items()}
    fine = nhdash.density(1.7).derivatives(np.abs(last["r"] + [[-0.05], [0], [0.05]])).pdf
    assert np.all(np.abs(last["density"] - fine[1]) <= last["density_error"])
    known = np.isfinite(last["log_curvature"])
    truth = np.diff(np.log(fine[:, known]), 2, axis=0)[0] / 0.05**2
    assert known.sum() > 70
    assert np.all(
        np.abs(last["log_curvature"][known] - truth) <= last["log_curvature_error"][known]
    )


@pytest.mark.parametrize("energy", [1.2, 1.5, 1.7, 1.9])
def test_the_sharpest_bends_of_p_are_at_strong_images(energy):
    r = np.linspace(0.3, 4, 741)
    bends = -np.diff(nhdash.density(energy).pdf(r), 2)
    tops = [n for n in range(4, len(bends) - 4) if bends[n] == bends[n - 4 : n + 5].max()]
    sharpest = r[1:-1][sorted(tops, key=lambda n: -bends[n])[:4]]
    strongest = [each.r for each in maps.strong_images(energy, (0, 4))[:6]]
    assert np.abs(np.subtract.outer(sharpest, strongest)).min(axis=1).max() < 0.03


def test_the_kink_below_the_peak_has_a_name_and_a_smooth_stretch_has_none():
    assert maps.nearest_word(1.7, (0, 4), 2.10) == "T₊T₊T₋r₊"
    assert maps.nearest_word(1.7, (0, 4), 1.7) is None


def test_short_names_can_be_typed_back_and_curves_pass_through_the_images():
    assert maps.short_word("T₊T₊T₋T₋T₋r₊") == "T₊²T₋³r₊"
    images, curves = nhdash.images(1.3, 8), maps.image_curves(np.array([1.3]), 8)
    for word, r in images.items():
        assert maps.check_word(maps.short_word(word)) == word
        assert curves[word] == pytest.approx([r])
