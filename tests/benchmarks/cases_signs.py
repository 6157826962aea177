"""The sign tests and their laws."""

import warnings

import numpy as np
from harness import normal, simulation, timed

import exactorth as eo
from exactorth.arrangements.directions import spread_directions


def mixed(count):
    rows = normal(10 * count, 3)()
    return lambda: rows[(rows > 0).any(axis=1) & (rows < 0).any(axis=1)][:count]


timed("sign law: exact p-value, n = 10,000", lambda: eo.OrthantSign(10_000, 5000).pvalue(5100, digits="exact"))
timed("sign test: 1,000,000 rows, two columns", eo.sign_test, normal(10**6, 2))
timed("sign test: exact, 26 mixed rows, three columns", eo.sign_test, mixed(26))
timed("sign test: exact, 32 mixed rows", lambda x: eo.sign_test(x, method="exact"), mixed(32))
for n, p in ((200, 3), (100, 4), (40, 6)):
    timed(f"sign test: 9,999 flips, n = {n}, {p} columns", eo.sign_test, normal(n, p))
timed("tenfold: sign test, 10,000,000 rows", eo.sign_test, normal(10**7, 2))


def by_default(x):
    with warnings.catch_warnings(action="ignore"):
        return eo.sign_test(x)


timed("sign test: all cells, n = 55, 6 columns", eo.sign_test, normal(55, 6))
timed("sign test: all cells, n = 15, 20 columns", eo.sign_test, normal(15, 20))
for n, p in ((40, 10), (200, 5), (60, 6)):
    timed(f"sign test: the default, n = {n}, {p} columns", by_default, normal(n, p))


def fixed_statistics(samples, counts):
    """S_fixed of each sample for each count of directions. A shorter set of directions starts every longer one."""
    directions = spread_directions(np.ones((1, samples.shape[2]), object), max(counts)).astype(np.float32)
    scaled = (samples / np.abs(samples).mean(axis=1, keepdims=True)).astype(np.float32)
    positives = ((rows @ directions.T > 0).sum(axis=0, dtype=np.uint8) for rows in scaled)
    return np.array([[found[:count].max() for count in counts] for found in positives])


def full_statistics(samples):
    return np.array([eo.sign_test(rows, method="monte-carlo", n_resamples=1).statistic for rows in samples])


def power_at_five_percent(null, shifted):
    """Randomised at the critical value, so that statistics with different steps have the same size."""
    critical = np.sort(null)[int(0.95 * len(null))]
    share = (0.05 - (null > critical).mean()) / (null == critical).mean()
    return (shifted > critical).mean() + share * (shifted == critical).mean()


def correlated(count, n, p):
    rng = np.random.default_rng(1)
    return np.sqrt(0.4) * rng.normal(size=(count, n, p)) + np.sqrt(0.6) * rng.normal(size=(count, n, 1))


@simulation("sign test: power with 100, 1,000, 10,000 and 100,000 directions, n = 40, 10 columns correlated 0.6")
def power_of_directions():
    samples, counts = correlated(1000, 40, 10), [100, 1000, 10_000, 100_000]
    null, lines = fixed_statistics(samples, counts), []
    for name, shift in (("all columns move", np.full(10, 0.4)), ("one moves", 0.9 * np.eye(10)[0])):
        shifted = fixed_statistics(samples + shift, counts)
        powers = (f"{power_at_five_percent(*pair):.2f}" for pair in zip(null.T, shifted.T, strict=True))
        lines.append(f"{name}: {', '.join(powers)}")
    return "; ".join(lines)


@simulation(
    "sign test: power with 100, 1,000, 10,000 and all directions, n = 40, one of 5 columns correlated 0.6 moves"
)
def power_beside_all_directions():
    samples = correlated(400, 40, 5)
    null, shifted = (
        np.column_stack([fixed_statistics(x, [100, 1000, 10_000]), full_statistics(x)])
        for x in (samples, samples + 0.7 * np.eye(5)[0])
    )
    return ", ".join(f"{power_at_five_percent(*pair):.2f}" for pair in zip(null.T, shifted.T, strict=True))
