"""`python -m benchmarks [NAME …]`. It exits with 1 if a target is missed."""

import platform
import sys

import llvmlite.binding
import numba
import panel

from benchmarks import (
    atlas,
    classroom,
    films,
    finite_chains,
    focused,
    handout,
    lone_page,
    montecarlo,
    network,
    report,
    solvers,
    startup,
    visits,
)
from nhdash.computing.cores import usable_cores

USUAL = {
    "montecarlo": montecarlo.run,
    "focused": focused.run,
    "solvers": solvers.run,
    "finite-chains": finite_chains.run,
    "startup": startup.run,
    "lone-page": lone_page.run,
    "atlas": atlas.run,
    "network": network.run,
    "handout": handout.run,
    "films": films.run,
    "classroom": classroom.run,
}
ALL = {**USUAL, "cycles": visits.run, "record": montecarlo.record}

if unknown := set(sys.argv[1:]) - ALL.keys():
    sys.exit(f"no benchmark {', '.join(unknown)}: there are {', '.join(ALL)}")
print(
    f"{llvmlite.binding.get_host_cpu_name()}, {usable_cores()} cores, "
    f"Python {platform.python_version()}, "
    f"numba {numba.__version__}, Panel {panel.__version__}"
)
for name in sys.argv[1:] or USUAL:
    ALL[name]()
sys.exit(bool(report.missed))
