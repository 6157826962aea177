"""Helpers that several test files share."""

import json
from fractions import Fraction
from pathlib import Path

import mpmath
from hypothesis import HealthCheck, settings

DATA = Path(__file__).parent / "data"
ROOT = Path(__file__).parent.parent

oracle = mpmath.MPContext()
oracle.dps = 120


def seeded(examples):
    return settings(
        max_examples=examples, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
    )


def load(name):
    return json.loads((DATA / name).read_text())


def big(value):
    """Any number as an oracle float; a Python float means its shortest decimal."""
    if hasattr(value, "numerator"):
        return oracle.mpf(int(value.numerator)) / int(value.denominator)
    if hasattr(value, "_mpf_"):
        return oracle.make_mpf(value._mpf_)
    return oracle.mpf(str(value.evalf(110) if hasattr(value, "evalf") else value))


def fraction(value):
    return Fraction(int(value.numerator), int(value.denominator))


def assert_digits(value, expected, digits):
    """The package's promise: off by at most one in the last of `digits` significant digits."""
    expected = big(expected)
    unit = oracle.mpf(10) ** (oracle.floor(oracle.log10(abs(expected))) - digits + 1) if expected else 0
    assert abs(big(value) - expected) <= unit, f"{value} is not {oracle.nstr(expected, digits + 3)}"


def assert_rate(hits, trials, expected, slack=0.0):
    """A simulated rate lies within four standard errors of the expected one."""
    assert abs(hits / trials - expected) <= 4 * (expected * (1 - expected) / trials) ** 0.5 + slack
