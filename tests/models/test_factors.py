"""The factors of a fit, and increasing() and decreasing() in constraints."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula as formula
import statsmodels.formula.api as smf

from exactorth import ExactorthWarning, InputError, cone_test, goric

RNG = np.random.default_rng(3)
DOSE = np.repeat([0, 5, 10, 50], [7, 4, 6, 5])
DATA = pd.DataFrame({"dose": DOSE, "age": RNG.normal(size=22), "sex": list("fm") * 11})
DATA["y"] = np.log1p(DOSE) / 3 + DATA.age + RNG.normal(size=22)
DATA["text"] = [f"{dose} mg" for dose in DOSE]
DATA["word"] = DATA.dose.map({0: "none", 5: "low", 10: "mid", 50: "high"})
DATA["stage"] = DATA.word.replace({"low": "early", "high": "late"})
BY_HAND = "0 < C(dose)[T.5] < C(dose)[T.10] < C(dose)[T.50]"
USUAL = smf.ols("y ~ C(dose) + age", DATA).fit()


@pytest.mark.parametrize("engine", ["patsy", "formulaic"])
@pytest.mark.parametrize(
    ("term", "name"),
    [
        ("C(dose)", "C(dose)"),
        ("0 + C(dose)", "dose"),
        ("C(dose, Sum)", "dose"),
        ("C(dose, Poly)", "dose"),
        ("C(dose, Treatment(10))", "C(dose, Treatment(10))"),
        ("text", "text"),
    ],
)
def test_an_order_is_the_same_in_any_coding(monkeypatch, engine, term, name):
    if not hasattr(formula, "options"):
        pytest.skip("this statsmodels has one engine")
    monkeypatch.setattr(formula.options, "formula_engine", engine)
    fit = smf.ols(f"y ~ {term} + age", DATA).fit()
    for word, by_hand in (("increasing", BY_HAND), ("decreasing", BY_HAND.replace("<", ">"))):
        assert cone_test(fit, [f"{word}({name})"]).pvalue == pytest.approx(cone_test(USUAL, by_hand).pvalue, rel=1e-9)


def test_an_order_joins_other_constraints_in_goric():
    ordered, by_hand = (goric(USUAL, f"{text}; age > 0")["weight"] for text in ("increasing(dose)", BY_HAND))
    assert ordered == by_hand


@pytest.mark.parametrize(
    ("terms", "name", "cause"),
    [("stage", "stage", "fit's order early, late, mid, none"), ("C(dose) * sex", "dose", "inside the interaction")],
)
def test_a_doubtful_order_warns(terms, name, cause):
    with pytest.warns(ExactorthWarning, match=cause):
        cone_test(smf.ols(f"y ~ {terms}", DATA).fit(), f"increasing({name})")


@pytest.mark.parametrize(
    ("terms", "text", "cause"),
    [
        ("dose", "increasing(dose)", r"C\(dose\)"),
        ("C(dose) + age", "increasing(age)", r"not a factor of the fit, whose factors are C\(dose\)"),
        ("word", "increasing(word)", "high, low, mid, none is only alphabetical"),
        ("C(dose):age", "increasing(dose)", "only inside the interaction"),
        ("C(dose)", "0 < increasing(dose)", "must stand alone"),
    ],
)
def test_an_order_is_refused(terms, text, cause):
    with pytest.raises(InputError, match=cause):
        cone_test(smf.ols(f"y ~ {terms}", DATA).fit(), text)
