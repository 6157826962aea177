"""variance_component_test on the fits of lme4 and nlme. The checks are in mixed.R, so that R starts once."""

from pathlib import Path


def test_fits_of_lme4_and_nlme(run_r):
    assert run_r(Path(__file__).with_name("mixed.R").read_text()).strip().endswith("all checked")
