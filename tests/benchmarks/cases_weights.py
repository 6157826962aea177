"""Chi-bar-square weights."""

import functools

import numpy as np
from harness import case, general, in_r, median_seconds, timed, with_our_package

import exactorth as eo

timed("weights: p = 16", eo.chibar_weights, general(16))
timed("weights: p = 20", eo.chibar_weights, general(20))
timed("weights: p = 8, 50 digits", lambda cov: eo.chibar_weights(cov, digits=50), general(8))
timed("weights: p = 10, 30 digits", lambda cov: eo.chibar_weights(cov, digits=30), general(10))
timed("weights: 50 equal correlations, 30 digits", lambda: eo.chibar_weights(np.eye(50) + 1, digits=30))


@case("weights: p = 12")
def weights_beside_the_peer():
    covs, ours, theirs, errors = [general(12, seed)() for seed in (1, 2, 3)], 0, 0, []
    for cov in covs:
        ours += median_seconds(lambda cov=cov: eo.chibar_weights(cov))
        peer_seconds, *peer = in_r("kudo", cov)
        theirs += peer_seconds
        true = np.array(eo.chibar_weights(cov, digits=20), float)
        errors.append([np.abs(found - true).max() for found in (eo.chibar_weights(cov), peer)])
    own, other = np.max(errors, axis=0)
    return {
        "exactorth": f"{ours / 3:.2g} s, error {own:.0e}",
        "Kudô's sum over mvtnorm": f"{theirs / 3:.3g} s, error {other:.0e}",
    }


timed("tenfold: weights, p = 4, 300 digits", lambda cov: eo.chibar_weights(cov, digits=300), general(4))
timed("tenfold: weights, 500 equal correlations", lambda: eo.chibar_weights(np.eye(500) + 1))


def unequal(count):
    return lambda: np.random.default_rng(1).integers(3, 30, count)


timed("weights: p = 24, by quadrature", lambda cov: eo.chibar_weights(cov, method="quadrature"), general(24))
timed("orders: 3 × 3 matrix, 724 faces", lambda: eo.level_probabilities(9, "matrix", shape=(3, 3)))
timed("orders: 3 × 4 matrix, 10,184 faces", lambda: eo.level_probabilities(12, "matrix", shape=(3, 4)))
timed("orders: 2 × 8 matrix, 204,416 faces", lambda: eo.level_probabilities(16, "matrix", shape=(2, 8)))
timed("orders: 100 unequal groups", eo.level_probabilities, unequal(100))
timed("orders: 200 unequal groups", eo.level_probabilities, unequal(200))
timed("orders: 4 × 4 matrix, found too large and simulated", lambda: eo.level_probabilities(16, "matrix", shape=(4, 4)))


def whole_test_beside_the_peer(size):
    ours, theirs, gap = in_r("cone", general(size)(), with_our_package())
    return {"exactorth": f"{ours:.2g} s", "Kudô's sum over mvtnorm": f"{theirs:.2g} s, error {gap:.0e}"}


for size in range(4, 13):
    case(f"whole test: `cone_test` from R, {size} constraints")(functools.partial(whole_test_beside_the_peer, size))
