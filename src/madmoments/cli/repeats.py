"""Warns when an option that takes one value is given several, of which only the last is used."""

import copy
from collections.abc import Iterable

import click

from madmoments.cli.printing import print_note


class GroupThatNotesRepeats(click.Group):
    """A group of commands that checks the options of whichever command is called."""

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name, command, arguments = super().resolve_command(ctx, args)
        if command is not None and not ctx.resilient_parsing:  # a shell may be completing a word
            note_repeats(_single_options(command, arguments))
        return name, command, arguments


def note_repeats(given: Iterable[tuple[str, str]]) -> None:
    """Take pairs of a setting's name and the words that set it, and warn where the words differ."""
    words_by_name: dict[str, list[str]] = {}
    for name, words in given:
        words_by_name.setdefault(name, []).append(words)
    for *earlier, last in words_by_name.values():
        if ignored := [words for words in dict.fromkeys(earlier) if words != last]:
            print_note(f"using {last} and ignoring {' and '.join(ignored)}; give only one of them")


def _single_options(command: click.Command, arguments: list[str]) -> list[tuple[str, str]]:
    """Return the name and the words of each use of an option that is not meant to be repeated.

    Click keeps only the last use. We therefore parse the arguments with a copy of the command in
    which every option can be repeated, and in which no value is checked or acted on.
    """
    options = [each for each in command.params if isinstance(each, click.Option)]
    copies: list[click.Parameter] = []
    for option in options:
        repeatable = copy.copy(option)
        repeatable.multiple = True
        repeatable.default = ()
        repeatable.callback = None
        if not option.is_flag:
            repeatable.type = click.STRING
        copies.append(repeatable)
    parser = click.Command(command.name, params=copies)
    values = parser.make_context(command.name, list(arguments), resilient_parsing=True).params

    uses = []
    for option in options:
        if option.multiple:
            continue
        for value in values.get(str(option.name)) or ():
            if option.is_flag:
                words = option.opts[0] if value else option.secondary_opts[0]
            else:
                words = f"{option.opts[0]} {value}"
            uses.append((option.opts[0], words))
    return uses
