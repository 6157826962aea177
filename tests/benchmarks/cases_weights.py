"""Chi-bar-square weights."""

import numpy as np
from harness import case, general, in_r, seconds, timed

import exactorth as eo

timed("weights: p = 16", eo.chibar_weights, general(16))
timed("weights: p = 20", eo.chibar_weights, general(20))
timed("weights: p = 8, 50 digits", lambda cov: eo.chibar_weights(cov, digits=50), general(8))
timed("weights: p = 10, 30 digits", lambda cov: eo.chibar_weights(cov, digits=30), general(10))
timed("weights: 50 equal correlations, 30 digits", lambda: eo.chibar_weights(np.eye(50) + 1, digits=30))


@case("weights: p = 12, beside Kudô's sum over mvtnorm")
def weights_beside_the_peer():
    covs, ours, theirs, errors = [general(12, seed)() for seed in (1, 2, 3)], 0, 0, []
    for cov in covs:
        ours += seconds(lambda cov=cov: eo.chibar_weights(cov))
        peer_seconds, *peer = in_r("kudo", cov)
        theirs += peer_seconds
        true = np.array(eo.chibar_weights(cov, digits=20), float)
        errors.append([np.abs(found - true).max() for found in (eo.chibar_weights(cov), peer)])
    own, other = np.max(errors, axis=0)
    return f"{ours / 3:.2g} s, error {own:.0e}; peer {theirs / 3:.3g} s, error {other:.0e}: {theirs / ours:.0f} times"


timed("tenfold: weights, p = 4, 300 digits", lambda cov: eo.chibar_weights(cov, digits=300), general(4))
timed("tenfold: weights, 500 equal correlations", lambda: eo.chibar_weights(np.eye(500) + 1))
