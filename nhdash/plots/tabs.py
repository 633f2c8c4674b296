"""Which charts each tab shows, and from which of its view model's results."""

from collections.abc import Callable
from functools import partial
from typing import Any

from nhdash.core.methods import RIVALS
from nhdash.inputs import InputError, quote
from nhdash.plots import methods, microscope, overview, questions, series, spectrum
from nhdash.plots.chart import Chart
from nhdash.viewmodels.dashboard import Dashboard

# A chart not yet made, so that a view can skip it when its arguments are the same as before.
Recipes = dict[str, partial[Chart]]


def _overview(tab: Any, chosen: Any) -> Recipes:
    return {
        "density": partial(overview.density_chart, chosen.E, tab.run, tab.trace, chosen.log),
        "gamma": partial(overview.gamma_chart, tab.table, chosen.E, tab.marked, tab.sweep),
        "map": partial(overview.map_chart, chosen.E, tab.orbit),
        "rho": partial(overview.rho_chart, tab.table, chosen.E, tab.peak, tab.sweep),
    }


def _microscope(tab: Any, chosen: Any) -> Recipes:
    lens = microscope.Lens(chosen.E, chosen.point, tab.centre, tab.window, chosen.depth)
    mirror = tab.linear_close if tab.mirrors else None
    return {
        "closeup": partial(microscope.close_up_chart, lens, tab.run, tab.close, mirror),
        "slope": partial(microscope.slope_chart, lens, tab.close),
        "whole": partial(microscope.context_chart, lens, tab.trace, tab.linear),
        "residuals": partial(microscope.residual_chart, lens, tab.run, tab.comparison),
        "linear": partial(microscope.linear_chart, chosen.E, tab.linear),
        "linear-closeup": partial(microscope.linear_close_up_chart, tab.linear_close),
    }


def _series(tab: Any, chosen: Any) -> Recipes:
    truncation = tab.table, tab.series, chosen.order, chosen.E
    return {
        "series-gamma": partial(series.truncated_chart, "γ", *truncation),
        "series-rho": partial(series.truncated_chart, "ρ", *truncation),
        "series-density": partial(
            series.truncated_density_chart, tab.trace, tab.terms, chosen.order, chosen.E
        ),
        "series-error": partial(series.error_chart, tab.table, tab.row, tab.series, chosen.order),
        "coefficients": partial(series.root_test_chart, tab.series),
        "small-energy": partial(series.small_energy_chart, tab.table),
    }


def _methods(tab: Any, chosen: Any) -> Recipes:
    found = tab.sweeps[list(RIVALS).index(chosen.method)]
    return {
        "method": partial(methods.method_chart, tab.table, chosen.method, found),
        "rho-errors": partial(methods.errors_chart, "ρ", tab.table, tab.sweeps),
        "grid": partial(methods.grid_density_chart, chosen.E, tab.trace, tab.on_grid),
        "gamma-errors": partial(methods.errors_chart, "γ", tab.table, tab.sweeps),
    }


def _questions(tab: Any, chosen: Any) -> Recipes:
    return {
        "peak": partial(questions.peak_chart, tab.peak),
        "peak-slope": partial(questions.peak_slope_chart, tab.peak),
        "bound-state": partial(questions.bound_state_chart),
        "edge": partial(questions.edge_chart, tab.table, chosen.E),
        "lifshitz": partial(questions.lifshitz_chart, tab.table, tab.fit),
    }


def _spectrum(tab: Any, chosen: Any) -> Recipes:
    chain, ring = tab.chain, chosen.ring
    return {
        "plane": partial(
            spectrum.plane_chart, chain, ring, chosen.E, tab.cloud, tab.gamma_map, tab.state
        ),
        "profile": partial(spectrum.profile_chart, chain, tab.cloud, tab.table, chosen.E),
        "state": partial(spectrum.state_chart, tab.state, chosen.size, chosen.bias),
        "gamma-map": partial(spectrum.gamma_map_chart, chain, ring, tab.gamma_map),
        "rho-map": partial(spectrum.rho_map_chart, chain, tab.gamma_map),
    }


_TABS: dict[str, Callable[[Any, Any], Recipes]] = {
    "overview": _overview,
    "microscope": _microscope,
    "series": _series,
    "methods": _methods,
    "questions": _questions,
    "spectrum": _spectrum,
}


def recipes(board: Dashboard) -> Recipes:
    """The charts of the tab in view, by name, still to be made."""
    return _TABS[board.choices.tab](board.tab, board.choices)


def charts(board: Dashboard) -> dict[str, Chart]:
    """The charts of the tab in view, by name, as they stand.

    >>> list(charts(Dashboard(E=1.2, steps=10**5).wait()))
    ['density', 'gamma', 'map', 'rho']
    """
    if not isinstance(board, Dashboard):
        raise InputError(f"board: {quote(board)} is not a Dashboard")
    board.poll()
    return {name: recipe() for name, recipe in recipes(board).items()}
