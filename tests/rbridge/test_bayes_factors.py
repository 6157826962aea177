"""Bayes factors and the standardised scale on R's fits. The checks are in bayes_factors.R, so that R starts once."""

from pathlib import Path


def test_check_values_and_lavaan(run_r):
    assert run_r(Path(__file__).with_name("bayes_factors.R").read_text()).strip().endswith("all checked")
