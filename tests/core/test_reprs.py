import pytest

import nhdash
from nhdash.core.chains.cloud import grow_cloud, start_cloud
from nhdash.core.chains.gamma_map import map_gamma
from nhdash.core.chains.state import describe_state
from nhdash.core.comparison import compare
from nhdash.core.curves import Curves
from nhdash.core.montecarlo.sample import start, start_linear
from nhdash.core.paper.closeup import close_up
from nhdash.core.paper.fits import fit_lifshitz, root_test
from nhdash.core.paper.series import tabulate_density
from nhdash.core.results import finish
from nhdash.core.trace import trace_density

CHAIN = nhdash.chain("von-mises", 1 / 3, bias=1 / 7)
WORDY = {"seed": 2**64 - 1, "window": (-1e12 / 7, 1e12 / 3), "bins": 100_000}


def state():
    return finish(describe_state(CHAIN, nhdash.spectrum(CHAIN, 300), 7, ring=False))


@pytest.mark.parametrize(
    ("make", "fact"),
    [
        (lambda: nhdash.curves([3, 0.7, 1]), "rows=3, energy=0.7 to 3, unresolved=0"),
        (lambda: Curves.EMPTY, "rows=0"),
        (nhdash.peak, "energy=1.1697"),
        (lambda: nhdash.sample(1.7, 10**6), "gamma=0.53"),
        (lambda: nhdash.sample(1.7, 1), "± inf"),
        (lambda: nhdash.sample(1e12 / 3, 1000, **WORDY), "seed=18446744073709551615"),
        (lambda: nhdash.sample(0, 1000), "mixed=False"),
        (lambda: start(1.7), "steps=0"),
        (lambda: start_linear(1e12 / 3, **WORDY).refine(1000), "mean="),
        (lambda: start_linear(1.7), "steps=0"),
        (lambda: nhdash.series(40), "powers=2 to 40"),
        (lambda: nhdash.spectrum(CHAIN, 300, ring=True), "size=300, ring=True, converged=True"),
        (lambda: nhdash.density(1.7), "energy=1.7"),
        (lambda: finish(trace_density(1.7)), "r=0 to 4"),
        (lambda: finish(close_up(nhdash.density(1.7), (2.15, 2.17))), "maximum=2.15"),
        (lambda: compare(nhdash.sample(1.7, 10**6), nhdash.density(1.7)), "bins=1000"),
        (lambda: compare(nhdash.sample(1.7, 1), nhdash.density(1.7)), "chi_squared=None"),
        (lambda: finish(tabulate_density(nhdash.series(8))), "order=8"),
        (lambda: fit_lifshitz(nhdash.curves([1.9, 1.91, 1.92])), "log_weight="),
        (lambda: root_test(nhdash.series(40)), "fitted=(11, 20)"),
        (lambda: start_cloud(CHAIN, 50, 2**64 - 1, False), "chains=0"),
        (lambda: finish(grow_cloud(start_cloud(CHAIN, 50, 0, False), 3)), "chains=3"),
        (lambda: finish(map_gamma(CHAIN, 1024, 0)), "sites=1024"),
        (state, "sites=300"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_result_says_what_it_is_in_one_short_line(make, fact):
    result = make()
    text = repr(result)
    assert text.startswith(f"<{type(result).__name__} ")
    assert fact in text
    assert len(text) <= 200
    assert "\n" not in text
    assert "np." not in text
