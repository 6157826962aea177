# The R side of cases_models.py. Each case prints numbers on one line.
library(exactorth)
set.seed(1)
rising <- paste0("x", 1:7, collapse = " < ")

regressors <- function(rows, columns) {
  data <- as.data.frame(matrix(rnorm(rows * columns), rows, dimnames = list(NULL, paste0("x", seq_len(columns)))))
  data$y <- rnorm(rows) + data$x7 / sqrt(rows)
  data
}

# The median of five calls, after one that starts the worker.
seconds_for <- function(fit, ...) {
  call <- function() system.time(cone_test(fit, constraints = rising, ...), gcFirst = FALSE)[["elapsed"]]
  median(replicate(6, call())[-1])
}

by_shape <- function(fitted) {
  c(seconds_for(fitted(regressors(100, 7))), seconds_for(fitted(regressors(1e6, 7))), seconds_for(fitted(regressors(2000, 507))))
}

other_classes <- function(rows = 1e5) {
  data <- transform(regressors(rows, 7), g = gl(rows / 100, 100))
  slopes <- paste0("x", 1:7)
  fits <- suppressMessages(list(
    lme4::lmer(reformulate(c(slopes, "(1 | g)"), "y"), data),
    nlme::lme(reformulate(slopes, "y"), data, ~ 1 | g),
    survival::coxph(reformulate(slopes, "survival::Surv(exp(y))"), data),
    survival::survreg(reformulate(slopes, "survival::Surv(exp(y))"), data),
    MASS::rlm(reformulate(slopes, "y"), data)
  ))
  vapply(fits, seconds_for, 0)
}

cat(switch(commandArgs(TRUE)[1],
  lm = by_shape(function(data) lm(y ~ ., data)),
  glm = by_shape(function(data) glm(y > 0 ~ ., binomial, data)),
  others = other_classes(),
  lrt = sapply(c(100, 1e5), function(rows) seconds_for(glm(y > 0 ~ ., binomial, regressors(rows, 7)), statistic = "lrt"))
))
