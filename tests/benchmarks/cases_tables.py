"""Making and verifying tables."""

from harness import ROOT, case, seconds, shell, timed
from scipy import stats

import exactorth as eo

USUAL_DF = [*range(5, 21), 24, 30, 40, 60, 120, float("inf")]
DUNNETT = {"family": "dunnett-two-sided", "k": "1:9", "df": USUAL_DF, "alpha": 0.05, "decimals": 3}


@case("table: the studentised range, k ≤ 20, 22 df")
def studentised_range():
    def peer():
        return stats.studentized_range.ppf(0.95, [[k] for k in range(2, 21)], USUAL_DF)

    ours = seconds(lambda: eo.critical_table("range", k="2:20", df=USUAL_DF, alpha=0.05))
    return f"{ours:.3g} s; SciPy {seconds(peer):.3g} s"


timed("table: Dunnett's two-sided, k ≤ 9, 22 df, 3 decimals", lambda: eo.critical_table(**DUNNETT))
timed("table: Dunnett's two-sided, proved", lambda: eo.critical_table(**DUNNETT, prove=True))
timed("table: sign, n ≤ 200, all m, six levels", lambda: eo.critical_table("sign", n="1:200"))
timed("table: Yeh's, 30 digits", lambda: eo.critical_table("two-sided", k="2:15", digits=30))
timed("table: Yeh's verified", lambda: eo.verify_table("two-sided", ROOT / "tables/published/yeh_1968.csv"))
timed("table: all of `tables/` regenerated, two cores", shell("tables.generate", "--check"))
timed("tenfold: Yeh's table, 300 digits", lambda: eo.critical_table("two-sided", k="2:15", digits=300))
timed("tenfold: sign table, n ≤ 630 (1,200,000 entries)", lambda: eo.critical_table("sign", n="1:630"))
