"""Results saved with saveRDS are whole in a new session."""

from pathlib import Path

STORED = Path(__file__).parents[1] / "data/stored/1/results.rds"
SHOW = """
before <- search()
saved <- readRDS("{path}")
for (result in saved) print(result)
write.csv(saved$values)
grDevices::pdf(NULL)
for (result in saved[names(saved) != "precise_weights"]) plot(result)
cat("attached:", setdiff(search(), before), "\\n")
cat(saved$law$cdf(8) * 1024, as.character(pchibarsq(0, saved$exact_weights, digits = "exact")), "\\n")
"""
SAVE = """
saveRDS(list(
  sign = sign_test(cbind(c(1, 3, 2, -1), c(2, -1, 2, 4))), law = Hodges(10),
  sizes = critical_table("sign", n = 6, m = 0, alpha = 0.2), exact_weights = level_probabilities(3, digits = "exact"),
  values = critical_table("two-sided", k = 2, alpha = 0.05, digits = 20)
), "new.rds")
"""


def check(output):
    assert "precise p-value: 3/16\n" in output
    assert " 5 7/64\n" in output
    assert " 5.5302455137516522606\n" in output and ",5.5302455137516522606\n" in output
    assert output.endswith("attached:  \n864 1/3 \n")


def test_results_of_the_first_release(run_r):
    output = run_r(SHOW.format(path=STORED))
    check(output)
    # t.test(sleep$extra[1:10], alternative = "greater") gives 0.1087989.
    assert "precise p-value: 0.108798890" in output


def test_results_of_this_release(run_r):
    run_r(SAVE)
    check(run_r(SHOW.format(path="new.rds")))
