"""What the site adds to the pages: the API reference, typeset formulas, and files from outside docs/."""

import html
import inspect
import re
from collections.abc import Iterator
from pathlib import Path

import griffe
from latex2mathml.converter import convert
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

import exactorth
from rbridge.topics import TOPICS

_ROOT = Path(__file__).parent.parent
_OUTSIDE_LINK = re.compile(r"\]\(\.\./([^)#]+)")
_FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)
_FUNCTION_NAME = re.compile(r"<mi>(log|sinh|cosh|arcsin)</mi>")
"""MathML sets these as it does letters, without the space that TeX gives them."""


def _public_objects() -> Iterator[tuple[str, str]]:
    """Each public name, and the path of its definition."""
    for module in (exactorth, exactorth.plots, exactorth.datasets):
        for name in module.__all__:
            value = getattr(module, name)
            if not inspect.ismodule(value):
                yield f"{module.__name__}.{name}".removeprefix("exactorth."), f"{value.__module__}.{value.__name__}"


def _reference_pages() -> dict[str, str]:
    """A page for each use, named by its last word."""
    places = {name.rpartition(".")[2]: (name, path) for name, path in _public_objects()}
    pages = {}
    for use, groups in TOPICS.items():
        text = f"# {use}\n"
        for title, members in groups.items():
            text += f"\n## {title}\n"
            for name, path in map(places.__getitem__, members.split()):
                text += f"\n::: {path}\n    options: {{heading: {name}, toc_label: {name}, heading_level: 3}}\n"
        pages[use.split()[-1]] = text
    return pages


class RunningDocstrings(griffe.Extension):
    """Shared arguments are filled in at import, so the source's docstrings are not the whole ones."""

    def __init__(self) -> None:
        self._public = {path for _, path in _public_objects()}

    def on_function(self, *, func: griffe.Function, **kwargs: object) -> None:
        if func.docstring and func.path in self._public:
            func.docstring.value = inspect.getdoc(griffe.dynamic_import(func.path)) or ""


def on_files(files: Files, config: MkDocsConfig) -> Files:
    outside = {path for page in files.documentation_pages() for path in _OUTSIDE_LINK.findall(page.content_string)}
    for path in sorted(outside):
        files.append(File.generated(config, f"repository/{path}", abs_src_path=str(_ROOT / path)))
    for page, text in _reference_pages().items():
        files.append(File.generated(config, f"reference/{page}.md", content=text))
    return files


def on_page_markdown(markdown: str, **kwargs: object) -> str:
    without_doctest_marks = markdown.replace("\n<BLANKLINE>\n", "\n\n")
    return _OUTSIDE_LINK.sub(r"](repository/\1", without_doctest_marks)


def _as_mathml(formula: re.Match[str]) -> str:
    display = "block" if formula[1] == "div" else "inline"
    mathml = convert(html.unescape(formula[2]), display=display)
    return _FUNCTION_NAME.sub(r'<mo lspace="0.17em" rspace="0.17em">\1</mo>', mathml)


def on_page_content(content: str, **kwargs: object) -> str:
    """Browsers typeset MathML themselves, so the site needs no script and works offline."""
    return _FORMULA.sub(_as_mathml, content)
