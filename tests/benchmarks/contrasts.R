# The R side of cases_contrasts.py. Each case prints numbers on one line.
library(exactorth)
suppressMessages(library(multcomp))
set.seed(1)

fitted <- function(count) {
  dose <- factor(rep(seq_len(count), sample(6:(12 + count), count)))
  lm(rnorm(length(dose), as.integer(dose) / count) ~ dose)
}
seconds <- function(code) system.time(code, gcFirst = FALSE)[["elapsed"]]

# The median over five designs, so that nothing is remembered from one call to the next.
ours <- function(fits, family) median(sapply(fits, function(fit) seconds(contrast_test(fit, family))))
theirs <- function(fit, family) {
  seconds(suppressWarnings({
    test <- glht(fit, mcp(dose = family))
    summary(test)
    confint(test)
  }))
}

family <- commandArgs(TRUE)[1]
invisible(contrast_test(fitted(3), "tukey"))
if (family == "fifty") {
  cat(ours(replicate(3, fitted(50), FALSE), "dunnett"))
} else {
  for (count in if (family == "Tukey") c(4, 5, 6, 8) else c(4, 6, 8)) {
    fits <- replicate(5, fitted(count), FALSE)
    cat(ours(fits, family), median(sapply(fits, theirs, family)), "")
  }
}
