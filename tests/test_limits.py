"""Work past a limit is refused before it starts: none of these calls could finish, or fit in memory."""

import re

import numpy as np
import pytest

import exactorth as eo
from exactorth import limits
from tests.support import ROOT

NORMAL = np.random.default_rng(1).normal(size=(3000, 3))


def test_the_page_states_every_limit():
    stated = dict(re.findall(r"(?m)^\| ([^|]+) \| ([\d,]+) \|", (ROOT / "docs/limits.md").read_text()))
    declared = [limit for limit in vars(limits).values() if isinstance(limit, limits.Limit)]
    assert stated == {limit.what: f"{limit.most:,}" for limit in declared}


@pytest.mark.parametrize(
    "call",
    [
        lambda: eo.sign_test([["1e-999999999", 1]]),
        lambda: eo.sign_test(np.broadcast_to(1.0, (10**9, 2))),
        lambda: eo.sign_test(range(10**10)),
        lambda: eo.sign_test(["1e-99999"] + ["1"] * 100_000),
        lambda: eo.sign_test(NORMAL, method="monte-carlo"),
        lambda: eo.sign_test(NORMAL, n_directions=10**12),
        lambda: eo.sign_test(np.round(NORMAL[:, :2]) + 0.5, method="exact"),
        lambda: eo.blumen_test(NORMAL[:50, :2], method="exact"),
        lambda: eo.bootstrap_test(NORMAL, n_resamples=10**9),
        lambda: eo.bootstrap_test(NORMAL + 1, n_resamples=10**7),
        lambda: eo.hotelling_test(np.ones((2, 5000))),
        lambda: eo.chibar_weights(np.broadcast_to(1.0, (10**5, 10**5))),
        lambda: eo.OrthantSign(10**7, 5).sf(5 * 10**6, digits="exact"),
        lambda: eo.Hodges(10**6).mean(digits=20),
        lambda: eo.Hodges(9).rvs(10**12),
        lambda: eo.level_probabilities(501),
        lambda: eo.TwoSidedChiBarSquare(10**9),
        lambda: eo.FBar([0, 1], 10**8).sf(1, digits="exact"),
        lambda: eo.simulate_power("sign", n=10**10),
        lambda: eo.simulate_power("sign", n=10, n_sim=10**12),
        lambda: eo.critical_table("sign", n=5, jobs=10**6),
        lambda: eo.intersection_union_sample_size(1e-9, 0.8),
    ],
)
def test_past_a_limit(call):
    with pytest.raises(eo.LimitError, match="the limit is"):
        call()
