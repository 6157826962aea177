"""Contrast tests from R, beside multcomp. The checks are in contrasts.R, so that R starts once."""

from pathlib import Path


def test_contrasts_beside_multcomp(run_r):
    assert run_r(Path(__file__).with_name("contrasts.R").read_text()).strip().endswith("all checked")
