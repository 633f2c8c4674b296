"""The numbers that the paper estimates or asks for, in one table."""

import math
from typing import NamedTuple

from nhdash.core.curves import solve_overview
from nhdash.core.paper import fits
from nhdash.core.paper.curvature import locate_extrema
from nhdash.core.paper.edge_law import fit_edge_law
from nhdash.core.paper.peak import locate_peak
from nhdash.core.paper.series import PAPER_ORDER, expand
from nhdash.core.results import LongWork, result_of


class Finding(NamedTuple):
    quantity: str
    value: float
    error: float
    kind: str


def measure_findings() -> LongWork[list[Finding]]:
    """Long work. ν and the forms of the edge only describe their ranges, so they have no error."""
    peak = yield from result_of(locate_peak())
    table = yield from result_of(solve_overview())
    series = yield from result_of(expand(PAPER_ORDER))
    k1, k2 = fits.fit_small_energy(table)
    edge = fits.fit_lifshitz(table)
    law = fit_edge_law(table)
    assert law is not None  # the overview reaches far enough
    extrema = yield from result_of(locate_extrema())
    yield [
        Finding("peak_energy", *peak.energy, "computed"),
        Finding("peak_rho", *peak.rho, "computed"),
        Finding("k1", *k1, "fit"),
        Finding("k2", *k2, "fit"),
        Finding("nu", fits.root_test(series).exponent, math.nan, "fit"),
        Finding("edge_offset", edge.offset, math.nan, "fit"),
        Finding("edge_log_weight", edge.log_weight, math.nan, "fit"),
        Finding("edge_weight", edge.weight, math.nan, "fit"),
        Finding("nu_upper_half", fits.root_test(series, upper_half=True).exponent, math.nan, "fit"),
        Finding("edge_constant", law.constant, math.nan, "heuristic"),
        Finding("edge_constant_low", law.constant_range[0], math.nan, "heuristic"),
        Finding("edge_constant_high", law.constant_range[1], math.nan, "heuristic"),
        *(
            Finding(f"curvature_{each.name}_{each.order}{suffix}", *estimate, "computed")
            for each in extrema
            for suffix, estimate in (("", each.curvature), ("_energy", each.energy))
        ),
    ]
