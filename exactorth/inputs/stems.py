"""What tells labels apart once a prefix and a suffix that all share are set aside."""

from collections.abc import Sequence
from itertools import takewhile


def _without_common_start(texts: Sequence[str]) -> list[str]:
    common = takewhile(lambda letters: len(set(letters)) == 1, zip(*texts, strict=False))
    length = len(list(common))
    return [text[length:] for text in texts]


def stems(texts: Sequence[str]) -> tuple[str, ...]:
    """s and d, of sbp_after and dbp_after. A lone label leaves nothing."""
    backwards = [text[::-1] for text in _without_common_start(texts)]
    return tuple(text[::-1] for text in _without_common_start(backwards))
