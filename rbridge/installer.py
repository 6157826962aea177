"""Install or build the R package, and say what stands in its way."""

import contextlib
import importlib.metadata
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import exactorth
from rbridge.release import PACKAGE, release
from rbridge.wheel import write_wheel

_R_PACKAGES = ("processx", "gmp", "Rmpfr")
_NEW_R, _NEW_RPY2 = (4, 5), (3, 6, 7)
_USUAL_LIBRARY = """
wanted <- strsplit(Sys.getenv("R_LIBS"), .Platform$path.sep)[[1]]
usual <- c(head(wanted[nzchar(wanted)], 1), .libPaths()[1][file.access(.libPaths()[1], 2) == 0])
cat("\\n", path.expand(c(usual, strsplit(Sys.getenv("R_LIBS_USER"), .Platform$path.sep)[[1]])[1]), sep = "")
"""
_CAN_KNIT = 'cat("\\n", requireNamespace("rmarkdown") && rmarkdown::pandoc_available(), sep = "")'


@dataclass(frozen=True)
class Finding:
    text: str
    remedy: str | None = None
    """The command that mends it; None if all is well."""


def _ask_r(code: str) -> str:
    """The last line that the code prints, since a profile may print before it."""
    with tempfile.TemporaryDirectory() as folder:
        # On Windows `Rscript -e` mangles quotes and line ends.
        script = Path(folder) / "question.R"
        script.write_text(code, encoding="utf-8")
        run = subprocess.run(["Rscript", script], capture_output=True, text=True, stdin=subprocess.DEVNULL)
    if run.returncode:
        raise exactorth.InputError(f"R failed: {' '.join(run.stderr.split()[-40:])}")
    return run.stdout.rpartition("\n")[2]


def _version(text: str) -> tuple[int, ...]:
    return tuple(int(part) for part in text.split(".") if part.isdigit())


def _rpy2_finding(r_version: str) -> Finding:
    is_new = _version(r_version) >= _NEW_R
    extra, pin = ("r-latest", "rpy2-rinterface>=3.6.7") if is_new else ("r", "rpy2-rinterface==3.6.5")
    remedy = f'{shlex.quote(sys.executable)} -m pip install "{pin}"   # the extra "{extra}"'
    try:
        version = importlib.metadata.version("rpy2-rinterface")
    except importlib.metadata.PackageNotFoundError:
        return Finding("rpy2 is missing", remedy)
    too_old = _version(r_version) >= (4, 6) and _version(version) < _NEW_RPY2
    if too_old or (not is_new and _version(version) >= _NEW_RPY2):
        return Finding(f"rpy2 {version} does not fit R {r_version}", remedy)
    start = [sys.executable, "-P", "-c", "from rbridge.hosting import start_r; start_r(['--vanilla'])"]
    run = subprocess.run(start, capture_output=True, text=True, env=os.environ | {"R_PROFILE_USER": os.devnull})
    if run.returncode:
        cause = run.stderr.strip().rpartition("\n")[2]
        return Finding(
            f"rpy2 {version} cannot start R ({cause})",
            remedy.replace("install", "install --force-reinstall --no-cache-dir", 1),
        )
    return Finding(f"rpy2 {version}")


def requirements() -> Iterator[Finding]:
    if not (shutil.which("Rscript") and shutil.which("R")):
        yield Finding(
            "R is not on the PATH",
            "apt-get install r-base-dev   # on Debian; elsewhere install R and add it to the PATH",
        )
        return
    listed = ", ".join(f'"{name}"' for name in _R_PACKAGES)
    version, *missing = _ask_r(
        f'cat("\\n", format(getRversion()), Filter(function(p) !nzchar(system.file(package = p)), c({listed})))'
    ).split()
    yield Finding(f"R {version}")
    for name in _R_PACKAGES:
        remedy = f"Rscript -e 'install.packages(\"{name}\")'   # on Debian: apt-get install r-cran-{name.lower()}"
        yield (
            Finding(f"the R package {name} is missing", remedy) if name in missing else Finding(f"the R package {name}")
        )
    yield _rpy2_finding(version)


def _installed_finding() -> Finding:
    folder, reinstall = _ask_r('cat("\\n", system.file(package = "exactorth"), sep = "")'), "exactorth r install"
    if not folder:
        return Finding("the R package exactorth is not installed where R looks (see R_LIBS)", reinstall)
    if _ask_r('cat("\\n", exactorth:::state$release, sep = "")') != release():
        return Finding(f"the R package exactorth in {folder} is from another release", reinstall)
    try:
        _ask_r("invisible(exactorth::phodges(1, 1))")
    except exactorth.InputError as error:
        return Finding(f"the R package exactorth does not answer. {error}", reinstall)
    return Finding(f"the R package exactorth, in {folder}")


def diagnose() -> list[Finding]:
    findings = list(requirements())
    return findings if any(finding.remedy for finding in findings) else [*findings, _installed_finding()]


@contextlib.contextmanager
def _copy_of_package() -> Iterator[Path]:
    """A writable copy, with an empty inst/."""
    with tempfile.TemporaryDirectory() as folder:
        source = Path(shutil.copytree(PACKAGE, Path(folder) / "exactorth", copy_function=shutil.copyfile))
        source.chmod(0o755)
        (source / "inst").mkdir()
        yield source


def _r_cmd(command: str, *arguments: str, source: Path) -> None:
    run = subprocess.run(
        ["R", "CMD", command, *arguments, str(source)],
        cwd=source.parent,
        env=os.environ | {"EXACTORTH_PYTHON": sys.executable},
        capture_output=True,
        text=True,
        errors="replace",
    )
    if run.returncode:
        raise exactorth.InputError(f"R CMD {command} failed: {' '.join((run.stdout + run.stderr).split()[-60:])}")


def _made_folder(path: str, option: str) -> str:
    try:
        os.makedirs(path, exist_ok=True)
    except OSError as error:
        raise exactorth.InputError(f"cannot make {path}: {error.strerror}; name another with {option}") from None
    if not os.access(path, os.W_OK):
        raise exactorth.InputError(f"cannot write to {path}; name another folder with {option}")
    return os.path.abspath(path)


def install(library: str | None) -> str:
    """Install the R package, bound to this Python; the library that it went to."""
    target = _made_folder(library or _ask_r(_USUAL_LIBRARY), "--lib")
    with _copy_of_package() as source:
        (source / "inst" / "python").write_text(sys.executable + "\n", encoding="utf-8")
        _r_cmd("INSTALL", "-l", target, source=source)
    return target


def vignette_obstacles() -> list[str]:
    """Why the vignette cannot be built here. Its examples are run, so it needs all that a call needs."""
    obstacles = [finding.text for finding in requirements() if finding.remedy]
    if not obstacles and _ask_r(_CAN_KNIT) != "TRUE":
        obstacles.append("knitr, rmarkdown or pandoc is missing")
    return obstacles


def build(folder: str, *, has_vignette: bool) -> Path:
    """Write a source package that carries the Python package as a wheel."""
    if not shutil.which("R"):
        raise exactorth.InputError("R is not on the PATH, and `R CMD build` is needed")
    target = Path(_made_folder(folder, "--output"))
    with _copy_of_package() as source:
        (source / "inst" / "backend").mkdir()
        write_wheel(source / "inst" / "backend")
        if not has_vignette:
            _remove_vignette(source)
        _r_cmd("build", source=source)
        (archive,) = source.parent.glob("*.tar.gz")
        # An interruption must not leave half a file in place of an earlier one.
        draft = Path(shutil.copyfile(archive, target / f"{archive.name}.part"))
    return draft.replace(target / archive.name)


def _remove_vignette(source: Path) -> None:
    shutil.rmtree(source / "vignettes")
    description = (source / "DESCRIPTION").read_text(encoding="utf-8")
    (source / "DESCRIPTION").write_text(description.replace("VignetteBuilder: knitr\n", ""), encoding="utf-8")
