"""Making and verifying tables."""

from harness import ROOT, shell, timed

import exactorth as eo

timed("table: sign, n ≤ 200, all m, six levels", lambda: eo.critical_table("sign", n="1:200"))
timed("table: Yeh's, 30 digits", lambda: eo.critical_table("two-sided", k="2:15", digits=30))
timed("table: Yeh's verified", lambda: eo.verify_table("two-sided", ROOT / "tables/published/yeh_1968.csv"))
timed("table: all of `tables/` regenerated, two cores", shell("tables.generate", "--check"))
timed("tenfold: Yeh's table, 300 digits", lambda: eo.critical_table("two-sided", k="2:15", digits=300))
timed("tenfold: sign table, n ≤ 630 (1,200,000 entries)", lambda: eo.critical_table("sign", n="1:630"))
