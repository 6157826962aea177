"""The sentences that we print around a family's table. They say nothing that the family does not."""

import re
from collections.abc import Iterable

from exactorth.files.rows import Line
from exactorth.results.plain_pages import wrapped
from exactorth.results.typesetting import LETTERS
from exactorth.tabulation.declaration import Family
from exactorth.tabulation.layouts import WIDTH, convention_line
from exactorth.tabulation.panels import SIZE_NOTE

_SPELT_OUT = str.maketrans({letter: name for name, letter in LETTERS.items()})


def _key(text: str) -> str:
    """The same in every format, however the line was split into cells."""
    return re.sub(r"[^A-Za-z0-9]", "", text.translate(_SPELT_OUT))


class OwnWords:
    def __init__(self, family: Family) -> None:
        sentences = filter(None, [family.title, convention_line(family), family.note, SIZE_NOTE])
        self._keys = {_key(line) for sentence in sentences for line in (sentence, *wrapped(sentence, WIDTH))}
        self.explain_brackets = False
        """Whether a line has said what stands in brackets."""

    def without(self, lines: Iterable[Line]) -> list[Line]:
        keyed = [(_key(line.text), line) for line in lines]
        self.explain_brackets |= any(key == _key(SIZE_NOTE) for key, _ in keyed)
        return [line for key, line in keyed if key not in self._keys]
