"""`madmoments run`: runs the study in a config or, by default, that of Elamir's paper.

`pipeline.launcher` has Snakemake do the work in other processes, and raises an error if it fails.
After a success, this module prints the file FINAL_MESSAGE, which is written with the report. That
file may be left from an earlier run, so its time is compared before and after.
"""

import json
import re
import shutil
import sys
from pathlib import Path

import click

from madmoments.cli.overrides import given_overrides, replications_option, seed_option
from madmoments.errors import InputError
from madmoments.pipeline.failure import EXIT_INTERRUPTED
from madmoments.pipeline.launcher.launch import launch
from madmoments.pipeline.launcher.locations import find_config
from madmoments.pipeline.launcher.outcome import CARRIES_ON
from madmoments.study.files import CALLS, FINAL_MESSAGE, PLAN, PROVENANCE
from madmoments.study.simulation.calls import unfinished_call

# Snakemake's --touch may be shortened, or written as -t and joined to other flags, as in -Ft.
_TOUCH_OPTION = re.compile(r"--to(u|uc|uch)?|-[Ffknp]*t[Ffknp]*")


class _WithSnakemakeOptions(click.Command):
    """A command that sets aside every argument after `--`, to be passed to Snakemake unread."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        separator = args.index("--") if "--" in args else len(args)
        ctx.meta["snakemake"] = args[separator + 1 :]
        return super().parse_args(ctx, args[:separator])

    def collect_usage_pieces(self, ctx: click.Context) -> list[str]:
        return [*super().collect_usage_pieces(ctx), "[-- SNAKEMAKE OPTIONS]"]


@click.command(cls=_WithSnakemakeOptions)
@click.argument("config", required=False)
@click.option("--configfile", metavar="CONFIG", help="Another way to name CONFIG.")
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    default=".",
    help="The folder for results/ and figures/.  [default: the current one]",
)
@seed_option
@replications_option
@click.option("--cores", type=click.IntRange(1), metavar="N", help="Cores to use.  [default: all]")
@click.option("--slurm", is_flag=True, help="Submit the jobs to a SLURM cluster.")
@click.pass_context
def run(
    ctx: click.Context,
    config: str | None,
    configfile: str | None,
    out: Path,
    seed: int | None,
    replications: int | None,
    cores: int | None,
    slurm: bool,
) -> None:
    """Run a simulation study, computing only what is missing or out of date.

    CONFIG is a YAML file, or a shipped study: breakdown, classics, contamination, coverage,
    own-estimator, pareto-weibull, rivals, shapes or tails. Without it, the paper is regenerated.
    """
    if config and configfile:
        raise InputError("two configs were given; name one")
    config_path = find_config(config or configfile)
    snakemake_options = ctx.meta["snakemake"]
    message_time_before = _modification_time(out / FINAL_MESSAGE)
    overrides = given_overrides(seed, replications)
    try:
        status = launch(
            config_path, out, cores, slurm=slurm, options=snakemake_options, overrides=overrides
        )
    except KeyboardInterrupt:
        _report_interruption(out)
        sys.exit(EXIT_INTERRUPTED)

    if status:  # Snakemake has printed its answer to an option such as --lint
        sys.exit(status)

    if any(map(_TOUCH_OPTION.fullmatch, snakemake_options)):  # it renews the message's time too
        click.echo(
            "--touch ran no job and marked none as done, so an output that was missing or out of "
            "date still is. Run the command without --touch to bring the study up to date."
        )
    elif _modification_time(out / FINAL_MESSAGE) not in (message_time_before, None):
        _print_final_message(out)
    elif not snakemake_options:  # with options, the user may have asked for a dry run, say
        click.echo("Nothing to be done: every output is up to date.\n")
        _print_final_message(out)
    if replications and not snakemake_options:
        _note_own_replications(out)


def _modification_time(path: Path) -> int | None:
    return path.stat().st_mtime_ns if path.exists() else None


def _report_interruption(out: Path) -> None:
    """Say how to resume, and name the call of the user's code that had been running longest.

    The user may have interrupted the run because that call was hanging.
    """
    click.echo(f"\nInterrupted. {CARRIES_ON}.", err=True)
    calls = [call for notes in (out / CALLS).glob("*/*") if (call := unfinished_call(notes))]
    if calls:
        from madmoments.study.folder import read_study

        study = read_study(out)  # which also knows the overrides that were given to Snakemake
        longest = max(calls)
        event = f"had spent {longest.seconds:,.1f} s"
        click.echo(longest.explain(event, study.config_path, study.overrides), err=True)
    shutil.rmtree(out / CALLS, ignore_errors=True)


def _note_own_replications(out: Path) -> None:
    """Name the experiments that --replications did not reach, because they set their own."""
    config = json.loads((out / PROVENANCE).read_bytes())["config"]
    for name, experiment in config.get("experiments", {}).items():
        if own := experiment.get("replications"):
            click.echo(
                f"Note: {name} keeps the {own:,} replications that it sets itself.", err=True
            )


def _print_final_message(out: Path) -> None:
    """Print the study's closing message, and list any outputs that its config no longer makes."""
    click.echo((out / FINAL_MESSAGE).read_text("utf-8") + f"under {out.resolve()}")
    if leftovers := json.loads((out / PLAN).read_bytes())["leftovers"]:
        click.echo("\nLeft over, and no longer part of the study: " + ", ".join(leftovers))
