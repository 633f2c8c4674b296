"""`nhdash sample` for models other than the paper's."""

from typing import TYPE_CHECKING

from nhdash.cli import options
from nhdash.cli.messages import follow, say
from nhdash.cli.output import PLOTS, Format, Output
from nhdash.version import __version__

if TYPE_CHECKING:
    from nhdash.chains.models.chain import Chain
    from nhdash.chains.ratios import Ratios
    from nhdash.charts import Chart
    from nhdash.files.workbook import Cell


def sample_model(
    chain: "Chain", run: "Ratios", total: int, threads: str | None, target: Output
) -> None:
    """Grow a run and write it, with the keys and columns of the paper's model where it has them."""
    from nhdash.chains.ratios import NEVER_FORGETS, grow_ratios, ratio_columns

    with options.spread_over(threads, None) as spread:
        run = follow("Sampling", grow_ratios(run, total, spread), total, lambda done: done.steps)
    if not run.mixed:
        say(NEVER_FORGETS)
    report: dict[str, Cell] = {
        "energy": run.energy.real,
        "energy_imag": run.energy.imag,
        "model": chain.model,
        "parameter": chain.parameter,
        "seed": run.seed,
        "bins": run.bins,
        "burn_in": run.burn_in,
        "steps": run.steps,
        "gamma": run.gamma.value,
        "gamma_error": run.gamma.error,
        "mixed": run.mixed,
        "below": run.below,
        "above": run.above,
    }
    if target.form is Format.JSON:
        bins = {"edges": run.edges, "counts": run.counts, "density_error": run.density_error}
        target.write_json({**report, "window": run.window, "version": __version__, **bins})
        return
    settings = histogram_settings(target.form, run.window, report, {"gamma": str(run.gamma)})
    target.write(ratio_columns(run), settings, lambda: [_chart(chain, run)])


def histogram_settings(
    form: Format, window: tuple[float, float], report: dict[str, "Cell"], rounded: dict[str, str]
) -> dict[str, "Cell"]:
    """What a table or a plot of any model's histogram records beside the bins.

    `rounded` has each estimate with its error, as text. A plot shows those. CSV has no room for
    settings, so they go to standard error.
    """
    if form is Format.CSV:
        say(", ".join(f"{name} = {text}" for name, text in rounded.items()))
    elif form in PLOTS:
        report = {key: report[key] for key in report if not key.endswith("_error")} | rounded
    low, high = window
    return {"command": "sample", "window_low": low, "window_high": high, **report}


def _chart(chain: "Chain", run: "Ratios") -> "Chart":
    from nhdash.charts import MONTE_CARLO, Axis, Chart, histogram, round_up

    real, imag = run.energy.real, run.energy.imag
    energy = (f"{real:.6g}" + (f"{imag:+.6g}i" if imag else "")).replace("-", "−")
    return Chart(
        f"Histogram of r at E = {energy}: {chain.label}",
        "",
        "",
        Axis("r", run.window),
        Axis("density of r", (0, round_up(1.05 * float(run.density.max())))),
        (histogram("Monte Carlo", MONTE_CARLO, run.edges, run.density, run.density_error),),
    )
