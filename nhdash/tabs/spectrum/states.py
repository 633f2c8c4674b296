"""The charts of one eigenstate, and of the sum over all."""

import math

import numpy as np

from nhdash.chains.finite import Skin
from nhdash.chains.state import State
from nhdash.charts import APPROXIMATION, SOLVER, Axis, Chart, Ink, Look, line, span
from nhdash.tabs.spectrum.model import complex_text

# Of the summed weight: what is smaller is left below the plot.
_LEAST_WEIGHT = 1e-12


def state_chart(state: State | None, size: int, bias: float) -> Chart:
    logs, predicted = (state.logs, state.predicted) if state else (np.empty(0), np.empty(0))
    floor = min(max(float(logs.min(initial=0)), -200), -2)
    caption, summary = "A state falls off at the rate γ of its energy.", "No state is chosen."
    if state:
        summary = f"The state at E = {complex_text(state.energy, error=state.error)}"
        summary += f" has γ = {state.gamma}." if len(predicted) else "."
    if state and not len(predicted):
        caption = "The right eigenvector nearest to the chosen energy."
    elif bias:
        caption = "It falls at γ₀ ± h. On a ring, γ₀ = h lets it spread."
    sites = np.arange(1, len(logs) + 1)
    return Chart(
        "The state",
        caption,
        summary,
        Axis("site n", (0, size + 1)),
        Axis("|ψₙ|", (math.exp(1.05 * floor), math.exp(-0.1 * floor)) if state else None, log=True),
        (
            line("|ψₙ|", SOLVER._replace(weight=0.7), sites, np.exp(logs)),
            line(
                "slope from γ",
                APPROXIMATION._replace(weight=0.8),
                sites[: len(predicted)],
                np.exp(np.minimum(predicted, 99)),
            ),
        ),
    )


def skin_chart(skin: Skin | None, size: int, can_close: bool) -> Chart:
    opened, closed = (skin and skin.profiles) or (np.empty(0), np.empty(0))
    sites = np.arange(1, max(len(opened), len(closed)) + 1)
    closed = closed if can_close else closed[:0]
    limits = span(np.maximum(np.append(opened, closed), _LEAST_WEIGHT), log=True)
    return Chart(
        "All states",
        "The skin effect: a bias above γ₀ piles an open chain's states at one end.",
        "The weight of all right eigenvectors of one chain at each site, open and as a ring.",
        Axis("site n", (0, size + 1)),
        Axis("Σ|ψₙ|²", limits, log=True),
        (
            line("ring", Look(Ink.PURPLE, weight=0.4), sites[: len(closed)], closed),
            line("open", SOLVER._replace(weight=0.7), sites[: len(opened)], opened),
        ),
    )
