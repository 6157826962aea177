"""Judge printed numbers against values that are proved where they can be."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from exactorth import limits
from exactorth.arithmetic.aliases import Value
from exactorth.arithmetic.conversions import last_place
from exactorth.arithmetic.precision import Digits, decimal_size
from exactorth.arithmetic.printing import plain_number
from exactorth.errors import InputError
from exactorth.tabulation import entries
from exactorth.tabulation.declaration import Enclosure, Family, Quantity, Setting
from exactorth.tabulation.printed.claims import Blank, Claim

_SPARE_DIGITS = 6
_LEAST_DIGITS = 15
_MORE_DIGITS = (20, 60)


@dataclass(frozen=True)
class Verdict:
    """The fields are the columns of the verifier's table."""

    printed: str
    correct: Value
    error: Value
    verdict: str
    proved: bool
    truncated: bool


@dataclass(frozen=True)
class Question:
    """A claim, with the value of the family's last parameter that it is made for."""

    last: object
    claim: Claim
    tolerance: Fraction | None

    @property
    def printed(self) -> Fraction:
        return self.claim.figure.value

    @cached_property
    def unit(self) -> Fraction:
        return last_place(self.claim.figure.text)

    @cached_property
    def allowance(self) -> Fraction:
        return self.unit / 2 if self.tolerance is None else self.tolerance

    @property
    def digits(self) -> int:
        """Enough for the correct value's own rounding to be small beside the allowance."""
        # Most entries are short, and this spares them a division of fractions.
        is_short = self.tolerance is None and len(self.claim.figure.text) + _SPARE_DIGITS < _LEAST_DIGITS
        if is_short or not self.printed:
            return _LEAST_DIGITS
        size = abs(self.printed)
        finest = min((step for step in (self.unit, self.tolerance) if step), default=size)
        return max(_LEAST_DIGITS, decimal_size(size / finest) + _SPARE_DIGITS)

    def _verdict(self, correct: Value, interval: Enclosure, is_right: bool, proved: bool) -> Verdict:
        low, high = interval
        error = self.printed - (low + high) / 2
        lacks_places = self.tolerance is None and not self.claim.figure.has_places
        if is_right and error and lacks_places:
            raise InputError(
                f"{self.claim.place}: {self.claim.figure.text} does not say to how many places it is meant, and no "
                "other entry does; give a tolerance, or the entries as text with their places"
            )
        shown_error = plain_number(error) if low < high or error.denominator == 1 else float(error)
        is_truncated = not is_right and 0 < -error < self.unit
        text = self.claim.figure.text
        return Verdict(text, correct, shown_error, "right" if is_right else "wrong", proved, is_truncated)

    def _interval(self, correct: Value) -> Enclosure:
        interval = entries.enclosure(correct)
        assert interval is not None, "only rational and many-digit values are judged"
        return interval

    def judge(self, correct: Value, proved: bool) -> Verdict | None:
        """None if the edge of the allowance lies within the correct value's own rounding."""
        low, high = self._interval(correct)
        if low == high == self.printed:
            return Verdict(self.claim.figure.text, correct, 0.0, "right", proved, truncated=False)
        least, most = self.printed - self.allowance, self.printed + self.allowance
        is_right = least <= low and high <= most
        if not is_right and high >= least and low <= most:
            return None
        return self._verdict(correct, (low, high), is_right, proved)

    def on_the_edge(self, correct: Value) -> Verdict:
        """The value is taken to lie exactly on the edge, which is right but which nothing proves."""
        return self._verdict(correct, self._interval(correct), is_right=True, proved=False)


def _close_call(quantity: Quantity, setting: Setting, question: Question, digits: int) -> Verdict:
    """An exact value settles it where there is one, and otherwise more digits do."""
    try:
        is_rational = hasattr(quantity.compute(setting, [question.last], "exact")[0], "denominator")
    except InputError:
        is_rational = False
    attempts: list[Digits] = ["exact"] if is_rational else [digits + more for more in _MORE_DIGITS]
    for count in attempts:
        values = quantity.compute(setting, [question.last], count)
        proved = entries.prove(quantity, setting, [question.last], values, count)
        if verdict := question.judge(values[0], proved[0]):
            return verdict
    return question.on_the_edge(values[0])


def verdicts(quantity: Quantity, setting: Setting, questions: Sequence[Question]) -> list[Verdict]:
    """The questions share all parameters but the last, and so one law."""
    lasts = [question.last for question in questions]
    digits = max(question.digits for question in questions)
    limits.DIGITS.check(digits, "verify fewer digits")
    values = quantity.compute(setting, lasts, digits)
    proved = entries.prove(quantity, setting, lasts, values, digits)
    return [
        question.judge(value, is_proved) or _close_call(quantity, setting, question, digits)
        for question, value, is_proved in zip(questions, values, proved, strict=True)
    ]


def without_number(family: Family, setting: Setting, last: object, blank: Blank) -> Verdict:
    """A failed entry is wrong. A dash that denies a critical value is right if the exact size is 0."""
    quantities = {quantity.name: quantity for quantity in family.quantities}
    [correct] = quantities[blank.quantity].compute(setting, [last], _LEAST_DIGITS)
    if blank.kind == "failed":
        return Verdict(blank.text, correct, math.nan, "wrong", proved=True, truncated=False)
    [size] = quantities["size"].compute(setting, [last], _LEAST_DIGITS)
    [proved] = entries.prove(quantities["size"], setting, [last], [size], _LEAST_DIGITS)
    if size:
        return Verdict(blank.text, correct, math.nan, "wrong", proved, truncated=False)
    return Verdict(blank.text, correct, 0.0, "right", proved, truncated=False)
