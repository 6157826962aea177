"""Summaries are found among all sorts of data, and observations that look like them by chance are kept."""

import random
import statistics
import warnings

import pytest

from tests.files.support import measurements

LABELS = {
    "numbers": lambda rng, i: str(i + 1),
    "codes": lambda rng, i: f"S{i}",
    "sex": lambda rng, i: rng.choice("MF"),
    "size": lambda rng, i: rng.choice("SML"),
    "answer": lambda rng, i: rng.choice("YN"),
    "country": lambda rng, i: rng.choice(["ST", "SE", "CI", "FR", "DE", "NL"]),
    "name": lambda rng, i: rng.choice(["Ann", "Max", "Min", "Som", "Ivy", "Joe", "Kim", "Lee"]),
    "rating": lambda rng, i: ["good", "average", "poor"][i % 3],
    "operation": lambda rng, i: ["partial", "total"][i % 2],
    "arm": lambda rng, i: rng.choice(["standard", "new"]),
}
VALUES = [
    lambda rng: rng.randint(0, 1),
    lambda rng: rng.randint(1, 5),
    lambda rng: rng.randint(-4, 5),
    lambda rng: round(rng.gauss(172, 5)),
    lambda rng: round(rng.gauss(36.8, 0.3), 1),
    lambda rng: round(rng.gauss(0.3, 1), 2),
]
FEET = [
    {"Total": sum},
    {"Mean": statistics.mean, "SD": statistics.stdev},
    {"M": statistics.mean, "SD": statistics.stdev},
]


def rows_used(rows):
    content = "\n".join(",".join(map(str, row)) for row in [["id", "a", "b"], *rows])
    with warnings.catch_warnings(action="ignore"):
        return len(measurements(content)["a"])


@pytest.mark.parametrize("kind", LABELS)
def test_observations_stay_and_summaries_go(kind):
    rng = random.Random(kind)
    for value in VALUES:
        for foot, n in zip(FEET, (8, 12, 30), strict=True):
            rows = [[LABELS[kind](rng, i), value(rng), value(rng)] for i in range(n)]
            columns = list(zip(*rows, strict=True))[1:]
            summaries = [[label, *(f"{compute(column):.3f}" for column in columns)] for label, compute in foot.items()]
            assert rows_used(rows) == n, rows
            assert rows_used(rows + summaries) == n, rows + summaries


def test_the_means_of_several_groups():
    rows = [
        ["a", 1, 4],
        ["a", 2, 6],
        ["a", 4, 7],
        ["M", 2.33, 5.67],
        ["b", 3, 1],
        ["b", 8, 2],
        ["b", 9, 2],
        ["M", 6.67, 1.67],
    ]
    assert rows_used(rows) == 6
