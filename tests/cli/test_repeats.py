import click
import pytest

from madmoments.cli.main import commands
from madmoments.cli.overrides import given_overrides

SINGLE_OPTIONS = [
    (name, option.opts[0])
    for name, command in commands.commands.items()
    for option in command.params
    if isinstance(option, click.Option) and not (option.multiple or option.is_flag)
]


@pytest.fixture(autouse=True)
def data(project):
    project.write("x\n1\n2\n4\n7\n12\n20\n", "data.csv")


@pytest.mark.parametrize(("name", "option"), SINGLE_OPTIONS)
def test_every_option_of_every_command_notes_a_repeat(command, name, option):
    _, err = command(name, option, "1", f"{option}=2", "--help")
    assert f"using {option} 2 and ignoring {option} 1" in err


def test_the_last_value_is_used(command):
    out, err = command("describe", "data.csv", "--format", "csv", "--format", "table")
    assert out == command("describe", "data.csv")[0]
    assert "ignoring --format csv" in err
    assert "ignoring --no-header" in command("describe", "data.csv", "--no-header", "--header")[1]


def test_equal_values_and_repeatable_options_need_no_note(command):
    repeats = "--format table --format table --serial --serial --statistic l2 --statistic sd"
    assert command("describe", "data.csv", *repeats.split())[1] == ""


def test_a_parameter_or_key_that_is_set_twice_is_noted(command, capsys):
    shapes = "--family norm --method mle --shape loc=1 --shape loc=2"
    out, err = command("fit", "data.csv", *shapes.split())
    assert "loc is held at 2" in out
    assert "ignoring --shape loc=1" in err
    assert given_overrides(3, None, ["seed=1"]) == {"seed": 3}
    assert "using --seed 3 and ignoring --config seed=1" in capsys.readouterr().err
