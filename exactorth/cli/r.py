"""`exactorth r install`, `build`, `doctor` and `run`."""

from collections.abc import Iterable

import click

from rbridge import installer

_NOT_READY = 2


def _print(findings: Iterable[installer.Finding], to_stderr: bool) -> int:
    status = 0
    for finding in findings:
        click.echo(
            f"problem: {finding.text}\n    mend it with: {finding.remedy}" if finding.remedy else f"ok: {finding.text}",
            err=to_stderr,
        )
        status = _NOT_READY if finding.remedy else status
    return status


def _print_obstacles() -> int:
    return _print((finding for finding in installer.requirements() if finding.remedy), to_stderr=True)


@click.group()
def r() -> None:
    """Install, build, check and run the R package."""


@r.command()
@click.option("--lib", metavar="FOLDER", help="The R library. Default: the first of R_LIBS, or R's usual one.")
def install(lib: str | None) -> int:
    """Install the R package exactorth, bound to this Python."""
    if _print_obstacles():
        return _NOT_READY
    click.echo(f"The R package exactorth is installed in {installer.install(lib)}")
    return 0


@r.command()
@click.option("--output", "-o", default=".", metavar="FOLDER", help="Where to write it. Default: the current folder.")
def build(output: str) -> int:
    """Write an R source package that carries this Python package.

    Whoever installs it needs no shell: in R, exactorth::install_backend() does the rest.
    """
    obstacles = installer.vignette_obstacles()
    archive = installer.build(output, has_vignette=not obstacles)
    if obstacles:
        click.echo(f"warning: the vignette is left out, since {' and '.join(obstacles)}", err=True)
    click.echo(f"The R source package is {archive}")
    return 0


@r.command()
def doctor() -> int:
    """Check R, its packages and rpy2, and say how to mend what is wrong."""
    return _print(installer.diagnose(), to_stderr=False)


@r.command(context_settings={"ignore_unknown_options": True, "allow_interspersed_args": False})
@click.argument("script", type=click.Path(exists=True, dir_okay=False))
@click.argument("arguments", nargs=-1, type=click.UNPROCESSED)
def run(script: str, arguments: tuple[str, ...]) -> int:
    """Run an R script with Python as the host, so that no worker is needed."""
    from rbridge.hosting import run_script

    return _print_obstacles() or run_script(script, arguments)
