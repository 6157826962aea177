"""The `exactorth` command: it loads a subcommand only when that is used, and ends cleanly on every failure."""

import gc
import importlib
import io
import os
import sys
import warnings
from typing import Any

import click

import exactorth
from exactorth.cli.repeats import check_options
from exactorth.cli.terminal import say, shown_progress
from exactorth.spelling import spelt_as_options

_COMMANDS = {
    "table": ("tables", "Print a table of critical values."),
    "verify": ("tables", "Check every entry of anyone's table."),
    "test": ("tests", "Run a test on a file of data."),
    "goric": ("selection", "Weigh hypotheses of order against each other."),
    "bayes-factors": ("selection", "Bayes factors of hypotheses of order."),
    "combine-evidence": ("selection", "Combine several studies' tables of goric or bayes-factors."),
    "weights": ("weights", "Chi-bar-square weights of a covariance matrix."),
    "levels": ("weights", "Level probabilities of order-restricted means."),
    "box": ("probability", "The normal or t probability of a box or polyhedron."),
    "orthant": ("probability", "The multivariate normal or t distribution function."),
    "power": ("power", "Simulate the power of tests."),
    "coprimary-power": ("planning", "Exact power of a two-arm trial with several endpoints."),
    "coprimary-sample-size": ("planning", "Sample size of a two-arm trial with several endpoints."),
    "contrast-power": ("planning", "Exact power of a comparison of several groups."),
    "contrast-sample-size": ("planning", "Sample size for a comparison of several groups."),
    "chibar-power": ("planning", "Exact power of the chi-bar-square test."),
    "chibar-sample-size": ("planning", "Sample size for the chi-bar-square test."),
    "exact-power": ("planning", "Exact power of intersection-union tests of one-sample means."),
    "sample-size": ("planning", "Sample size for intersection-union tests of one-sample means."),
    "r": ("r", "Install, check and run the R package."),
}
_BAD_INPUT, _INTERRUPTED, _PIPE_CLOSED = 2, 130, 141
_OBJECTS_BETWEEN_COLLECTIONS = 200_000


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        module = importlib.import_module(f"exactorth.cli.{_COMMANDS[cmd_name][0]}")
        command: click.Command = getattr(module, cmd_name.replace("-", "_"))
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name, command, rest = super().resolve_command(ctx, args)
        check_options(command, ctx, rest)
        return name, command, rest

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([(name, summary) for name, (_, summary) in _COMMANDS.items()])

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            # click would exit with 1, which `verify` uses for a wrong table.
            _drop_output()
            return _PIPE_CLOSED


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(exactorth.__version__, prog_name="exactorth")
def command_line() -> None:
    """One-sided multivariate tests, in exact fractions or to any number of digits."""


def _drop_output() -> None:
    """Keep Python from failing again when it flushes standard output at exit."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def run(arguments: list[str] | None = None) -> int:
    """The exit status: 0, 1 for a wrong table, 2 for bad input, 130 after Ctrl-C, 141 after a closed pipe."""
    try:
        with warnings.catch_warnings(), shown_progress(), spelt_as_options():
            # Each group of a sample would repeat what is said of a column.
            warnings.simplefilter("default", exactorth.ExactorthWarning)
            warnings.showwarning = lambda message, *details: say(f"warning: {message}")
            return int(command_line.main(arguments, "exactorth", standalone_mode=False) or 0)
    except click.ClickException as error:
        error.show()
    except (KeyboardInterrupt, click.Abort):
        say("interrupted")
        return _INTERRUPTED
    except exactorth.ExactorthError as error:
        say(f"error: {error}")
    except MemoryError:
        say("error: out of memory; ask for less at a time")
    except OSError as error:
        say(f"error: {error.strerror or error}")
        _drop_output()
    return _BAD_INPUT


def main() -> None:
    # Imports and long files make many objects and little garbage, so that looking for it takes a tenth of a run.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    status = run()
    if "rpy2" not in sys.modules:
        # That spares the last collection. rpy2 needs it, since its objects must go before its modules do.
        gc.freeze()
    sys.exit(status)
