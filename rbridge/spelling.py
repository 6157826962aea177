"""Any text in ASCII, which is all that R's PDF manuals take."""

import re
import unicodedata

_SIGNS = {
    "≥": ">=", "≤": "<=", "≠": "!=", "≈": "~", "∼": "~", "±": "+/-", "−": "-", "–": "-", "—": " - ", "·": "*",
    "×": "x", "÷": "/", "⁄": "/", "√": "sqrt ", "Σ": "sum ", "∑": "sum ", "∏": "product ", "∫": "integral ",
    "⌊": "floor(", "⌋": ")", "⌈": "ceiling(", "⌉": ")", "∞": "Inf", "∈": " in ", "∉": " not in ", "→": "->",
    "←": "<-", "‖": "||", "′": "'", "‘": "'", "’": "'", "“": '"', "”": '"', "°": " degrees", "∂": "d", "⊤": "'",
    "ß": "ss", "æ": "ae", "œ": "oe", "§": "section ", "\N{COMBINING MACRON}": "-bar",
    "\N{COMBINING OVERLINE}": "-bar", "\N{COMBINING CIRCUMFLEX ACCENT}": "-hat", "\N{COMBINING TILDE}": "-tilde",
}  # fmt: skip
_SCRIPTS = {"<super>": "^", "<sub>": "_"}
_GREEK = r"[\u0370-\u03ff]"


def _character(character: str) -> str:
    if character.isascii():
        return character
    if character in _SIGNS:
        return _SIGNS[character]
    name = unicodedata.name(character, "?")
    if greek := re.match(r"GREEK (SMALL|CAPITAL) LETTER (?:FINAL )?(\w+)", name):
        letter = greek[2].replace("LAMDA", "LAMBDA")
        return letter.lower() if greek[1] == "SMALL" else letter.capitalize()
    if latin := re.match(r"LATIN (SMALL|CAPITAL) LETTER (\w) WITH", name):
        return latin[2].lower() if latin[1] == "SMALL" else latin[2]
    plainer = unicodedata.normalize("NFKD", character)
    if plainer != character:
        return "".join(map(_character, plainer))
    return "" if unicodedata.combining(character) else f" {name.lower()} "


def _script(character: str) -> str:
    """The sign that opens a superscript or a subscript, or nothing for a character on the line."""
    return _SCRIPTS.get(unicodedata.decomposition(character).partition(" ")[0], "")


def in_ascii(text: str) -> str:
    """Greek letters and signs are spelt out, and accents dropped: "χ² ≥ θ₁" becomes "chi^2 >= theta_1"."""
    text = unicodedata.normalize("NFC", text)
    # A spelt letter must not run into its neighbour: "Rθ" is "R theta".
    text = re.sub(rf"(?<=[A-Za-z])(?={_GREEK})|(?<={_GREEK})(?=[A-Za-z]|{_GREEK})", " ", text)
    pieces, previous = [], ""
    for character in text:
        script = _script(character)
        if script != previous:
            pieces.append(script)
        pieces.append(_character(character))
        previous = script
    return "".join(pieces)
