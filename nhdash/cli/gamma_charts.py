"""The plot that `nhdash lyapunov --map` writes."""

from nhdash.chains.growth.scans import GammaMap
from nhdash.chains.models.chain import Chain
from nhdash.charts import Axis, Chart, Ink, Look, picture


def gamma_map_chart(chain: Chain, found: GammaMap) -> Chart:
    """γ₀, coloured from its least value to its greatest, so that a small window shows detail."""
    x, y = found.region.x, found.region.y
    low, high = float(found.gamma.min()), float(found.gamma.max())
    limits = low, max(high, low + float(found.error.max()))
    return Chart(
        f"γ₀ over the plane: {chain.label}",
        "",
        "",
        Axis("Re E", x),
        Axis("Im E", y),
        (picture("γ₀", Look(Ink.TEXT), x, y, found.gamma, limits),),
        square=0.99 < (x[1] - x[0]) / (y[1] - y[0]) < 1.01,
    )
