"""The numbers beside the Microscope's plots."""

from nhdash.computing.results import Estimate
from nhdash.core.density.closeup import CloseUp
from nhdash.core.density.comparison import Comparison
from nhdash.viewmodels import PENDING, Readouts

BINS_ERR_TOGETHER_BELOW = 0.05


def maximum_readouts(close: CloseUp | None, name: str, centre: float) -> Readouts:
    if not (close and (top := close.maximum)):
        return {"maximum at": "none resolved" if close else PENDING}
    offset = close.maximum_from(centre)
    distance = "within its error of 0" if offset is None else str(Estimate(offset, top.error))
    return {"maximum at": str(top), f"maximum − {name}": distance}


def chi_squared_readouts(found: Comparison | None, energy: float) -> Readouts:
    if not found or found.chi_squared is None:
        return {"χ² per bin": "–" if found else PENDING}
    chance = {"expected by chance": f"1 ± {found.chance_spread:.2f}"}
    return {
        "χ² per bin": f"{found.chi_squared:.2f}",
        **(chance if energy >= BINS_ERR_TOGETHER_BELOW else {}),
    }
