"""The command for Monte Carlo runs."""

import contextlib
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from nhdash.cli import options
from nhdash.cli.messages import follow, say
from nhdash.cli.output import PLOTS, Format, Output, choose_output
from nhdash.files.writing import check_writable, locked
from nhdash.inputs import InputError, check_choice, check_steps
from nhdash.version import __version__

if TYPE_CHECKING:
    from nhdash.chains.ratio_runs import R
    from nhdash.chains.ratios import ComplexRatios, Ratios
    from nhdash.computing.results import Estimate
    from nhdash.core.montecarlo.run import Run
    from nhdash.files.workbook import Cell

# Every report has these and their errors. Those that its kind of run does not give are null.
_ESTIMATES = ("gamma", "gamma_excess", "integrated_dos", "mean", "variance")


def sample(
    energy: options.Energy,
    steps: options.Steps,
    seed: options.Seed = "0",
    window: Annotated[
        tuple[str, str] | None, typer.Option(metavar="LO HI", help="The histogram's range of r.")
    ] = None,
    bins: Annotated[
        str | None,
        typer.Option(
            metavar="K", help="The histogram's bins.  [default: 1000, or 201 a side for z]"
        ),
    ] = None,
    linear: Annotated[
        bool, typer.Option("--linear", help="Iterate the map linearised at r+ (Appendix A).")
    ] = False,
    focused: Annotated[
        bool,
        typer.Option("--focused", help="Aim many angles at the window: best when it is narrow."),
    ] = False,
    checkpoint: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Save here as it goes, and resume from here."),
    ] = None,
    threads: options.Threads = None,
    scheduler: options.Scheduler = None,
    form: options.Format = None,
    output: options.Output = None,
    model: options.Model = "phase",
    parameter: options.Parameter = None,
    of: Annotated[
        str, typer.Option(metavar="RATIO", help="r, or z for the complex ratio over the plane.")
    ] = "r",
    region: Annotated[
        tuple[str, str, str, str] | None,
        typer.Option(
            metavar="LEFT RIGHT BOTTOM TOP", help="The histogram's part of the plane of z."
        ),
    ] = None,
) -> None:
    """A Monte Carlo run: its histogram and estimates, by default as one JSON object.

    For any --model, r = |z| with z' = E - V - b/z, and the energy may be complex.
    """
    from nhdash.chains.models.chain import chain
    from nhdash.chains.ratios import start_r_or_z
    from nhdash.core.montecarlo.run import Run
    from nhdash.core.montecarlo.sample import start, start_linear

    chosen, ratio = chain(model, parameter), check_choice("of", of, ("r", "z"))
    arguments = energy, seed, window, "1000" if bins is None else bins
    run: Run | Ratios | ComplexRatios
    if ratio == "z" or region or chosen.model != "phase":
        run = start_r_or_z(ratio, chosen, energy, seed, window, region, bins)
        _refuse_the_papers_flags(
            "--of z" if ratio == "z" else f"--model {chosen.model}",
            linear=linear,
            focused=focused,
            checkpoint=checkpoint is not None,
            scheduler=scheduler is not None,
        )
    elif linear and focused:
        raise InputError("--focused cannot go with --linear: the linearised map is only counted")
    else:
        run = start_linear(*arguments) if linear else start(*arguments, focused)
    total, target = check_steps(steps), choose_output(form, output, usual=Format.JSON)
    if checkpoint and output and output.resolve() == checkpoint.resolve():
        raise InputError(f"{output} cannot be both the output and the checkpoint")
    if isinstance(run, Run):
        _write(_grown_run(run, total, threads, scheduler, checkpoint), target)
    else:
        _write(_grown_ratios(run, total, threads), target)


def _refuse_the_papers_flags(option: str, **is_given: bool) -> None:
    if given := [f"--{flag}" for flag in is_given if is_given[flag]]:
        raise InputError(
            f"{' and '.join(given)} cannot go with {option}: "
            f"only the r of the paper's model, phase, has {'them' if given[1:] else 'it'}"
        )


def _grown_run(
    run: "Run", total: int, threads: str | None, scheduler: str | None, checkpoint: Path | None
) -> "Run":
    from nhdash.core.montecarlo.run import TOO_SHORT_TO_MIX, grow
    from nhdash.files.saved_runs import resume, saving

    with contextlib.ExitStack() as stack:
        if checkpoint is not None:
            check_writable(checkpoint)
            stack.enter_context(locked(checkpoint))
            if (run := resume(checkpoint, run, total)).steps:
                say(f"resuming {checkpoint} at {run.steps} steps")
        if not run.mixed:
            say(TOO_SHORT_TO_MIX)
        spread = stack.enter_context(options.spread_over(threads, scheduler))
        # On Ctrl-C, closing them stops the threads and saves the run while the lock is still held.
        stages = stack.enter_context(contextlib.closing(grow(run, total, spread)))
        if checkpoint is not None:
            stages = stack.enter_context(contextlib.closing(saving(stages, checkpoint)))
        return follow("Sampling", stages, total, lambda so_far: so_far.steps)


def _grown_ratios(run: "R", total: int, threads: str | None) -> "R":
    from nhdash.chains.ratio_runs import NEVER_FORGETS, grow_ratios

    with options.spread_over(threads, None) as spread:
        stages = grow_ratios(run, total, spread)
        run = follow("Sampling", stages, total, lambda so_far: so_far.steps)
    if not run.mixed:
        say(NEVER_FORGETS)
    return run


def _write(run: "Run | Ratios | ComplexRatios", target: Output) -> None:
    """JSON holds everything. Tables and plots hold the histogram, and give the rest beside it."""
    from nhdash.chains.ratios import ComplexRatios, plane_columns
    from nhdash.cli.charts import sample_chart
    from nhdash.core.montecarlo.histogram import histogram_columns

    estimates = {name: getattr(run, name) for name in _ESTIMATES if hasattr(run, name)}
    report = _report(run, estimates)
    arrays = {key: getattr(run, key) for key in ("counts", "density", "density_error")}
    if isinstance(run, ComplexRatios):
        report["outside"], columns = run.outside, plane_columns(run)
        ends = {f"region_{side}": value for side, value in run.region._asdict().items()}
        arrays["region"] = run.region
    else:
        report |= {"below": run.below, "above": run.above}
        columns, (low, high) = histogram_columns(run), run.edges[[0, -1]].tolist()
        ends = {"window_low": low, "window_high": high}
        arrays |= {"window": (low, high), "edges": run.edges, "focused_hits": run.hits}
    if target.form is Format.JSON:
        target.write_json({**report, "version": __version__, **arrays})
        return
    rounded = {name: str(estimate) for name, estimate in estimates.items()}
    if target.form in PLOTS:
        report = {key: report[key] for key in report if not key.endswith("_error")} | rounded
    elif target.form is not Format.XLSX:  # other tables have no room for settings
        say(", ".join(f"{name} = {text}" for name, text in rounded.items()))
        if report["focused"]:
            say(f"the density is focused, with {report['angles']} angles a step")
    target.write(columns, {"command": "sample", **ends, **report}, lambda: [sample_chart(run)])


def _report(
    run: "Run | Ratios | ComplexRatios", estimates: dict[str, "Estimate"]
) -> dict[str, "Cell"]:
    """The settings and the single numbers of a run, under the same keys for every kind of run."""
    from nhdash.core.montecarlo.run import Run

    settings, chain = (run.settings, None) if isinstance(run, Run) else (run, run.chain)
    report: dict[str, Cell] = {
        "energy": settings.energy.real,
        "energy_imag": settings.energy.imag,
        "model": chain.model if chain else "phase",
        "parameter": chain.parameter if chain else None,
        "seed": settings.seed,
        "bins": settings.bins,
        "linear": isinstance(run, Run) and run.settings.linear,
        "focused": isinstance(run, Run) and run.settings.focused,
        "angles": run.settings.angles if isinstance(run, Run) else 1,
        "burn_in": settings.burn_in,
        "steps": run.steps,
    }
    for name in _ESTIMATES:
        report[name], report[f"{name}_error"] = estimates.get(name, (None, None))
    return report | {"mixed": run.mixed}
