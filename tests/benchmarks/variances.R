# The R side of cases_variances.py. Each case prints numbers on one line.
suppressPackageStartupMessages({
  library(exactorth)
  library(lme4)
})
set.seed(1)
quietly <- function(value) suppressWarnings(suppressMessages(value))

# The median of five calls, after one that loads what is needed.
seconds <- function(call) median(replicate(6, system.time(quietly(call()), gcFirst = FALSE)[["elapsed"]])[-1])

beside_rlrsim <- function(groups) {
  g <- factor(rep(seq_len(groups), sample(4:30, groups, TRUE)))
  x <- rnorm(length(g))
  y <- rnorm(length(g)) + rnorm(groups)[g]
  larger <- lmer(y ~ x + (1 | g))
  smaller <- lm(y ~ x)
  c(
    seconds(function() variance_component_test(larger, smaller, method = "finite", n_resamples = 1e5)),
    seconds(function() RLRsim::exactRLRT(larger, nsim = 1e5))
  )
}

three_effects <- function() {
  larger <- quietly(lmer(Reaction ~ Days + (poly(Days, 2) | Subject), sleepstudy))
  seconds(function() variance_component_test(larger, lm(Reaction ~ Days, sleepstudy)))
}

null_pvalues <- function() {
  few <- data.frame(g = factor(rep(1:5, c(2, 3, 5, 10, 20))), y = rnorm(40))
  fits <- list(lmer(y ~ (1 | g), few), lm(y ~ 1, few))
  finite <- variance_component_test(fits[[1]], fits[[2]], method = "finite", n_resamples = 2000)
  many <- data.frame(g = gl(100, 4), time = 0:3 - 1.5, y = rnorm(400))
  pair <- variance_component_test(lmer(y ~ time + (time | g), many), lm(y ~ time, many))
  bound <- mean(pchisq(pair$statistic, 2:3, lower.tail = FALSE))
  c(finite$p.value, variance_component_test(fits[[1]], fits[[2]])$p.value, pair$p.value, bound)
}

cat(switch(commandArgs(TRUE)[1],
  finite = sapply(c(3, 30, 200), beside_rlrsim),
  three = three_effects(),
  level = rowMeans(replicate(4000, quietly(null_pvalues())) <= 0.05)
))
