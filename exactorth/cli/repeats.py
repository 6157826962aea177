"""An option that is given twice: lists join, and any other repeat is refused, in every command."""

from collections import Counter
from collections.abc import Sequence

import click

from exactorth.errors import InputError


class ListOption(click.Option):
    """`--mu 1 --mu 2` is `--mu 1,2`. The command gets the joined text, or with `as_list` its parts."""

    def __init__(
        self, names: Sequence[str], help: str, separator: str = ",", as_list: bool = False, required: bool = False
    ) -> None:
        super().__init__(names, help=help, required=required, multiple=True, callback=self._join)
        self.separator, self.as_list = separator, as_list

    def _join(self, context: click.Context, option: click.Parameter, values: Sequence[str]) -> str | list[str] | None:
        if not values:
            return None
        text = self.separator.join(values)
        return [part.strip() for part in text.split(self.separator)] if self.as_list else text


def refuse_repeats(command: click.Command | None, context: click.Context, arguments: list[str]) -> None:
    """click would let the last one win. The root asks this of whatever command it runs, so none can forget it."""
    while isinstance(command, click.Group) and arguments:
        command, arguments = command.get_command(context, arguments[0]), arguments[1:]
    if command is None:
        return
    trial = click.Context(command, parent=context, resilient_parsing=True, **command.context_settings)
    _, _, occurrences = command.make_parser(trial).parse_args(list(arguments))
    for option, count in Counter(occurrences).items():
        if count > 1 and not option.multiple and not option.is_eager:
            names = " or ".join([*option.opts, *option.secondary_opts])
            raise InputError(f"{names} is given {count} times, and takes one value; give it once")
