"""The symbols in the package's own text, for the formats that can show them."""

import re
from collections.abc import Callable

from exactorth.results.pages import Symbolic

LETTERS = {"alpha": "α", "rho": "ρ", "inf": "∞"}
_SYMBOL = re.compile(
    r"(?<![\w'.])(?:(?P<letter>alpha|rho|inf)|(?P<variable>[kmnpt])(?:_(?P<subscript>[a-z]+))?"
    r"|(?P<rows>[0-9]+)x(?P<columns>[0-9]+))(?![\w'])|(?<=[0-9])e\+?(?P<minus>-?)0*(?P<power>[0-9]+)"
)


def typeset(text: str, plain: Callable[[str], str], symbol: Callable[[re.Match[str]], str]) -> str:
    """`symbol` sets a match with the groups above, and `plain` sets all the rest."""
    pieces, position = [], 0
    for found in _SYMBOL.finditer(text) if isinstance(text, Symbolic) else ():
        pieces += [plain(text[position : found.start()]), symbol(found)]
        position = found.end()
    return "".join([*pieces, plain(text[position:])])
