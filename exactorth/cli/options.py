"""Options that several commands share, and where their results go."""

import importlib.util
import inspect
import io
import json
import re
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import click

import exactorth
from exactorth.cli.repeats import ListOption
from exactorth.spelling import flag
from exactorth.writing import check_writable, csv_text, write_atomically

DATA_FORMATS = ("text", "csv", "json")
TABLE_FORMATS = (*DATA_FORMATS, "markdown", "latex", "html")
COVARIANCE_FILE = "\nFILE holds the covariance, whole or as one triangle, with or without labels."
_PICTURE_FORMATS = ("png", "pdf", "svg")
_FLAGS = {"rng": "seed"}


def split(text: str) -> list[str]:
    return [part.strip() for part in text.split(",")]


def description(function: Callable[..., Any]) -> str:
    """The prose of a public function's docstring."""
    return re.split(r"\n(?:Parameters\n-|>>> )", inspect.getdoc(function) or "")[0].replace("`", "")


def _switch(name: str, text: str, default: bool) -> click.Parameter:
    on, off = flag(name), flag(f"no_{name}")
    return click.Option([f"{on}/{off}", name], default=default, help=f"{text} Default: {on if default else off}.")


def forwarded(function: Callable[..., Any], *names: str, lists: Sequence[str] = ()) -> list[click.Parameter]:
    """An option for each of these arguments that the function has, explained by its docstring."""
    parameters, options = inspect.signature(function).parameters, []
    for name in filter(parameters.__contains__, names):
        text = re.findall(rf"^{name}\n((?:    .*\n)+)", inspect.getdoc(function) or "", re.MULTILINE)[0]
        text = " ".join(text.replace("`", "").split()).partition(" In Python also")[0]
        default = parameters[name].default
        is_required = default is inspect.Parameter.empty
        spellings = [flag(_FLAGS.get(name, name)), name]
        if name in lists:
            text += " Separate several by commas."
        if isinstance(default, bool):
            options.append(_switch(name, text, default))
            continue
        if not is_required and default is not None:
            text += f" Default: {default}."
        if name in lists:
            options.append(ListOption(spellings, text, as_list=True, required=is_required))
        else:
            kind = click.IntRange(0) if name == "rng" else str
            options.append(click.Option(spellings, help=text, type=kind, required=is_required))
    return list(options)


def command(
    function: Callable[..., object],
    *own: click.Parameter,
    lists: Sequence[str] = (),
    without: Sequence[str] = (),
    formats: Sequence[str] = DATA_FORMATS,
    remark: str = "",
) -> Callable[[Callable[..., None]], click.Command]:
    """The command for a public function. Any argument that is not among `own` or `without` becomes an option."""
    left_out = {"cov", *without, *(parameter.name for parameter in own)}
    names = [name for name in inspect.signature(function).parameters if name not in left_out]
    options = [*forwarded(function, *names, lists=lists), *own, *output_options(formats)]
    return lambda run: click.Command(None, callback=run, params=options, help=description(function) + remark)


def given(options: dict[str, Any]) -> dict[str, Any]:
    """Options that were not given keep the function's own defaults."""
    return {name: value for name, value in options.items() if value is not None}


def _writable(context: click.Context, option: click.Parameter, path: str | None) -> str | None:
    if path is not None and path != "-":
        check_writable(path)
        return path
    return None


def _drawable(context: click.Context, option: click.Parameter, path: str | None) -> str | None:
    if path is not None and Path(path).suffix[1:].lower() not in _PICTURE_FORMATS:
        raise exactorth.InputError(f"--plot {path!r} must end in .{', .'.join(_PICTURE_FORMATS)}")
    if path is not None and importlib.util.find_spec("matplotlib") is None:
        raise exactorth.InputError('--plot needs matplotlib; install exactorth with the extra "plot"')
    return _writable(context, option, path)


def output_options(formats: Sequence[str]) -> list[click.Parameter]:
    return [
        click.Option(["--format"], type=click.Choice(formats), default="text", help="Default: text."),
        click.Option(["--output"], metavar="FILE", callback=_writable, help="Write this file, whole or not at all."),
    ]


def plot_option(what: str) -> click.Parameter:
    return click.Option(["--plot"], metavar="FILE", callback=_drawable, help=f"Draw {what} as png, pdf or svg.")


def constraints_option(remark: str, required: bool = False) -> click.Parameter:
    # Each goes on a line of its own, where a comment in one cannot swallow the next.
    return ListOption(["--constraints"], f'Such as "a < b < c; d = 0"{remark}', separator="\n", required=required)


def file_options(header: bool = True) -> list[click.Parameter]:
    """The file argument, and the options that settle an ambiguous file."""
    return [
        click.Argument(["file"]),
        click.Option(["--decimal"], help='The decimal mark, "." or ",".'),
        click.Option(["--delimiter"], help='One character, "tab" or "space".'),
        click.Option(["--encoding"], help="Such as utf-16 or cp1251."),
        click.Option(["--sheet"], help="The name or number of a workbook's sheet."),
        *[click.Option(["--header/--no-header"], default=None, help="Whether the first row holds names.")] * header,
    ]


def emit(text: str, output: str | None) -> None:
    if output is None:
        sys.stdout.write(text)
        sys.stdout.flush()
    else:
        write_atomically(output, text)


def emit_number(name: str, value: object, format: str, output: str | None) -> None:
    """A result that is one number. People see ten digits of a float, and programs all of them."""
    plain = value if isinstance(value, int | float) else str(value)
    if format == "json":
        emit(json.dumps({name: plain}) + "\n", output)
    elif format == "csv":
        emit(csv_text([[name], [str(plain)]]), output)
    elif isinstance(plain, float):
        emit(f"{plain:.10g}\n", output)
    else:
        emit(f"{plain}\n", output)


def save_figure(figure: Any, path: str) -> None:
    content = io.BytesIO()
    figure.savefig(content, format=Path(path).suffix[1:].lower(), dpi=130)
    write_atomically(path, content.getvalue())


class ListingGroup(click.Group):
    """A group whose complaint about an unknown name lists the known ones."""

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        if args[0] not in (names := self.list_commands(ctx)) and not args[0].startswith("-"):
            raise exactorth.InputError(f"{args[0]!r} is unknown; choose one of: {', '.join(self.commands or names)}")
        return super().resolve_command(ctx, args)
