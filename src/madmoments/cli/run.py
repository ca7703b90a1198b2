"""`madmoments run`: a simulation study, or the paper."""

import json
import shutil
import sys
from pathlib import Path

import click

from madmoments.errors import InputError
from madmoments.pipeline.failure import EXIT_EXPLAINED, EXIT_INTERRUPTED
from madmoments.pipeline.launcher.launch import launch
from madmoments.pipeline.launcher.locations import find_config
from madmoments.study.files import CALLS, FINAL_MESSAGE, PLAN, STARTED
from madmoments.study.simulation.calls import unfinished

_CARRIES_ON = "The same command carries on from the finished shards"


class _WithSnakemakeOptions(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        split = args.index("--") if "--" in args else len(args)
        ctx.meta["snakemake"] = args[split + 1 :]
        return super().parse_args(ctx, args[:split])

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
@click.option("--cores", type=click.IntRange(1), metavar="N", help="Cores to use.  [default: all]")
@click.option("--slurm", is_flag=True, help="Submit the jobs to a SLURM cluster.")
@click.pass_context
def run(
    ctx: click.Context,
    config: str | None,
    configfile: str | None,
    out: Path,
    cores: int | None,
    slurm: bool,
) -> None:
    """Run a simulation study, computing only what is missing or out of date.

    CONFIG is a YAML file, or a shipped study: breakdown, contamination, coverage, own-estimator,
    pareto-weibull, rivals, shapes or tails. Without it, the paper is regenerated.
    """
    if config and configfile:
        raise InputError("two configs were given; name one")
    path, options = find_config(config or configfile), ctx.meta["snakemake"]
    words, started = out / FINAL_MESSAGE, out / STARTED
    before = _written(words), _written(started)
    try:
        status = launch(path, out, cores, slurm, options)
    except KeyboardInterrupt:
        click.echo(f"\nInterrupted. {_CARRIES_ON}.", err=True)
        if calls := list(filter(None, map(unfinished, (out / CALLS).glob("*/*")))):
            event = f"had spent {max(calls).seconds:,.1f} s"
            click.echo(max(calls).explain(event, str(path.resolve())), err=True)
        shutil.rmtree(out / CALLS, ignore_errors=True)
        sys.exit(EXIT_INTERRUPTED)
    if status == EXIT_EXPLAINED:
        sys.exit(1)
    if status and options and _written(started) == before[1]:
        sys.exit(status)  # no run began, as with --lint, and Snakemake has had its say
    if status and _written(started) != before[1] and (reason := started.read_text("utf-8")):
        if slurm:  # the job said it in its own log
            raise InputError(reason)
        sys.exit(1)
    if status:
        raise InputError(
            f"the run did not finish. {_CARRIES_ON}; "
            "end it with `-- --verbose` to see Snakemake's messages"
        )
    is_new = _written(words) not in (before[0], None)
    if is_new or not options:  # other options may have asked for other targets, or a dry run
        if not is_new:
            click.echo("Nothing to be done: every output is up to date.\n")
        click.echo(words.read_text("utf-8") + f"under {out.resolve()}")
        if leftovers := json.loads((out / PLAN).read_bytes())["leftovers"]:
            click.echo("\nLeft over, and no longer part of the study: " + ", ".join(leftovers))


def _written(path: Path) -> int | None:
    return path.stat().st_mtime_ns if path.exists() else None
