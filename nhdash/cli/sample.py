"""The command for Monte Carlo runs."""

import contextlib
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from nhdash.cli import options
from nhdash.cli.messages import follow, say
from nhdash.cli.output import Format, Output, choose_output
from nhdash.cli.ratios import histogram_settings, sample_model
from nhdash.files.writing import check_writable, locked
from nhdash.inputs import InputError, check_steps
from nhdash.version import __version__

if TYPE_CHECKING:
    from nhdash.core.montecarlo.run import Run


def sample(
    energy: options.Energy,
    steps: options.Steps,
    seed: options.Seed = "0",
    window: Annotated[
        tuple[str, str] | None, typer.Option(metavar="LO HI", help="The histogram's range of r.")
    ] = None,
    bins: Annotated[str, typer.Option(metavar="K", help="The histogram's bins.")] = "1000",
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
) -> None:
    """A Monte Carlo run: its histogram and estimates, by default as one JSON object.

    With another --model than phase, r = |z| with z' = E - V - b/z, and the energy may be complex.
    """
    if model.strip().lower() != "phase":
        from nhdash.chains.models.chain import chain
        from nhdash.chains.ratios import start_ratios

        chosen = chain(model, parameter)
        flags = {
            "--linear": linear,
            "--focused": focused,
            "--checkpoint": checkpoint is not None,
            "--scheduler": scheduler is not None,
        }
        if given := [flag for flag, is_given in flags.items() if is_given]:
            raise InputError(
                f"{' and '.join(given)} cannot go with --model {chosen.model}: "
                f"only the paper's model, phase, has {'them' if given[1:] else 'it'}"
            )
        total, target = check_steps(steps), choose_output(form, output, usual=Format.JSON)
        sample_model(
            chosen, start_ratios(chosen, energy, seed, window, bins), total, threads, target
        )
        return
    if parameter is not None:
        raise InputError("parameter: the model phase has none")

    from nhdash.core.montecarlo.run import TOO_SHORT_TO_MIX, grow
    from nhdash.core.montecarlo.sample import start, start_linear
    from nhdash.files.saved_runs import resume, saving

    if linear and focused:
        raise InputError("--focused cannot go with --linear: the linearised map is only counted")
    arguments = energy, seed, window, bins
    run: Run = start_linear(*arguments) if linear else start(*arguments, focused)
    total = check_steps(steps)
    target = choose_output(form, output, usual=Format.JSON)
    with contextlib.ExitStack() as stack:
        if checkpoint is not None:
            if output is not None and output.resolve() == checkpoint.resolve():
                raise InputError(f"{output} cannot be both the output and the checkpoint")
            check_writable(checkpoint)
            stack.enter_context(locked(checkpoint))
            if (run := resume(checkpoint, run, total)).steps:
                say(f"resuming {checkpoint} at {run.steps} steps")
        if not run.mixed:
            say(TOO_SHORT_TO_MIX)
        spread = stack.enter_context(options.spread_over(threads, scheduler))
        stages: Any = grow(run, total, spread)
        with contextlib.closing(saving(stages, checkpoint) if checkpoint else stages) as stages:
            run = follow("Sampling", stages, total, lambda so_far: so_far.steps)
    _write(run, target)


def _write(run: "Run", target: Output) -> None:
    """Tables and plots hold the histogram, and give the estimates beside it."""
    from nhdash.cli.charts import sample_chart
    from nhdash.core.montecarlo.run import histogram_columns

    report = _report(run)
    if target.form is Format.JSON:
        target.write_json(report)
        return
    rounded = {name: str(getattr(run, name)) for name in _estimates(run)}
    bins, window = histogram_columns(run), report.pop("window")
    single = {key: value for key, value in report.items() if key not in (*bins, "edges", "version")}
    settings = histogram_settings(target.form, window, single, rounded)
    if target.form is Format.CSV and run.settings.focused:
        say(f"the density is focused, with {run.settings.angles} angles a step")
    target.write(bins, settings, lambda: [sample_chart(run)])


def _estimates(run: "Run") -> tuple[str, ...]:
    linear = run.settings.linear
    return ("mean", "variance") if linear else ("gamma", "gamma_excess", "integrated_dos")


def _report(run: "Run") -> dict[str, Any]:
    report: dict[str, Any] = {"steps": run.steps}
    for name in _estimates(run):
        report[name], report[f"{name}_error"] = getattr(run, name)
    for name in ("mixed", "below", "above", "edges", "counts", "density_error"):
        report[name] = getattr(run, name)
    settings = asdict(run.settings)
    if settings.pop("focused"):
        # The counts no longer give the density, so it is written too.
        report |= {"focused": True, "angles": run.settings.angles}
        report |= {"focused_hits": run.hits, "density": run.density}
    return {**settings, "burn_in": run.settings.burn_in, "version": __version__, **report}
