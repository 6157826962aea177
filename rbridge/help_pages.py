"""R help pages from NumPy-style docstrings."""

import inspect
import re
import textwrap
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from rbridge.spelling import in_ascii

_HEADING = re.compile(r"^(\w[\w ]*)\n-{3,}\n", re.MULTILINE)
_ENTRY = re.compile(r"^\*{0,2}(\w+)(?: ?:.*)?\n((?:    .*\n|\n(?=    ))+)", re.MULTILINE)
_CONSTANTS = {"None": "NULL", "True": "TRUE", "False": "FALSE"}
_WIDTH = 78


@dataclass(frozen=True)
class Description:
    """What a docstring says, each section as paragraphs. Its examples are Python's, and R keeps its own."""

    title: str
    paragraphs: Sequence[str]
    arguments: Mapping[str, str]
    returns: Sequence[str] = ()
    notes: Sequence[str] = ()
    references: Sequence[str] = ()
    see_also: Sequence[str] = ()


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _paragraphs(text: str) -> list[str]:
    return [_one_line(paragraph) for paragraph in text.split("\n\n") if paragraph.strip()]


def _items(section: str) -> list[str]:
    """Each unindented line with the indented lines under it."""
    return [item for item in re.split(r"\n(?=\S)", section.strip()) if item]


def _returns(section: str) -> list[str]:
    """A heading that is only a Python type says nothing in R; one of the form "name : type" keeps its name."""
    if not re.search(r"^    \S", section, re.MULTILINE):
        return _paragraphs(section)
    paragraphs = []
    for item in _items(section):
        heading, _, text = item.partition("\n")
        name, colon, _ = heading.partition(":")
        paragraphs += _paragraphs(f"`{name.strip()}`: {text}" if colon else text)
    return paragraphs


def _references(section: str) -> list[str]:
    """References are parted by blank lines, by hanging indents or numbers, or else by a full stop that ends a line."""
    if "\n\n" in section.strip():
        items = section.split("\n\n")
    elif re.search(r"^ +\S", section, re.MULTILINE):
        items = _items(section)
    else:
        items = re.split(r"(?<=\.)\n(?=.*\b\d{4}[a-z]?\))", section)
    return [re.sub(r"^(\.\. )?\[\w+\] |^[-*] ", "", _one_line(item)) for item in items if item.strip()]


def describe(function: object) -> Description:
    prose, *parts = _HEADING.split((inspect.getdoc(function) or "") + "\n")
    # A bare example may follow any section.
    sections = {name: text.partition(">>> ")[0] for name, text in zip(parts[::2], parts[1::2], strict=True)}
    title, *paragraphs = _paragraphs(prose.partition(">>> ")[0]) or [""]
    entries = _ENTRY.findall(sections.get("Parameters", ""))
    return Description(
        title,
        paragraphs,
        arguments={name: _one_line(text).partition(" In Python also")[0] for name, text in entries},
        returns=_returns(sections.get("Returns", "")),
        notes=_paragraphs(sections.get("Notes", "")) + _paragraphs(sections.get("Warnings", "")),
        references=_references(sections.get("References", "")),
        see_also=[_one_line(item) for item in _items(sections.get("See Also", ""))],
    )


def _markup(text: str) -> str:
    text = re.sub(r"(?<=[\w`=(,] )(None|True|False)\b|(?<=[`=])(None|True|False)\b", lambda m: _CONSTANTS[m[0]], text)
    text = re.sub(r"([%{}\\])", r"\\\1", in_ascii(text))
    # \code must hold R, in which a prime would open a string.
    text = re.sub(r"`+([^`]+)`+", lambda m: ("\\samp" if "'" in m[1] else "\\code") + f"{{{m[1]}}}", text)
    return textwrap.fill(_one_line(text), _WIDTH, break_long_words=False, break_on_hyphens=False)


def _marked_paragraphs(paragraphs: Sequence[str]) -> str:
    return "\n\n".join(map(_markup, paragraphs))


def _see_also(items: Sequence[str], topics: Collection[str]) -> str:
    """Links to the functions that R has. Those that only Python has are left out."""
    lines = []
    for item in items:
        heading, _, text = item.partition(":")
        names = [re.sub(r"^exactorth\.(\w+\.)?", "", name) for name in re.findall(r"[\w.]*\w", heading)]
        links = ", ".join(rf"\code{{\link{{{name}}}}}" for name in names if name in topics)
        if links:
            lines.append(f"{links}: {_markup(text)}" if text.strip() else links)
    return "\n\n".join(lines)


def page(
    aliases: Sequence[str], description: Description, usage: Sequence[str], example: str, topics: Collection[str]
) -> str:
    """The text of one Rd file. `topics` are the names that a link may point to."""
    sections = {
        "title": _markup(description.title.removesuffix(".").partition(". ")[0]),
        "description": _marked_paragraphs([description.title, *description.paragraphs]),
        "usage": "\n\n".join(usage),
        "arguments": "\n".join(rf"\item{{{name}}}{{{_markup(text)}}}" for name, text in description.arguments.items()),
        "details": _marked_paragraphs(description.notes),
        "value": _marked_paragraphs(description.returns),
        "references": _marked_paragraphs(description.references),
        "seealso": _see_also(description.see_also, topics),
        "examples": example.replace("%", r"\%"),
    }
    head = [
        "% Generated by `python -m rbridge.generator`; do not edit.",
        rf"\name{{{aliases[0]}}}",
        *(rf"\alias{{{alias}}}" for alias in aliases),
    ]
    return "\n".join([*head, *(f"\\{name}{{\n{text}\n}}" for name, text in sections.items() if text), ""])
