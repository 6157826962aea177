"""cone_test on R's fitted models. The checks are in fits.R, so that R starts once."""

from pathlib import Path


def test_fits_of_each_class(run_r):
    assert run_r(Path(__file__).with_name("fits.R").read_text()).strip().endswith("all checked")
