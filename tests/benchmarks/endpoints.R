# The peers of max_t_test, for cases_endpoints.py. The input's first half is x, and its second y.
arguments <- commandArgs(TRUE)
rows <- as.matrix(read.csv(arguments[2], header = FALSE))
trial <- data.frame(rows, arm = factor(rep(c("x", "y"), each = nrow(rows) / 2), c("y", "x")))
seconds <- function(expr) system.time(expr)[["elapsed"]]

# multcomp's step-down p-values and simultaneous bounds, at its default accuracy.
by_multcomp <- function() {
  fit <- lm(rows ~ arm, trial)
  effects <- seq(2, 2 * ncol(rows), 2)
  estimates <- multcomp::parm(coef(fit)[2, ], vcov(fit)[effects, effects], df.residual(fit))
  hypotheses <- multcomp::glht(estimates, diag(ncol(rows)), alternative = "greater")
  adjusted <- summary(hypotheses, test = multcomp::adjusted("free"))$test$pvalues
  c(attr(confint(hypotheses)$confint, "calpha"), adjusted)
}

by_coin <- function() {
  formula <- as.formula(paste(paste(colnames(rows), collapse = " + "), "~ arm"))
  test <- coin::independence_test(
    formula, trial, teststat = "maximum", alternative = "less", distribution = coin::approximate(9999)
  )
  c(coin::pvalue(test, method = "step-down"))
}

set.seed(1)
peer <- if (arguments[1] == "multcomp") by_multcomp else by_coin
values <- peer()
cat(median(replicate(5, seconds(peer()))), format(values, digits = 17))
