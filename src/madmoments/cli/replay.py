"""`madmoments replay`: one replication alone, with its tracebacks and warnings."""

import faulthandler
import traceback

import click

from madmoments.errors import InputError, suggest
from madmoments.pipeline.launcher.locations import find_config


@click.command()
@click.argument("config")
@click.argument("experiment")
@click.argument("scenario")
@click.argument("replication", type=click.IntRange(1))
def replay(config: str, experiment: str, scenario: str, replication: int) -> None:
    """Recompute one replication, showing its sample, estimates and errors.

    SCENARIO and REPLICATION are as in the summary's `scenario` and `first_failure` columns.
    """
    from madmoments.study.config.unroll import read_config
    from madmoments.study.simulation.estimators import apply_estimators
    from madmoments.study.simulation.plugins import replaying
    from madmoments.study.simulation.streams import blocks

    experiments = {each.name: each for each in read_config(find_config(config)).experiments}
    if experiment not in experiments:
        hint = suggest(experiment, experiments)
        raise InputError(f"there is no experiment {experiment!r}; {hint}")
    chosen = experiments[experiment]
    shown = replaying.set(True)
    faulthandler.enable(2)  # a crash in compiled code shows its place
    try:
        (block,) = blocks(chosen.scenario(scenario), replication - 1, replication)
        click.echo(f"sample: {block.samples[block.wanted][0].tolist()}")
        results = apply_estimators(chosen.estimators, block)
    except KeyboardInterrupt:
        traceback.print_exc()  # of a hang
        raise
    finally:
        replaying.reset(shown)
    for name, values in results.columns.items():
        click.echo(f"{name}: {values[0]}")
    for method, errors in results.errors.items():
        for message in errors.values():
            click.echo(f"{method} failed: {message}")
