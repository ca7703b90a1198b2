"""`madmoments replay`: recomputes one replication of a study, to help debug the user's code.

A run only counts the failures of an estimator or a sampler. This command draws the same sample
again, in this process and without storing anything, and shows tracebacks and warnings in full.
"""

import faulthandler
import traceback

import click

from madmoments.cli.overrides import given_overrides, replications_option, seed_option
from madmoments.errors import InputError, suggest
from madmoments.pipeline.launcher.locations import find_config

_STANDARD_ERROR = 2  # the file descriptor, which still works after a crash


@click.command()
@click.argument("config")
@click.argument("experiment")
@click.argument("scenario")
@click.argument("replication", type=click.IntRange(1))
@seed_option
@replications_option
@click.option(
    "--config",
    "settings",
    multiple=True,
    metavar="KEY=VALUE",
    help="Replace another top-level key of the config. May be repeated.",
)
def replay(
    config: str,
    experiment: str,
    scenario: str,
    replication: int,
    seed: int | None,
    replications: int | None,
    settings: tuple[str, ...],
) -> None:
    """Recompute one replication, showing its sample, estimates and errors.

    SCENARIO and REPLICATION are as in the summary's `scenario` and `first_failure` columns.
    Give the same overrides as the run had, or the sample may be another one.
    """
    from madmoments.study.config.unroll import read_config
    from madmoments.study.simulation.estimators import apply_estimators
    from madmoments.study.simulation.plugins import replaying
    from madmoments.study.simulation.streams import blocks

    study = read_config(find_config(config), given_overrides(seed, replications, settings))
    experiments = {each.name: each for each in study.experiments}
    if experiment not in experiments:
        hint = suggest(experiment, experiments)
        raise InputError(f"there is no experiment {experiment!r}; {hint}")
    chosen = experiments[experiment]
    previous_setting = replaying.set(True)
    faulthandler.enable(_STANDARD_ERROR)  # so that a crash in compiled code prints a traceback
    try:
        # The user counts replications from 1, and `blocks` counts them from 0.
        (block,) = blocks(chosen.scenario(scenario), replication - 1, replication)
        click.echo(f"sample: {block.samples[block.wanted][0].tolist()}")
        results = apply_estimators(chosen.estimators, block)
    except KeyboardInterrupt:
        traceback.print_exc()  # the user may have interrupted a hang, and this shows where it was
        raise
    finally:
        replaying.reset(previous_setting)
    for name, values in results.columns.items():
        click.echo(f"{name}: {values[0]}")
    for method, errors in results.errors.items():
        for message in errors.values():
            click.echo(f"{method} failed: {message}")
