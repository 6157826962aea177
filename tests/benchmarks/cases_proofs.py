"""Proved weights and probabilities."""

import numpy as np
from harness import general, timed

import exactorth as eo

timed("proved: weights, p = 8, 30 digits", lambda cov: eo.chibar_weights(cov, digits=30, prove=True), general(8))
timed("proved: weights, p = 12, 15 digits", lambda cov: eo.chibar_weights(cov, digits=15, prove=True), general(12))
timed("proved: 100 equal correlations, 30 digits", lambda: eo.chibar_weights(np.eye(100) + 1, digits=30, prove=True))
timed("proved: the 3 × 3 order", lambda: eo.level_probabilities(9, "matrix", shape=(3, 3), prove=True))
timed("tenfold: proved weights, p = 15", lambda cov: eo.chibar_weights(cov, prove=True), general(15))
timed("tenfold: proved weights, 500 equal correlations", lambda: eo.chibar_weights(np.eye(500) + 1, prove=True))
