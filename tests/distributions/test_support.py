"""Tails that rest on weights with too few digits."""

from dataclasses import replace
from fractions import Fraction

import pytest
from scipy import stats

from exactorth import ChiBarSquare, LimitError, PrecisionError, Weights, chibar_weights
from exactorth.distributions.support import supported_pvalue

TAIL = stats.chi2.sf(40, 1) / 2 + stats.chi2.sf(40, 2) / 3


def law_with_last_weight_off_by(error):
    """The true weights are 1/6, 1/2 and 1/3."""
    weights = chibar_weights([[2, 1], [1, 2]])
    values = (1 / 6 + error, 1 / 2, 1 / 3 - error)
    return ChiBarSquare(replace(weights, _values=values, errors=(2 * error, 0.0, 2 * error), error=2 * error))


@pytest.mark.parametrize(("error", "digits"), [(1e-11, 10), (1e-3, 6)])
def test_a_tail_has_the_digits_that_its_weights_hold_or_they_are_refined(error, digits):
    law = law_with_last_weight_off_by(error)
    value, held = supported_pvalue(law, Fraction(40), 15)
    assert held == digits and float(value) == pytest.approx(TAIL, rel=10.0 ** (1 - digits))
    assert law.sf(40) == pytest.approx(TAIL, rel=1e-9)


def test_weights_that_cannot_be_refined_give_a_bound_or_an_error(monkeypatch):
    def refuse(*_):
        raise LimitError("too costly")

    law = law_with_last_weight_off_by(1e-3)
    monkeypatch.setattr(Weights, "refine", refuse)
    value, held = supported_pvalue(law, Fraction(40), 15)
    assert held == 0 and TAIL < value < 1.02 * TAIL
    with pytest.raises(PrecisionError, match="too costly to refine"):
        law.sf(40)
