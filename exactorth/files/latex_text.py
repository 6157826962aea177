"""What a piece of LaTeX prints.

Only macros that are known to leave a cell's meaning alone are taken away. Any other stays in the text, where it makes
the cell no number, so that it is refused and never misread.
"""

import re

from exactorth.results.latex_symbols import SYMBOLS


def braced(depth: int) -> str:
    """A pattern for one argument in braces, nested at most so deep."""
    inner = f"|{braced(depth - 1)}" if depth else ""
    return rf"\{{(?:[^{{}}\\]|\\.{inner})*+\}}"


def macros(names: str) -> str:
    return rf"\\(?:{'|'.join(names.split())})(?![A-Za-z])\*?"


def _pattern(*choices: str) -> re.Pattern[str]:
    return re.compile("|".join(choices), re.DOTALL)


ARGUMENT = rf"\s*+(?:{braced(6)})"
OPTIONS = r"(?:\s*+\[[^\]\n]*\])*+"
_LAYOUT = _pattern(
    macros("cmidrule") + OPTIONS + r"(?:\([^)\n]*\))?" + ARGUMENT,
    macros("specialrule") + ARGUMENT * 3,
    macros("rule setlength renewcommand newcommand addtolength resizebox fontsize") + OPTIONS + ARGUMENT * 2,
    macros("cline hhline noalign label vspace hspace phantom hphantom vphantom raisebox scalebox end")
    + OPTIONS
    + ARGUMENT,
    macros("color textcolor cellcolor rowcolor") + OPTIONS + ARGUMENT,
    macros("cite citep citet ref eqref") + OPTIONS + ARGUMENT,
    macros("section subsection paragraph tbl maketitle par"),
    macros("bar overline") + r"(?=\s*\{?\\chi)",
    macros("begin") + ARGUMENT + OPTIONS,
    macros("toprule midrule bottomrule addlinespace makecell thead shortstack num tablenum SI qty") + OPTIONS,
    macros("hline hdashline endhead endfirsthead endfoot endlastfoot centering noindent newpage strut hfill relax"),
    macros("tiny scriptsize footnotesize small normalsize large Large bf it rm em sl sc tt bfseries itshape"),
    macros("textbf textit textrm texttt textsc textsf textnormal emph underline text mbox ensuremath boldmath"),
    macros("mathbf mathit mathrm mathsf boldsymbol bm operatorname left right displaystyle caption item"),
    r"\\[()\[\]!/]",
)
_MARK = re.compile(
    rf"(?:{macros('tnote textsuperscript footnote tablefootnote')}{ARGUMENT}|{macros('footnotemark')}{OPTIONS})",
    re.DOTALL,
)
_RATIO = re.compile(rf"{macros('frac tfrac dfrac nicefrac sfrac')}({ARGUMENT})({ARGUMENT})", re.DOTALL)
_DIAGONAL = re.compile(rf"{macros('diagbox backslashbox slashbox')}{OPTIONS}({ARGUMENT})({ARGUMENT})", re.DOTALL)
_THIN_SPACE_IN_NUMBER = re.compile(r"(?<=[0-9])\\,(?=[0-9])")
_SPACE = _pattern(r"\\\\|\\[,;: ]|~", macros("quad qquad enspace thinspace newline"))
_WORDS = {
    **SYMBOLS,
    "le": "≤",
    "ge": "≥",
    "varrho": "ρ",
    "epsilon": "ε",
    "phi": "φ",
    "dag": "†",
    "ddag": "‡",
    "S": "§",
    "ast": "*",
    "star": "*",
    "dots": "…",
    "cdots": "…",
    "textendash": "–",
    "textemdash": "—",
    "textminus": "−",
    "backslash": "\\",
    "textbackslash": "\\",
    "setminus": "\\",
    "percent": "%",
    "min": "min",
    "max": "max",
}
_TOKEN = re.compile(r"\\([A-Za-z]+)|\\([#$%&_{}])|[{}$]")


def _token_text(token: re.Match[str]) -> str:
    if token[1]:
        return _WORDS.get(token[1], token[0] + " ")
    return token[2] or ""


def plain_text(latex: str) -> str:
    """What a piece of LaTeX prints. A superscript follows a ^, and the mark of a footnote is a star."""
    text = _MARK.sub("*", latex)
    text = _RATIO.sub(r"\1/\2", text)
    text = _DIAGONAL.sub(r"\1 \\backslash \2", text)
    text = _SPACE.sub(" ", _THIN_SPACE_IN_NUMBER.sub("", text))
    text = _TOKEN.sub(_token_text, _LAYOUT.sub("", text))
    return " ".join(text.replace("---", "—").replace("--", "–").split())
