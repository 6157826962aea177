"""Any text as LaTeX that prints it, with pdflatex and no further packages."""

import re
import unicodedata

from exactorth.errors import warn
from exactorth.results.latex_symbols import SYMBOLS
from exactorth.writing import printable

_ESCAPES = {
    **{symbol: f"$\\{macro}$" for macro, symbol in SYMBOLS.items()},
    **{reserved: "\\" + reserved for reserved in "#$%&_{}"},
    **{sign: f"${sign}$" for sign in "<>|"},
    **{raised: f"$^{unicodedata.digit(raised)}$" for raised in "⁰¹²³⁴⁵⁶⁷⁸⁹"},
    **{lowered: f"$_{unicodedata.digit(lowered)}$" for lowered in "₀₁₂₃₄₅₆₇₈₉"},
    # These capitals have no macros, since they look like Latin ones.
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)),
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "`": r"\textasciigrave{}",
    '"': r"\texttt{\symbol{34}}",
    "−": "$-$",
    "µ": r"$\mu$",
    # At the start of a row, these two would be read as part of the \\ before them.
    "[": "{[}",
    "*": "{*}",
}
_NATIVE = "ßæÆœŒøØłŁı–—‘’“”¡¿°§¶©£"
_NATIVE_ACCENTS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"
_LAST_LATIN = "\u017f"


def _prints_as_it_is(character: str) -> bool:
    if character.isascii() or character in _NATIVE:
        return True
    letter, *accents = list(unicodedata.normalize("NFD", character))
    return character <= _LAST_LATIN and letter.isascii() and all(accent in _NATIVE_ACCENTS for accent in accents)


def _character(character: str) -> str:
    if character in _ESCAPES:
        return _ESCAPES[character]
    if _prints_as_it_is(character):
        return character
    code = f"U+{ord(character):04X}"
    warn(f"LaTeX's standard fonts have no {character!r}, so the table shows {code} for it")
    return rf"\texttt{{{code}}}"


def latex_text(text: str) -> str:
    composed = unicodedata.normalize("NFC", printable(text))
    escaped = "".join(map(_character, composed))
    without_ligatures = re.sub(r"-(?=-)", "-{}", escaped)
    with_minus = re.sub(r"^-(?=[0-9])", "$-$", without_ligatures)
    return re.sub(r"(?<=[0-9])-(?=[0-9])", "--", with_minus)
