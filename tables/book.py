"""Typeset the reference tables as one PDF, each with its definition and a worked reading. It needs pdflatex."""

import csv
import json
import re
import shutil
import statistics
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from fractions import Fraction
from pathlib import Path

import click

import exactorth
from tables.files import FOLDER

_OPENING = r"""\documentclass{article}
\usepackage[a4paper, hmargin=2cm, vmargin=2.2cm]{geometry}
\usepackage[hidelinks, bookmarks=false]{hyperref}
\setlength{\parindent}{0pt}
\setlength{\parskip}{1ex}
\pagestyle{myheadings}
\sloppy
\title{Tables for one-sided multivariate tests}
\author{exactorth}
\date{}
\begin{document}
\maketitle
Each entry is rounded from a reference table of the package, in which it is exact or has 30 digits. The level
$\alpha$ is always the upper tail, and df stands for degrees of freedom. A space is left where no entry is possible.
For other parameters or more digits, use \texttt{exactorth table}.
{\setlength{\parskip}{0pt}\tableofcontents}
"""
_SYMBOLS = {"alpha": r"\alpha", "rho": r"\rho", "inf": r"\infty", r"n\_min": r"n_{\mathrm{min}}"}
_WORD = re.compile(r"(?<![\w'\\])(?:alpha|rho|inf|n\\_min|[kmnpt])(?![\w'])|(?<= )-(?= )")
_USUAL_LEVEL = "0.05"
_LEAST_EXAMPLE = Fraction(1, 20)
_RUNS = 2
"""The second one sets the table of contents."""


def _typeset(text: str) -> str:
    """The package escapes it, as it would any caption, and then the parameters become symbols."""
    fragment = exactorth.format_table({"x": [0]}, "latex", fragment=True, caption=text)
    [escaped] = re.findall(r"\\caption\{(.*)\}", fragment)
    return _WORD.sub(lambda found: f"${_SYMBOLS.get(found[0], found[0])}$", escaped)


def _decimals(rows: Sequence[Mapping[str, str]], result: str) -> int:
    return 3 if statistics.median(Fraction(row[result]) for row in rows) > 1 else 4


def _columns(rows: Sequence[Mapping[str, str]]) -> dict[str, list[str]]:
    return {name: [row[name] for row in rows] for name in rows[0]}


def _reading(family: str, rows: Sequence[Mapping[str, str]], decimals: int) -> str:
    """What one entry from the upper part of the table means."""
    declared = exactorth.table_families()[family]
    telling = [row for row in rows if Fraction(row[declared["results"][0]]) > _LEAST_EXAMPLE]
    usual = [row for row in telling if row.get("alpha") == _USUAL_LEVEL] or telling or rows
    chosen = _columns([usual[len(usual) // 4]])
    [row] = csv.DictReader(exactorth.format_table(chosen, "csv", family=family, decimals=decimals).splitlines())
    *first, last = (f"{name} = {row[name]}" for name in declared["parameters"] if name in row)
    entry, statistic = row[declared["results"][0]], declared["statistic"]
    opening = f"For {', '.join(first)} and {last}, the entry is {entry}"
    if "alpha" not in row:
        return f"{opening}. That is {statistic}."
    if "size" in declared["results"]:
        size = f"{float(Fraction(row['size'])):#.3g}"
        return f"{opening}. Reject when {statistic} is at least {entry}; the chance of a false rejection is {size}."
    reading = f"{opening}. Take {statistic}, and reject at that level if it exceeds {entry}."
    if "lower" in declared["results"]:
        reading += f" Below {row['lower']} do not, and between the two the covariance decides."
    return reading


def _section(path: Path, family: str) -> str:
    declared = exactorth.table_families()[family]
    with path.open() as file:
        own = [*declared["parameters"], *declared["results"]]
        rows = [{name: row[name] for name in row if name in own} for row in csv.DictReader(file)]
    decimals = _decimals(rows, declared["results"][0])
    variant = path.stem.removeprefix(family).strip("-").replace("-", " ").replace("yeh", "Yeh")
    title = _typeset(declared["title"].partition(":")[0] + (f" ({variant})" if variant else ""))
    return "\n\n".join(
        [
            rf"\clearpage\section{{{title}}}\markright{{\thesection\quad {path.stem}}}",
            rf"\textbf{{Definition.}} {_typeset(declared['definition'])}",
            rf"\textbf{{Reading.}} {_typeset(_reading(family, rows, decimals))}",
            exactorth.format_table(
                _columns(rows), "latex", fragment=True, caption="", family=family, decimals=decimals
            ),
        ]
    )


def document(folder: Path) -> str:
    """The book in LaTeX, with a section for each table in the folder's manifest."""
    tables = json.loads((folder / "manifest.json").read_text())["tables"]
    sections = (_section(folder / name, entry["family"]) for name, entry in tables.items())
    return "\n".join([_OPENING, *sections, r"\end{document}", ""])


@click.command(help=__doc__)
@click.option("--output", type=Path, default=FOLDER / "book.pdf", help="Default: tables/book.pdf.")
@click.option("--folder", type=Path, default=FOLDER, help="Where the tables are.")
def main(output: Path, folder: Path) -> None:
    if not shutil.which("pdflatex"):
        raise click.ClickException("pdflatex is not installed; on Debian it is in texlive-latex-base")
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "book.tex").write_text(document(folder), "utf-8")
        for _ in range(_RUNS):
            command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "book.tex"]
            run = subprocess.run(command, cwd=scratch, capture_output=True, text=True, errors="replace", check=False)
            if run.returncode:
                raise click.ClickException(f"pdflatex failed:\n{run.stdout[-2000:]}")
        for complaint in re.findall(r"^Overfull.*", run.stdout, re.MULTILINE):
            click.echo(complaint, err=True)
        output.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(Path(scratch, "book.pdf"), output)
    click.echo(output)


if __name__ == "__main__":
    main()
