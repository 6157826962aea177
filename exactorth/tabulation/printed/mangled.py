"""Headings as they were before R's read.csv made names of them, or R or pandas made them distinct."""

import re
from collections.abc import Sequence

from exactorth.errors import InputError
from exactorth.tabulation.printed.vocabulary import Vocabulary

_REPEATED = re.compile(r"(?P<first>[^0-9]+|.*[0-9]\.[0-9]*|X?\.[0-9]+|.*%)\.[1-9][0-9]?")
"""The second k is k.1. After a whole number, as in X0.1, the digits are its places."""
_NUMBER = re.compile(r"X(?P<number>[0-9]*\.?[0-9]+)(?P<sign>\.?)")
"""Any sign after the number has become a full stop, be it % or a footnote's mark."""
_EQUATION = re.compile(r"(?P<name>[^\W\d]\w*)(?:\.|\.\.\.)(?:(?P<fraction>0\.[0-9]+|0)|(?P<count>[1-9][0-9]*))")
_SIGN_LOST = re.compile(r"X\.0?\.[0-9]+|(?P<name>[^\W\d]\w*)(?:\.\.0|\.\.\.\.0|\.\.|\.\.\.\.)\.[0-9]+")
"""One of the stops may have been a minus, as in rho=-0.5."""
_ADVICE = "rename it, or read the file into R with check.names = FALSE"
_FRACTIONS = ("alpha", "rho")


def _with_repeats(titles: Sequence[str]) -> list[str]:
    restored: list[str] = []
    for title in titles:
        repeated = _REPEATED.fullmatch(title)
        restored.append(repeated["first"] if repeated and repeated["first"] in restored else title)
    return restored


def _with_percentages(titles: Sequence[str], source: str) -> list[str]:
    """X5. was 5%, since no level is 5. What X0.1. was, only the other headings can tell."""
    numbers = [found for found in map(_NUMBER.fullmatch, titles) if found]
    signed = {found[0]: found["number"] for found in numbers if found["sign"]}
    if any(float(number) >= 1 for number in signed.values()):
        return [f"{signed[title]}%" if title in signed else title for title in titles]
    if signed and all(found["sign"] for found in numbers):
        title, number = next(iter(signed.items()))
        raise InputError(f"{source}, column {title!r} may mean {number} or {number}%; {_ADVICE}")
    return list(titles)


def _with_equals_sign(title: str, vocabulary: Vocabulary) -> str:
    found = _EQUATION.fullmatch(title)
    if found and found["fraction"]:
        return f"{found['name']} = {found['fraction']}"
    if found and vocabulary.parameter_named(found["name"]) not in (None, *_FRACTIONS):
        return f"{found['name']} = {found['count']}"
    return title


def _check_sign_is_known(title: str, vocabulary: Vocabulary, source: str) -> None:
    found = _SIGN_LOST.fullmatch(title)
    if found and vocabulary.parameter_named(found["name"] or "rho") == "rho":
        raise InputError(f"{source}, column {title!r} may have lost a minus sign; {_ADVICE}")


def unmangled(titles: Sequence[str], vocabulary: Vocabulary, source: str) -> list[str]:
    for title in titles:
        _check_sign_is_known(title, vocabulary, source)
    return [_with_equals_sign(title, vocabulary) for title in _with_percentages(_with_repeats(titles), source)]
