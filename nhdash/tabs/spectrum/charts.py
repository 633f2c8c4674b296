"""Eigenvalues in the complex plane, one eigenstate, and maps of γ and ρ."""

import math

import numpy as np

from nhdash.charts import (
    APPROXIMATION,
    CHOSEN,
    ESTIMATE,
    MONTE_CARLO,
    SOLVER,
    SPECIAL,
    Axis,
    Chart,
    Ink,
    Layer,
    Look,
    common,
    histogram,
    image,
    line,
    points,
    round_up,
)
from nhdash.core import maps
from nhdash.core.chains.cloud import KEPT, Cloud, State
from nhdash.core.chains.gamma_map import GammaMap
from nhdash.core.chains.models import MODELS, Chain
from nhdash.core.curves import Curves
from nhdash.core.results import Complexes

_TURN: Complexes = np.exp(2j * np.pi * np.linspace(0, 1, 181))
_NO_PATH = np.empty(0, complex)
_CIRCLES = {
    "2/√3": (maps.BOUND_STATE_ENERGY, SPECIAL),
    "π/2": (math.pi / 2, Look(Ink.TEXT, "dotted", weight=0.6)),
    "2": (2, Look(Ink.MUTED, weight=0.5)),
}


def _plane(chain: Chain) -> tuple[Axis, Axis]:
    return Axis("Re E", (-chain.reach, chain.reach)), Axis("Im E", (-chain.reach, chain.reach))


def _path(name: str, look: Look, path: Complexes) -> Layer:
    return line(name, look, path.real, path.imag)


def _prediction(chain: Chain, ring: bool, found: GammaMap | None) -> Layer:
    curve = found.contour(abs(chain.bias)) if found and ring and chain.bias else _NO_PATH
    return _path("γ₀ = h", Look(Ink.ORANGE, "dashed", weight=0.6), curve)


def plane_chart(
    chain: Chain,
    ring: bool,
    energy: float,
    cloud: Cloud | None,
    found: GammaMap | None,
    state: State | None,
) -> Chart:
    """Eigenvalues as points, and as a density once there are many."""
    dense = cloud is not None and cloud.count > KEPT
    dots = cloud.points if cloud and not dense else _NO_PATH
    circles = {**_CIRCLES, "chosen E": (energy, CHOSEN)}
    return Chart(
        f"Eigenvalues: {MODELS[chain.model].label}",
        "Click an eigenvalue to see its state.",
        f"Eigenvalues of random {'rings' if ring else 'open chains'} in the complex plane.",
        *_plane(chain),
        (
            image("ρ", chain.reach, cloud.density if cloud and dense else None),
            points("eigenvalues", SOLVER._replace(weight=0.45), dots.real, dots.imag),
            *(
                _path(
                    name,
                    look,
                    radius * _TURN if chain.model == "phase" and radius < 10 else _NO_PATH,
                )
                for name, (radius, look) in circles.items()
            ),
            _prediction(chain, ring, found),
            points("state", ESTIMATE, *((state.energy.real, state.energy.imag) if state else ())),
        ),
        square=True,
    )


def profile_chart(chain: Chain, cloud: Cloud | None, table: Curves, energy: float) -> Chart:
    """Eigenvalues by modulus, or along the real axis. `table` is empty unless it describes them."""
    edges, density, error = (cloud.edges, *cloud.profile()) if cloud else ((), (), ())
    shown, uniform = table[table.energy <= 1.2 * chain.reach], chain.model == "phase"
    hole = uniform and cloud is not None and cloud.ring and chain.bias != 0
    title, caption = "Radial density", "The mean of ρ over each circle."
    x_axis, y_label = Axis("|E|", (0, chain.reach)), "ρ"
    if chain.has_potential:
        title, caption = "Along the real axis", "The eigenvalues' real parts."
        x_axis, y_label = _plane(chain)[0], "density"
    elif hole:
        caption = "The hole's eigenvalues have moved out to its rim."
    elif uniform:
        caption = "It converges on ρ. Near 0 the chain's finite size shows."
    top = 0.2 if uniform and not hole else round_up(1.15 * max(density[3:], default=1))
    return Chart(
        title,
        caption,
        f"A histogram of the eigenvalues against {x_axis.label}.",
        x_axis,
        Axis(y_label, (0, top) if cloud else None),
        (
            histogram("eigenvalues", MONTE_CARLO, edges, density, error),
            common.chosen_energy(energy if uniform else None),
            line("solver, without bias" if hole else "solver", SOLVER, shown.energy, shown.rho),
        ),
    )


def state_chart(state: State | None, size: int, bias: float) -> Chart:
    sites = np.arange(1, len(state.logs) + 1) if state else ()
    floor = min(max(float(state.logs.min()), -200), -2) if state else 0
    return Chart(
        "The state",
        "It falls at γ₀ ± h. On a ring, γ₀ = h lets it spread."
        if bias
        else "A state falls off at the rate γ of its energy.",
        f"The state at E = {state.energy:.3f} has γ = {state.gamma}.".replace("j", "i")
        if state
        else "No state is chosen.",
        Axis("site n", (0, size + 1)),
        Axis("|ψₙ|", (math.exp(1.05 * floor), math.exp(-0.1 * floor)) if state else None, log=True),
        (
            line(
                "|ψₙ|", SOLVER._replace(weight=0.7), *((sites, np.exp(state.logs)) if state else ())
            ),
            line(
                "slope from γ",
                APPROXIMATION._replace(weight=0.8),
                *((sites, np.exp(np.minimum(state.predicted, 99))) if state else ()),
            ),
        ),
    )


def gamma_map_chart(chain: Chain, ring: bool, found: GammaMap | None) -> Chart:
    reach = found.axis[-1] + found.spacing / 2 if found else 0
    return Chart(
        "γ₀ over the plane",
        "The exponent without bias: the potential of the eigenvalues.",
        "γ₀ is least where eigenvalues are dense, and grows like log |E| far from them.",
        *_plane(chain),
        (image("γ₀", reach, found.gamma if found else None), _prediction(chain, ring, found)),
        square=True,
    )


def rho_map_chart(chain: Chain, found: GammaMap | None) -> Chart:
    reach = found.axis[-1] - found.spacing / 2 if found else 0
    return Chart(
        "Laplacian of γ₀",
        "Δγ₀/(2π) is an open chain's ρ, with no eigenvalue computed.",
        "The Laplacian of γ₀ over 2π has the same shape as an open chain's cloud of eigenvalues.",
        *_plane(chain),
        (image("ρ", reach, found.rho if found else None),),
        square=True,
    )
