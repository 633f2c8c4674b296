"""The command that does a server's slow work before any class arrives."""

import contextlib
import subprocess
import sys
from collections.abc import Callable, Iterator

import nhdash
from nhdash.cli.messages import follow, progress, say
from nhdash.cli.options import spread_over


def prepare() -> None:
    """Compile the kernels and fill the disk cache now, so that no first use has to wait."""
    from nhdash.computing import disk_cache

    say("preparing. This takes a few minutes the first time, and a few seconds after that")
    _compile()
    if not disk_cache.is_writable():
        say(f"cannot write to {disk_cache.folder()}, so P is not kept. Set NHDASH_CACHE_DIR")
        return
    _solve()
    _solve_close_ups()
    _expand_series()
    _measure_roughness()
    _compose_figures()
    say("prepared: no first use has to wait now")


@contextlib.contextmanager
def preparing_in_background() -> Iterator[None]:
    """Run `prepare` in a process that gets only idle time, and ends with the block at the latest.

    Compiling holds the GIL, so in a server's own process it would slow every page.
    """
    import psutil

    with subprocess.Popen([sys.executable, "-m", "nhdash", "prepare"]) as process:
        try:
            with contextlib.suppress(psutil.Error):
                psutil.Process(process.pid).nice(getattr(psutil, "IDLE_PRIORITY_CLASS", 19))
            yield
        finally:
            process.terminate()


def _compile() -> None:
    """Tiny computations that between them call each kernel."""
    from nhdash.core.montecarlo.sample import start_linear

    computations: list[Callable[[], object]] = [
        lambda: nhdash.sample(1, 1000),
        lambda: nhdash.sample(1, 1000, focused=True),
        lambda: nhdash.density(1).derivatives(1),
        lambda: start_linear(1).refine(1000),
        lambda: nhdash.curves(1, "paper-monte-carlo", steps=1000),
        lambda: nhdash.spectrum(([1j, 0], [1], [2])).summed_profile(),
        lambda: nhdash.spectrum("phase", 50),
        lambda: nhdash.ratios("dyson", 1, 1000),
        lambda: nhdash.ratios("dyson", 1, 1000, of="z"),
        lambda: nhdash.winding([[0, 2, 1], [1, 0, 2], [2, 1, 0]], 0),
        lambda: nhdash.pseudospectrum([[0, 2], [1, 0]], 0),
        lambda: nhdash.lyapunov("sign", 0, 1000),
        lambda: nhdash.lyapunov("dyson", 1, 1000),
        lambda: nhdash.lyapunov(lambda rng, size: (0, 1e-99, 1e-99), 1, 1000),
    ]
    with progress("Compiling", len(computations)) as advance:
        for done, compute in enumerate(computations, 1):
            compute()
            advance(done)


def _solve() -> None:
    from nhdash.computing.results import finish
    from nhdash.core import cached
    from nhdash.core.atlas import COLUMNS, AtlasWindow, solve_atlas

    energies = cached.CACHED_ENERGIES
    with spread_over(None, None) as spread:
        with progress("Solving P", len(energies)) as advance:
            for done, _ in enumerate(spread(cached.cached_density, zip(energies)), 1):
                advance(done)
        table = follow("Solving γ and ρ", cached.cached_overview())
        for energy in set(energies) - set(table.energy):
            finish(cached.cached_row(energy))
        follow("Finding the peak", cached.cached_peak())
        for method in cached.USUAL_SWEEPS:
            follow("Comparing the methods", cached.cached_sweep(method))
        follow("Solving the slope of ρ", cached.cached_range(*AtlasWindow().energies))
        stages = solve_atlas(AtlasWindow(), COLUMNS[-1], spread)
        follow("Solving the atlas", stages, COLUMNS[-1], lambda stage: stage.columns)


def _solve_close_ups() -> None:
    from nhdash.computing.results import finish
    from nhdash.core import cached

    with progress("Solving the close-ups", len(cached.PRESET_ENERGIES)) as advance:
        for done, energy in enumerate(cached.PRESET_ENERGIES, 1):
            finish(cached.cached_fine_density(finish(cached.cached_density(energy))))
            finish(cached.cached_linear(energy))
            advance(done)


def _expand_series() -> None:
    from nhdash.core.cached import cached_density_series, cached_growth, cached_series
    from nhdash.core.paper import series

    for order in series.PAPER_ORDER, series.MAX_ORDER:
        found = follow("Expanding γ", cached_series(order), order, lambda so_far: so_far.powers[-1])
        follow("Expanding P", cached_density_series(found))
    follow("Measuring their growth", cached_growth())


def _measure_roughness() -> None:
    from nhdash.core import cached

    energies = *cached.LEADING_ENERGIES, cached.ORDINARY_ENERGY
    with spread_over(None, None) as spread, progress("Roughness of ρ", len(energies)) as advance:
        for done, _ in enumerate(spread(cached.cached_rho_roughness, zip(energies)), 1):
            advance(done)


def _compose_figures() -> None:
    from nhdash.server.prebuild import build_every_template
    from nhdash.tabs import TABS

    with progress("Composing the figures", len(TABS)) as advance:
        for done, tab in enumerate(TABS, 1):
            build_every_template(tab)
            advance(done)
