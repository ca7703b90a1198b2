"""`madmoments schema`: prints the schema with which an editor checks and completes a config."""

import json

import click


@click.command()
def schema() -> None:
    """Print the JSON Schema of a study's config, for editors."""
    from madmoments.study.config.keys import Config

    click.echo(json.dumps(Config.model_json_schema(), indent=2))
