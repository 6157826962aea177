"""Contrasts of several groups."""

import functools

import numpy as np
from harness import case, in_r, simulation, timed, with_our_package

import exactorth as eo

COUNTS = {"Dunnett": (4, 6, 8), "Williams": (4, 6, 8), "Tukey": (4, 5, 6, 8)}


def beside_multcomp(family):
    times = in_r(family, environment=with_our_package(), script="contrasts.R").reshape(-1, 2)
    return {
        f"{count} groups": f"{ours:.2g} s; multcomp {theirs:.2g} s"
        for count, (ours, theirs) in zip(COUNTS[family], times, strict=True)
    }


for _family in COUNTS:
    case(f"contrasts: {_family} from R with intervals, unequal groups")(functools.partial(beside_multcomp, _family))


@case("contrasts: Dunnett from R with intervals, 50 unequal groups")
def fifty_groups():
    return f"{in_r('fifty', environment=with_our_package(), script='contrasts.R')[0]:.2g} s"


timed("contrasts: a sample size for five arms", lambda: eo.contrast_sample_size([0, 0.2, 0.3, 0.4, 0.5]))


@simulation("contrasts: familywise error at 5% in 2,000 trials, when two of four unequal doses work")
def familywise_error(trials=2000):
    rng, sizes, means = np.random.default_rng(1), [12, 5, 8, 6, 9], [0, 0, 0, 3, 3]
    true_pairs = {"1 - 0", "2 - 0", "2 - 1", "4 - 3"}

    def false_claims():
        groups = {dose: rng.normal(means[dose], 1, size) for dose, size in enumerate(sizes)}
        tables = {
            "Dunnett": eo.contrast_test(groups),
            "Dunnett, free": eo.contrast_test(groups, adjust="free"),
            "Tukey, Westfall": eo.contrast_test(groups, "tukey", adjust="westfall"),
            "Williams' test": eo.williams_test(groups),
        }
        return {
            name: any(row["adjusted_pvalue"] <= 0.05 for row in result.comparisons if row["contrast"] in true_pairs)
            for name, result in tables.items()
        }

    results = [false_claims() for _ in range(trials)]
    return ", ".join(f"{name} {np.mean([result[name] for result in results]):.3f}" for name in results[0])
