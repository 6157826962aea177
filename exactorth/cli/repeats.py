"""What holds for the options of every command: repeated lists join, and any other repeat is refused."""

import re
from collections import Counter
from collections.abc import Sequence

import click

from exactorth.errors import InputError, warn

_OF_DECIMALS = ("mu", "mean", "means", "effect", "shift", "delta", "lower", "upper", "rhs", "rho", "sd", "ratio")
_TWO_WHOLE_NUMBERS = re.compile(r"(?<![0-9./eE])([0-9]+),(0*[1-9][0-9]*)(?![0-9./])")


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


def check_options(command: click.Command | None, context: click.Context, arguments: list[str]) -> None:
    """click would let the last one win. The root asks this of whatever command it runs, so none can forget it."""
    while isinstance(command, click.Group) and arguments:
        command, arguments = command.get_command(context, arguments[0]), arguments[1:]
    if command is None:
        return
    trial = click.Context(command, parent=context, resilient_parsing=True, **command.context_settings)
    typed, _, occurrences = command.make_parser(trial).parse_args(list(arguments))
    for option, count in Counter(occurrences).items():
        if count > 1 and not option.multiple and not option.is_eager:
            names = " or ".join([*option.opts, *option.secondary_opts])
            raise InputError(f"{names} is given {count} times, and takes one value; give it once")
    lists = {option.opts[0]: typed[option.name] for option in occurrences if option.multiple}
    context.meta["lists"] = {name: values for name, values in lists.items() if name[2:] in _OF_DECIMALS}
    warn_of_decimal_commas(context, file_has_them=False)


def warn_of_decimal_commas(context: click.Context, file_has_them: bool) -> None:
    """A comma in an option always parts two values, though 0,47 may be meant as one."""
    for name, values in list(context.meta.get("lists", {}).items()):
        for pair in _TWO_WHOLE_NUMBERS.finditer(" ".join(values)):
            if file_has_them or name == "--effect" or re.fullmatch("0,[0-9]+[1-9]", pair[0]):
                warn(
                    f"in {name}, {pair[0]} is read as two numbers; write {pair[1]}.{pair[2]} for one, "
                    f"or repeat {name} for two"
                )
                del context.meta["lists"][name]
                break
