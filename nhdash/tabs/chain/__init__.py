"""Where P comes from: one step, one chain, and the density after a few steps."""

from nhdash.charts import Chart
from nhdash.tabs.chain import charts
from nhdash.tabs.chain.model import ChainChoices, ChainModel
from nhdash.viewmodels import Card, Field, Row, Tab

__all__ = ["TAB", "ChainModel"]

_KINK = "Here x is the distance from the point. Each step adds a half to its power"
_MEANINGS = {
    "One step": "From r, the next ratio is |1/r + E e^{iφ}|, where the phase φ is random.",
    "every φ": "The points 1/r + E e^{iφ}, for all the phases. Each is as likely as any other.",
    "1/r": "The first term of a step. It is the centre of the circle.",
    "next r": "The ratio one site further along the chain, which is also written r′.",
    "this chain": "The one chain that Step and Play make longer. On the main plot, its r after n "
    "steps, which is one sample of the density there.",
    "This chain": "The one chain that Step and Play make longer. It begins with ψ₀ = 1.",
    "sites added": "The steps so far. Each has put one r into the chain's histogram.",
    "log|ψₙ|": "The logarithm of the wave's size, which is the sum of log r over the steps.",
    "log|ψₙ|/n": "The mean of log r along this chain, which tends to γ.",
    "log|ψₙ| − γn": "How far the wave is above its typical growth.",
    "phase of ψ": "Each arrow points along ψₙ in the complex plane. A step turns it by the angle "
    "of the line “next r” in the first plot.",
    "γn": "The typical growth over n sites.",
    "σ²": "The rate at which the variance of log|ψₙ| grows with n.",
    "*± σ√n": "One standard deviation of log|ψₙ| on each side, for large n. σ is from the solver.",
    "* others": "Chains with the same start, and other random phases.",
    "count": "How many of the chain's ratios lie in each bin. The diamond is the newest, and the "
    "curve is what P predicts.",
    "final P": "The density that the steps lead to, from any start.",
    "1/√x spike": "The density is infinite here, since near φ = 0 or π the next r hardly moves.",
    "logarithmic peak": "The density is infinite here, but only like log(1/x) at a distance x.",
    "jump": "The density is finite here, but differs on the two sides.",
    "√x cusp": f"The density is continuous, but its slope is infinite on one side. {_KINK}.",
    "* kink": f"{_KINK}, so the point grows smoother. At most 32 strong ones are marked.",
}


def _step(tab: ChainModel) -> Chart:
    r, degrees = (tab.wave.ratios[-1], tab.wave.phases[-1]) if tab.wave else (tab.choices.r0, 0)
    return charts.step_chart(tab.choices.E, float(r), float(degrees))


def _wave(tab: ChainModel) -> Chart:
    chosen, gamma = tab.choices, float(tab.row.gamma[0]) if tab.row else None
    if chosen.fan == "none":
        zoom = chosen.zoom.of("wave")
        in_view = (zoom.left, zoom.right) if zoom else None
        return charts.wave_chart(chosen.E, tab.wave, tab.length, gamma, tab.trace, in_view)
    law = (gamma, tab.variance.value) if tab.variance and gamma is not None else None
    centred = chosen.fan == "centred"
    return charts.fan_chart(chosen.E, tab.wave, tab.others, tab.length, law, centred, tab.trace)


def _after(tab: ChainModel) -> Chart:
    chosen = tab.choices
    return charts.after_chart(chosen.E, chosen.r0, chosen.after, tab.stepped, tab.trace, tab.landed)


def _move(tab: ChainModel, key: str, value: float) -> None:
    if key == "phase":
        tab.choose_phase(value)
    elif key == "r":
        tab.start_from(value)
    else:
        tab.choices.r0 = value


TAB: Tab[ChainModel] = Tab(
    key="chain",
    label="Chain",
    model=ChainModel,
    choices=ChainChoices,
    controls=lambda _: [Row([Field("r0"), Field("seed")])],
    meanings=_MEANINGS,
    opens_paused=True,
    columns=(1, 1.85),
    rows=(1, 1.3),
    cards=[
        Card("one-step", _step, on_move=_move, zoomable=False, rows=2),
        Card("wave", _wave, choice="fan"),
        Card("after", _after, on_move=_move, choice="after", main=True, needs=["E"]),
    ],
)
